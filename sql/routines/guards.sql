-- The triggers that guard published models.
--
-- Every function runs as its caller, so using the tables directly reaches no more models than the
-- functions do.  Row security hides what a role may not read.  Every rule on writing is in a trigger,
-- because a policy binds neither a role with BYPASSRLS nor TRUNCATE, and because a grant on the whole
-- table undoes one on some columns.  A superuser, who may be restoring a dump, is exempt.

CREATE FUNCTION @extschema@.hazard_guard_registry() RETURNS trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF NOT (CASE WHEN NEW.owner = 'public' OR NEW.name <> OLD.name THEN @extschema@.hazard_acts_as('{}'::name[])
		WHEN TG_OP <> 'UPDATE' THEN @extschema@.hazard_acts_as(ARRAY[coalesce(NEW.owner, OLD.owner)])
		WHEN NEW.last_version::bigint - OLD.last_version NOT IN (0, 1) THEN false
		WHEN (NEW.owner, NEW.readers, NEW.publishers) = (OLD.owner, OLD.readers, OLD.publishers)
			THEN @extschema@.hazard_acts_as(OLD.owner || OLD.publishers)
		ELSE @extschema@.hazard_acts_as(ARRAY[OLD.owner]) AND @extschema@.hazard_acts_as(ARRAY[NEW.owner]) END)
	THEN
		RAISE insufficient_privilege USING
			MESSAGE = format('permission denied to change the model "%s"', coalesce(OLD.name, NEW.name));
	ELSIF TG_OP = 'DELETE' THEN
		DELETE FROM @extschema@.hazard_version_log v WHERE v.name = OLD.name;
	END IF;
	RETURN coalesce(NEW, OLD);
END $$;
COMMENT ON FUNCTION @extschema@.hazard_guard_registry() IS 'internal: lets only the owner change or remove a name';

-- This runs after the claim, when the new owner could read such versions.
CREATE FUNCTION @extschema@.hazard_guard_claim() RETURNS trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF NOT @extschema@.hazard_acts_as('{}'::name[])
		AND EXISTS (SELECT FROM @extschema@.hazard_version_log v WHERE v.name = NEW.name)
	THEN
		RAISE insufficient_privilege USING MESSAGE = format('permission denied to claim the name "%s"', NEW.name),
			DETAIL = 'Versions are stored under it, though it has no owner.',
			HINT = 'A superuser can give it one in hazard_registry, or delete those versions.';
	END IF;
	RETURN NULL;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_guard_claim() IS 'internal: keeps versions that lost their name from a new owner';

CREATE FUNCTION @extschema@.hazard_guard_stamp() RETURNS trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF @extschema@.hazard_acts_as('{}'::name[]) THEN
		RETURN NEW;
	ELSIF (NEW.published_by = current_user AND NEW.published_at
		BETWEEN clock_timestamp() - interval '1 hour' AND clock_timestamp() + interval '1 hour') IS NOT TRUE
	THEN
		RAISE insufficient_privilege USING MESSAGE = 'permission denied to say who published a version, or when',
			HINT = 'Leave out published_by and published_at.';
	END IF;

	-- An update conflicts with removing the name, at every level of isolation.
	UPDATE @extschema@.hazard_registry r SET last_version = last_version
	WHERE r.name = NEW.name AND r.last_version = NEW.version;
	IF NOT FOUND THEN
		RAISE insufficient_privilege USING MESSAGE = format('permission denied to change the model "%s"', NEW.name);
	END IF;
	NEW.published_at := clock_timestamp();
	RETURN NEW;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_guard_stamp() IS 'internal: ties a new version to its name, its publisher and its time';

CREATE FUNCTION @extschema@.hazard_guard_log() RETURNS trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	PERFORM FROM @extschema@.hazard_registry r WHERE r.name = OLD.name AND @extschema@.hazard_acts_as(ARRAY[r.owner]);
	IF NOT FOUND AND NOT @extschema@.hazard_acts_as('{}'::name[]) THEN
		RAISE insufficient_privilege USING MESSAGE = format('permission denied to change the model "%s"', OLD.name);
	END IF;

	-- Removing the version in force would go back without a trace, and the latest could be written anew.
	IF EXISTS (SELECT FROM @extschema@.hazard_version_log v WHERE v.name = OLD.name)
		AND NOT EXISTS (SELECT FROM @extschema@.hazard_version_log v
			WHERE v.name = OLD.name AND v.version > OLD.version AND (v.accepted OR NOT OLD.accepted))
	THEN
		RAISE restrict_violation USING
			MESSAGE = format('version %s of the model "%s" is the latest or in force', OLD.version, OLD.name),
			HINT = 'hazard_rollback() goes back, and hazard_unpublish() removes every version.';
	END IF;
	RETURN NULL;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_guard_log()
	IS 'internal: lets only the owner remove versions, and keeps the latest and the one in force';

CREATE FUNCTION @extschema@.hazard_guard_history() RETURNS trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF NOT @extschema@.hazard_acts_as('{}'::name[]) THEN
		RAISE insufficient_privilege USING MESSAGE = format('permission denied to %s %s', lower(TG_OP), TG_TABLE_NAME),
			HINT = 'Publish a new version, or remove old ones with hazard_prune() or hazard_unpublish().';
	END IF;
	RETURN NULL;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_guard_history() IS 'internal: lets only a superuser change a version or empty a table';

CREATE FUNCTION @extschema@.hazard_guard_truncate() RETURNS trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET row_security = off AS $$
BEGIN
	IF EXISTS (SELECT FROM @extschema@.hazard_version_log) THEN
		RAISE foreign_key_violation USING MESSAGE = 'hazard_registry cannot be emptied while models have versions',
			HINT = 'hazard_unpublish() removes a name. To remove all, truncate hazard_version_log with it.';
	END IF;
	RETURN NULL;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_guard_truncate() IS 'internal: keeps the names for as long as there are versions';

-- GRANT ALL includes the right to create a trigger, which would run as whoever publishes next, and to
-- replace a guard.  This runs for every role, so it names nothing in a schema that the role may not use.
CREATE FUNCTION @extschema@.hazard_guard_triggers() RETURNS event_trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	guarded name;
BEGIN
	SELECT c.relname INTO guarded
	FROM pg_event_trigger_ddl_commands() made
		JOIN pg_trigger t ON t.oid = made.objid AND made.classid = 'pg_trigger'::regclass
		JOIN pg_class c ON c.oid = t.tgrelid
		JOIN pg_depend d ON (d.classid, d.objid, d.deptype) = ('pg_class'::regclass, c.oid, 'e')
		JOIN pg_extension e ON e.oid = d.refobjid AND e.extname = 'markovhaz';
	IF FOUND AND NOT (SELECT rolsuper FROM pg_roles WHERE rolname = current_user) THEN
		RAISE insufficient_privilege USING MESSAGE = format('permission denied to create a trigger on %s', guarded),
			DETAIL = 'It would see and could change the models of every role.', HINT = 'A superuser can create it.';
	END IF;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_guard_triggers() IS 'internal: lets only a superuser put a trigger on the tables';
