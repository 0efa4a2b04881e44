-- Worked examples of the tests of a model.
\pset footer off
CREATE SCHEMA manual_judging;
SET search_path = manual_judging, public;

\getenv top PG_ABS_SRCDIR
\set ECHO none
\i :top/examples/demo/network.sql
\set ECHO all

CREATE VIEW road_pairs AS
SELECT section_id, (p).from_state, (p).to_state, (p).years, district, surface, traffic
FROM (SELECT h.*, hazard_pair(inspected, grade, NULL, '{"states": [1, 2, 3, 4, 5]}')
                  OVER (PARTITION BY section_id ORDER BY inspected) AS p
      FROM history h) paired
WHERE (p).reason IS NULL;

WITH fit AS (
    SELECT hazard_fit_history(section_id, inspected, grade, h, '{"states": [1, 2, 3, 4, 5],
               "covariates": ["traffic", "surface", "district"], "select": "test"}') AS model
    FROM history h
)
SELECT covariate, kept, reason, df, round(p_value::numeric, 3) AS p_value
FROM fit, hazard_terms(model) WHERE from_state = '1';

WITH fits AS (
    SELECT hazard_fit(from_state, to_state, years, p, '{"covariates": ["traffic"]}') AS small,
           hazard_fit(from_state, to_state, years, p, '{"covariates": ["traffic", "surface"]}') AS large
    FROM road_pairs p
)
SELECT df, round(p_value::numeric, 3) AS p_value, round(aic_difference::numeric) AS aic_difference
FROM fits, hazard_compare(small, large);

WITH fits AS (
    SELECT district, hazard_fit(from_state, to_state, years, NULL, '{"states": [1, 2, 3, 4, 5]}') AS model
    FROM road_pairs GROUP BY ROLLUP (district)
)
SELECT df, round(p_value::numeric, 3) AS p_value
FROM hazard_chow((SELECT model FROM fits WHERE district IS NULL),
                 VARIADIC ARRAY(SELECT model FROM fits WHERE district IS NOT NULL));

WITH fit AS (
    SELECT hazard_fit(from_state, to_state, years, p, '{"covariates": ["traffic", "surface"]}') AS model
    FROM road_pairs p
)
SELECT to_state, observed, round(expected::numeric) AS expected, round(residual::numeric, 1) AS residual
FROM unnest((SELECT hazard_goodness(model, from_state, to_state, years, p) FROM fit, road_pairs p))
WHERE from_state = '2';

SELECT method, round(log_loss::numeric, 3) AS log_loss, round(brier::numeric, 3) AS brier,
       n_fitted, n_scored
FROM unnest((SELECT hazard_backtest(section_id, inspected, grade, date '2021-01-01', h,
                        '{"states": [1, 2, 3, 4, 5], "covariates": ["traffic", "surface"]}')
             FROM history h));

WITH fit AS (
    SELECT hazard_fit(from_state, to_state, years, NULL, '{"method": "counting", "interval": 2}') AS model
    FROM road_pairs WHERE years BETWEEN 1.5 AND 2.5
)
SELECT to_state, count, round(share::numeric, 3) AS share
FROM fit, hazard_counts(model) WHERE from_state = '2';

SELECT size, n_determined, round(life_lower::numeric, 1) AS lower, round(life_upper::numeric, 1) AS upper
FROM unnest((SELECT hazard_sample_study(from_state, to_state, years, NULL,
                                        '{"sizes": [100, 1000], "repeats": 50}')
             FROM road_pairs));

SET client_min_messages = warning;
DROP SCHEMA manual_judging CASCADE;
