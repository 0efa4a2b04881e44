-- Worked examples of the plain model, from inspections to a budget.
\pset footer off
CREATE SCHEMA manual_tutorial;
SET search_path = manual_tutorial, public;

\getenv top PG_ABS_SRCDIR
\set ECHO none
\i :top/examples/demo/network.sql
\set ECHO all


WITH inspections (bridge, year, grade) AS (
    VALUES ('A', 2010, 1), ('A', 2012, 1), ('A', 2016, 2), ('A', 2021, 2),
           ('B', 2011, 1), ('B', 2020, 3), ('C', 2012, 2), ('C', 2015, 2), ('C', 2021, 3)
), fit AS (
    SELECT hazard_fit_history(bridge, year, grade) AS model FROM inspections
)
SELECT state, round(remaining_years::numeric, 1) AS years_left FROM fit, hazard_life(model);


SELECT id, district, surface, traffic, length_km FROM sections ORDER BY id LIMIT 3;

SELECT to_char(inspected, 'YYYY-MM-DD') AS day, grade
FROM inspections WHERE section_id = 1 ORDER BY inspected;

CREATE MATERIALIZED VIEW pavement AS
SELECT hazard_fit_history(section_id, inspected, grade, h,
           '{"states": [1, 2, 3, 4, 5], "covariates": ["traffic", "surface"]}') AS model
FROM history h;

SELECT status, message, n_rows, n_pairs FROM pavement, hazard_summary(model);

SELECT term, round(exp(estimate)::numeric, 3) AS factor,
       round(exp(lower)::numeric, 3) AS lower, round(exp(upper)::numeric, 3) AS upper
FROM pavement, hazard_coef(model)
WHERE from_state = '1';

SELECT to_state, round(probability::numeric, 3) AS probability
FROM pavement, hazard_matrix(model, 5)
WHERE from_state = '2';

SELECT state, round(stay_years::numeric, 1) AS stay,
       round(remaining_years::numeric, 1) AS until_failure,
       round(remaining_lower::numeric, 1) AS lower, round(remaining_upper::numeric, 1) AS upper
FROM pavement, hazard_life(model, '{"traffic": 20, "surface": "asphalt"}', level => 0.95);

WITH latest AS (
    SELECT DISTINCT ON (section_id) section_id AS id, grade
    FROM inspections ORDER BY section_id, inspected DESC
)
SELECT f.year, round(sum(s.length_km * f.probability)::numeric) AS failed_km
FROM pavement, sections s JOIN latest USING (id), hazard_forecast(model, latest.grade, 30, s) f
WHERE f.state = '5' AND f.year % 10 = 0
GROUP BY f.year ORDER BY f.year;

WITH fits AS (
    SELECT district,
           hazard_fit_history(section_id, inspected, grade, NULL,
                              '{"states": [1, 2, 3, 4, 5]}') AS model
    FROM history
    GROUP BY district
)
SELECT district, status, round(remaining_years::numeric, 1) AS life
FROM fits, hazard_summary(model), hazard_life(model)
WHERE rank = 1 ORDER BY district;

WITH choices (covariates) AS (
    VALUES ('{traffic}'::text[]), ('{traffic,surface}'), ('{traffic,surface,district}')
), fits AS (
    SELECT covariates, hazard_fit_history(section_id, inspected, grade, h,
               jsonb_build_object('states', '{1,2,3,4,5}'::int[], 'covariates', covariates)) AS model
    FROM history h, choices
    GROUP BY covariates
)
SELECT covariates, n_parameters, round(aic::numeric) AS aic
FROM fits, hazard_summary(model) ORDER BY aic;

CREATE TABLE planning AS
WITH latest AS (
    SELECT DISTINCT ON (section_id) section_id AS id, grade,
           (date '2026-01-01' - inspected) / 365.25 AS since
    FROM inspections ORDER BY section_id, inspected DESC
)
SELECT hazard_inventory(model, grade, since, length_km, s) AS inventory,
       '{"discount_rate": 0.04, "penalties": {"5": 60000}, "actions": [
           {"name": "overlay", "from": [3, 4], "to": 2, "cost": 120000},
           {"name": "rebuild", "from": 5, "to": 1, "cost": 600000}]}'::jsonb AS plan
FROM pavement, sections s JOIN latest USING (id);

SELECT strategy, round(budget / 1e6) AS millions, round(confident_budget / 1e6) AS confident
FROM planning, unnest(ARRAY['optimised', 'worst_first']) strategy,
     hazard_least_budget(inventory, plan, '{"states": 5, "at_most": 0.1, "from_year": 10}', 20,
                         strategy, level => 0.95);

SET client_min_messages = warning;
DROP SCHEMA manual_tutorial CASCADE;
