-- The problems of an inspection table.

CREATE TYPE @extschema@.hazard_audit_row AS (
	finding text,
	severity text,
	n bigint,
	example text,
	message text,
	advice text
);
CREATE FUNCTION @extschema@.hazard_audit_final(internal) RETURNS @extschema@.hazard_audit_row[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;

CREATE FUNCTION @extschema@.hazard_audit_step(internal, "any", "any", "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_audit(asset "any", inspected "any", state "any") (
	SFUNC = @extschema@.hazard_audit_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = @extschema@.hazard_audit_final, COMBINEFUNC = @extschema@.hazard_fit_history_combine,
	SERIALFUNC = @extschema@.hazard_fit_history_serialize, DESERIALFUNC = @extschema@.hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_audit("any", "any", "any")
	IS 'names the problems of an inspection table';

CREATE FUNCTION @extschema@.hazard_audit_step(internal, "any", "any", "any", "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_audit(asset "any", inspected "any", state "any", covariates "any") (
	SFUNC = @extschema@.hazard_audit_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = @extschema@.hazard_audit_final, COMBINEFUNC = @extschema@.hazard_fit_history_combine,
	SERIALFUNC = @extschema@.hazard_fit_history_serialize, DESERIALFUNC = @extschema@.hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_audit("any", "any", "any", "any")
	IS 'names the problems of an inspection table, with covariates';

CREATE FUNCTION @extschema@.hazard_audit_step(internal, "any", "any", "any", "any", jsonb) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_audit(asset "any", inspected "any", state "any", covariates "any", options jsonb) (
	SFUNC = @extschema@.hazard_audit_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = @extschema@.hazard_audit_final, COMBINEFUNC = @extschema@.hazard_fit_history_combine,
	SERIALFUNC = @extschema@.hazard_fit_history_serialize, DESERIALFUNC = @extschema@.hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_audit("any", "any", "any", "any", jsonb)
	IS 'names the problems of an inspection table, with covariates and options';

COMMENT ON FUNCTION @extschema@.hazard_fit_history_combine(internal, internal) IS 'internal: part of the aggregates over inspections';
COMMENT ON FUNCTION @extschema@.hazard_fit_history_serialize(internal) IS 'internal: part of the aggregates over inspections';
COMMENT ON FUNCTION @extschema@.hazard_fit_deserialize(bytea, internal) IS 'internal: part of the aggregates that fit';
