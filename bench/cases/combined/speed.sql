SET client_min_messages = error;
SELECT setseed(0) \g /dev/null
CREATE TABLE bridges AS
SELECT asset, year, grade, repaired, built, x FROM draw_records(620000, 0.1, 1, 0.5, 0.4, visits => 15);
CREATE TABLE tenth AS SELECT * FROM bridges WHERE asset <= 62000;
VACUUM (FREEZE, ANALYZE) bridges, tenth;

\echo 15 inspections of each bridge, beside the plain fit, within the default memory cap
\set plain '{"states": [1, 2, 3, 4, 5], "covariates": ["x"], "repaired": "repaired"}'
-- The rows have neither stays nor drift, and a search for parts that are not there is the slowest.
SELECT bridges, parts, p.*
FROM (VALUES (62000, 'tenth', 'chosen', '{}'::jsonb), (620000, 'bridges', 'chosen', '{}'),
    (62000, 'tenth', 'all four', '{"parts": ["repairs", "errors", "stays", "drift"]}')) t(bridges, name, parts, choice),
    format('SELECT hazard_fit_history(asset, year, grade, r, %%L) FROM %I r', name) query,
    elapsed_ms(format(query, :'plain')) plain_ms,
    elapsed_ms(format(query, :'plain'::jsonb || '{"family": "combined"}' || choice)) ms,
    LATERAL (SELECT round(ms) AS ms, round(plain_ms) AS plain_ms, round((ms / plain_ms)::numeric, 1) AS ratio) p;
