SET client_min_messages = error;
SET jit = off;
SELECT setseed(0) \g /dev/null

\echo Each hazard over the true one, and how often its 95% interval holds that, in 200 fits of 200 elements seen four times
SELECT kind, from_rank, round(avg(rate / truth)::numeric, 3) AS ratio, round(100 * avg((truth BETWEEN lower AND upper)::integer), 1) AS held
FROM (VALUES ('as assumed', 0, 0), ('misjudged by 10%', 0.1, 0), ('misjudged by 25%', 0.25, 0), ('own speeds', 0, 0.5)) v(kind, scatter, spread),
    generate_series(1, 200) trial,
    LATERAL (SELECT hazard_fit_history(element, inspected, quantities, ARRAY[coast]) AS model FROM draw_elements(200 + 0 * trial, 4, 40, scatter, spread)) fit,
    hazard_rates(model, ARRAY[0], 0.95), LATERAL (SELECT ('{0.04, 0.08, 0.15}'::float8[])[from_rank]) t(truth)
GROUP BY 1, 2 ORDER BY 1, 2;

-- A million rows, as twenty copies that differ in their dates and covariates.
CREATE FUNCTION copies(patches integer) RETURNS TABLE (element integer, inspected date, quantities float8[], covariates float8[]) LANGUAGE sql AS $$
    SELECT element + 10000 * copy, inspected + (60 * random())::integer, quantities, ARRAY[coast, random()]
    FROM draw_elements(10000, 5, patches), generate_series(0, 19) copy
$$;
CREATE TABLE doubles AS SELECT * FROM copies(20);
CREATE TABLE numerics AS SELECT element, inspected, quantities::numeric[], covariates FROM doubles;
CREATE TABLE grades AS SELECT element, inspected, array_position(quantities, (SELECT max(q) FROM unnest(quantities) q)) AS grade, covariates FROM copies(1);
VACUUM ANALYZE;

\echo A million inspections with two covariates, beside the plain fit of as many grades
SELECT name, p.* FROM unnest('{doubles, numerics}'::text[]) name,
    paired(format('SELECT hazard_fit_history(element, inspected, quantities, covariates) FROM %I', name),
        'SELECT hazard_fit_history(element, inspected, grade, covariates) FROM grades', 5, 5) p;
