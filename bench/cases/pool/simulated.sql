\ir ../../lib/decks.sql

-- The fastest region's hazards are spread times the slowest's.
CREATE FUNCTION trial(regions integer, pairs integer, spread float8)
    RETURNS TABLE (pooled hazard_model, whole hazard_model) LANGUAGE sql
BEGIN ATOMIC
    WITH drawn AS MATERIALIZED (
        SELECT region, 1 + floor(6 * random())::integer AS state, 1 + 2 * random() AS years,
            0.4532 * random() AS traffic, 0.0862 * random() AS area
        FROM generate_series(0, regions - 1) region, generate_series(1, pairs)
    ), inspected AS MATERIALIZED (
        SELECT *, deck_after(state, years * spread ^ (region / (regions - 1.0) - 0.5), traffic, area) AS later
        FROM drawn
    ), fits AS (
        SELECT region, hazard_fit(state, later, years, ARRAY[traffic, area],
            '{"states": [1, 2, 3, 4, 5, 6, 7]}') AS model
        FROM inspected GROUP BY ROLLUP (region)
    )
    SELECT hazard_pool(model) FILTER (WHERE region IS NOT NULL),
        (array_agg(model) FILTER (WHERE region IS NULL))[1]
    FROM fits;
END;

\echo Simulated decks, 18 coefficients: the mean and the worst of 10 samples
SELECT regions, pairs AS pairs_each, spread,
    round(avg(coefficient_errors)::numeric, 2) AS coefficient_errors,
    round(max(coefficient_errors)::numeric, 2) AS worst,
    round(avg(std_error_percent)::numeric, 1) AS std_error_percent,
    round(avg(life_percent)::numeric, 2) AS life_percent,
    round(max(abs(life_percent))::numeric, 2) AS worst,
    round(avg(life_errors)::numeric, 2) AS life_errors,
    count(*) FILTER (WHERE converged) AS converged, count(*) FILTER (WHERE warned) AS warned
FROM (SELECT regions, pairs, spread, trial(regions, pairs, spread) AS t
    FROM (VALUES (8, 20000), (8, 2000), (8, 500), (40, 500), (40, 100)) sizes(regions, pairs),
        unnest('{1, 1.5, 4}'::float8[]) spread, generate_series(1, 10) OFFSET 0) trials,
    gap((t).pooled, (t).whole)
GROUP BY regions, pairs, spread ORDER BY regions, pairs DESC, spread;
