-- Few streets are left to fall below 3, so the three worst ratings are one state.
SELECT '{"states": [10, 9, 8, 7, 6, 5, 4, [3, 2, 1]], "repaired": "overlaid",
         "covariates": ["class", "pavement"], "shared": ["class", "pavement"]}' AS options,
       -- Between two winters of rating, with the last four left to predict.
       '2011-07-01' AS cutoff \gset

CREATE TABLE model AS
SELECT hazard_fit_history(section, rated, rating, i, :'options') AS model FROM inspections i;

\ir ../lib/report.sql

CREATE TABLE backtest AS
SELECT * FROM unnest((SELECT hazard_backtest(section, rated, rating, date :'cutoff', i, :'options')
                      FROM inspections i));

\echo 'Fitted before' :cutoff 'and scored after it; lower scores are better'
SELECT method, round(log_loss::numeric, 4) AS log_loss, round(brier::numeric, 4) AS brier,
       n_fitted AS pairs_fitted, n_scored AS pairs_scored, n_surprises AS held_impossible, status
FROM backtest;
