-- The memory cap bounds more than fits.  Each query fails under a low cap, and runs under the default.
\ir ../support/budgets.sql
SELECT no_plan();
SET client_min_messages = error;

CREATE TABLE wide AS
SELECT hazard_fit(i % 4, i % 4 + (hashint4(i) % 3 = 0)::integer, 1,
	(SELECT array_agg(hashint4(i * 100 + j) / 2e9) FROM generate_series(1, 12) j)) AS model
FROM generate_series(1, 2000) i;

-- The rows of each are well within its cap, so only the work on them can pass it.
CREATE TABLE queries (name, cap, query) AS VALUES
	('a pool', '3MB', 'SELECT hazard_pool(model) FROM wide, generate_series(1, 40)'),
	('a work list', '4MB', 'SELECT hazard_work_list(model, plan, 1000, i, 5, 1) FROM fit, plans, generate_series(1, 15000) i'),
	('an inventory', '2MB', $$SELECT hazard_inventory(model, grade, since, area, d, '{"cohorts": 2000}') FROM fit, decks d$$),
	('a budget', '1MB', $$SELECT count(*) FROM plans, hazard_budget((TABLE fine), plan, 1e6, 100, 'worst_first')$$),
	('an optimised budget', '1MB', 'SELECT count(*) FROM stock, plans, hazard_budget(inventory, plan, 5e6, 100)'),
	('a least budget', '1MB', $$SELECT count(*) FROM stock, plans, hazard_least_budget(inventory, plan, '{"health_index": 0.6}', 50)$$);
CREATE TABLE fine AS SELECT hazard_inventory(model, grade, since, area, d, '{"cohorts": 1000}') FROM fit, decks d;

CREATE FUNCTION outcome_within(cap text, query text) RETURNS text LANGUAGE sql SET markovhaz.max_fit_memory = '1GB' AS $$
	SELECT set_config('markovhaz.max_fit_memory', cap, true);
	SELECT outcome_of(query);
$$;
SELECT is(ARRAY[outcome_within(cap, query), outcome_within('1GB', query)], '{53400, 00000}', name) FROM queries;

SELECT throws_ok($$ SELECT hazard_fit(1, 2, 1, ARRAY[1], (SELECT jsonb_build_object('covariates', jsonb_agg('k' || i))
	FROM generate_series(1, 200000) i)) $$, '54000', 'too many names in a list', 'a long list is refused before it is searched');
SELECT throws_like($$ SELECT hazard_plot_forecast(i, 'a', i, 1) FROM generate_series(1, 1000) i $$, '%at most 200000 pairs%',
	'and a forecast whose rows leave most of a large grid empty');

SELECT finish();
