-- A database in use: the extension in a schema of its own, a model of each family published by
-- ordinary roles, and materialized views over them.
CREATE ROLE "Night Job" LOGIN;
CREATE ROLE planning LOGIN;
CREATE ROLE finance LOGIN;
CREATE SCHEMA "Asset Care";
CREATE EXTENSION markovhaz SCHEMA "Asset Care";
GRANT USAGE ON SCHEMA "Asset Care" TO PUBLIC;
GRANT CREATE ON SCHEMA public TO PUBLIC;
ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC;
SET search_path = public, "Asset Care";
\ir format1.sql
\ir lanes.sql

SET ROLE "Night Job";
SELECT hazard_publish(name, model, '{"force": true}'), hazard_grant(name, 'planning', 'publish') FROM stored_models;
SELECT hazard_grant('chain', 'finance'), hazard_grant('shares', 'public');
SET ROLE planning;
SELECT hazard_publish('chain', model, '{"note": "é\t\\"}') FROM stored_models WHERE name IN ('linear', 'thin') ORDER BY name;
SELECT hazard_rollback('chain'), hazard_publish('chain', NULL), hazard_publish('private', hazard_current('network'));
SET ROLE "Night Job";
SELECT hazard_prune('chain', 4);

SET ROLE finance;
CREATE MATERIALIZED VIEW lives AS SELECT l.* FROM hazard_current('chain') model, hazard_life(model, level => 0.9) l;
CREATE MATERIALIZED VIEW history AS SELECT * FROM hazard_versions;
CREATE MATERIALIZED VIEW stock AS
SELECT hazard_inventory(model, grade, 1, 10, l) AS inventory FROM hazard_current('chain') model, lanes l;
CREATE MATERIALIZED VIEW budgets AS
SELECT b.* FROM stock, lane_plan, hazard_budget_curve(inventory, plan, '{5000, 20000}', 5) b;
CREATE MATERIALIZED VIEW changes AS SELECT * FROM hazard_diff(hazard_version('chain', 2), hazard_current('chain'));
RESET ROLE;
CREATE MATERIALIZED VIEW expansions AS SELECT * FROM stored_expansions;
CREATE MATERIALIZED VIEW refit AS SELECT hazard_fit_history(id, age, grade, ROW(x)) AS model FROM lanes;
