-- Worked examples of priors, sampling and groups.  Draws differ between processors, so results
-- are rounded far above their Monte Carlo error.
\pset footer off
SET client_min_messages = warning;
CREATE SCHEMA manual_bayes;
SET search_path = manual_bayes, public;

CREATE TABLE town (earlier int, later int, years numeric);
INSERT INTO town VALUES (1, 1, 2), (1, 1, 3), (1, 2, 2), (2, 2, 4);

CREATE TABLE town_model AS
SELECT hazard_fit(earlier, later, years, NULL, '{"states": [1, 2, 3], "method": "mcmc"}') AS model
FROM town;

SELECT from_state, status, lower > 0 AND upper < 1 AS bounded
FROM town_model, hazard_rates(model, level => 0.95), hazard_summary(model);

SELECT from_state, round(rate::numeric, 3) AS rate
FROM hazard_rates((SELECT hazard_fit(earlier, later, years, NULL,
                                     '{"states": [1, 2, 3], "prior": {"mean": [0.2, 0.05], "sd": 0.3}}') FROM town));

CREATE TABLE national AS
SELECT hazard_fit(earlier, later, 2, NULL, NULL, n) AS model
FROM (VALUES (1, 1, 800), (1, 2, 185), (1, 3, 15), (2, 2, 870), (2, 3, 130)) c (earlier, later, n);

WITH fit AS (
    SELECT hazard_fit(earlier, later, years, NULL,
                      (SELECT jsonb_build_object('prior', jsonb_build_object('model', model,
                                                                             'weight', 0.02))
                       FROM national)) AS model
    FROM town
)
SELECT from_state, round(rate::numeric, 3) AS rate FROM fit, hazard_rates(model);

CREATE TABLE spans AS
SELECT district, sealed, earlier, earlier + (i <= moves)::int AS later, 2 AS years
FROM (VALUES ('coast', 3), ('hills', 1), ('north', 1), ('plain', 1), ('south', 1), ('west', 1))
         d (district, speed),
     (VALUES (1, false, 400), (1, true, 400), (2, false, 200), (2, true, 100))
         s (earlier, sealed, usual),
     LATERAL (SELECT speed * usual AS moves) m,
     generate_series(1, 4000) i;

CREATE TABLE span_model AS
SELECT hazard_fit_mixed(district, earlier, later, years, s,
                        '{"covariates": [], "treatment": "sealed"}') AS model
FROM spans s;

SELECT group_id, state, factor_rank, round(factor::numeric, 0) AS factor
FROM span_model, hazard_effects(model)
WHERE NOT treated AND state = '2' AND lower > 1;

SELECT state, n_groups, round(hazard_ratio::numeric, 1) AS hazard_ratio, ratio_upper < 1 AS works
FROM span_model, hazard_treatment_effect(model);

SELECT district, round(stay_years::numeric, 0) AS stay_years
FROM span_model, unnest(ARRAY['coast', 'hills']) district,
     hazard_life(model, '{"sealed": false}', options => jsonb_build_object('group', district))
WHERE state = '2';

SELECT n_pairs, statistic, round(p_value::numeric, 4) AS p_value
FROM hazard_signed_rank(ARRAY[1.2, -0.4, 2.1, 0.9, 1.6, 0.7, 0]);
