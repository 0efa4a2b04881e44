-- How the aggregates that draw pictures gather their rows.

-- The place is the year, budget or rank at which a series has its value.  Only the first point
-- keeps the options.
CREATE TYPE hazard_plot_point AS (
	series text,
	state text,
	place numeric,
	value numeric,
	lower numeric,
	upper numeric,
	rank integer,
	options jsonb
);
COMMENT ON TYPE hazard_plot_point IS 'internal: one row of a picture';

CREATE FUNCTION hazard_plot_refuse(message text, hint text) RETURNS hazard_plot_point[]
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
	RAISE invalid_parameter_value USING MESSAGE = message, HINT = hint;
END $$;
COMMENT ON FUNCTION hazard_plot_refuse IS 'internal: raises an error about the rows of a picture';

-- Each row copies those before it, hence the limit.
CREATE FUNCTION hazard_plot_gather(points hazard_plot_point[], series text, state text, rank integer, place float8,
		value float8, lower float8, upper float8, options jsonb) RETURNS hazard_plot_point[]
	LANGUAGE sql
RETURN CASE WHEN cardinality(points) >= 20000
		THEN hazard_plot_refuse('a picture can take at most 20000 rows', 'Filter them, or sum them with GROUP BY.')
	WHEN cardinality(points) > 0 AND (points[1]).options IS DISTINCT FROM options
		THEN hazard_plot_refuse('options must be the same in every row of a group',
			'Pass a constant, or add to GROUP BY whatever it depends on.')
	ELSE points || ARRAY[ROW(coalesce(series, ''), state, hazard_plot_finite(place::numeric), nullif(value::numeric, 'NaN'),
		nullif(lower::numeric, 'NaN'), nullif(upper::numeric, 'NaN'), rank,
		CASE cardinality(points) WHEN 0 THEN options END)::hazard_plot_point] END;
COMMENT ON FUNCTION hazard_plot_gather IS 'internal: adds a row to those of a picture';

CREATE FUNCTION hazard_plot_life_step(points hazard_plot_point[],
		series text, state text, rank integer, years float8, lower float8, upper float8)
	RETURNS hazard_plot_point[] LANGUAGE sql
RETURN hazard_plot_gather(points, series, state, rank, rank, years, lower, upper, NULL);
COMMENT ON FUNCTION hazard_plot_life_step(hazard_plot_point[], text, text, integer, float8, float8, float8)
	IS 'internal: takes a row of a deterioration curve';

CREATE FUNCTION hazard_plot_life_step(points hazard_plot_point[],
		series text, state text, rank integer, years float8, lower float8, upper float8, options jsonb)
	RETURNS hazard_plot_point[] LANGUAGE sql
RETURN hazard_plot_gather(points, series, state, rank, rank, years, lower, upper, options);
COMMENT ON FUNCTION hazard_plot_life_step(hazard_plot_point[], text, text, integer, float8, float8, float8, jsonb)
	IS 'internal: takes a row of a deterioration curve, with options';

CREATE FUNCTION hazard_plot_line_step(points hazard_plot_point[],
		series text, place float8, value float8, lower float8, upper float8)
	RETURNS hazard_plot_point[] LANGUAGE sql
RETURN hazard_plot_gather(points, series, NULL, NULL, place, value, lower, upper, NULL);
COMMENT ON FUNCTION hazard_plot_line_step(hazard_plot_point[], text, float8, float8, float8, float8)
	IS 'internal: takes a row of a line';

CREATE FUNCTION hazard_plot_line_step(points hazard_plot_point[],
		series text, place float8, value float8, lower float8, upper float8, options jsonb)
	RETURNS hazard_plot_point[] LANGUAGE sql
RETURN hazard_plot_gather(points, series, NULL, NULL, place, value, lower, upper, options);
COMMENT ON FUNCTION hazard_plot_line_step(hazard_plot_point[], text, float8, float8, float8, float8, jsonb)
	IS 'internal: takes a row of a line, with options';

CREATE FUNCTION hazard_plot_forecast_step(points hazard_plot_point[],
		year float8, state text, rank integer, share float8)
	RETURNS hazard_plot_point[] LANGUAGE sql
RETURN hazard_plot_gather(points, NULL, state, rank, year, share, NULL, NULL, NULL);
COMMENT ON FUNCTION hazard_plot_forecast_step(hazard_plot_point[], float8, text, integer, float8)
	IS 'internal: takes a row of a forecast';

CREATE FUNCTION hazard_plot_forecast_step(points hazard_plot_point[],
		year float8, state text, rank integer, share float8, options jsonb)
	RETURNS hazard_plot_point[] LANGUAGE sql
RETURN hazard_plot_gather(points, NULL, state, rank, year, share, NULL, NULL, options);
COMMENT ON FUNCTION hazard_plot_forecast_step(hazard_plot_point[], float8, text, integer, float8, jsonb)
	IS 'internal: takes a row of a forecast, with options';

CREATE FUNCTION hazard_plot_factors_step(points hazard_plot_point[],
		group_id text, factor float8, lower float8, upper float8)
	RETURNS hazard_plot_point[] LANGUAGE sql
RETURN hazard_plot_gather(points, group_id, NULL, NULL, 0, factor, lower, upper, NULL);
COMMENT ON FUNCTION hazard_plot_factors_step(hazard_plot_point[], text, float8, float8, float8)
	IS 'internal: takes a row of group factors';

CREATE FUNCTION hazard_plot_factors_step(points hazard_plot_point[],
		group_id text, factor float8, lower float8, upper float8, options jsonb)
	RETURNS hazard_plot_point[] LANGUAGE sql
RETURN hazard_plot_gather(points, group_id, NULL, NULL, 0, factor, lower, upper, options);
COMMENT ON FUNCTION hazard_plot_factors_step(hazard_plot_point[], text, float8, float8, float8, jsonb)
	IS 'internal: takes a row of group factors, with options';

-- Two answers at one place would be drawn as a zigzag.
CREATE FUNCTION hazard_plot_require_single(points hazard_plot_point[], hint text) RETURNS void
	LANGUAGE sql
BEGIN ATOMIC
	SELECT hazard_plot_refuse(format('"%s" has several values where the picture has room for one', left(series, 60)), hint)
	FROM unnest(points) WHERE place IS NOT NULL GROUP BY series, place HAVING min(value) < max(value);
END;
COMMENT ON FUNCTION hazard_plot_require_single IS 'internal: refuses rows that contradict each other';
