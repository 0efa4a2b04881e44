-- Large fits take short cuts: a sketch, vectors, threads, collapsed rows and files.  None changes the fit.
\ir ../support/large.sql
SELECT no_plan();
SET max_parallel_workers_per_gather = 0;

CREATE FUNCTION fit(source text DEFAULT 'large', options jsonb DEFAULT '{}') RETURNS hazard_model
	LANGUAGE plpgsql AS $$
DECLARE
	model hazard_model;
BEGIN
	EXECUTE format('SELECT hazard_fit(from_state, to_state, years, ROW(x, kind), %L) FROM %s', options, source)
		INTO model;
	RETURN model;
END $$;

-- The furthest apart that two fits' estimates are, in standard errors, or their errors, relatively.
CREATE FUNCTION distance(a hazard_model, b hazard_model) RETURNS float8
	RETURN (SELECT max(greatest(abs(x.estimate - y.estimate) / x.std_error, abs(y.std_error / x.std_error - 1)))
		FROM hazard_coef(a) x JOIN hazard_coef(b) y USING (from_state, to_state, term));

SET markovhaz.threads = 1;
CREATE TABLE serial AS
SELECT options, fit('large', options) AS model
FROM unnest(ARRAY['{}', '{"link": "linear"}', '{"transitions": [[1,2],[2,3],[3,4],[4,5],[1,3]]}']::jsonb[]) options;
CREATE VIEW plain AS SELECT model FROM serial WHERE options = '{}';

SELECT cmp_ok(max(abs(estimate - CASE term WHEN 'intercept' THEN -2 WHEN 'f1' THEN 1 ELSE 0 END) / std_error),
	'<', 4::float8, 'the true coefficients come back') FROM plain, hazard_coef(model);
SELECT cmp_ok(abs(sum(ln(probability)) - min((hazard_summary(model)).loglik)), '<', 1e-6::float8,
	'the log-likelihood is that of the estimates')
FROM plain, large l, hazard_matrix(model, years, ROW(x, kind)) m
WHERE (m.from_rank, m.to_rank) = (l.from_state, l.to_state);

SET markovhaz.threads = 5;
SELECT ok(fit('large', options) = model, 'five threads give the same bits: ' || options::text) FROM serial;

SELECT cmp_ok(distance(model, fit('(SELECT * FROM large ORDER BY x) sorted')), '<', 1e-5::float8,
	'rows sorted by a covariate give the same fit') FROM plain;

-- A width that the processor lacks falls back to the next.
SET markovhaz.simd = portable;
SELECT is(current_setting('markovhaz.simd'), 'portable', 'the vector width can be forced');
SELECT cmp_ok(distance(model, fit('large', options)), '<', 1e-5::float8, 'portable code: ' || options::text)
FROM serial;
SET markovhaz.simd = avx2;
SELECT cmp_ok(distance(model, fit('large', options)), '<', 1e-5::float8, 'AVX2: ' || options::text) FROM serial;
RESET markovhaz.simd;

-- The sketch is unlikely to hold a rare level's rows, or the one of them that moves.
CREATE VIEW rare AS
SELECT from_state, to_state, years, x, kind FROM large
UNION ALL SELECT s, s + (n = 1)::integer, 2, 0.5, 'rare' FROM generate_series(1, 4) s, generate_series(1, 3) n;
SELECT is((hazard_summary(fit('rare'))).status, 'converged', 'a level that the sketch misses is still fitted');

CREATE VIEW rounded AS SELECT from_state, to_state, round(years) AS years, round(x * 8) / 8 AS x, kind FROM large;
SET markovhaz.max_fit_memory = '1MB';
SELECT cmp_ok(distance(fit('rounded'), hazard_fit(from_state, to_state, years, ROW(x, kind), NULL, copies)),
	'<', 1e-5::float8, 'equal rows collapse, to fit in 1 MB and as weights would')
FROM (SELECT *, count(*) AS copies FROM rounded GROUP BY 1, 2, 3, 4, 5) counted;
RESET markovhaz.max_fit_memory;

SET max_parallel_workers_per_gather = 2;
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET allow_in_place_tablespaces = on;
CREATE TABLESPACE scratch LOCATION '';
CREATE VIEW folders AS
SELECT place, path || '/' || name AS path
FROM (SELECT 'default', 'base/pgsql_tmp' UNION ALL
	SELECT 'scratch', format('pg_tblspc/%s/%s/pgsql_tmp', oid, pg_ls_dir('pg_tblspc/' || oid)) FROM pg_tablespace WHERE spcname = 'scratch'
) p(place, path), pg_ls_dir(path, true, false) name
WHERE name LIKE format('pgsql_tmp%s.%%', pg_backend_pid());
CREATE VIEW written AS SELECT temp_bytes FROM pg_stat_database WHERE datname = current_database();
SELECT pg_stat_force_next_flush() \g /dev/null
SELECT temp_bytes AS before FROM written \gset

BEGIN;
SELECT cmp_ok(distance(model, fit()), '<', 1e-5::float8, 'a parallel plan gives the same fit') FROM plain;
SELECT is(ARRAY(SELECT place FROM folders), '{default}', 'its rows went through files');
SELECT is_empty('SELECT pg_ls_dir(path) FROM folders', 'which go when the query ends');
SELECT pg_stat_force_next_flush() \g /dev/null
COMMIT;
SELECT is_empty('TABLE folders', 'and their folder when the transaction does');
SELECT cmp_ok(temp_bytes - :before, '>', 500000::bigint, 'the statistics count them') FROM written;

BEGIN;
SET LOCAL temp_tablespaces = scratch;
SELECT fit() \g /dev/null
SELECT is(ARRAY(SELECT place FROM folders), '{scratch}', 'they go where temp_tablespaces says');
COMMIT;
SELECT is_empty('TABLE folders', 'and are removed there too');

SET markovhaz.max_fit_memory = '4MB';
SELECT throws_ok('SELECT fit(''(SELECT * FROM large UNION ALL SELECT * FROM large WHERE id > 30000) more'')',
	'53400', NULL, 'the cap holds in a parallel plan');
RESET markovhaz.max_fit_memory;
SELECT is_empty('TABLE folders', 'an error leaves no file');

SET temp_file_limit = '100kB';
SELECT throws_ok('SELECT fit()', '53400', NULL, 'the files count towards temp_file_limit');

RESET temp_file_limit;

-- A group's rows take 800 kB, so a worker passes the limit only with several.
CREATE TABLE many AS SELECT i % 6 AS part, 1 + (i % 7 < 2)::integer AS later, 1 + i / 1e6::float8 AS years, sin(i) AS x
FROM generate_series(1, 300000) i;
ANALYZE many;
SET parallel_leader_participation = off;
SET enable_sort = off;
SET temp_file_limit = '1MB';
SELECT throws_like('CREATE TABLE parts AS SELECT hazard_fit(1, later, years, ARRAY[x]) FROM many GROUP BY part', '%temp_file_limit%',
	'all the groups together');
SELECT is_empty('TABLE folders', 'which leaves no file either');

SELECT finish();
DROP TABLESPACE scratch;
