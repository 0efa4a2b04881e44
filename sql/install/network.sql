-- Where an asset ends and when it first gets somewhere, on a chain or a network.

CREATE TYPE hazard_absorption_row AS (
	from_state text,
	from_rank integer,
	to_state text,
	to_rank integer,
	probability float8,
	lower float8,
	upper float8,
	mean_years float8,
	mean_lower float8,
	mean_upper float8
);
CREATE FUNCTION hazard_absorption(model hazard_model, covariates "any" DEFAULT NULL,
		level float8 DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_absorption_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 20;
COMMENT ON FUNCTION hazard_absorption(hazard_model, "any", float8, jsonb)
	IS 'the probability of ending in each absorbing state';

CREATE TYPE hazard_time_to_row AS (
	chance float8,
	years float8,
	lower float8,
	upper float8,
	mean_years float8,
	mean_lower float8,
	mean_upper float8,
	ever_probability float8,
	ever_lower float8,
	ever_upper float8
);
CREATE FUNCTION hazard_time_to(model hazard_model, start "any", target "any",
		chances "any" DEFAULT '{0.1, 0.5, 0.9}'::float8[], covariates "any" DEFAULT NULL,
		level float8 DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_time_to_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 3;
COMMENT ON FUNCTION hazard_time_to(hazard_model, "any", "any", "any", "any", float8, jsonb)
	IS 'the years until an asset first reaches any of some states';
