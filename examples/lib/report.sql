-- Prints what became of every row, and what the table "model" says.

\echo 'What became of each row'
WITH outcomes (step, outcome, rows) AS (
    SELECT 1, 'not read: ' || cause, count(*) FROM unread GROUP BY cause
    UNION ALL
    SELECT 2, 'set aside: ' || set_aside, count(*)
    FROM parsed WHERE problem IS NULL AND set_aside IS NOT NULL GROUP BY set_aside
    UNION ALL
    SELECT fitted.*
    FROM model, hazard_summary(model), LATERAL (VALUES
        (3, 'left out: a value is missing', n_null),
        (3, 'left out: not rated', n_not_rated),
        (3, 'left out: no time passed', n_zero_time),
        (3, 'left out: repeats an inspection', n_duplicate),
        (3, 'left out: a worse grade has the same date', n_conflict),
        (3, 'left out: repaired before the next inspection', n_repaired),
        (3, 'left out: better at the next inspection', n_improved),
        (3, 'left out: already in the worst state', n_absorbing),
        (4, 'last of its history', n_last),
        (5, 'used', n_used)) fitted
    UNION ALL
    SELECT 6, 'all rows', count(*) FROM raw
)
SELECT outcome, rows FROM outcomes WHERE rows > 0 ORDER BY step, rows DESC, outcome;

\echo 'The fit'
SELECT family, status, n_pairs AS pairs, n_clusters AS assets, parts, round(loglik::numeric, 4) AS loglik
FROM model, hazard_summary(model);

SELECT coalesce(message, '') AS message, message IS NOT NULL AS has_message,
       EXISTS (SELECT FROM hazard_coef(model)
               WHERE term <> 'intercept' AND status = 'estimated') AS has_terms
FROM model, hazard_summary(model) \gset
\if :has_message
    \echo 'Take care:' :message
    \echo
\endif

\if :has_terms
    \echo 'How many times faster each term makes an asset worsen, with 95% bounds'
    -- A coefficient that the data do not bound could overflow exp().
    SELECT DISTINCT term, round(exp(estimate)::numeric, 2) AS factor,
           round(exp(greatest(lower, -50))::numeric, 2) AS lower,
           round(exp(least(upper, 50))::numeric, 2) AS upper
    FROM model, hazard_coef(model)
    WHERE term <> 'intercept' AND status = 'estimated' AND abs(estimate) < 50 ORDER BY term;
\endif

\echo 'Without repairs, at the mean hazards: years in each state, and to the worst with 95% bounds'
SELECT state, round(rate::numeric, 6) AS hazard, round(stay_years::numeric, 1) AS stay,
       round(remaining_years::numeric, 1) AS to_worst,
       round(remaining_lower::numeric, 1) AS lower, round(remaining_upper::numeric, 1) AS upper
FROM model, hazard_life(model, level => 0.95) JOIN hazard_rates(model) ON from_rank = rank
ORDER BY rank;
