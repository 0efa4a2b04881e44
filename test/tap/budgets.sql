-- Policies, projections and work lists, as SQL shows them.  The optimiser is tested in test/unit and
-- test/server.
\ir ../support/budgets.sql
SELECT no_plan();

-- With one stay, of which a share p ends each year, every figure has a closed form.
CREATE TABLE simple AS
SELECT hazard_define('{"rates": [0.2]}') AS model, 1 - exp(-0.2::float8) AS p, 1.02 / 1.05::float8 AS d,
	'{"discount_rate": 0.05, "inflation": 0.02, "penalties": {"2": 30},
		"actions": [{"name": "renew", "from": 2, "to": 1, "cost": 100}]}'::jsonb AS plan;
SELECT are_near(ARRAY[expected_cost, action_cost, benefit, yearly_cost, yearly_penalty, long_run_share],
	ARRAY[100 + 100 * p * d / (1 - d), 100, 30 - (1 - d) * expected_cost, 100 * p, 0, p], 1e-10, 'the best policy is to ' || action)
FROM simple, hazard_policy(model, plan) WHERE rank = 2;
SELECT are_near(ARRAY[expected_cost, yearly_cost, yearly_penalty], ARRAY[30 * p * d / (1 - d) / (1 - d + d * p), 0, 30], 1e-10,
	'a fixed policy has its own costs')
FROM simple, hazard_policy(model, plan, policy => '{"2": "none"}') WHERE rank = 1;
SELECT is(ARRAY(SELECT action FROM hazard_policy(model, jsonb_set(plan, '{actions, 0, cost}', '1e5'))), '{none, none}',
	'work that is too dear is not done') FROM simple;
SELECT is(ARRAY(SELECT action FROM hazard_policy(model, jsonb_set(plan, '{actions, 0}', plan #> '{actions, 0}' || '{"cost": 1e5, "forced": true}'))),
	'{none, renew}', 'unless it is forced') FROM simple;
SELECT ok(every(lower < expected_cost AND expected_cost < upper), 'a fitted model gives the costs intervals')
FROM fit, plans, hazard_policy(model, plan, level => 0.9);

SELECT is(ARRAY(SELECT action FROM hazard_policy(model, jsonb_set(plan, '{penalties, 5}', '1e20'))),
	ARRAY(SELECT action FROM hazard_policy(model, jsonb_set(plan, '{penalties, 5}', '1e4'))), 'a penalty that is never paid may be vast')
FROM fit, plans;

CREATE TABLE two_years AS
SELECT b.* FROM simple, hazard_budget((SELECT hazard_inventory(model, 2, 0, 10) FROM simple), plan, 300, 2, 'worst_first') b;
SELECT are_near(ARRAY[budget, spending, penalties, backlog, health_index, present_value, (work[1]).quantity, (work[1]).spending],
	ARRAY[306, 306, 1.02 * 30 * (4 + 3 * p), 102 * (4 + 3 * p), (3 * (1 - p) + 3) * (1 - p) / 10, 300 + 306 / 1.05, 3, 306], 1e-10,
	'a projection is at each year''s prices')
FROM simple, two_years WHERE year = 2;
SELECT are_near(ARRAY(SELECT life_cycle_cost FROM hazard_budget(inventory, plan, NULL, 2)), array_fill(cost, '{3}'), 1e-6,
	'without a limit, the optimiser follows the best policy of every asset')
FROM plans, (SELECT hazard_inventory(model, grade, 0, area, d) AS inventory, sum(area * expected_cost) AS cost
	FROM fit, plans, decks d, hazard_policy(model, plan, d) WHERE id <= 200 AND rank = grade) s;

CREATE TABLE runs AS
SELECT strategy, b.*
FROM stock, plans, unnest('{optimised, worst_first, policy, do_nothing}'::text[]) strategy,
	hazard_budget(inventory, plan, ARRAY[9 * area, 0, 12 * area], 25, strategy, '{"3": "patch", "4": "overlay"}', 0.9,
		'{"health_index": 0.3, "from_year": 20}') b;
SELECT ok(every(spending <= coalesce(budget, 0) AND near(area, (SELECT sum(quantity) FROM unnest(condition)), 1e-12)
		AND near(spending, (SELECT coalesce(sum(spending), 0) FROM unnest(work)), 1e-12)
		AND near(health_index, (SELECT hazard_health_index(array_agg(share)) FROM unnest(condition)), 1e-12)
		AND lower < health_index AND health_index < upper
		AND meets_target IS NOT DISTINCT FROM CASE WHEN year >= 20 THEN health_index >= 0.3 END),
	strategy || ': the columns agree with each other')
FROM runs, stock GROUP BY strategy;
SELECT is(array_agg(strategy ORDER BY life_cycle_cost), '{optimised, policy, worst_first, do_nothing}', 'prevention pays')
FROM runs WHERE year = 25;
SELECT is(array_agg(DISTINCT action || w.state), '{overlay4, patch3}', 'a fixed policy takes only its own actions')
FROM runs, unnest(work) w WHERE strategy = 'policy' AND w.quantity > 0;
SELECT ok(every(w.quantity = 0 OR w.rank = 5), 'worst first spends a small budget on the worst')
FROM runs, unnest(work) w WHERE strategy = 'worst_first';

CREATE TABLE least_budget AS
SELECT target, l.* FROM stock, plans, CAST('[{"states": [4, 5], "at_most": 0.1, "from_year": 10},
	{"states": 1, "at_least": 0.3, "from_year": 15}]' AS jsonb) target, hazard_least_budget(inventory, plan, target, 20, level => 0.95) l;
SELECT ok(reachable AND confident_reachable AND confident_budget > budget, 'confidence costs money') FROM least_budget;
SELECT is(array_agg(met ORDER BY factor), '{f, t}', 'the least budget meets its targets, and 1% less does not')
FROM (SELECT factor, every(meets_target) AS met FROM least_budget l, stock, plans, unnest('{0.99, 1}'::float8[]) factor,
	hazard_budget(inventory, plan, factor * l.budget, 20, target => target) GROUP BY factor) m;
SELECT results_eq($$ SELECT reachable, budget FROM stock, plans, unnest('{optimised, worst_first}'::text[]) s, unnest('{0.001, 1}'::float8[]) most,
	hazard_least_budget(inventory, plan, jsonb_build_object('states', '[2, 3, 4, 5]'::jsonb, 'at_most', most), 5, s) ORDER BY most $$,
	$$ VALUES (false, NULL), (false, NULL), (true, 0::float8), (true, 0) $$, 'a target may be out of reach, or free');
SELECT ok(count(*) = 11 AND every(life_cycle_cost <= before * 1.0001), 'along the curve, more money never costs more')
FROM (SELECT life_cycle_cost, lag(life_cycle_cost) OVER (ORDER BY budget) AS before
	FROM stock, plans, hazard_budget_curve(inventory, plan, NULL, 8)) c;

CREATE TABLE small AS
SELECT hazard_inventory(model, grade, since, area, d, '{"cohorts": 16}') AS inventory, sum(area) AS area FROM fit, decks d;
CREATE TABLE strict AS
SELECT jsonb_set(plan, '{actions, 4}', '{"name": "replace", "from": 5, "to": 1, "cost": 600, "forced": true}') AS plan FROM plans;
SELECT ok(near(max(life_cycle_cost), min(life_cycle_cost), 2e-4), what || ' does not blunt the tolerance')
FROM small, (SELECT 'a missed target', plan, '{"states": 5, "at_most": 0.02}'::jsonb FROM plans
		UNION ALL SELECT 'forced work left undone', plan, NULL FROM strict) v(what, plan, target),
	unnest(ARRAY['{}', '{"tolerance": 1e-7}']::jsonb[]) options,
	hazard_budget(inventory, plan, 30 * area, 30, target => target, options => options)
WHERE year = 30 GROUP BY what;
SELECT ok(near(max(life_cycle_cost), min(life_cycle_cost), 2e-4) AND near(max(l.budget), min(l.budget), 1e-3) AND every(reachable),
	'an action priced out of reach changes nothing')
FROM small, (SELECT plan FROM plans UNION ALL
		SELECT jsonb_insert(plan, '{actions, 0}', '{"name": "gild", "from": 3, "to": 1, "cost": 999999999}') FROM plans) p,
	hazard_budget(inventory, plan, 10 * area, 12), hazard_least_budget(inventory, plan, '{"states": 5, "at_most": 0.1, "from_year": 10}', 12) l
WHERE year = 12;
SELECT ok(near(max(life_cycle_cost), min(life_cycle_cost), 0.01), 'nor does raising a penalty that the budget can avoid')
FROM stock, plans, unnest('{1e4, 1e9}'::jsonb[]) penalty,
	hazard_budget(inventory, jsonb_set(plan, '{penalties, 5}', penalty), ARRAY[200 * area, 12 * area], 20) WHERE year = 20;

-- What is forced in the second year is what left state 4 in the first, so it has that chance's bound.
SELECT are_near(ARRAY[budget, confident_budget], ARRAY[600 * (1 - exp(-rate)), 600 * (1 - exp(-upper))], 1e-3,
	'a confident budget allows for the doubt in forced work')
FROM fit, strict, decks d, hazard_rates(model, d, 0.9),
	hazard_least_budget((SELECT hazard_inventory(model, 4, 0, 1, d) FROM fit), plan, '{"states": 5, "at_most": 0.9}', 2, policy => '{}', level => 0.95)
WHERE id = 1 AND from_rank = 4;

CREATE TABLE projects AS SELECT *, CASE WHEN id % 100 = 0 AND grade = 4 THEN 'replace' END AS promised FROM decks;
CREATE TABLE lists AS
SELECT budget, (unnest(hazard_work_list(model, plan, budget, id, grade, area, p, '{"committed": "promised"}'))).*
FROM fit, plans, projects p, unnest('{3e6, 2e7, NULL}'::float8[]) budget GROUP BY budget;
SELECT ok(sum(cost) FILTER (WHERE funded) <= budget AND sum(cost) FILTER (WHERE funded) + min(cost) FILTER (WHERE NOT funded) > budget
	AND max(priority) FILTER (WHERE funded) < min(priority) FILTER (WHERE NOT funded) AND count(DISTINCT asset) = count(*),
	'whole assets are funded until none fits')
FROM lists WHERE budget > 0 GROUP BY budget;
SELECT set_eq($$ SELECT asset::integer, action FROM lists WHERE budget = 3e6 AND funded AND priority <= (SELECT count(promised) FROM projects) $$,
	'SELECT id, promised FROM projects WHERE promised IS NOT NULL', 'committed projects come first');
SELECT set_eq($$ SELECT asset::integer, action, round(benefit) FROM lists WHERE budget IS NULL AND reason = 'benefit' $$,
	$$ SELECT id, action, round(area * benefit) FROM fit, plans, projects p, hazard_policy(model, plan, p)
		WHERE rank = grade AND action <> 'none' AND promised IS NULL $$, 'without a limit, each asset gets its best action');
SELECT ok(every(benefit_ratio <= before * (1 + 1e-12)), 'the unfunded rest are in order of benefit for cost')
FROM (SELECT benefit_ratio, lag(benefit_ratio) OVER (ORDER BY priority) AS before FROM lists WHERE budget = 3e6 AND NOT funded) l;
SELECT is((SELECT hazard_work_list(model, plan, 3e6, id, grade, area, p ORDER BY random()) FROM fit, plans, projects p),
	(SELECT hazard_work_list(model, plan, 3e6, id, grade, area, p) FROM fit, plans, projects p), 'row order changes nothing');

SELECT results_eq($$ SELECT string_agg(action || ' ' || reason, ', ' ORDER BY priority) FILTER (WHERE funded)
	FROM unnest('{50, 140, 300}'::float8[]) budget, unnest((
		SELECT hazard_work_list(hazard_define('{"rates": [0.1, 0.5]}'), '{"discount_rate": 0.04, "penalties": {"2": 100}, "actions": [
			{"name": "cheap", "from": 2, "to": {"1": 0.5, "2": 0.5}, "cost": 10}, {"name": "dear", "from": 2, "to": 1, "cost": 50},
			{"name": "must", "from": 3, "to": 1, "cost": 120, "forced": true}]}', budget + 0 * id, id, grade, 1)
		FROM (VALUES (1, 2), (2, 2), (3, 3)) v(id, grade))) GROUP BY budget ORDER BY budget $$,
	ARRAY['cheap benefit, cheap benefit', 'must forced, cheap benefit, cheap benefit', 'must forced, dear benefit, dear benefit'],
	'forced work comes first if it fits, then cheap work on many assets, then dear work');

SELECT is(array_agg(funded), '{t, t}', 'a budget may be spent to the last cent')
FROM unnest((SELECT hazard_work_list(model, jsonb_set(plan, '{actions, 0, cost}', '1'), 0.3, id, 2, id / 10.0) FROM simple, generate_series(1, 2) id));
SELECT is(hazard_work_list(model, plan, 300, 'one name', 2, part ORDER BY part), hazard_work_list(model, plan, 300, 'one name', 2, part ORDER BY -part),
	'row order changes nothing for parts that share a name') FROM simple, generate_series(1, 3) part;
SELECT results_eq($$ SELECT asset, reason, funded, benefit IS NULL FROM unnest((
	SELECT hazard_work_list(model, plan, 700, id, grade, 1, v, '{"committed": "promised"}')
	FROM fit, strict, (VALUES (1, 3, 0.5, true, NULL), (2, 4, NULL, true, 'patch'), (3, 5, NULL, true, NULL), (4, 3, NULL, true, NULL))
		v(id, grade, traffic, steel, promised))) $$,
	$$ VALUES ('2', 'committed', true, true), ('3', 'forced', true, true), ('1', 'benefit', false, false) $$,
	'committed and forced work is paid for even where its benefit is unknown');

CREATE VIEW part_known AS SELECT nullif(grade, 3) AS grade, 10 * grade AS area, grade AS id FROM generate_series(2, 4) grade;
SELECT is(ARRAY[(SELECT DISTINCT left_out FROM hazard_budget((SELECT hazard_inventory(model, grade, 0, area) FROM fit, part_known), plan, 1, 2)),
	(SELECT DISTINCT left_out FROM unnest((SELECT hazard_work_list(model, plan, 1, id, grade, area) FROM fit, plans, part_known)))],
	'{30, 30}', 'budgets and work lists show what was left out') FROM plans;

SELECT is_empty($$
	SELECT path, value, outcome
	FROM plans, (SELECT hazard_inventory(model, grade, since, area, d, '{"cohorts": 2}') FROM fit, decks d) s(inventory),
		unnest('{inventory, model, cohorts, "cohorts,0", "cohorts,0,now", "cohorts,0,now,1", "cohorts,0,seen,0", "cohorts,0,since,1",
			"cohorts,0,rates,2", "cohorts,1,columns,0", "cohorts,1,columns,1"}'::text[]) path,
		unnest('{0, 2, -1, 1e100, 1e-300, "null", "[]", "{}"}'::jsonb[]) value,
		outcome_of(format('SELECT hazard_budget(i, p, 1e6, 3, level => 0.9), hazard_least_budget(i, p, %L, 3, level => 0.9)
			FROM CAST(%L AS jsonb) i, CAST(%L AS jsonb) p', '{"health_index": 0.6}', jsonb_set(inventory, string_to_array(path, ','), value), plan)) outcome
	WHERE outcome NOT IN ('00000', '22023', '22P02') $$, 'a damaged inventory is refused or harmless');

SET statement_timeout = '300ms';
SELECT is(outcome_of($$ SELECT hazard_budget(inventory, plan, 0.1 * area, 100, options => '{"tolerance": 1e-7}') FROM stock, plans $$),
	'57014', 'the optimiser can be cancelled');
RESET statement_timeout;

SELECT finish();
