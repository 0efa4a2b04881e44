-- Inventories of models with a memory, as 0.1.0 stored them and in format 2.  Never regenerate those files.
\ir ../support/checks.sql
\ir ../support/lanes.sql
SELECT no_plan();

CREATE TABLE released (name text, inventory jsonb);
\copy released FROM 'test/fixtures/release/inventories.tsv'
CREATE TABLE stored (name text, inventory jsonb, health float8[]);
\copy stored FROM 'test/fixtures/format2/inventories.tsv'
\copy stored FROM 'test/fixtures/format2/combined.tsv'
\copy stored FROM 'test/fixtures/format2/readings.tsv'

SELECT ok(every(abs(health_index - health[year + 1]) < 0.002 AND caveat IS NULL), name || ': format 2 gives the recorded budget')
FROM stored, lane_plan, hazard_budget(inventory, plan, 9000, 6, 'worst_first') GROUP BY name;
SELECT is((inventory -> 'model')::hazard_model::jsonb, inventory -> 'model', name || ': and its model opens whole') FROM stored;

SELECT ok(count(*) = 7 AND every(caveat LIKE '%approximate%')
		AND every(near((SELECT sum(quantity) FROM unnest(condition)), (inventory ->> 'quantity')::float8, 1e-9)),
	name || ': format 1 gives a budget for the whole quantity, with a caveat')
FROM released, lane_plan, hazard_budget(inventory, plan, 9000, 6) GROUP BY name;
SELECT ok(max(abs(c.quantity - stored_now) / (inventory ->> 'quantity')::float8) < 0.005, 'the mixed one starts where it did')
FROM released, lane_plan, hazard_budget(inventory, plan, 0, 1) b, unnest(condition) c,
	LATERAL (SELECT sum((cohort -> 'now' ->> (c.rank - 1))::float8) FROM jsonb_array_elements(inventory -> 'cohorts') cohort) n(stored_now)
WHERE name = 'mixed' AND year = 0;

SELECT finish();
