-- Worked examples of networks of states.
\pset footer off
SET client_min_messages = warning;
CREATE SCHEMA manual_networks;
SET search_path = manual_networks, public;

CREATE TABLE joints (earlier text, later text, years numeric, n int);
INSERT INTO joints VALUES
    ('sound', 'sound', 2, 700), ('sound', 'worn', 2, 210), ('sound', 'leaking', 2, 35),
    ('sound', 'torn',  2,  55), ('worn', 'sound', 2,  60), ('worn',  'worn',    2, 290),
    ('worn', 'leaking', 2, 145), ('worn', 'torn', 2,   3), ('torn',  'torn',    2,  20);

CREATE TABLE joint_model AS
SELECT hazard_fit(earlier, later, years, NULL,
                  '{"states": ["sound", "worn", "leaking", "torn"],
                    "transitions": [["sound", "worn"], ["sound", "torn"],
                                    ["worn", "sound"], ["worn", "leaking"]]}', n) AS model
FROM joints;

SELECT from_state, to_state, round(rate::numeric, 3) AS rate FROM joint_model, hazard_rates(model);

CREATE TABLE crack_model AS
SELECT hazard_define('{
    "transitions": {"severities": 3, "types": 3,
                    "absorbing": ["1-3", "2-3"], "without": [["2-2", "3-3"]]},
    "rates": {"0-0>1-1": 0.068, "0-0>1-2": 0.119, "0-0>1-3": 0.004,
              "1-1>2-1": 0.147, "1-1>2-2": 0.120, "1-1>2-3": 0.011,
              "1-2>2-1": 0.077, "1-2>2-2": 0.244, "1-2>2-3": 0.006,
              "2-1>3-1": 0.235, "2-1>3-2": 0.050, "2-1>3-3": 0.030,
              "2-2>3-1": 0.109, "2-2>3-2": 0.812}}') AS model;

SELECT year, split_part(state, '-', 1) AS severity, round(sum(probability)::numeric, 3)
FROM crack_model, hazard_forecast(model, '0-0', 20)
WHERE year IN (5, 10, 20)
GROUP BY 1, 2 ORDER BY 1, 2 \crosstabview

SELECT year, split_part(state, '-', 2) AS type, round(sum(probability)::numeric, 3)
FROM crack_model, hazard_forecast(model, '0-0', 20)
WHERE year IN (5, 10, 20)
GROUP BY 1, 2 ORDER BY 1, 2 \crosstabview

SELECT to_state, round(probability::numeric, 2) AS probability, round(lower::numeric, 2) AS lower,
       round(upper::numeric, 2) AS upper, round(mean_years::numeric, 1) AS mean_years
FROM joint_model, hazard_absorption(model, level => 0.95)
WHERE from_state = 'sound';

SELECT chance, round(years::numeric, 1) AS years, round(mean_years::numeric, 1) AS mean_years
FROM hazard_time_to(hazard_define('{"states": "nbi",
                                    "rates": [0.3, 0.15, 0.08, 0.07, 0.06, 0.08, 0.1, 0.1, 0.1]}'),
                    start => 7, target => ARRAY[4, 3, 2, 1, 0]);

DROP SCHEMA manual_networks CASCADE;
