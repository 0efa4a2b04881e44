-- Damage shares and the health index.

CREATE FUNCTION hazard_health_index(shares "any", weights "any" DEFAULT NULL) RETURNS float8
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION hazard_health_index("any", "any")
	IS 'the weighted mean of the shares in each damage rank';

CREATE FUNCTION hazard_share_rates(shares "any", age "any") RETURNS float8[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 500;
COMMENT ON FUNCTION hazard_share_rates("any", "any")
	IS 'the yearly probabilities that explain one inspection';

CREATE FUNCTION hazard_fit_shares_combine(internal, internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_shares_serialize(internal) RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_fit_shares_final(internal) RETURNS hazard_model
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
CREATE FUNCTION hazard_fit_shares_step(internal, "any", "any", "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_shares_step(internal, "any", "any", "any", jsonb) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_fit_shares(asset "any", age "any", shares "any") (
	SFUNC = hazard_fit_shares_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_fit_shares_final, COMBINEFUNC = hazard_fit_shares_combine,
	SERIALFUNC = hazard_fit_shares_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit_shares("any", "any", "any")
	IS 'fits the spread of yearly probabilities over a group to its damage shares';

CREATE AGGREGATE hazard_fit_shares(asset "any", age "any", shares "any", options jsonb) (
	SFUNC = hazard_fit_shares_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_fit_shares_final, COMBINEFUNC = hazard_fit_shares_combine,
	SERIALFUNC = hazard_fit_shares_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit_shares("any", "any", "any", jsonb)
	IS 'fits the spread of yearly probabilities over a group to its damage shares, with options';

CREATE TYPE hazard_share_spread_row AS (
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	probability float8,
	lower float8,
	upper float8,
	logit_mean float8,
	std_error float8,
	logit_sd float8,
	correlations float8[],
	patches float8
);
CREATE FUNCTION hazard_share_spread(model hazard_model, level float8 DEFAULT 0.95)
	RETURNS SETOF hazard_share_spread_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 4;
COMMENT ON FUNCTION hazard_share_spread(hazard_model, float8)
	IS 'how the yearly probabilities vary over a group';

CREATE TYPE hazard_health_band_row AS (
	year integer,
	mean float8,
	median float8,
	lower float8,
	upper float8
);
CREATE FUNCTION hazard_health_band(model hazard_model, horizon "any", ages "any" DEFAULT NULL,
		shares "any" DEFAULT NULL, weights "any" DEFAULT NULL, level float8 DEFAULT 0.95,
		seed bigint DEFAULT 0, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_health_band_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 50 COST 10000;
COMMENT ON FUNCTION hazard_health_band(hazard_model, "any", "any", "any", "any", float8, bigint, jsonb)
	IS 'the health index by age, of a group or one inspected asset';

CREATE TYPE hazard_health_age_row AS (
	age float8,
	lower float8,
	upper float8
);
CREATE FUNCTION hazard_health_age(model hazard_model, threshold "any", ages "any" DEFAULT NULL,
		shares "any" DEFAULT NULL, weights "any" DEFAULT NULL, level float8 DEFAULT 0.95,
		seed bigint DEFAULT 0, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_health_age_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 1 COST 10000;
COMMENT ON FUNCTION hazard_health_age(hazard_model, "any", "any", "any", "any", float8, bigint, jsonb)
	IS 'the age at which the health index falls below a threshold';

CREATE TYPE hazard_health_forecast_row AS (
	year integer,
	health_index float8,
	lower float8,
	upper float8
);
CREATE FUNCTION hazard_health_forecast(model hazard_model, start "any", horizon "any",
		covariates "any" DEFAULT NULL, level float8 DEFAULT NULL, weights "any" DEFAULT NULL,
		options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_health_forecast_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 30;
COMMENT ON FUNCTION hazard_health_forecast(hazard_model, "any", "any", "any", float8, "any", jsonb)
	IS 'the health index of a forecast, in each year ahead';
