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

\echo 'Per cent of the length in each grade, by years after the latest inspection, with no repairs:'
\echo 'hazard_forecast() for every section'
WITH latest AS (
    SELECT DISTINCT ON (section_id) section_id AS id, grade
    FROM inspections ORDER BY section_id, inspected DESC
)
SELECT f.year, 'grade ' || f.state,
       round((100 * sum(length_km * probability) / sum(length_km))::numeric, 1)
FROM road_model, sections s JOIN latest USING (id), hazard_forecast(model, latest.grade, 30, s) f
WHERE f.year % 5 = 0
GROUP BY f.year, f.rank, f.state
ORDER BY f.year, f.rank \crosstabview
