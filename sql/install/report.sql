-- The words of pictures and reports, and the type in which a report holds its budgets.

CREATE FUNCTION @extschema@.hazard_phrases(language text DEFAULT 'en') RETURNS TABLE (key text, phrase text)
	AS 'MODULE_PATHNAME' LANGUAGE c STABLE STRICT PARALLEL SAFE ROWS 200;
COMMENT ON FUNCTION @extschema@.hazard_phrases(text) IS 'the phrases of pictures and reports, to reword or translate';

CREATE FUNCTION @extschema@.hazard_say(settings jsonb, key text, a text DEFAULT '', b text DEFAULT '', c text DEFAULT '', d text DEFAULT '')
	RETURNS text AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION @extschema@.hazard_say(jsonb, text, text, text, text, text) IS 'internal: a phrase with its arguments';

CREATE TYPE @extschema@.hazard_report_course AS (
	strategy text,
	years @extschema@.hazard_budget_row[]
);
COMMENT ON TYPE @extschema@.hazard_report_course IS 'internal: the rows of a budget under one strategy, from year 0';
