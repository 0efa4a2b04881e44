-- The constraints, policies and triggers of the tables of published models.

-- Every reader's policy joins the lists of every row, so one that could not be joined would fail all.
ALTER TABLE @extschema@.hazard_registry
	ADD CONSTRAINT hazard_registry_name_check CHECK (length(name) BETWEEN 1 AND 200),
	ADD CONSTRAINT plain_lists
		CHECK (array_dims(readers) ~ '^[[]1:[0-9]{1,4}]$' AND array_dims(publishers) ~ '^[[]1:[0-9]{1,4}]$');
ALTER TABLE @extschema@.hazard_version_log
	ADD CONSTRAINT hazard_version_log_check CHECK (model IS NOT NULL OR NOT accepted);

CREATE POLICY reading ON @extschema@.hazard_registry FOR SELECT
	USING (@extschema@.hazard_acts_as(owner || publishers || readers));
CREATE POLICY claiming ON @extschema@.hazard_registry FOR INSERT
	WITH CHECK (@extschema@.hazard_acts_as(ARRAY[owner]) AND owner <> 'public');
CREATE POLICY publishing ON @extschema@.hazard_registry FOR UPDATE
	USING (@extschema@.hazard_acts_as(owner || publishers)) WITH CHECK (owner <> 'public');
CREATE POLICY dropping ON @extschema@.hazard_registry FOR DELETE
	USING (@extschema@.hazard_acts_as(ARRAY[owner]));

CREATE POLICY reading ON @extschema@.hazard_version_log FOR SELECT
	USING (EXISTS (SELECT FROM @extschema@.hazard_registry r WHERE r.name = hazard_version_log.name));
CREATE POLICY publishing ON @extschema@.hazard_version_log FOR INSERT
	WITH CHECK (EXISTS (SELECT FROM @extschema@.hazard_registry r
		WHERE r.name = hazard_version_log.name AND r.last_version = version
			AND @extschema@.hazard_acts_as(r.owner || r.publishers)));
CREATE POLICY pruning ON @extschema@.hazard_version_log FOR DELETE
	USING (EXISTS (SELECT FROM @extschema@.hazard_registry r
		WHERE r.name = hazard_version_log.name AND @extschema@.hazard_acts_as(ARRAY[r.owner])));

CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON @extschema@.hazard_registry
	FOR EACH ROW EXECUTE FUNCTION @extschema@.hazard_guard_registry();
CREATE TRIGGER guard_claim AFTER INSERT ON @extschema@.hazard_registry
	FOR EACH ROW EXECUTE FUNCTION @extschema@.hazard_guard_claim();
CREATE TRIGGER guard_history BEFORE TRUNCATE ON @extschema@.hazard_registry
	EXECUTE FUNCTION @extschema@.hazard_guard_history();
CREATE TRIGGER guard_truncate AFTER TRUNCATE ON @extschema@.hazard_registry
	EXECUTE FUNCTION @extschema@.hazard_guard_truncate();

CREATE TRIGGER guard_stamp BEFORE INSERT ON @extschema@.hazard_version_log
	FOR EACH ROW EXECUTE FUNCTION @extschema@.hazard_guard_stamp();
CREATE TRIGGER guard AFTER DELETE ON @extschema@.hazard_version_log
	FOR EACH ROW EXECUTE FUNCTION @extschema@.hazard_guard_log();
CREATE TRIGGER guard_history BEFORE UPDATE OR TRUNCATE ON @extschema@.hazard_version_log
	EXECUTE FUNCTION @extschema@.hazard_guard_history();

CREATE EVENT TRIGGER hazard_guard_triggers ON ddl_command_end WHEN TAG IN ('CREATE TRIGGER')
	EXECUTE FUNCTION @extschema@.hazard_guard_triggers();
COMMENT ON EVENT TRIGGER hazard_guard_triggers IS 'lets only a superuser put a trigger on the tables of markovhaz';
