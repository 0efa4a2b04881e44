-- A few lanes with three inspections each, as histories, pairs and damage shares, and a plan.
SELECT setseed(0) \g /dev/null

CREATE TABLE lanes AS
WITH drawn AS MATERIALIZED (
	SELECT id, round(random()::numeric, 1)::float8 AS x, (ARRAY['oak', 'é"\'])[1 + id % 2] AS m,
		-ln(1 - random()) * 5 AS first, -ln(1 - random()) * 6 AS second, -ln(1 - random()) * 7 AS third
	FROM generate_series(1, 60) id)
SELECT id, id % 3 AS district, id % 4 < 2 AS sealed, x, m, age, 0 AS opened, NULL::integer AS mended,
	NULL::text AS promised,
	1 + width_bucket(age * exp(x - 0.5), ARRAY[first, first + second, first + second + third]) AS grade
FROM drawn, generate_series(1, 3) visit, LATERAL (SELECT 3 * visit + id % 3 - 1) a(age);

CREATE TABLE lane_pairs AS
SELECT a.id, a.district, a.sealed, a.x, a.m, a.grade AS earlier, b.grade AS later, 3 AS years
FROM lanes a JOIN lanes b ON b.id = a.id AND b.age = a.age + 3 ORDER BY a.id, a.age;

CREATE TABLE lane_shares AS
SELECT id, age, ARRAY[100 - 2 * age - id, age + id % 5 + 3, age / 2 + id % 3 + 1, 1 + id % 2]::float8[] AS shares
FROM lanes WHERE id <= 6;

CREATE TABLE lane_plan AS
SELECT '{"discount_rate": 0.04, "inflation": 0.01, "penalties": {"3": 15, "4": 120}, "actions": [
	{"name": "seal", "from": 2, "to": {"1": 0.7, "2": 0.3}, "cost": 12},
	{"name": "patch", "from": [3, 4], "to": 2, "cost": 60, "forced": false},
	{"name": "replace", "from": 4, "to": 1, "cost": 400, "forced": true}]}'::jsonb AS plan;
