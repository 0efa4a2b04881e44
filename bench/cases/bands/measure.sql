-- Writes a subset, with its bands and the time per bridge, to the current folder.
SET max_parallel_workers_per_gather = 0;
SET jit = off;
SELECT setseed(0) \g /dev/null

CREATE TABLE bridges AS SELECT * FROM draw_bridges(100000, 1, 'normal', 'counted', 100);
CREATE TABLE tenth AS SELECT * FROM bridges WHERE bridge <= 10000;
VACUUM (FREEZE, ANALYZE) bridges, tenth;

CREATE TABLE times AS
SELECT size,
    elapsed_ms(format('CREATE TABLE %s_fit AS SELECT hazard_fit_shares(bridge, age, shares) AS model FROM %1$s',
        source)) AS fit_ms,
    elapsed_ms(format('SELECT count(*) FROM %s_fit, %1$s, hazard_health_band(model, 50, age, shares)',
        source)) AS bands_ms
FROM (VALUES ('tenth', 10000), ('bridges', 100000)) v(source, size);

SELECT size AS bridges, round(fit_ms) AS fit_ms, round(bands_ms) AS bands_ms,
    round(((fit_ms + bands_ms) / min(fit_ms + bands_ms) OVER ())::numeric, 1) AS growth
FROM times;

CREATE VIEW subset AS
SELECT json_build_object(
    'seconds', (SELECT (fit_ms + bands_ms) / size / 1000 FROM times WHERE size = 100000),
    'spread', (SELECT model::jsonb -> 'spread' FROM bridges_fit),
    'bridges', json_agg(json_build_object('age', age, 'shares', shares,
        'rates', hazard_share_rates(shares, age),
        'band', (SELECT json_agg(ARRAY[lower, median, upper] ORDER BY year)
            FROM bridges_fit, hazard_health_band(model, 50, age, shares)))))::jsonb
FROM bridges WHERE bridge <= 200;
\copy (TABLE subset) TO 'subset.json'
