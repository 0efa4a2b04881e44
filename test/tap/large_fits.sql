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
CREATE VIEW files AS
SELECT count(*) FROM pg_ls_dir('base/pgsql_tmp', true, false) name
WHERE name = format('pgsql_tmp%s.markovhaz', pg_backend_pid());

BEGIN;
SELECT cmp_ok(distance(model, fit()), '<', 1e-5::float8, 'a parallel plan gives the same fit') FROM plain;
SELECT is((TABLE files), 1::bigint, 'its rows went through files');
SELECT is_empty($$ SELECT pg_ls_dir(format('base/pgsql_tmp/pgsql_tmp%s.markovhaz', pg_backend_pid())) $$,
	'which go when the query ends');
COMMIT;
SELECT is((TABLE files), 0::bigint, 'and their folder when the transaction does');

SET markovhaz.max_fit_memory = '4MB';
SELECT throws_ok('SELECT fit(''(SELECT * FROM large UNION ALL SELECT * FROM large WHERE id > 30000) more'')',
	'53400', NULL, 'the cap holds in a parallel plan');
RESET markovhaz.max_fit_memory;
SELECT is((TABLE files), 0::bigint, 'an error leaves no file');

SET temp_file_limit = '100kB';
SELECT throws_ok('SELECT fit()', '53400', NULL, 'the files count towards temp_file_limit');

SELECT finish();
