-- Fits of networks and of misjudged grades under other plans and orders, as stored values, and
-- when cancelled.
\ir ../support/checks.sql
\ir ../support/networks.sql
SELECT no_plan();

CREATE TABLE inspections (asset integer, year float8, grade integer, surface text, part integer) PARTITION BY LIST (part);
SELECT format('CREATE TABLE inspections_%s PARTITION OF inspections FOR VALUES IN (%1$s)', part)
FROM generate_series(0, 2) part \gexec

-- Each asset's rows are spread over the partitions.
INSERT INTO inspections
SELECT asset, year, misjudge(true_state, 4, 0.1), (ARRAY['asphalt', 'brick'])[1 + asset % 2], floor(3 * random())
FROM generate_series(1, 600) asset, history(1 + asset % 3, 6,
	'{{0, 0.2, 0.08, 0}, {0, 0, 0.125, 0.05}, {0, 0, 0, 0.1}, {0, 0, 0, 0}}');
ANALYZE inspections;

CREATE TABLE calls (what, call) AS
SELECT what, format('hazard_fit_history(asset, year, grade, ROW(surface), %L %%s)', options) FROM (VALUES
	('branches', '{"transitions": [[1, 2], [1, 3], [2, 3], [2, 4], [3, 4]]}'),
	('cycles', '{"transitions": [[1, 2], [2, 1], [2, 3], [3, 2], [3, 4]], "link": "linear"}'),
	('hidden', '{"states": [1, 2, 3, 4], "family": "hidden", "confusions": [[1, 2], [2, 1, 0.05], [2, 3], [3, 2], [3, 4], [4, 3]]}'))
	v(what, options);

CREATE TABLE fits (what text, model hazard_model);
SET max_parallel_workers_per_gather = 0;
SELECT format('INSERT INTO fits SELECT %L, %s FROM inspections', what, format(call, '')) FROM calls \gexec
SELECT is(status, 'converged', what || ' converges') FROM fits, hazard_summary(model);
SELECT format('SELECT same_network(%s, %L, %L) FROM inspections', format(call, 'ORDER BY random()'), model,
	what || ': shuffled rows') FROM calls JOIN fits USING (what) \gexec

SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET parallel_leader_participation = off;
SET max_parallel_workers_per_gather = 2;
SELECT ok(plan @? '$.** ? (@."Workers Launched" == 2)' AND plan @? '$.** ? (@."Partial Mode" == "Partial")',
	what || ': workers aggregate')
FROM calls, plan_of(format('CREATE TABLE %s AS SELECT %s AS model FROM inspections', what, format(call, '')), 'ANALYZE') plan;
SET max_parallel_workers_per_gather = 0;
SELECT format('SELECT same_network(model, %L, %L) FROM %I', model, what || ': with the serial result', what) FROM fits \gexec

-- Partial states by partition need no workers, so here it is certain that histories are merged.
SET enable_partitionwise_aggregate = on;
SET cpu_tuple_cost = 10;
SELECT is((SELECT count(*) FROM jsonb_path_query(plan, 'strict $.** ? (@."Partial Mode" == "Partial")')), 3::bigint,
	what || ': each partition has its own state')
FROM calls, plan_of(format('CREATE TABLE merged_%s AS SELECT %s AS model FROM inspections', what, format(call, '')), 'ANALYZE') plan;
RESET enable_partitionwise_aggregate;
RESET cpu_tuple_cost;
SELECT format('SELECT same_network(model, %L, %L) FROM merged_%s', model, what || ': and they merge', what) FROM fits \gexec

SELECT ok(model::text::hazard_model = model AND model::jsonb::hazard_model = model, what || ' survives text and jsonb') FROM fits;

-- An edit can leave a well-formed model.  That must then read back, and give probabilities.
CREATE FUNCTION verdict(document jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	model hazard_model;
BEGIN
	BEGIN
		model := document;
	EXCEPTION WHEN invalid_text_representation THEN
		RETURN 'refused';
	END;
	RETURN CASE WHEN model::text::hazard_model <> model THEN 'changes when read back'
		WHEN EXISTS (SELECT FROM hazard_confusion(model, 0.9) GROUP BY true_rank
			HAVING NOT (abs(sum(probability) - 1) < 1e-9 AND min(probability) >= 0 AND max(upper) <= 1))
		THEN 'has confusions out of range'
		WHEN NOT (SELECT abs(sum(share) - 1) < 1e-9 FROM unnest((SELECT hazard_true_state(model, year, grade)
			FROM (VALUES (0, 2), (2, 1), (5, 3)) v(year, grade))) share) THEN 'has true states out of range'
		ELSE 'accepted' END;
END $$;
SELECT model::jsonb AS document FROM fits WHERE what = 'hidden' \gset
CREATE TABLE mutants AS
WITH paths (path) AS (
	VALUES ('{recording}'::text[]), ('{first_states}')
	UNION ALL SELECT ARRAY[member, i::text] FROM generate_series(0, 3) i, unnest('{recording, first_states}'::text[]) member
	UNION ALL SELECT ARRAY['recording', i::text, j::text] FROM generate_series(0, 3) i, generate_series(0, 3) j
	UNION ALL SELECT ARRAY['coefficients', i::text, member] FROM generate_series(6, 13) i, unnest('{estimate, status}'::text[]) member)
SELECT path, replacement,
	verdict(CASE WHEN replacement IS NULL THEN :'document'::jsonb #- path ELSE jsonb_set(:'document', path, replacement) END)
FROM paths, unnest(ARRAY[NULL, 'null', 'true', '"?"', '"rest"', '"collinear"', '[]', '{}', '-1', '0', '0.5', '1', '1e100', '1e300',
	'{"coefficient": 0}', '{"coefficient": 6}', '{"coefficient": 13}', '{"coefficient": 14}', '{"coefficient": -1}']::jsonb[]) replacement
WHERE replacement IS DISTINCT FROM :'document'::jsonb #> path;
SELECT is(verdict(:'document'), 'accepted', 'the hidden model is accepted undamaged');
SELECT is_empty($$ SELECT path, replacement, verdict FROM mutants WHERE verdict NOT IN ('refused', 'accepted') $$,
	format('each of %s edits is refused or harmless', count(*))) FROM mutants;
SELECT is_empty($$ SELECT path, replacement FROM mutants WHERE verdict <> 'refused'
	AND (replacement IS NULL OR replacement ? 'coefficient') $$, 'a missing or misplaced chance is refused');
SELECT is(verdict(:'document'::jsonb || '{"family": "markov"}'), 'refused', 'so are chances in a plain model');
SELECT is(verdict(model::jsonb || '{"family": "hidden"}'), 'refused', 'and a hidden model without them')
FROM fits WHERE what = 'cycles';
SELECT is(verdict(jsonb_set(:'document', '{transitions, 0, terms, 1, coefficient}', '13')), 'refused',
	'and a term that takes a chance''s coefficient');

-- Each statement here would run for far longer than its timeout on any machine.
CREATE TABLE wide AS
SELECT i / 20 AS asset, i % 20 * (1 + i / 20 % 97 / 50.0) AS year, 1 + i / 20 % 21 + i % 20 * 2 + i % 3 AS grade,
	ARRAY(SELECT sin(i * j) FROM generate_series(1, 8) j) AS x
FROM generate_series(1, 4000) i;
SELECT jsonb_build_object('states', jsonb_agg(i)) AS states, jsonb_build_object('transitions',
	jsonb_agg(ARRAY[i, i % 64 + 1])) AS ring, jsonb_build_object('rates', jsonb_agg(1)) AS rates
FROM generate_series(1, 64) i \gset
SELECT hazard_define(:'ring'::jsonb || :'rates') AS model \gset
CREATE TABLE outcomes (what text, outcome text);
SELECT command FROM (VALUES
	('a search on a cycle', format('SELECT hazard_fit_history(asset, year, grade, x, %L) FROM wide', :'ring')),
	('a hidden search', format('SELECT hazard_fit_history(asset, year, grade, x, %L) FROM wide',
		:'states'::jsonb || '{"family": "hidden"}')),
	('a search for quantiles', format('SELECT sum(years) FROM wide, hazard_time_to(%L, grade, 64, array_fill(0.5, ''{1000}''))', :'model')),
	('a filter', format('SELECT hazard_true_state(%L, i, 1) FROM generate_series(1, 100000) i', :'model')))
	s(what, statement), LATERAL (VALUES ('SET statement_timeout = 200'),
	(format('INSERT INTO outcomes VALUES (%L, outcome_of(%L))', what, statement)), ('RESET statement_timeout')) c(command) \gexec
SELECT is(outcome, '57014', what || ' can be cancelled') FROM outcomes;

SELECT finish();
