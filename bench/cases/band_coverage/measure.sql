SELECT setseed(0) \g /dev/null

SELECT population, noise, patches, bridges, visits,
    round(100 * avg(by_group)::numeric, 1) AS "group",
    round(100 * stddev(by_group)::numeric / sqrt(count(*))::numeric, 1) AS error,
    round(100 * avg(by_own)::numeric, 1) AS own,
    round(100 * stddev(by_own)::numeric / sqrt(count(*))::numeric, 1) AS error,
    round(avg(narrowing)::numeric, 2) AS narrowing
FROM (VALUES
    (1, 'normal', 'counted', 100, 300, 1, 30), (2, 'normal', 'counted', 100, 300, 3, 30),
    (3, 'normal', 'counted', 25, 300, 1, 30), (4, 'normal', 'counted', 100, 30, 1, 150),
    (5, 'two kinds', 'counted', 100, 300, 1, 30), (6, 'heavy tails', 'counted', 100, 300, 1, 30),
    (7, 'uniform', 'counted', 100, 300, 1, 30), (8, 'normal', 'none', NULL, 300, 1, 30),
    (9, 'normal', 'judged', NULL, 300, 1, 30), (10, 'normal', 'judged', NULL, 300, 3, 30),
    (11, 'normal', 'lasting', 50, 300, 1, 30), (12, 'normal', 'lasting', 50, 300, 3, 30))
        design(line, population, noise, patches, bridges, visits, n_groups),
    generate_series(1, n_groups) repeat,
    cover_bridges(bridges + 0 * repeat, visits, 6000 / n_groups, population, noise, patches)
GROUP BY line, population, noise, patches, bridges, visits ORDER BY line;

\echo A hindcast: 3,000 bridges are fitted on three inspections, and their own 95% bands are held against the next three
SELECT noise, years_ahead, round(100 * held::numeric, 1) AS held, round(width::numeric, 3) AS width,
    round(error::numeric, 3) AS error, round(no_change_error::numeric, 3) AS no_change_error
FROM unnest('{counted, judged, lasting}'::text[]) noise, hindcast_bands(3000, 3, 3, noise);
