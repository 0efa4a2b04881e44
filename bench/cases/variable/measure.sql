SET max_parallel_workers_per_gather = 0;
CREATE TABLE assets AS SELECT i, 1 + i % 4 AS grade, ARRAY[i % 7, i % 3]::float8[] AS x FROM generate_series(1, 50000) i;
CREATE TABLE fitted AS
SELECT hazard_fit(grade, grade + (hashint4(i) % 3 = 0)::integer, 2, x, '{"method": "mcmc"}') AS model FROM assets WHERE i <= 2000;
VACUUM ANALYZE;

\set call 'hazard_network_forecast(model, grade, 0, 1, 10, x)'
SELECT place, p.*
FROM (VALUES
	('a variable', 'DO $$ DECLARE model hazard_model := (TABLE fitted); BEGIN PERFORM %s FROM assets; END $$'),
	('a CTE', 'WITH m AS MATERIALIZED (SELECT model::json::hazard_model AS model FROM fitted) SELECT %s FROM m, assets')) v(place, query),
	paired(format(query, :'call'), format('SELECT %s FROM fitted, assets', :'call'), 1.5) p;
