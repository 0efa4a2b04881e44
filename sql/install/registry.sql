-- Where published models are kept, and who may reach them.
--
-- Every function runs as its caller, and row security and triggers do the guarding, so using the
-- tables directly reaches no more models than the functions do.  Roles are kept by name, so that a
-- dump restores into a cluster that lacks them.

CREATE FUNCTION hazard_acts_as(roles name[]) RETURNS boolean
	LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN EXISTS (SELECT FROM pg_catalog.pg_roles r
	WHERE CASE WHEN r.rolname = ANY (roles) THEN pg_has_role(r.oid, 'USAGE')
		ELSE r.rolname = current_user AND (r.rolsuper OR 'public' = ANY (roles)) END);
COMMENT ON FUNCTION hazard_acts_as IS 'internal: whether the current role has the rights of one of these';

-- Every reader's policy joins the lists of every row, so one that could not be joined would fail all.
CREATE TABLE hazard_registry (
	name text PRIMARY KEY CHECK (length(name) BETWEEN 1 AND 200),
	owner name NOT NULL DEFAULT current_user,
	readers name[] NOT NULL DEFAULT '{}',
	publishers name[] NOT NULL DEFAULT '{}',
	last_version integer NOT NULL DEFAULT 0,
	CONSTRAINT plain_lists CHECK (array_dims(readers) ~ '^[[]1:[0-9]{1,4}]$' AND array_dims(publishers) ~ '^[[]1:[0-9]{1,4}]$')
);
COMMENT ON TABLE hazard_registry IS 'the names under which models are published, and who may use each';

-- The model in force is the latest that was accepted.  Rows are never changed.  Triggers stand in for
-- a foreign key, because a parallel pg_restore loads an extension's tables in any order.
CREATE TABLE hazard_version_log (
	name text,
	version integer,
	published_by name NOT NULL DEFAULT current_user,
	published_at timestamptz NOT NULL DEFAULT clock_timestamp(),
	accepted boolean NOT NULL,
	reason text NOT NULL,
	note text,
	restores integer,
	family text,
	status text,
	n_rows bigint,
	n_used bigint,
	loglik float8,
	life_years float8,
	model hazard_model CHECK (model IS NOT NULL OR NOT accepted),
	PRIMARY KEY (name, version)
);
COMMENT ON TABLE hazard_version_log IS 'every published model; read it through hazard_versions';

SELECT pg_catalog.pg_extension_config_dump('hazard_registry', '');
SELECT pg_catalog.pg_extension_config_dump('hazard_version_log', '');

ALTER TABLE hazard_registry ENABLE ROW LEVEL SECURITY;
CREATE POLICY reading ON hazard_registry FOR SELECT
	USING (hazard_acts_as(owner || publishers || readers));
CREATE POLICY claiming ON hazard_registry FOR INSERT
	WITH CHECK (hazard_acts_as(ARRAY[owner]) AND owner <> 'public');
CREATE POLICY publishing ON hazard_registry FOR UPDATE
	USING (hazard_acts_as(owner || publishers)) WITH CHECK (owner <> 'public');
CREATE POLICY dropping ON hazard_registry FOR DELETE
	USING (hazard_acts_as(ARRAY[owner]));

ALTER TABLE hazard_version_log ENABLE ROW LEVEL SECURITY;
CREATE POLICY reading ON hazard_version_log FOR SELECT
	USING (EXISTS (SELECT FROM hazard_registry r WHERE r.name = hazard_version_log.name));
CREATE POLICY publishing ON hazard_version_log FOR INSERT
	WITH CHECK (EXISTS (SELECT FROM hazard_registry r
		WHERE r.name = hazard_version_log.name AND r.last_version = version
			AND hazard_acts_as(r.owner || r.publishers)));
CREATE POLICY pruning ON hazard_version_log FOR DELETE
	USING (EXISTS (SELECT FROM hazard_registry r
		WHERE r.name = hazard_version_log.name AND hazard_acts_as(ARRAY[r.owner])));

-- A policy cannot compare a row with what it was.  Nor does it bind a role with BYPASSRLS, such as one
-- for backups, which the grants to PUBLIC would otherwise let change any model.
CREATE FUNCTION hazard_guard_registry() RETURNS trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF NOT (CASE WHEN TG_OP <> 'UPDATE' THEN @extschema@.hazard_acts_as(ARRAY[coalesce(NEW.owner, OLD.owner)])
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
COMMENT ON FUNCTION hazard_guard_registry IS 'internal: lets only the owner change or remove a name';
CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON hazard_registry
	FOR EACH ROW EXECUTE FUNCTION hazard_guard_registry();

CREATE FUNCTION hazard_guard_log() RETURNS trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF TG_OP = 'INSERT' THEN
		IF @extschema@.hazard_acts_as('{}') THEN
			RETURN NULL; -- a superuser, who may be restoring a dump
		END IF;
		-- This conflicts with removing the name, at every level of isolation.
		UPDATE @extschema@.hazard_registry r SET last_version = last_version WHERE r.name = NEW.name;
	ELSE
		PERFORM FROM @extschema@.hazard_registry r WHERE r.name = OLD.name AND @extschema@.hazard_acts_as(ARRAY[r.owner]);
	END IF;
	IF NOT FOUND AND NOT @extschema@.hazard_acts_as('{}') THEN
		RAISE insufficient_privilege USING
			MESSAGE = format('permission denied to change the model "%s"', coalesce(NEW.name, OLD.name));
	END IF;

	-- Removing the version in force would go back without a trace, and the latest could be written anew.
	IF TG_OP = 'DELETE' AND EXISTS (SELECT FROM @extschema@.hazard_version_log v WHERE v.name = OLD.name)
		AND NOT EXISTS (SELECT FROM @extschema@.hazard_version_log v
			WHERE v.name = OLD.name AND v.version > OLD.version AND (v.accepted OR NOT OLD.accepted))
	THEN
		RAISE restrict_violation USING
			MESSAGE = format('version %s of the model "%s" is the latest or in force', OLD.version, OLD.name),
			HINT = 'hazard_rollback() goes back, and hazard_unpublish() removes every version.';
	END IF;
	RETURN NULL;
END $$;
COMMENT ON FUNCTION hazard_guard_log IS 'internal: ties versions to their name, and keeps the latest and the one in force';
CREATE TRIGGER guard AFTER INSERT OR DELETE ON hazard_version_log
	FOR EACH ROW EXECUTE FUNCTION hazard_guard_log();

-- Versions left without their name would belong to the next role to claim it.
CREATE FUNCTION hazard_guard_truncate() RETURNS trigger
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET row_security = off AS $$
BEGIN
	IF EXISTS (SELECT FROM @extschema@.hazard_version_log) THEN
		RAISE foreign_key_violation USING MESSAGE = 'hazard_registry cannot be emptied while models have versions',
			HINT = 'hazard_unpublish() removes a name. To remove all, truncate hazard_version_log with it.';
	END IF;
	RETURN NULL;
END $$;
COMMENT ON FUNCTION hazard_guard_truncate IS 'internal: keeps the names for as long as there are versions';
CREATE TRIGGER guard_truncate AFTER TRUNCATE ON hazard_registry
	EXECUTE FUNCTION hazard_guard_truncate();

CREATE VIEW hazard_version_list WITH (security_invoker) AS
SELECT name, version,
	version IS NOT DISTINCT FROM max(version) FILTER (WHERE accepted) OVER (PARTITION BY name) AS in_force,
	published_by, published_at, accepted, reason, note, restores, family, status, n_rows, n_used, loglik,
	life_years
FROM hazard_version_log;
COMMENT ON VIEW hazard_version_list IS 'internal: the rows of hazard_versions';

-- pg_restore turns row security off, which would fail a view that it refreshes for another role.  So
-- whatever such a view may call turns it on again.
CREATE FUNCTION hazard_list_versions() RETURNS SETOF hazard_version_list
	LANGUAGE sql STABLE PARALLEL SAFE SET row_security = on
BEGIN ATOMIC
	SELECT * FROM hazard_version_list;
END;
COMMENT ON FUNCTION hazard_list_versions IS 'internal: reads the history with row security on';

CREATE VIEW hazard_versions AS SELECT * FROM hazard_list_versions();
COMMENT ON VIEW hazard_versions IS 'who published each model and when, and why it was accepted or held back';

GRANT SELECT, INSERT, DELETE, UPDATE (owner, readers, publishers, last_version) ON hazard_registry TO PUBLIC;
GRANT SELECT, DELETE,
	INSERT (name, version, accepted, reason, note, restores, family, status, n_rows, n_used, loglik, life_years, model)
	ON hazard_version_log TO PUBLIC;
GRANT SELECT ON hazard_version_list, hazard_versions TO PUBLIC;

CREATE FUNCTION hazard_require_right(name text, privilege text) RETURNS void
	LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp SET row_security = on AS $$
DECLARE
	entry @extschema@.hazard_registry;
BEGIN
	SELECT * INTO entry FROM @extschema@.hazard_registry r WHERE r.name = hazard_require_right.name;
	IF NOT FOUND THEN
		RAISE undefined_object USING MESSAGE = format('there is no model "%s" that you may read', name),
			HINT = 'hazard_versions lists those. Another role''s needs its hazard_grant().';
	ELSIF privilege <> 'read'
		AND NOT @extschema@.hazard_acts_as(entry.owner || CASE privilege WHEN 'publish' THEN entry.publishers END)
	THEN
		RAISE insufficient_privilege USING MESSAGE = format('permission denied to change the model "%s"', name),
			DETAIL = format('It belongs to %I.', entry.owner);
	END IF;
END $$;
COMMENT ON FUNCTION hazard_require_right IS 'internal: fails unless the current role may read, publish or own a model';

CREATE FUNCTION hazard_revoke(name text, grantee name) RETURNS void
	LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	PERFORM @extschema@.hazard_require_right(name, 'own');
	UPDATE @extschema@.hazard_registry r
	SET readers = array_remove(readers, grantee), publishers = array_remove(publishers, grantee)
	WHERE r.name = hazard_revoke.name;
END $$;
COMMENT ON FUNCTION hazard_revoke IS 'takes back what hazard_grant gave a role';

CREATE FUNCTION hazard_grant(name text, grantee name, privilege text DEFAULT 'read') RETURNS void
	LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	IF privilege NOT IN ('read', 'publish') THEN
		RAISE invalid_parameter_value USING MESSAGE = 'privilege must be "read" or "publish"',
			DETAIL = format('The value is "%s".', privilege);
	ELSIF grantee <> 'public' AND to_regrole(quote_ident(grantee)) IS NULL THEN
		RAISE undefined_object USING MESSAGE = format('role "%s" does not exist', grantee);
	END IF;
	PERFORM @extschema@.hazard_revoke(name, grantee);
	UPDATE @extschema@.hazard_registry r
	SET readers = readers || CASE privilege WHEN 'read' THEN ARRAY[grantee] END,
		publishers = publishers || CASE privilege WHEN 'publish' THEN ARRAY[grantee] END
	WHERE r.name = hazard_grant.name;
END $$;
COMMENT ON FUNCTION hazard_grant IS 'lets a role read a published model, or also publish under its name';

CREATE FUNCTION hazard_unpublish(name text) RETURNS void
	LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	PERFORM @extschema@.hazard_require_right(name, 'own');
	DELETE FROM @extschema@.hazard_registry r WHERE r.name = hazard_unpublish.name;
END $$;
COMMENT ON FUNCTION hazard_unpublish IS 'removes a name with all its versions';
