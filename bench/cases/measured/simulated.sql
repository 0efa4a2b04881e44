SET client_min_messages = error;
SET jit = off;
SELECT setseed(0) \g /dev/null

\echo The years from 1.5 to 2.7, which are 15, in 100 fits of each kind, with 90% bounds
SELECT kind, round(avg(stay_years)::numeric, 2) AS mean, round(stddev(stay_years)::numeric, 2) AS sd,
    count(*) FILTER (WHERE bounds = 'fit' AND 15 BETWEEN stay_lower AND stay_upper) AS held_by_fit,
    count(*) FILTER (WHERE bounds = 'outcome' AND 15 BETWEEN stay_lower AND stay_upper) AS held_by_outcome,
    count(*) FILTER (WHERE bounds = 'fit' AND status = 'converged') AS converged
FROM (VALUES ('all states seen', 3.4, 0.08, 0.01, 0.5), ('three times the noise', 3.4, 0.24, 0.01, 0.5), ('none far beyond 1.5', 1.2, 0.08, 0, 0))
        v(kind, highest, noise, gross, repairs), generate_series(1, 100) trial,
    LATERAL (SELECT hazard_fit_history(section, year, iri, ARRAY[heavy], '{"measured": {"thresholds": [1.5, 2.7], "worse": "higher"}}') AS model
        FROM draw_sections(300 + 0 * trial, 5, highest, noise, gross, repairs)) fit, hazard_summary(model),
    unnest('{fit, outcome}'::text[]) bounds, hazard_life(model, ARRAY[0], 0.9, jsonb_build_object('bounds', bounds))
WHERE rank = 2 GROUP BY kind ORDER BY kind;
