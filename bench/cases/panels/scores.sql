-- Each split fits the rows up to its cutoff.  Then every later grade within the horizon is predicted
-- from those rows alone, for each asset that was seen in the four years before.
SET client_min_messages = error;
SET jit = off;

CREATE TABLE massachusetts (asset text, year float8, grade integer, built float8, repaired float8, quantity float8,
    log2_area float8, on_nhs integer);
CREATE TABLE minnesota (asset text, year float8, grade integer, quantity float8, measured float8, log2_traffic float8,
    concrete integer, overlaid_concrete integer);
CREATE TABLE syracuse (asset text, year float8, grade integer, repaired float8, quantity float8, local integer,
    collector integer, pavement_6 integer, pavement_other integer);
CREATE TABLE reference (panel text, cutoff integer, horizon integer, n_scored integer, method text, log_loss float8,
    rps float8, shares_off float8);
\copy massachusetts FROM '../shared/data/panels/massachusetts.csv' (FORMAT csv, HEADER)
\copy minnesota FROM '../shared/data/panels/minnesota.csv' (FORMAT csv, HEADER)
\copy syracuse FROM '../shared/data/panels/syracuse.csv' (FORMAT csv, HEADER)
\copy reference FROM '../shared/reference/forecast_scores.csv' (FORMAT csv, HEADER)
CREATE INDEX ON massachusetts (asset);
CREATE INDEX ON minnesota (asset);
CREATE INDEX ON syracuse (asset);
VACUUM ANALYZE;

CREATE TABLE panels (panel, options) AS
SELECT panel, (columns - CASE WHEN :dates THEN '{}' ELSE '{built, repaired}' END::text[])
    || jsonb_build_object('family', 'combined', 'states', ARRAY(SELECT generate_series(1, n_states)))
FROM (VALUES ('massachusetts', 6, '{"covariates": ["log2_area", "on_nhs"], "built": "built", "repaired": "repaired"}'::jsonb),
    ('minnesota', 6, '{"covariates": ["log2_traffic", "concrete", "overlaid_concrete"]}'),
    ('syracuse', 8, '{"covariates": ["local", "collector", "pavement_6", "pavement_other"], "repaired": "repaired"}'))
    v(panel, n_states, columns);

CREATE FUNCTION score(panel text, options jsonb, cutoff integer, horizon integer,
    OUT status text, OUT parts text[], OUT n_scored bigint, OUT rps float8, OUT log_loss float8) LANGUAGE plpgsql AS $$
DECLARE
    model hazard_model;
BEGIN
    EXECUTE format('SELECT hazard_fit_history(asset, year, grade, r, $1) FROM %I r WHERE year <= $2', panel)
        INTO model USING options, cutoff;
    SELECT s.status, s.parts INTO status, parts FROM hazard_summary(model) s;
    EXECUTE format($query$
        WITH predictions AS MATERIALIZED (
            SELECT grade, (SELECT hazard_predict($1, e.year, e.grade, later.year, e) FROM %1$I e
                WHERE e.asset = later.asset AND e.year <= $2) AS p
            FROM %1$I later
            WHERE year > $2 AND year <= $2 + $3 AND asset IN (SELECT asset FROM %1$I WHERE year > $2 - 4 AND year <= $2))
        SELECT count(*), avg((SELECT sum((below - (k >= grade)::integer) ^ 2)
                FROM (SELECT k, sum(share) OVER (ORDER BY k) AS below FROM unnest(p) WITH ORDINALITY u(share, k)) c)),
            avg(-ln(greatest(p[grade], 1e-6)))
        FROM predictions $query$, panel) INTO n_scored, rps, log_loss USING model, cutoff, horizon;
END $$;

CREATE TABLE ratios AS
SELECT panel, cutoff, status, parts, s.n_scored = r.n_scored AS same_rows, s.rps / r.rps AS rps, s.log_loss / r.log_loss AS log_loss
FROM panels JOIN reference r USING (panel), score(panel, options, cutoff, horizon) s WHERE method = 'counting';

\echo Each score over that of counting.  The target is 0.98 for the means, and 1.05 for each.
SELECT panel, cutoff, status, parts, same_rows, round(rps::numeric, 3) AS rps, round(log_loss::numeric, 3) AS log_loss
FROM ratios ORDER BY panel, cutoff;
SELECT round(exp(avg(ln(rps)))::numeric, 3) AS "mean rps", round(exp(avg(ln(log_loss)))::numeric, 3) AS "mean log_loss" FROM ratios;

\echo All of Minnesota, beside the plain fit
SELECT p.* FROM panels, format('SELECT hazard_fit_history(asset, year, grade, r, %%L) FROM %I r', panel) query,
    paired(format(query, options), format(query, options - 'family'), 150, 3) p WHERE panel = 'minnesota';

\echo The other fits that take improvements, on Syracuse up to 2009
SELECT name AS fit, round(median_ms(format('SELECT hazard_fit_history(asset, year, grade, NULL, %L) FROM syracuse WHERE year <= 2009',
    jsonb_build_object('states', options -> 'states') || own), 3)) AS ms
FROM panels, (VALUES ('hidden', '{"family": "hidden"}'), ('a transition for every improvement', jsonb_build_object('transitions',
    ARRAY(SELECT ARRAY[i, j] FROM generate_series(1, 8) i, generate_series(1, 8) j WHERE j = i + 1 OR j < i)))) v(name, own)
WHERE panel = 'syracuse';
