-- Worked examples of given numbers.
\pset footer off
CREATE SCHEMA manual_given;
SET search_path = manual_given, public;

SELECT state, round(remaining_years::numeric, 2) AS years_left
FROM hazard_life(hazard_define('{"matrix": [[0.8, 0.2, 0, 0], [0, 0.7, 0.3, 0], [0, 0, 0.6, 0.4], [0, 0, 0, 1]]}'));

SELECT from_state, to_state, rate
FROM hazard_rates(hazard_define('{
    "states": ["sound", "cracked", "failed"],
    "transitions": [["sound", "cracked"], ["sound", "failed"], ["cracked", "failed"]],
    "rates": [0.2, 0.01, 0.1]}'));

SELECT from_state, to_state, round(rate::numeric, 4) AS rate
FROM hazard_rates(hazard_define('{
    "levels": {"material": ["concrete", "steel"]},
    "coefficients": [{"intercept": -2.0, "traffic": 0.03, "material=steel": 0.4},
                     {"intercept": -3.0}]}'),
    '{"traffic": 10, "material": "steel"}');

SELECT round((exported #> '{median_years, 0}')::numeric, 2) AS first, substring(exported ->> 'note' FROM 'up to.*') AS note
FROM hazard_export(hazard_define('{"rates": [0.2, 0.3, 0.5]}'), 'median_years') exported;

SET client_min_messages = warning;
DROP SCHEMA manual_given CASCADE;
