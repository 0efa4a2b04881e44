-- Aggregates over an inventory of assets.  All but hazard_inventory return rows for unnest().

CREATE TYPE hazard_network_forecast_row AS (
	year integer,
	state text,
	rank integer,
	quantity float8,
	share float8,
	lower float8,
	upper float8,
	quantity_lower float8,
	quantity_upper float8,
	left_out float8,
	unknown_group float8,
	caveat text
);
CREATE FUNCTION hazard_network_forecast_final(internal) RETURNS hazard_network_forecast_row[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
CREATE FUNCTION hazard_network_forecast_step(internal, hazard_model, "any", "any", "any",
		"any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_network_forecast_step(internal, hazard_model, "any", "any", "any", "any",
		"any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_network_forecast_step(internal, hazard_model, "any", "any", "any", "any",
		"any", jsonb) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_network_forecast(model hazard_model, state "any", since "any",
		quantity "any", horizon "any") (
	SFUNC = hazard_network_forecast_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_network_forecast_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_network_forecast(hazard_model, "any", "any", "any", "any")
	IS 'the quantity in each state and year without repairs';

CREATE AGGREGATE hazard_network_forecast(model hazard_model, state "any", since "any",
		quantity "any", horizon "any", covariates "any") (
	SFUNC = hazard_network_forecast_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_network_forecast_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_network_forecast(hazard_model, "any", "any", "any", "any", "any")
	IS 'the quantity in each state and year without repairs, with covariates';

CREATE AGGREGATE hazard_network_forecast(model hazard_model, state "any", since "any",
		quantity "any", horizon "any", covariates "any", options jsonb) (
	SFUNC = hazard_network_forecast_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_network_forecast_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_network_forecast(hazard_model, "any", "any", "any", "any", "any",
		jsonb)
	IS 'the quantity in each state and year without repairs, with covariates and options';

CREATE TYPE hazard_lowest_rating_row AS (
	year integer,
	class text,
	rank integer,
	quantity float8,
	share float8,
	share_if_alike float8,
	left_out float8,
	unknown_group float8,
	caveat text
);
CREATE FUNCTION hazard_lowest_rating_final(internal) RETURNS hazard_lowest_rating_row[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
CREATE FUNCTION hazard_lowest_rating_step(internal, hazard_model[], "any", "any", "any",
		"any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_lowest_rating_step(internal, hazard_model[], "any", "any", "any", "any",
		"any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_lowest_rating_step(internal, hazard_model[], "any", "any", "any", "any",
		"any", jsonb) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_lowest_rating(models hazard_model[], states "any", since "any",
		quantity "any", horizon "any") (
	SFUNC = hazard_lowest_rating_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_lowest_rating_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_lowest_rating(hazard_model[], "any", "any", "any", "any")
	IS 'Good, Fair and Poor in each year by the worst component';

CREATE AGGREGATE hazard_lowest_rating(models hazard_model[], states "any", since "any",
		quantity "any", horizon "any", covariates "any") (
	SFUNC = hazard_lowest_rating_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_lowest_rating_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_lowest_rating(hazard_model[], "any", "any", "any", "any", "any")
	IS 'Good, Fair and Poor in each year by the worst component, with covariates';

CREATE AGGREGATE hazard_lowest_rating(models hazard_model[], states "any", since "any",
		quantity "any", horizon "any", covariates "any", options jsonb) (
	SFUNC = hazard_lowest_rating_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_lowest_rating_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_lowest_rating(hazard_model[], "any", "any", "any", "any", "any",
		jsonb)
	IS 'Good, Fair and Poor in each year by the worst component, with covariates and options';

CREATE FUNCTION hazard_inventory_final(internal) RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
CREATE FUNCTION hazard_inventory_step(internal, hazard_model, "any", "any",
		"any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_inventory_step(internal, hazard_model, "any", "any", "any",
		"any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_inventory_step(internal, hazard_model, "any", "any", "any", "any",
		jsonb) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_inventory(model hazard_model, state "any", since "any",
		quantity "any") (
	SFUNC = hazard_inventory_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_inventory_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_inventory(hazard_model, "any", "any", "any")
	IS 'a summary of assets for budgets';

CREATE AGGREGATE hazard_inventory(model hazard_model, state "any", since "any", quantity "any",
		covariates "any") (
	SFUNC = hazard_inventory_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_inventory_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_inventory(hazard_model, "any", "any", "any", "any")
	IS 'a summary of assets for budgets, with covariates';

CREATE AGGREGATE hazard_inventory(model hazard_model, state "any", since "any", quantity "any",
		covariates "any", options jsonb) (
	SFUNC = hazard_inventory_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_inventory_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_inventory(hazard_model, "any", "any", "any", "any", jsonb)
	IS 'a summary of assets for budgets, with covariates and options';

CREATE TYPE hazard_work_list_row AS (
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
	caveat text
);
CREATE FUNCTION hazard_work_list_final(internal) RETURNS hazard_work_list_row[]
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;
CREATE FUNCTION hazard_work_list_step(internal, hazard_model, jsonb, "any", "any", "any",
		"any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_work_list_step(internal, hazard_model, jsonb, "any", "any", "any", "any",
		"any") RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION hazard_work_list_step(internal, hazard_model, jsonb, "any", "any", "any", "any",
		"any", jsonb) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE AGGREGATE hazard_work_list(model hazard_model, plan jsonb, budget "any", asset "any",
		state "any", quantity "any") (
	SFUNC = hazard_work_list_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_work_list_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_work_list(hazard_model, jsonb, "any", "any", "any", "any")
	IS 'next year''s projects in order of benefit for cost';

CREATE AGGREGATE hazard_work_list(model hazard_model, plan jsonb, budget "any", asset "any",
		state "any", quantity "any", covariates "any") (
	SFUNC = hazard_work_list_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_work_list_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_work_list(hazard_model, jsonb, "any", "any", "any", "any", "any")
	IS 'next year''s projects in order of benefit for cost, with covariates';

CREATE AGGREGATE hazard_work_list(model hazard_model, plan jsonb, budget "any", asset "any",
		state "any", quantity "any", covariates "any", options jsonb) (
	SFUNC = hazard_work_list_step, STYPE = internal, SSPACE = 8192,
	FINALFUNC = hazard_work_list_final, PARALLEL = SAFE
);
COMMENT ON AGGREGATE hazard_work_list(hazard_model, jsonb, "any", "any", "any", "any", "any",
		jsonb)
	IS 'next year''s projects in order of benefit for cost, with covariates and options';
