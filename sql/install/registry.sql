-- Where published models are kept.

CREATE TABLE @extschema@.hazard_registry (
	name text PRIMARY KEY,
	owner name NOT NULL DEFAULT current_user,
	readers name[] NOT NULL DEFAULT '{}',
	publishers name[] NOT NULL DEFAULT '{}',
	last_version integer NOT NULL DEFAULT 0
);
COMMENT ON TABLE @extschema@.hazard_registry IS 'the names under which models are published, and who may use each';

-- The model in force is the latest that was accepted.  Rows are never changed.  Triggers stand in for
-- a foreign key, because a parallel pg_restore loads an extension's tables in any order.
CREATE TABLE @extschema@.hazard_version_log (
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
	model @extschema@.hazard_model,
	PRIMARY KEY (name, version)
);
COMMENT ON TABLE @extschema@.hazard_version_log IS 'every published model; read it through hazard_versions';

ALTER TABLE @extschema@.hazard_registry ENABLE ROW LEVEL SECURITY;
ALTER TABLE @extschema@.hazard_version_log ENABLE ROW LEVEL SECURITY;
