-- Worked examples of measurements.
\pset footer off
CREATE SCHEMA manual_measured;
SET search_path = manual_measured, public;
\getenv top PG_ABS_SRCDIR
\set ECHO none
\i :top/test/support/readings.sql
SELECT setseed(0) \g /dev/null
CREATE TABLE sections AS SELECT * FROM draw_sections(1000, 6, 3.4, 0.08, 0.01, 0.5);
\set ECHO all

CREATE TABLE road_model AS
SELECT hazard_fit_history(section, year, iri, s, '{"covariates": ["heavy"], "states": ["good", "fair", "poor"],
           "measured": {"thresholds": [1.5, 2.7], "worse": "higher"}}') AS model
FROM sections s;

SELECT iri, round(probability::numeric, 1) AS poor_in_5_years
FROM road_model, unnest(ARRAY[1.6, 2.3, 2.6]) iri, hazard_forecast(model, iri, 5, '{"heavy": 0}')
WHERE year = 5 AND state = 'poor';

SELECT year, round(health_index::numeric, 1) AS iri
FROM road_model, hazard_health_forecast(model, 1.8, 10, '{"heavy": 0}', options => '{"index": "measured"}')
WHERE year % 5 = 0;

SET client_min_messages = warning;
DROP SCHEMA manual_measured CASCADE;
