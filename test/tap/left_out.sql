-- Rows that say nothing, and NULL in every argument.
\ir ../support/checks.sql
\ir ../support/roads.sql
SELECT no_plan();

\set options '{"states": [1, 2, 3, 4], "not_rated": ["N"], "unknown_states": "skip"}'
CREATE TABLE clean AS
SELECT from_state::text, to_state::text, years, jsonb_build_object('x', traffic, 's', surface) AS covariates,
	1 AS weight FROM roads;
CREATE TABLE useless (reason text, LIKE clean);
INSERT INTO useless VALUES
	('null', NULL, '2', 1, '{"x": 1, "s": "brick"}', 1),
	('null', '1', NULL, 1, '{"x": 1, "s": "brick"}', 1),
	('null', ' ', '2', 1, '{"x": 1, "s": "brick"}', 1),
	('null', '1', '2', NULL, '{"x": 1, "s": "brick"}', 1),
	('null', '1', '2', 1, NULL, 1),
	('null', '1', '2', 1, 'null', 1),
	('null', '1', '2', 1, '{"x": null, "s": "adobe"}', 1),
	('null', '1', '2', 1, '{"x": 1, "s": ""}', 1),
	('null', '1', '2', 1, '{"x": 1, "s": "brick"}', NULL),
	('not_rated', 'N', '2', 1, '{"x": 1, "s": "adobe"}', 1),
	('not_rated', '1', 'n', 1, '{"x": 1, "s": "brick"}', 1),
	('unknown_state', '1', '44', 1, '{"x": 1, "s": "adobe"}', 1),
	('zero_weight', '1', '2', 1, '{"x": 1, "s": "adobe"}', 0),
	('zero_time', '1', '1', 0, '{"x": 1, "s": "adobe"}', 1),
	('zero_time', '1', '2', 0, '{"x": 1, "s": "brick"}', 1),
	('absorbing', '4', '4', 1, '{"x": 1e50, "s": "adobe"}', 1),
	('improved', '3', '1', 1, '{"x": 1e50, "s": "adobe"}', 7);

CREATE TABLE fits AS
SELECT useless_first, (
	SELECT hazard_fit(from_state, to_state, years, covariates, :'options', weight
		ORDER BY (reason IS NULL) = useless_first)
	FROM (TABLE useless UNION ALL SELECT NULL, * FROM clean) r) AS model
FROM unnest('{f, t}'::boolean[]) useless_first;

SELECT hazard_fit(from_state, to_state, years, covariates) AS model FROM clean \gset
SELECT same_fit(model, :'model', 'rows left out add no level and move no estimate') FROM fits;
SELECT are_near(rates_of(model), rates_of(:'model'), 1e-9, 'nor the mean hazards') FROM fits;
SELECT is(array_agg((to_jsonb(s) ->> ('n_' || reason))::bigint), ARRAY[n, n], 'counted as ' || reason)
FROM fits, hazard_summary(model) s, (SELECT reason, count(*) AS n FROM useless GROUP BY 1) c
GROUP BY reason, n;
SELECT is(ARRAY[n_rows, n_used], '{3017, 3000}', 'the counts add up') FROM fits, hazard_summary(model);
SELECT is(ARRAY[n_rows, n_null + n_not_rated + n_zero_weight + n_zero_time + n_absorbing + n_improved],
	'{2, 2}', 'a row with several faults is counted once')
FROM hazard_summary((SELECT hazard_fit(a, b, 0, NULL, '{"states": "nbi"}', 0)
	FROM (VALUES ('N', NULL), ('0', '9')) v(a, b)));
SELECT is((hazard_summary(hazard_fit('N', '7', 1, NULL, '{"states": "nbi"}'))).n_not_rated, 1::bigint,
	'nbi has its own code for not rated');

SELECT is(hazard_fit(from_state, to_state, years), NULL, 'no rows give NULL') FROM roads WHERE false;
SELECT is(ARRAY[status, n_rows::text, n_null::text, loglik::text], '{undetermined, 1, 1, NULL}',
	'only a NULL ' || what || ' gives an empty model')
FROM (SELECT ARRAY[hazard_fit(NULL, 2, 1), hazard_fit(1, NULL, 1), hazard_fit(1, 2, NULL),
		hazard_fit(1, 2, 1, ARRAY[NULL::float8]), hazard_fit(1, 2, 1, NULL, NULL, NULL),
		hazard_fit(NULL, NULL, NULL, NULL, NULL, NULL)] AS models) f,
	unnest(models, '{from_state, to_state, years, covariate, weight, everything}'::text[]) u(model, what),
	hazard_summary(model);

-- A join of assets to their groups' models must survive a group without a usable row.
SELECT hazard_fit(NULL, NULL, 1, r, '{"states": [1, 2, 3, 4], "covariates": ["surface"]}') AS empty
FROM roads r \gset

CREATE FUNCTION counts(call text, value text) RETURNS bigint[] LANGUAGE plpgsql AS $$
DECLARE
	result bigint[];
BEGIN
	EXECUTE format('SELECT ARRAY[count(*), count(%s)] FROM %s', value, call) INTO result;
	RETURN result;
END $$;

SELECT is(counts(format(call, :'model', '{"x": null, "s": "brick"}', :'empty'), value), want::bigint[],
	format('%s: rows and values of %s', format(call, 'model', 'a NULL field', 'empty'), value))
FROM (VALUES
	('hazard_summary(NULL)', 'status', '{1, 0}'),
	('hazard_coef(NULL)', 'estimate', '{0, 0}'),
	('hazard_rates(NULL)', 'rate', '{0, 0}'),
	('hazard_matrix(NULL)', 'probability', '{0, 0}'),
	('hazard_life(NULL)', 'stay_years', '{0, 0}'),
	('hazard_forecast(NULL, 1, 2)', 'probability', '{0, 0}'),
	('hazard_simulate(NULL, 1, 2, 5)', 'state', '{0, 0}'),
	('hazard_define(NULL) m', 'm', '{1, 0}'),
	('hazard_coef(%L, NULL)', 'std_error', '{12, 12}'),
	('hazard_coef(%L, NULL)', 'lower', '{12, 0}'),
	('hazard_rates(%L, NULL, NULL)', 'rate', '{3, 3}'),
	('hazard_rates(%L, NULL, NULL)', 'upper', '{3, 0}'),
	('hazard_rates(%L, %L, 0.9)', 'coalesce(rate, lower, upper)', '{3, 0}'),
	('hazard_matrix(%L, NULL)', 'probability', '{16, 0}'),
	('hazard_matrix(%L, 1, NULL, NULL)', 'lower', '{16, 0}'),
	('hazard_matrix(%L, 1, %L, 0.9)', 'coalesce(probability, lower)', '{16, 0}'),
	('hazard_life(%L, NULL, NULL)', 'coalesce(stay_lower, reached_upper)', '{4, 0}'),
	('hazard_life(%L, %L, 0.9)', 'coalesce(stay_years, reached_years, remaining_years)', '{4, 0}'),
	('hazard_forecast(%L, NULL, 2)', 'probability', '{12, 0}'),
	('hazard_forecast(%L, ARRAY[1, NULL, 0, 0], 2)', 'probability', '{12, 0}'),
	('hazard_forecast(%L, 1, NULL)', 'probability', '{0, 0}'),
	('hazard_forecast(%L, 1, 2, NULL, NULL)', 'lower', '{12, 0}'),
	('hazard_forecast(%L, 1, 2, %L)', 'probability', '{12, 0}'),
	('hazard_simulate(%L, NULL, 2, 5)', 'state', '{15, 0}'),
	('hazard_simulate(%L, 1, NULL, 5)', 'state', '{0, 0}'),
	('hazard_simulate(%L, 1, 2, NULL)', 'state', '{0, 0}'),
	('hazard_simulate(%L, 1, 2, 5, NULL, NULL)', 'state', '{15, 15}'),
	('hazard_simulate(%L, 1, 2, 5, %L)', 'state', '{15, 0}'),
	('hazard_rates(%3$L, ROW(''brick''), 0.9)', 'rate', '{3, 0}'),
	('hazard_forecast(%3$L, 1, 2, ROW(''brick''), 0.9) WHERE year > 0', 'probability', '{8, 0}'),
	('hazard_simulate(%3$L, 1, 2, 5) WHERE year > 0', 'state', '{10, 0}')
) v(call, value, want);

SELECT finish();
