-- Dates as people write them.

CREATE FUNCTION @extschema@.hazard_date(value "any", form text DEFAULT NULL, or_null boolean DEFAULT false) RETURNS date
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION @extschema@.hazard_date("any", text, boolean) IS 'the date that a text or a number stands for';
