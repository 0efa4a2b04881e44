-- Worked examples of the combined model.
\pset footer off
CREATE SCHEMA manual_combined;
SET search_path = manual_combined, public;
\getenv top PG_ABS_SRCDIR
\set ECHO none
\i :top/test/support/records.sql
SELECT setseed(0) \g /dev/null
CREATE TABLE records AS SELECT * FROM draw_records(3000, errors => 0.1, repairs => 1, recorded => 0.5);
\set ECHO all

CREATE TABLE bridge_model AS
SELECT hazard_fit_history(asset, year, grade, r, '{"family": "combined", "states": [1, 2, 3, 4, 5],
           "covariates": [], "repaired": "repaired", "work": "work"}') AS model
FROM records r;

SELECT parts, round(remaining_years) AS life
FROM bridge_model, hazard_summary(model), hazard_life(model) WHERE rank = 1;

SELECT repairs, round(probability::numeric, 2) AS worst_at_40
FROM bridge_model, unnest(ARRAY['none', 'usual']) repairs,
     hazard_forecast(model, 1, 40, options => jsonb_build_object('repairs', repairs))
WHERE year = 40 AND rank = 5;

SELECT work, to_state, round(rate::numeric, 2) AS rate, round(probability::numeric, 1) AS probability
FROM bridge_model, hazard_repairs(model) WHERE from_state = '4' AND probability > 0.1 ORDER BY work, to_rank;

SET client_min_messages = warning;
DROP SCHEMA manual_combined CASCADE;
