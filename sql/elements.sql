-- Worked examples of element quantities.
\pset footer off
CREATE SCHEMA manual_elements;
SET search_path = manual_elements, public;
\getenv top PG_ABS_SRCDIR
\set ECHO none
\i :top/test/support/readings.sql
SELECT setseed(0) \g /dev/null
CREATE TABLE decks AS SELECT * FROM draw_elements(500, 5, 100);
\set ECHO all

CREATE TABLE deck_model AS
SELECT hazard_fit_history(element, inspected, quantities, d, '{"covariates": ["coast"]}') AS model FROM decks d;

SELECT from_state, round(rate::numeric, 2) AS rate FROM deck_model, hazard_rates(model, '{"coast": 0}');

WITH parts (bridge, value, quantities, model) AS (
    SELECT 'Mill Road', 250000, '{300, 90, 30, 0}'::numeric[], model FROM deck_model
    UNION ALL
    SELECT 'Mill Road', 300000, '{110, 10, 0, 0}', hazard_define('{"median_years": [30, 20, 15]}')
)
SELECT bridge, year, round((sum(value * health_index) / sum(value))::numeric, 1) AS index
FROM parts, hazard_health_forecast(model, quantities, 20, '{"coast": 0}')
WHERE year % 10 = 0 GROUP BY bridge, year ORDER BY year;

SET client_min_messages = warning;
DROP SCHEMA manual_elements CASCADE;
