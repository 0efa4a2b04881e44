-- Simulated inspection tables, made without the extension's help.

DO $$ BEGIN PERFORM setseed(0); END $$;

-- The ages at which an asset leaves each state.  Its state at an age is 1 + width_bucket(age, these).
CREATE FUNCTION departures(rates float8[], factor float8 DEFAULT 1) RETURNS float8[]
LANGUAGE plpgsql AS $$
DECLARE
	ages float8[];
	age float8 := 0;
	rate float8;
BEGIN
	FOREACH rate IN ARRAY rates LOOP
		age := age - ln(1 - random()) / (rate * factor);
		ages := ages || age;
	END LOOP;
	RETURN ages;
END $$;

-- Nothing is wrong with these.  The assets differ by more than their covariates show.
CREATE TABLE tidy AS
WITH assets AS MATERIALIZED (
	SELECT asset, traffic, (ARRAY['asphalt', 'brick', 'concrete'])[1 + asset % 3] AS surface,
		departures('{0.2, 0.15, 0.1}', exp(traffic + 2 * (random() - 0.5))) AS ages
	FROM (SELECT asset, random() AS traffic FROM generate_series(1, 400) asset) a),
visits AS MATERIALIZED (
	SELECT assets.*, 2 * visit + floor(8 * random()) / 8 AS age FROM assets, generate_series(0, 5) visit)
SELECT asset, 2000 + age AS year, 1 + width_bucket(age, ages) AS grade, traffic, surface FROM visits;

CREATE VIEW tidy_pairs AS
SELECT * FROM (
	SELECT asset, grade AS from_state, lead(grade) OVER w AS to_state, lead(year) OVER w - year AS years,
		lead(year) OVER w AS ended, traffic, surface
	FROM tidy WINDOW w AS (PARTITION BY asset ORDER BY year)) p
WHERE from_state < 4 AND to_state IS NOT NULL;

-- All dates lie on one coarse grid, so that inspections, repairs and construction often coincide.
CREATE FUNCTION grid_day(step float8) RETURNS date LANGUAGE sql IMMUTABLE
RETURN date '2000-01-01' + 300 * floor(step)::integer;

CREATE FUNCTION messy_rows(n_assets integer)
RETURNS TABLE (asset integer, inspected date, grade text, traffic float8, surface text, repaired date,
	built date)
LANGUAGE sql AS $$
	WITH assets AS MATERIALIZED (
		SELECT id, departures('{0.2, 0.15, 0.1}') AS ages, 8 * random() - 6 AS opened,
			CASE WHEN random() < 0.2 THEN 12 * random() END AS rebuilt, 1 + floor(12 * random()) AS n
		FROM generate_series(1, n_assets) id),
	visits AS MATERIALIZED (
		SELECT assets.*, floor(12 * random()) AS step FROM assets, generate_series(1, n::integer))
	SELECT CASE WHEN random() > 0.02 THEN id END, CASE WHEN random() > 0.02 THEN grid_day(step) END,
		CASE WHEN random() < 0.12 THEN (ARRAY['N', '?', ' ', NULL])[1 + floor(4 * random())]
			WHEN random() < 0.15 THEN (1 + floor(4 * random()))::text
			ELSE (1 + width_bucket(step - since, ages))::text END,
		CASE WHEN random() > 0.05 THEN floor(8 * random()) END,
		CASE WHEN random() > 0.05 THEN (ARRAY['asphalt', 'brick'])[1 + floor(2 * random())] END,
		CASE WHEN random() < 0.1 THEN grid_day(15 * random() - 2) END,
		CASE WHEN random() > 0.1 THEN grid_day(since) END
	FROM visits, LATERAL (SELECT CASE WHEN step >= floor(rebuilt) THEN rebuilt ELSE opened END) s(since)
$$;
