-- The picture of a hindcast.  Each state has a panel with its own axis, as its misses would be lost on
-- one from 0 to 100%.

CREATE FUNCTION @extschema@.hazard_plot_hindcast_panel(shares @extschema@.hazard_hindcast_share[], settings jsonb) RETURNS text
	LANGUAGE sql STABLE
BEGIN ATOMIC
	WITH lines AS (
		SELECT *, CASE WHEN min(cutoff) OVER () < max(cutoff) OVER () THEN @extschema@.hazard_say(settings, 'from_cutoff', round(cutoff::numeric, 1)::float8::text) ELSE '' END AS series
		FROM unnest(shares)
	)
	SELECT @extschema@.hazard_plot_series(
		array_agg(ROW(series, NULL, year, forecast, lower, upper, NULL, NULL)::@extschema@.hazard_plot_point ORDER BY cutoff, year),
		settings || jsonb_build_object('points', (SELECT jsonb_object_agg(series, dots)
			FROM (SELECT series, jsonb_agg(ARRAY[year, recorded] ORDER BY year) FROM lines WHERE recorded IS NOT NULL GROUP BY series) s(series, dots))),
		format('The range holds %s of the %s recorded shares.', count(*) FILTER (WHERE recorded BETWEEN lower - 1e-9 AND upper + 1e-9), count(*)),
		NULL::text,
		@extschema@.hazard_plot_round_axis(min(year) - 0.5, max(year) + 0.5, (settings ->> 'width')::numeric / 70, 'year'),
		@extschema@.hazard_plot_round_axis(min(least(recorded, forecast, lower))::numeric, max(greatest(recorded, forecast, upper))::numeric,
			4::numeric, 'percent'),
		false)
	FROM lines;
END;
COMMENT ON FUNCTION @extschema@.hazard_plot_hindcast_panel(@extschema@.hazard_hindcast_share[], jsonb)
	IS 'internal: draws one state of a hindcast';

CREATE FUNCTION @extschema@.hazard_plot_hindcast(hindcast @extschema@.hazard_hindcast_row[], options jsonb DEFAULT NULL) RETURNS text
	LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off SET extra_float_digits = 1 AS $$
DECLARE
	shares @extschema@.hazard_hindcast_share[] := ARRAY(SELECT s FROM unnest(hindcast) h, unnest(h.shares) s
		WHERE h.reading IS NOT DISTINCT FROM (SELECT r.reading FROM unnest(hindcast) WITH ORDINALITY r ORDER BY r.best IS TRUE DESC, r.ordinality LIMIT 1)
			AND s.year IS NOT NULL AND s.rank IS NOT NULL AND s.forecast BETWEEN 0 AND 1 AND s.recorded BETWEEN 0 AND 1
			AND (s.lower >= 0 AND s.upper <= 1) IS NOT FALSE
		LIMIT 20001);
	settings jsonb := @extschema@.hazard_plot_settings(options, '{}'::text[], 'beside',
		CASE WHEN (shares[1]).cutoff IS NULL THEN 'years_ahead' ELSE '' END, '');
	width integer := (settings ->> 'width')::numeric;
	across integer := greatest(width / 340, 1);
	top integer := CASE settings ->> 'title' WHEN '' THEN 0 ELSE 36 END;
	down integer := (SELECT (count(DISTINCT rank) + across - 1) / across FROM unnest(shares));
	panels text;
	depth integer;
BEGIN
	IF hindcast IS NULL THEN
		RETURN NULL;
	ELSIF cardinality(shares) > 20000 THEN
		PERFORM @extschema@.hazard_plot_refuse('a picture can take at most 20000 rows', 'Give fewer cutoffs, or a horizon.');
	ELSIF down = 0 THEN
		RETURN @extschema@.hazard_plot_blank(settings);
	END IF;

	-- A panel grows if its legend needs the room, so the tallest sets the spacing.
	WITH drawn AS MATERIALIZED (
		SELECT row_number() OVER (ORDER BY s.rank) - 1 AS place, @extschema@.hazard_plot_hindcast_panel(array_agg(s),
			settings - 'description' || jsonb_build_object('title', '', 'note', '', 'x_label', settings -> 'x_label', 'width', width / across,
				'y_label', concat(nullif(settings ->> 'y_label', '') || ': ', @extschema@.hazard_say(settings, 'panel', min(s.state))),
				'height', greatest(coalesce(((settings ->> 'height')::numeric - top - 28) / down, 200), 150))) AS svg
		FROM unnest(shares) s GROUP BY s.rank
	), spacing AS (
		SELECT max(substring(svg FROM ' height="([0-9]+)"')::integer) AS tallest FROM drawn
	)
	SELECT string_agg(format(E'<g transform="translate(%s %s)">%s</g>\n', place % across * (width / across), top + place / across * tallest, svg),
		'' ORDER BY place), top + down * min(tallest) + 28
	INTO panels, depth FROM drawn, spacing;

	RETURN concat(@extschema@.hazard_plot_begin(width::numeric, depth::numeric, settings ->> 'title',
			coalesce(settings ->> 'description', hindcast[array_upper(hindcast, 1)].verdict)),
		@extschema@.hazard_plot_text(16::numeric, 27::numeric, settings ->> 'title', (width - 32) / 1.08, 'font-weight="bold"', 17::numeric), panels,
		@extschema@.hazard_plot_text(16::numeric, depth - 11::numeric,
			coalesce(settings ->> 'note', @extschema@.hazard_say(settings, 'beside_note')), width - 32::numeric,
			'fill="#555"', 12::numeric), '</svg>');
END $$;
COMMENT ON FUNCTION @extschema@.hazard_plot_hindcast(@extschema@.hazard_hindcast_row[], jsonb)
	IS 'the forecast and the recorded shares of a hindcast, as SVG';
