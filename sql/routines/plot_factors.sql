-- Ranked group factors, on a log scale.  The fastest groups get a named row each, and the rest
-- share a block beneath them.

CREATE FUNCTION @extschema@.hazard_plot_log(value numeric) RETURNS numeric
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN value <= 1e-300 THEN '-Infinity' WHEN value >= 1e300 THEN 'Infinity' ELSE log(value::float8)::numeric END;
COMMENT ON FUNCTION @extschema@.hazard_plot_log(numeric) IS 'internal: the logarithm of a factor, infinite for zero';

-- The ends are logarithms.
CREATE FUNCTION @extschema@.hazard_plot_log_axis(low numeric, high numeric) RETURNS @extschema@.hazard_plot_axis
	LANGUAGE sql STABLE PARALLEL SAFE
RETURN (SELECT ROW(low, high, array_agg(log(tick) ORDER BY tick),
		array_agg(@extschema@.hazard_plot_number(tick, scale(trim_scale(tick))) ORDER BY tick))::@extschema@.hazard_plot_axis
	FROM generate_series(floor(low)::integer, ceil(high)::integer) power,
		unnest(CASE WHEN high - low < 1 THEN '{1, 1.5, 2, 3, 5, 7}' WHEN high - low < 3.5 THEN '{1, 2, 5}'
			ELSE '{1}'::text[] END) m,
		LATERAL (SELECT (m || 'e' || power)::numeric) t(tick)
	WHERE power % ceil((high - low) / 8) = 0 AND log(tick) BETWEEN low AND high);
COMMENT ON FUNCTION @extschema@.hazard_plot_log_axis(numeric, numeric)
	IS 'internal: a logarithmic axis with round ticks';

CREATE FUNCTION @extschema@.hazard_plot_factors_final(points @extschema@.hazard_plot_point[]) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
	settings jsonb := @extschema@.hazard_plot_settings((points[1]).options, '{named}'::text[], 'factors', 'times_standard', '');
	-- A group's verdict is 1 if it is surely faster, 2 if that is open, and 3 if it is surely slower.
	colours constant text[] := ARRAY['#d55e00', '#777', '#0072b2'];
	fills constant text[] := ARRAY['#d55e00', '#fff', '#0072b2'];
	shapes constant integer[] := ARRAY[3, 1, 5];
	ranked @extschema@.hazard_plot_point[];
	counts bigint[];
	total integer;
	named integer;
	block numeric;
	x @extschema@.hazard_plot_axis;
	y @extschema@.hazard_plot_axis;
	c @extschema@.hazard_plot_canvas;
	frame text;
	marks text;
BEGIN
	PERFORM @extschema@.hazard_plot_require_single(points,
		'Choose one state and period, as in WHERE rank = 1 AND treated IS NOT TRUE.');
	ranked := ARRAY(
		SELECT ROW(series, NULL, row_number() OVER (ORDER BY value DESC, series COLLATE "C"), value, lower, upper,
			CASE WHEN lower > 1 THEN 1 WHEN upper < 1 THEN 3 ELSE 2 END, NULL)::@extschema@.hazard_plot_point
		FROM (SELECT DISTINCT ON (series) * FROM unnest(points) WHERE value IS NOT NULL ORDER BY series, lower, upper) p
		ORDER BY value DESC, series COLLATE "C");
	total := cardinality(ranked);
	IF total = 0 THEN
		RETURN @extschema@.hazard_plot_blank(settings);
	END IF;
	named := least(total, coalesce((settings -> 'named')::integer, CASE WHEN total <= 25 THEN total ELSE 15 END));
	block := least(total - named, 8);

	-- A bound more than tenfold beyond the factors runs off the edge.
	SELECT a.* INTO x
	FROM (SELECT least(min(v), -0.15), greatest(max(v), 0.15), min(l), max(u)
		FROM unnest(ranked), @extschema@.hazard_plot_finite(@extschema@.hazard_plot_log(value)) v,
			@extschema@.hazard_plot_log(lower) l, @extschema@.hazard_plot_log(upper) u) r(low, high, lowest, highest),
		@extschema@.hazard_plot_log_axis(greatest(least(low, lowest), low - 1) - 0.04,
			least(greatest(high, highest), high + 1) + 0.04) a;
	SELECT named + block + CASE block WHEN 0 THEN 0.7 ELSE 1.2 END, 0.3, array_agg(tick ORDER BY tick), array_agg(label ORDER BY tick)
	INTO y
	FROM (SELECT place, series FROM unnest(ranked[:named])
		UNION ALL SELECT named + 0.8 + block / 2, @extschema@.hazard_say(settings, CASE WHEN total - named = 1 THEN 'one_other'
			WHEN named = 0 THEN 'n_groups' ELSE 'others' END, @extschema@.hazard_plot_number((total - named)::numeric)) WHERE block > 0) t(tick, label);
	SELECT ARRAY[count(*) FILTER (WHERE rank = 1), count(*) FILTER (WHERE rank = 2), count(*) FILTER (WHERE rank = 3)]
	INTO counts FROM unnest(ranked);

	c := @extschema@.hazard_plot_frame(
		jsonb_build_object('height', 240) || settings
			|| jsonb_build_object('least_depth', ceil((y.first - y.last) * CASE WHEN settings ? 'height' THEN 15 ELSE 19 END)),
		format('Groups: %s. Clearly faster than the standard: %s. Clearly slower: %s. The fastest: %s.',
			total, counts[1], counts[3],
			(SELECT string_agg(left(series, 100) || ' at ' || @extschema@.hazard_plot_number(value, 2), ', ' ORDER BY place)
				FROM unnest(ranked[:5]))),
		(SELECT concat_ws(' ', CASE WHEN bool_or(lower < upper) THEN @extschema@.hazard_say(settings, 'bars') END,
			CASE WHEN bool_or(value IS NULL) THEN @extschema@.hazard_say(settings, 'unknown_values') END) FROM unnest(points)), x, y,
		ARRAY(SELECT format('%s (%s)', @extschema@.hazard_say(settings, name), @extschema@.hazard_plot_number(n::numeric))
			FROM unnest('{faster, unclear, slower}'::text[], counts) k(name, n)),
		ARRAY(SELECT format('<path d="M0 0H28" stroke="%s" stroke-width="1.5"/>', colours[k])
			|| @extschema@.hazard_plot_marker(shapes[k], 14::numeric, 0::numeric, colours[k], fills[k]) FROM generate_series(1, 3) k), 60::numeric);
	frame := c.svg;
	c.svg := NULL; -- or it would be copied for every mark

	WITH pixels AS MATERIALIZED (
		SELECT place, rank, value, @extschema@.hazard_plot_x(c, @extschema@.hazard_plot_log(value)) AS middle, level,
			'M' || @extschema@.hazard_plot_x(c, @extschema@.hazard_plot_log(lower)) || ' ' || level
				|| 'H' || @extschema@.hazard_plot_x(c, @extschema@.hazard_plot_log(upper)) AS bar
		FROM unnest(ranked), @extschema@.hazard_plot_y(c, CASE WHEN place <= named THEN place
			ELSE named + 0.8 + block * (place - named - 0.5) / (total - named) END) level
	)
	SELECT concat(
		(SELECT string_agg(format(E'<path class="others" d="%s" stroke="%s" opacity="0.5" stroke-width="%s"/>\n',
				bars, colours[rank], CASE WHEN total - named > 100 THEN 0.6 ELSE 1.2 END), '' ORDER BY rank)
			FROM (SELECT rank, string_agg(bar, '' ORDER BY place) FROM pixels WHERE place > named GROUP BY rank) o(rank, bars)
			WHERE bars IS NOT NULL),
		(SELECT E'<path class="dots" stroke="#222" stroke-width="3" stroke-linecap="round" d="'
			|| string_agg('M' || middle || ' ' || level || 'h0', '' ORDER BY place) || E'"/>\n' FROM pixels WHERE place > named),
		format(E'<path class="standard" d="M%s %sV%s" stroke="#222"/>\n', @extschema@.hazard_plot_x(c, 0::numeric), c.north, c.south),
		(SELECT string_agg(format('<g class="group">%s%s%s</g>',
				'<path d="' || bar || '" stroke="' || colours[rank] || '" stroke-width="1.5"/>',
				@extschema@.hazard_plot_marker(shapes[rank], middle, level, colours[rank], fills[rank]),
				@extschema@.hazard_plot_text(c.east + 8, level + 4.5, @extschema@.hazard_plot_number(value, 2), 50::numeric)), '' ORDER BY place)
			FROM pixels WHERE place <= named))
	INTO marks;
	RETURN frame || marks || '</svg>';
END $$;
COMMENT ON FUNCTION @extschema@.hazard_plot_factors_final(@extschema@.hazard_plot_point[])
	IS 'internal: draws ranked group factors';
