-- What a combined model has learnt of repairs and of single years.

CREATE TYPE @extschema@.hazard_repairs_row AS (
	work text,
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	rate float8,
	lower float8,
	upper float8,
	probability float8,
	effect jsonb
);
CREATE FUNCTION @extschema@.hazard_repairs(model @extschema@.hazard_model, level float8 DEFAULT NULL)
	RETURNS SETOF @extschema@.hazard_repairs_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 50;
COMMENT ON FUNCTION @extschema@.hazard_repairs(@extschema@.hazard_model, float8)
	IS 'how often each kind of repair happens, and where it leaves the asset';

CREATE TYPE @extschema@.hazard_drift_row AS (
	year integer,
	part text,
	span text,
	factor float8,
	lower float8,
	upper float8,
	spread float8
);
CREATE FUNCTION @extschema@.hazard_drift(model @extschema@.hazard_model, level float8 DEFAULT NULL)
	RETURNS SETOF @extschema@.hazard_drift_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 75;
COMMENT ON FUNCTION @extschema@.hazard_drift(@extschema@.hazard_model, float8)
	IS 'the passing and lasting effects of each year on deterioration, repairs and grading';
