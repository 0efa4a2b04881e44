-- Hundreds of tiny random samples, on networks and with misjudged grades: no fit is an error, and
-- each status says what is so.
\ir ../support/checks.sql
\ir ../support/networks.sql
SELECT no_plan();

CREATE TABLE shapes (shape, options, rates, error) AS VALUES
	('branches', '{"transitions": [[1, 2], [1, 3], [2, 3], [2, 4], [3, 4]]}'::jsonb,
		'{{0, 0.2, 0.1, 0}, {0, 0, 0.2, 0.1}, {0, 0, 0, 0.2}, {0, 0, 0, 0}}'::float8[], 0),
	('cycles', '{"transitions": [[1, 2], [2, 1], [2, 3], [3, 2], [3, 4]]}',
		'{{0, 0.2, 0, 0}, {0.1, 0, 0.2, 0}, {0, 0.1, 0, 0.2}, {0, 0, 0, 0}}', 0),
	('hidden', '{"family": "hidden"}', chain_rates(0.2, 0.2, 0.2), 0.1),
	('fixed errors', '{"family": "hidden", "confusions": 0.05}', chain_rates(0.2, 0.2, 0.2), 0.1);

-- A quarter of the samples have a covariate, and a third the linear link.
CREATE TABLE inspections AS
SELECT shape, sample, asset, year, misjudge(true_state, 4, error) AS grade,
	CASE WHEN sample % 4 = 0 THEN ARRAY[asset % 3] END AS x,
	options || jsonb_build_object('states', '{1, 2, 3, 4}'::integer[],
		'link', CASE sample % 3 WHEN 0 THEN 'linear' ELSE 'log' END) AS options
FROM shapes, generate_series(1, 90) sample, generate_series(1, 1 + sample % 17) asset,
	history(1 + (sample + asset) % 3, 1 + (sample + 2 * asset) % 5, rates);
CREATE TABLE fits AS
SELECT shape, sample, x, model, s.* FROM (
	SELECT shape, sample, min(x) AS x, hazard_fit_history(asset, year, grade, x, options) AS model
	FROM inspections GROUP BY shape, sample) f, hazard_summary(model) s;
SELECT diag(format('%s: %s', shape, string_agg(n || ' ' || status, ', ' ORDER BY status)))
FROM (SELECT shape, status, count(*) AS n FROM fits GROUP BY 1, 2) c GROUP BY shape;

SELECT is(count(model), 360::bigint, 'every sample has a model') FROM fits;
SELECT is_empty($$ SELECT shape, sample FROM fits WHERE model::text::hazard_model <> model $$, 'which reads back');
SELECT is_empty($$ SELECT shape, sample FROM fits
	WHERE n_rows <> n_used + n_absorbing + n_improved + n_impossible + n_last $$, 'the counts add up');
SELECT is_empty($$ SELECT shape, sample FROM fits WHERE (status = 'converged') <> (message IS NULL) $$,
	'every other status than converged has a message');
SELECT is_empty($$ SELECT shape, sample, message FROM fits WHERE status = 'not_converged' $$, 'every search ends');
SELECT is_empty($$ SELECT shape, sample, from_rank, to_rank, estimate, std_error FROM fits f, hazard_coef(model) c
	WHERE f.status = 'converged' AND (c.status = 'estimated' AND abs(estimate) < 100 AND std_error < 1000) IS NOT TRUE $$,
	'converged: every coefficient has a moderate estimate and error');
SELECT is_empty($$ SELECT shape, sample, message FROM fits WHERE status IN ('converged', 'boundary')
	AND EXISTS (SELECT FROM hazard_rates(model) WHERE (rate < 100) IS NOT TRUE) $$,
	'converged or boundary: every hazard is known, and within what inspections can measure');
SELECT is_empty($$ SELECT shape, sample, message FROM fits WHERE status = 'boundary'
	AND NOT EXISTS (SELECT FROM hazard_coef(model) c WHERE c.status <> 'estimated')
	AND CASE family WHEN 'hidden' THEN NOT EXISTS (SELECT FROM hazard_confusion(model)
		WHERE abs(true_rank - recorded_rank) = 1 AND probability = 0) ELSE true END $$,
	'boundary: some hazard or chance is zero');
SELECT is_empty($$ SELECT shape, sample, message FROM fits WHERE status = 'undetermined'
	AND message !~ 'unknown|not determine|cannot tell|too fast|collinear|more often wrong|no row could' $$,
	'undetermined: the message says what is not known');

-- The likelihood of a network, from the matrix alone.
CREATE TABLE pairs AS
SELECT * FROM (SELECT shape, sample, grade, lead(grade) OVER w AS later, lead(year) OVER w - year AS years
	FROM inspections WHERE shape IN ('branches', 'cycles') AND x IS NULL
	WINDOW w AS (PARTITION BY shape, sample, asset ORDER BY year)) p
WHERE later IS NOT NULL AND grade < 4;
CREATE INDEX ON pairs (shape, sample);
CREATE FUNCTION loglik_of(fit fits, model hazard_model) RETURNS float8 LANGUAGE sql
RETURN (SELECT sum(CASE WHEN probability > 0 THEN ln(probability) ELSE '-Infinity' END)
	FROM pairs p, hazard_matrix(model, years)
	WHERE (p.shape, p.sample, from_rank, to_rank) = (fit.shape, fit.sample, grade, later));
CREATE VIEW settled AS
SELECT f AS fit, shape, sample, model, loglik, options FROM fits f JOIN shapes USING (shape)
WHERE family = 'markov' AND x IS NULL AND status IN ('converged', 'boundary');
SELECT cmp_ok(count(*), '>', 40::bigint, 'many networks have every hazard') FROM settled;
SELECT is_empty($$ SELECT shape, sample FROM settled WHERE (abs(loglik - loglik_of(fit, model)) < 1e-6) IS NOT TRUE $$,
	'their likelihood is that of their hazards');
SELECT is_empty($$
	SELECT shape, sample, moved, step FROM settled, generate_series(1, 5) moved, unnest('{-0.01, 0.01}'::float8[]) step
	WHERE loglik_of(fit, hazard_define(options || jsonb_build_object('rates', ARRAY(
		SELECT greatest(rate + step * (k = moved)::integer, 0) FROM unnest(rates_of(model)) WITH ORDINALITY r(rate, k)))))
		> loglik + 1e-8 $$, 'and no nearby hazards do better');

SET client_min_messages = error;
SELECT is_empty($$
	SELECT shape, sample, what FROM fits, LATERAL (
		SELECT 'absorption', probability, lower, upper, 1 FROM hazard_absorption(model, x, 0.9)
		UNION ALL SELECT 'time', years, lower, upper, 'Infinity'::float8 FROM hazard_time_to(model, 1, 3, 0.3, x, 0.9)
		UNION ALL SELECT 'life', remaining_years, remaining_lower, remaining_upper, 'Infinity' FROM hazard_life(model, x, 0.9)
		UNION ALL SELECT 'forecast', probability, lower, upper, 1 FROM hazard_forecast(model, 1, 2, x, 0.9)
		UNION ALL SELECT 'confusion', probability, lower, upper, 1
		FROM hazard_confusion(CASE family WHEN 'hidden' THEN model END, 0.9)) e(what, value, lower, upper, most)
	WHERE NOT (value BETWEEN 0 AND most AND lower BETWEEN 0 AND value * (1 + 1e-12) AND upper BETWEEN value * (1 - 1e-12) AND most)
		OR 'NaN' IN (value, lower, upper) $$, 'every expansion is in range or NULL');
SELECT is_empty($$
	SELECT shape, sample, asset, shares FROM (
		SELECT shape, sample, asset, status, hazard_true_state(model, year, grade, i.x) AS shares
		FROM inspections i JOIN fits USING (shape, sample) WHERE family = 'hidden' GROUP BY 1, 2, 3, 4) s,
		LATERAL (SELECT sum(share) AS total, count(share) AS known FROM unnest(shares) share) t
	WHERE CASE known WHEN 4 THEN abs(total - 1) > 1e-12 ELSE status <> 'undetermined' END $$,
	'true states add up to 1, and are unknown only in an undetermined model');

-- The hazard from 2 to 1 ends so near the threshold for zero that the pairs fall on both sides.
SELECT is((rates_of(hazard_fit(a, b, years, NULL, options)))[2], 0::float8, 'a hazard that has only just vanished is 0')
FROM shapes, (VALUES (1, 1, 1), (1, 3, 2), (2, 3, 3), (3, 3, 1.25), (3, 4, 3)) v(a, b, years) WHERE shape = 'cycles';

SELECT is(hazard_fit_history(asset, year, grade, x, options), NULL, 'no rows give no model')
FROM inspections WHERE shape = 'hidden' AND sample < 0;
SELECT is((status, n_used, cardinality(array_remove(rates_of(model), NULL)))::text, '(undetermined,0,0)',
	shape || ': no usable row gives no hazard')
FROM (SELECT shape, hazard_fit_history(1, 1, NULL::integer, NULL, options || '{"states": [1, 2, 3, 4]}') AS model
	FROM shapes GROUP BY shape) f, hazard_summary(model);

SELECT finish();
