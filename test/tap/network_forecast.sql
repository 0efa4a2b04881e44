-- The aggregates over an inventory agree with the expansions of its assets, in every family.
\ir ../support/budgets.sql
SELECT no_plan();

-- Some assets are far too fast, or too long unseen, for the usual path.  A mixed model's forecast
-- averages over a sample of its factors, and so is not exact.
CREATE TABLE few AS
SELECT id, steel, area, grade, id % 5 AS district, 20 + id % 30 AS age,
	CASE id WHEN 7 THEN 25 ELSE traffic END AS traffic, CASE id WHEN 9 THEN 200 WHEN 10 THEN 0 ELSE since END AS since
FROM decks WHERE id <= 75;
CREATE TABLE pairs AS SELECT *, id % 5 AS district, least(5, grade + (random() < 0.2 + id % 5 / 10.0)::integer) AS later FROM decks;
CREATE TABLE models (name, model, options) AS
SELECT 'markov', model, '{}'::jsonb FROM fit
UNION ALL SELECT 'cycle', hazard_define('{"transitions": [[1, 2], [2, 1], [2, 3], [2, 5], [3, 4], [4, 5]],
	"rates": [0.3, 0.1, 0.2, 0.01, 0.4, 0.1]}'), '{}'
UNION ALL SELECT 'counting', hazard_fit(grade, later, 1, NULL, '{"method": "counting", "interval": 1}'), '{}' FROM pairs
UNION ALL SELECT 'mixed', hazard_fit_mixed(district, grade, later, 2), '{"group": "district"}' FROM pairs
UNION ALL SELECT 'shares', hazard_fit_shares(id, 20 + id % 20, ARRAY[50, 20 + id % 9, 10, id % 7, id % 4]), '{}' FROM few;

CREATE VIEW summed AS
SELECT name, year, to_rank AS rank, sum(area * probability) AS quantity
FROM models, few d, unnest('{0, 1, 12}'::integer[]) year,
	hazard_matrix(model, CASE WHEN name IN ('counting', 'shares') THEN round(since) ELSE since END + year, d,
		options => CASE name WHEN 'mixed' THEN jsonb_build_object('group', district) END)
WHERE from_rank = grade GROUP BY name, year, to_rank;
CREATE TABLE forecasts AS
SELECT name, (unnest(hazard_network_forecast(model, grade,
	CASE WHEN name IN ('counting', 'shares') THEN round(since) ELSE since END, area, 12, d, options))).*
FROM models, few d GROUP BY name;
SELECT are_near(array_agg(f.quantity), array_agg(s.quantity), CASE name WHEN 'mixed' THEN 0.01 ELSE 1e-10 END,
	name || ': the forecast is the sum over assets')
FROM forecasts f JOIN summed s USING (name, year, rank) GROUP BY name;

SELECT are_near(array_agg(c.quantity), array_agg(f.quantity), CASE m.name WHEN 'mixed' THEN 0.01 ELSE 1e-10 END,
	m.name || ': and so is a budget that does nothing')
FROM models m, plans, forecasts f, hazard_budget((SELECT hazard_inventory(model, grade,
		CASE WHEN m.name IN ('counting', 'shares') THEN round(since) ELSE since END, area, d, options) FROM few d),
	plan, 1e9, 12, 'do_nothing') b, unnest(b.condition) c
WHERE (f.name, f.year, f.rank) = (m.name, b.year, c.rank) GROUP BY m.name;

CREATE TABLE counted AS
SELECT years, hazard_fit(grade, later, years, NULL, jsonb_build_object('method', 'counting', 'interval', years)) AS model
FROM pairs, unnest('{0.4, 0.5, 2}'::float8[]) years GROUP BY years;
SELECT are_near(array_agg(f.quantity), array_agg(s.quantity), 1e-10, 'and a forecast by counts of ' || years || ' years')
FROM (SELECT years, (unnest(hazard_network_forecast(model, grade, 2 * round(since), area, 6))).* FROM counted, few GROUP BY years) f
	JOIN (SELECT years, year, to_rank AS rank, sum(area * probability) AS quantity
		FROM counted, few, generate_series(0, 6, 2) year, hazard_matrix(model, 2 * round(since) + year)
		WHERE from_rank = grade GROUP BY 1, 2, 3) s USING (years, year, rank) GROUP BY years;
SELECT are_near(ARRAY(SELECT share FROM unnest((SELECT hazard_network_forecast(model, 1, 0.5, 1, 2) FROM counted WHERE years = 2)) WHERE year = 2),
	ARRAY(SELECT sum(part * probability) FROM counted, (VALUES (2, 0.75), (4, 0.25)) v(span, part), hazard_matrix(model, span)
		WHERE years = 2 AND from_rank = 1 GROUP BY to_rank ORDER BY to_rank), 1e-12, 'whose shares change evenly within an interval');

SELECT ok(max(abs(c.share - f.share)) < 1e-4, 'cohorts of two thousand different assets lose very little')
FROM stock, plans, hazard_budget(inventory, plan, 0, 40) b, unnest(b.condition) c,
	unnest((SELECT hazard_network_forecast(model, grade, since, area, 40, d) FROM fit, decks d)) f
WHERE (f.year, f.rank) = (b.year, c.rank);

SELECT are_near(array_agg(n.lower) || array_agg(n.upper), array_agg(f.lower) || array_agg(f.upper), 1e-3,
	'like assets have the interval of one, however many they are')
FROM fit, decks d, hazard_forecast(model, 2, 20, d, 0.9) f,
	unnest((SELECT hazard_network_forecast(model, 2, interval '3 years', n, 17, d, '{"level": 0.9}') FROM generate_series(1, 50) n)) n
WHERE id = 1 AND (f.year, f.rank) = (n.year + 3, n.rank) AND n.year IN (0, 17);

-- The standard error of a sum is at most the sum of the standard errors, and here not much less.
SELECT ok(every(n.quantity_upper - n.quantity_lower BETWEEN 0.5 * width AND 1.02 * width), 'unlike assets have a narrower one')
FROM unnest((SELECT hazard_network_forecast(model, 1, 0, area, 10, d, '{"level": 0.9}') FROM fit, decks d)) n
	JOIN (SELECT year, rank, sum(area * (upper - lower)) AS width FROM fit, decks d, hazard_forecast(model, 1, 10, d, 0.9)
		WHERE year = 10 GROUP BY year, rank) f USING (year, rank);

SELECT are_near(ARRAY(SELECT quantity FROM unnest((SELECT hazard_network_forecast(model, ARRAY[3, 0, 1, 0, 0], 1, 8, 5) FROM fit))),
	ARRAY(SELECT quantity FROM unnest((SELECT hazard_network_forecast(model, g, 1, q, 5) FROM fit, (VALUES (1, 6), (3, 2)) v(g, q)))),
	1e-12, 'a state may be the shares of an asset');

CREATE TABLE wearing AS SELECT hazard_define('{"levels": {"steel": [false, true]}, "shapes": [2, 1.5, 0.8, 3], "coefficients": [
	{"intercept": -5, "traffic": 1}, {"intercept": -3, "steel=true": -0.4}, {"intercept": -2}, {"intercept": -7}]}') AS model;
CREATE TABLE aged AS SELECT id, steel, traffic, area, grade, round(since) AS since, 10 + id % 37 AS age FROM decks WHERE id <= 600;
SELECT ok(max(abs(n.share - f.quantity / total)) < 0.002, 'a Weibull forecast by cohorts is near the sum over assets')
FROM unnest((SELECT hazard_network_forecast(model, grade, since, area, 15, d, '{"age": "age"}') FROM wearing, aged d)) n
	JOIN (SELECT (year - since)::integer AS year, rank, sum(area * probability) AS quantity
		FROM wearing, aged d, hazard_forecast(model, grade, 18, d, options => jsonb_build_object('age', age - since))
		GROUP BY 1, 2) f USING (year, rank), (SELECT sum(area) FROM aged) t(total);
SELECT is(ARRAY(SELECT outcome_of(format($$ SELECT hazard_network_forecast(model, 1, %s, 1, 1000, d, '{"age": "age"}')
	FROM wearing, aged d WHERE id = 1 $$, since)) FROM unnest('{0, 0.5, 900}'::float8[]) since), '{00000, 54000, 54000}',
	'it reaches a thousand years from the inspection, and no further');
SELECT results_eq($$ SELECT round(sum(quantity)), max(left_out) FROM unnest((
	SELECT hazard_network_forecast(hazard_define('{"rates": [0, 0.01], "shapes": [2, 2]}'), g, 1, 2 ^ g, 3, '{"age": 30}'::jsonb, '{"age": "age"}')
	FROM generate_series(1, 3) g)) WHERE year = 3 $$, $$ VALUES (10::float8, 4::float8) $$, 'an asset with an impossible past does not spoil the rest');
SELECT are_near(ARRAY(SELECT expected_cost FROM hazard_policy(hazard_define('{"rates": [0.2, 0.1, 0.1, 0.05], "shapes": 1}'), plan)),
	ARRAY(SELECT expected_cost FROM hazard_policy(hazard_define('{"rates": [0.2, 0.1, 0.1, 0.05]}'), plan)), 0.002,
	'a Weibull policy with shapes of 1 is the Markov one')
FROM plans;

CREATE TABLE components AS
SELECT ARRAY[hazard_define('{"states": [9, 8, 7, 6, 5, [4, 3]], "not_rated": "N", "rates": [0.3, 0.2, 0.1, 0.08, 0.05]}'),
	hazard_define('{"states": [[9, 8], 7, [6, 5], 4, 3], "not_rated": "N",
		"coefficients": [{"intercept": -2, "traffic": 1}, {"intercept": -2.5}, {"intercept": -3}, {"intercept": -3}]}')] AS models;
CREATE TABLE bridges AS
SELECT id, area, since, traffic, ARRAY[CASE WHEN id % 9 > 0 THEN (9 - id % 7)::text END, CASE WHEN id % 6 > 0 THEN (10 - grade)::text ELSE 'N' END] AS grades
FROM decks WHERE id <= 70;
CREATE TABLE lowest AS
SELECT * FROM unnest((SELECT hazard_lowest_rating(models, grades, since, area, 8, b) FROM components, bridges b));
CREATE VIEW outcomes AS
SELECT id, area, c, coalesce(to_state::integer, 9) AS rating, coalesce(probability, 1) AS probability
FROM components CROSS JOIN bridges b CROSS JOIN generate_series(1, 2) c
	LEFT JOIN hazard_matrix(models[c], since + 8, b) ON from_state = (SELECT state FROM hazard_forecast(models[c], grades[c], 0, b) WHERE probability = 1)
WHERE id % 18 > 0;
SELECT are_near(ARRAY(SELECT quantity FROM lowest WHERE year = 8), ARRAY(
	SELECT sum(a.area * a.probability * b.probability) FROM outcomes a JOIN outcomes b USING (id) WHERE (a.c, b.c) = (1, 2)
	GROUP BY width_bucket(least(a.rating, b.rating), '{5, 7}') ORDER BY width_bucket(least(a.rating, b.rating), '{5, 7}') DESC),
	1e-10, 'Good, Fair and Poor follow from every pair of ratings');
SELECT ok(every(CASE class WHEN 'Good' THEN share_if_alike > share WHEN 'Poor' THEN share_if_alike < share END),
	'components that wear alike leave more Good and less Poor') FROM lowest WHERE year = 8;
SELECT ok(every(near(left_out, (SELECT sum(area) FROM bridges WHERE id % 18 = 0), 1e-12)), 'bridges without any rating are reported') FROM lowest;

SELECT results_eq($$ SELECT sum(quantity), max(left_out) FROM unnest((SELECT hazard_network_forecast(model, g, s, q, 0, v)
	FROM fit, (VALUES (1, 0, 1, 0.5, true), (NULL, 0, 2, 0.5, true), (1, NULL, 4, 0.5, true), (1, 0, NULL, 0.5, true),
		(1, 0, 8, NULL, true), (1, 0, 0, 0.5, true)) v(g, s, q, traffic, steel))) $$,
	$$ VALUES (1::float8, 14::float8) $$, 'so are assets with a NULL');

-- State 2 is never left, so the unknown hazard of 3 matters only to assets that are there.
CREATE TABLE thin AS SELECT hazard_fit(a, b, 1, NULL, '{"states": [1, 2, 3, 4, 5]}') AS model
FROM (VALUES (1, 1), (1, 2), (2, 2), (4, 4), (4, 5)) v(a, b);
SET client_min_messages = error;
SELECT results_eq($$ SELECT round(sum(quantity)), max(left_out) FROM unnest((
	SELECT hazard_network_forecast(model, g, 1, 2 ^ g, 3, NULL, '{"level": 0.9}') FROM thin, generate_series(1, 5) g)) WHERE year = 3 $$,
	$$ VALUES (54::float8, 8::float8) $$, 'and assets whose future is unknown');
SELECT results_eq($$ SELECT every(f.upper IS NULL), every(b.upper IS NULL), every(l.budget = 0 AND confident_budget IS NULL)
	FROM (SELECT hazard_network_forecast(model, 1, 0, 1, 3, NULL, '{"level": 0.9}'), hazard_inventory(model, 1, 0, 1) FROM thin) s(rows, inventory),
		CAST('{"discount_rate": 0.04, "penalties": {"5": 1}}' AS jsonb) plan, unnest(rows) f, hazard_budget(inventory, plan, 0, 3, level => 0.9) b,
		hazard_least_budget(inventory, plan, '{"states": 5, "at_most": 0.1}', 3, level => 0.9) l $$,
	'VALUES (true, true, true)', 'a hazard of zero is not taken as certain');
CREATE TABLE shortcut AS
SELECT hazard_fit(a, b, 2, NULL, '{"transitions": [[1, 2], [2, 3], [1, 3]]}', n) AS model, hazard_fit(a, b, 2, NULL, NULL, n) AS chain
FROM (VALUES (1, 1, 800), (1, 2, 190), (1, 3, 10), (2, 2, 800), (2, 3, 200)) v(a, b, n);
SELECT are_near(array_agg(n.lower) || array_agg(f.upper), array_agg(c.lower) || array_agg(c.upper), 1e-4,
	'unless its state has another way out: then the intervals are those without it')
FROM shortcut, hazard_forecast(model, 1, 20, level => 0.95) f JOIN hazard_forecast(chain, 1, 20, level => 0.95) c USING (year, rank)
	JOIN unnest((SELECT hazard_network_forecast(model, 1, 0, 1, 20, NULL, '{"level": 0.95}') FROM shortcut)) n USING (year, rank)
WHERE year = 20;
SELECT is(ARRAY(SELECT action IS NULL FROM hazard_policy(model, plan)), '{f, f, t, t, f}', 'a policy is NULL where it can lead to an unknown hazard')
FROM thin, plans;
SELECT is_empty('SELECT b FROM plans, hazard_budget((SELECT hazard_inventory(model, 4, 0, 1) FROM thin), plan, 1, 5) b',
	'and a budget has no rows');

SELECT finish();
