-- Forecasts and budgets match simulations of single assets, in every family.  A simulated share has
-- a standard error of at most 0.002.  bench/run predictor has more models and more assets.
\ir ../support/checks.sql
\ir ../support/single_assets.sql
SELECT no_plan();
SET jit = off;
SELECT setseed(0) \g /dev/null

SELECT add_weibull('{3, 3, 3}', '{4, 5, 3}', 0, 0), add_weibull('{2, 0.7, 3}', '{8, 10, 12}', 0, 30),
	add_ageing('{0.08, 0.06, 0.05}', 0.05, 0, 30), add_ageing('{0.03, 0.03, 0.02}', 0.1, 0, 0),
	add_mixed(1), add_counting(2) \g /dev/null
INSERT INTO truths (name, model, rates, oldest, longest_unseen)
VALUES ('Markov', hazard_define('{"rates": [0.2, 0.15, 0.1]}'), '{0.2, 0.15, 0.1}', 20, 2),
	('hidden', hazard_define('{"rates": [0.2, 0.15, 0.1], "confusions": [[2, 1, 0.1], [3, 2, 0.1]]}'), '{0.2, 0.15, 0.1}', 20, 2);

SELECT cmp_ok(forecast_error(t, 60000, 20), '<', 0.01::float8, name || ': the forecast') FROM truths t;
SELECT ok(e.share < 0.01 AND e.spending < 0.02 AND caveat IS NULL, format('%s: a fixed policy, with errors %s', name, e))
FROM truths t, policy_error(t, 60000, 20, '{"2": "seal", "3": "patch", "4": "replace"}') e;

CREATE TABLE optimised AS
SELECT t, inventory, least_budget, ARRAY(SELECT b FROM hazard_budget(inventory, plan, least_budget, 20, target => target) b) AS budget
FROM repairs, truths t, CAST('{"states": [3, 4], "at_most": 0.3, "from_year": 5}' AS jsonb) target,
	LATERAL (SELECT hazard_inventory(model, 1, 0, 1, new, options) FROM (VALUES (0)) new(age)) i(inventory),
	LATERAL (SELECT budget FROM hazard_least_budget(inventory, plan, target, 20)) l(least_budget)
WHERE name ~ 'ages 0 to 0|mixed';
SELECT ok(e.share < 0.01 AND e.spending < 0.02, format('%s: an optimised schedule does what it reports, with errors %s', (t).name, e))
FROM optimised, schedule_error(t, 60000, budget) e;
SELECT ok((SELECT every(meets_target) AND max(spending) <= least_budget * (1 + 1e-9) FROM unnest(budget)),
	(t).name || ': and the least budget meets its target') FROM optimised;

SELECT ok(min(life_cycle_cost) FILTER (WHERE policy IS NULL) <= min(life_cycle_cost) * (1 + 1e-4),
	(t).name || ': no fixed policy costs less than the optimum')
FROM repairs, optimised, unnest(ARRAY[NULL, '{"2": "seal"}', '{"3": "patch"}', '{"2": "seal", "3": "patch", "4": "replace"}']::jsonb[]) policy,
	hazard_budget(inventory, plan, least_budget, 20, policy => policy)
WHERE year = 20 GROUP BY (t).name;

CREATE FUNCTION one_asset(t truths) RETURNS jsonb LANGUAGE sql
RETURN CASE WHEN t.phis IS NOT NULL THEN '{"new_group": true}'::jsonb END;

-- Of the eight policies that see only states, each costed over a long run for one asset in every state.
SELECT ok(near(expected_cost, least_cost, 0.002), format('%s: the best policy costs %s, and the least is %s', (t).name, expected_cost, least_cost))
FROM repairs, optimised, (VALUES (0)) new(age),
	LATERAL (SELECT sum(expected_cost) FROM hazard_policy((t).model, plan, new, options => one_asset(t))) p(expected_cost),
	LATERAL (SELECT hazard_inventory((t).model, state, 0, 1, new, (t).options) FROM generate_series(1, 4) state) i(four),
	LATERAL (SELECT min(life_cycle_cost) FROM (VALUES ('none'), ('seal')) a(a), (VALUES ('none'), ('patch')) b(b),
			(VALUES ('none'), ('replace')) c(c),
		hazard_budget(four, plan, NULL::float8, 100, policy => jsonb_build_object('2', a, '3', b, '4', c))
		WHERE year = 100) l(least_cost);

-- Two like components, so the lowest rating is Good only if both are.
SELECT ok(max(abs(l.share - CASE class WHEN 'Good' THEN f.probability ^ 2 ELSE 1 - (1 - f.probability) ^ 2 END)) < 0.005,
	name || ': the lowest rating follows from the forecasts')
FROM truths t, (VALUES (0)) one(age), hazard_forecast(model, 1, 20, one, options => one_asset(t)) f,
	LATERAL (SELECT hazard_lowest_rating(ARRAY[model, model], '{1, 1}'::integer[], 0, 1, 20, new,
		coalesce(options, '{}') || '{"good": [1], "poor": [4]}') FROM (VALUES (0)) new(age)) r(rows), unnest(rows) l
WHERE name !~ 'counted' AND l.year = f.year AND (class, f.rank) IN (('Good', 1), ('Poor', 4)) GROUP BY name;

-- A Weibull asset that has long been in its state gains more from a repair than one that has just come.
SELECT results_eq($$ SELECT asset FROM unnest((
	SELECT hazard_work_list(model, plan || '{"penalties": {"3": 400, "4": 900}}', 1e6, age, 2, 1, a, options)
	FROM repairs, truths, (VALUES (1), (9), (12)) a(age) WHERE name ~ 'Weibull.*ages 0 to 0')) $$,
	$$ VALUES ('12'), ('9') $$, 'a work list goes by time in state');

SELECT alike(max(caveat), '%off by more than 0.01%', 'stays of a few weeks get a caveat')
FROM repairs, hazard_budget((SELECT hazard_inventory(hazard_define('{"rates": [1e4, 1e4, 1e4], "shapes": 4}'),
	1, 0, 1, '{"age": 0}'::jsonb, '{"age": "age"}')), plan, 10, 5);
SET client_min_messages = error;
SELECT alike(max(caveat), 'No ages were given%', 'and so does a Weibull inventory without ages')
FROM repairs, hazard_budget((SELECT hazard_inventory(model, 1, 0, 1) FROM truths WHERE name ~ 'Weibull.*ages 0 to 0'), plan, 10, 5);

SELECT finish();
