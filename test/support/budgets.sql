-- A fitted model, an inventory with its own covariates, and a plan.
\ir checks.sql
SELECT setseed(0) \g /dev/null

CREATE TABLE decks AS
SELECT id, traffic, steel, 100 + 900 * random() ^ 3 AS area, 1 + floor(5 * random() ^ 1.5)::integer AS grade,
	3 * random() AS since
FROM (SELECT id, random() AS traffic, random() < 0.4 AS steel FROM generate_series(1, 2000) id) d;

CREATE TABLE fit AS
SELECT hazard_fit(grade, later, 3, d, '{"covariates": ["traffic", "steel"]}') AS model
FROM (SELECT *, least(5, grade + (u < p)::integer + (u < p ^ 2 / 2)::integer) AS later
	FROM (SELECT *, random() AS u, 0.45 - 0.05 * grade + 0.25 * traffic - 0.1 * steel::integer AS p FROM decks) r) d;

CREATE TABLE plans AS
SELECT '{"discount_rate": 0.04, "penalties": {"4": 15, "5": 120}, "actions": [
	{"name": "seal", "from": 2, "to": {"1": 0.7, "2": 0.3}, "cost": 12},
	{"name": "patch", "from": 3, "to": 2, "cost": 40}, {"name": "patch", "from": 4, "to": 3, "cost": 70},
	{"name": "overlay", "from": [3, 4], "to": {"1": 0.6, "2": 0.4}, "cost": 150},
	{"name": "replace", "from": [4, 5], "to": 1, "cost": 600}]}'::jsonb AS plan;

CREATE TABLE stock AS
SELECT hazard_inventory(model, grade, since, area, d) AS inventory, sum(area) AS area FROM fit, decks d;
