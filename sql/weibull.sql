-- Worked examples of age and Weibull stays.
\pset footer off
SET client_min_messages = warning;
CREATE SCHEMA manual_weibull;
SET search_path = manual_weibull, public;

SELECT state, round(probability::numeric, 2) AS at_50
FROM hazard_forecast(hazard_define('{"age": "age", "coefficients": [
         {"intercept": -3.5, "age": 0.04}, {"intercept": -3.9, "age": 0.04}]}'), 1, 50, '{"age": 0}')
WHERE year = 50;

CREATE TABLE wearing AS
SELECT hazard_define('{"rates": [0.01, 0.02], "shapes": [2, 2]}') AS model;

SELECT age, round(probability::numeric, 3) AS still_in_1
FROM wearing, unnest(ARRAY[0, 10, 20]) age,
     hazard_matrix(model, 5, options => jsonb_build_object('age', age))
WHERE from_rank = 1 AND to_rank = 1;

-- A fit says which state it took as new, unless it was told.
RESET client_min_messages;
SELECT (hazard_summary(hazard_fit_history(id, id, 2 + id % 2, NULL, '{"family": "weibull"}'))).n_rows
FROM generate_series(1, 20) id;

SELECT (hazard_summary(hazard_fit_history(id, id, 2 + id % 2, NULL,
                                          '{"family": "weibull", "states": [2, 3]}'))).n_rows
FROM generate_series(1, 20) id;
