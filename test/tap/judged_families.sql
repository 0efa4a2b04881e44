-- Backtests, goodness and information criteria of the hidden, Weibull and mixed families.
\ir ../support/panels.sql
SELECT no_plan();
SET client_min_messages = error;

CREATE TABLE fits AS SELECT family, fit_panel(family, 99) AS model, fit_panel(family, 11) AS early FROM panel_options;
CREATE TABLE backtests AS
SELECT family, is_own, (unnest(hazard_backtest(id, age, grade, 11, p,
	CASE WHEN is_own THEN options ELSE options - '{family, confusions, group}'::text[] END))).*
FROM panels p JOIN panel_options USING (family), unnest('{t, f}'::boolean[]) is_own GROUP BY family, is_own;

SELECT ok(own.log_loss < plain.log_loss AND own.n_scored = plain.n_scored AND own.n_unscored = 0,
	format('%s: on its own data it scores %s, and Markov %s', family, own.log_loss, plain.log_loss))
FROM backtests own JOIN backtests plain USING (family, method) WHERE own.is_own AND NOT plain.is_own AND method = 'model';

-- A pair that improves is not scored, so the others' probabilities are given that it did not.
CREATE TABLE predictions AS
SELECT family, grade, later, (SELECT hazard_predict(early, h.age, h.grade, p.age + 2, h,
		CASE p.family WHEN 'mixed' THEN '{"group": "district"}'::jsonb END)
	FROM panels h WHERE (h.family, h.id) = (p.family, p.id) AND h.age <= p.age) AS predicted
FROM panel_pairs p JOIN fits USING (family) WHERE age + 2 >= 11 AND later >= grade AND grade < 4;
SELECT ok(near(log_loss, want, CASE family WHEN 'mixed' THEN 0.002 ELSE 1e-6 END) AND n_scored = count,
	format('%s: that is the score of hazard_predict, %s', family, want))
FROM backtests JOIN (SELECT family, count(*), avg(-ln(predicted[later] / (SELECT sum(p) FROM unnest(predicted[grade:]) p))) AS want
	FROM predictions GROUP BY family) p USING (family) WHERE is_own AND method = 'model';

CREATE FUNCTION worst_residual(wanted text, model hazard_model, options jsonb) RETURNS float8 LANGUAGE sql
RETURN (SELECT max(abs(residual)) FROM unnest((SELECT hazard_goodness(model, grade, later, 2, p, 1, options)
	FROM panel_pairs p WHERE family = wanted)) WHERE expected > 5);
SELECT cmp_ok(worst_residual(family, model, CASE family WHEN 'mixed' THEN '{"group": "district"}'::jsonb END), '<', 4::float8,
	family || ': the goodness test accepts its own data') FROM fits;
SELECT cmp_ok(worst_residual(family, hazard_define(definition), NULL), '>', 4::float8, family || ': and rejects a wrong model')
FROM (VALUES ('weibull', '{"rates": [0.16, 0.19, 0.14], "shapes": 1}'::jsonb),
	('hidden', '{"rates": [0.143, 0.167, 0.125], "confusions": [[2, 3, 0.03], [3, 2, 0.03]]}')) v(family, definition);

-- With this much data in each group, WAIC is near the deviance at the posterior means plus twice
-- the effective number of parameters.  That number is the sum of what the data take off each
-- factor's prior variance.
SELECT ok(abs(waic - deviance - 2 * n_effective) < 0.3 * n_effective AND abs(p_waic / n_effective - 1) < 0.2,
	format('a mixed model has WAIC %s and p_waic %s, for a deviance of %s and %s parameters', waic, p_waic, deviance, n_effective))
FROM fits, hazard_summary(model),
	LATERAL (SELECT -2 * sum(ln(probability)) FROM (
			SELECT group_id::integer AS district, hazard_define(jsonb_build_object('rates', jsonb_agg(rate * factor ORDER BY rank))) AS own
			FROM hazard_rates(model) JOIN hazard_effects(model) ON rank = from_rank GROUP BY group_id) g,
		hazard_matrix(own, 2) m, panel_pairs p
		WHERE (p.family, p.district, p.grade, p.later) = ('mixed', g.district, m.from_rank, m.to_rank)) d(deviance),
	LATERAL (SELECT sum(1 - c.estimate * e.std_error ^ 2 / factor) FROM hazard_effects(model) e
		JOIN hazard_coef(model) c ON (c.from_rank, term) = (e.rank, 'phi')) n(n_effective)
WHERE fits.family = 'mixed';

-- Clustered errors estimate the same thing as a jackknife over assets.  Like histories are left out once.
CREATE TABLE histories AS
SELECT min(id) AS id, count(*) FROM (SELECT id, array_agg(grade ORDER BY age) AS grades FROM panels
	WHERE family = 'hidden' AND age <= 10 GROUP BY id) h GROUP BY grades;
CREATE TABLE without_one AS
SELECT count, c.* FROM (SELECT 0, 0 UNION ALL TABLE histories) h(id, count),
	hazard_confusion((SELECT hazard_fit_history(p.id, age, grade, p, options) FROM panels p JOIN panel_options USING (family)
		WHERE family = 'hidden' AND age <= 10 AND p.id <> h.id), 0.6827) c;
SELECT are_near(array_agg((upper - lower) / 2), array_agg(jackknife), 0.06, 'a hidden model''s clustered errors are the jackknife''s')
FROM (SELECT whole.lower, whole.upper, sqrt(sum(w.count * (w.probability - whole.probability) ^ 2)) AS jackknife
	FROM without_one whole JOIN without_one w USING (true_state, recorded_state)
	WHERE whole.count = 0 AND whole.upper > whole.lower GROUP BY whole.lower, whole.upper) errors;

SELECT finish();
