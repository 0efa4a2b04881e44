-- A simulated study of 72,670 pairs in 754 spans, where a treatment halves the hazard in states 2
-- and 3 only.  Tests are at 0.001, so that chance alone seldom fails one.
\ir ../support/checks.sql
\ir ../support/roads.sql
\ir ../support/posteriors.sql
SELECT no_plan();

CREATE TABLE truth (rank, rate, ratio) AS
VALUES (1, 0.25::float8, 1::float8), (2, 0.15, 0.5), (3, 0.1, 0.5);
CREATE TABLE spans AS
SELECT span, ARRAY[gamma_factor(4), gamma_factor(4), gamma_factor(4)] AS factors
FROM generate_series(0, 753) span;
CREATE TABLE study AS
WITH pairs AS MATERIALIZED (
	SELECT id % 754 AS span, 1 + floor(3 * random())::integer AS from_state,
		1 + floor(5 * random()) AS years, random() < 0.4 AS sealed
	FROM generate_series(1, 72670) id)
SELECT pairs.*, state_after(from_state, years,
	ARRAY[0.25 * factors[1], 0.15 * factors[2] * ratio, 0.1 * factors[3] * ratio]) AS to_state
FROM pairs JOIN spans USING (span), LATERAL (SELECT CASE WHEN sealed THEN 0.5 ELSE 1 END) r(ratio);

CREATE TABLE fit AS
SELECT hazard_fit_mixed(span, from_state, to_state, years, s,
	'{"covariates": [], "treatment": "sealed"}') AS model
FROM study s;
CREATE TABLE found AS
SELECT * FROM hazard_treatment_effect((SELECT model FROM fit), 0.999) FULL JOIN truth USING (rank);
SELECT diag(format('state %s: p %s, ratio %s (%s to %s), %s years gained', state, to_char(p_value, '9.9EEEE'),
	hazard_ratio::float4, ratio_lower::float4, ratio_upper::float4, years_gained::float4)) FROM found;

SELECT results_eq('SELECT status, n_used, n_groups FROM fit, hazard_summary(model)',
	$$ VALUES ('converged', 72670::bigint, 754) $$, 'the fit converges, on every pair and span');
SELECT results_eq('SELECT rank, p_value < 0.001 FROM found ORDER BY rank',
	'VALUES (1, false), (2, true), (3, true)', 'the signed-rank test finds states 2 and 3, and not 1');
SELECT results_eq('SELECT rank, ratio_upper < 1 OR ratio_lower > 1 FROM found ORDER BY rank',
	'VALUES (1, false), (2, true), (3, true)', 'so do the intervals of the hazard ratio');
SELECT ok(ratio BETWEEN ratio_lower AND ratio_upper, 'the true ratio is in the interval of state ' || rank)
FROM found;
SELECT ok((1 / ratio - 1) / rate BETWEEN gained_lower AND gained_upper,
	'the true years gained are in the interval of state ' || rank) FROM found;
SELECT ok(4 BETWEEN lower AND upper, 'the true phi is in the interval of state ' || from_rank)
FROM fit, hazard_coef(model, 0.999) WHERE term = 'phi';

SELECT are_near(ARRAY[hazard_ratio, ratio_lower, ratio_upper], ratio_of_draws, 1e-9,
	'the ratio is that of the draws in state ' || rank)
FROM found JOIN (
	SELECT from_rank, exp(avg(value)) || percentile_cont('{0.0005, 0.9995}'::float8[])
		WITHIN GROUP (ORDER BY exp(value))
	FROM fit, hazard_draws(model) WHERE term = 'sealed=true' GROUP BY 1) d(rank, ratio_of_draws)
	USING (rank);
SELECT are_near(ARRAY(SELECT years_gained FROM found ORDER BY rank), ARRAY(
	SELECT a.stay_years - b.stay_years
	FROM fit, hazard_life(model, '{"sealed": true}'::jsonb) a
		JOIN hazard_life(model, '{"sealed": false}'::jsonb) b USING (rank)
	WHERE rank < 4 ORDER BY rank), 1e-6, 'the years gained are the difference of the two stays');

CREATE TABLE effects AS
SELECT e.*, factors[rank] AS true_factor
FROM fit, hazard_effects(model, 0.9) e JOIN spans ON span::text = group_id;

SELECT results_eq($$
	SELECT rank, (hazard_signed_rank(array_agg(a.tested_factor - b.tested_factor))).*
	FROM effects a JOIN effects b USING (group_id, rank) WHERE a.treated AND NOT b.treated
	GROUP BY rank ORDER BY rank $$, 'SELECT rank, n_groups, statistic, p_value FROM found ORDER BY rank',
	'the test can be repeated from hazard_effects');

-- Given its posterior mean, a factor's expectation is that mean, so the slope is 1.
CREATE TABLE tracking AS
SELECT format('state %s, %s', rank, CASE WHEN treated THEN 'after' ELSE 'before' END) AS what,
	count(*) AS n, corr(true_factor, factor) AS correlation, regr_slope(true_factor, factor) AS slope,
	sqrt(sum(((factor - 1) * std_error) ^ 2)) / regr_sxx(true_factor, factor) AS slope_error,
	avg((true_factor BETWEEN lower AND upper)::integer) AS coverage,
	sum((true_factor > 1)::integer - probability_above_1)
		/ sqrt(sum(probability_above_1 * (1 - probability_above_1))) AS excess_above
FROM effects GROUP BY rank, treated ORDER BY rank, treated;
SELECT diag(format('%s: correlation %s, slope %s, coverage %s', what, round(correlation::numeric, 2),
	round(slope::numeric, 2), round(coverage, 3))) FROM tracking;
SELECT is(sum(n), 754 * 6.0, 'a span has a factor for each state, before and after') FROM tracking;
SELECT is_empty('SELECT * FROM tracking WHERE (abs(slope - 1) < 4 * slope_error) IS NOT TRUE',
	'the factors track the true ones, shrunk by the right amount');
SELECT is_empty('SELECT * FROM tracking WHERE (abs(coverage - 0.9) < 4 * sqrt(0.09 / n)) IS NOT TRUE',
	'90% of the true factors are in their intervals');
SELECT is_empty('SELECT * FROM tracking WHERE (abs(excess_above) < 4) IS NOT TRUE',
	'as many are above 1 as the chances say');
SELECT is_empty($$ SELECT FROM (SELECT factor_rank,
		rank() OVER (PARTITION BY rank, treated ORDER BY factor DESC) AS want FROM effects) r
	WHERE factor_rank <> want $$, 'the fastest span of each state and period ranks first');

SELECT are_near(
	ARRAY(SELECT rate FROM fit, hazard_rates(model, asset, options => '{"group": 7}') ORDER BY from_rank),
	ARRAY(SELECT rate * factor FROM fit, hazard_rates(model, asset) JOIN effects ON rank = from_rank
		WHERE group_id = '7' AND treated = sealed ORDER BY rank),
	1e-12, 'a span''s hazards have the factors of its period: ' || asset::text)
FROM (VALUES (false), (true)) v(sealed), jsonb_build_object('sealed', sealed) asset;

SELECT cmp_ok(abs(avg((truth.rate * factors[rank] BETWEEN lower AND upper)::integer) - 0.9), '<',
	4 * sqrt(0.09 / count(*)), '90% of the spans'' true hazards are in their intervals')
FROM fit, spans, hazard_rates(model, '{"sealed": false}'::jsonb, 0.9, jsonb_build_object('group', span))
	JOIN truth ON rank = from_rank
WHERE span < 250;

-- Spans 0 to 9 are never treated here.
CREATE TABLE partly AS
SELECT hazard_fit_mixed(span, from_state, to_state, years, jsonb_build_object('sealed', sealed::integer),
	'{"treatment": "sealed", "draws": 100, "warmup": 100}') AS model
FROM study WHERE span < 30 AND NOT (sealed AND span < 10);
SELECT results_eq('SELECT n_groups FROM partly, hazard_treatment_effect(model)', 'VALUES (20), (20), (20)',
	'only spans seen before and after are tested, and 0 and 1 serve as a boolean');
SELECT results_eq(format($$
	SELECT n_groups, p_value, hazard_ratio FROM hazard_treatment_effect((
		SELECT hazard_fit_mixed(span, from_state, to_state, years, s,
			'{"covariates": [], "treatment": "sealed", "draws": 50, "warmup": 50}')
		FROM study s WHERE span < 10 AND sealed = %L)) $$, sealed),
	'SELECT 0, NULL::float8, NULL::float8 FROM truth', 'no effect is claimed if sealed is always ' || sealed)
FROM (VALUES (false), (true)) v(sealed);

-- The exact test, against a count of all the ways to sign the ranks.
CREATE FUNCTION counted_test(differences float8[]) RETURNS float8[] LANGUAGE sql
BEGIN ATOMIC
	WITH ranks AS (
		SELECT d, row_number() OVER ()::integer - 1 AS place,
			rank() OVER (ORDER BY abs(d)) + (count(*) OVER (PARTITION BY abs(d)) - 1) / 2.0 AS rank
		FROM unnest(differences) d WHERE d <> 0),
	seen AS (SELECT count(*)::integer AS n, coalesce(sum(rank) FILTER (WHERE d > 0), 0) AS v,
		sum(rank) / 2 AS middle FROM ranks)
	SELECT ARRAY[n, v, avg((abs(total - middle) >= abs(v - middle))::integer)]::float8[]
	FROM seen, generate_series(0, (1 << n) - 1) signs,
		LATERAL (SELECT sum(rank * (signs >> place & 1)) FROM ranks) t(total)
	GROUP BY n, v;
END;
SELECT are_near(ARRAY[n_pairs, statistic, p_value], counted_test(d), 1e-12, 'the exact test of ' || d::text)
FROM (VALUES ('{1}'::float8[]), ('{-1, 1}'), ('{1, 2, 3, 4, 5, 6}'), ('{-3, -1.5, 0.2, -4, -7, 1, -9}'),
	('{1, 1, -1, 2, 2, 0, 0, 3, -3, 3, 5}'), ('{2, NULL, -1, Infinity, 4}'), ('{-2, -2, -2, -2}')) v(d),
	hazard_signed_rank(d);
SELECT is(hazard_signed_rank(d), (0, NULL, NULL)::hazard_signed_rank_row, 'nothing to test in ' || d::text)
FROM (VALUES ('{}'::float8[]), ('{0, 0, NULL}')) v(d);

SELECT finish();
