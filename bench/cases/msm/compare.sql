-- Fits the pairs on standard input, and compares the result with the variables msm_*.
SET client_min_messages = warning;
SET max_parallel_workers_per_gather = 0;

CREATE TABLE decks (from_state integer, to_state integer, years float8, structure text,
                    traffic float8, deck_area float8);
\copy decks FROM pstdin WITH (FORMAT csv, HEADER)
VACUUM ANALYZE decks;

CREATE VIEW fit AS
SELECT hazard_fit(from_state, to_state, years, d, '{"covariates": ["traffic", "deck_area"]}')
       AS model
FROM decks d;

SELECT median_ms('SELECT model FROM fit', 21) AS ms \gset
SELECT loglik, abs(loglik - :msm_loglik) < 1e-3 AS agree FROM fit, hazard_summary(model) \gset

SELECT program, round(seconds, 4) AS seconds, round(loglik, 6) AS loglik
FROM (VALUES ('markovhaz', :ms / 1000.0, :loglik),
             ('msm ' || :'msm_version', :msm_seconds, :msm_loglik)) v (program, seconds, loglik);

\if :agree
    SELECT round(1000 * :msm_seconds / :ms) AS ratio \gset
    \echo The log-likelihoods agree. markovhaz is :ratio times as fast, against a target of :target
\else
    DO $$ BEGIN RAISE 'the log-likelihoods differ by 0.001 or more'; END $$;
\endif
