\ir ../../lib/panels.sql
\set measured '{"measured": {"thresholds": [2.05, 2.55, 3.05, 3.55, 3.95], "worse": "lower"}}'

\echo Each score over that of counting
SELECT s.cutoff, state, status, round((log_loss / counting_log_loss)::numeric, 3) AS log_loss, round((rps / counting_rps)::numeric, 3) AS rps,
    round(shares_off::numeric, 1) AS shares_off, round(coverage::numeric, 2) AS coverage
FROM splits s, jsonb_set(options, '{horizon}', to_jsonb(horizon)) given, LATERAL (
    SELECT 'measured', hazard_hindcast(asset, year, measured, s.cutoff, r, given || :'measured') FROM minnesota r
    UNION ALL SELECT 'graded', hazard_hindcast(asset, year, grade, s.cutoff, r, given) FROM minnesota r) v(state, trials), unnest(trials) h
WHERE panel = 'minnesota' ORDER BY 1, 2;

\echo All of Minnesota, beside the combined model of its grades
SELECT p.* FROM panels, LATERAL (SELECT 'SELECT hazard_fit_history(asset, year, %I, r, %L) FROM minnesota r') q(query),
    paired(format(query, 'measured', options || :'measured'), format(query, 'grade', options), 4, 3) p WHERE panel = 'minnesota';
