-- Forecasts of the years after a cutoff, beside the record.

CREATE TYPE @extschema@.hazard_hindcast_share AS (
	cutoff float8,
	year integer,
	state text,
	rank integer,
	n bigint,
	recorded float8,
	forecast float8,
	lower float8,
	upper float8,
	counting float8,
	no_change float8
);
COMMENT ON TYPE @extschema@.hazard_hindcast_share IS 'one state in one year of a hindcast';

CREATE TYPE @extschema@.hazard_hindcast_row AS (
	reading text,
	best boolean,
	family text,
	cutoff float8,
	fitted_from float8,
	status text,
	life_years float8,
	life_lower float8,
	life_upper float8,
	n_fitted bigint,
	n_scored bigint,
	n_unscored bigint,
	rps float8,
	log_loss float8,
	shares_off float8,
	counting_rps float8,
	counting_log_loss float8,
	counting_shares_off float8,
	no_change_rps float8,
	no_change_log_loss float8,
	no_change_shares_off float8,
	level float8,
	coverage float8,
	shares @extschema@.hazard_hindcast_share[],
	warnings text[],
	rating text,
	verdict text
);
CREATE FUNCTION @extschema@.hazard_hindcast_final(internal) RETURNS @extschema@.hazard_hindcast_row[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;

CREATE FUNCTION @extschema@.hazard_hindcast_step(internal, "any", "any", "any", "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_hindcast(asset "any", inspected "any", state "any", cutoff "any") (
	SFUNC = @extschema@.hazard_hindcast_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = @extschema@.hazard_hindcast_final, COMBINEFUNC = @extschema@.hazard_fit_history_combine,
	SERIALFUNC = @extschema@.hazard_fit_history_serialize, DESERIALFUNC = @extschema@.hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_hindcast("any", "any", "any", "any")
	IS 'forecasts the years after a cutoff, beside the record';

CREATE FUNCTION @extschema@.hazard_hindcast_step(internal, "any", "any", "any", "any", "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_hindcast(asset "any", inspected "any", state "any", cutoff "any", covariates "any") (
	SFUNC = @extschema@.hazard_hindcast_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = @extschema@.hazard_hindcast_final, COMBINEFUNC = @extschema@.hazard_fit_history_combine,
	SERIALFUNC = @extschema@.hazard_fit_history_serialize, DESERIALFUNC = @extschema@.hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_hindcast("any", "any", "any", "any", "any")
	IS 'forecasts the years after a cutoff, beside the record, with covariates';

CREATE FUNCTION @extschema@.hazard_hindcast_step(internal, "any", "any", "any", "any", "any", jsonb) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE AGGREGATE @extschema@.hazard_hindcast(asset "any", inspected "any", state "any", cutoff "any", covariates "any", options jsonb) (
	SFUNC = @extschema@.hazard_hindcast_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = @extschema@.hazard_hindcast_final, COMBINEFUNC = @extschema@.hazard_fit_history_combine,
	SERIALFUNC = @extschema@.hazard_fit_history_serialize, DESERIALFUNC = @extschema@.hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE @extschema@.hazard_hindcast("any", "any", "any", "any", "any", jsonb)
	IS 'forecasts the years after a cutoff, beside the record, with covariates and options';
