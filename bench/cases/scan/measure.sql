\ir ../../lib/decks.sql
CREATE TABLE pairs AS SELECT *, (row_number() OVER () % 1000)::integer AS district
FROM deck_pairs(1000000);
CREATE TABLE repeated AS
SELECT from_state, to_state, round(years) AS years, round(x1 * 10) / 10 AS x1,
    round(x2 * 50) / 50 AS x2
FROM pairs;
VACUUM (FREEZE, ANALYZE) pairs, repeated;

CREATE TABLE results AS SELECT 'distinct pairs, one thread' AS "case", *
FROM paired(format('SELECT %s FROM pairs', :'fit'), format('SELECT %s FROM pairs', :'floor'), 2);

INSERT INTO results SELECT 'the same, beside plain sums', *
FROM paired(format('SELECT %s FROM pairs', :'fit'), 'SELECT sum(from_state), sum(to_state), sum(years), sum(x1), sum(x2) FROM pairs', NULL);

INSERT INTO results SELECT 'few distinct pairs', *
FROM paired(format('SELECT %s FROM repeated', :'fit'),
    format('SELECT %s FROM repeated', :'floor'), 2);

INSERT INTO results SELECT '1,000 groups', *
FROM paired(format('SELECT %s FROM pairs GROUP BY district', :'fit'),
    format('SELECT %s FROM pairs GROUP BY district', :'floor'), 3);

SET max_parallel_workers_per_gather = 1;
SET markovhaz.threads = 2;
INSERT INTO results SELECT 'distinct pairs, two cores', *
FROM paired(format('SELECT %s FROM pairs', :'fit'), format('SELECT %s FROM pairs', :'floor'), 1.6);

TABLE results;
