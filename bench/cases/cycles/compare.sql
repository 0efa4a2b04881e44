-- Fits the inspections on standard input with the variable options, and compares the result with
-- the variables msm_*.
SET client_min_messages = warning;
SET max_parallel_workers_per_gather = 0;

CREATE TABLE inspections (asset integer, year float8, state integer, traffic float8);
\copy inspections FROM pstdin WITH (FORMAT csv, HEADER)
VACUUM ANALYZE inspections;

CREATE VIEW fit AS
SELECT hazard_fit_history(asset, year, state, traffic, :'options') AS model FROM inspections;

SELECT median_ms('SELECT model FROM fit', 11) AS ms \gset
SELECT n_rows, n_parameters, status, loglik, loglik >= :msm_loglik - 1e-4 AS reached
FROM fit, hazard_summary(model) \gset
\echo :n_rows inspections, :n_parameters parameters, :status

SELECT program, round(seconds, 4) AS seconds, round(loglik, 6) AS loglik
FROM (VALUES ('markovhaz', :ms / 1000.0, :loglik),
             ('msm ' || :'msm_version', :msm_seconds, :msm_loglik)) v (program, seconds, loglik);

\if :reached
    SELECT round(1000 * :msm_seconds / :ms) AS ratio \gset
    \echo markovhaz reaches that log-likelihood and is :ratio times as fast, against a target of 100.
\else
    DO $$ BEGIN RAISE 'the log-likelihood falls short of msm''s by more than 0.0001'; END $$;
\endif
