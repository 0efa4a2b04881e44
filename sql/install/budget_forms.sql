-- A budget as plain rows, and one that several inventories share.

CREATE TYPE @extschema@.hazard_budget_condition_row AS (
	year integer,
	state text,
	rank integer,
	quantity float8,
	share float8,
	lower float8,
	upper float8,
	caveat text
);
CREATE FUNCTION @extschema@.hazard_budget_condition(inventory jsonb, plan jsonb, budgets "any", horizon "any" DEFAULT NULL,
		strategy text DEFAULT NULL, policy jsonb DEFAULT NULL, level float8 DEFAULT NULL, target jsonb DEFAULT NULL,
		weights "any" DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF @extschema@.hazard_budget_condition_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 150 COST 1000000;
COMMENT ON FUNCTION @extschema@.hazard_budget_condition(jsonb, jsonb, "any", "any", text, jsonb, float8, jsonb, "any", jsonb)
	IS 'the condition under a budget, as a row for each year and state';

CREATE TYPE @extschema@.hazard_budget_work_row AS (
	year integer,
	action text,
	state text,
	rank integer,
	quantity float8,
	spending float8,
	caveat text
);
CREATE FUNCTION @extschema@.hazard_budget_work(inventory jsonb, plan jsonb, budgets "any", horizon "any" DEFAULT NULL,
		strategy text DEFAULT NULL, policy jsonb DEFAULT NULL, level float8 DEFAULT NULL, target jsonb DEFAULT NULL,
		weights "any" DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF @extschema@.hazard_budget_work_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 150 COST 1000000;
COMMENT ON FUNCTION @extschema@.hazard_budget_work(jsonb, jsonb, "any", "any", text, jsonb, float8, jsonb, "any", jsonb)
	IS 'the work under a budget, as a row for each year, action and state';

CREATE TYPE @extschema@.hazard_shared_budget_row AS (
	part text,
	year integer,
	budget float8,
	spending float8,
	penalties float8,
	backlog float8,
	health_index float8,
	lower float8,
	upper float8,
	present_value float8,
	life_cycle_cost float8,
	meets_target boolean,
	condition @extschema@.hazard_condition_row[],
	work @extschema@.hazard_work_row[],
	left_out float8,
	unknown_group float8,
	caveat text,
	implied_penalty float8
);
CREATE FUNCTION @extschema@.hazard_shared_budget(parts jsonb, budgets "any", horizon "any" DEFAULT NULL,
		level float8 DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF @extschema@.hazard_shared_budget_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 90 COST 1000000;
COMMENT ON FUNCTION @extschema@.hazard_shared_budget(jsonb, "any", "any", float8, jsonb)
	IS 'the best split of one budget among several inventories, and what each does with its part';
