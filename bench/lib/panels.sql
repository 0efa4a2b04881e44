-- Three real panels, the options of their combined fits, and their nine splits.  The variable dates says
-- whether the fits get the dates of construction and repair.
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
VACUUM ANALYZE;

CREATE TABLE panels (panel, options) AS
SELECT panel, (columns - CASE WHEN :dates THEN '{}' ELSE '{built, repaired}' END::text[])
    || jsonb_build_object('family', 'combined', 'states', ARRAY(SELECT generate_series(1, n_states)))
FROM (VALUES ('massachusetts', 6, '{"covariates": ["log2_area", "on_nhs"], "built": "built", "repaired": "repaired"}'::jsonb),
    ('minnesota', 6, '{"covariates": ["log2_traffic", "concrete", "overlaid_concrete"]}'),
    ('syracuse', 8, '{"covariates": ["local", "collector", "pavement_6", "pavement_other"], "repaired": "repaired"}'))
    v(panel, n_states, columns);

CREATE VIEW splits AS SELECT panel, cutoff, horizon, options, n_scored FROM panels JOIN reference USING (panel) WHERE method = 'counting';

CREATE FUNCTION hindcast(panel text, cutoff integer, options jsonb) RETURNS hazard_hindcast_row LANGUAGE plpgsql AS $$
DECLARE
    result hazard_hindcast_row[];
BEGIN
    EXECUTE format('SELECT hazard_hindcast(asset, year, grade, $1, r, $2) FROM %I r', panel) INTO result USING cutoff, options;
    RETURN result[1];
END $$;
