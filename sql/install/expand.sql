-- The expansions.  Each returns a named type, which a later version can give more columns
-- without dropping the function that users' views depend on.

CREATE TYPE hazard_summary_row AS (
	family text,
	link text,
	status text,
	message text,
	n_rows bigint,
	n_used bigint,
	n_null bigint,
	n_not_rated bigint,
	n_unknown_state bigint,
	n_zero_weight bigint,
	n_zero_time bigint,
	n_absorbing bigint,
	n_improved bigint,
	n_impossible bigint,
	n_other_interval bigint,
	n_duplicate bigint,
	n_conflict bigint,
	n_repaired bigint,
	n_last bigint,
	n_unknown_age bigint,
	n_parameters integer,
	iterations integer,
	loglik float8,
	aic float8,
	bic float8,
	weight_used float8,
	n_pairs bigint,
	n_clusters integer,
	method text,
	waic float8,
	p_waic float8,
	n_groups integer,
	parts text[],
	warnings text[]
);
CREATE FUNCTION hazard_summary(model hazard_model) RETURNS hazard_summary_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION hazard_summary(hazard_model)
	IS 'how a fit went: its status, rows and likelihood';

CREATE TYPE hazard_coef_row AS (
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	term text,
	estimate float8,
	std_error float8,
	t_value float8,
	p_value float8,
	lower float8,
	upper float8,
	status text,
	shared boolean,
	r_hat float8,
	ess_bulk float8,
	ess_tail float8
);
CREATE FUNCTION hazard_coef(model hazard_model, level float8 DEFAULT 0.95)
	RETURNS SETOF hazard_coef_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 18;
COMMENT ON FUNCTION hazard_coef(hazard_model, float8)
	IS 'the coefficients of each transition, with tests and intervals';

CREATE TYPE hazard_rates_row AS (
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	rate float8,
	lower float8,
	upper float8
);
CREATE FUNCTION hazard_rates(model hazard_model, covariates "any" DEFAULT NULL,
		level float8 DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_rates_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 6;
COMMENT ON FUNCTION hazard_rates(hazard_model, "any", float8, jsonb)
	IS 'the hazard of each transition, per year';

CREATE TYPE hazard_matrix_row AS (
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	probability float8,
	lower float8,
	upper float8
);
CREATE FUNCTION hazard_matrix(model hazard_model, years "any" DEFAULT 1,
		covariates "any" DEFAULT NULL, level float8 DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_matrix_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 49;
COMMENT ON FUNCTION hazard_matrix(hazard_model, "any", "any", float8, jsonb)
	IS 'the probability of each state from each state, after some years';

CREATE TYPE hazard_life_row AS (
	state text,
	rank integer,
	stay_years float8,
	reached_years float8,
	remaining_years float8,
	stay_lower float8,
	stay_upper float8,
	reached_lower float8,
	reached_upper float8,
	remaining_lower float8,
	remaining_upper float8
);
CREATE FUNCTION hazard_life(model hazard_model, covariates "any" DEFAULT NULL,
		level float8 DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_life_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 7;
COMMENT ON FUNCTION hazard_life(hazard_model, "any", float8, jsonb)
	IS 'mean years in each state, to reach it, and left from it';

CREATE TYPE hazard_forecast_row AS (
	year integer,
	state text,
	rank integer,
	probability float8,
	lower float8,
	upper float8
);
CREATE FUNCTION hazard_forecast(model hazard_model, start "any", horizon "any",
		covariates "any" DEFAULT NULL, level float8 DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_forecast_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 200;
COMMENT ON FUNCTION hazard_forecast(hazard_model, "any", "any", "any", float8, jsonb)
	IS 'the probability of each state in each year ahead';

CREATE TYPE hazard_simulate_row AS (
	path integer,
	year integer,
	state text,
	rank integer
);
CREATE FUNCTION hazard_simulate(model hazard_model, start "any", horizon "any", paths integer,
		covariates "any" DEFAULT NULL, seed bigint DEFAULT 0, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_simulate_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION hazard_simulate(hazard_model, "any", "any", integer, "any", bigint, jsonb)
	IS 'random yearly histories, the same for the same seed';

CREATE TYPE hazard_counts_row AS (
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	count float8,
	share float8
);
CREATE FUNCTION hazard_counts(model hazard_model) RETURNS SETOF hazard_counts_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 49;
COMMENT ON FUNCTION hazard_counts(hazard_model)
	IS 'the moves that the counting method counted, and their shares';
