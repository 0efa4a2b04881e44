-- A programme of works.

CREATE TYPE @extschema@.hazard_programme_row AS (
	year integer,
	priority integer,
	asset text,
	state text,
	rank integer,
	quantity float8,
	action text,
	reason text,
	funded boolean,
	cost float8,
	benefit float8,
	benefit_ratio float8,
	running_cost float8,
	left_out float8,
	unknown_group float8,
	caveat text,
	provisional boolean,
	probability float8,
	why text
);
CREATE FUNCTION @extschema@.hazard_programme_final(internal) RETURNS @extschema@.hazard_programme_row[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000000;

CREATE FUNCTION @extschema@.hazard_programme_step(internal, @extschema@.hazard_model, jsonb, "any", "any", "any", "any", "any")
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_programme(model @extschema@.hazard_model, plan jsonb, budgets "any", asset "any", state "any",
		since "any", quantity "any") (
	SFUNC = @extschema@.hazard_programme_step, STYPE = internal, SSPACE = 8192, FINALFUNC = @extschema@.hazard_programme_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_programme(@extschema@.hazard_model, jsonb, "any", "any", "any", "any", "any")
	IS 'which asset gets which work in which year';

CREATE FUNCTION @extschema@.hazard_programme_step(internal, @extschema@.hazard_model, jsonb, "any", "any", "any", "any", "any", "any")
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_programme(model @extschema@.hazard_model, plan jsonb, budgets "any", asset "any", state "any",
		since "any", quantity "any", covariates "any") (
	SFUNC = @extschema@.hazard_programme_step, STYPE = internal, SSPACE = 8192, FINALFUNC = @extschema@.hazard_programme_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_programme(@extschema@.hazard_model, jsonb, "any", "any", "any", "any", "any", "any")
	IS 'which asset gets which work in which year, with covariates';

CREATE FUNCTION @extschema@.hazard_programme_step(internal, @extschema@.hazard_model, jsonb, "any", "any", "any", "any", "any", "any", jsonb)
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_programme(model @extschema@.hazard_model, plan jsonb, budgets "any", asset "any", state "any",
		since "any", quantity "any", covariates "any", options jsonb) (
	SFUNC = @extschema@.hazard_programme_step, STYPE = internal, SSPACE = 8192, FINALFUNC = @extschema@.hazard_programme_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_programme(@extschema@.hazard_model, jsonb, "any", "any", "any", "any", "any", "any", jsonb)
	IS 'which asset gets which work in which year, with covariates and options';
