-- Clustered errors, tests, goodness of fit, backtests and studies, against the same in plain SQL.
\ir ../support/checks.sql
\ir ../support/histories.sql
SELECT no_plan();
SET jit = off;

CREATE TABLE pairs AS TABLE tidy_pairs;
\set options '{"states": [1, 2, 3, 4], "covariates": ["traffic", "surface"]}'

-- The sandwich, from numerical derivatives of the closed form for three states.
CREATE FUNCTION log_chance(a integer, b integer, z float8, x float8, beta float8[]) RETURNS float8
LANGUAGE sql IMMUTABLE
RETURN (SELECT ln(CASE WHEN a = 2 THEN CASE b WHEN 2 THEN exp(-s * z) ELSE 1 - exp(-s * z) END
		WHEN b = 1 THEN exp(-r * z) WHEN b = 2 THEN middle ELSE 1 - exp(-r * z) - middle END)
	FROM exp(beta[1] + beta[2] * x) r, exp(beta[3] + beta[4] * x) s,
		LATERAL (SELECT r * (exp(-r * z) - exp(-s * z)) / (s - r)) m(middle));
CREATE TABLE short AS
SELECT asset, from_state AS a, least(to_state, 3) AS b, years, traffic, 1 + asset % 3 AS weight
FROM pairs WHERE from_state < 3;
CREATE TABLE both_ways AS
SELECT hazard_fit(a, b, years, traffic, NULL, weight) AS plain,
	hazard_fit(a, b, years, s, '{"covariates": ["traffic"], "cluster": "asset"}', weight) AS clustered
FROM short s;
CREATE TABLE nudged AS
SELECT i, side, array_agg(estimate + side * 1e-5 * (i = ordinality)::integer ORDER BY ordinality) AS beta
FROM both_ways, hazard_coef(plain) WITH ORDINALITY, generate_series(1, 4) i, unnest('{-1, 1}'::integer[]) side
GROUP BY i, side;
WITH scores AS (
	SELECT asset, i, sum(weight * side * log_chance(a, b, years, traffic, beta)) / 2e-5 AS score
	FROM short, nudged GROUP BY asset, i),
influences AS (
	SELECT asset, k, sum(score * (plain::jsonb -> 'covariance' -> greatest(i, k) - 1 -> least(i, k) - 1)::float8) AS shift
	FROM both_ways, scores, generate_series(1, 4) k GROUP BY asset, k)
SELECT are_near(ARRAY(SELECT std_error FROM both_ways, hazard_coef(clustered)),
	ARRAY(SELECT sqrt(sum(shift ^ 2) * count(*) / (count(*) - 1)) FROM influences GROUP BY k ORDER BY k),
	1e-6, 'clustered errors are the sandwich''s');
SELECT is(ARRAY(SELECT (hazard_summary(hazard_fit_history(asset, year, grade))).n_clusters
	FROM tidy, generate_series(19, 20) n
	WHERE asset IN (SELECT DISTINCT asset FROM pairs ORDER BY asset LIMIT n) GROUP BY n ORDER BY n),
	'{NULL, 20}', 'they need 20 assets');

-- Tests
CREATE TABLE fits AS
SELECT hazard_fit(from_state, to_state, years, p, :'options'::jsonb || '{"lr_tests": true}') AS large,
	hazard_fit(from_state, to_state, years, p, :'options'::jsonb || '{"terms": {"2": ["traffic"]}}') AS small
FROM pairs p;
SELECT are_near(ARRAY[c.statistic, c.df, c.p_value, aic_difference, bic_difference, lr_statistic, lr_p_value],
	ARRAY[gain * 2, 2, exp(-gain), l.aic - s.aic, l.bic - s.bic, gain * 2, exp(-gain)], 1e-7,
	'hazard_compare and the LR test of a category are the difference of two fits')
FROM fits, hazard_compare(small, large) c, hazard_summary(small) s, hazard_summary(large) l,
	hazard_terms(large) t, LATERAL (SELECT l.loglik - s.loglik) g(gain)
WHERE from_rank = 2 AND covariate = 'surface';
SELECT are_near(array_agg(statistic), array_agg(t_value ^ 2), 1e-10, 'the Wald statistic of a number is t squared')
FROM fits, hazard_terms(large) t JOIN hazard_coef(large) c ON (t.from_rank, covariate) = (c.from_rank, term);
SELECT is(p_value, NULL, 'models in the wrong order get no test') FROM fits, hazard_compare(large, small);
SELECT throws_ok($$ SELECT hazard_compare(hazard_fit(from_state, to_state, years),
	hazard_fit(from_state, to_state, years + (asset = 7)::integer, traffic)) FROM pairs $$,
	'22023', 'the models were fitted to different rows', 'as many rows, but other ones, are refused');
SELECT are_near(ARRAY[chow.statistic, chow.df], ARRAY[c.statistic, c.df], 1e-7, 'a Chow test is the test of a category')
FROM (SELECT hazard_fit(from_state, to_state, years) AS pooled,
		hazard_fit(from_state, to_state, years, ROW(surface)) AS apart FROM pairs) f,
	hazard_compare(pooled, apart) c,
	hazard_chow(pooled, VARIADIC ARRAY(SELECT hazard_fit(from_state, to_state, years) FROM pairs GROUP BY surface)) chow;

CREATE TABLE chosen AS
SELECT hazard_fit(from_state, to_state, years, p, :'options'::jsonb || '{"select": "test"}') AS model FROM pairs p;
SELECT same_fit((SELECT model FROM chosen), hazard_fit(from_state, to_state, years, p, :'options'::jsonb || terms),
	'a selected model is the fit of the terms that it kept')
FROM pairs p, (SELECT jsonb_build_object('terms', jsonb_object_agg(from_state, names)) AS terms
	FROM (SELECT from_state AS from_state, coalesce(jsonb_agg(covariate) FILTER (WHERE kept), '[]') AS names
		FROM chosen, hazard_terms(model) GROUP BY 1) k) t;
SELECT is(array_agg(DISTINCT reason), '{wrong_sign}', 'an effect against its sign is dropped for that')
FROM hazard_terms((SELECT hazard_fit(from_state, to_state, years, traffic, '{"select": "aic", "signs": {"x1": "negative"}}') FROM pairs));

-- Goodness of fit
SELECT is_empty($$
	SELECT * FROM unnest((SELECT hazard_goodness(large, from_state, to_state, years, p, asset % 3) FROM fits, pairs p)) g
	FULL JOIN (
		SELECT from_rank, to_rank, sum(asset % 3 * (p.to_state = to_rank)::integer) AS seen,
			sum(asset % 3 * probability) AS mean, sum(asset % 3 * probability * (1 - probability)) AS variance
		FROM fits, pairs p, hazard_matrix(large, years, p)
		WHERE from_rank = p.from_state AND to_rank >= from_rank GROUP BY 1, 2) m USING (from_rank, to_rank)
	WHERE (observed = seen AND near(expected, mean, 1e-10) AND near(residual, (seen - mean) / sqrt(variance), 1e-8)) IS NOT TRUE
$$, 'goodness of fit sums hazard_matrix over the pairs');

SELECT lives_ok($$
	WITH p (a, b, x, m) AS (VALUES (1, 1, 1, 'oak'), (1, 2, 2, 'elm'), (1, 1, NULL, 'ash'))
	SELECT hazard_goodness((SELECT hazard_fit(a, b, 1, ROW(x, m)) FROM p), a, b, 1, ROW(x, m)) FROM p
$$, 'it takes a model''s own rows, even where a level is only in one that the fit left out');

-- Backtest.  One inspection in eight of that year falls on the cutoff itself.
CREATE TABLE earlier AS
SELECT hazard_fit_history(asset, year, grade, t, :'options') AS model,
	hazard_fit_history(asset, year, grade, NULL, '{"states": [1, 2, 3, 4], "method": "counting", "interval": 2}') AS counted
FROM tidy t WHERE year < 2008;
CREATE TABLE scores AS
SELECT * FROM unnest((SELECT hazard_backtest(asset, year, grade, 2008, t, :'options') FROM tidy t));
WITH chances AS (
	SELECT method, asset, ended, to_rank = p.to_state AS happened, probability
	FROM earlier, pairs p, LATERAL (
		SELECT 'model' AS method, from_rank, to_rank, probability FROM hazard_matrix(model, years, p)
		UNION ALL SELECT 'counting', from_rank, to_rank, probability FROM hazard_matrix(counted, 2)
		UNION ALL SELECT 'no_change', from_rank, to_rank, probability FROM hazard_matrix(model, 0)) m
	WHERE ended >= 2008 AND from_rank = p.from_state),
want AS (
	SELECT method, avg(-ln(greatest(probability, 1e-6))) FILTER (WHERE happened) AS log_loss,
		4 * avg((probability - happened::integer) ^ 2) AS brier, count(*) / 4 AS n,
		count(*) FILTER (WHERE happened AND probability < 1e-6) AS n_surprises
	FROM chances GROUP BY method)
SELECT are_near(ARRAY[s.log_loss, s.brier, n_scored, n_unscored, s.n_surprises],
	ARRAY[w.log_loss, w.brier, n, 0, w.n_surprises], 1e-8, 'the backtest''s scores of ' || method)
FROM scores s FULL JOIN want w USING (method);
SELECT is(ARRAY(SELECT n_fitted FROM scores), ARRAY[(hazard_summary(model)).n_pairs, (hazard_summary(counted)).n_pairs, 0],
	'it fits the pairs that end before the cutoff') FROM earlier;

-- These rows add no pair to score, and would change the fit if it could see them.
CREATE FUNCTION scores_with(extra text, options jsonb) RETURNS float8[] LANGUAGE plpgsql AS $$
DECLARE
	result float8[];
BEGIN
	EXECUTE format('SELECT array_agg(n) FROM unnest((SELECT hazard_backtest(asset, year, grade, 2008, t, $1)
		FROM (SELECT *, NULL::float8 AS fixed FROM tidy UNION ALL %s) t)),
		unnest(ARRAY[log_loss, brier, n_fitted, n_scored]) n', extra) INTO result USING options;
	RETURN result;
END $$;
SELECT are_near(scores_with(extra, options), scores_with(extra || ' WHERE false', options), 1e-9, 'no leak from ' || what)
FROM (VALUES
	('a later report of an early repair', 'SELECT asset, 2020, NULL, 0, ''brick'', 2003 FROM tidy',
		:'options'::jsonb || '{"repaired": "fixed"}'),
	('a later level or covariate', 'SELECT -1, 2020, 1, 1e6, ''adobe'', NULL', :'options'::jsonb || '{"select": "test"}')
) v(what, extra, options);
SELECT are_near(scores_with(extra, :'options'::jsonb - 'states'),
	scores_with(extra, :'options'::jsonb || '{"states": [1, 2, 3, 4, 5]}'), 1e-9,
	'but a scale that is not listed comes from all the rows, later ones too')
FROM (VALUES ('SELECT -1, 2020, 5, 0, ''brick'', NULL')) v(extra);
SELECT is(ARRAY[n_scored, n_unscored],
	(SELECT ARRAY[count(*) FILTER (WHERE asset > 0), count(*) FILTER (WHERE asset < 0) + 1] FROM pairs WHERE ended >= 2008),
	'a pair of a new level is not scored')
FROM unnest((SELECT hazard_backtest(asset, year, grade, 2008, t, :'options')
	FROM (TABLE tidy UNION ALL VALUES (-1, 2010, 1, 0, 'adobe'), (-1, 2012, 1, 0, 'adobe')) t)) WHERE method = 'model';

-- Sample study
CREATE FUNCTION numbers_of(study hazard_sample_study_row[]) RETURNS float8[] LANGUAGE sql IMMUTABLE
RETURN ARRAY(SELECT n FROM unnest(study),
	unnest(ARRAY[size, n_determined, life_years, life_mean, life_sd, life_lower, life_upper, share_different]) n);
\set study '{"covariates": ["surface"], "shared": ["surface"], "sizes": [100, 400], "repeats": 30}'
CREATE TABLE studies AS
SELECT hazard_sample_study(from_state, to_state, years, p, :'study') AS plain,
	hazard_sample_study(from_state, to_state, years, p, :'study' ORDER BY surface DESC, random()) AS shuffled,
	hazard_sample_study(from_state, to_state, years, p, :'study'::jsonb || '{"seed": 1}') AS reseeded,
	hazard_sample_study(from_state, to_state, years, p, :'study'::jsonb || '{"sizes": [400, 1000000]}') AS other_sizes,
	hazard_fit(from_state, to_state, years, p, :'study'::jsonb - '{sizes, repeats}'::text[]) AS model
FROM pairs p;
SELECT are_near(numbers_of(shuffled), numbers_of(plain), 1e-7, 'a study ignores the order of the rows') FROM studies;
SELECT ok(NOT near(reseeded[1].life_mean, plain[1].life_mean, 1e-6), 'another seed draws other rows') FROM studies;
SELECT are_near(numbers_of(other_sizes[1:1]), numbers_of(plain[2:2]), 1e-9, 'a size ignores the other sizes') FROM studies;
SELECT is(other_sizes[2].n_repeats, 0, 'a size beyond the sample is not drawn') FROM studies;
SELECT cmp_ok(plain[2].life_sd, '<', plain[1].life_sd, 'larger samples vary less') FROM studies;
SELECT are_near(ARRAY[plain[1].life_years], ARRAY[remaining_years], 1e-7, 'life_years is the whole sample''s')
FROM studies, hazard_life(model) WHERE rank = 1;
SELECT are_near(numbers_of(hazard_sample_study(from_state, to_state, years, p, :'study', n)),
	(SELECT numbers_of(plain) FROM studies), 1e-7, 'weights are copies')
FROM (SELECT from_state, to_state, years, surface, count(*) AS n FROM pairs GROUP BY 1, 2, 3, 4) p;

SELECT finish();
