-- What the functions for histories and for judging a model say about mistakes.
\pset format unaligned
\pset tuples_only on
CREATE TEMP TABLE visits (asset, day, grade, traffic, built) AS VALUES
	(1, date '2010-04-01', 1, 100, 2000), (1, '2012-04-01', 1, 100, 2000), (1, '2014-04-01', 2, 100, 2000),
	(2, '2010-04-01', 2, 900, 0), (2, '2012-04-01', 2, 900, 0), (2, '2014-04-01', 3, 900, 0);
CREATE TEMP TABLE moves (a, b, x) AS VALUES (1, 1, 1), (1, 2, 2), (1, 1, 3), (1, 2, 5), (1, 1, 4);
CREATE TEMP TABLE fits AS
SELECT hazard_fit(a, b, 2) AS small, hazard_fit(a, b, 2, x) AS large, hazard_fit(a, b, 3) AS other,
	hazard_fit(a, b, 2, NULL, '{"method": "counting", "interval": 2}') AS counted FROM moves;

-- Histories
SELECT hazard_fit_history(asset, day::text, grade) FROM visits;
SELECT hazard_fit_history(asset, date 'infinity', grade) FROM visits;
SELECT hazard_fit_history(asset, day, grade, NULL, '{"same_time": "worst"}') FROM visits;
SELECT hazard_fit_history(asset, day, grade, NULL, '{"cluster": "asset"}') FROM visits;
SELECT hazard_fit_history(asset, day, grade, NULL, '{"repaired": "fixed"}') FROM visits;
SELECT hazard_fit_history(asset, day, grade, v, '{"covariates": [], "repaired": "fixed"}') FROM visits v;
SELECT hazard_fit_history(asset, day, grade, v, '{"covariates": [], "built": "built"}') FROM visits v;
SELECT hazard_fit_history(asset, day, grade, v, '{"covariates": [], "built": "built", "states": "nbe"}') FROM visits v;
SELECT hazard_fit_history(asset, day, grade, '{"fixed": "4/1/2011"}'::jsonb, '{"repaired": "fixed"}') FROM visits;
SELECT hazard_fit_history(asset + 2 * i, day, 10 - grade) FROM visits, generate_series(1, 10) i;
SELECT (hazard_summary(hazard_fit_history(asset, day, grade))).n_used FROM visits, generate_series(1, 2);
SELECT count(p) FROM (SELECT hazard_pair(year, -year) OVER (PARTITION BY i) AS p
	FROM generate_series(1, 2) year, generate_series(1, 300) i) w;
SELECT hazard_fit(a, b, 2, NULL, '{"same_time": "worse"}') FROM moves;

-- Warnings
SELECT hazard_fit(a, b, 730) IS NULL FROM moves;
SELECT hazard_fit(a::text, CASE x WHEN 5 THEN 'NA' ELSE b::text END, 2) IS NULL FROM moves;
SELECT hazard_fit(a, b, 2, m) IS NULL FROM moves m, generate_series(1, 20);

-- Selection and counting
SELECT hazard_fit(a, b, 2, x, '{"select": "bic"}') FROM moves;
SELECT hazard_fit(a, b, 2, x, '{"signs": "positive"}') FROM moves;
SELECT hazard_fit(a, b, 2, x, '{"select": "test", "signs": {"x1": "+"}}') FROM moves;
SELECT hazard_fit(a, b, 2, x, '{"select": "test", "signs": {"x2": "positive"}}') FROM moves;
SELECT hazard_fit(a, b, 2, x, '{"select": "test", "significance": 5}') FROM moves;
SELECT hazard_fit(a, b, 2, x, '{"select": "aic", "significance": 0.01}') FROM moves;
SELECT hazard_fit(a, b, 2, NULL, '{"method": "counting"}') FROM moves;
SELECT hazard_fit(a, b, 2, NULL, '{"interval": 2}') FROM moves;
SELECT hazard_fit(a, b, 2, m, '{"method": "counting", "interval": 2, "covariates": ["x"]}') FROM moves m;
SELECT hazard_matrix(counted) FROM fits;
SELECT hazard_rates(counted) FROM fits;
SELECT hazard_counts(small) FROM fits;

-- Tests
SELECT hazard_compare(other, large) FROM fits;
SELECT hazard_compare(counted, large) FROM fits;
SELECT hazard_compare(hazard_define('{"rates": [1]}'), large) FROM fits;
SELECT (hazard_compare(large, small)).p_value IS NULL FROM fits;
SELECT hazard_chow(small, small, small) FROM fits;
SELECT hazard_chow(small, large) FROM fits;

-- Predictions
SELECT cardinality(hazard_goodness(small, a, b + 1, 2)) FROM fits, moves;
SELECT cardinality(hazard_goodness(small, b, a, 2)) FROM fits, moves;
SELECT hazard_backtest(asset, day, grade, NULL) FROM visits;
SELECT hazard_backtest(asset, day, grade, day) FROM visits;
SELECT hazard_backtest(asset, day, grade, 2013, NULL, '{"method": "counting", "interval": 2}') FROM visits;
SELECT hazard_sample_study(a, b, 2, NULL, NULL, 0.5) FROM moves;
SELECT hazard_sample_study(a, b, 2, NULL, '{"sizes": [0]}') FROM moves;
SELECT hazard_sample_study(a, b, 2, NULL, '{"select": "aic"}') FROM moves;
