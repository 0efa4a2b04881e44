\ir ../../lib/panels.sql

CREATE TABLE ratios AS
SELECT panel, s.cutoff, status, h.n_scored = s.n_scored AS same_rows, rps / counting_rps AS rps, log_loss / counting_log_loss AS log_loss
FROM splits s, hindcast(panel, cutoff, options || jsonb_build_object('horizon', horizon)) h;

\echo Each score over that of counting.  The target is 0.98 for the means, and 1.05 for each.
SELECT panel, cutoff, status, same_rows, round(rps::numeric, 3) AS rps, round(log_loss::numeric, 3) AS log_loss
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
