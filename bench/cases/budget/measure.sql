SET max_parallel_workers_per_gather = 0;
SET jit = off;
SET client_min_messages = warning;
SELECT setseed(0) \g /dev/null

CREATE TABLE assets AS
SELECT id, random() AS x1, random() AS x2, 1 + floor(7 * random() ^ 2)::integer AS state, 2 * random() AS since,
    50 + 2000 * random() ^ 3 AS area
FROM generate_series(1, 620000) id;
CREATE TABLE tenth AS SELECT * FROM assets WHERE id <= 62000;
VACUUM (FREEZE, ANALYZE) assets, tenth;

CREATE TABLE given AS
SELECT hazard_fit(state, least(7, state + (random() < 0.25 - 0.025 * state + 0.2 * x1 + 0.03 * state * x2)::integer), 2,
        ARRAY[x1, x2]) AS model,
    '{"discount_rate": 0.04, "penalties": {"5": 10, "6": 60, "7": 300}, "actions": [
        {"name": "seal", "from": [2, 3], "to": {"1": 0.5, "2": 0.5}, "cost": 25},
        {"name": "patch", "from": 4, "to": 3, "cost": 60}, {"name": "patch", "from": 5, "to": 4, "cost": 90},
        {"name": "overlay", "from": [4, 5, 6], "to": {"2": 0.7, "3": 0.3}, "cost": 250},
        {"name": "replace", "from": [6, 7], "to": 1, "cost": 1200}]}'::jsonb AS plan
FROM tenth;

CREATE TABLE queries (name text, query text, target float8);
INSERT INTO queries VALUES
    ('forecast', 'SELECT hazard_network_forecast(model, state, since, area, 50, ARRAY[x1, x2]) FROM given, %I', 20),
    ('forecast with intervals', $$SELECT hazard_network_forecast(model, state, since, area, 50, ARRAY[x1, x2],
        '{"level": 0.95}') FROM given, %I$$, 20),
    ('optimised budget', 'SELECT count(*) FROM given, (SELECT hazard_inventory(model, state, since, area, ARRAY[x1, x2]),
        sum(area) FROM given, %I) s(inventory, area), hazard_budget(inventory, plan, 8 * area, 50, level => 0.95)', 200),
    ('least budget', $$SELECT count(*) FROM given, (SELECT hazard_inventory(model, state, since, area, ARRAY[x1, x2])
        FROM given, %I) s(inventory), hazard_least_budget(inventory, plan,
        '{"states": [6, 7], "at_most": 0.1, "from_year": 10}', 50, level => 0.9)$$, NULL),
    ('five-year programme', 'SELECT cardinality(hazard_programme(model, plan, 2e9, id, state, since, area, ARRAY[x1, x2])) FROM given, %I', 100),
    ('work list', 'SELECT cardinality(hazard_work_list(model, plan, 1e9, id, state, area, ARRAY[x1, x2])) FROM given, %I', NULL);

SELECT name AS "case", p.*, round((p.ms / median_ms(format(query, 'tenth'), 1))::numeric, 1) AS "times a tenth"
FROM queries, paired(format(query, 'assets'),
    'SELECT sum(state), sum(since), sum(area), count(ARRAY[x1, x2]) FROM assets', target, 3) p;

-- The smallest cap under which a query runs is its peak memory.
CREATE FUNCTION peak_megabytes(query text) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    low integer := 0;
    high integer := 1024;
BEGIN
    WHILE high - low > greatest(1, high / 20) LOOP
        PERFORM set_config('markovhaz.max_fit_memory', (low + high) / 2 || 'MB', true);
        BEGIN
            EXECUTE query;
            high := (low + high) / 2;
        EXCEPTION WHEN configuration_limit_exceeded THEN
            low := (low + high) / 2;
        END;
    END LOOP;
    RETURN high;
END $$;
SELECT name AS "case", peak_megabytes(format(query, 'tenth')) AS "MB for a tenth", peak_megabytes(format(query, 'assets')) AS "MB"
FROM queries WHERE name IN ('forecast with intervals', 'optimised budget', 'five-year programme');
