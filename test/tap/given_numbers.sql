-- Matrices, median years and experts' rates as models and as priors, their export, and tied rates.
\ir ../support/checks.sql
SELECT no_plan();
SET client_min_messages = error;
SELECT setseed(0) \g /dev/null

CREATE FUNCTION numbers_of(list jsonb) RETURNS float8[] LANGUAGE sql RETURN ARRAY(SELECT jsonb_path_query(list, 'lax $[*][*]')::float8);
CREATE TABLE given AS SELECT hazard_define('{"matrix": [[0.8, 0.2, 0, 0], [0, 0.7, 0.3, 0], [0, 0, 0.6, 0.4], [0, 0, 0, 1]], "note": "from a manual"}') AS model;

SELECT is(ARRAY[status, message], '{defined, "from a manual"}', 'a matrix is a defined model') FROM given, hazard_summary(model);
SELECT ok(near(remaining_years, 1 / 0.2 + 1 / 0.3 + 1 / 0.4, 1e-12) AND remaining_lower IS NULL, 'with a life, and no made-up bounds')
FROM given, hazard_life(model, level => 0.9) WHERE rank = 1;
SELECT are_near(array_agg(probability ORDER BY rank), '{0.2048, 0.2381, 0.2079, 0.3492}', 1e-12, 'its forecast is its power')
FROM given, hazard_forecast(model, ARRAY[0.4, 0.3, 0.2, 0.1], 3) WHERE year = 3;
SELECT ok(every(before <= chance AND chance <= after), 'its times agree with that')
FROM (SELECT t.chance, t.years, (SELECT probability FROM hazard_matrix(model, floor(years)) WHERE (from_rank, to_rank) = (1, 4)) AS before,
	(SELECT probability FROM hazard_matrix(model, ceil(years)) WHERE (from_rank, to_rank) = (1, 4)) AS after FROM given, hazard_time_to(model, 1, 4) t) q;
CREATE FUNCTION spending_of(model hazard_model) RETURNS float8[] LANGUAGE sql
RETURN ARRAY(SELECT spending FROM hazard_budget((SELECT hazard_inventory(model, 2, 1, 10)),
	'{"discount_rate": 0.03, "penalties": {"4": 9}, "actions": [{"name": "a", "from": 4, "to": 1, "cost": 10}]}', 30, 5));
SELECT are_near((SELECT spending_of(model) FROM given), spending_of(hazard_fit(a, b, 1, NULL, '{"method": "counting", "interval": 1}', p)), 1e-12, 'it budgets as the same counts do')
FROM (VALUES (1, 1, 0.8), (1, 2, 0.2), (2, 2, 0.7), (2, 3, 0.3), (3, 3, 0.6), (3, 4, 0.4)) m(a, b, p);
SELECT are_near(numbers_of(hazard_export(hazard_define('{"matrix": [[66.6, 33.3], [0, 100]]}')) -> 'matrix'), ARRAY[2 / 3.0, 1 / 3.0, 0, 1], 1e-12, 'rounded percentages will do');

-- Random matrices, with improvements and skips.
CREATE TABLE matrices AS
SELECT jsonb_build_object('interval', 0.5 * (1 + trial % 5), 'matrix', jsonb_agg(line)) AS definition
FROM (SELECT trial, jsonb_agg(p ORDER BY j) AS line FROM (
	SELECT trial, i, j, w / sum(w) OVER (PARTITION BY trial, i) AS p
	FROM (SELECT trial, i, j, CASE WHEN j IN (i, i + 1) OR random() < 0.3 THEN random() ^ 3 ELSE 0 END AS w
		FROM generate_series(1, 50) trial, generate_series(1, 2 + trial % 9) i, generate_series(1, 2 + trial % 9) j) cells) shares GROUP BY trial, i ORDER BY trial, i) lines GROUP BY trial;
SELECT ok(max(abs(a - b)) < 1e-12 AND every(back -> 'interval' = definition -> 'interval' AND NOT back ? 'note'), 'a matrix comes back as it went in')
FROM matrices, hazard_export(hazard_define(definition)) back, unnest(numbers_of(definition -> 'matrix'), numbers_of(back -> 'matrix')) u(a, b);
SELECT are_near(numbers_of(hazard_export(hazard_define('{"median_years": [3.1, 1.9, 140]}'), 'median_years') -> 'median_years'), '{3.1, 1.9, 140}', 1e-12, 'so do median years');
SELECT are_near(ARRAY[probability], '{0.5}', 1e-12, 'after which half are left') FROM hazard_matrix(hazard_define('{"median_years": [7, 2]}'), 7) WHERE (from_rank, to_rank) = (1, 1);
SELECT are_near(array_agg(probability ORDER BY rank), '{0.6, 0.2, 0.1, 0.05, 0.05}', 1e-9, 'the rates of some shares lead back to them')
FROM hazard_forecast(hazard_define(jsonb_build_object('share_rates', hazard_share_rates('{0.6, 0.2, 0.1, 0.05, 0.05}', 40))), 1, 40) WHERE year = 40;
SELECT are_near(array_agg(probability ORDER BY to_rank), '{0.81, NULL, NULL}', 1e-12, 'one that they leave open stays so')
FROM hazard_matrix(hazard_define('{"share_rates": [0.1, null]}'), 2) WHERE from_rank = 1;

CREATE TABLE steady AS SELECT hazard_define('{"rates": [0.2, 0.3, 0.5], "states": ["a", ["b", "b+"], "c", "d"], "not_rated": ["N"]}') AS model;
SELECT ok(max(abs(a.probability - b.probability)) < 1e-12, 'the matrix of hazards keeps their forecasts')
FROM steady, hazard_forecast(model, 'b+', 20) a JOIN hazard_forecast(hazard_define(hazard_export(model, years => 2)), 'b+', 20) b USING (year, rank) WHERE year % 2 = 0;
SELECT are_near(numbers_of(hazard_export(model, 'median_years') -> 'median_years'), ARRAY[ln(2) / 0.2, ln(2) / 0.3, ln(2) / 0.5], 1e-12, 'their median years') FROM steady;
SELECT alike(exported ->> 'note', format('%%one state a year%%up to %s points%%', (SELECT round(100 * max(abs(a.probability - b.probability))::numeric, 1)
	FROM hazard_forecast(model, 'a', 100) a JOIN hazard_forecast(hazard_define(exported), 'a', 100) b USING (year, rank))), 'say how far one step a year is off')
FROM steady, hazard_export(model, 'median_years') exported;
SELECT ok(near(-1 / ln((exported #> '{matrix, 0, 0}')::float8), 10 * sqrt(pi()) / 2, 1e-9) AND exported ? 'note', 'a model with a memory keeps its mean stays, and says that it differs')
FROM hazard_export(hazard_define('{"rates": [0.01, 0.02], "shapes": 2}')) exported;
SELECT are_near(numbers_of(hazard_export(hazard_define('{"coefficients": [[-2, 1]]}'), 'median_years', NULL, ARRAY[1]) -> 'median_years'), ARRAY[ln(2) * exp(1)], 1e-12, 'covariates choose the asset');

SELECT throws_ok(format('SELECT hazard_define(%L)', definition), '22023', NULL, definition) FROM unnest(ARRAY[
	'{"matrix": [[0.8, 0], [0.2, 1]]}', '{"matrix": [[80, 20], [0, 1]]}', '{"matrix": [[1.1, -0.1], [0, 1]]}', '{"matrix": [[0.8, 0.2, 0], [0, 0.5, 0.5]]}', '{"matrix": [[1]]}',
	'{"matrix": [[1, 0], [0, 1]]}', '{"matrix": [[0.5, 0.5], [0, 1]], "states": "nbe"}', '{"matrix": [[0.5, 0.5], [0, 1]], "rates": [1]}', '{"matrix": [[0.5, 0.5], [0, 1]], "interval": 0}',
	'{"median_years": [0]}', '{"median_years": [null]}', '{"median_years": [3], "interval": 2}', '{"share_rates": [1.5]}', '{"rates": [0.1], "sd": 0}', '{"rates": [0.1], "sd": [1, 1]}',
	'{"rates": [0.1, 0.1], "covariance": [[1, 2], [2, 1]]}', '{"rates": [0.1, 0.1], "covariance": [[1, 0.5], [0, 1]]}', '{"rates": [0.1], "sd": 1, "covariance": [[1]]}']) definition;
SELECT is(outcome_of(format('SELECT hazard_export(hazard_define(%L), %s)', definition, arguments)), code, definition || ' as ' || arguments) FROM (VALUES
	('{"rates": [0.1]}', '''table''', '22023'), ('{"rates": [0.1]}', '''median_years'', 2', '22023'), ('{"rates": [0.1]}', '''matrix'', 0', '22023'),
	('{"rates": [0.1, 0]}', '''median_years''', '0A000'), ('{"matrix": [[0.5, 0.5], [0.1, 0.9]]}', '''median_years''', '0A000'),
	('{"share_rates": [0.1, null]}', '''matrix''', '22000'), ('{"median_years": [3]}', '''matrix'', 1.5', '22023')) v(definition, arguments, code);

SELECT are_near(ARRAY[lower, upper], ARRAY[0.2 * exp(-1.959964 * 0.3), 0.2 * exp(1.959964 * 0.3)], 1e-6, 'a stated uncertainty gives bounds')
FROM hazard_rates(hazard_define('{"rates": [0.2], "sd": 0.3}'), level => 0.95);

-- With pairs that only stay, the mode solves years * h = -(ln h - ln mean) / sd ^ 2.
CREATE FUNCTION updated(prior jsonb, years float8 DEFAULT 10) RETURNS float8[] LANGUAGE sql
RETURN (SELECT rates_of(hazard_fit(1, 1, years, NULL, jsonb_build_object('states', '[1, 2, 3]'::jsonb, 'prior', prior))));
SELECT are_near(ARRAY[10 * h[1], h[2]], ARRAY[-ln(h[1] / 0.2) / sd ^ 2, 0.05], 1e-6, what) FROM (VALUES
	('a prior''s own means', '{"mean": [0.2, 0.05], "sd": 0.3}'::jsonb, 0.3),
	('by state, with a deviation each', '{"mean": {"2": 0.05, "1": 0.2}, "sd": [0.4, 0.1]}', 0.4),
	('at less than full weight', '{"mean": [0.2, 0.05], "sd": 0.3, "weight": 0.25}', 0.6),
	('a defined model with its uncertainty', hazard_define('{"rates": [0.2, 0.05], "sd": 0.3}')::jsonb, 0.3),
	('or with the usual one', hazard_define('{"rates": [0.2, 0.05]}')::jsonb, 0.5),
	('median years', jsonb_build_object('sd', 0.3, 'model', hazard_define(jsonb_build_object('median_years', ARRAY[ln(2) / 0.2, ln(2) / 0.05]))), 0.3)) v(what, prior, sd), updated(prior) h;
SELECT are_near(ARRAY[ln(h[2] / 0.05)], ARRAY[0.8 * ln(h[1] / 0.2)], 1e-6, 'a covariance carries news to a state without rows')
FROM updated('{"mean": [0.2, 0.05], "covariance": [[0.1, 0.08], [0.08, 0.1]]}') h;

CREATE TABLE pairs AS
SELECT id, earlier, x, least(earlier + (t < 3)::integer + (t + u < 3)::integer, 3) AS later
FROM (SELECT id, 1 + id % 2 AS earlier, x, -ln(1 - random()) / 0.1 / exp(0.02 * (x - 1990)) AS t, -ln(1 - random()) / 0.1 / exp(0.02 * (x - 1990)) AS u
	FROM (SELECT id, 1970 + 40 * random() AS x FROM generate_series(1, 3000) id) xs) stays;
SELECT are_near(rates_of(model, jsonb_build_object('x1', (SELECT avg(x) FROM pairs))), '{0.2, 0.05}', 1e-4, 'hazards that are given are those of the typical asset')
FROM (SELECT hazard_fit(earlier, later, 3, ARRAY[x], '{"prior": {"mean": [0.2, 0.05], "sd": 1e-5}}') AS model FROM pairs) f;
SELECT are_near(array_agg(estimate), '{-40, 0.019, -2, 0.001}', 1e-3, 'means may be coefficients')
FROM hazard_coef((SELECT hazard_fit(earlier, later, 3, ARRAY[x], '{"prior": {"mean": [[-40, 0.019], {"intercept": -2, "x1": 0.001}], "sd": 1e-9}}') FROM pairs));
SELECT throws_ok(format('SELECT hazard_fit(earlier, later, 3, ARRAY[x], %L) FROM pairs', '{"prior": ' || prior || '}'), '22023', NULL, prior) FROM unnest(ARRAY[
	'{"mean": [0.1]}', '{"mean": [0.1, 0]}', '{"mean": [0.1, -2]}', '{"mean": [[-2, 0], [-2, 0]]}', '{"covariance": [[1]]}', '{"mean": [0.1, 0.1], "sd": [1]}']) prior;

-- With one rate, the moves are Poisson until the last state.
CREATE FUNCTION tied_loglik(h float8) RETURNS float8 LANGUAGE sql
RETURN (SELECT sum(ln(CASE WHEN later < 3 THEN exp(-h) * h ^ (later - earlier) ELSE 1 - exp(-h) * (1 + h * (2 - earlier)) END)) FROM pairs);
CREATE TABLE tied AS SELECT hazard_fit(earlier, later, 3, NULL, '{"shared": ["intercept"]}') AS model FROM pairs;
SELECT ok(h[1] = h[2] AND n_parameters = 1 AND near(loglik, tied_loglik(3 * h[1]), 1e-12) AND loglik > greatest(tied_loglik(3.0003 * h[1]), tied_loglik(2.9997 * h[1])),
	'a shared intercept is one rate, at the maximum') FROM tied, hazard_summary(model), rates_of(model) h;
SELECT is(df, 1, 'which can be tested') FROM tied, hazard_compare(model, (SELECT hazard_fit(earlier, later, 3) FROM pairs));
SELECT ok(count(DISTINCT estimate) FILTER (WHERE term = 'intercept') = 1 AND max(abs(estimate - CASE term WHEN 'x1' THEN 0.02 ELSE ln(0.1) - 39.8 END) / std_error) < 3,
	'it goes with covariates') FROM hazard_coef((SELECT hazard_fit(earlier, later, 3, ARRAY[x], '{"shared": ["intercept"]}') FROM pairs));
SELECT are_near(rates_of(hazard_fit(1, 1 + id % 2, 1, NULL, '{"states": [1, 2, 3, 4], "shared": ["intercept"]}')), '{0.5, 0.5, 0.5}', 1e-6, 'and reaches states that no row has')
FROM generate_series(1, 10) id;
SELECT is(rates_of(hazard_fit(1, 1, 1, NULL, '{"states": [1, 2, 3], "shared": ["intercept"]}')), '{0, 0}', 'even as 0');
SELECT ok(h[1] = h[2], 'in the family ' || family)
FROM unnest('{hidden, combined}'::text[]) family, rates_of((SELECT hazard_fit_history(id, 2000 + 3 * visit, (ARRAY[earlier, later])[visit], NULL,
	jsonb_build_object('family', family, 'states', '[1, 2, 3]'::jsonb, 'shared', 'intercept')) FROM pairs, generate_series(1, 2) visit)) h;
SELECT throws_ok('SELECT hazard_pool(model) FROM tied', '0A000');
SELECT throws_ok($$SELECT hazard_fit_mixed(id % 9, earlier, later, 3, NULL, '{"shared": ["intercept"]}') FROM pairs$$, '22023');
SELECT are_near(hazard_share_rates('{0.5, 0.3, 0.15, 0.05}', 30, '{"shared": true}'), '{0.0230, 0.0230, 0.0230}', 0.003, 'one rate for all ranks, by least squares');
SELECT are_near(hazard_share_rates(ARRAY[0.9 ^ 5, 5 * 0.1 * 0.9 ^ 4, 1 - 1.4 * 0.9 ^ 4], 5, '{"shared": true}'), '{0.1, 0.1}', 1e-6, 'gives binomial shares their rate');
SELECT is(hazard_share_rates('{0.5, 0.5}', 3, NULL), hazard_share_rates('{0.5, 0.5}', 3), 'NULL is no options');

SELECT is(ARRAY(SELECT coalesce(reason, 'kept') FROM hazard_terms((SELECT hazard_fit(earlier, later, 3, ARRAY[x], jsonb_build_object('select', 'test', 'signs', signs)) FROM pairs)) ORDER BY from_rank),
	outcomes, 'signs by transition: ' || signs::text)
FROM (VALUES ('{"x1": {"1": "positive", "2>3": "negative"}}'::jsonb, '{kept, wrong_sign}'::text[]), ('{"x1": {"1": "negative"}}', '{wrong_sign, kept}')) v(signs, outcomes);
SELECT throws_ok(format('SELECT hazard_fit(earlier, later, 3, ARRAY[x], %L) FROM pairs', '{"states": [1, 2, 3], "select": "test", ' || options || '}'), '22023', NULL, options)
FROM unnest(ARRAY['"signs": {"x1": {"7": "any"}}', '"signs": {"x1": {"1": "up"}}', '"shared": ["x1"], "signs": {"x1": {"1": "any"}}']) options;
SELECT finish();
