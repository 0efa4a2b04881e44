-- A report is one sound page for every family, and its figures are those of the expansions.
\ir ../support/pictures.sql
\ir ../support/models.sql
SELECT no_plan();

CREATE TABLE seen AS
SELECT path, year, rank FROM hazard_simulate(hazard_define('{"rates": [0.2, 0.1]}'), 1, 8, 120) WHERE year IN (2, 5, 8);
CREATE TABLE pairs AS
SELECT path % 4 AS district, path % 3 = 0 AS sealed, a.rank AS earlier, b.rank AS later
FROM seen a JOIN seen b USING (path) WHERE b.year = a.year + 3;
INSERT INTO models
SELECT family, hazard_fit_history(path, year, rank - (family = 'hidden' AND rank = 2 AND path % 5 = 0 AND year = 8)::integer,
	NULL, jsonb_build_object('family', family, 'states', '[1, 2, 3]'::jsonb))
FROM seen, unnest('{hidden, weibull}'::text[]) family GROUP BY family
UNION ALL SELECT 'counting', hazard_fit(earlier, later, 3, NULL, '{"method": "counting", "interval": 3}') FROM pairs
UNION ALL SELECT 'mixed', hazard_fit_mixed(district, earlier, later, 3, p,
	'{"covariates": [], "treatment": "sealed", "chains": 2, "draws": 100, "warmup": 100}') FROM pairs p
UNION ALL SELECT 'shares', hazard_fit_shares(n, 10 * n, ARRAY[20 - 2 * n, 2 + n % 2, n]) FROM generate_series(1, 5) n
UNION ALL SELECT 'no shares', hazard_fit_shares(1, 0, ARRAY[1, 0, 0]);

CREATE TABLE pages AS SELECT name, hazard_report(model) AS page FROM models;
SELECT ok(is_sound(page), 'a report of the model: ' || name) FROM pages;
SELECT ok(part = ANY (found_in(page, '//s:svg/s:title/text() | //h:caption/text()')), name || ' has: ' || part)
FROM pages JOIN (VALUES ('weibull', 'Expected deterioration'), ('hidden', 'Misjudged grades'), ('counting', 'Moves counted'),
	('mixed', 'Groups that leave state 2 fastest, before treatment'), ('mixed', 'The effect of the treatment'),
	('shares', 'Health of the group by age'), ('fitted', 'Coefficients')) v(name, part) USING (name);
SELECT is(cardinality(found_in(page, '//h:p[@class="warning"]/text()')), ((hazard_summary(model)).status NOT IN ('converged', 'defined'))::integer,
	'a warning goes with the status: ' || name) FROM pages JOIN models USING (name) WHERE name IN ('thin', 'weibull', 'network');
SELECT alike(page, '%no average asset%', 'coefficients alone need scenarios') FROM pages WHERE name = 'defined';
SELECT is(found_in(hazard_report(model, options => '{"scenarios": {"ash": {"m": "ash", "x": 0}, "oak": {"m": "oak", "x": 0}}}'),
		'(//h:table)[1]//h:tr[h:td[2] = "1"]/h:td[5]/text()'), ARRAY[round(exp(-1.0), 1), round(exp(1.0), 1)]::text[],
	'and have their lives') FROM models WHERE name = 'defined';
SELECT is(hazard_report(NULL), NULL, 'no model, no report');

CREATE TABLE given AS
SELECT model, hazard_inventory(model, state, 0, 5000) AS inventory, '{"discount_rate": 0.04, "penalties": {"<b>": 50}, "actions": [
	{"name": "<script>", "from": "注意", "to": "良", "cost": 20}, {"name": "renew", "from": "<b>", "to": "良", "cost": 200}]}'::jsonb AS plan
FROM hazard_define('{"states": ["良", "注意", "<b>"], "rates": [0.2, 0.1]}') model, unnest('{良, 注意, <b>}'::text[]) state GROUP BY model;
SELECT hazard_report(model, inventory, plan, '{150000}', 6, '{"title": "</title><script>", "currency": "<b>"}') AS page FROM given \gset
CREATE TABLE courses AS
SELECT n, b.* FROM given, unnest('{optimised, worst_first, do_nothing}'::text[]) WITH ORDINALITY s(strategy, n),
	hazard_budget(inventory, plan, 150000, 6, strategy) b;
SELECT ok(is_sound(:'page'), 'a report of a budget, with markup in every label');
SELECT is(found_in(:'page', '//h:p[@class="warning"]/text()'), '{}', 'has no warning');
SELECT is((found_in(:'page', '//h:dd[@class="figure"]/text()'))[2:3],
	ARRAY[round(health_index::numeric, 2)::text, round(100 * (condition[3]).share::numeric, 1) || '%'], 'its headlines')
FROM courses WHERE n = 1 AND year = 6;
SELECT are_near(replace(found_in(:'page', '(//h:table)[1]//h:td[6]/text()')::text, 'M', 'e6')::float8[],
	array_agg(life_cycle_cost ORDER BY n), 0.005, 'the cost of each strategy') FROM courses WHERE year = 6;
SELECT are_within(found_in(:'page', '(//h:table)[2]//h:td[3]/text()')::float8[], array_agg(spending / 1000 ORDER BY year), 0.051,
	'the spending of each year, in thousands') FROM courses WHERE n = 1 AND year > 0;
SELECT are_within(found_in(:'page', '(//h:table)[2]//h:td[5]/text()')::float8[], array_agg(w.spending / 1000 ORDER BY year), 0.051,
	'and on an action') FROM courses, unnest(work) w WHERE n = 1 AND year > 0 AND action = 'renew';
SELECT are_within(values_of(substring(:'page' FROM '(?:.*)(<svg [^>]*>\n<title>The same budget(?:(?!</svg>).)*</svg>)'),
	'//s:g[@class="series"]/s:path[@class="line"]', 'y'), array_agg(health_index ORDER BY n, year), 0.001, 'the health under each') FROM courses;

SELECT ok(is_sound(page) AND cardinality(found_in(page, '(//h:table)[2]/h:tbody/h:tr/h:td[1]/text()')) = years, 'budgets of ' || coalesce(budgets::text, 'no limit'))
FROM given, (VALUES (NULL::float8[], 20), ('{0}', 20), ('{1e5, NULL, 0}', 3)) v(budgets, years), hazard_report(model, inventory, plan, budgets) page;
SELECT is(count(DISTINCT page), 1::bigint, 'one amount may be a number, a literal or an array, as in hazard_budget')
FROM given, unnest(ARRAY[hazard_report(model, inventory, plan, 90, 2), hazard_report(model, inventory, plan, '90', 2),
	hazard_report(model, inventory, plan, ARRAY[90.0], 2), hazard_report(model, inventory, plan, '{9e1}', 2)]) page;
SELECT throws_ok($$ SELECT hazard_report(model, inventory, plan, 'plenty') FROM given $$, '22P02');
SELECT alike(hazard_report(model, inventory, plan, '{10}', 2, '{"target": {"health_index": 0.9}}'), '%target is missed in 2 of the years%',
	'a missed target is flagged') FROM given;
SELECT alike(hazard_report(hazard_define('{"rates": [1]}'), inventory, plan, '{10}', 1), '%not the one described here%',
	'and so is an inventory of another model') FROM given;
SELECT unalike(hazard_report(model, inventory, '{"discount_rate": 0.04, "penalties": {"3": 9}, "actions": [{"name": "a", "from": 3, "to": 1, "cost": 9}]}',
	'{10}', 2), '%not the one described here%', 'but not one of the same: ' || name)
FROM models, LATERAL (SELECT hazard_inventory(model, s, 0, 1) FROM generate_series(1, 3) s) i(inventory)
WHERE name IN ('hidden', 'weibull', 'counting', 'mixed', 'shares');

SELECT throws_ok($$ SELECT hazard_report(model, inventory) FROM given $$, '22004');
SELECT throws_ok($$ SELECT hazard_report(model, options => '{"width": 500}') FROM given $$, '22023');
SELECT * FROM finish();
