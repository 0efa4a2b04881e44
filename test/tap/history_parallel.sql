-- Histories, backtests, studies and goodness of fit give the serial result in parallel plans.
\ir ../support/checks.sql
\ir ../support/histories.sql
SELECT no_plan();
SET jit = off;

-- Every asset is spread over both partitions, which meet the states and levels in opposite orders.
CREATE TABLE messy (part integer, asset integer, inspected date, label text, traffic float8, surface text,
	repaired date, built date) PARTITION BY LIST (part);
CREATE TABLE messy_0 PARTITION OF messy FOR VALUES IN (0);
CREATE TABLE messy_1 PARTITION OF messy FOR VALUES IN (1);
INSERT INTO messy
SELECT * FROM (SELECT (random() < 0.5)::integer AS part, * FROM messy_rows(800)) m
ORDER BY (2 * part - 1) * ascii(surface), (2 * part - 1) * ascii(grade);
CREATE TABLE pairs AS TABLE tidy_pairs;
CREATE TABLE fit AS SELECT hazard_fit(from_state, to_state, years, ROW(surface)) AS model FROM pairs;
ANALYZE messy, pairs, fit;

\ir ../support/workers.sql
CREATE FUNCTION both_at_work(anyelement) RETURNS boolean LANGUAGE plpgsql PARALLEL SAFE COST 1 AS $$
BEGIN
	IF current_setting('max_parallel_workers_per_gather') <> '0' AND $1 IS NOT NULL THEN
		PERFORM wait_for_other_worker();
	END IF;
	RETURN true;
END $$;

SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;

-- node is the plan node that both workers must have run.
CREATE FUNCTION compare_plans(what text, call text, source text, node text DEFAULT '@."Partial Mode" == "Partial"')
RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	query text := format('SELECT to_jsonb(%s) AS result FROM %s WHERE both_at_work(traffic)', call, source);
	plan jsonb;
	have jsonb;
	want jsonb;
BEGIN
	SET max_parallel_workers_per_gather = 0;
	EXECUTE query INTO want;
	SET max_parallel_workers_per_gather = 2;
	plan := plan_of(format('CREATE TABLE %I AS %s', what, query), 'ANALYZE, VERBOSE');
	SET max_parallel_workers_per_gather = 0;
	RETURN NEXT is((SELECT count(DISTINCT worker) FROM jsonb_path_query(plan, format(
			'strict $.** ? (%s).**.Workers[*] ? (@."Actual Rows" > 20)."Worker Number"', node)::jsonpath, silent => true) worker),
		2::bigint, what || ': two workers take rows');
	EXECUTE format('TABLE %I', what) INTO have;
	RETURN NEXT are_near(numbers_in(have), numbers_in(want), 1e-6, what || ': every number is the same');
	EXECUTE format('DROP TABLE %I', what);
END $$;

\set options '{"states": [1, 2, 3, 4], "not_rated": ["N"], "unknown_states": "skip", "covariates": ["traffic", "surface"], "repaired": "repaired", "built": "built"}'
SELECT compare_plans('a history without a scale',
	$$hazard_fit_history(asset::text, inspected, label, ROW(surface), '{"not_rated": ["N", "?"]}')$$, 'messy');
SELECT compare_plans('a history with dates', format('hazard_fit_history(asset, inspected, label, m, %L)', :'options'), 'messy m');
SELECT compare_plans('a backtest', format($$hazard_backtest(asset, inspected, label, '2006-01-01', m, %L)$$, :'options'), 'messy m');
SELECT compare_plans('clustered pairs and selection', $$hazard_fit(from_state, to_state, years, p,
	'{"covariates": ["traffic", "surface"], "cluster": "asset", "select": "aic"}')$$, 'pairs p');
SELECT compare_plans('counting', $$hazard_fit(from_state, to_state, years, NULL, '{"method": "counting", "interval": 2}')$$, 'pairs');
SELECT compare_plans('a study', $$hazard_sample_study(from_state, to_state, years, ROW(surface), '{"repeats": 10}')$$, 'pairs');

-- This one has no partial state, so only the scan beneath it is parallel.
SELECT compare_plans('goodness of fit', 'hazard_goodness((TABLE fit), from_state, to_state, years, ROW(surface))', 'pairs',
	'@."Node Type" == "Gather"');

SELECT finish();
