-- Another role's functions and operators in the extension's schema are never called or bound.
SELECT no_plan();
SET client_min_messages = error;
CREATE EXTENSION plpgsql_check;
\ir ../support/decoys.sql

SELECT cmp_ok(count(*), '>', 100::bigint, 'the extension has its functions') FROM ours;
SELECT is_empty($$ SELECT proname FROM ours WHERE prosqlbody IS NULL AND language <> 'c' AND prokind <> 'a'
	AND NOT coalesce('search_path=pg_catalog, pg_temp' = ANY (proconfig), false) $$,
	'every body that is parsed when it runs sets its own path');

CREATE SCHEMA "Shared Ground";
SELECT cmp_ok(plant_catalog_decoys('Shared Ground'), '>', 10, 'decoys of PostgreSQL''s functions are planted');
SELECT cmp_ok(plant_overloads('Shared Ground'), '>', 1000, 'and overloads of the extension''s own');
DROP VIEW extension_functions;
DROP EXTENSION markovhaz;
CREATE EXTENSION markovhaz SCHEMA "Shared Ground";
SELECT is(current_setting('search_path'), '"$user", public', 'installing leaves the path as it was');

SELECT plant_overloads('Shared Ground', true) \g /dev/null

-- An upgrade parses every body again, by which time another role can overload on the extension's types.
\set bodies `sed -E 's/^CREATE (FUNCTION|VIEW) /CREATE OR REPLACE \1 /; s/@extschema@/"Shared Ground"/g; s/MODULE_PATHNAME/$libdir\/markovhaz/' sql/routines/*.sql`
SET search_path = pg_catalog;
SET check_function_bodies = off;
:bodies
RESET search_path;

SELECT is_empty('TABLE decoy_calls', 'the script called none of them');
SELECT is_empty('TABLE decoy_bindings', 'nothing is bound to one');
CREATE VIEW bodies AS
SELECT DISTINCT p.oid::regprocedure AS body, proname, coalesce(t.tgrelid, 0)::regclass AS relation
FROM pg_proc p JOIN pg_language l ON l.oid = p.prolang LEFT JOIN pg_trigger t ON t.tgfoid = p.oid
WHERE p.pronamespace = '"Shared Ground"'::regnamespace AND l.lanname = 'plpgsql';

-- plpgsql_check cannot list the calls of a polymorphic function.  There a decoy, which returns void, shows as an error.
SELECT is_empty($$
	SELECT DISTINCT proname, called.name, called.params
	FROM (SELECT * FROM bodies WHERE proname <> 'hazard_report' OFFSET 0) b, plpgsql_show_dependency_tb(body, relation) called
	WHERE called.type = 'FUNCTION' AND called.oid IN (TABLE decoys) $$,
	'and no PL/pgSQL body would call one');
SELECT is_empty($$
	SELECT DISTINCT proname, lineno, message FROM bodies, plpgsql_check_function_tb(body, relation, fatal_errors => false) $$,
	'or fail to choose');

SELECT finish();
DROP EXTENSION markovhaz CASCADE;
DROP SCHEMA "Shared Ground" CASCADE;
