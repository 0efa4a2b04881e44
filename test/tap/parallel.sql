-- Parallel plans give the serial fit.
\ir ../support/checks.sql
\ir ../support/roads.sql
SELECT no_plan();

-- Each partition opens with another state and level, and spells them in its own way, so the
-- workers' dictionaries disagree.  One partition is empty, and one holds no usable row.
CREATE TYPE grade AS ENUM ('good', 'fair', 'poor', 'bad');
CREATE TABLE pairs (part integer, district integer, before text, after text, was grade, became grade,
	years float8, traffic float8, surface text, weight integer) PARTITION BY LIST (part);
SELECT format('CREATE TABLE pairs_%s PARTITION OF pairs FOR VALUES IN (%1$s)', part)
FROM generate_series(0, 4) part \gexec

INSERT INTO pairs
SELECT id % 3, district, chr(CASE id % 3 WHEN 0 THEN 96 ELSE 64 END + from_state), chr(96 + to_state),
	(enum_range(NULL::grade))[from_state], (enum_range(NULL::grade))[to_state], years, traffic,
	CASE id % 3 WHEN 1 THEN upper(surface) ELSE surface END, id % 5
FROM roads ORDER BY (from_state + id) % 3, (ascii(surface) + id) % 3;
INSERT INTO pairs (part, district) SELECT 3, id % 4 FROM generate_series(1, 50) id;
ANALYZE pairs;

\ir ../support/workers.sql

SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;

CREATE FUNCTION compare_plans(what text, call text, key text DEFAULT NULL) RETURNS SETOF text
LANGUAGE plpgsql AS $$
DECLARE
	query text := format('SELECT %s AS key, %s AS model FROM pairs p WHERE %%s %s',
		coalesce(key, '0'), call, 'GROUP BY ' || key);
	plan jsonb;
BEGIN
	SET max_parallel_workers_per_gather = 0;
	EXECUTE 'CREATE TABLE serial AS ' || format(query, 'true');
	SET max_parallel_workers_per_gather = 2;
	plan := plan_of('CREATE TABLE parallel AS '
		|| format(query, 'CASE WHEN part IS NOT NULL THEN wait_for_other_worker() END'), 'ANALYZE, VERBOSE');
	SET max_parallel_workers_per_gather = 0;

	RETURN NEXT ok(plan @? '$.** ? (@."Workers Launched" == 2)' AND plan @? '$.** ? (@."Partial Mode" == "Partial")',
		what || ': two workers aggregate');
	RETURN NEXT is((SELECT count(DISTINCT worker) FROM jsonb_path_query(plan,
			'strict $.**.Workers[*] ? (@."Actual Rows" > 100)."Worker Number"', silent => true) worker),
		2::bigint, what || ': both read rows');
	RETURN NEXT is_empty($q$
		SELECT key, d FROM serial s FULL JOIN parallel p USING (key), fit_differences(p.model, s.model) d
		UNION ALL
		SELECT key, part FROM serial s JOIN parallel p USING (key),
			unnest(ARRAY['{states}', '{fit, left_out}', '{fit, n_used}', '{fit, message}']) part
		WHERE p.model::jsonb #> part::text[] IS DISTINCT FROM s.model::jsonb #> part::text[]
	$q$, what || ': the same estimates, labels and counts');
	DROP TABLE serial, parallel;
END $$;

\set full 'hazard_fit(before, after, years, p, ''{"covariates": ["traffic", "surface"]}'', weight)'
SELECT compare_plans('text states', 'hazard_fit(before, after, years)');
SELECT compare_plans('enum states and an array', 'hazard_fit(was, became, years, ARRAY[traffic])');
SELECT compare_plans('levels and weights', :'full');
SELECT compare_plans('a nameless row', 'hazard_fit(before, after, years, ROW(surface, traffic))');
SELECT compare_plans('jsonb, a listed scale and the linear link', $$hazard_fit(before, after, years,
	jsonb_build_object('s', surface, 'd', district),
	'{"states": ["a", "b", ["c", "d"]], "link": "linear", "categorical": ["d"]}')$$);
SELECT compare_plans('covariates in some partitions only',
	'hazard_fit(before, after, years, CASE part WHEN 1 THEN ARRAY[traffic] END)');
SELECT compare_plans('grouped', :'full', 'district');
SELECT compare_plans('options by group', $$hazard_fit(before, after, years, ROW(surface),
	CASE WHEN district < 2 THEN '{"link": "linear"}'::jsonb END)$$, 'district');

SET enable_partitionwise_aggregate = on;
SELECT compare_plans('partitionwise', :'full', 'district');

-- Partial states by partition need no workers, so here the order of merging is certain.
SET cpu_tuple_cost = 10;
SELECT format('SELECT district, %s AS model FROM pairs p GROUP BY district', :'full') AS query \gset
SELECT cmp_ok((SELECT count(*) FROM jsonb_path_query(plan_of(:'query'),
	'strict $.** ? (@."Partial Mode" == "Partial")')), '=', 5::bigint, 'each partition has its own state');
CREATE TABLE by_partition AS :query;
RESET enable_partitionwise_aggregate;
SELECT same_fit(b.model, w.model, 'merged partitions, district ' || district)
FROM by_partition b JOIN (:query) w USING (district);

-- Expansions run in workers too.
CREATE VIEW lives AS
SELECT sum(remaining_years) AS total FROM pairs p JOIN by_partition USING (district), hazard_life(model, p);
SELECT total AS serial_total FROM lives \gset
SET max_parallel_workers_per_gather = 2;
SELECT ok(plan_of('CREATE TABLE parallel_lives AS TABLE lives', 'ANALYZE')
	@? '$.** ? (@."Workers Launched" > 0).** ? (@."Function Name" == "hazard_life")', 'workers expand');
SELECT are_near(ARRAY[total], ARRAY[:serial_total], 1e-12, 'with the same result') FROM parallel_lives;

SELECT finish();
