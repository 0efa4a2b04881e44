\ir ../../../test/support/single_assets.sql
SET client_min_messages = error;
SET jit = off;
SELECT setseed(0) \g /dev/null

SELECT add_weibull(ARRAY[shape, shape, shape], '{8, 10, 12}', 0, 0) FROM unnest('{0.5, 2, 3}'::float8[]) shape \g /dev/null
SELECT add_weibull('{3, 3, 3}', '{2, 1.5, 3}', 0, 0), add_weibull('{3, 3, 3}', '{8, 10, 12}', 15, 15),
    add_weibull('{2, 0.7, 3}', '{8, 10, 12}', 0, 40), add_weibull('{8, 8, 8}', '{1, 1, 1}', 0, 0),
    add_ageing('{0.05, 0.04, 0.03}', 0.04, 0, 50), add_ageing('{0.05, 0.04, 0.03}', 0.15, 0, 0),
    add_mixed(0.5), add_mixed(3), add_counting(2), add_counting(0.7) \g /dev/null

\echo The largest errors over 30 years, with the noise of :assets simulated assets in them
SELECT name AS model, round(forecast_error(t, :assets, 30)::numeric, 4) AS "forecast's share",
    round(e.share::numeric, 4) AS "budget's share", round(100 * e.spending::numeric, 2) AS "spending, %",
    round(100 * e.yearly_spending::numeric, 2) AS "in a year, %", e.caveat IS NOT NULL AS caveat
FROM truths t, policy_error(t, :assets, 30, '{"3": "patch", "4": "replace"}') e;
