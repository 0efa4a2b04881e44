-- Aggregates that judge a model by its predictions.  An aggregate cannot return a set, so each
-- returns an array of rows, for unnest().

CREATE TYPE hazard_goodness_row AS (
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	observed float8,
	expected float8,
	residual float8
);
CREATE FUNCTION hazard_goodness_final(internal) RETURNS hazard_goodness_row[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION hazard_goodness_step(internal, hazard_model, "any", "any", "any")
		RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_goodness_step(internal, hazard_model, "any", "any", "any", "any")
		RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_goodness_step(internal, hazard_model, "any", "any", "any", "any",
		"any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_goodness(model hazard_model, from_state "any", to_state "any",
		years "any") (
	SFUNC = hazard_goodness_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_goodness_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_goodness(hazard_model, "any", "any", "any")
	IS 'observed and expected counts of each move, at the mean hazards';

CREATE AGGREGATE hazard_goodness(model hazard_model, from_state "any", to_state "any",
		years "any", covariates "any") (
	SFUNC = hazard_goodness_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_goodness_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_goodness(hazard_model, "any", "any", "any", "any")
	IS 'observed and expected counts of each move, with covariates';

CREATE AGGREGATE hazard_goodness(model hazard_model, from_state "any", to_state "any",
		years "any", covariates "any", weight "any") (
	SFUNC = hazard_goodness_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_goodness_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_goodness(hazard_model, "any", "any", "any", "any", "any")
	IS 'observed and expected counts of each move, with covariates and weights';

CREATE TYPE hazard_backtest_row AS (
	method text,
	log_loss float8,
	brier float8,
	n_fitted bigint,
	n_scored bigint,
	n_unscored bigint,
	n_surprises bigint,
	status text,
	interval_years float8
);
CREATE FUNCTION hazard_backtest_final(internal) RETURNS hazard_backtest_row[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
CREATE FUNCTION hazard_backtest_step(internal, "any", "any", "any", "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_backtest_step(internal, "any", "any", "any", "any", "any")
		RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_backtest_step(internal, "any", "any", "any", "any", "any", jsonb)
		RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_backtest(asset "any", inspected "any", state "any", cutoff "any") (
	SFUNC = hazard_backtest_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_backtest_final, COMBINEFUNC = hazard_fit_history_combine,
	SERIALFUNC = hazard_fit_history_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_backtest("any", "any", "any", "any")
	IS 'fits before a cutoff and scores after it';

CREATE AGGREGATE hazard_backtest(asset "any", inspected "any", state "any", cutoff "any",
		covariates "any") (
	SFUNC = hazard_backtest_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_backtest_final, COMBINEFUNC = hazard_fit_history_combine,
	SERIALFUNC = hazard_fit_history_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_backtest("any", "any", "any", "any", "any")
	IS 'fits before a cutoff and scores after it, with covariates';

CREATE AGGREGATE hazard_backtest(asset "any", inspected "any", state "any", cutoff "any",
		covariates "any", options jsonb) (
	SFUNC = hazard_backtest_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_backtest_final, COMBINEFUNC = hazard_fit_history_combine,
	SERIALFUNC = hazard_fit_history_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_backtest("any", "any", "any", "any", "any", jsonb)
	IS 'fits before a cutoff and scores after it, with covariates and options';

CREATE TYPE hazard_sample_study_row AS (
	size integer,
	n_repeats integer,
	n_determined integer,
	life_years float8,
	life_mean float8,
	life_sd float8,
	life_lower float8,
	life_upper float8,
	share_different float8
);
CREATE FUNCTION hazard_sample_study_final(internal) RETURNS hazard_sample_study_row[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
CREATE FUNCTION hazard_sample_study_step(internal, "any", "any", "any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_sample_study_step(internal, "any", "any", "any", "any")
		RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_sample_study_step(internal, "any", "any", "any", "any", jsonb)
		RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_sample_study_step(internal, "any", "any", "any", "any", jsonb, "any")
		RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_sample_study(from_state "any", to_state "any", years "any") (
	SFUNC = hazard_sample_study_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_sample_study_final, COMBINEFUNC = hazard_fit_combine,
	SERIALFUNC = hazard_fit_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_sample_study("any", "any", "any")
	IS 'how expected life varies over subsamples';

CREATE AGGREGATE hazard_sample_study(from_state "any", to_state "any", years "any",
		covariates "any") (
	SFUNC = hazard_sample_study_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_sample_study_final, COMBINEFUNC = hazard_fit_combine,
	SERIALFUNC = hazard_fit_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_sample_study("any", "any", "any", "any")
	IS 'how expected life varies over subsamples, with covariates';

CREATE AGGREGATE hazard_sample_study(from_state "any", to_state "any", years "any",
		covariates "any", options jsonb) (
	SFUNC = hazard_sample_study_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_sample_study_final, COMBINEFUNC = hazard_fit_combine,
	SERIALFUNC = hazard_fit_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_sample_study("any", "any", "any", "any", jsonb)
	IS 'how expected life varies over subsamples, with covariates and options';

CREATE AGGREGATE hazard_sample_study(from_state "any", to_state "any", years "any",
		covariates "any", options jsonb, weight "any") (
	SFUNC = hazard_sample_study_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_sample_study_final, COMBINEFUNC = hazard_fit_combine,
	SERIALFUNC = hazard_fit_serialize, DESERIALFUNC = hazard_fit_deserialize,
	PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_sample_study("any", "any", "any", "any", jsonb, "any")
	IS 'how expected life varies over subsamples, of weighted pairs';
