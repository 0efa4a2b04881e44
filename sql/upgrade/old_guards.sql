-- Takes away the guards of 0.1.0, which may be bound to another role's functions, or have been replaced.

ALTER TABLE @extschema@.hazard_registry
	DROP CONSTRAINT IF EXISTS hazard_registry_name_check, DROP CONSTRAINT IF EXISTS plain_lists;
ALTER TABLE @extschema@.hazard_version_log DROP CONSTRAINT IF EXISTS hazard_version_log_check;
DROP POLICY IF EXISTS reading ON @extschema@.hazard_registry;
DROP POLICY IF EXISTS claiming ON @extschema@.hazard_registry;
DROP POLICY IF EXISTS publishing ON @extschema@.hazard_registry;
DROP POLICY IF EXISTS dropping ON @extschema@.hazard_registry;
DROP POLICY IF EXISTS reading ON @extschema@.hazard_version_log;
DROP POLICY IF EXISTS publishing ON @extschema@.hazard_version_log;
DROP POLICY IF EXISTS pruning ON @extschema@.hazard_version_log;
DROP TRIGGER IF EXISTS guard ON @extschema@.hazard_registry;
DROP TRIGGER IF EXISTS guard_truncate ON @extschema@.hazard_registry;
DROP TRIGGER IF EXISTS guard ON @extschema@.hazard_version_log;

-- Any role with GRANT ALL could add a trigger.  One that runs an ordinary role's code is switched off.
DO $$
DECLARE
	added record;
BEGIN
	FOR added IN
		SELECT t.tgname, t.tgrelid::regclass AS relation, r.rolname
		FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid JOIN pg_roles r ON r.oid = p.proowner
		WHERE t.tgrelid IN ('@extschema@.hazard_registry'::regclass, '@extschema@.hazard_version_log'::regclass)
			AND NOT r.rolsuper AND t.tgenabled <> 'D'
	LOOP
		EXECUTE format('ALTER TABLE %s DISABLE TRIGGER %I', added.relation, added.tgname);
		RAISE WARNING USING MESSAGE = format('the trigger "%s" on %s was disabled', added.tgname, added.relation),
			DETAIL = format('Its function belongs to %I, and would run as whoever publishes a model.', added.rolname),
			HINT = 'If you trust it, enable it again with ALTER TABLE.';
	END LOOP;
END $$;

-- The two tables leave the dump to hazard_backup.  ALTER EXTENSION DROP and ADD would do that too, but
-- would record users' own grants on them as the extension's, and pg_dump would then leave those out.
UPDATE pg_extension SET extconfig = NULL, extcondition = NULL WHERE extname = 'markovhaz';
