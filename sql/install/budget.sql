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
	long_run_share float8
);
CREATE FUNCTION hazard_policy(model hazard_model, plan jsonb, covariates "any" DEFAULT NULL,
		policy jsonb DEFAULT NULL, level float8 DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_policy_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 7 COST 500;
COMMENT ON FUNCTION hazard_policy IS 'the action of least life-cycle cost in each state, or the cost of a given one';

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
	left_out float8
);
CREATE FUNCTION hazard_budget(inventory jsonb, plan jsonb, budgets "any",
		horizon "any" DEFAULT NULL, strategy text DEFAULT NULL, policy jsonb DEFAULT NULL,
		level float8 DEFAULT NULL, target jsonb DEFAULT NULL, weights "any" DEFAULT NULL,
		options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_budget_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 30 COST 1000000;
COMMENT ON FUNCTION hazard_budget IS 'the work, spending and condition of each year within its budget';

CREATE TYPE hazard_least_budget_row AS (
	reachable boolean,
	budget float8,
	confident_reachable boolean,
	confident_budget float8
);
CREATE FUNCTION hazard_least_budget(inventory jsonb, plan jsonb, target jsonb, horizon "any",
		strategy text DEFAULT NULL, policy jsonb DEFAULT NULL, level float8 DEFAULT NULL,
		options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_least_budget_row
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE ROWS 1 COST 1000000;
COMMENT ON FUNCTION hazard_least_budget IS 'the least level budget that meets a condition target';

CREATE TYPE hazard_budget_curve_row AS (
	budget float8,
	health_index float8,
	lower float8,
	upper float8,
	backlog float8,
	present_value float8,
	life_cycle_cost float8,
	meets_target boolean,
	condition hazard_condition_row[]
);
-- Without amounts, it takes ten steps up to half as much again as unlimited spending averages.
CREATE FUNCTION hazard_budget_curve(inventory jsonb, plan jsonb, amounts float8[], horizon integer,
		strategy text DEFAULT NULL, policy jsonb DEFAULT NULL, level float8 DEFAULT NULL,
		target jsonb DEFAULT NULL, weights float8[] DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF hazard_budget_curve_row
	LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 11
BEGIN ATOMIC
	SELECT amount, b.health_index, b.lower, b.upper, b.backlog, b.present_value, b.life_cycle_cost,
		b.meets_target, b.condition
	FROM unnest(coalesce(amounts, ARRAY(
			SELECT DISTINCT step * 0.15 * usual
			FROM (SELECT avg(spending / (1 + coalesce((plan ->> 'inflation')::float8, 0)) ^ (year - 1))
				FROM hazard_budget(inventory, plan, NULL::float8, horizon, strategy, policy, NULL, target)
				WHERE year > 0) unlimited(usual), generate_series(0, 10) step))) amount,
		hazard_budget(inventory, plan, amount, horizon, strategy, policy, level, target, weights, options) b
	WHERE b.year = horizon
	ORDER BY amount;
END;
COMMENT ON FUNCTION hazard_budget_curve IS 'the condition that each of several level budgets leads to';
