-- Worked examples of policies and budgets.
CREATE TABLE treatments (name text, "from" integer, "to" integer, cost numeric);
INSERT INTO treatments VALUES ('seal', 2, 1, 25), ('patch', 3, 2, 90), ('replace', 4, 1, 900);

CREATE TABLE given AS
SELECT hazard_define('{"rates": [0.12, 0.1, 0.08]}') AS model,
       jsonb_build_object('discount_rate', 0.04, 'penalties', '{"4": 120}'::jsonb,
                          'actions', jsonb_agg(t)) AS plan
FROM treatments t;

CREATE TABLE bridges AS
SELECT n AS id, 1 + n % 7 / 2 AS grade, n % 3 AS since, 100 + 20 * (n % 11) AS area
FROM generate_series(1, 200) n;

SELECT state, action, round(expected_cost) AS expected_cost, round(benefit::numeric, 1) AS benefit,
       round(yearly_cost::numeric, 2) AS yearly_cost
FROM given, hazard_policy(model, plan);

CREATE TABLE stock AS
SELECT hazard_inventory(model, grade, since, area) AS inventory FROM given, bridges;

SELECT strategy, round(health_index::numeric, 2) AS health, round(backlog::numeric, -4) AS backlog,
       round(life_cycle_cost::numeric, -5) AS life_cycle_cost
FROM given, stock, unnest(ARRAY['optimised', 'worst_first', 'do_nothing']) strategy,
     hazard_budget(inventory, plan, 400000, 20, strategy)
WHERE year = 20;

SELECT action, round(w.quantity) AS area, round(w.spending) AS spending
FROM given, stock, hazard_budget(inventory, plan, 400000, 20, policy => '{"2": "seal", "3": "patch"}'),
     unnest(work) w
WHERE year = 3;

SELECT strategy, reachable, round(budget::numeric, -4) AS budget
FROM given, stock, unnest(ARRAY['optimised', 'worst_first', 'do_nothing']) strategy,
     hazard_least_budget(inventory, plan, '{"states": 4, "at_most": 0.1, "from_year": 10}', 30, strategy);

SELECT funded, action, count(*) AS bridges, sum(cost) AS cost
FROM unnest((SELECT hazard_work_list(model, plan, 400000, id, grade, area) FROM given, bridges))
GROUP BY funded, action ORDER BY min(priority);
