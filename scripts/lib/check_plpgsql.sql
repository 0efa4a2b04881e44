-- Raises an error that lists what plpgsql_check finds in this database's PL/pgSQL functions.
-- Those of other extensions than markovhaz are not ours to mend.
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS plpgsql_check;

DO $$
DECLARE
    findings text;
BEGIN
    WITH ours AS MATERIALIZED (
        SELECT DISTINCT p.oid, coalesce(t.tgrelid, 0) AS relation, t.tgoldtable, t.tgnewtable
        FROM pg_proc p
        JOIN pg_language l ON l.oid = p.prolang AND l.lanname = 'plpgsql'
        LEFT JOIN pg_trigger t ON t.tgfoid = p.oid
        -- A trigger function can be checked only against a table.
        WHERE (p.prorettype <> 'trigger'::regtype OR t.oid IS NOT NULL)
          AND NOT pg_is_other_temp_schema(p.pronamespace)
          AND NOT EXISTS (
              SELECT FROM pg_depend d JOIN pg_extension e ON e.oid = d.refobjid
              WHERE d.classid = 'pg_proc'::regclass AND d.objid = p.oid AND d.deptype = 'e'
                AND e.extname <> 'markovhaz'))
    SELECT string_agg(format('%s, line %s: %s: %s', ours.oid::regprocedure, c.lineno, c.level,
                             c.message), E'\n')
    INTO findings
    FROM ours, plpgsql_check_function_tb(ours.oid::regprocedure, ours.relation::regclass,
                                         fatal_errors => false, oldtable => ours.tgoldtable,
                                         newtable => ours.tgnewtable) c;

    IF findings IS NOT NULL THEN
        RAISE EXCEPTION E'plpgsql_check found:\n%', findings;
    END IF;
END
$$;
