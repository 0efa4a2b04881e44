-- Prints what the table "hindcast" says.

\echo 'A hindcast: each score beside those of counting and of no change; lower is better'
SELECT method, round(s.rps::numeric, 4) AS rps, round(s.log_loss::numeric, 4) AS log_loss,
       round(s.shares_off::numeric, 1) AS shares_off
FROM hindcast, unnest(hindcast) h, LATERAL (VALUES
    ('model', h.rps, h.log_loss, h.shares_off),
    ('counting', counting_rps, counting_log_loss, counting_shares_off),
    ('no change', no_change_rps, no_change_log_loss, no_change_shares_off)) s (method, rps, log_loss, shares_off)
WHERE n_scored > 0;

\echo 'Per cent in each state in its last survey, with 90% ranges'
SELECT year, state, round(100 * recorded::numeric, 1) AS recorded, round(100 * forecast::numeric, 1) AS forecast,
       round(100 * lower::numeric, 1) AS lower, round(100 * upper::numeric, 1) AS upper
FROM hindcast, unnest(hindcast) h, unnest(shares) s
WHERE year = (SELECT max(year) FROM unnest(shares) WHERE n >= 0.01 * n_scored) ORDER BY rank;

SELECT coalesce((SELECT (hindcast[1]).verdict FROM hindcast), 'There are no rows to forecast.') AS verdict \gset
\echo :verdict
\echo
