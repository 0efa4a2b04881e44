-- Plans repairs for the network that report.sql fitted.  Run it with psql.
\pset footer off

-- Illustrative costs for a kilometre: of each treatment, and to users of a year on a bad road.
CREATE TABLE treatments (name text, "from" integer, "to" integer, cost numeric,
                         PRIMARY KEY (name, "from"));
INSERT INTO treatments VALUES
    ('seal', 2, 1, 30000), ('overlay', 3, 1, 110000), ('overlay', 4, 2, 180000),
    ('rebuild', 5, 1, 600000);

CREATE TABLE penalties (grade integer PRIMARY KEY, cost numeric);
INSERT INTO penalties VALUES (4, 15000), (5, 60000);

CREATE MATERIALIZED VIEW road_plan AS
SELECT jsonb_build_object('discount_rate', 0.04,
           'actions', (SELECT jsonb_agg(t ORDER BY "from", name) FROM treatments t),
           'penalties', (SELECT jsonb_object_agg(grade, cost) FROM penalties)) AS plan;

CREATE MATERIALIZED VIEW road_inventory AS
SELECT hazard_inventory(model, grade, since, length_km, s, '{"cohorts": 32}') AS inventory
FROM road_model, latest_grades s;

\set budget 60e6
\set target '{"states": 5, "at_most": 0.1, "from_year": 10}'

\echo 'Costs from here on are illustrative, and in millions.'
\echo 'Strategies after 20 years at 60 a year: hazard_budget()'
SELECT strategy, round(100 * (condition[5]).share::numeric, 1) AS per_cent_failed,
       round(backlog / 1e6) AS backlog, round(life_cycle_cost / 1e6) AS life_cycle_cost
FROM road_plan, road_inventory, unnest(ARRAY['optimised', 'worst_first', 'do_nothing']) strategy,
     hazard_budget(inventory, plan, :budget, 20, strategy)
WHERE year = 20;

\echo 'What the optimised strategy spends'
SELECT year, action, round(sum(w.spending)::numeric / 1e6, 1)
FROM road_plan, road_inventory, hazard_budget(inventory, plan, :budget, 20), unnest(work) w
WHERE year IN (1, 5, 10, 20)
GROUP BY year, action ORDER BY year, min(rank) \crosstabview

\echo 'The yearly budget for at most 10% failed from year 10: hazard_least_budget()'
SELECT strategy, round(budget::numeric / 1e6, 1) AS budget,
       round(confident_budget::numeric / 1e6, 1) AS with_95_per_cent_confidence
FROM road_plan, road_inventory, unnest(ARRAY['optimised', 'worst_first']) strategy,
     hazard_least_budget(inventory, plan, :'target', 20, strategy, level => 0.95);

\echo 'Per cent failed after 20 years, by yearly budget, with 95% bounds: hazard_budget_curve()'
SELECT budget / 1e6 AS budget, round(100 * share::numeric, 1) AS failed,
       round(100 * c.lower::numeric, 1) AS lower, round(100 * c.upper::numeric, 1) AS upper
FROM road_plan, road_inventory,
     hazard_budget_curve(inventory, plan, '{20e6, 40e6, 60e6, 80e6}', 20, level => 0.95),
     unnest(condition) c
WHERE state = '5' ORDER BY 1;

\echo 'Next year, by whole sections: hazard_work_list()'
SELECT funded, action, count(*) AS sections, round(sum(cost)::numeric / 1e6, 1) AS cost
FROM unnest((SELECT hazard_work_list(model, plan, :budget, id, grade, length_km, s)
             FROM road_model, road_plan, latest_grades s))
GROUP BY funded, action ORDER BY min(priority);
