SET client_min_messages = error;
SELECT setseed(0) \g /dev/null

\echo The life without repairs, which is 30 years, in 100 fits to 1,000 assets with 10 inspections each
WITH fits AS MATERIALIZED (
    SELECT records, (SELECT hazard_fit_history(asset, year, grade, r, options) FROM draw_records(1000 + 0 * n, errors, repairs, 0.5) r) AS model
    FROM (VALUES ('errors and repairs', 0.1, 1), ('clean', 0, 0)) v(records, errors, repairs), generate_series(1, 100) n,
        CAST('{"family": "combined", "states": [1, 2, 3, 4, 5], "covariates": [], "repaired": "repaired"}' AS jsonb) options)
SELECT records, round(avg(remaining_years)::numeric, 2) AS mean, round((stddev(remaining_years) / 10)::numeric, 2) AS "its error",
    count(*) FILTER (WHERE 30 BETWEEN remaining_lower AND remaining_upper) AS "95% interval holds it",
    count(*) FILTER (WHERE status = 'converged') AS converged,
    count(*) FILTER (WHERE parts = CASE records WHEN 'clean' THEN '{}' ELSE '{repairs, errors}' END::text[]) AS "right parts"
FROM fits, hazard_summary(model), hazard_life(model, level => 0.95, options => '{"bounds": "fit"}') WHERE rank = 1 GROUP BY records;
