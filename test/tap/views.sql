-- Models in views, and expansions once per asset.
\ir ../support/checks.sql
\ir ../support/roads.sql
SELECT no_plan();

CREATE MATERIALIZED VIEW road_model AS
SELECT district, hazard_fit(from_state, to_state, years, p,
	'{"states": "nbe", "covariates": ["traffic", "surface"]}') AS model
FROM roads p GROUP BY district;
CREATE UNIQUE INDEX ON road_model (district);

CREATE TABLE assets AS SELECT id, district, to_state AS rating, traffic, surface FROM roads WHERE id <= 200;
CREATE VIEW outlook AS
SELECT b.id, district, f.year, f.state, f.probability
FROM assets b JOIN road_model m USING (district), hazard_forecast(m.model, b.rating, 3, b) f;
CREATE TABLE before AS TABLE outlook;

SELECT is(count(probability), 200::bigint * 4 * 4, 'each asset has a forecast') FROM before;

ALTER TABLE assets ADD built date;
SELECT set_eq('TABLE outlook', 'TABLE before', 'a view with a whole-row argument outlives a new column');

-- The new models replace the old within one transaction, where a stale cache would show.
BEGIN;
SELECT set_eq('TABLE outlook', 'TABLE before', 'a transaction has read the models');
DELETE FROM roads WHERE district = 1 AND id > 1500;
REFRESH MATERIALIZED VIEW CONCURRENTLY road_model;
SELECT set_eq('SELECT district FROM (TABLE outlook EXCEPT TABLE before) changed', ARRAY[1],
	'REFRESH CONCURRENTLY changes the one district');
COMMIT;

-- A model too large for its row lies in the TOAST table.  Reading it costs a few blocks, and
-- thousands of assets must cost no more than a few readings.
CREATE TABLE stored (district integer, model hazard_model);
ALTER TABLE stored ALTER model SET STORAGE EXTERNAL;
INSERT INTO stored SELECT district, model::text::hazard_model FROM road_model;

CREATE FUNCTION toast_reads(query text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	toast oid := (SELECT reltoastrelid FROM pg_class WHERE oid = 'stored'::regclass);
	earlier bigint := pg_stat_get_xact_blocks_fetched(toast);
BEGIN
	EXECUTE query;
	RETURN pg_stat_get_xact_blocks_fetched(toast) - earlier;
END $$;

CREATE FUNCTION life_of(model hazard_model, road roads) RETURNS float8 LANGUAGE plpgsql AS $$
BEGIN
	RETURN (SELECT max(remaining_years) FROM hazard_life(model, road));
END $$;

\set join 'FROM roads r JOIN stored USING (district)'
SELECT cmp_ok(toast_reads('SELECT count(model::text) ' || :'join'), '>', 1000::bigint,
	'the count shows a model that is detoasted for every asset');
SELECT format($$ SELECT cmp_ok(toast_reads(%L), '<=', 20::bigint, %L) $$,
	format('SELECT count(e) %s, %s e', :'join', call), call || ' reads each model once')
FROM unnest(ARRAY['hazard_summary(model)', 'hazard_coef(model)', 'hazard_rates(model, r)',
	'hazard_matrix(model, years, r)', 'hazard_life(model, r, 0.9)', 'hazard_forecast(model, to_state, 2, r)',
	'hazard_simulate(model, to_state, 2, 1, r, id)', 'life_of(model, r)']) call \gexec

BEGIN;
SELECT rates_of(model) AS old FROM stored WHERE district = 0 \gset
UPDATE stored SET model = (SELECT model::text::hazard_model FROM road_model WHERE district = 3) WHERE district = 0;
SELECT is(rates_of(model), (SELECT rates_of(model) FROM road_model WHERE district = 3),
	'an updated model is read afresh') FROM stored WHERE district = 0;
COMMIT;

SELECT finish();
