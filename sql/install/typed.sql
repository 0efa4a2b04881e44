-- The functions that take "any" and that SQL bodies call, again with fixed types.  No call matches
-- "any" exactly, so another role's function of the same name could be chosen in its place.

CREATE FUNCTION @extschema@.hazard_typed_life(model @extschema@.hazard_model, covariates jsonb, level float8,
		options jsonb DEFAULT NULL) RETURNS SETOF @extschema@.hazard_life_row
	AS 'MODULE_PATHNAME', 'hazard_life' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 7;
COMMENT ON FUNCTION @extschema@.hazard_typed_life(@extschema@.hazard_model, jsonb, float8, jsonb)
	IS 'internal: hazard_life with fixed types';

CREATE FUNCTION @extschema@.hazard_typed_forecast(model @extschema@.hazard_model, start integer[], horizon integer,
		covariates jsonb, level float8 DEFAULT NULL, options jsonb DEFAULT NULL) RETURNS SETOF @extschema@.hazard_forecast_row
	AS 'MODULE_PATHNAME', 'hazard_forecast' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 200;
COMMENT ON FUNCTION @extschema@.hazard_typed_forecast(@extschema@.hazard_model, integer[], integer, jsonb, float8, jsonb)
	IS 'internal: hazard_forecast with fixed types';

CREATE FUNCTION @extschema@.hazard_typed_band(model @extschema@.hazard_model, horizon integer, ages float8[],
		shares float8[], weights float8[], level float8, seed bigint DEFAULT 0, options jsonb DEFAULT NULL)
	RETURNS SETOF @extschema@.hazard_health_band_row
	AS 'MODULE_PATHNAME', 'hazard_health_band' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 50 COST 10000;
COMMENT ON FUNCTION @extschema@.hazard_typed_band(@extschema@.hazard_model, integer, float8[], float8[], float8[], float8,
		bigint, jsonb)
	IS 'internal: hazard_health_band with fixed types';

CREATE FUNCTION @extschema@.hazard_typed_budget(inventory jsonb, plan jsonb, budgets float8[], horizon integer,
		strategy text, policy jsonb, level float8, target jsonb, weights float8[] DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF @extschema@.hazard_budget_row
	AS 'MODULE_PATHNAME', 'hazard_budget' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 30 COST 1000000;
COMMENT ON FUNCTION @extschema@.hazard_typed_budget(jsonb, jsonb, float8[], integer, text, jsonb, float8, jsonb, float8[], jsonb)
	IS 'internal: hazard_budget with fixed types';

CREATE FUNCTION @extschema@.hazard_typed_least_budget(inventory jsonb, plan jsonb, target jsonb, horizon integer,
		strategy text, policy jsonb, level float8, options jsonb) RETURNS SETOF @extschema@.hazard_least_budget_row
	AS 'MODULE_PATHNAME', 'hazard_least_budget' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 1 COST 1000000;
COMMENT ON FUNCTION @extschema@.hazard_typed_least_budget(jsonb, jsonb, jsonb, integer, text, jsonb, float8, jsonb)
	IS 'internal: hazard_least_budget with fixed types';
