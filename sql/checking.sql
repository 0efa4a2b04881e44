-- Worked examples of audits and hindcasts.
\pset footer off
CREATE SCHEMA manual_checking;
SET search_path = manual_checking, public;
\getenv top PG_ABS_SRCDIR
\set ECHO none
\i :top/test/support/records.sql
SELECT setseed(0) \g /dev/null
CREATE TABLE records AS SELECT * FROM draw_records(3000, errors => 0.1, repairs => 1, recorded => 0.5);
\set ECHO all

CREATE VIEW untidy AS
SELECT CASE WHEN year < 2012 THEN asset::text ELSE lpad(asset::text, 6, '0') END AS bridge,
       year, CASE WHEN asset = 7 THEN 'NA' ELSE grade::text END AS grade
FROM records;

SELECT finding, severity, n, example
FROM unnest((SELECT hazard_audit(bridge, year, grade) FROM untidy));

CREATE TABLE checked AS
SELECT hazard_hindcast(asset, year, grade, 2011, r, '{"family": "combined", "states": [1, 2, 3, 4, 5],
           "covariates": [], "repaired": "repaired"}') AS hindcast
FROM records r;

SELECT rating, regexp_split_to_table(verdict, '(?<=\.) ') AS verdict FROM checked, unnest(hindcast);

SELECT state, round(recorded::numeric, 2) AS recorded, round(forecast::numeric, 2) AS forecast,
       round(lower::numeric, 2) AS lower, round(upper::numeric, 2) AS upper
FROM checked, unnest(hindcast) h, unnest(h.shares) WHERE year = 2018;

SELECT reading, best, rating, round(life_years) AS life, round((rps / counting_rps)::numeric, 1) AS over_counting
FROM unnest((SELECT hazard_hindcast(asset, year, grade, 2011, r, '{"readings": true, "states": [1, 2, 3, 4, 5],
                 "covariates": [], "repaired": "repaired"}') FROM records r));

SET client_min_messages = warning;
DROP SCHEMA manual_checking CASCADE;
