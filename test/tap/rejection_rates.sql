-- Where nothing has an effect, each test rejects about as often as it says.  A count passes within
-- 3.3 binomial standard deviations of its mean, as a correct one does 999 times in 1,000.
\ir ../support/checks.sql
\ir ../support/histories.sql
SELECT no_plan();
SET jit = off;

CREATE FUNCTION at_rate(hits bigint, trials bigint, rate float8, what text) RETURNS text LANGUAGE sql
RETURN ok(trials >= 400 AND abs(hits - trials * rate) <= 3.3 * sqrt(trials * rate * (1 - rate)),
	format('%s: %s of %s, for a rate of %s', what, hits, trials, rate));

CREATE TABLE alike AS
WITH assets AS MATERIALIZED (
	SELECT trial, asset, random() AS x, (asset % 3)::text AS kind, departures('{0.2, 0.15}') AS ages
	FROM generate_series(1, 1000) trial, generate_series(1, 150) asset)
SELECT trial, asset, x, kind, age, 1 + width_bucket(age, ages) AS grade
FROM assets, unnest('{0, 4, 9}'::float8[]) age;

CREATE TABLE fits AS
SELECT trial, hazard_fit_history(asset, age, grade) AS small,
	hazard_fit_history(asset, age, grade) FILTER (WHERE kind = '0') AS one_part,
	hazard_fit_history(asset, age, grade) FILTER (WHERE kind <> '0') AS other_part,
	hazard_fit_history(asset, age, grade, ROW(x, kind), '{"lr_tests": true}') AS large,
	hazard_fit_history(asset, age, grade, ROW(x, kind), '{"cluster": false}') AS unclustered,
	hazard_fit_history(asset, age, grade, x, '{"select": "test"}') AS by_test,
	hazard_fit_history(asset, age, grade, x, '{"select": "test", "signs": "positive"}') AS by_sign,
	hazard_fit_history(asset, age, grade, x, '{"select": "aic"}') AS by_aic
FROM alike GROUP BY trial;

SELECT at_rate(count(*) FILTER (WHERE p_value < 0.05), count(*), 0.05, 'hazard_compare')
FROM fits, hazard_compare(small, large);
SELECT at_rate(count(*) FILTER (WHERE p_value < 0.05), count(*), 0.05, 'hazard_chow')
FROM fits, hazard_chow(small, one_part, other_part);
SELECT at_rate(count(*) FILTER (WHERE p < 0.05), count(*), 0.05, format('%s test, df %s', test, df))
FROM fits, hazard_terms(large) l JOIN hazard_terms(unclustered) u USING (from_rank, covariate, df),
	LATERAL (VALUES ('clustered Wald', l.p_value), ('plain Wald', u.p_value), ('LR', l.lr_p_value)) v(test, p)
GROUP BY test, df ORDER BY test, df;

-- The AIC keeps a term whose chi-squared is over 2.
SELECT at_rate(count(*) FILTER (WHERE kept), count(*), rate, 'false keeps ' || what)
FROM fits, LATERAL (VALUES ('by test', by_test, 0.05), ('by test and sign', by_sign, 0.025),
	('by AIC', by_aic, 0.1573)) v(what, model, rate), hazard_terms(model)
GROUP BY what, rate ORDER BY rate;

SELECT at_rate(round(share_different * n_repeats)::bigint, n_repeats, 0.05, 'subsamples of ' || size)
FROM unnest((SELECT hazard_sample_study(from_state, to_state, years, NULL, '{"sizes": [150, 500], "repeats": 1000}')
	FROM tidy_pairs));

-- Here some assets wear several times as fast as others, for no recorded reason.
CREATE TABLE differing AS
WITH assets AS MATERIALIZED (
	SELECT trial, asset, random() AS x,
		departures(array_fill(0.3, '{7}'), exp(3 * (random() - 0.5))) AS ages
	FROM generate_series(1, 400) trial, generate_series(1, 150) asset)
SELECT hazard_fit_history(asset, age, 1 + width_bucket(age, ages), x, '{"shared": ["x1"], "lr_tests": true}') AS clustered,
	hazard_fit_history(asset, age, 1 + width_bucket(age, ages), x, '{"shared": ["x1"], "cluster": false}') AS plain
FROM assets, unnest('{0, 3, 6, 9, 12}'::float8[]) age GROUP BY trial;

SELECT at_rate(count(*) FILTER (WHERE 0 BETWEEN lower AND upper), count(*), 0.95, 'clustered intervals cover')
FROM differing, hazard_coef(clustered) WHERE term = 'x1' AND from_rank = 1;
SELECT cmp_ok(count(*) FILTER (WHERE 0 BETWEEN lower AND upper), '<', 365::bigint,
	format('plain intervals fall short of that: %s of %s', count(*) FILTER (WHERE 0 BETWEEN lower AND upper), count(*)))
FROM differing, hazard_coef(plain) WHERE term = 'x1' AND from_rank = 1;
SELECT cmp_ok(count(*) FILTER (WHERE lr_p_value < 0.05), '>', 35::bigint,
	format('and the LR test rejects too often: %s of %s', count(*) FILTER (WHERE lr_p_value < 0.05), count(*)))
FROM differing, hazard_terms(clustered);

SELECT finish();
