-- A programme follows the optimiser with whole assets, and honours what it is told of them.
\ir ../support/budgets.sql
\ir ../support/records.sql
\ir ../support/replanning.sql
SELECT no_plan();
SET jit = off;
SET client_min_messages = error;

CREATE TABLE assets AS
SELECT *, 1.0 AS importance, 1.0 AS factor, NULL::text AS promised, NULL::integer AS promised_in, NULL::text AS done FROM decks WHERE id <= 600;
SELECT round(8 * sum(area)) AS budget FROM assets \gset
CREATE FUNCTION programme(budget float8, options jsonb DEFAULT '{}', changes jsonb DEFAULT '{}') RETURNS SETOF hazard_programme_row LANGUAGE sql
BEGIN ATOMIC
	SELECT * FROM unnest((SELECT hazard_programme(model, plan || changes, budget, id, grade, 0, area, a, '{"importance": "importance", "cost_factor": "factor",
		"committed": "promised", "committed_year": "promised_in", "done": "done", "first_year": 2030, "cohorts": 32}' || options) FROM fit, plans, assets a));
END;

CREATE TABLE first AS SELECT * FROM programme(:budget);
SELECT is(array_agg(DISTINCT year), '{2030, 2031, 2032, 2033, 2034}', 'five calendar years') FROM first;
SELECT ok(every(spent BETWEEN 0.995 * :budget AND :budget), 'each spends its budget, and no more')
FROM (SELECT sum(cost) FROM first WHERE funded GROUP BY year) y(spent);
SELECT ok(every(provisional = (year > 2030) AND why <> '' AND (probability IS NULL) = (year = 2030)), 'later years are provisional, and every row says why') FROM first;
SELECT is(count(DISTINCT (year, asset)), count(*), 'an asset has one project a year') FROM first;
SELECT is_empty('SELECT FROM first a JOIN first b USING (asset) WHERE a.funded AND b.funded AND a.year < b.year AND b.probability < 0.5',
	'and a second only if it will probably need one');
SELECT set_has($$ SELECT asset FROM first WHERE year = 2030 $$, $$ SELECT id::text FROM assets WHERE grade = 5 $$, 'the worst assets are all accounted for');
SELECT ok(sum(abs(coalesce(listed, 0) - coalesce(w.spending, 0))) < 0.05 * :budget, 'the first year has the optimiser''s mix')
FROM (SELECT w.* FROM (SELECT hazard_inventory(model, grade, 0, area, a, '{"cohorts": 32}') FROM fit, assets a) s(inventory), plans,
		hazard_budget_work(inventory, plan, :budget, 20) w WHERE year = 1) w
	FULL JOIN (SELECT action, rank, sum(cost) AS listed FROM first WHERE funded AND year = 2030 GROUP BY 1, 2) p USING (action, rank);

CREATE INDEX ON assets (traffic);
CLUSTER assets USING assets_traffic_idx;
SELECT results_eq(format('SELECT year, priority, asset, action FROM programme(%s)', :budget), 'SELECT year, priority, asset, action FROM first',
	'the order of the rows changes nothing');

SELECT min(asset) AS waiting, max(asset) AS other FROM first WHERE reason = 'waiting' \gset
SELECT min(asset) AS chosen, max(asset) AS dear FROM first WHERE year = 2030 AND funded AND reason = 'benefit' \gset
UPDATE assets SET importance = 30, area = 100 WHERE id = :waiting;
UPDATE assets SET promised = 'replace', promised_in = 2032, factor = 1.5 WHERE id = :other;
UPDATE assets SET done = 'overlay' WHERE id = :chosen;
UPDATE assets SET factor = 50 WHERE id = :dear;
CREATE TABLE second AS SELECT * FROM programme(:budget) WHERE funded;
SELECT is(min(year), 2030, 'an important asset is taken at once') FROM second WHERE asset = :'waiting';
SELECT results_eq(format('SELECT year, reason, provisional, round(cost / quantity) FROM second WHERE asset = %L AND year <= 2032', :other),
	$$ VALUES (2032, 'committed', false, 900::float8) $$, 'a commitment falls in its year, at the asset''s own cost');
SELECT is_empty(format('SELECT FROM second WHERE year = 2030 AND asset IN (%L, %L)', :chosen, :dear), 'work that is done, or far too dear, is not funded');

SELECT ok(bool_or(reason = 'target') AND every(caveat IS NULL), 'a target brings work that costs alone would not')
FROM programme(1e9, '{"target": {"states": 5, "at_most": 0.05}}', '{"penalties": {}}') WHERE funded;
SELECT alike(min(caveat), '%cannot meet the target, first in year 2030%', 'and one out of reach is reported') FROM programme(1e4, '{"target": {"states": 5, "at_most": 0.01}}');
SELECT ok(bool_or(reason = 'condition'), 'the aim may be condition') FROM programme(:budget, '{"aim": "condition", "years": 1}', '{"penalties": {}}');
SELECT is((SELECT array_agg(asset) FROM unnest(hazard_programme(model, '{"discount_rate": 0.04, "penalties": {"3": 50}, "actions": [
		{"name": "a", "from": 2, "to": 1, "cost": 10}, {"name": "b", "from": 3, "to": 1, "cost": 200}]}', '{10}'::float8[], id, 2, since, 1)) WHERE funded), '{b}', 'of like assets, the one likelier to be worse by now comes first')
FROM hazard_define('{"rates": [0.1, 0.1]}') model, (VALUES ('a', 0), ('b', 3), ('c', 1)) v(id, since);

SELECT throws_ok(format('SELECT programme(1, %L)', options), '22023', NULL, 'refused: ' || options)
FROM unnest(ARRAY['{"years": 11}', '{"years": 5, "horizon": 4}', '{"first_year": 2033}', '{"aim": "speed"}']) options;
SELECT throws_ok($$ SELECT programme(1, '{"importance": "nothing"}') $$, '42703');
UPDATE assets SET done = 'paint' WHERE id = 1;
SELECT throws_like('SELECT programme(1)', '%an action that the plan does not have', 'an unknown action is refused');

SELECT ok(abs(ratio - 1) < 0.03, format('planning again each year costs %s of the optimum, at %s a unit', round(ratio::numeric, 3), per_area))
FROM unnest('{4, 12}'::float8[]) per_area, replanned_ratio(1000, per_area, 12, 8) ratio;

-- Costs are whole numbers, so the best total for each amount of money can be tabulated.
CREATE FUNCTION best_benefit(budget integer, owners integer[], costs integer[], benefits float8[]) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
	best float8[] := array_fill(0::float8, ARRAY[budget + 1], ARRAY[0]);
	earlier float8[];
BEGIN
	FOR i IN 1 .. coalesce(cardinality(owners), 0) LOOP
		IF owners[i] IS DISTINCT FROM owners[i - 1] THEN
			earlier := best;
		END IF;
		FOR money IN costs[i] .. budget LOOP
			best[money] := greatest(best[money], earlier[money - costs[i]] + benefits[i]);
		END LOOP;
	END LOOP;
	RETURN best[budget];
END $$;

-- An action's benefit over waiting, from the costs of the states that it leads to.
CREATE TABLE offers AS
WITH after_work AS (
	SELECT from_rank AS rank, coalesce((plan -> 'penalties' -> from_state)::float8, 0) + sum(probability * expected_cost) / 1.04 AS value
	FROM replanning, hazard_matrix(model, 1) JOIN hazard_policy(model, plan) ON rank = to_rank GROUP BY from_rank, from_state, plan)
SELECT w.rank, (a -> 'cost')::integer AS cost, w.value - t.value - (a -> 'cost')::float8 AS benefit
FROM replanning, jsonb_array_elements(plan -> 'actions') a, jsonb_path_query(a, '$.from[*]') origin, after_work w, after_work t
WHERE w.rank = origin::integer AND t.rank = (a -> 'to')::integer;
CREATE TABLE towns AS
SELECT town, id, 1 + floor(5 * random())::integer AS rank, 1 + floor(12 * random() ^ 3)::integer AS area
FROM generate_series(1, 56) town, generate_series(1, 4 + town) id;
SELECT ok(min(listed / best) >= 0.99 AND max(listed / best) < 1 + 1e-6, format('a work list gets at least %s of the best benefit', round(min(listed / best)::numeric, 4)))
FROM (SELECT town, (100 + 4000 * random() ^ 2)::integer FROM generate_series(1, 56) town) b(town, budget),
	LATERAL (SELECT best_benefit(budget, array_agg(id ORDER BY id), array_agg(cost * area ORDER BY id, cost), array_agg(benefit * area ORDER BY id, cost))
		FROM towns t JOIN offers USING (rank) WHERE t.town = b.town AND benefit > 0) e(best),
	LATERAL (SELECT coalesce(sum(benefit), 0) FROM unnest((SELECT hazard_work_list(model, plan, budget, id, rank, area) FROM replanning, towns t WHERE t.town = b.town))
		WHERE funded) l(listed)
WHERE best > 0;

-- Like assets of a combined model fall in several cohorts, whose benefits differ only by rounding.
CREATE TABLE combined AS
SELECT hazard_fit_history(asset, year, grade, NULL, '{"family": "combined", "states": [1, 2, 3, 4, 5]}') AS model FROM draw_records(400, 0, 0, visits => 5);
SELECT is(array_agg(asset::integer ORDER BY priority), ARRAY(SELECT generate_series(60, 1, -1)), 'the longest unseen come first across cohorts')
FROM unnest((SELECT hazard_programme(model, '{"discount_rate": 0.04, "penalties": {"5": 90}, "actions": [{"name": "a", "from": 4, "to": 1, "cost": 10},
	{"name": "b", "from": 5, "to": 1, "cost": 200}]}', '{900}'::float8[], id, 4, id / 20.0, 1 + id % 7 / 10.0) FROM combined, generate_series(1, 60) id));
SELECT * FROM finish();
