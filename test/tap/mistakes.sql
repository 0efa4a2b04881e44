-- Each mistake in a call has its SQLSTATE.  The wording is in expected/errors_*.out.
\ir ../support/checks.sql
SELECT no_plan();

CREATE TABLE pairs (a, b, x, m) AS
VALUES (1, 1, 1, 'oak'), (1, 2, 2, 'oak'), (1, 1, 3, 'oak'), (1, 2, 2, 'ash'), (1, 1, 2, 'ash');
CREATE TABLE fit AS SELECT hazard_fit(a, b, 1, p, '{"covariates": ["x", "m"]}') AS model FROM pairs p;

SELECT throws_ok(format('SELECT hazard_fit(%s) FROM pairs p', arguments), code::char(5), NULL, arguments)
FROM (VALUES
	('a, b, -1', '22023'), ($$a, b, interval '-1 day'$$, '22023'), ('a, b, 1, NULL, NULL, -1', '22023'),
	($$a, b, 'NaN'::float8$$, '22003'), ($$a, b, 'Infinity'::numeric$$, '22003'), ('a, b, 1e101', '22003'),
	($$a, b, 1, NULL, NULL, 'NaN'::numeric$$, '22003'), ($$a, b, 1, NULL, NULL, 'Infinity'::real$$, '22003'),
	($$a, b, 1, ARRAY['NaN'::float8]$$, '22003'), ($$a, b, 1, ROW('-Infinity'::float8)$$, '22003'),
	($$a, b, 1, '{"x": 1e400}'::jsonb$$, '22003'), ($$'NaN'::float8, b, 1$$, '22003'),
	('a, b, current_date', '42804'), ('a, b, m', '42804'), ('current_date, b, 1', '42804'),
	('a, b, 1, m', '42804'), ('a, b, 1, ARRAY[m]', '42804'), ('a, b, 1, ROW(current_date)', '42804'),
	('a, b, 1, NULL, NULL, true', '42804'),
	($$a, b, 1, jsonb_build_object('x', CASE x WHEN 1 THEN '1' ELSE '"1"'::jsonb END)$$, '42804'),
	('a, b, 1, array_fill(1, ARRAY[x])', '2202E'), ('a, b, 1, ARRAY[[1, 2], [3, 4]]', '2202E'),
	('a, b, 1, jsonb_build_object(m, x)', '2202E'), ($$a, b, 1, ARRAY[x], '{"covariates": ["u", "v"]}'$$, '2202E'),
	($$a, b, 1, p, '{"covariates": ["y"]}'$$, '42703'),
	($$a, b, 1, ARRAY[x], '{"covariates": ["intercept"]}'$$, '42701'),
	($$a, b, 1, '{"link": "linear"}'$$, '22023'), ($$a, b, 1, NULL, '{"covariates": ["x"]}'$$, '22023')
) v(arguments, code);

SELECT throws_ok(format('SELECT hazard_fit(a, b, 1, p, %L) FROM pairs p', options), '22023', NULL, options)
FROM unnest(ARRAY['[]', '1', '{"state": "nbi"}', '{"states": "NBII"}', '{"states": 4}', '{"states": []}',
	'{"states": [1]}', '{"states": [2, 3]}', '{"states": [1, 2, "2.0"]}', '{"states": [1, 2, []]}',
	'{"states": [1, 2, null]}', '{"states": [1, 2, " "]}', '{"states": [1, [[2]]]}',
	'{"states": [1, 2], "not_rated": [2]}', '{"link": "identity"}', '{"link": 1}', '{"method": "ols"}',
	'{"unknown_states": true}', '{"covariates": [1]}', '{"covariates": ["x", "x"]}', '{"categorical": ["y"]}',
	'{"shared": ["y"]}', '{"terms": ["x"]}', '{"terms": {"1": ["y"]}}',
	'{"states": [1, 2], "terms": {"2": []}}', '{"states": [1, 2], "terms": {"2>1": []}}']) options;

SELECT throws_ok(format('SELECT FROM fit, %s', call), code::char(5), NULL, call)
FROM (VALUES
	('hazard_coef(model, 95)', '22023'), ('hazard_coef(model, 0)', '22023'), ('hazard_coef(model, 1)', '22023'),
	($$hazard_rates(model, level => 'NaN')$$, '22023'), ('hazard_rates(model, 0.95)', '42804'),
	('hazard_rates(model, ARRAY[1])', '2202E'), ($$hazard_life(model, ROW('NaN'::float8, 'oak'))$$, '22003'),
	($$hazard_life(model, ROW('oak'::text, 1))$$, '42804'), ($$hazard_life(model, '[1]'::jsonb)$$, '22023'),
	('hazard_matrix(model, -1)', '22023'), ($$hazard_matrix(model, 'Infinity'::float8)$$, '22003'),
	('hazard_forecast(model, 3, 1)', '22023'), ('hazard_forecast(model, 1, -1)', '22023'),
	('hazard_forecast(model, 1, 2.5)', '22023'), ('hazard_forecast(model, ARRAY[1], 1)', '2202E'),
	('hazard_forecast(model, ARRAY[0, 0], 1)', '22023'), ('hazard_forecast(model, ARRAY[2, -1], 1)', '22023'),
	($$hazard_forecast(model, ARRAY['1', '2'], 1)$$, '42804'), ('hazard_simulate(model, 1, 1, -1)', '22023')
) v(call, code);

SELECT throws_ok(format('SELECT %s', call), NULL::char(5), NULL, call || ' fails cleanly outside an aggregate')
FROM unnest(ARRAY['hazard_fit_step(NULL, 1, 2, 1)', 'hazard_fit_step(NULL, 1, 2, 1, NULL, NULL, 1)']) call;

SELECT finish();
