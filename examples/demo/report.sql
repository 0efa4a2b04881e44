-- Fits the network of network.sql and prints what the model says.  Run it with psql.
\pset footer off

\echo 'A simulated road network, graded from 1 (as new) to 5 (failed)'
SELECT (SELECT count(*) FROM sections) AS sections,
       (SELECT count(*) FROM inspections) AS inspections;

-- The summary below gives the counts of the notices about rows left out.
SET client_min_messages = warning;
CREATE MATERIALIZED VIEW road_model AS
SELECT hazard_fit_history(section_id, inspected, grade, h,
           '{"states": [1, 2, 3, 4, 5], "covariates": ["traffic", "surface"]}') AS model
FROM history h;

\echo 'The fit: hazard_summary()'
SELECT status, n_pairs AS pairs, n_absorbing AS already_failed, n_last AS latest, iterations,
       round(loglik::numeric, 2) AS loglik
FROM road_model, hazard_summary(model);

\echo 'Coefficients and 95% intervals, beside those that made the data: hazard_coef()'
SELECT from_state || ' to ' || to_state AS grades, c.term,
       round(t.coefficient::numeric, 3) AS truth, round(estimate::numeric, 3) AS estimate,
       round(lower::numeric, 3) AS lower, round(upper::numeric, 3) AS upper,
       CASE WHEN t.coefficient BETWEEN lower AND upper THEN 'yes' ELSE 'no' END AS covers_truth
FROM road_model, hazard_coef(model) WITH ORDINALITY c
JOIN true_coefficients t ON (t.grade, t.term) = (c.from_rank, c.term)
ORDER BY ordinality;

\echo 'Errors in predicting 2021 to 2025 from the years before (lower is better): hazard_backtest()'
SELECT method, round(log_loss::numeric, 3) AS log_loss, round(brier::numeric, 3) AS brier
FROM unnest((SELECT hazard_backtest(section_id, inspected, grade, date '2021-01-01', h,
                        '{"states": [1, 2, 3, 4, 5], "covariates": ["traffic", "surface"]}')
             FROM history h));
RESET client_min_messages;

\echo 'The chance of each grade one year later, at the mean hazards: hazard_matrix()'
SELECT from_state AS from_grade, 'to ' || to_state, round(probability::numeric, 4)
FROM road_model, hazard_matrix(model)
ORDER BY from_rank, to_rank \crosstabview

\echo 'Expected lives in years, at 10,000 vehicles a day: hazard_life()'
SELECT surface, state AS grade, round(stay_years::numeric, 1) AS stay,
       round(reached_years::numeric, 1) AS age_on_reaching,
       round(remaining_years::numeric, 1) AS until_failure,
       round(remaining_lower::numeric, 1) AS lower, round(remaining_upper::numeric, 1) AS upper
FROM road_model, (VALUES ('asphalt', 10), ('concrete', 10)) road (surface, traffic),
     hazard_life(model, road, level => 0.95)
WHERE rank < 5
ORDER BY surface, rank;

-- Each section with its latest grade, and the years from then to the end of the survey.
CREATE VIEW latest_grades AS
SELECT DISTINCT ON (id) s.*, grade, (date '2026-01-01' - inspected) / 365.25 AS since
FROM sections s JOIN inspections ON section_id = id
ORDER BY id, inspected DESC;

\echo 'Per cent of the length in each grade, with no repairs: hazard_network_forecast()'
SELECT 2026 + year AS year, 'grade ' || state, round(100 * share::numeric, 1)
FROM unnest((SELECT hazard_network_forecast(model, grade, since, length_km, 30, s)
             FROM road_model, latest_grades s))
WHERE year % 10 = 0
ORDER BY year, rank \crosstabview
