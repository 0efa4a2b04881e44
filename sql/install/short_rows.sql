-- Result types gain columns from one release to the next, but a user's table may hold their rows whole,
-- as CREATE TABLE AS SELECT hazard_work_list(...) does.  PostgreSQL would refuse an older dump of it for
-- having too few columns, so these types read a missing last column as NULL.  There is no command that
-- sets a row type's input function, hence the UPDATE.

CREATE FUNCTION @extschema@.hazard_row_in(cstring, oid, integer) RETURNS record
	AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION @extschema@.hazard_row_in(cstring, oid, integer)
	IS 'internal: reads a result row that may lack its newest columns';

UPDATE pg_type SET typinput = '@extschema@.hazard_row_in(cstring, oid, integer)'::regprocedure
WHERE oid IN ('@extschema@.hazard_network_forecast_row'::regtype, '@extschema@.hazard_lowest_rating_row'::regtype,
	'@extschema@.hazard_work_list_row'::regtype, '@extschema@.hazard_budget_row'::regtype,
	'@extschema@.hazard_policy_row'::regtype, '@extschema@.hazard_least_budget_row'::regtype,
	'@extschema@.hazard_budget_curve_row'::regtype, '@extschema@.hazard_summary_row'::regtype,
	'@extschema@.hazard_effects_row'::regtype, '@extschema@.hazard_treatment_effect_row'::regtype);
