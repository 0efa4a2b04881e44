-- The columns that result types have gained.

ALTER TYPE @extschema@.hazard_network_forecast_row ADD ATTRIBUTE unknown_group float8, ADD ATTRIBUTE caveat text;
ALTER TYPE @extschema@.hazard_lowest_rating_row ADD ATTRIBUTE unknown_group float8, ADD ATTRIBUTE caveat text;
ALTER TYPE @extschema@.hazard_work_list_row ADD ATTRIBUTE unknown_group float8, ADD ATTRIBUTE caveat text;
ALTER TYPE @extschema@.hazard_budget_row ADD ATTRIBUTE unknown_group float8, ADD ATTRIBUTE caveat text,
	ADD ATTRIBUTE implied_penalty float8;
ALTER TYPE @extschema@.hazard_policy_row ADD ATTRIBUTE caveat text;
ALTER TYPE @extschema@.hazard_least_budget_row ADD ATTRIBUTE caveat text;
ALTER TYPE @extschema@.hazard_budget_curve_row ADD ATTRIBUTE caveat text;
ALTER TYPE @extschema@.hazard_summary_row ADD ATTRIBUTE parts text[], ADD ATTRIBUTE warnings text[];
ALTER TYPE @extschema@.hazard_effects_row ADD ATTRIBUTE treatment text;
ALTER TYPE @extschema@.hazard_treatment_effect_row ADD ATTRIBUTE treatment text, ADD ATTRIBUTE p_slower float8;
