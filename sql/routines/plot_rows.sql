-- How the aggregates that draw pictures gather their rows.

CREATE FUNCTION @extschema@.hazard_plot_refuse(message text, hint text) RETURNS @extschema@.hazard_plot_point[]
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	RAISE invalid_parameter_value USING MESSAGE = message, HINT = hint;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_plot_refuse(text, text)
	IS 'internal: raises an error about the rows of a picture';

CREATE FUNCTION @extschema@.hazard_plot_gather(points @extschema@.hazard_plot_point[], series text, state text, rank integer, place float8,
		value float8, lower float8, upper float8, options jsonb) RETURNS @extschema@.hazard_plot_point[]
	AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION @extschema@.hazard_plot_gather(@extschema@.hazard_plot_point[], text, text, integer, float8, float8, float8, float8, jsonb)
	IS 'internal: adds a row to those of a picture';

CREATE FUNCTION @extschema@.hazard_plot_life_step(points @extschema@.hazard_plot_point[],
		series text, state text, rank integer, years float8, lower float8, upper float8)
	RETURNS @extschema@.hazard_plot_point[] AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION @extschema@.hazard_plot_life_step(@extschema@.hazard_plot_point[], text, text, integer, float8, float8, float8)
	IS 'internal: takes a row of a deterioration curve';

CREATE FUNCTION @extschema@.hazard_plot_life_step(points @extschema@.hazard_plot_point[],
		series text, state text, rank integer, years float8, lower float8, upper float8, options jsonb)
	RETURNS @extschema@.hazard_plot_point[] AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION @extschema@.hazard_plot_life_step(@extschema@.hazard_plot_point[], text, text, integer, float8, float8, float8, jsonb)
	IS 'internal: takes a row of a deterioration curve, with options';

CREATE FUNCTION @extschema@.hazard_plot_line_step(points @extschema@.hazard_plot_point[],
		series text, place float8, value float8, lower float8, upper float8)
	RETURNS @extschema@.hazard_plot_point[] AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION @extschema@.hazard_plot_line_step(@extschema@.hazard_plot_point[], text, float8, float8, float8, float8)
	IS 'internal: takes a row of a line';

CREATE FUNCTION @extschema@.hazard_plot_line_step(points @extschema@.hazard_plot_point[],
		series text, place float8, value float8, lower float8, upper float8, options jsonb)
	RETURNS @extschema@.hazard_plot_point[] AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION @extschema@.hazard_plot_line_step(@extschema@.hazard_plot_point[], text, float8, float8, float8, float8, jsonb)
	IS 'internal: takes a row of a line, with options';

CREATE FUNCTION @extschema@.hazard_plot_forecast_step(points @extschema@.hazard_plot_point[],
		year float8, state text, rank integer, share float8)
	RETURNS @extschema@.hazard_plot_point[] AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION @extschema@.hazard_plot_forecast_step(@extschema@.hazard_plot_point[], float8, text, integer, float8)
	IS 'internal: takes a row of a forecast';

CREATE FUNCTION @extschema@.hazard_plot_forecast_step(points @extschema@.hazard_plot_point[],
		year float8, state text, rank integer, share float8, options jsonb)
	RETURNS @extschema@.hazard_plot_point[] AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION @extschema@.hazard_plot_forecast_step(@extschema@.hazard_plot_point[], float8, text, integer, float8, jsonb)
	IS 'internal: takes a row of a forecast, with options';

CREATE FUNCTION @extschema@.hazard_plot_factors_step(points @extschema@.hazard_plot_point[],
		group_id text, factor float8, lower float8, upper float8)
	RETURNS @extschema@.hazard_plot_point[] AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION @extschema@.hazard_plot_factors_step(@extschema@.hazard_plot_point[], text, float8, float8, float8)
	IS 'internal: takes a row of group factors';

CREATE FUNCTION @extschema@.hazard_plot_factors_step(points @extschema@.hazard_plot_point[],
		group_id text, factor float8, lower float8, upper float8, options jsonb)
	RETURNS @extschema@.hazard_plot_point[] AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION @extschema@.hazard_plot_factors_step(@extschema@.hazard_plot_point[], text, float8, float8, float8, jsonb)
	IS 'internal: takes a row of group factors, with options';

-- Two answers at one place would be drawn as a zigzag.
CREATE FUNCTION @extschema@.hazard_plot_require_single(points @extschema@.hazard_plot_point[], hint text) RETURNS void
	LANGUAGE sql
BEGIN ATOMIC
	SELECT @extschema@.hazard_plot_refuse(format('"%s" has several values where the picture has room for one', left(series, 60)), hint)
	FROM unnest(points) WHERE place IS NOT NULL GROUP BY series, place HAVING min(value) < max(value);
END;
COMMENT ON FUNCTION @extschema@.hazard_plot_require_single(@extschema@.hazard_plot_point[], text)
	IS 'internal: refuses rows that contradict each other';
