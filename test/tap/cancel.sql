-- Long work can be cancelled, and neither cancels nor errors leave memory behind.  Each statement
-- here would run for far longer than its timeout on any machine.
\ir ../support/checks.sql
SELECT no_plan();

CREATE TABLE pairs AS
SELECT 1 + i % 20 AS a, 1 + i % 20 + i % 43 AS b, 1 + i % 997 / 50.0::float8 AS years,
	ARRAY(SELECT sin(i * j) FROM generate_series(1, 20) j) AS x
FROM generate_series(1, 5000) i;
CREATE TABLE fit AS
SELECT hazard_fit(state, state + (copy = 1)::integer, 1) AS model
FROM generate_series(1, 63) state, generate_series(1, 4) copy;

-- The scan repeats its rows, so that the memory it reaches does not depend on the machine's speed.
CREATE TABLE statements (what, statement) AS VALUES
	('a search', 'SELECT hazard_fit(a, b, years, x) FROM pairs'),
	('a linear search', 'SELECT hazard_fit(a, b, years, x, ''{"link": "linear"}'') FROM pairs'),
	('a scan', 'SELECT hazard_fit(a, b, years, x) FROM pairs, generate_series(1, 100000) i'),
	('a simulation', 'SELECT count(*) FROM fit, hazard_simulate(model, 1, 1000, 1000000)'),
	('forecasts', 'SELECT count(*) FROM fit, pairs, hazard_forecast(model, a, 1000, level => 0.95)');

-- malloc, which GSL uses, shows only in the process's size.
CREATE VIEW memory AS
SELECT (SELECT sum(total_bytes) FROM pg_backend_memory_contexts) AS contexts,
	coalesce(1024 * substring(pg_read_file('/proc/self/status', 0, 10000, true)
		FROM 'RssAnon:\s*(\d+)')::bigint, 0) AS process;

CREATE TABLE outcomes (what text, outcome text);
CREATE VIEW round AS
SELECT command FROM statements, LATERAL (VALUES ('SET statement_timeout = 100'),
	(format('INSERT INTO outcomes VALUES (%L, outcome_of(%L))', what, statement)),
	('RESET statement_timeout')) c(command);

TABLE round \gexec
TABLE memory \gset before_
SELECT command FROM generate_series(1, 5) turn, LATERAL (SELECT * FROM round WHERE turn > 0 OFFSET 0) r \gexec

-- A cancel strikes at a different depth each time, and the allocator keeps some of the peak.  Errors
-- take the same way out at a fixed depth, so the size of the process is compared across those.
CREATE PROCEDURE make_mistakes(times integer) LANGUAGE plpgsql AS $$
BEGIN
	PERFORM outcome_of(statement) FROM generate_series(1, times), unnest(ARRAY[
		'SELECT hazard_fit(a, b, 1.2 - years, x) FROM pairs',
		'SELECT FROM fit, hazard_simulate(model, 1, 10, 10, 0.95)',
		'SELECT FROM fit, hazard_forecast(model, 99, 10)',
		'SELECT ''{"format": 1, "family": "markov", "link": "log", "states": [1, 2]}''::hazard_model']) statement;
END $$;
CALL make_mistakes(10);
TABLE memory \gset between_
CALL make_mistakes(1000);
TABLE memory \gset after_

SELECT is(array_agg(DISTINCT outcome), '{57014}', what || ' can be cancelled') FROM outcomes GROUP BY what;
SELECT cmp_ok(:after_contexts - :before_contexts, '<', 500000, 'the session''s memory contexts stay flat');
SELECT CASE WHEN :between_process = 0 THEN skip('the size of a process cannot be read here')
	ELSE cmp_ok(:after_process - :between_process, '<', 1000000, 'so does its process') END;
SELECT is((SELECT count(probability) FROM fit, hazard_forecast(model, 1, 1)), 128::bigint, 'and it still works');

SELECT finish();
