-- Who may read, publish and own a model.
--
-- Roles are kept by name, so that a dump restores into a cluster that lacks them.

CREATE FUNCTION @extschema@.hazard_acts_as(roles name[]) RETURNS boolean
	LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN EXISTS (SELECT FROM pg_catalog.pg_roles r
	WHERE CASE WHEN r.rolname = ANY (roles) THEN pg_has_role(r.oid, 'USAGE')
		ELSE r.rolname = current_user AND (r.rolsuper OR 'public' = ANY (roles)) END);
COMMENT ON FUNCTION @extschema@.hazard_acts_as(name[])
	IS 'internal: whether the current role has the rights of one of these';

CREATE VIEW @extschema@.hazard_version_list WITH (security_invoker) AS
SELECT name, version,
	version IS NOT DISTINCT FROM max(version) FILTER (WHERE accepted) OVER (PARTITION BY name) AS in_force,
	published_by, published_at, accepted, reason, note, restores, family, status, n_rows, n_used, loglik,
	life_years
FROM @extschema@.hazard_version_log;
COMMENT ON VIEW @extschema@.hazard_version_list IS 'internal: the rows of hazard_versions';

-- pg_restore turns row security off, which would fail a view that it refreshes for another role.  So
-- whatever such a view may call turns it on again.
CREATE FUNCTION @extschema@.hazard_list_versions() RETURNS SETOF @extschema@.hazard_version_list
	LANGUAGE sql STABLE PARALLEL SAFE SET row_security = on
BEGIN ATOMIC
	SELECT * FROM @extschema@.hazard_version_list;
END;
COMMENT ON FUNCTION @extschema@.hazard_list_versions() IS 'internal: reads the history with row security on';

CREATE VIEW @extschema@.hazard_versions AS SELECT * FROM @extschema@.hazard_list_versions();
COMMENT ON VIEW @extschema@.hazard_versions IS 'who published each model and when, and why it was accepted or held back';

CREATE FUNCTION @extschema@.hazard_require_right(name text, privilege text) RETURNS void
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
COMMENT ON FUNCTION @extschema@.hazard_require_right(text, text)
	IS 'internal: fails unless the current role may read, publish or own a model';

CREATE FUNCTION @extschema@.hazard_revoke(name text, grantee name) RETURNS void
	LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	PERFORM @extschema@.hazard_require_right(name, 'own');
	UPDATE @extschema@.hazard_registry r
	SET readers = array_remove(readers, grantee), publishers = array_remove(publishers, grantee)
	WHERE r.name = hazard_revoke.name;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_revoke(text, name) IS 'takes back what hazard_grant gave a role';

CREATE FUNCTION @extschema@.hazard_grant(name text, grantee name, privilege text DEFAULT 'read') RETURNS void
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
COMMENT ON FUNCTION @extschema@.hazard_grant(text, name, text)
	IS 'lets a role read a published model, or also publish under its name';

CREATE FUNCTION @extschema@.hazard_unpublish(name text) RETURNS void
	LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	PERFORM @extschema@.hazard_require_right(name, 'own');
	DELETE FROM @extschema@.hazard_registry r WHERE r.name = hazard_unpublish.name;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_unpublish(text) IS 'removes a name with all its versions';
