-- The examples of README.md and docs/tutorial.md.
\pset footer off
CREATE SCHEMA manual_tutorial;
SET search_path = manual_tutorial, public;

\getenv top PG_ABS_SRCDIR
\set ECHO none
\i :top/examples/demo/network.sql
\set ECHO all

-- README.md

WITH pairs (from_grade, to_grade, years) AS (
    VALUES (1, 1, 2.0), (1, 1, 3.5), (1, 2, 4.0), (1, 3, 9.0), (2, 2, 2.5), (2, 2, 5.0), (2, 3, 6.0)
), fit AS (
    SELECT hazard_fit(from_grade, to_grade, years) AS model FROM pairs
)
SELECT state, round(remaining_years::numeric, 1) AS years_left FROM fit, hazard_life(model);

-- docs/tutorial.md

SELECT id, district, surface, traffic, length_km FROM sections ORDER BY id LIMIT 3;

SELECT to_char(inspected, 'YYYY-MM-DD') AS day, grade
FROM inspections WHERE section_id = 1 ORDER BY inspected;

CREATE VIEW road_pairs AS
SELECT i.from_grade, i.to_grade, i.years, s.district, s.surface, s.traffic
FROM (SELECT section_id, lag(grade) OVER w AS from_grade, grade AS to_grade,
             (inspected - lag(inspected) OVER w) / 365.25 AS years
      FROM inspections
      WINDOW w AS (PARTITION BY section_id ORDER BY inspected)) i
JOIN sections s ON s.id = i.section_id
WHERE i.from_grade IS NOT NULL;

CREATE MATERIALIZED VIEW pavement AS
SELECT hazard_fit(from_grade, to_grade, years, p,
                  '{"states": [1, 2, 3, 4, 5], "covariates": ["traffic", "surface"]}') AS model
FROM road_pairs p;

SELECT status, message, n_rows, n_used FROM pavement, hazard_summary(model);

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
           hazard_fit(from_grade, to_grade, years, NULL, '{"states": [1, 2, 3, 4, 5]}') AS model
    FROM road_pairs WHERE from_grade < 5
    GROUP BY district
)
SELECT district, status, round(remaining_years::numeric, 1) AS life
FROM fits, hazard_summary(model), hazard_life(model)
WHERE rank = 1 ORDER BY district;

WITH choices (covariates) AS (
    VALUES ('{traffic}'::text[]), ('{traffic,surface}'), ('{traffic,surface,district}')
), fits AS (
    SELECT covariates, hazard_fit(from_grade, to_grade, years, p,
               jsonb_build_object('states', '{1,2,3,4,5}'::int[], 'covariates', covariates)) AS model
    FROM road_pairs p, choices WHERE from_grade < 5
    GROUP BY covariates
)
SELECT covariates, n_parameters, round(aic::numeric) AS aic
FROM fits, hazard_summary(model) ORDER BY aic;

SET client_min_messages = warning;
DROP SCHEMA manual_tutorial CASCADE;
