-- Describes the objects that only serve another, by naming it.  This part comes last.

DO $$
DECLARE
	object record;
BEGIN
	FOR object IN
		WITH bare AS (
			SELECT classid, objid FROM pg_depend
			WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'markovhaz')
				AND NOT EXISTS (SELECT FROM pg_description WHERE classoid = classid AND objoid = objid))
		SELECT i.type, i.identity, CASE
			WHEN i.type = 'function' AND i.identity LIKE '%.hazard\_model\_%' THEN 'internal: part of the type hazard_model'
			WHEN i.type = 'function' THEN (
				SELECT 'internal: part of the aggregate ' || min(p.proname) FROM pg_aggregate JOIN pg_proc p ON p.oid = aggfnoid
				WHERE objid IN (aggtransfn, aggfinalfn, aggcombinefn, aggserialfn, aggdeserialfn))
			WHEN i.type = 'type' THEN (
				SELECT 'a row of ' || string_agg(DISTINCT p.proname, ' or ') FROM pg_type t JOIN pg_proc p ON p.prorettype IN (t.oid, t.typarray)
				WHERE t.oid = objid AND t.typtype = 'c' AND p.proname !~ '_final$|^hazard_typed_')
			WHEN i.type = 'cast' THEN 'a model as its JSON, or from it'
			WHEN i.type LIKE 'operator%' THEN 'compares models by their text' END AS description
		FROM bare, pg_identify_object(classid, objid, 0) i
	LOOP
		EXECUTE format('COMMENT ON %s %s IS %L', object.type, object.identity, object.description);
	END LOOP;
END $$;
