-- Models whose recorded grades may be wrong.

CREATE TYPE hazard_confusion_row AS (
	true_state text,
	true_rank integer,
	recorded_state text,
	recorded_rank integer,
	probability float8,
	lower float8,
	upper float8
);
CREATE FUNCTION hazard_confusion(model hazard_model, level float8 DEFAULT NULL)
	RETURNS SETOF hazard_confusion_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 49;
COMMENT ON FUNCTION hazard_confusion(hazard_model, float8)
	IS 'the chance of each recorded grade in each true state';

CREATE FUNCTION hazard_true_state_final(internal) RETURNS float8[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_true_state_step(internal, hazard_model, "any", "any")
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_true_state_step(internal, hazard_model, "any", "any", "any")
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_true_state_step(internal, hazard_model, "any", "any", "any", "any")
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_true_state(model hazard_model, inspected "any", state "any") (
	SFUNC = hazard_true_state_step, STYPE = internal, FINALFUNC = hazard_true_state_final,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_true_state(hazard_model, "any", "any")
	IS 'the probability of each true state at an asset''s last inspection, at the mean hazards';

CREATE AGGREGATE hazard_true_state(model hazard_model, inspected "any", state "any",
		covariates "any") (
	SFUNC = hazard_true_state_step, STYPE = internal, FINALFUNC = hazard_true_state_final,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_true_state(hazard_model, "any", "any", "any")
	IS 'the probability of each true state at an asset''s last inspection';

CREATE AGGREGATE hazard_true_state(model hazard_model, inspected "any", state "any",
		covariates "any", at "any") (
	SFUNC = hazard_true_state_step, STYPE = internal, FINALFUNC = hazard_true_state_final,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_true_state(hazard_model, "any", "any", "any", "any")
	IS 'the probability of each true state at a given time';
