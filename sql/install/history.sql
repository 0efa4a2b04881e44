-- Fits to one row per inspection, and the window function that shows their pairs.

CREATE FUNCTION hazard_fit_history_combine(internal, internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_history_serialize(internal) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_fit_history_final(internal) RETURNS hazard_model
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
CREATE FUNCTION hazard_fit_history_step(internal, "any", "any", "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_history_step(internal, "any", "any", "any", "any")
		RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_history_step(internal, "any", "any", "any", "any", jsonb)
		RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_fit_history(asset "any", inspected "any", state "any") (
	SFUNC = hazard_fit_history_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_fit_history_final, COMBINEFUNC = hazard_fit_history_combine,
	SERIALFUNC = hazard_fit_history_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit_history("any", "any", "any")
	IS 'fits hazards to inspections in any order';

CREATE AGGREGATE hazard_fit_history(asset "any", inspected "any", state "any",
		covariates "any") (
	SFUNC = hazard_fit_history_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_fit_history_final, COMBINEFUNC = hazard_fit_history_combine,
	SERIALFUNC = hazard_fit_history_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit_history("any", "any", "any", "any")
	IS 'fits hazards to inspections in any order, with covariates';

CREATE AGGREGATE hazard_fit_history(asset "any", inspected "any", state "any",
		covariates "any", options jsonb) (
	SFUNC = hazard_fit_history_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_fit_history_final, COMBINEFUNC = hazard_fit_history_combine,
	SERIALFUNC = hazard_fit_history_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit_history("any", "any", "any", "any", jsonb)
	IS 'fits hazards to inspections in any order, with covariates and options';

CREATE TYPE hazard_pair_row AS (
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	years float8,
	reason text,
	years_from_new float8
);
CREATE FUNCTION hazard_pair(inspected "any", state "any", covariates "any" DEFAULT NULL,
		options jsonb DEFAULT NULL)
	RETURNS hazard_pair_row
	AS 'MODULE_PATHNAME' LANGUAGE c WINDOW IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION hazard_pair("any", "any", "any", jsonb)
	IS 'the pair that an inspection starts, or why it starts none';
