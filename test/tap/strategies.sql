-- The strategies and aims beyond least cost, planning without penalties, and budgets as plain rows.
\ir ../support/budgets.sql
\ir ../support/records.sql
SELECT no_plan();
SET jit = off;

CREATE VIEW given AS SELECT inventory, area, plan, plan - 'penalties' AS bare FROM stock, plans;

-- As usual, against the process that drew the records.
CREATE TABLE records AS SELECT * FROM draw_records(4000, errors => 0, repairs => 1, visits => 12);
CREATE TABLE usual AS
SELECT model, hazard_inventory(model, grade, 0, 1) AS inventory, hazard_network_forecast(model, grade, 0, 1, 8, NULL, '{"repairs": "usual"}') AS forecast,
	'{"discount_rate": 0.03, "penalties": {"5": 1}, "actions": [{"name": "rebuild", "from": [3, 4, 5], "to": 1, "cost": 90},
		{"name": "overlay", "from": [3, 4, 5], "to": 2, "cost": 30}]}'::jsonb AS plan
FROM (SELECT hazard_fit_history(asset, year, grade, NULL, '{"family": "combined", "states": [1, 2, 3, 4, 5]}') FROM records WHERE year < 2016) m(model), records
WHERE floor(year / 2) = 1007 GROUP BY model;
SELECT ok(max(abs(c.share - f.share)) < 1e-3, 'as usual, the condition is the forecast with the usual repairs')
FROM usual, hazard_budget(inventory, plan, 0, 8, 'as_usual') b, unnest(condition) c, unnest(forecast) f WHERE (f.year, f.rank) = (b.year, c.rank);
SELECT are_near(ARRAY[avg(spending)], ARRAY[(SELECT 70 * 4000 * avg(('{0, 0, 0.05, 0.15, 0.3}'::float8[])[grade]) FROM records WHERE year >= 2014)], 0.1,
	'and the spending is what the true repairs cost')
FROM usual, hazard_budget(inventory, plan, NULL, 8, 'as_usual') WHERE year > 0;
SELECT alike(caveat, '%no action for%usual repairs%', 'repairs that the plan cannot price are reported')
FROM usual, hazard_budget(inventory, jsonb_set(plan #- '{actions, 1}', '{actions, 0, from}', '5'), NULL, 1, 'as_usual') WHERE year = 1;
SELECT throws_ok($$ SELECT hazard_budget(inventory, plan, NULL, 2, 'as_usual') FROM given $$, '22023', NULL, 'a model without repairs has no usual course');

CREATE TABLE courses AS
SELECT name, b.* FROM given, (VALUES ('cost', 'optimised', NULL), ('condition', 'optimised', '{"aim": "condition"}'::jsonb),
		('worst', 'worst_first', NULL), ('fair', 'fair_worst_first', NULL)) v(name, strategy, options),
	hazard_budget(inventory, plan, 8 * area, 15, strategy, options => options) b;
SELECT is((SELECT array_agg(name ORDER BY health DESC) FROM (SELECT name, sum(health_index / 1.04 ^ year) FROM courses GROUP BY name) s(name, health))
	[1], 'condition', 'the aim of condition buys the best condition');
SELECT is((array_agg(name ORDER BY life_cycle_cost))[1], 'cost', 'and that of cost the least cost') FROM courses WHERE year = 15;
SELECT ok(every(spending <= budget * (1 + 1e-9)), 'all keep to the budget') FROM courses;
SELECT results_eq($$ SELECT strategy, action FROM given, unnest('{fair_worst_first, worst_first}'::text[]) strategy,
	hazard_budget(inventory, plan, NULL, 1, strategy), unnest(work) w WHERE w.rank = 4 AND w.quantity > 0 $$,
	$$ VALUES ('fair_worst_first', 'overlay'), ('worst_first', 'replace') $$, 'a fair worst first takes the action that gains most for its cost');

CREATE TABLE held AS
SELECT b.*, least.budget AS least FROM given, hazard_least_budget(inventory, bare, '{"health_index": "now"}', 10) least,
	hazard_budget(inventory, bare, least.budget, 10, target => '{"health_index": "now"}') b;
SELECT ok(every(health_index >= (SELECT health_index FROM held WHERE year = 0) - 1e-5), 'the least budget for "now" holds today''s index') FROM held;
SELECT ok(NOT every(meets_target) AND max(backlog) > 0, 'less does not, and leaves a backlog')
FROM given, hazard_budget(inventory, bare, (SELECT 0.9 * min(least) FROM held), 10, target => '{"health_index": "now"}');
SELECT ok(max(backlog) < 1e-3 * min(least), 'where enough leaves none') FROM held;

\set late '{"states": 5, "at_most": 0.3, "from_year": 10}'
SELECT ok(min(health_index) >= min(health_index) FILTER (WHERE year = 0) - 1e-5, 'with a lax target alone, condition does not slide while money is there')
FROM given, hazard_budget(inventory, bare, 100 * area, 10, target => :'late');
SELECT ok(min(health_index) < min(health_index) FILTER (WHERE year = 0) - 0.05, 'unless least cost is asked for')
FROM given, hazard_budget(inventory, bare, 100 * area, 10, target => :'late', options => '{"aim": "cost"}');

-- A repair at the margin costs 10.  It takes a unit out of state 2 at the end of year t with the probability exp(-0.1 t).
CREATE TABLE simple AS
SELECT model, hazard_inventory(model, s, 0, 100) AS inventory, '{"discount_rate": 0.05, "actions": [{"name": "mend", "from": 2, "to": 1, "cost": 10}]}'::jsonb AS plan
FROM hazard_define('{"rates": [0.1]}') model, generate_series(1, 2) s GROUP BY model;
SELECT are_near(ARRAY[implied_penalty], ARRAY[10 / (SELECT sum(exp(-0.1 * t) / 1.05 ^ (t - 1)) FROM generate_series(1, 200) t)], 0.01,
	'the implied penalty is the one that would just pay for the last work funded')
FROM simple, hazard_budget(inventory, plan, 1000, 100, target => '{"states": 2, "at_most": 0.3}') WHERE year = 5;

SELECT results_eq($$ SELECT c.year, c.state, c.quantity, c.upper FROM given, hazard_budget_condition(inventory, plan, 8 * area, 4, level => 0.9) c $$,
	$$ SELECT year, c.state, c.quantity, c.upper FROM given, hazard_budget(inventory, plan, 8 * area, 4, level => 0.9), unnest(condition) c $$,
	'the condition as plain rows');
SELECT results_eq($$ SELECT w.year, w.action, w.rank, w.spending FROM given, hazard_budget_work(inventory, plan, 8 * area, 4) w $$,
	$$ SELECT year, w.action, w.rank, w.spending FROM given, hazard_budget(inventory, plan, 8 * area, 4), unnest(work) w $$, 'and the work');

CREATE TABLE parts AS
SELECT jsonb_build_object('decks', jsonb_build_object('inventory', g.inventory, 'plan', g.plan), 'signs', jsonb_build_object('inventory', s.inventory,
	'plan', s.plan || '{"discount_rate": 0.04, "penalties": {"2": 1.6}}')) AS parts FROM given g, simple s;
SELECT results_eq($$ SELECT part, round(spending) FROM parts, hazard_shared_budget(jsonb_set(parts, '{signs, floor}', '300'), 5000, 3) WHERE year = 1 $$,
	$$ VALUES ('decks', 4700::float8), ('signs', 300) $$, 'a floor keeps money for a part that would lose it');
SELECT is(spending, 0::float8, 'as this one does') FROM parts, hazard_shared_budget(parts, 5000, 3) WHERE year = 1 AND part = 'signs';
SELECT throws_ok(format('SELECT hazard_shared_budget(%s, 5000, 3) FROM parts', argument), '22023', NULL, 'refused: ' || argument)
FROM unnest(ARRAY[$$ jsonb_set(parts, '{signs, floor}', '5001') $$, $$ jsonb_set(parts, '{signs, plan, discount_rate}', '0.05') $$,
	$$ parts #- '{signs, plan}' $$, $$ '{}' $$, $$ jsonb_set(parts, '{signs, flor}', '1') $$]) argument;
SELECT * FROM finish();
