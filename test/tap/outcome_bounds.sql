-- The bounds of the outcome: each source of error against a formula or a simulation, and all together.
\ir ../support/checks.sql
\ir ../support/drifting.sql
SELECT no_plan();
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0) \g /dev/null

\set combined '{"family": "combined", "states": [1, 2, 3, 4, 5], "parts": ["repairs", "errors", "drift"]}'
CREATE TABLE records AS SELECT * FROM draw_drifting(1500, 12, 0.2, 0.08, 0.3);
CREATE TABLE fit AS SELECT hazard_fit_history(asset, year, grade, NULL, :'combined') AS model FROM records;

-- The same model without the error of its fit, and with these spreads ahead.
CREATE FUNCTION exactly(spreads float8[]) RETURNS hazard_model LANGUAGE sql
RETURN (SELECT jsonb_set(jsonb_set(model::jsonb, '{combined, ahead, spreads}', to_jsonb(spreads)), '{covariance}',
	(SELECT jsonb_agg(ARRAY(SELECT 1e-12 * v::float8 FROM jsonb_array_elements(line) v)) FROM jsonb_array_elements(model::jsonb -> 'covariance') line))::hazard_model FROM fit);
CREATE FUNCTION reach(lower float8, upper float8) RETURNS float8 LANGUAGE sql RETURN ln(ln(lower) / ln(upper)) / 2 / 1.6449;

-- The log of the cumulative hazard of the first state has the spread of the mean effect, with the transition's own third.
SELECT are_near(ARRAY[reach(lower, upper)], ARRAY[0.05 * sqrt(10 / 9.0 / year)], 0.05, 'passing effects average out over ' || year || ' years')
FROM hazard_forecast(exactly('{0.05, 0, 0, 0, 0, 0}'), 1, 16, level => 0.9) WHERE rank = 1 AND year IN (1, 4, 16);
SELECT are_near(ARRAY[reach(lower, upper)], ARRAY[0.02 * sqrt(10 / 9.0 * (1 + (year + 1) * (2 * year + 1) / (6.0 * year)))], 0.05, 'lasting ones add up over ' || year)
FROM hazard_forecast(exactly('{0, 0.02, 0, 0, 0, 0}'), 1, 12, level => 0.9) WHERE rank = 1 AND year IN (1, 4, 12);
SELECT ok(max(upper - lower) < 1e-4, 'drift in repairs and surveys does not touch true states without repairs')
FROM hazard_forecast(exactly('{0, 0, 0.3, 0.2, 0.5, 0}'), 1, 10, level => 0.9);
SELECT ok(min(upper - lower) > 0.005, 'but does with ' || options::text)
FROM (VALUES ('{0, 0, 0.3, 0.2, 0, 0}'::float8[], '{"repairs": "usual"}'::jsonb), ('{0, 0, 0, 0, 0.5, 0}', '{"grades": "recorded"}')) v(spreads, options),
	hazard_forecast(exactly(spreads), 3, 10, level => 0.9, options => options) WHERE year = 10 AND rank = 5 GROUP BY options;

CREATE TABLE stock AS SELECT id, 1 + id % 3 AS state, 1 + (id % 10) ^ 2 AS area FROM generate_series(1, 600) id;
CREATE TABLE still AS SELECT exactly('{0, 0, 0, 0, 0, 0}') AS model;
CREATE TABLE sizes AS
SELECT to_rank AS rank, sqrt(sum(area ^ 2 * probability * (1 - probability))) / sum(area) AS sd
FROM still, hazard_matrix(model, 8) JOIN stock ON stock.state = from_rank GROUP BY 1;
SELECT are_near(array_agg((upper - lower) / 2 / 1.6449), array_agg(sd), 0.02, 'chance is that of independent assets of unequal size')
FROM unnest((SELECT hazard_network_forecast(model, state, 0, area, 8, NULL, '{"level": 0.9}') FROM still, stock)) JOIN sizes USING (rank) WHERE year = 8;
CREATE TABLE planned AS
SELECT (SELECT hazard_inventory(model, state, 0, area) FROM still, stock) AS still, (SELECT hazard_inventory(model, state, 0, area) FROM fit, stock) AS inventory,
	'{"discount_rate": 0.04, "penalties": {"5": 50}, "actions": [{"name": "rebuild", "from": 5, "to": 1, "cost": 100}, {"name": "mend", "from": 4, "to": 2, "cost": 40}]}'::jsonb AS plan;
SELECT are_near(array_agg((c.upper - c.lower) / 2 / 1.6449), array_agg(sd), 0.02, 'in a budget too')
FROM planned, hazard_budget(still, plan, 0, 8, 'do_nothing', level => 0.9), unnest(condition) c JOIN sizes USING (rank) WHERE year = 8;
SELECT ok(lower = 0 AND share > 0, 'a rare state of a small network may be empty')
FROM unnest((SELECT hazard_network_forecast(model, 1, 0, 1, 3, NULL, '{"level": 0.9}') FROM fit, generate_series(1, 20))) WHERE (year, rank) = (3, 4);

SELECT ok(every(outcome[1] < of_fit[1] AND outcome[2] > of_fit[2] AND outcome = by_default), what || ' has the wider bounds by default')
FROM (SELECT what, max(bounds) FILTER (WHERE options IS NULL) AS by_default, max(bounds) FILTER (WHERE options = '{"bounds": "outcome"}') AS outcome,
		max(bounds) FILTER (WHERE options = '{"bounds": "fit"}') AS of_fit
	FROM fit, planned, unnest('{NULL, "{\"bounds\": \"outcome\"}", "{\"bounds\": \"fit\"}"}'::jsonb[]) options, LATERAL (
		SELECT 'a life', ARRAY[remaining_lower, remaining_upper] FROM hazard_life(model, NULL, 0.9, options) WHERE rank = 1
		UNION ALL SELECT 'a matrix', ARRAY[lower, upper] FROM hazard_matrix(model, 2.5, NULL, 0.9, options) WHERE (from_rank, to_rank) = (1, 1)
		UNION ALL SELECT 'a time to a state', ARRAY[lower, upper] FROM hazard_time_to(model, 1, 5, 0.5, NULL, 0.9, options)
		UNION ALL SELECT 'a health index', ARRAY[lower, upper] FROM hazard_health_forecast(model, 1, 9, level => 0.9, options => options) WHERE year = 9
		UNION ALL SELECT 'a budget', ARRAY[lower, upper] FROM hazard_budget(inventory, plan, 50000, 9, level => 0.9, options => options) WHERE year = 9
		UNION ALL SELECT 'a confident budget', ARRAY[-confident_budget, confident_budget]
			FROM hazard_least_budget(inventory, plan, '{"states": 5, "at_most": 0.15}', 9, level => 0.9, options => options)) b(what, bounds)
	GROUP BY what) w GROUP BY what;
SELECT ok(every(lower > 0.01 AND upper < 0.75), 'at 50 years the ranges still say something')
FROM unnest((SELECT hazard_network_forecast(model, state, 0, 1, 50, NULL, '{"level": 0.9, "repairs": "usual", "grades": "recorded"}') FROM fit, stock)) WHERE year = 50;
SELECT is(outcome_of($$ SELECT hazard_life(hazard_define('{"rates": [0.1]}'), options => '{"bounds": "outcome"}') $$), '22023', 'other families have only the bounds of the fit');

CREATE TABLE short AS SELECT hazard_fit_history(asset, year, grade, NULL, :'combined') AS model FROM records WHERE year IN (2009, 2011);
SELECT alike(warnings[1], 'Grades from just 2 of the calendar years % Ranges assume%', 'with two surveys the model says what it assumes') FROM short, hazard_summary(model);
SELECT results_eq($$ SELECT caveat LIKE '%Ranges assume%' FROM (TABLE short UNION ALL TABLE fit) m,
	hazard_budget((SELECT hazard_inventory(model, state, 0, area) FROM stock), (SELECT plan FROM planned), 0, 1, level => 0.9) WHERE year = 1 $$,
	'VALUES (true), (NULL)', 'and so does its budget, but not one from twelve');

-- bench/run ranges measures this more closely.  The shares of one history miss together.
SELECT ok(avg(coverage) BETWEEN 0.8 AND 0.98, 'with drift, 90% ranges hold about that part of the later shares') || E'\n' || diag(round(avg(coverage)::numeric, 3)::text)
FROM generate_series(1, 12) i, unnest((SELECT hazard_hindcast(asset, year, grade, 2009, NULL, :'combined') FROM draw_drifting(800 + 0 * i, 16, 0.2, 0.08, 0.3, 1 / 3.0)));
SELECT finish();
