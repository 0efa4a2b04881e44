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
SELECT n, b.* FROM given, unnest('{optimised, fair_worst_first, do_nothing}'::text[]) WITH ORDINALITY s(strategy, n),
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
SELECT are_within(values_of(substring(:'page' FROM '(?:.*)(<svg [^>]*>\n<title>Health under each(?:(?!</svg>).)*</svg>)'),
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

CREATE FUNCTION answer_of(page text) RETURNS text LANGUAGE sql
RETURN array_to_string(found_in(page, '//h:p[contains(@class, "answer")]/text()'), ' ');
SELECT alike(answer_of(hazard_report(model, inventory, horizon => 6)),
	format('%%33.3%% by quantity is now in state %%Without repairs, that share will be %s%%', round(100 * (condition[3]).share::numeric, 1)),
	'an inventory alone gives a forecast') FROM given, courses WHERE n = 3 AND year = 6;

SELECT alike(answer_of(hazard_report(model, (SELECT hazard_inventory(model, s, 5, 1) FROM unnest('{注意, <b>}'::text[]) s), horizon => 1)),
	format('%%%s%% by quantity%%last inspections found 50.0%%', round(100 - 50 * exp(-0.5), 1)), 'and tells the wear since from what was found') FROM given;

CREATE TABLE council AS
SELECT jsonb_build_object('programme', hazard_programme(model, plan, 150000, 'span ' || n, ('{良, 注意, <b>}'::text[])[1 + n % 3], 0, 250))
	|| '{"first_year": 2031, "currency": "EUR", "unit": "m2", "weights": [10, 6, 0], "names": {"<b>": "Bad"}, "classes": {"Sound": ["良", "注意"]},
		"target": {"states": "<b>", "at_most": 0.3, "from_year": 4}, "spent": {"2029": 90000, "2030": 110000}, "notes": ["<script>"]}' AS options
FROM given, generate_series(1, 60) n;
SELECT hazard_report(model, inventory, plan, 150000, 6, options) AS page FROM given, council \gset
SELECT ok(is_sound(:'page'), 'a report with every option');
SELECT alike(answer_of(:'page'), format('%%now in Bad, and the health index is 5.33.%%in 2036%%The target is at most 30%% in Bad from 2034. That needs %s EUR a year.%%',
	to_char(budget, 'FM999,999')), 'opens with the condition, the target and its cost, in the agency''s words and years')
FROM given, council, hazard_least_budget(inventory, plan, options -> 'target', 6);
SELECT ok(caption = ANY (found_in(:'page', '//h:caption/text()')), 'and has: ' || caption)
FROM unnest('{Projects in 2031, "Projects in 2032, provisional", The spending on record (EUR thousands), The states,
	"Actions, and their cost for each unit of quantity (EUR / m2)"}'::text[]) caption;
SELECT is(found_in(:'page', '(//s:svg)[1]//s:g[@class="key"]/s:text/text()'), '{Sound, Bad}', 'its picture is by classes');
SELECT is(found_in(:'page', '//h:table[h:caption = "The states"]//h:td[6]/text()'), '{–, –, 50.0}', 'it states the penalties');

-- All that is left in Latin letters is the user's own, a unit on an axis, or a name from SQL.
SELECT is(ARRAY(SELECT DISTINCT (regexp_matches(unnest(found_in(hazard_report(model, inventory, plan, 150000, 6, options || '{"language": "ja"}'),
		'//h:body//h:*/text() | //s:text/text()')), '[A-Za-z]{3,}', 'g'))[1] COLLATE "C" ORDER BY 1),
	'{Bad, EUR, Sound, intercept, markov, renew, script, span}', 'a report in Japanese') FROM given, council;
SELECT is_empty($$ SELECT key FROM hazard_phrases('en') e JOIN hazard_phrases('ja') j USING (key), unnest('{1, 2, 3, 4}'::text[]) n
	WHERE (e.phrase LIKE '%{' || n || '}%') <> (j.phrase LIKE '%{' || n || '}%') AND key !~ '^e[0-9]' $$, 'both languages take the same arguments');
SELECT is(count(DISTINCT key), count(*), 'and no key comes twice') FROM hazard_phrases();
SELECT alike(hazard_report(model, options => '{"phrases": {"code": "de", "life": "<Nach {2} Jahren {1}{9}"}}'),
	'%lang="de"%&#60;Nach 15.0 Jahren state &#60;b&#62;{9}%', 'a user''s phrases come first, as text') FROM given;
SELECT throws_ok(format('SELECT hazard_report(model, options => %L) FROM given', options), '22023', NULL, 'refused: ' || options)
FROM unnest(ARRAY['{"language": "fr"}', '{"phrases": {"titel": "a"}}', '{"names": {"good": "a"}}', '{"classes": {"a": "良"}}', '{"spent": [1]}']) options;

SELECT throws_ok($$ SELECT hazard_report(model, plan => plan) FROM given $$, '22004');
SELECT throws_ok($$ SELECT hazard_report(model, options => '{"width": 500}') FROM given $$, '22023');
SELECT * FROM finish();
