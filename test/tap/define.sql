-- hazard_define in each of its forms.
\ir ../support/checks.sql
SELECT no_plan();

SELECT are_near(rates_of(hazard_define(definition::jsonb), asset::jsonb), want::float8[], 1e-15, what)
FROM (VALUES
	('rates', '{"rates": [0.3, 0.2]}', NULL, '{0.3, 0.2}'),
	('rates ignore an asset', '{"rates": [0.3, 0.2]}', '{"x": 1}', '{0.3, 0.2}'),
	('a zero rate', '{"rates": [0, 0.2]}', NULL, '{0, 0.2}'),
	('rates with the linear link', '{"rates": [0.3, 0], "link": "linear"}', NULL, '{0.3, 0}'),
	('rates by state', '{"states": "mlit", "rates": {"ⅲ": 3, "i": 1, "II>III": 2}}', NULL, '{1, 2, 3}'),
	('a network', '{"transitions": [["b", "c"], ["a", "c"], ["a", "b"]], "rates": [3, 2, 1]}', NULL, '{1, 2, 3}'),
	('constant coefficients', '{"coefficients": [[0], {"intercept": 0}]}', NULL, '{1, 1}'),
	('coefficients in lists', '{"coefficients": [[-1, 0.5], [1, -0.5]]}', '{"x1": 2}', '{1, 1}'),
	('named lists', '{"link": "linear", "covariates": ["u", "v"], "coefficients": [[1, 2, 3]]}',
		'{"v": 100, "u": 10}', '{321}'),
	('coefficients by term', '{"link": "linear", "coefficients": [{"intercept": 1, "u": 2}, {"intercept": 3, "v": 4}]}',
		'{"u": 10, "v": 100}', '{21, 403}'),
	('coefficients by state', '{"link": "linear", "coefficients": {"2": [3, 4], "1": [1, 2]}}', '{"x1": 10}', '{21, 43}'),
	('a level', '{"link": "linear", "levels": {"m": ["steel", "oak"]}, "coefficients": [{"intercept": 1, "m=oak": 2}]}',
		'{"m": "Oak"}', '{3}'),
	('a baseline', '{"link": "linear", "levels": {"m": ["steel", "oak"]}, "coefficients": [{"intercept": 1, "m=oak": 2}]}',
		'{"m": "steel"}', '{1}')
) v(what, definition, asset, want);

SELECT is(states_of(hazard_define(definition::jsonb)), want::text[], 'the states of ' || definition)
FROM (VALUES ('{"rates": [1, 1]}', '{1,2,3}'), ('{"states": ["z", ["y", "x"]], "rates": [1]}', '{z,y}'),
	('{"transitions": [["b", "c"], ["a", "b"]], "rates": [1, 1]}', '{a,b,c}')) v(definition, want);

SELECT hazard_define('{"rates": [0.3, 0.2]}') AS model \gset
SELECT is(rates_of(:'model'), '{0.3, 0.2}', 'rates come back to the last bit');
SELECT is(ARRAY[status, n_rows::text, loglik::text, n_parameters::text], '{defined, NULL, NULL, 2}',
	'a defined model has no sample') FROM hazard_summary(:'model');
SELECT is(count(coalesce(std_error, lower, p_value)), 0::bigint, 'and so no standard errors')
FROM hazard_coef(:'model');
SELECT is_empty(format('SELECT * FROM hazard_forecast(%L, 1, 3, level => 0.95) WHERE lower < upper', :'model'),
	'nor intervals');

SELECT set_config('client_min_messages', 'error', false) AS quiet \gset
SELECT is(rates_of(hazard_define('{"link": "linear", "coefficients": [[1, -1], [1, 1]]}'), '{"x1": 2}'),
	'{0, 3}', 'a negative hazard counts as zero');

SELECT throws_ok(format('SELECT hazard_define(%L)', definition), '22023', NULL, 'refuses ' || definition)
FROM unnest(ARRAY['null', '[0.3]', '{}', '{"rates": []}', '{"rates": 0.3}', '{"rate": [0.3]}',
	'{"rates": [-1]}', '{"rates": [null]}', '{"rates": ["0.3"]}', '{"rates": [1e400]}',
	'{"rates": [1], "coefficients": [[0]]}', '{"rates": [1], "states": "mlit"}',
	'{"rates": [1], "states": ["a", "A"]}', '{"rates": [1], "link": "logit"}',
	'{"rates": {"1": 1, "3": 1}}', '{"rates": {"1": 1, "1.0": 1}}',
	'{"rates": [1], "transitions": [[1, 1]]}', '{"rates": [1], "transitions": [[1]]}',
	'{"rates": [1, 1], "transitions": [[1, 2], [1, 2]]}',
	'{"rates": [1], "states": [1, 2], "transitions": [[1, 3]]}',
	'{"coefficients": []}', '{"coefficients": [[]]}', '{"coefficients": [0.3]}', '{"coefficients": [[1000]]}',
	'{"coefficients": [[0, 1], [0]]}', '{"coefficients": [{"x": 1}]}',
	'{"coefficients": [[-1]], "link": "linear"}', '{"coefficients": [{"intercept": 0, "m=a": 1}]}',
	'{"coefficients": [{"intercept": 0, "y": 1}], "covariates": ["x"]}',
	'{"coefficients": [[0]], "levels": {"m": []}}']) definition;

SELECT finish();
