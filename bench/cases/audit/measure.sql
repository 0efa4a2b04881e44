SET client_min_messages = error;
SELECT setseed(0) \g /dev/null

SELECT CASE WHEN finding IS NULL THEN 'clean' ELSE 'with a slip' END AS tables, count(DISTINCT slip) AS kinds, count(*) AS audits,
    count(*) FILTER (WHERE NOT is_right) AS wrong, string_agg(DISTINCT slip, ', ') FILTER (WHERE NOT is_right) AS which
FROM try_slips(500) JOIN slips USING (slip) GROUP BY 1;

CREATE TABLE million AS
SELECT asset, 'BR-' || lpad(asset::text, 8, '0') AS name, make_date(year::integer, 1 + asset % 12, 1) AS day, grade
FROM draw_records(200000, 0.05, 1, visits => 5) ORDER BY random();
VACUUM (FREEZE, ANALYZE) million;

\echo A million shuffled rows of 200,000 assets, beside the plain fit
SELECT id, p.* FROM unnest('{asset, name}'::text[]) id, paired(
    format('SELECT hazard_audit(%I, day, grade) FROM million', id), format('SELECT hazard_fit_history(%I, day, grade) FROM million', id), 3, 7) p;
