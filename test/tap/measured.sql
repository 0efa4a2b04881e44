-- Measurements: recovery from a process that is not the model's, what a value adds to its grade, and mistakes.
\ir ../support/checks.sql
\ir ../support/readings.sql
SELECT no_plan();
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0) \g /dev/null

\set options '{"measured": {"thresholds": [1.5, 2.7], "worse": "higher"}, "states": ["good", "fair", "poor"], "covariates": ["heavy"], "parts": ["repairs"]}'
CREATE TABLE sections AS SELECT * FROM draw_sections(700, 8, 3.4, 0.08, 0.01, 0.5);
CREATE TABLE fit AS SELECT hazard_fit_history(section, year, iri, s, :'options') AS model FROM sections s;
CREATE FUNCTION expected(model hazard_model, start float8, years integer, heavy integer DEFAULT 0) RETURNS float8 LANGUAGE sql
RETURN (SELECT health_index FROM hazard_health_forecast(model, start, years, ARRAY[heavy], options => '{"index": "measured"}') WHERE year = years);

SELECT is(ARRAY[family, status, n_used::text, n_last::text], '{combined, converged, 4900, 700}', 'measurements choose the combined family, and every pair is used')
FROM fit, hazard_summary(model);
SELECT are_near(ARRAY[stay_years], ARRAY[1.2 / 0.08 / 1.5 ^ heavy], 0.06, 'the time in a state is its width over the speed')
FROM fit, generate_series(0, 1) heavy, hazard_life(model, ARRAY[heavy]) WHERE state = 'fair';
SELECT ok(abs(expected(model, start, 8) - start - 0.64) < 0.07, 'the expected value from ' || start) FROM fit, unnest('{1.0, 1.45, 1.55, 2.0}'::float8[]) start;
SELECT ok(lower < health_index AND health_index < upper, 'with bounds')
FROM fit, hazard_health_forecast(model, 2.0, 5, ARRAY[0], 0.9, options => '{"index": "measured"}') WHERE year = 5;
SELECT are_near(ARRAY[min(mean_years)], ARRAY[(2.7 - start) / 0.08], 0.2, 'the time to a threshold from ' || start)
FROM fit, unnest('{1.7, 2.3}'::float8[]) start, hazard_time_to(model, start, 'poor', covariates => ARRAY[0]) GROUP BY start;
SELECT is(array_agg(state ORDER BY start), '{good, fair, fair, poor, poor}', 'a value on a threshold is on its higher side')
FROM fit, unnest('{1.49, 1.5, 2.69, 2.7, 99}'::real[]) start, hazard_forecast(model, start, 0) WHERE probability > 0.999;
SELECT ok(sum(probability) FILTER (WHERE to_state = 'good') > 0.9 * sum(probability), 'work is learnt') FROM fit, hazard_repairs(model) WHERE from_state = 'poor';

CREATE FUNCTION predicted(readings float8[], years integer, options jsonb DEFAULT NULL) RETURNS float8[] LANGUAGE sql
RETURN (SELECT hazard_predict(model, 2020 + place, value, 2020 + cardinality(readings) + years, ARRAY[0], options) FROM fit, unnest(readings) WITH ORDINALITY u(value, place));
SELECT ok((predicted('{1.6}', 2))[3] < 0.02 AND (predicted('{2.65}', 2))[3] > 0.6, 'the place within a state tells when it will be left');
SELECT ok(abs((predicted('{1.7, 1.78, 1.86, 4.2}', 1, '{"index": "measured"}'))[1] - 2.02) < 0.1, 'a gross error is seen through');
SELECT ok(abs((predicted('{3.3, 3.4, 0.9, 1.0}', 1, '{"index": "measured"}'))[1] - 1.08) < 0.1, 'but work is believed');
SELECT ok(abs((SELECT sum(p) FROM unnest(predicted('{2.6}', 3)) p) - 1) < 1e-12, 'the grades add up to 1');

CREATE TABLE trials AS
SELECT (hazard_hindcast(section, year, iri, 2015, s, :'options'))[1] AS measured,
	(hazard_hindcast(section, year, width_bucket(iri, '{1.5, 2.7}'), 2015, s, '{"family": "combined", "states": [0, 1, 2], "covariates": ["heavy"]}'))[1] AS graded
FROM sections s;
SELECT ok((measured).counting_rps = (graded).counting_rps AND (measured).log_loss < 0.85 * (graded).log_loss, 'a hindcast scores the same grades, and better') FROM trials;
SELECT is((SELECT reading FROM unnest(hazard_hindcast(section, year, iri, 2015, NULL, :'options'::jsonb - 'covariates' || '{"readings": true}')) WHERE best), 'combined',
	'the other readings take the grades alone') FROM sections WHERE section <= 150;

CREATE TABLE stock AS SELECT * FROM sections WHERE year = 2018 AND section <= 60;
SELECT ok(max(abs(share - own)) < 0.002, 'a network is the sum of its sections, each from its value')
FROM unnest((SELECT hazard_network_forecast(model, iri, 0, 1, 6, s) FROM fit, stock s))
	JOIN (SELECT f.year, rank, avg(probability) AS own FROM fit, stock s, hazard_forecast(model, iri, 6, s) f GROUP BY 1, 2) sums USING (year, rank);
\set plan '{"discount_rate": 0.03, "penalties": {"poor": 20}, "actions": [{"name": "overlay", "from": "poor", "to": "good", "cost": 50}]}'
SELECT ok(max(spending) FILTER (WHERE value = 2.6) > 20 * max(spending) FILTER (WHERE value = 1.6), 'an inventory keeps the values')
FROM (SELECT value, hazard_inventory(model, value, 0, 100, ARRAY[0]) AS inventory FROM fit, unnest('{1.6, 2.6}'::float8[]) value GROUP BY value) i,
	hazard_budget(inventory, :'plan', 1e9, 3, policy => '{"poor": "overlay"}');
SELECT is((SELECT array_agg(state) FROM unnest(hazard_work_list(model, :'plan', 1000, id, value, 1, ARRAY[0]))), '{poor}', 'a work list takes values')
FROM fit, (VALUES (1, 1.0), (2, 3.0)) v(id, value);
SELECT is(hazard_inventory(model, 'fair'::text, 0, 1) #> '{cohorts, 0, seen}', '[0, 1, 0]', 'or the names of states') FROM fit;
SELECT ok(hazard_report(model, (SELECT hazard_inventory(model, iri, 0, 1, s, '{"cohorts": 2}') FROM fit, stock s), :'plan', 100, 3) LIKE '%</html>%', 'it has a report') FROM fit;

-- Young roads, of which none has passed 2.7.
CREATE TABLE young AS
SELECT hazard_fit_history(section, year, iri, NULL, '{"measured": {"thresholds": [1.5, 2.7, 3.5], "worse": "higher"}}') AS model
FROM draw_sections(300, 4, 1.6, 0.05, 0, 0) WHERE heavy = 0;
SELECT is(states_of(model), '{"under 1.5", "1.5 to 2.7", "2.7 to 3.5", "3.5 or more"}', 'states are named by their ranges') FROM young;
SELECT ok(status = 'converged' AND message LIKE 'no measurement is in the state 2.7 to 3.5,%', 'a state that none has reached is named') FROM young, hazard_summary(model);
SELECT ok(stay_lower < 10 AND 10 < stay_upper AND stay_years BETWEEN 6 AND 16 AND stay_upper > 3 * stay_lower, 'and has a finite time from the trend, with a wide range')
FROM young, hazard_life(model, level => 0.9) WHERE rank = 3;
SELECT ok(sum(spending) > 0, 'so a budget has work to pay for')
FROM young, hazard_budget((SELECT hazard_inventory(model, 1.6, 0, 10) FROM young),
	'{"discount_rate": 0.03, "actions": [{"name": "a", "from": "2.7 to 3.5", "to": "under 1.5", "cost": 5}]}', 1e9, 20, policy => '{"2.7 to 3.5": "a"}');

CREATE TABLE few AS SELECT * FROM sections WHERE section <= 80;
\set brief '{"measured": {"thresholds": [1.505, 2.705], "worse": "higher"}, "parts": ["repairs"]}'
CREATE TABLE usual AS SELECT hazard_fit_history(section, year, iri, NULL, :'brief') AS model FROM few;
SELECT are_near(rates_of((SELECT hazard_fit_history(section, year, 500 - 100 * iri, NULL,
	'{"measured": {"thresholds": [229.5, 349.5], "worse": "lower"}, "parts": ["repairs"]}') FROM few)), rates_of(model), 1e-3, 'neither the unit nor the direction matters') FROM usual;
SELECT is((SELECT hazard_fit_history(section, year, iri::text, NULL, :'brief' ORDER BY random()) FROM few)::text, model::text, 'nor the type or the order of the rows') FROM usual;
SELECT is(model::jsonb::hazard_model::text, model::text, 'it reads back') FROM usual;
SELECT is(ARRAY[n_not_rated, n_null], '{80, 80}', 'a filler can be named, and NULL is left out')
FROM hazard_summary((SELECT hazard_fit_history(section, year, CASE year WHEN 2012 THEN 99.9 WHEN 2013 THEN NULL ELSE iri END::real, NULL,
	:'brief'::jsonb || '{"not_rated": [99.9]}') FROM few));
SELECT is((SELECT hazard_fit_history(section, year, value, NULL, :'brief') FROM few, unnest(ARRAY[iri, iri - 0.01]) value)::jsonb -> 'coefficients',
	model::jsonb -> 'coefficients', 'of two values at one time the worse stands') FROM usual;
SELECT is(array_agg(finding), '{scale_backwards}', 'the audit finds the wrong side named')
FROM unnest((SELECT hazard_audit(section, year, truth, NULL, '{"measured": {"thresholds": [1.5, 2, 2.5], "worse": "lower"}}') FROM sections)) WHERE severity = 'warning';
SELECT lives_ok(format('SELECT hazard_life(hazard_fit_history(1, year, %s, NULL, %L), level => 0.9) FROM generate_series(2001, 2004) year', value, :'brief'), 'thin data: ' || value)
FROM unnest('{2.0, 1.505, 0, -1e99, "1e20 * year", "NULL::float8"}'::text[]) value;

SELECT throws_ok(format('SELECT hazard_fit_history(section, year, iri, NULL, %L) FROM few', options), '22023', NULL, options) FROM unnest(ARRAY[
	'{"measured": true}', '{"measured": {"thresholds": [2]}}', '{"measured": {"thresholds": [], "worse": "lower"}}',
	'{"measured": {"thresholds": [3, 2], "worse": "lower"}}', '{"measured": {"thresholds": [2], "worse": "up"}}',
	'{"measured": {"thresholds": [2], "worse": "lower"}, "states": [1, 2, 3]}', '{"measured": {"thresholds": [2], "worse": "lower"}, "family": "hidden"}']) options;
SELECT throws_ok(format($$SELECT hazard_fit_history(section, year, 'rough'::text, NULL, %L) FROM few$$, :'brief'), '22023', 'a measurement must be a number');
SELECT throws_ok(format($$SELECT hazard_fit_history(section, year, 'NaN'::float8, NULL, %L) FROM few$$, :'brief'), '22003');
SELECT throws_ok($$SELECT hazard_health_forecast(hazard_define('{"rates": [0.1]}'), 1, 3, options => '{"index": "measured"}')$$, '22023');
SELECT throws_ok($$SELECT jsonb_set(model::jsonb, '{combined, measured, edges, 1}', '100')::hazard_model FROM usual$$, '22P02');
SELECT finish();
