-- The columns that result types have gained.

ALTER TYPE @extschema@.hazard_network_forecast_row ADD ATTRIBUTE unknown_group float8;
ALTER TYPE @extschema@.hazard_lowest_rating_row ADD ATTRIBUTE unknown_group float8;
ALTER TYPE @extschema@.hazard_work_list_row ADD ATTRIBUTE unknown_group float8;
ALTER TYPE @extschema@.hazard_budget_row ADD ATTRIBUTE unknown_group float8;
