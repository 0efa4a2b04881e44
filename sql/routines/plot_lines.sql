-- Pictures of lines with bands: deterioration curves, the health index, and condition against budget.

-- These are of Okabe and Ito's palette for colour-blind readers.  Dashes and markers differ too,
-- in cycles of other lengths.
CREATE FUNCTION @extschema@.hazard_plot_colour(number integer) RETURNS text
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (ARRAY['#0072b2', '#d55e00', '#009e73', '#000000', '#cc79a7', '#e69f00', '#56b4e9'])[1 + (number - 1) % 7];
COMMENT ON FUNCTION @extschema@.hazard_plot_colour(integer) IS 'internal: the colour of a series';

CREATE FUNCTION @extschema@.hazard_plot_stroke(number integer, path text) RETURNS text
	LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN format('<path class="line" d="%s" fill="none" stroke="%s" stroke-width="2.2" stroke-linejoin="round"%s/>',
	path, @extschema@.hazard_plot_colour(number), ' stroke-dasharray="' || (ARRAY['8 4', '2 3', '10 3 2 3'])[(number - 1) % 4] || '"');
COMMENT ON FUNCTION @extschema@.hazard_plot_stroke(integer, text) IS 'internal: a path in the style of a series';

-- An unknown value breaks the line, and an unknown bound the band.  Sideways, values run across.
CREATE FUNCTION @extschema@.hazard_plot_trace(c @extschema@.hazard_plot_canvas, number integer, points @extschema@.hazard_plot_point[], sideways boolean,
		marked boolean, OUT band text, OUT line text)
	LANGUAGE sql STABLE
BEGIN ATOMIC
	WITH known AS (
		SELECT DISTINCT ON (place) place, value, lower, upper,
			@extschema@.hazard_plot_finite(value) IS NOT NULL AS drawn,
			@extschema@.hazard_plot_finite(value) IS NOT NULL AND lower IS NOT NULL AND upper IS NOT NULL AS banded
		FROM unnest(points) WHERE place IS NOT NULL ORDER BY place, value, lower, upper
	), pixels AS (
		SELECT place, drawn, banded, xs, ys, row_number() OVER along AS n, count(*) OVER () AS total,
			lag(drawn, 1, false) OVER along AS joined, lead(drawn, 1, false) OVER along AS continued,
			lead(value) OVER along = 'Infinity' AND sideways AS endless,
			count(*) FILTER (WHERE NOT banded) OVER along AS stretch
		FROM known, LATERAL (
			SELECT array_agg(@extschema@.hazard_plot_x(c, CASE WHEN sideways THEN v ELSE place END) ORDER BY i),
				array_agg(@extschema@.hazard_plot_y(c, CASE WHEN sideways THEN place ELSE v END) ORDER BY i)
			FROM unnest(ARRAY[value, lower, upper]) WITH ORDINALITY u(v, i)) p(xs, ys)
		WINDOW along AS (ORDER BY place)
	)
	SELECT (SELECT format(E'<path class="band" d="%s" fill="%s" fill-opacity="0.14" stroke="%2$s" stroke-opacity="0.35"'
				' stroke-width="0.7"/>\n', string_agg(outline, '' ORDER BY stretch), @extschema@.hazard_plot_colour(number))
			FROM (SELECT stretch, 'M' || string_agg(xs[2] || ' ' || ys[2], 'L' ORDER BY place)
					|| 'L' || string_agg(xs[3] || ' ' || ys[3], 'L' ORDER BY place DESC) || 'Z'
				FROM pixels WHERE banded GROUP BY stretch) s(stretch, outline) HAVING count(*) > 0),
		concat(@extschema@.hazard_plot_stroke(number, string_agg(CASE WHEN joined THEN 'L' ELSE 'M' END || xs[1] || ' ' || ys[1]
				|| CASE WHEN endless THEN 'H' || c.east ELSE '' END, '' ORDER BY place)),
			string_agg(format('<path class="never" d="M%s %sm-3-5l9 5l-9 5z" fill="%s"/>', c.east, ys[1],
				@extschema@.hazard_plot_colour(number)), '' ORDER BY place) FILTER (WHERE endless),
			string_agg(@extschema@.hazard_plot_marker(number, xs[1], ys[1], @extschema@.hazard_plot_colour(number)), '' ORDER BY place)
				FILTER (WHERE NOT (joined OR continued) OR (marked AND (total - n) % (1 + (total - 1) / 12) = 0)))
	FROM pixels WHERE drawn;
END;
COMMENT ON FUNCTION @extschema@.hazard_plot_trace(@extschema@.hazard_plot_canvas, integer, @extschema@.hazard_plot_point[], boolean, boolean)
	IS 'internal: the band and the line of one series';

-- Series come in the order of their first rows, and all bands lie under all lines.
CREATE FUNCTION @extschema@.hazard_plot_series(points @extschema@.hazard_plot_point[], settings jsonb, description text, note text,
		x @extschema@.hazard_plot_axis, y @extschema@.hazard_plot_axis, sideways boolean) RETURNS text
	LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	names text[] := ARRAY(SELECT series FROM unnest(points) WITH ORDINALITY GROUP BY series ORDER BY min(ordinality));
	-- Markers can be mistaken for inspections, so a long line has them only to tell it from others.
	marked boolean := NOT settings ? 'points' AND (cardinality(names) > 1 OR cardinality(points) <= 12);
	threshold numeric := (settings ->> 'threshold')::numeric;
	c @extschema@.hazard_plot_canvas;
	frame text;
	marks text;
BEGIN
	SELECT concat_ws(' ', CASE WHEN bool_or(lower < upper) THEN @extschema@.hazard_say(settings, 'shading') END, note,
		CASE WHEN bool_or(place IS NULL OR value IS NULL OR (abs(value) = 'Infinity' AND NOT sideways))
			THEN @extschema@.hazard_say(settings, 'unknown_values') END)
	INTO note FROM unnest(points);
	c := @extschema@.hazard_plot_frame(settings, description, note, x, y, names, ARRAY(
		SELECT @extschema@.hazard_plot_stroke(n, 'M0 0H28')
			|| CASE WHEN marked THEN @extschema@.hazard_plot_marker(n, 14::numeric, 0::numeric, @extschema@.hazard_plot_colour(n)) ELSE '' END
		FROM generate_series(1, cardinality(names)) n ORDER BY n));
	frame := c.svg;
	c.svg := NULL; -- or it would be copied for every mark

	SELECT concat(string_agg(t.band, '' ORDER BY n), string_agg(format(E'<g class="series">%s%s</g>\n', t.line,
		(SELECT string_agg(@extschema@.hazard_plot_marker(n, @extschema@.hazard_plot_x(c, (dot ->> 0)::numeric),
				@extschema@.hazard_plot_y(c, (dot ->> 1)::numeric), @extschema@.hazard_plot_colour(n), '#fff'), '')
			FROM jsonb_array_elements(settings -> 'points' -> name) dot)), '' ORDER BY n))
	INTO marks
	FROM (SELECT p.series, k.n::integer, array_agg(p)
			FROM unnest(points) p JOIN unnest(names) WITH ORDINALITY k(series, n) USING (series) GROUP BY p.series, k.n) s(name, n, own),
		@extschema@.hazard_plot_trace(c, n, own, sideways, marked) t;

	IF threshold IS NOT NULL THEN
		marks := marks || format(E'<path class="threshold" d="M%s %sH%s" stroke="#222" stroke-dasharray="4 3"/>\n',
			c.west, @extschema@.hazard_plot_y(c, threshold), c.east)
			|| @extschema@.hazard_plot_text(c.west + 6, @extschema@.hazard_plot_y(c, threshold) - 5,
				CASE WHEN (settings -> 'percent')::boolean THEN trim_scale(100 * threshold) || '%'
					ELSE trim_scale(threshold)::text END, 100::numeric, '', 12::numeric);
	END IF;
	RETURN frame || marks || '</svg>';
END $$;
COMMENT ON FUNCTION @extschema@.hazard_plot_series(@extschema@.hazard_plot_point[], jsonb, text, text, @extschema@.hazard_plot_axis, @extschema@.hazard_plot_axis, boolean)
	IS 'internal: draws every series on given axes';

CREATE FUNCTION @extschema@.hazard_plot_life_final(points @extschema@.hazard_plot_point[]) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
	settings jsonb := @extschema@.hazard_plot_settings((points[1]).options, '{}'::text[], 'curves', 'mean_years', 'state_head');
	x @extschema@.hazard_plot_axis;
	y @extschema@.hazard_plot_axis;
BEGIN
	PERFORM @extschema@.hazard_plot_require_single(points, 'Give each scenario its own name in the first argument.');
	-- A bound far beyond the curves runs off the edge, so as not to squash them.
	SELECT a.* INTO x
	FROM (SELECT min(v), max(v), max(u), bool_or(value = 'Infinity')
		FROM unnest(points), @extschema@.hazard_plot_finite(value) v, @extschema@.hazard_plot_finite(upper) u
		WHERE place IS NOT NULL) r(low, high, bound, endless),
		@extschema@.hazard_plot_round_axis(least(low, 0),
			greatest(high * CASE WHEN endless THEN 1.25 ELSE 1 END, CASE WHEN bound > high THEN least(bound, 2 * high) END),
			(settings ->> 'width')::numeric / 80, 'amount') a;
	IF x.first IS NULL THEN
		RETURN @extschema@.hazard_plot_blank(settings);
	END IF;
	SELECT max(place) + 0.25, min(place) - 0.15, array_agg(place ORDER BY place), array_agg(label ORDER BY place) INTO y
	FROM (SELECT place, coalesce(min(state), place::text) FROM unnest(points) WHERE place IS NOT NULL GROUP BY place) s(place, label);

	RETURN @extschema@.hazard_plot_series(points, settings,
		(SELECT 'The mean years to reach each state. ' || string_agg(format('%s%s years to state %s.',
				left(nullif(series, ''), 100) || ': ', @extschema@.hazard_plot_number(value, 1), left(state, 100)), ' ' ORDER BY series)
			FROM (SELECT DISTINCT ON (series) * FROM unnest(points)
				WHERE place IS NOT NULL AND abs(value) < 'Infinity' ORDER BY series, place DESC) ends),
		(SELECT nullif(concat_ws(' ', CASE WHEN bool_or(upper > x.last AND value < 'Infinity') THEN @extschema@.hazard_say(settings, 'past_edge') END,
			CASE WHEN bool_or(value = 'Infinity') THEN @extschema@.hazard_say(settings, 'arrow') END), '') FROM unnest(points)),
		x, y, true);
END $$;
COMMENT ON FUNCTION @extschema@.hazard_plot_life_final(@extschema@.hazard_plot_point[])
	IS 'internal: draws deterioration curves';

CREATE FUNCTION @extschema@.hazard_plot_lines(points @extschema@.hazard_plot_point[], settings jsonb, x_style text) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
	percent boolean := coalesce((settings -> 'percent')::boolean, false);
	stray text;
	extent record;
BEGIN
	PERFORM @extschema@.hazard_plot_require_single(points, 'Give each line its own name in the first argument.');
	SELECT min(name) INTO stray FROM jsonb_object_keys(settings -> 'points') name
	WHERE name NOT IN (SELECT series FROM unnest(points));
	IF stray IS NOT NULL THEN
		RAISE invalid_parameter_value USING MESSAGE = 'invalid options',
			DETAIL = format('"%s", in points, is not one of the series.', left(stray, 60)),
			HINT = 'Each key must be a value of the first argument.';
	END IF;
	IF NOT EXISTS (SELECT FROM unnest(points) WHERE place IS NOT NULL AND abs(value) < 'Infinity') THEN
		RETURN @extschema@.hazard_plot_blank(settings);
	END IF;

	SELECT min(x) AS first, max(x) AS last, least(min(y), 0) AS low, greatest(max(y), 0) AS high INTO extent
	FROM (SELECT place, @extschema@.hazard_plot_finite(unnest(ARRAY[value, lower, upper])) FROM unnest(points)
			WHERE place IS NOT NULL
		UNION ALL SELECT (dot ->> 0)::numeric, (dot ->> 1)::numeric FROM jsonb_path_query(settings, 'strict $.points.*[*]', '{}', true) dot
		UNION ALL SELECT NULL, (settings ->> 'threshold')::numeric
		UNION ALL SELECT NULL, 1 WHERE NOT percent) v(x, y);

	RETURN @extschema@.hazard_plot_series(points, settings,
		(SELECT format('%s against %s. ', settings ->> 'y_label', settings ->> 'x_label')
				|| string_agg(format('%sfrom %s at %s to %s at %s.', left(nullif(series, ''), 100) || ': ',
					shown[1], places[1], shown[cardinality(shown)], places[cardinality(shown)]), ' ' ORDER BY series)
			FROM (SELECT series, array_agg(trim_scale(round(place, 2)) ORDER BY place),
					array_agg(CASE WHEN percent THEN @extschema@.hazard_plot_percent(value, 1)
						ELSE @extschema@.hazard_plot_number(value, 2) END ORDER BY place)
				FROM unnest(points) WHERE place IS NOT NULL AND abs(value) < 'Infinity' GROUP BY series) s(series, places, shown)),
		CASE WHEN settings ? 'points' THEN @extschema@.hazard_say(settings, 'hollow') END,
		@extschema@.hazard_plot_round_axis(CASE WHEN extent.first < extent.last OR x_style = 'year' THEN extent.first
			ELSE least(extent.first, 0) END, extent.last, (settings ->> 'width')::numeric / 80, x_style),
		@extschema@.hazard_plot_round_axis(extent.low, extent.high, 6::numeric, CASE WHEN percent THEN 'percent' ELSE 'amount' END),
		false);
END $$;
COMMENT ON FUNCTION @extschema@.hazard_plot_lines(@extschema@.hazard_plot_point[], jsonb, text)
	IS 'internal: draws values against years or amounts';

CREATE FUNCTION @extschema@.hazard_plot_health_final(points @extschema@.hazard_plot_point[]) RETURNS text
	LANGUAGE sql
RETURN @extschema@.hazard_plot_lines(points, @extschema@.hazard_plot_settings((points[1]).options, '{percent, threshold, points}'::text[],
	'health', 'years', 'health_index'), 'year');
COMMENT ON FUNCTION @extschema@.hazard_plot_health_final(@extschema@.hazard_plot_point[])
	IS 'internal: draws health indexes';

CREATE FUNCTION @extschema@.hazard_plot_budget_final(points @extschema@.hazard_plot_point[]) RETURNS text
	LANGUAGE sql
RETURN @extschema@.hazard_plot_lines(points, @extschema@.hazard_plot_settings((points[1]).options, '{percent, threshold, points}'::text[],
	'budget_buys', 'yearly_budget',
	CASE WHEN (points[1]).options -> 'percent' = 'true' THEN 'share' ELSE 'health_index' END), 'amount');
COMMENT ON FUNCTION @extschema@.hazard_plot_budget_final(@extschema@.hazard_plot_point[])
	IS 'internal: draws condition against budget';
