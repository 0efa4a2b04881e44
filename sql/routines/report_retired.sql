-- Parts of the report of 0.1.0.  Nothing calls them, but a grant in a dump can name them.

CREATE FUNCTION @extschema@.hazard_report_life(model @extschema@.hazard_model, scenarios jsonb, level float8) RETURNS text
	LANGUAGE sql
RETURN @extschema@.hazard_report_deterioration(model, jsonb_build_object('scenarios', scenarios, 'level', level));
COMMENT ON FUNCTION @extschema@.hazard_report_life(@extschema@.hazard_model, jsonb, float8)
	IS 'internal: kept for dumps';

CREATE FUNCTION @extschema@.hazard_report_groups(model @extschema@.hazard_model, level float8) RETURNS text
	LANGUAGE sql
RETURN @extschema@.hazard_report_factors(model, '{}'::jsonb, level);
COMMENT ON FUNCTION @extschema@.hazard_report_groups(@extschema@.hazard_model, float8)
	IS 'internal: kept for dumps';

CREATE FUNCTION @extschema@.hazard_report_fit(model @extschema@.hazard_model, level float8) RETURNS text
	LANGUAGE sql
RETURN @extschema@.hazard_report_parameters(model, '{}'::jsonb, level);
COMMENT ON FUNCTION @extschema@.hazard_report_fit(@extschema@.hazard_model, float8)
	IS 'internal: kept for dumps';

CREATE FUNCTION @extschema@.hazard_report_budget(inventory jsonb, plan jsonb, budgets float8[], horizon integer, level float8,
		target jsonb, currency text) RETURNS text
	LANGUAGE sql
RETURN @extschema@.hazard_report_strategies(@extschema@.hazard_report_courses(inventory, plan, budgets, horizon, jsonb_build_object('level', level, 'target', target)),
	jsonb_build_object('currency', currency));
COMMENT ON FUNCTION @extschema@.hazard_report_budget(jsonb, jsonb, float8[], integer, float8, jsonb, text)
	IS 'internal: kept for dumps';

CREATE FUNCTION @extschema@.hazard_report_range(lower float8, upper float8, digits integer) RETURNS text
	LANGUAGE sql STABLE
RETURN @extschema@.hazard_report_between('{}'::jsonb, lower, upper, digits);
COMMENT ON FUNCTION @extschema@.hazard_report_range(float8, float8, integer)
	IS 'internal: kept for dumps';
