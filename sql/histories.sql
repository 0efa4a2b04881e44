-- Worked examples of histories.
\pset footer off
CREATE SCHEMA manual_histories;
SET search_path = manual_histories, public;

CREATE TABLE ratings (bridge text, inspected date, deck text, opened integer, overlaid date);
INSERT INTO ratings VALUES
    ('A', '2010-05-01', '8', 2004, NULL), ('A', '2012-05-01', 'N', 2004, NULL),
    ('A', '2014-05-01', '7', 2004, NULL), ('A', '2014-05-01', '7', 2004, NULL),
    ('A', '2016-05-01', '7', 2004, NULL), ('A', '2016-05-01', '6', 2004, NULL),
    ('B', '2010-09-01', '6', NULL, NULL), ('B', '2012-09-01', '6', NULL, '2011-06-01'),
    ('B', '2014-09-01', '7', NULL, '2011-06-01'), ('B', '2016-09-01', '7', NULL, '2011-06-01'),
    ('C', '2015-07-01', '8', 2008, NULL);

CREATE TABLE rating_model AS
SELECT hazard_fit_history(bridge, inspected, deck, r, '{"states": "nbi", "covariates": [],
                          "repaired": "overlaid", "built": "opened"}') AS model
FROM ratings r;

SELECT n_rows, n_used, n_last, n_pairs FROM rating_model, hazard_summary(model);

SELECT bridge, to_char(inspected, 'YYYY') AS year, deck, (p).to_state, (p).reason,
       round((p).years::numeric, 1) AS years, round((p).years_from_new::numeric, 1) AS from_new
FROM (SELECT r.*, hazard_pair(inspected, deck, r,
                              '{"states": "nbi", "repaired": "overlaid", "built": "opened"}')
                  OVER (PARTITION BY bridge ORDER BY inspected) AS p
      FROM ratings r) paired
ORDER BY bridge, inspected, deck, (p).reason;

SELECT bridge, round(((hazard_predict(model, inspected, deck, date '2020-01-01'))[3])::numeric, 2) AS graded_7
FROM ratings, hazard_define('{"states": [9, 8, 7, [6, 5, 4]], "not_rated": "N", "rates": [0.3, 0.2, 0.1]}') model
GROUP BY bridge ORDER BY bridge;

SET client_min_messages = warning;
DROP SCHEMA manual_histories CASCADE;
