-- The fit to inspections that have weights.

CREATE FUNCTION @extschema@.hazard_fit_history_step(internal, "any", "any", "any", "any", jsonb, "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_fit_history(asset "any", inspected "any", state "any", covariates "any", options jsonb, weight "any") (
	SFUNC = @extschema@.hazard_fit_history_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = @extschema@.hazard_fit_history_final, COMBINEFUNC = @extschema@.hazard_fit_history_combine,
	SERIALFUNC = @extschema@.hazard_fit_history_serialize, DESERIALFUNC = @extschema@.hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_fit_history("any", "any", "any", "any", jsonb, "any")
	IS 'fits hazards to inspections in any order, with covariates, options and weights';
