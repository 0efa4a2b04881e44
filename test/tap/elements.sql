-- Element quantities: exact cases, recovery, agreement with grades, and mistakes.
\ir ../support/checks.sql
\ir ../support/readings.sql
\ir ../support/workers.sql
SELECT no_plan();
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0) \g /dev/null

-- Two states are left at 0.1 and 0.05, so the shares have a closed form.
CREATE FUNCTION aged(q float8[], t float8) RETURNS float8[] LANGUAGE sql
RETURN (SELECT ARRAY[a, b, q[1] + q[2] + q[3] - a - b]
	FROM (VALUES (q[1] * exp(-0.1 * t), q[2] * exp(-0.05 * t) + 2 * q[1] * (exp(-0.05 * t) - exp(-0.1 * t)))) v(a, b));
CREATE TABLE exact AS
SELECT bridge, 2018 + t AS year, aged(q, t) AS quantities
FROM (VALUES (1, '{900, 100, 0}'::float8[]), (2, '{200, 700, 100}'), (3, '{0, 5, 1}')) v(bridge, q), unnest('{0, 2, 5.5}'::float8[]) t;
SELECT are_near(rates_of(hazard_fit_history(bridge, year, quantities)), '{0.1, 0.05}', 1e-6, 'exact quantities give their hazards') FROM exact;
SELECT are_near(rates_of(hazard_fit_history(1, 2020, aged('{7, 0, 0}', 12), '{"new": 2008}', '{"states": ["a", "b", "c"], "built": "new"}')), '{0.1, 0.05}', 1e-6,
	'as does one inspection of known age');
SELECT are_near(hazard_predict(hazard_define('{"rates": [0.1, 0.05]}'), year, quantities, 2030), aged('{0.2, 0.7, 0.1}', 12), 1e-12, 'a prediction starts from the last shares')
FROM exact WHERE bridge = 2;

CREATE TABLE elements AS SELECT * FROM draw_elements(600, 5, 40);
CREATE TABLE fit AS SELECT hazard_fit_history(element, inspected, quantities, ARRAY[coast]) AS model FROM elements;
SELECT is(ARRAY[family, status, n_pairs::text, n_clusters::text, loglik::text], '{markov, converged, 2400, 600, NULL}', 'it is a Markov model with errors by element')
FROM fit, hazard_summary(model);
SELECT ok(max(abs(estimate - truth) / std_error) < 3 AND max(std_error) < 0.05, 'the hazards and the covariate come back')
FROM fit, hazard_coef(model), ln(CASE term WHEN 'intercept' THEN ('{0.04, 0.08, 0.15}'::float8[])[from_rank] ELSE 2 END) truth;
-- The deviations are those of the estimates over 600 tables drawn like this one.
SELECT is(count(*) FILTER (WHERE std_error / deviation BETWEEN 1 AND 1.5), 6::bigint, 'without clusters, the count of patches errs on the wide side')
FROM hazard_coef((SELECT hazard_fit_history(element, inspected, quantities, ARRAY[coast], '{"cluster": false}') FROM elements))
	JOIN (VALUES (1, 'intercept', 0.0300), (1, 'x1', 0.0411), (2, 'intercept', 0.0305), (2, 'x1', 0.0390), (3, 'intercept', 0.0312), (3, 'x1', 0.0379))
		v(from_rank, term, deviation) USING (from_rank, term);
SELECT same_fit((SELECT hazard_fit_history(element, inspected, ARRAY(SELECT q::numeric * (1 + element % 7) * 0.0929 FROM unnest(quantities) q), ARRAY[coast] ORDER BY random())
	FROM elements), model, 'the unit, the type and the order of the rows change nothing') FROM fit;
SELECT is(hazard_fit_history(element, inspected, quantities::integer[], ARRAY[coast])::text, (SELECT model::text FROM fit), 'nor do integers') FROM elements;

CREATE TABLE wholes AS SELECT *, array_position(quantities, (SELECT max(q) FROM unnest(quantities) q)) AS grade FROM draw_elements(500, 4, 1);
-- Only the count of clusters differs, since an element in the last state still makes pairs.
SELECT ok(every(near(a.estimate, b.estimate, 1e-9) AND near(a.std_error, b.std_error, 1e-3)), 'an element that is all in one state is a grade')
FROM hazard_coef((SELECT hazard_fit_history(element, inspected, quantities) FROM wholes)) a
	JOIN hazard_coef((SELECT hazard_fit_history(element, inspected, grade) FROM wholes)) b USING (from_rank, term);

-- Every third element is made new just before each inspection after 2010.
CREATE TABLE mended AS
SELECT element, inspected, coast, CASE WHEN is_new THEN '{100, 0, 0, 0}' ELSE quantities END AS quantities, CASE WHEN is_new THEN inspected - 1 END AS work
FROM elements, LATERAL (SELECT element % 3 = 0 AND inspected > '2010-01-01') v(is_new);
SELECT ok(n_repaired = (SELECT count(work) FROM mended) AND n_improved = 0 AND near((rates_of(model, '{"coast": 0}'))[1], 0.04, 0.06), 'recorded work ends a pair')
FROM (SELECT hazard_fit_history(element, inspected, quantities, m, '{"covariates": ["coast"], "repaired": "work"}') AS model FROM mended m) f, hazard_summary(model);
SELECT is(array_agg(n_improved ORDER BY place), '{0, 0, 1, 1}', 'a large improvement is taken for work, and a small one is not')
FROM (SELECT place, hazard_fit_history(1, year, CASE year WHEN 2020 THEN earlier ELSE later END) AS model
	FROM (VALUES (1, '{90, 10, 0}'::float8[], '{94, 6, 0}'::float8[]), (2, '{40, 30, 30}', '{50, 30, 20}'), (3, '{90, 10, 0}', '{100, 0, 0}'), (4, '{0, 0, 1}', '{0, 1, 1}'))
		v(place, earlier, later), generate_series(2020, 2021) year GROUP BY place) f, hazard_summary(model);

SELECT is(ARRAY[status, (rates_of(model))[2]::text, (rates_of(model))[3]::text], '{undetermined, 0, NULL}', 'empty states leave only their own hazards open')
FROM (SELECT hazard_fit_history(id, year, ARRAY[100 - id * year, id * year, 0, 0]) AS model FROM generate_series(1, 5) id, generate_series(0, 3) year) f, hazard_summary(model);
SELECT is(ARRAY[n_rows, n_used, n_null, n_not_rated, n_conflict, n_duplicate, n_last], '{8, 1, 3, 1, 1, 1, 1}', 'every row is counted')
FROM hazard_summary((SELECT hazard_fit_history(1, year, q) FROM (VALUES (2010, '{9, 1}'::float8[]), (2010, '{18, 2}'), (2011, NULL), (2012, '{NULL, 3}'), (2013, '{}'),
	(2014, '{0, 0}'), (2015, '{7, 3}'), (2015, '{8, 2}')) v(year, q)));
SELECT throws_like('SELECT hazard_fit_history(element, inspected, ARRAY[quantities[4], quantities[3], quantities[2], quantities[1]]) FROM elements',
	'%backwards%', 'quantities from worst to best are caught');

\set expert '{"prior": {"mean": [0.1, 0.1, 0.1], "sd": 0.2}}'
SELECT ok(near(rates[1], 0.1, 0.2) AND near(rates[2], 0.04, 0.1), 'experts'' rates give way as inspections arrive')
FROM (SELECT array_agg((rates_of(model))[1] ORDER BY count) AS rates FROM (SELECT count, hazard_fit_history(element, inspected, quantities, NULL, :'expert') AS model
	FROM elements, unnest('{2, 600}'::integer[]) count WHERE coast = 0 AND element <= count GROUP BY count) f) r;

CREATE TABLE trial AS SELECT (hazard_hindcast(element, inspected, quantities, date '2011-01-01', ARRAY[coast]))[1].* FROM elements;
SELECT are_near(ARRAY[no_change_rps], ARRAY[(
	SELECT avg((SELECT sum(gap ^ 2) FROM (SELECT sum(a / ta - b / tb) OVER (ORDER BY j) AS gap
		FROM (SELECT *, sum(a) OVER () AS ta, sum(b) OVER () AS tb FROM unnest(known.quantities, later.quantities) WITH ORDINALITY u(a, b, j)) s) g))
	FROM (SELECT DISTINCT ON (element) * FROM elements WHERE inspected <= '2011-01-01' ORDER BY element, inspected DESC) known JOIN elements later USING (element)
	WHERE later.inspected > '2011-01-01')], 1e-9, 'a hindcast scores shares') FROM trial;
SELECT ok(rps < 0.3 * no_change_rps AND rps < counting_rps AND rating = 'good', 'and the model beats both yardsticks') FROM trial;

CREATE TABLE latest AS SELECT DISTINCT ON (element) * FROM elements WHERE element <= 5 ORDER BY element, inspected DESC;
SELECT are_near(ARRAY[(SELECT health_index FROM hazard_budget((SELECT hazard_inventory(model, quantities, 0, element, ARRAY[coast]) FROM fit, latest),
		'{"discount_rate": 0.03, "actions": [{"name": "renew", "from": 4, "to": 1, "cost": 1}]}', 0, 10, 'do_nothing') WHERE year = 10)],
	ARRAY[sum(element * health_index) / sum(element)], 1e-9, 'a bridge''s index is that of its elements, by their values')
FROM fit, latest, hazard_health_forecast(model, quantities, 10, ARRAY[coast]) WHERE year = 10;

ALTER TABLE elements SET (parallel_workers = 2);
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;
CREATE TABLE in_parallel AS SELECT hazard_fit_history(element, inspected, quantities, ARRAY[coast]) AS model FROM elements WHERE wait_for_other_worker();
SELECT is((SELECT model::text FROM in_parallel), (SELECT model::text FROM fit), 'workers agree');
RESET parallel_setup_cost;

SELECT is(outcome_of(format('SELECT hazard_fit_history(bridge, year, %s, NULL, %L) FROM exact', state, options)), code, state || ' with ' || options) FROM (VALUES
	('quantities[1:1 + bridge]', '{}', '2202E'), ('quantities[1:1]', '{}', '2202E'), ('quantities', '{"states": "nbe"}', '2202E'), ('ARRAY[quantities]', '{}', '2202E'),
	('ARRAY[-1, 2]', '{}', '22023'), ('''{a, b}''::text[]', '{}', '42804'), ('array_fill(1, ''{11}'')', '{}', '54000'),
	('quantities', '{"family": "combined", "states": [1, 2, 3]}', '22023'), ('quantities', '{"method": "mcmc"}', '22023'), ('quantities', '{"select": "aic"}', '22023'),
	('quantities', '{"transitions": [[1, 3], [2, 3], [1, 2]]}', '22023'), ('quantities', '{"same_time": "skip"}', '22023')) v(state, options, code);
SELECT throws_ok('SELECT hazard_backtest(bridge, year, quantities, 2021) FROM exact', '42804');
SELECT throws_ok($$SELECT hazard_predict(hazard_define('{"rates": [0.1, 0.1], "shapes": 2}'), year - 2000, quantities, 30) FROM exact$$, '0A000');
SELECT finish();
