-- Condition against budget.

-- Without amounts, it takes ten steps up to half as much again as unlimited spending averages.
CREATE FUNCTION @extschema@.hazard_budget_curve(inventory jsonb, plan jsonb, amounts float8[], horizon integer,
		strategy text DEFAULT NULL, policy jsonb DEFAULT NULL, level float8 DEFAULT NULL,
		target jsonb DEFAULT NULL, weights float8[] DEFAULT NULL, options jsonb DEFAULT NULL)
	RETURNS SETOF @extschema@.hazard_budget_curve_row
	LANGUAGE sql IMMUTABLE PARALLEL SAFE ROWS 11
BEGIN ATOMIC
	SELECT amount, b.health_index, b.lower, b.upper, b.backlog, b.present_value, b.life_cycle_cost,
		b.meets_target, b.condition, b.caveat
	FROM unnest(coalesce(amounts, ARRAY(
			SELECT DISTINCT step * 0.15 * usual
			FROM (SELECT avg(spending / (1 + coalesce((plan ->> 'inflation')::float8, 0)) ^ (year - 1))
				FROM @extschema@.hazard_typed_budget(inventory, plan, NULL::float8[], horizon, strategy, policy, NULL::float8, target)
				WHERE year > 0) unlimited(usual), generate_series(0, 10) step))) amount,
		@extschema@.hazard_typed_budget(inventory, plan, ARRAY[amount], horizon, strategy, policy, level, target, weights, options) b
	WHERE b.year = horizon
	ORDER BY amount;
END;
COMMENT ON FUNCTION @extschema@.hazard_budget_curve(jsonb, jsonb, float8[], integer, text, jsonb, float8, jsonb, float8[], jsonb)
	IS 'the condition that each of several level budgets leads to';
