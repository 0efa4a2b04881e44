\ir ../../lib/decks.sql
CREATE UNLOGGED TABLE small AS SELECT * FROM deck_pairs(1000000);

-- Ten copies, each shifted a little so that no two rows are equal.
CREATE UNLOGGED TABLE large AS
SELECT from_state, to_state, years + copy * 1e-6::float8 AS years, x1, x2
FROM generate_series(1, 10) copy, small;
VACUUM (FREEZE, ANALYZE) small, large;

SELECT 'ten million beside one million' AS "case", *
FROM paired(format('SELECT %s FROM large', :'fit'), format('SELECT %s FROM small', :'fit'), 11, 7)
UNION ALL
SELECT 'the scan alone, likewise', *
FROM paired(format('SELECT %s FROM large', :'floor'), format('SELECT %s FROM small', :'floor'),
    NULL, 7);

-- The process's peak counts the shared buffers that it has touched, so a new one scans first.
\connect
SET max_parallel_workers_per_gather = 0;
CREATE VIEW peak AS
SELECT 1024 * substring(pg_read_file('/proc/self/status') FROM 'VmHWM:\s*(\d+)')::bigint AS bytes;
SELECT :floor FROM large \g /dev/null
SELECT bytes AS before FROM peak \gset
SELECT :fit FROM large \g /dev/null
SELECT round((bytes - :before) / 1e7, 1) AS "peak bytes per pair", 48 AS at_most FROM peak;
