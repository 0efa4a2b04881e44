SET max_parallel_workers_per_gather = 0;
SET jit = off;
SET client_min_messages = error;
SELECT setseed(0) \g /dev/null

CREATE TABLE assets AS
SELECT id, x1, x2, state, since, area, id % 500 AS district, round(8 * state + 30 * random()) AS age
FROM (SELECT id, random() AS x1, random() AS x2, 1 + floor(7 * random() ^ 2)::integer AS state, 2 * random() AS since,
    50 + 2000 * random() ^ 3 AS area FROM generate_series(1, 620000) id) a;
VACUUM (FREEZE, ANALYZE) assets;
CREATE TABLE surveyed AS
SELECT *, least(7, state + (random() < (0.25 - 0.025 * state + 0.2 * x1 + 0.03 * state * x2) * (0.3 + district % 8 / 5.0))::integer) AS later
FROM assets WHERE id <= 20000;

CREATE TABLE families (family, model, options) AS
SELECT 'markov', hazard_fit(state, later, 2, s, '{"covariates": ["x1", "x2"]}'), NULL::jsonb FROM surveyed s
UNION ALL
SELECT 'mixed', hazard_fit_mixed(district, state, later, 2, s, '{"covariates": ["x1", "x2"]}'), '{"group": "district"}' FROM surveyed s
UNION ALL
SELECT 'weibull', hazard_define(jsonb_build_object('shapes', 2, 'covariates', '{x1, x2}'::text[], 'coefficients',
    jsonb_agg(ARRAY[-4 - 0.2 * state, 1, 0.2 * state]))), '{"age": "age"}' FROM generate_series(1, 6) state
UNION ALL
SELECT 'ageing', hazard_fit(state, later, 2, s, '{"covariates": ["x1", "x2", "age"], "age": "age"}'), NULL FROM surveyed s;

CREATE TABLE plans AS
SELECT '{"discount_rate": 0.04, "penalties": {"5": 10, "6": 60, "7": 300}, "actions": [
    {"name": "seal", "from": [2, 3], "to": {"1": 0.5, "2": 0.5}, "cost": 25},
    {"name": "patch", "from": 4, "to": 3, "cost": 60}, {"name": "patch", "from": 5, "to": 4, "cost": 90},
    {"name": "overlay", "from": [4, 5, 6], "to": {"2": 0.7, "3": 0.3}, "cost": 250},
    {"name": "replace", "from": [6, 7], "to": 1, "cost": 1200, "renews": true}]}'::jsonb AS plan;

CREATE TABLE budgets (name, call) AS VALUES
    ('worst first', $$hazard_budget(inventory, plan, 8 * area, 50, 'worst_first')$$),
    ('optimised', 'hazard_budget(inventory, plan, 8 * area, 50)');
CREATE FUNCTION budget_query(family text, call text) RETURNS text LANGUAGE sql
RETURN format('SELECT count(*) FROM plans, (SELECT hazard_inventory(model, state, since, area, a, options), sum(area)
    FROM families, assets a WHERE family = %L) s(inventory, area), %s', family, call);

\echo The inventory and budget of 620,000 assets over 50 years, beside those of a Markov model
SELECT family, name AS budget, p.*
FROM families, budgets, paired(budget_query(family, call), budget_query('markov', call),
    CASE WHEN family <> 'ageing' THEN 10 END, 1) p
WHERE family <> 'markov';
