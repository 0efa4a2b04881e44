-- 600 groups of 6 pairs, with a gamma factor in each state.  The truth is the mean of the groups'
-- own forecasts at their true hazards.  It runs after accuracy.sql, for draw_factor.
SET client_min_messages = error;
SELECT setseed(0) \g /dev/null

CREATE FUNCTION trial(phi float8) RETURNS TABLE (known boolean, rank integer, error float8, holds boolean, worst_residual float8)
LANGUAGE sql
BEGIN ATOMIC
    WITH groups AS MATERIALIZED (
        SELECT g, ARRAY[0.12 * draw_factor(phi), 0.1 * draw_factor(phi), 0.08 * draw_factor(phi)] AS rates FROM generate_series(1, 600) g
    ), pairs AS MATERIALIZED (
        SELECT g, before, before + (SELECT count(*) FROM (SELECT sum(-ln(1 - random()) / rates[k]) OVER (ORDER BY k)
            FROM generate_series(before, 3) k) m(moment) WHERE moment < 4) AS after
        FROM groups, unnest('{1, 2, 3, 1, 2, 3}'::integer[]) before
    ), fit AS MATERIALIZED (SELECT hazard_fit_mixed(g, before, after, 4) AS model FROM pairs
    ), truth AS (
        SELECT rank, avg(probability) AS share
        FROM groups, hazard_forecast(hazard_define(jsonb_build_object('rates', rates)), 1, 30) WHERE year = 30 GROUP BY rank
    ), forecasts AS (
        SELECT known, (unnest(hazard_network_forecast(model, 1, 0, 1, 30, one,
            CASE WHEN known THEN '{"level": 0.95, "group": "g"}' ELSE '{"level": 0.95}' END::jsonb))).*
        FROM fit, (SELECT g FROM groups) one, unnest('{t, f}'::boolean[]) known GROUP BY known)
    SELECT known, rank, f.share - t.share, t.share BETWEEN lower AND upper,
        (SELECT max(abs(residual)) FROM unnest((SELECT hazard_goodness(model, before, after, 4) FROM fit, pairs)))
    FROM forecasts f JOIN truth t USING (rank) WHERE year = 30;
END;

\echo A mixed model at year 30, in 100 trials each
SELECT phi, known AS "by group", round(100 * avg(holds::integer) FILTER (WHERE rank = 4)) AS "failed share held, %",
    round(100 * avg(holds::integer)) AS "any share held, %", round(avg(error) FILTER (WHERE rank = 4)::numeric, 4) AS bias,
    round(100 * avg((worst_residual > 3)::integer)) AS "a residual over 3, %"
FROM unnest('{1, 4}'::float8[]) phi, generate_series(1, 100) n, trial(phi + 0 * n) GROUP BY phi, known ORDER BY phi, known;
