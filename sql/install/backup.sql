-- How published models get into a dump, and out of it again.
--
-- pg_dump fails on a table with row security, unless its role bypasses that.  So it is given another
-- table, hazard_backup, which has none and is always empty.  The filter registered for that table adds
-- a row for each name and each version, and on a restore its trigger puts them back in their places.

CREATE TABLE @extschema@.hazard_backup (
	name text,
	owner name,
	readers name[],
	publishers name[],
	last_version integer,
	version integer,
	published_by name,
	published_at timestamptz,
	accepted boolean,
	reason text,
	note text,
	restores integer,
	family text,
	status text,
	n_rows bigint,
	n_used bigint,
	loglik float8,
	life_years float8,
	model @extschema@.hazard_model,
	CONSTRAINT restoring_needs_its_trigger CHECK (false)
);
COMMENT ON TABLE @extschema@.hazard_backup IS 'always empty; pg_dump writes the published models under its name';

CREATE FUNCTION @extschema@.hazard_all_names() RETURNS SETOF @extschema@.hazard_registry
	AS 'MODULE_PATHNAME' LANGUAGE c STABLE;
COMMENT ON FUNCTION @extschema@.hazard_all_names() IS 'internal: every name, for a role that may back them up';

CREATE FUNCTION @extschema@.hazard_all_versions() RETURNS SETOF @extschema@.hazard_version_log
	AS 'MODULE_PATHNAME' LANGUAGE c STABLE;
COMMENT ON FUNCTION @extschema@.hazard_all_versions() IS 'internal: every version, for a role that may back them up';

-- An ordinary role gets the models that it may read only if it asks for that, with --enable-row-security.
-- Otherwise the two functions above refuse it, unless nothing is published.
CREATE FUNCTION @extschema@.hazard_backup_rows() RETURNS SETOF @extschema@.hazard_backup
	LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF pg_has_role('pg_database_owner', 'USAGE') OR pg_has_role('pg_read_all_data', 'USAGE')
		OR (row_security_active('@extschema@.hazard_registry') AND NOT current_setting('row_security')::boolean)
	THEN
		RETURN QUERY SELECT * FROM @extschema@.hazard_all_names() FULL JOIN @extschema@.hazard_all_versions() USING (name)
			ORDER BY name, version;
	ELSE
		RETURN QUERY SELECT * FROM @extschema@.hazard_registry FULL JOIN @extschema@.hazard_version_log USING (name)
			ORDER BY name, version;
	END IF;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_backup_rows() IS 'internal: what a dump holds of the published models';

SELECT pg_catalog.pg_extension_config_dump('@extschema@.hazard_backup',
	'WHERE false UNION ALL SELECT * FROM @extschema@.hazard_backup_rows()');

-- A name comes again with each of its versions.  It may have none, and a version may have lost its name.
CREATE FUNCTION @extschema@.hazard_restore_row() RETURNS trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF NOT @extschema@.hazard_acts_as('{}'::name[]) THEN
		RAISE insufficient_privilege USING MESSAGE = 'permission denied to restore published models',
			HINT = 'Restore the dump as a superuser.';
	END IF;
	INSERT INTO @extschema@.hazard_registry
	SELECT NEW.name, NEW.owner, NEW.readers, NEW.publishers, NEW.last_version WHERE NEW.owner IS NOT NULL
	EXCEPT SELECT * FROM @extschema@.hazard_registry r WHERE r.name = NEW.name;
	INSERT INTO @extschema@.hazard_version_log
	SELECT NEW.name, NEW.version, NEW.published_by, NEW.published_at, NEW.accepted, NEW.reason, NEW.note, NEW.restores,
		NEW.family, NEW.status, NEW.n_rows, NEW.n_used, NEW.loglik, NEW.life_years, NEW.model
	WHERE NEW.version IS NOT NULL;
	RETURN NULL;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_restore_row() IS 'internal: puts a dumped version and its name back';

CREATE TRIGGER hazard_restore BEFORE INSERT ON @extschema@.hazard_backup
	FOR EACH ROW EXECUTE FUNCTION @extschema@.hazard_restore_row();
ALTER TABLE @extschema@.hazard_backup ENABLE ALWAYS TRIGGER hazard_restore;

-- pg_restore --disable-triggers would switch that one off too.
CREATE FUNCTION @extschema@.hazard_keep_restoring() RETURNS event_trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	PERFORM FROM pg_event_trigger_ddl_commands() altered JOIN pg_trigger t ON t.tgrelid = altered.objid
	WHERE altered.object_identity = '@extschema@.hazard_backup' AND t.tgname = 'hazard_restore' AND t.tgenabled <> 'A';
	IF FOUND THEN
		ALTER TABLE @extschema@.hazard_backup ENABLE ALWAYS TRIGGER hazard_restore;
	END IF;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_keep_restoring() IS 'internal: keeps the trigger of hazard_backup enabled';

CREATE EVENT TRIGGER hazard_keep_restoring ON ddl_command_end WHEN TAG IN ('ALTER TABLE')
	EXECUTE FUNCTION @extschema@.hazard_keep_restoring();
COMMENT ON EVENT TRIGGER hazard_keep_restoring IS 'keeps the trigger that restores published models enabled';

-- The roles that make backups keep these when they are revoked from PUBLIC.
GRANT SELECT ON @extschema@.hazard_backup TO PUBLIC, pg_database_owner;
GRANT EXECUTE ON FUNCTION @extschema@.hazard_backup_rows(), @extschema@.hazard_all_names(),
	@extschema@.hazard_all_versions() TO pg_database_owner, pg_read_all_data;
