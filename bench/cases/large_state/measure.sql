-- 100 covariates in 3 million rows are 2.4 GB.  The rows share 1,000 arrays, but no two have the
-- same years, so none collapse.
CREATE TABLE arrays AS
SELECT i AS kind, ARRAY(SELECT random() FROM generate_series(1, 100) WHERE i > 0) AS x
FROM generate_series(1, 1000) i;
CREATE UNLOGGED TABLE pairs AS
SELECT 1 + i % 1000 AS kind, 1 + (random() < 1 - exp(-0.2 * years))::integer AS to_state, years
FROM (SELECT i, 1 + 2 * random() AS years FROM generate_series(1, 3000000) i) drawn;
VACUUM (FREEZE, ANALYZE) arrays, pairs;

SET max_parallel_workers_per_gather = 1;
SET parallel_setup_cost = 0;
SET work_mem = '64MB';
\set fit 'SELECT hazard_fit(1, to_state, years, x) AS model FROM pairs JOIN arrays USING (kind)'

\echo Under the default cap:
\set ON_ERROR_STOP off
:fit \g /dev/null
\set ON_ERROR_STOP on

\echo With the cap raised:
SET markovhaz.max_fit_memory = '8GB';
EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF) CREATE TABLE fitted AS :fit;
SELECT status, n_used, round(rate::numeric, 4) AS "mean hazard (0.2)"
FROM fitted, hazard_summary(model), hazard_rates(model);
