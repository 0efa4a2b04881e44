-- Worked examples of the hidden family.
\pset footer off
SET client_min_messages = warning;
CREATE SCHEMA manual_misjudged;
SET search_path = manual_misjudged, public;

CREATE TABLE inspections AS
SELECT path AS deck, 2010 + year AS year,
       rank + CASE WHEN draw >= 0.1 THEN 0 WHEN rank = 1 THEN 1 WHEN rank = 4 THEN -1
                   WHEN draw < 0.05 THEN 1 ELSE -1 END AS grade
FROM hazard_simulate(hazard_define('{"rates": [0.2, 0.125, 0.1]}'), ARRAY[5, 3, 2, 0], 10, 2000),
     LATERAL (SELECT ('x' || left(md5(path || ' ' || year), 6))::bit(24)::int / 2^24 AS draw) d
WHERE year % 2 = 0;

CREATE TABLE models AS
SELECT hazard_fit_history(deck, year, grade, NULL, '{"states": [1, 2, 3, 4]}') AS plain,
       hazard_fit_history(deck, year, grade, NULL,
                          '{"states": [1, 2, 3, 4], "family": "hidden"}') AS hidden
FROM inspections;

SELECT family, status, n_improved, round(remaining_years::numeric, 1) AS life,
       round(remaining_lower::numeric, 1) AS lower, round(remaining_upper::numeric, 1) AS upper
FROM models, unnest(ARRAY[plain, hidden]) model,
     hazard_summary(model), hazard_life(model, level => 0.95)
WHERE rank = 1;

SELECT n_parameters, n_improved
FROM hazard_summary((
    SELECT hazard_fit_history(deck, year, grade, NULL,
               '{"states": [1, 2, 3, 4], "family": "hidden", "confusions": [[2, 3], [3, 2, 0.05]]}')
    FROM inspections));

SELECT year, grade,
       (hazard_pair(year, grade, NULL, '{"states": [1, 2, 3, 4], "family": "hidden"}')
            OVER (ORDER BY year)).reason
FROM (VALUES (2010, 4), (2012, 3), (2014, 2), (2016, 1), (2018, 2)) history (year, grade);

SELECT true_state, recorded_state, round(probability::numeric, 3)
FROM models, hazard_confusion(hidden)
ORDER BY true_rank, recorded_rank \crosstabview

CREATE TABLE deck_states AS
SELECT deck, array_agg(grade ORDER BY year) AS grades,
       hazard_true_state(hidden, year, grade) AS shares
FROM models, (VALUES ('A', 2016, 2), ('A', 2018, 2), ('A', 2020, 3),
                     ('B', 2016, 3), ('B', 2018, 3), ('B', 2020, 3),
                     ('C', 2016, 3), ('C', 2018, 3), ('C', 2020, 2)) history (deck, year, grade)
GROUP BY deck;

SELECT deck, grades, shares::numeric(3, 2)[] FROM deck_states ORDER BY deck;

SELECT deck, round(probability::numeric, 2) AS in_state_4_by_2025
FROM models, deck_states, hazard_forecast(hidden, shares, 5)
WHERE year = 5 AND state = '4' ORDER BY deck;

SELECT hidden::jsonb -> 'recording' -> 1 AS state_2 FROM models;

DROP SCHEMA manual_misjudged CASCADE;
