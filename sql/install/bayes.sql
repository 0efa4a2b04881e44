-- Sampled posteriors, hazard factors by group, and treatments.

CREATE FUNCTION hazard_fit_mixed_step(internal, "any", "any", "any", "any")
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_mixed_step(internal, "any", "any", "any", "any", "any")
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_fit_mixed_step(internal, "any", "any", "any", "any", "any", jsonb)
	RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_fit_mixed(group_id "any", from_state "any", to_state "any", years "any") (
	SFUNC = hazard_fit_mixed_step, STYPE = internal, SSPACE = 8192, FINALFUNC = hazard_fit_final,
	COMBINEFUNC = hazard_fit_combine, SERIALFUNC = hazard_fit_serialize,
	DESERIALFUNC = hazard_fit_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit_mixed("any", "any", "any", "any")
	IS 'fits hazards with a factor for each group';

CREATE AGGREGATE hazard_fit_mixed(group_id "any", from_state "any", to_state "any", years "any",
		covariates "any") (
	SFUNC = hazard_fit_mixed_step, STYPE = internal, SSPACE = 8192, FINALFUNC = hazard_fit_final,
	COMBINEFUNC = hazard_fit_combine, SERIALFUNC = hazard_fit_serialize,
	DESERIALFUNC = hazard_fit_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit_mixed("any", "any", "any", "any", "any")
	IS 'fits hazards with a factor for each group, with covariates';

CREATE AGGREGATE hazard_fit_mixed(group_id "any", from_state "any", to_state "any", years "any",
		covariates "any", options jsonb) (
	SFUNC = hazard_fit_mixed_step, STYPE = internal, SSPACE = 8192, FINALFUNC = hazard_fit_final,
	COMBINEFUNC = hazard_fit_combine, SERIALFUNC = hazard_fit_serialize,
	DESERIALFUNC = hazard_fit_deserialize, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_fit_mixed("any", "any", "any", "any", "any", jsonb)
	IS 'fits hazards with a factor for each group, with covariates and options';

CREATE TYPE hazard_draws_row AS (
	chain integer,
	draw integer,
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	term text,
	value float8
);
CREATE FUNCTION hazard_draws(model hazard_model) RETURNS SETOF hazard_draws_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 50000;
COMMENT ON FUNCTION hazard_draws(hazard_model)
	IS 'every draw of every coefficient of a sampled model';

CREATE TYPE hazard_effects_row AS (
	group_id text,
	state text,
	rank integer,
	treated boolean,
	factor float8,
	std_error float8,
	lower float8,
	upper float8,
	factor_rank integer,
	probability_above_1 float8,
	tested_factor float8,
	treatment text
);
CREATE FUNCTION hazard_effects(model hazard_model, level float8 DEFAULT 0.95)
	RETURNS SETOF hazard_effects_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION hazard_effects(hazard_model, float8)
	IS 'how many times the standard hazard each group has';

CREATE TYPE hazard_treatment_effect_row AS (
	state text,
	rank integer,
	n_groups integer,
	statistic float8,
	p_value float8,
	hazard_ratio float8,
	ratio_lower float8,
	ratio_upper float8,
	years_gained float8,
	gained_lower float8,
	gained_upper float8,
	treatment text,
	p_slower float8
);
CREATE FUNCTION hazard_treatment_effect(model hazard_model, level float8 DEFAULT 0.95)
	RETURNS SETOF hazard_treatment_effect_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 6;
COMMENT ON FUNCTION hazard_treatment_effect(hazard_model, float8)
	IS 'in which states a treatment works, and how well';

CREATE TYPE hazard_signed_rank_row AS (
	n_pairs integer,
	statistic float8,
	p_value float8
);
CREATE FUNCTION hazard_signed_rank(differences float8[]) RETURNS hazard_signed_rank_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION hazard_signed_rank(float8[])
	IS 'Wilcoxon''s test of whether paired differences centre on 0';
