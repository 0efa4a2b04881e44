-- The aggregate hazard_fit.  An aggregate has no defaults, so each length of call is its own.

CREATE FUNCTION hazard_fit_step(internal, "any", "any", "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_step(internal, "any", "any", "any", "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_step(internal, "any", "any", "any", "any", jsonb) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_step(internal, "any", "any", "any", "any", jsonb, "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_combine(internal, internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_serialize(internal) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_fit_deserialize(bytea, internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_fit_final(internal) RETURNS hazard_model
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;

CREATE AGGREGATE hazard_fit(from_state "any", to_state "any", years "any") (
	SFUNC = hazard_fit_step, STYPE = internal, SSPACE = 8192, FINALFUNC = hazard_fit_final,
	COMBINEFUNC = hazard_fit_combine, SERIALFUNC = hazard_fit_serialize,
	DESERIALFUNC = hazard_fit_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit("any", "any", "any")
	IS 'fits hazards to pairs of inspections';

CREATE AGGREGATE hazard_fit(from_state "any", to_state "any", years "any", covariates "any") (
	SFUNC = hazard_fit_step, STYPE = internal, SSPACE = 8192, FINALFUNC = hazard_fit_final,
	COMBINEFUNC = hazard_fit_combine, SERIALFUNC = hazard_fit_serialize,
	DESERIALFUNC = hazard_fit_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit("any", "any", "any", "any")
	IS 'fits hazards to pairs of inspections, with covariates';

CREATE AGGREGATE hazard_fit(from_state "any", to_state "any", years "any", covariates "any",
		options jsonb) (
	SFUNC = hazard_fit_step, STYPE = internal, SSPACE = 8192, FINALFUNC = hazard_fit_final,
	COMBINEFUNC = hazard_fit_combine, SERIALFUNC = hazard_fit_serialize,
	DESERIALFUNC = hazard_fit_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit("any", "any", "any", "any", jsonb)
	IS 'fits hazards to pairs of inspections, with covariates and options';

CREATE AGGREGATE hazard_fit(from_state "any", to_state "any", years "any", covariates "any",
		options jsonb, weight "any") (
	SFUNC = hazard_fit_step, STYPE = internal, SSPACE = 8192, FINALFUNC = hazard_fit_final,
	COMBINEFUNC = hazard_fit_combine, SERIALFUNC = hazard_fit_serialize,
	DESERIALFUNC = hazard_fit_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit("any", "any", "any", "any", jsonb, "any")
	IS 'fits hazards to pairs of inspections, each counted as many times as its weight';
