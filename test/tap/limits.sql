-- Each stated limit, at the edge and one beyond.
\ir ../support/checks.sql
SELECT no_plan();

-- In every state, one pair in four moves on in a year.
CREATE FUNCTION chain(n_states integer) RETURNS TABLE (a integer, b integer) LANGUAGE sql IMMUTABLE
BEGIN ATOMIC
	SELECT state, state + (copy = 1)::integer FROM generate_series(1, n_states - 1) state, generate_series(1, 4) copy;
END;
CREATE FUNCTION one_hot(size integer, place integer) RETURNS integer[] LANGUAGE sql IMMUTABLE
RETURN (SELECT array_agg((i = place)::integer ORDER BY i) FROM generate_series(1, size) i);

CREATE TABLE edges (what, template, edge) AS VALUES
	('integer states', 'SELECT hazard_fit(a, b, 1) FROM chain(%s)', 64),
	('integer states with a gap', 'SELECT hazard_fit(a, a, 1) FROM unnest(ARRAY[1, %s]) a', 64),
	('text states', 'SELECT hazard_fit(to_char(a, ''"s"00''), to_char(b, ''"s"00''), 1) FROM chain(%s)', 64),
	('listed states', 'SELECT hazard_fit(1, 2, 1, NULL,
		jsonb_build_object(''states'', ARRAY(SELECT generate_series(1, %s))))', 64),
	('defined rates', 'SELECT hazard_define(jsonb_build_object(''rates'', array_fill(1, ARRAY[%s])))', 63),
	('array elements', 'SELECT hazard_fit(a, b, 1, one_hot(%s, i)) FROM chain(2), generate_series(0, 100) i', 100),
	('object fields', 'SELECT hazard_fit(1, 2, 1, (SELECT jsonb_object_agg(i, i) FROM generate_series(1, %s) i))', 100),
	('levels', 'SELECT hazard_fit(a, b, 1, ROW(i::text)) FROM chain(2), generate_series(1, %s) i', 101),
	('levels of two categories', 'SELECT hazard_fit(a, b, 1, ROW(i::text, (i %% 51)::text))
		FROM chain(2), generate_series(1, %s) i', 51),
	('defined columns', 'SELECT hazard_define(jsonb_build_object(''coefficients'', ARRAY[0 || one_hot(%s, 1)]))', 100),
	('defined transitions of 100 coefficients', 'SELECT hazard_define(jsonb_build_object(''coefficients'',
		array_fill(0, ARRAY[%s, 100])))', 15),
	('years of a matrix', 'SELECT FROM hazard_matrix(hazard_define(''{"rates": [1]}''), %s)', 1000),
	('years of a forecast', 'SELECT FROM hazard_forecast(hazard_define(''{"rates": [1]}''), 1, %s)', 1000),
	('years of a simulation', 'SELECT FROM hazard_simulate(hazard_define(''{"rates": [1]}''), 1, %s, 1)', 1000);

SELECT is(ARRAY[outcome_of(format(template, edge)), outcome_of(format(template, edge + 1))],
	'{00000, 54000}', format('%s: %s and no more', what, edge)) FROM edges;
SELECT throws_ok('SELECT hazard_fit(1, 9223372036854775807 / 10000, 1)', '54000', NULL,
	'a vast range of integers is refused without listing it');
SELECT throws_ok($$ SELECT FROM hazard_simulate(hazard_define('{"rates": [1]}'), 1, 1000, 2147483647) $$,
	'54000', NULL, 'so are two billion paths');

-- At the edge the answers are still right.
CREATE TABLE longest AS SELECT hazard_fit(a, b, 1) AS model FROM chain(64);
SELECT is((hazard_summary(model)).status, 'converged', '64 states converge') FROM longest;
SELECT are_near(ARRAY[count(*), sum(probability), count(*) FILTER (WHERE probability BETWEEN lower AND upper)],
	ARRAY[64064, 1001, 64064], 1e-12, 'and forecast 1,000 years with intervals')
FROM longest, hazard_forecast(model, 1, 1000, level => 0.95);

CREATE TABLE largest AS
SELECT hazard_fit(a, b, 1, ROW(i::text)) AS model FROM chain(16), generate_series(1, 100) i;
SELECT is(ARRAY[status, n_parameters::text], '{converged, 1500}', '1,500 coefficients converge')
FROM largest, hazard_summary(model);
SELECT are_near(ARRAY(SELECT rate FROM hazard_rates(model, ROW('57'))),
	rates_of((SELECT hazard_fit(a, b, 1) FROM chain(16))), 1e-7, 'to the hazards that every level shares')
FROM largest;
SELECT throws_ok($$ SELECT hazard_fit(a, b, 1, ROW(i::text)) FROM chain(20), generate_series(1, 79) i $$,
	'54000', 'too many coefficients', '1,501 are refused');

-- markovhaz.max_fit_memory
SET markovhaz.max_fit_memory = '1MB';
SELECT is(outcome_of(statement), want, what)
FROM (VALUES
	('5,000 different rows fit in 1 MB', '00000',
		'SELECT hazard_fit(1, 1 + i % 2, 1 + i / 1e5) FROM generate_series(1, 5000) i'),
	('70,000 do not', '53400', 'SELECT hazard_fit(1, 1 + i % 2, 1 + i / 1e5) FROM generate_series(1, 70000) i'),
	('equal rows collapse', '00000', 'SELECT hazard_fit(1, 1 + i % 2, 1 + i % 7) FROM generate_series(1, 300000) i'),
	('the search''s own memory counts', '53400',
		'SELECT hazard_fit(a, b, 1, ROW(i::text)) FROM chain(11), generate_series(1, 50) i')
) v(what, want, statement);

-- The setting caps what is held at one time.
\set many 'SELECT count(m) FROM (SELECT hazard_fit(1, 1 + i % 2, 1) m FROM generate_series(1, 9000) i GROUP BY i / 3) g'
SET enable_hashagg = off;
SELECT lives_ok(:'many', 'sorted groups give their memory back');
RESET enable_hashagg;
SET enable_sort = off;
SELECT throws_ok(:'many', '53400', NULL, 'hashed groups count together');
RESET markovhaz.max_fit_memory;
SELECT lives_ok(:'many', 'and fit within the default');
SELECT throws_ok('SET markovhaz.max_fit_memory = ''1023kB''', '22023', NULL, 'the setting has a floor');

SELECT finish();
