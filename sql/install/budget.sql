-- Policies and budgets.

CREATE TYPE hazard_policy_row AS (
	state text,
	rank integer,
	action text,
	expected_cost float8,
	lower float8,
	upper float8,
	action_cost float8,
	benefit float8,
	yearly_cost float8,
	yearly_penalty float8,
	long_run_share float8,
	caveat text
);
CREATE FUNCTION hazard_policy(model hazard_model, plan jsonb, covariates "any" DEFAULT NULL,
		policy jsonb DEFAULT NULL, level float8 DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_policy_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 7 COST 500;
COMMENT ON FUNCTION hazard_policy(hazard_model, jsonb, "any", jsonb, float8, jsonb)
	IS 'the action of least life-cycle cost in each state, or the cost of a given one';

CREATE TYPE hazard_condition_row AS (
	state text,
	rank integer,
	quantity float8,
	share float8,
	lower float8,
	upper float8
);
COMMENT ON TYPE hazard_condition_row IS 'one state in the column condition of a budget';
CREATE TYPE hazard_work_row AS (
	action text,
	state text,
	rank integer,
	quantity float8,
	spending float8
);
COMMENT ON TYPE hazard_work_row IS 'one action in the column work of a budget';
CREATE TYPE hazard_budget_row AS (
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
	condition hazard_condition_row[],
	work hazard_work_row[],
	left_out float8,
	unknown_group float8,
	caveat text,
	implied_penalty float8
);
CREATE FUNCTION hazard_budget(inventory jsonb, plan jsonb, budgets "any",
		horizon "any" DEFAULT NULL, strategy text DEFAULT NULL, policy jsonb DEFAULT NULL,
		level float8 DEFAULT NULL, target jsonb DEFAULT NULL, weights "any" DEFAULT NULL,
		options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_budget_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 30 COST 1000000;
COMMENT ON FUNCTION hazard_budget(jsonb, jsonb, "any", "any", text, jsonb, float8, jsonb, "any", jsonb)
	IS 'the work, spending and condition of each year within its budget';

CREATE TYPE hazard_least_budget_row AS (
	reachable boolean,
	budget float8,
	confident_reachable boolean,
	confident_budget float8,
	caveat text
);
CREATE FUNCTION hazard_least_budget(inventory jsonb, plan jsonb, target jsonb, horizon "any",
		strategy text DEFAULT NULL, policy jsonb DEFAULT NULL, level float8 DEFAULT NULL,
		options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_least_budget_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 1 COST 1000000;
COMMENT ON FUNCTION hazard_least_budget(jsonb, jsonb, jsonb, "any", text, jsonb, float8, jsonb)
	IS 'the least level budget that meets a condition target';

CREATE TYPE hazard_budget_curve_row AS (
	budget float8,
	health_index float8,
	lower float8,
	upper float8,
	backlog float8,
	present_value float8,
	life_cycle_cost float8,
	meets_target boolean,
	condition hazard_condition_row[],
	caveat text
);
