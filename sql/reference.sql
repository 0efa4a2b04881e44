-- Worked examples of fits of pairs, their expansions and their traps.
\pset footer off
CREATE SCHEMA manual_reference;
SET search_path = manual_reference, public;


CREATE TABLE decks (earlier text, later text, years numeric, material text, traffic numeric, n int);
INSERT INTO decks VALUES
    ('I',  'I',   5, 'concrete',  2, 70), ('I',  'II',  5, 'concrete',  2, 25),
    ('I',  'I',   5, 'concrete', 12, 55), ('I',  'II',  5, 'concrete', 12, 35),
    ('I',  'I',   4, 'steel',     6, 50), ('I',  'II',  4, 'steel',     6, 40),
    ('II', 'II',  5, 'concrete',  2, 80), ('II', 'III', 5, 'concrete',  2, 10),
    ('II', 'II',  5, 'concrete', 12, 60), ('II', 'IV',  5, 'concrete', 12, 15),
    ('II', 'II',  4, 'steel',     6, 65), ('II', 'III', 4, 'steel',     6, 20);

CREATE TABLE deck_model AS
SELECT hazard_fit(earlier, later, years, d,
                  '{"states": ["I", "II", ["III", "IV"]],
                    "covariates": ["traffic", "material"],
                    "shared": ["material"],
                    "terms": {"II": ["material"]}}', n) AS model
FROM decks d;

SET markovhaz.max_fit_memory = '4GB';


SELECT status, n_used, weight_used, n_parameters, round(loglik::numeric, 2) AS loglik
FROM deck_model, hazard_summary(model);

SELECT from_state, term, round(estimate::numeric, 3) AS estimate,
       round(t_value::numeric, 1) AS t_value, status, shared
FROM deck_model, hazard_coef(model);

SELECT from_state, to_state, round(rate::numeric, 3) AS rate,
       round(lower::numeric, 3) AS lower, round(upper::numeric, 3) AS upper
FROM deck_model, hazard_rates(model, ROW(8, 'steel'), 0.9);

SELECT from_state, to_state, round(probability::numeric, 3)
FROM deck_model, hazard_matrix(model, interval '30 months')
ORDER BY from_rank, to_rank \crosstabview

SELECT state, round(stay_years::numeric, 1) AS stay, round(reached_years::numeric, 1) AS reached,
       round(remaining_years::numeric, 1) AS remaining
FROM deck_model, hazard_life(model);

SELECT year, state, round(probability::numeric, 3) AS probability
FROM deck_model, hazard_forecast(model, ARRAY[120, 60, 20], 10)
WHERE year IN (0, 10);

SELECT percentile_disc(ARRAY[0.1, 0.5, 0.9]) WITHIN GROUP (ORDER BY first_year) AS years
FROM (SELECT min(year) AS first_year
      FROM deck_model, hazard_simulate(model, 'I', 300, 1000, seed => 1)
      WHERE state = 'III' GROUP BY path) paths;


CREATE TABLE thin AS
SELECT hazard_fit(earlier, later, years, NULL, '{"states": [1, 2, 3, 4]}') AS model
FROM (VALUES (1, 1, 2), (1, 1, 3), (1, 2, 2), (2, 2, 4)) pairs (earlier, later, years);

SELECT status, string_to_table(message, '; ') AS message FROM thin, hazard_summary(model);

SELECT from_state, round(rate::numeric, 3) AS rate, round(upper::numeric, 3) AS upper
FROM thin, hazard_rates(model, level => 0.95);

WITH pairs (district, earlier, later, years) AS (
    VALUES ('A', 1, 1, 5), ('A', 1, 2, 5), ('A', 2, 2, 5), ('A', 2, 3, 5),
           ('B', 1, 1, 5), ('B', 1, 2, 5)
), fits AS (
    SELECT district, hazard_fit(earlier, later, years) AS model FROM pairs GROUP BY district
)
SELECT district, status, state AS last_state
FROM fits, hazard_summary(model), hazard_life(model)
WHERE remaining_years = 0 ORDER BY district;

WITH fit AS (
    SELECT hazard_fit(earlier, later, years, d, '{"states": ["I", "II", ["III", "IV"]],
               "covariates": ["traffic"], "terms": {"II": []}}', n) AS model
    FROM (TABLE decks UNION ALL VALUES ('II', 'II', 5, 'steel', 300, 1)) d
)
SELECT round(mean.rate::numeric) AS mean_hazard, round(usual.rate::numeric, 2) AS at_usual_traffic
FROM fit, hazard_rates(model) mean, hazard_rates(model, ARRAY[6]) usual
WHERE mean.from_rank = 1 AND usual.from_rank = 1;

PREPARE survival AS
SELECT round(probability::numeric, 3) AS probability
FROM hazard_matrix(hazard_define('{"rates": [0.1]}'), $1::float8)
WHERE from_rank = 1 AND to_rank = 1;

EXECUTE survival(10);

SELECT count(DISTINCT same.state) AS states_with_one_seed,
       count(DISTINCT own.state) AS states_with_own_seeds
FROM hazard_define('{"rates": [0.2, 0.1]}') model, generate_series(1, 100) id,
     hazard_simulate(model, 1, 10, 1) same,
     hazard_simulate(model, 1, 10, 1, seed => id) own
WHERE same.year = 10 AND own.year = 10;


SELECT hazard_define('{"rates": [0.25], "link": "linear"}')::jsonb -> 'transitions' -> 0 -> 'terms'
       AS terms;


SELECT to_state, round(probability::numeric, 4) AS probability
FROM hazard_matrix(hazard_define('{"rates": [0.3074, 0.2605, 0.1653, 0.1048, 0.0866, 0.2067]}'), 2)
WHERE from_rank = 1;

SET client_min_messages = warning;
DROP SCHEMA manual_reference CASCADE;
