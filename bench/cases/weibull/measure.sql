SET max_parallel_workers_per_gather = 0;
SET jit = off;
SET client_min_messages = warning;
SELECT setseed(0) \g /dev/null

CREATE TABLE inspections AS
WITH asset AS MATERIALIZED (
    SELECT id, x, 1 + 15 * random() AS first_age,
        (-ln(1 - random()) / exp(-3.5 + 0.5 * x)) ^ (1 / 1.6) AS a,
        (-ln(1 - random()) / 0.3) ^ (1 / 0.7) AS b,
        (-ln(1 - random()) / 0.01) ^ (1 / 2.0) AS c
    FROM (SELECT id, random() AS x FROM generate_series(1, 100000) id) drawn),
visit AS MATERIALIZED (
    SELECT *, first_age + 3 * i + random() AS age FROM asset, generate_series(0, 4) i)
SELECT id, x, age, 1 + (age > a)::int + (age > a + b)::int + (age > a + b + c)::int AS state
FROM visit;
CREATE TABLE tenth AS SELECT * FROM inspections WHERE id <= 10000;
VACUUM (FREEZE, ANALYZE) inspections, tenth;

CREATE FUNCTION fit(source text, options text) RETURNS text LANGUAGE sql
    RETURN format('SELECT hazard_fit_history(id, age, state, ARRAY[x], %L) AS model FROM %I',
        options, source);

SELECT name AS "case", p.*
FROM (VALUES
    ('Weibull beside Markov', fit('inspections', '{"family": "weibull"}'), fit('inspections', '{}'), 100),
    ('ten times the assets', fit('inspections', '{"family": "weibull"}'),
        fit('tenth', '{"family": "weibull"}'), 11),
    ('quadrature beside Faure', fit('tenth', '{"family": "weibull"}'),
        fit('tenth', '{"family": "weibull", "integration": "faure"}'), 1)) v(name, query, yardstick, target),
    paired(query, yardstick, target, 3) p;
