-- What all pictures share: options, axes, the title and the legend.  Geometry is in numeric, which
-- cannot overflow.  A picture has no IDs and no style sheet, so any number can share a page.

-- The defaults are keys of phrases, or empty.
CREATE FUNCTION @extschema@.hazard_plot_settings(options jsonb, own_keys text[], title text, x_label text, y_label text)
	RETURNS jsonb LANGUAGE sql STABLE PARALLEL SAFE
RETURN jsonb_build_object('title', @extschema@.hazard_say(options, title), 'x_label', coalesce(@extschema@.hazard_say(options, nullif(x_label, '')), ''),
		'y_label', coalesce(@extschema@.hazard_say(options, nullif(y_label, '')), ''), 'width', 720)
	|| coalesce(jsonb_strip_nulls(nullif(@extschema@.hazard_plot_check_options(options,
		'{title, description, note, x_label, y_label, width, height, language, phrases}' || own_keys), 'null')), '{}');
COMMENT ON FUNCTION @extschema@.hazard_plot_settings(jsonb, text[], text, text, text)
	IS 'internal: a picture''s options over its defaults';

-- The style is 'year', 'percent' or 'amount'.  An axis of years ends with its data, and others at a tick.
CREATE FUNCTION @extschema@.hazard_plot_round_axis(low numeric, high numeric, most numeric, style text)
	RETURNS @extschema@.hazard_plot_axis LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	axis @extschema@.hazard_plot_axis;
	size numeric := greatest(abs(low), abs(high));
	step numeric;
	unit numeric := 1;
	suffix text := '';
BEGIN
	IF high - low <= size * 1e-6 THEN
		high := high + CASE WHEN style = 'year' AND size < 1e6 OR size = 0 THEN 1 ELSE size / 2 END;
	END IF;
	SELECT min(s) INTO step
	FROM unnest('{1, 2, 5, 10}'::integer[]) m,
		LATERAL (SELECT (m || 'e' || floor(log((high - low) / most)))::numeric) c(s)
	WHERE s * most >= high - low;
	IF style = 'year' THEN
		step := CASE WHEN high - low >= 1 THEN greatest(step, 1) ELSE step END;
	ELSE
		low := floor(low / step + 1e-9) * step;
		high := ceil(high / step - 1e-9) * step;
	END IF;
	IF style = 'percent' THEN
		unit := 0.01;
		suffix := '%';
	ELSIF size >= 1e6 AND size < 1e15 THEN
		unit := ('1e' || 3 * floor(log(size) / 3))::numeric;
		suffix := substr('MBT', floor(log(size) / 3)::integer - 1, 1);
	END IF;
	SELECT low, high, array_agg(tick ORDER BY tick), array_agg(CASE WHEN tick = 0 AND unit > 1 THEN '0'
		WHEN style = 'year' AND size < 1e4 AND step >= 1 THEN round(tick)::text
		ELSE @extschema@.hazard_plot_number(tick / unit, scale(trim_scale(step / unit))) || suffix END ORDER BY tick)
	INTO axis FROM generate_series(ceil(low / step) * step, high, step) tick;
	RETURN axis;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_plot_round_axis(numeric, numeric, numeric, text)
	IS 'internal: an axis with about so many round steps at most';

CREATE FUNCTION @extschema@.hazard_plot_x(c @extschema@.hazard_plot_canvas, x numeric) RETURNS numeric
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN round(c.west + (c.east - c.west)
	* numeric_larger(0, numeric_smaller(1, (x - c.x_first) / (c.x_last - c.x_first))), 1);
COMMENT ON FUNCTION @extschema@.hazard_plot_x(@extschema@.hazard_plot_canvas, numeric)
	IS 'internal: the pixel of a value across, kept within the axes';

CREATE FUNCTION @extschema@.hazard_plot_y(c @extschema@.hazard_plot_canvas, y numeric) RETURNS numeric
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN round(c.south + (c.north - c.south)
	* numeric_larger(0, numeric_smaller(1, (y - c.y_first) / (c.y_last - c.y_first))), 1);
COMMENT ON FUNCTION @extschema@.hazard_plot_y(@extschema@.hazard_plot_canvas, numeric)
	IS 'internal: the pixel of a value upwards, kept within the axes';

CREATE FUNCTION @extschema@.hazard_plot_begin(width numeric, height numeric, title text, description text) RETURNS text
	LANGUAGE sql STABLE
RETURN format(E'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="%s" height="%s" viewBox="0 0 %1$s %2$s"'
	' font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#222">'
	'\n<title>%s</title>\n<desc>%s</desc>\n<rect width="%1$s" height="%2$s" fill="#fff"/>\n', width, height,
	@extschema@.hazard_plot_escape(coalesce(nullif(title, ''), 'Chart')), @extschema@.hazard_plot_escape(description));
COMMENT ON FUNCTION @extschema@.hazard_plot_begin(numeric, numeric, text, text) IS 'internal: the opening of a picture';

-- Draws all but the data and the closing tag.  Each swatch is markup 28 pixels wide, about y = 0.
-- Without an x axis, the picture says that it is empty.
CREATE FUNCTION @extschema@.hazard_plot_frame(settings jsonb, description text, note text, x @extschema@.hazard_plot_axis,
		y @extschema@.hazard_plot_axis, names text[] DEFAULT '{}', swatches text[] DEFAULT '{}', margin numeric DEFAULT 28)
	RETURNS @extschema@.hazard_plot_canvas LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	width numeric := round((settings ->> 'width')::numeric);
	height numeric := round(coalesce((settings ->> 'height')::numeric, 440));
	title text := settings ->> 'title';
	c @extschema@.hazard_plot_canvas := ROW(x.first, x.last, y.first, y.last, 0, width - margin, 0, 0, '');
	parts text[];
	top numeric := CASE title WHEN '' THEN 4 ELSE 38 END;
	foot numeric;
	pen numeric := 16;
	room numeric;
	pixel numeric;
	labelled numeric;
BEGIN
	note := coalesce(settings ->> 'note', note, '');
	parts[1] := @extschema@.hazard_plot_text(16::numeric, 27::numeric, title, (width - 32) / 1.08, 'font-weight="bold"', 17::numeric);
	FOR i IN 1 .. coalesce(cardinality(names), 0) LOOP
		CONTINUE WHEN coalesce(names[i], '') = '';
		room := least(ceil(13 * @extschema@.hazard_plot_width(names[i])), floor(width / 2) - 60);
		IF pen + 34 + room > width - 16 THEN
			pen := 16;
			top := top + 20;
		END IF;
		parts[cardinality(parts) + 1] := format(E'<g class="key" transform="translate(%s %s)">%s%s</g>\n', pen, top + 12, swatches[i],
			@extschema@.hazard_plot_text(34::numeric, 4.5, names[i], room));
		pen := pen + 34 + room + 18;
	END LOOP;
	top := top + CASE WHEN pen > 16 THEN 26 ELSE 0 END;

	IF x.first IS NULL THEN
		description := 'There is nothing to draw.';
		parts[cardinality(parts) + 1] := @extschema@.hazard_plot_text(width / 2, height / 2, @extschema@.hazard_say(settings, 'nothing'), width,
			'text-anchor="middle" fill="#555"', 15::numeric);
	ELSE
		parts[cardinality(parts) + 1] := @extschema@.hazard_plot_text(16::numeric, top + 16, settings ->> 'y_label', width - 32, 'fill="#555"');
		c.north := top + CASE settings ->> 'y_label' WHEN '' THEN 12 ELSE 32 END;
		foot := 32 + CASE settings ->> 'x_label' WHEN '' THEN 0 ELSE 20 END + CASE note WHEN '' THEN 0 ELSE 20 END;
		height := greatest(height, c.north + foot + coalesce((settings ->> 'least_depth')::numeric, round(height / 3)));
		c.south := height - foot;
		SELECT least(coalesce(ceil(13 * max(@extschema@.hazard_plot_width(label))), 0), round(width / 4))
		INTO room FROM unnest(y.labels) label;
		c.west := 24 + room;

		FOR i IN 1 .. coalesce(cardinality(y.ticks), 0) LOOP
			pixel := @extschema@.hazard_plot_y(c, y.ticks[i]);
			CONTINUE WHEN abs(pixel - labelled) < 14;
			labelled := pixel;
			parts[cardinality(parts) + 1] := format('<g class="y"><path d="M%s %sH%s" stroke="#e4e4e4"/>%s</g>', c.west, pixel, c.east,
				@extschema@.hazard_plot_text(c.west - 8, pixel + 4.5, y.labels[i], room, 'text-anchor="end"'));
		END LOOP;
		labelled := 0;
		FOR i IN 1 .. coalesce(cardinality(x.ticks), 0) LOOP
			pixel := @extschema@.hazard_plot_x(c, x.ticks[i]);
			room := 6.5 * @extschema@.hazard_plot_width(x.labels[i]);
			CONTINUE WHEN pixel - room < labelled OR pixel + room > width;
			labelled := pixel + room + 6;
			parts[cardinality(parts) + 1] := format('<g class="x"><path d="M%s %sV%s" stroke="#e4e4e4"/><path d="M%1$s %3$sv5" stroke="#777"/>%s</g>',
				pixel, c.north, c.south,
				@extschema@.hazard_plot_text(pixel, c.south + 20, x.labels[i], width, 'text-anchor="middle"'));
		END LOOP;
		parts[cardinality(parts) + 1] := format(E'<path d="M%s %sH%s" stroke="#777"/>\n', c.west, c.south, c.east)
			|| @extschema@.hazard_plot_text((c.west + c.east) / 2, c.south + 40, settings ->> 'x_label',
				c.east - c.west, 'text-anchor="middle" fill="#555"')
			|| @extschema@.hazard_plot_text(16::numeric, height - 11, note, width - 32, 'fill="#555"', 12::numeric);
	END IF;

	c.svg := @extschema@.hazard_plot_begin(width, height, title, coalesce(settings ->> 'description', description)) || array_to_string(parts, '');
	RETURN c;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_plot_frame(jsonb, text, text, @extschema@.hazard_plot_axis, @extschema@.hazard_plot_axis, text[], text[], numeric)
	IS 'internal: begins a picture with its title, legend and axes';

CREATE FUNCTION @extschema@.hazard_plot_blank(settings jsonb) RETURNS text
	LANGUAGE sql STABLE
RETURN (@extschema@.hazard_plot_frame(settings, NULL, NULL, NULL::@extschema@.hazard_plot_axis, NULL::@extschema@.hazard_plot_axis)).svg || '</svg>';
COMMENT ON FUNCTION @extschema@.hazard_plot_blank(jsonb) IS 'internal: a picture of nothing';

CREATE FUNCTION @extschema@.hazard_plot_marker(shape integer, x numeric, y numeric, colour text, fill text DEFAULT NULL)
	RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
RETURN format('<path class="mark" d="M%s %s%s" stroke="%s" stroke-width="1.5" fill="%s"/>', x, y,
	(ARRAY['m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0z', 'm-3-3h6v6h-6z', 'm0-4l4 7h-8z', 'm0-4.5l4.5 4.5l-4.5 4.5l-4.5-4.5z',
		'm0 4l4-7h-8z'])[1 + (shape - 1) % 5], colour, coalesce(fill, colour));
COMMENT ON FUNCTION @extschema@.hazard_plot_marker(integer, numeric, numeric, text, text)
	IS 'internal: a circle, square, triangle, diamond or upturned triangle';
