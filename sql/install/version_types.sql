-- The options and the results of publishing.

CREATE FUNCTION hazard_publish_options(options jsonb, OUT max_rows_change float8,
		OUT max_life_change float8, OUT statuses text[], OUT force boolean, OUT note text)
	AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION hazard_publish_options(jsonb)
	IS 'internal: reads the options of hazard_publish';

CREATE TYPE hazard_publish_row AS (
	version integer,
	accepted boolean,
	reason text
);

CREATE TYPE hazard_diff_row AS (
	measure text,
	state text,
	rank integer,
	earlier float8,
	later float8,
	change float8
);
