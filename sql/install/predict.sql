-- What an inspection will record, and the goodness of fit with options.

CREATE FUNCTION @extschema@.hazard_predict_final(internal) RETURNS float8[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION @extschema@.hazard_predict_step(internal, @extschema@.hazard_model, "any", "any", "any")
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_predict(model @extschema@.hazard_model, inspected "any", state "any",
		at "any") (
	SFUNC = @extschema@.hazard_predict_step, STYPE = internal, FINALFUNC = @extschema@.hazard_predict_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_predict(@extschema@.hazard_model, "any", "any", "any")
	IS 'the probability of each grade that an inspection will record';

CREATE FUNCTION @extschema@.hazard_predict_step(internal, @extschema@.hazard_model, "any", "any", "any", "any")
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_predict(model @extschema@.hazard_model, inspected "any", state "any",
		at "any", covariates "any") (
	SFUNC = @extschema@.hazard_predict_step, STYPE = internal, FINALFUNC = @extschema@.hazard_predict_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_predict(@extschema@.hazard_model, "any", "any", "any", "any")
	IS 'the probability of each grade that an inspection will record, with covariates';

CREATE FUNCTION @extschema@.hazard_predict_step(internal, @extschema@.hazard_model, "any", "any", "any", "any", jsonb)
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_predict(model @extschema@.hazard_model, inspected "any", state "any",
		at "any", covariates "any", options jsonb) (
	SFUNC = @extschema@.hazard_predict_step, STYPE = internal, FINALFUNC = @extschema@.hazard_predict_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_predict(@extschema@.hazard_model, "any", "any", "any", "any", jsonb)
	IS 'the probability of each grade that an inspection will record, with covariates and options';

CREATE FUNCTION @extschema@.hazard_goodness_step(internal, @extschema@.hazard_model, "any", "any", "any", "any", "any", jsonb)
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_goodness(model @extschema@.hazard_model, from_state "any", to_state "any", years "any",
		covariates "any", weight "any", options jsonb) (
	SFUNC = @extschema@.hazard_goodness_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = @extschema@.hazard_goodness_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_goodness(@extschema@.hazard_model, "any", "any", "any", "any", "any", jsonb)
	IS 'observed and expected counts of each move, with covariates, weights and options';
