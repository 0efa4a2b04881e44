-- Thin data, bad options and damaged models give the Weibull family's statuses and errors.
\ir ../support/checks.sql
\ir ../support/weibull.sql
SELECT no_plan();
SET statement_timeout = '20s';

CREATE TABLE aged AS SELECT * FROM weibull_rows(120, 2, 10, '{0.02, 0.08, 0.05}', '{2, 1.4, 1.5}');
CREATE TABLE thin AS
SELECT name, count(*) AS n, hazard_fit_history(asset, a, g, NULL, weibull('{"states": [1, 2, 3, 4]}')) AS model
FROM aged, LATERAL (VALUES ('no usable row', NULL, grade), ('all new', age, 1), ('all failed', age, 4),
	('one age', CASE WHEN age > 10 THEN 15 END, grade), ('a state never seen', age, nullif(grade, 2)),
	('tiny ages', age * 1e-9, grade), ('group ' || asset / 4, age, grade)) v(name, a, g)
GROUP BY name;
SELECT is_empty('SELECT name FROM thin WHERE rows_accounted_for(model) <> n', 'every row is counted');
SELECT is_empty('SELECT name FROM thin WHERE model::text::hazard_model::text <> model::text',
	'every model can be read back');
SELECT ok(status <> 'ok' AND message <> '', format('%s is %s: %s', name, status, message))
FROM thin, hazard_summary(model) WHERE name IN ('no usable row', 'all new', 'all failed', 'one age');
SELECT is(array_agg(status), '{undetermined, undetermined, undetermined}', 'one age for all determines no shape')
FROM thin, hazard_coef(model) WHERE name = 'one age' AND term = 'shape';

-- At one age t, the data fix only intercept + shape * ln(t), so the shape's variance of 1 adds ln(t)^2.
SELECT ok(near(held.std_error ^ 2, given.std_error ^ 2 + ln(15) ^ 2, 1e-6) AND held.lower < -4 * ln(15) + given.estimate
	AND held.upper > given.estimate + 0.8 * ln(15), 'the intercept bears the doubt of a shape that is held')
FROM (SELECT hazard_fit_history(asset, 15, least(grade, 2), NULL, weibull()) AS free,
		hazard_fit_history(asset, 15, least(grade, 2), NULL, weibull('{"shapes": 1}')) AS fixed
	FROM aged WHERE age > 10) f, hazard_coef(free) held JOIN hazard_coef(fixed) given USING (term)
WHERE term = 'intercept';
SELECT ok(count(*) = 1 AND every(p_value < 0.001), 'select keeps a covariate that matters')
FROM hazard_terms((SELECT hazard_fit_history(asset, age, least(grade, 2), ROW(traffic), weibull('{"select": "aic"}'))
	FROM weibull_rows(300, 2, 5, '{0.01}', '{2}', 2))) WHERE kept;
SELECT is_empty($$SELECT name, year, sum(probability) FROM thin, hazard_forecast(model, 1, 5)
	GROUP BY 1, 2 HAVING sum(probability) > 1 + 1e-6 OR count(probability) = 4 AND sum(probability) < 1 - 1e-6$$,
	'forecasts add up to 1, if they are known');
SELECT is(terms_of(hazard_fit_history(asset, age, grade, jsonb_build_object('odd', asset % 2),
	weibull('{"shapes": [null, 1, 1]}'))), '{intercept, odd, shape}', 'the shape is the last term') FROM aged;

SELECT throws_ok(format('SELECT hazard_fit_history(asset, age, grade, NULL, weibull(%L)) FROM aged', options),
	'22023', NULL, options || ' is refused')
FROM unnest(ARRAY['{"shapes": 0}', '{"shapes": 1e9}', '{"shapes": [1]}', '{"shapes": []}', '{"shapes": "one"}',
	'{"shapes": [[1], 1, 1]}', '{"integration": "simpson"}', '{"conditional": 3}', '{"link": "linear"}',
	'{"built": "absent"}', '{"family": "markov", "shapes": 2}']) options;

CREATE TABLE fit AS SELECT hazard_fit_history(asset, age, grade, NULL, weibull()) AS model FROM aged;
SELECT throws_like(format('SELECT %s FROM fit', call), '%needs the asset''s age%', call || ' needs an age')
FROM unnest(ARRAY['hazard_matrix(model)', 'hazard_forecast(model, 2, 5)', 'hazard_simulate(model, 2, 5, 1)']) call;
SELECT throws_ok(format('SELECT hazard_forecast(model, 2, 5, options => %L) FROM fit', options),
	'22023', NULL, options || ' is refused')
FROM unnest(ARRAY['{"age": -1}', '{"age": 1e300}', '{"history": [[1, 1]]}', '{"age": 5, "history": [[6, 1]]}',
	'{"age": 5, "history": [[2, 3]]}', '{"age": 5, "history": [[2, 2], [3, 1]]}', '{"age": 5, "history": [[5, 1]]}',
	'{"age": 5, "history": [[0, 2]]}', '{"age": 5, "history": [1]}', '{"age": 5, "history": [[1, 9]]}']) options;
SELECT ok(every(coalesce(abs(total - 1) < 1e-6, false)), format('shapes of %s at age %s add up to 1', shape, age))
FROM unnest('{0.2, 20}'::float8[]) shape, unnest('{1e-9, 1, 500}'::float8[]) age, LATERAL (
	SELECT sum(probability) AS total
	FROM hazard_matrix(hazard_define(jsonb_build_object('rates', '{0.1, 0.2, 0.1}'::float8[],
		'shapes', ARRAY[shape, shape, shape])), 1, options => jsonb_build_object('age', age))
	GROUP BY from_rank) m
GROUP BY shape, age ORDER BY shape, age;

SELECT throws_ok(format('SELECT %L::hazard_model', jsonb_set(model::jsonb, path::text[], value::jsonb)),
	'22P02', NULL, format('a stored model with %s at %s is refused', value, path))
FROM fit, (VALUES ('{shapes}', 'null'), ('{shapes}', '[1]'), ('{shapes, 0}', '0'), ('{shapes, 0}', 'null'),
	('{shapes, 0}', '{}'), ('{shapes, 0}', '{"coefficient": 0}'), ('{shapes, 2}', '{"coefficient": 99}'),
	('{link}', '"linear"'), ('{family}', '"markov"')) v(path, value);

SELECT finish();
