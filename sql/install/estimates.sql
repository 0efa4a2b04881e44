-- Gives every function that users call, and each aggregate's step, the planner support of src/pg/planner.c.

CREATE FUNCTION @extschema@.hazard_planner_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION @extschema@.hazard_planner_support(internal)
	IS 'internal: has the planner count the rows of small tables that were never analysed';

DO $$
DECLARE
	offered regprocedure;
BEGIN
	FOR offered IN
		SELECT p.oid FROM pg_depend d JOIN pg_proc p ON p.oid = d.objid AND d.classid = 'pg_proc'::regclass
		WHERE d.deptype = 'e' AND d.refobjid = (SELECT oid FROM pg_extension WHERE extname = 'markovhaz') AND p.prokind = 'f'
			AND (p.proname ~ '^hazard_typed_|_step$' OR obj_description(p.oid, 'pg_proc') NOT LIKE 'internal: %')
	LOOP
		EXECUTE format('ALTER FUNCTION %s SUPPORT @extschema@.hazard_planner_support', offered);
	END LOOP;
END $$;
