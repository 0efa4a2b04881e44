-- Few streets are left to fall below 3, so the three worst ratings are one state.
SELECT '{"family": "combined", "states": [10, 9, 8, 7, 6, 5, 4, [3, 2, 1]], "repaired": "overlaid",
         "covariates": ["class", "pavement"], "shared": ["class", "pavement"]}' AS options,
       -- Between two winters of rating, with the last four left to predict.
       '2011-07-01' AS cutoff \gset

CREATE TABLE model AS
SELECT hazard_fit_history(section, rated, rating, i, :'options') AS model FROM inspections i;

\ir ../lib/report.sql

CREATE TABLE hindcast AS
SELECT hazard_hindcast(section, rated, rating, date :'cutoff', i, :'options') AS hindcast FROM inspections i;

\ir ../lib/hindcast.sql

-- The plain model's scores on single pairs, which leave out every repair.
CREATE TABLE backtest AS
SELECT * FROM unnest((SELECT hazard_backtest(section, rated, rating, date :'cutoff', i, :'options'::jsonb - 'family')
                      FROM inspections i));
