-- The laws that hazard_matrix, hazard_forecast, hazard_life and hazard_simulate must obey.
\ir ../support/checks.sql
SELECT no_plan();
DO $$ BEGIN PERFORM setseed(0); END $$;

CREATE TABLE paper AS
SELECT hazard_define('{"rates": [0.3074, 0.2605, 0.1653, 0.1048, 0.0866, 0.2067]}') AS model;

SELECT is_empty($$
	SELECT from_rank, to_rank, probability FROM paper, hazard_matrix(model, 2)
	WHERE (abs(probability - ('{
		{0.5408, 0.3485, 0.0984, 0.0116, 0.0006, 0.0000, 0.0000},
		{0,      0.5939, 0.3409, 0.0606, 0.0044, 0.0002, 0.0000},
		{0,      0,      0.7185, 0.2525, 0.0273, 0.0015, 0.0002},
		{0,      0,      0,      0.8109, 0.1731, 0.0139, 0.0021},
		{0,      0,      0,      0,      0.8410, 0.1295, 0.0295},
		{0,      0,      0,      0,      0,      0.6614, 0.3386},
		{0,      0,      0,      0,      0,      0,      1}}'::float8[])[from_rank][to_rank]) <= 1e-4)
		IS NOT TRUE
$$, 'Table 4 of Tsuda et al. 2005');
SELECT is(count(*), 49::bigint, 'every pair has a row, zeros too') FROM paper, hazard_matrix(model);
SELECT is_empty('SELECT * FROM paper, hazard_matrix(model, 0)
	WHERE probability IS DISTINCT FROM (from_rank = to_rank)::integer', 'P(0) is the identity');
SELECT is_empty($$
	SELECT to_rank, probability
	FROM hazard_matrix(hazard_define(jsonb_build_object('rates', array_fill(0.5, '{63}'))), 20)
	WHERE from_rank = 1 AND to_rank < 64
		AND NOT near(probability, exp(-10::float8) * 10 ^ (to_rank - 1) / factorial(to_rank - 1), 1e-12)
$$, 'equal hazards give Poisson probabilities');

-- Hazards from 1e-4 to 10, some tied, some nearly so and some zero; then a network with a cycle.
CREATE TABLE models AS
SELECT id, 20 * random() AS s, 20 * random() ^ 4 AS t, hazard_define(jsonb_build_object('rates', (
	SELECT array_agg(CASE floor(8 * random()) WHEN 0 THEN 0 WHEN 1 THEN 0.3
		WHEN 2 THEN 0.3 + 1e-9 * random() ELSE 10 ^ (5 * random() - 4) END)
	FROM generate_series(0, id % 9)))) AS model
FROM generate_series(1, 150) id
UNION ALL
SELECT 0, 3, 4.5, hazard_define('{"transitions": [[1, 2], [1, 3], [2, 1], [2, 4], [3, 4]],
	"rates": [0.3, 0.1, 0.2, 0.05, 0.4]}');

SELECT is_empty('SELECT id, from_rank FROM models, hazard_matrix(model, s) GROUP BY 1, 2
	HAVING NOT near(sum(probability), 1, 1e-12) OR min(probability) < 0 OR max(probability) > 1',
	'each row is a distribution');
SELECT is_empty($$
	SELECT * FROM models, LATERAL (
		SELECT a.from_rank, b.to_rank, sum(a.probability::numeric * b.probability::numeric) AS product
		FROM hazard_matrix(model, s) a JOIN hazard_matrix(model, t) b ON a.to_rank = b.from_rank
		GROUP BY 1, 2) p
	JOIN LATERAL (SELECT from_rank, to_rank, probability FROM hazard_matrix(model, s + t)) m
		USING (from_rank, to_rank)
	WHERE NOT near(probability, product, 1e-10)
$$, 'P(s + t) = P(s) P(t), even in the smallest cells');
SELECT is_empty($$
	SELECT id, year, rank FROM models, hazard_forecast(model, 2, 12) f, hazard_matrix(model, year) m
	WHERE from_rank = 2 AND to_rank = rank AND NOT near(f.probability, m.probability, 1e-10)
$$, 'a forecast is a row of the matrix');
SELECT is_empty($$
	SELECT year, rank FROM paper, hazard_forecast(model, ARRAY[30, 0, 10, 0, 0, 0, 0], 10) f
	WHERE NOT near(probability, (SELECT sum(probability * CASE from_rank WHEN 1 THEN 0.75 ELSE 0.25 END)
		FROM hazard_matrix(model, year) WHERE from_rank IN (1, 3) AND to_rank = rank), 1e-10)
$$, 'a start in shares or counts mixes the rows');

SELECT are_near(array_agg(stay_years ORDER BY rank) || array_agg(reached_years ORDER BY rank)
		|| array_agg(remaining_years ORDER BY rank),
	'{2, 4, 10, Infinity,  0, 2, 6, 16,  16, 14, 10, 0}', 1e-12, 'stays, and their sums from either end')
FROM hazard_life(hazard_define('{"rates": [0.5, 0.25, 0.1]}'));
SELECT are_near(array_agg(stay_years ORDER BY rank) || array_agg(reached_years ORDER BY rank)
		|| array_agg(remaining_years ORDER BY rank),
	'{2, Infinity, 10, Infinity,  0, 2, Infinity, Infinity,  Infinity, Infinity, 10, 0}', 1e-12,
	'a zero hazard makes infinite whatever passes through it')
FROM hazard_life(hazard_define('{"rates": [0.5, 0, 0.1]}'));

-- Of some 300 cells, one strays five standard deviations about once in 5,000 runs.
SELECT is_empty(format($$
	WITH chosen AS (%s), counts AS (
		SELECT year, rank, count(*) AS n FROM chosen, hazard_simulate(model, %2$s, 15, 10000) GROUP BY 1, 2)
	SELECT year, rank, n, probability
	FROM chosen, hazard_forecast(model, %2$s, 15) LEFT JOIN counts USING (year, rank)
	WHERE abs(coalesce(n, 0) - 10000 * probability)
		> 5 * sqrt(10000 * probability * (1 - probability)) + 3 * (probability > 0)::integer
$$, source, start), 'simulated shares follow the forecast: ' || what)
FROM (VALUES ('TABLE paper', '1', 'a chain'), ('TABLE paper', 'ARRAY[2, 1, 0, 1, 0, 0, 0]', 'shares'),
	('SELECT model FROM models WHERE id = 0', '1', 'a network')) v(source, start, what);

CREATE FUNCTION paths(seed bigint) RETURNS integer[] LANGUAGE sql
RETURN (SELECT array_agg(rank ORDER BY path, year)
	FROM paper, hazard_simulate(model, 1, 20, 50, seed => seed));

SELECT is(paths(7), paths(7), 'a seed repeats its paths');
SELECT is(count(DISTINCT paths(seed)), 6::bigint, 'seeds differ, those that mt19937 confuses too')
FROM unnest('{0, 4357, 1, 4294967297, -1, 9223372036854775807}'::bigint[]) seed;
SELECT is_empty('SELECT path FROM paper, hazard_simulate(model, 2, 30, 3000) GROUP BY path
	HAVING array_agg(rank ORDER BY year) <> array_agg(rank ORDER BY rank)
		OR min(rank) <> 2 OR count(DISTINCT year) <> 31',
	'each path has every year, begins at the start and never improves');

SELECT finish();
