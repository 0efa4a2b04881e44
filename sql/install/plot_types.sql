-- The types in which pictures are drawn, and the check of their options.

CREATE FUNCTION hazard_plot_check_options(options jsonb, known text[]) RETURNS jsonb
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION hazard_plot_check_options(jsonb, text[])
	IS 'internal: checks the options of a picture or report';

CREATE TYPE hazard_plot_axis AS (
	first numeric,
	last numeric,
	ticks numeric[],
	labels text[]
);
COMMENT ON TYPE hazard_plot_axis IS 'internal: an axis, from its left or bottom end';

CREATE TYPE hazard_plot_canvas AS (
	x_first numeric,
	x_last numeric,
	y_first numeric,
	y_last numeric,
	west numeric,
	east numeric,
	south numeric,
	north numeric,
	svg text
);
COMMENT ON TYPE hazard_plot_canvas IS 'internal: the ends of a picture''s axes, their pixels, and its markup so far';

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
