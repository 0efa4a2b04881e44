-- What every role may do with the tables.  The guards decide to which rows.

GRANT SELECT, INSERT, DELETE, UPDATE (owner, readers, publishers, last_version) ON @extschema@.hazard_registry TO PUBLIC;
GRANT SELECT, DELETE,
	INSERT (name, version, accepted, reason, note, restores, family, status, n_rows, n_used, loglik, life_years, model)
	ON @extschema@.hazard_version_log TO PUBLIC;
GRANT SELECT ON @extschema@.hazard_version_list, @extschema@.hazard_versions TO PUBLIC;
