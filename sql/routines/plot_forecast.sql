-- The stacked forecast.  The worst state lies at the bottom, where its share can be read off the axis.

-- It goes from green through amber to red, and darkens all the way, so the order survives colour blindness and grey print.
CREATE FUNCTION @extschema@.hazard_plot_shade(depth numeric) RETURNS text
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (SELECT '#' || string_agg(lpad(to_hex(round(stops[s][i] + (4 * depth + 1 - s) * (stops[s + 1][i] - stops[s][i]))::integer),
		2, '0'), '' ORDER BY i)
	FROM (SELECT '{{178, 228, 204}, {236, 200, 92}, {230, 140, 66}, {176, 62, 48}, {84, 26, 58}}'::integer[],
			least(floor(4 * depth)::integer + 1, 4)) ramp(stops, s), generate_series(1, 3) i);
COMMENT ON FUNCTION @extschema@.hazard_plot_shade(numeric)
	IS 'internal: the colour of a state, from 0 for the best to 1 for the worst';

CREATE FUNCTION @extschema@.hazard_plot_forecast_final(points @extschema@.hazard_plot_point[]) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
	settings jsonb;
	extent record;
	layer record;
	names text[];
	ranks integer[];
	shades text[];
	shares boolean;
	c @extschema@.hazard_plot_canvas;
	frame text;
	areas text[] := '{}'::text[];
	labels text[] := '{}'::text[];
	labelled numeric;
	room numeric;
	title text;
	ink text;
BEGIN
	IF EXISTS (SELECT FROM unnest(points) WHERE value < -1e-9) THEN
		PERFORM @extschema@.hazard_plot_refuse('a share must not be negative', 'Pass a probability, a share or a quantity.');
	END IF;
	SELECT min(place) AS first, max(place) AS last, max(total) AS high, bool_or(gap) AS gaps, count(*) AS n_years INTO extent
	FROM (SELECT place, sum(v), bool_or(v IS NULL) FROM unnest(points), @extschema@.hazard_plot_finite(value) v
		WHERE place IS NOT NULL AND rank IS NOT NULL GROUP BY place) years(place, total, gap);
	shares := extent.high <= 1.001;
	settings := @extschema@.hazard_plot_settings((points[1]).options, '{}'::text[], 'forecast', 'years',
		CASE WHEN shares THEN 'share_by_state' ELSE 'quantity_by_state' END);
	IF extent.high IS NULL THEN
		RETURN @extschema@.hazard_plot_blank(settings);
	END IF;

	SELECT array_agg(rank ORDER BY rank), array_agg(name ORDER BY rank), array_agg(shade ORDER BY rank) INTO ranks, names, shades
	FROM (SELECT rank, coalesce(min(state), rank::text), @extschema@.hazard_plot_shade((percent_rank() OVER (ORDER BY rank))::numeric)
		FROM unnest(points) WHERE place IS NOT NULL AND rank IS NOT NULL GROUP BY rank) s(rank, name, shade);
	IF extent.n_years * cardinality(ranks) > 200000 THEN
		PERFORM @extschema@.hazard_plot_refuse('a forecast can show at most 200000 pairs of a year and a state',
			'Pass the year first, and then the state and its rank.');
	END IF;
	c := @extschema@.hazard_plot_frame(settings,
		(SELECT 'The states, stacked from the worst up. ' || string_agg(format('Year %s: %s.', place, parts), ' ' ORDER BY place)
			FROM (SELECT place, string_agg(format('%s in state %s', coalesce(CASE WHEN shares THEN @extschema@.hazard_plot_percent(total)
					ELSE @extschema@.hazard_plot_amount(total) END, 'unknown'), left(name, 100)), ', ' ORDER BY rank)
				FROM (SELECT place, rank, name, sum(@extschema@.hazard_plot_finite(value))
					FROM unnest(points) JOIN unnest(ranks, names) k(rank, name) USING (rank)
					WHERE place IN (extent.first, extent.last) GROUP BY place, rank, name) cells(place, rank, name, total)
				GROUP BY place) ends(place, parts)),
		CASE WHEN extent.gaps THEN @extschema@.hazard_say(settings, 'blank') END,
		CASE WHEN extent.first < extent.last
			THEN @extschema@.hazard_plot_round_axis(extent.first, extent.last, (settings ->> 'width')::numeric / 80, 'year')
			ELSE ROW(extent.first - 1, extent.first + 1, ARRAY[extent.first], ARRAY[extent.first::text])::@extschema@.hazard_plot_axis END,
		@extschema@.hazard_plot_round_axis(0::numeric, CASE WHEN shares THEN 1 ELSE extent.high END, 6::numeric,
			CASE WHEN shares THEN 'percent' ELSE 'amount' END),
		names, ARRAY(SELECT format('<rect x="10" y="-7" width="18" height="14" fill="%s" stroke="#777" stroke-width="0.5"/>', shade)
			FROM unnest(shades) shade), CASE WHEN shares THEN 62 ELSE 78 END::numeric);
	frame := c.svg;
	c.svg := NULL; -- or it would be copied for every mark

	FOR layer IN
		WITH cells AS (
			SELECT place, rank, sum(v) AS total, bool_or(v IS NULL) AS gap
			FROM unnest(points), @extschema@.hazard_plot_finite(value) v
			WHERE place IS NOT NULL AND rank IS NOT NULL GROUP BY place, rank
		), stacked AS (
			-- Shares hang from the top in a year with gaps, since it is the later states that thin data leave open.
			SELECT place, n, total, coalesce(sum(total) OVER (year ORDER BY n DESC), 0)
				+ CASE WHEN shares AND bool_or(gap) OVER year THEN 1 - coalesce(sum(total) OVER year, 0) ELSE 0 END AS top
			FROM (SELECT DISTINCT place FROM cells) p CROSS JOIN unnest(ranks) WITH ORDINALITY r(rank, n)
				LEFT JOIN cells USING (place, rank)
			WINDOW year AS (PARTITION BY place)
		), pixels AS (
			-- A single year is drawn as a bar.
			SELECT n, total, @extschema@.hazard_plot_x(c, place + shift) AS x, @extschema@.hazard_plot_y(c, top) AS high,
				@extschema@.hazard_plot_y(c, top - coalesce(total, 0)) AS low
			FROM stacked, unnest(CASE WHEN extent.first < extent.last THEN '{0}' ELSE '{-1, 0, 1}'::integer[] END) shift
		)
		SELECT n::integer, 'M' || string_agg(x || ' ' || high, 'L' ORDER BY x) || 'L'
				|| string_agg(x || ' ' || low, 'L' ORDER BY x DESC) || 'Z' AS outline,
			array_agg(x ORDER BY x) AS xs, array_agg(high ORDER BY x) AS highs, array_agg(low ORDER BY x) AS lows,
			(array_agg(total ORDER BY x DESC))[1] AS last, (array_agg((high + low) / 2 ORDER BY x DESC))[1] AS middle
		FROM pixels GROUP BY n ORDER BY n DESC
	LOOP
		areas[cardinality(areas) + 1] := format(E'<path class="layer" d="%s" fill="%s" stroke="#fff" stroke-width="0.8" stroke-linejoin="round"/>\n',
			layer.outline, shades[layer.n]);

		-- The state's name goes where its layer has most room, if it has enough.
		title := names[layer.n];
		ink := CASE WHEN layer.n - 1 > 0.62 * (cardinality(ranks) - 1) THEN '#fff' ELSE '#111' END;
		room := least(ceil(13 * @extschema@.hazard_plot_width(title)), 150);
		labels[cardinality(labels) + 1] := (
			SELECT @extschema@.hazard_plot_text(centre, (max(high) + min(low)) / 2 + 4.5, title, room,
				format('text-anchor="middle" font-weight="bold" fill="%s"', ink))
			FROM generate_series(c.west + room / 2 + 16, c.east - room / 2 - 16, 20) centre,
				LATERAL (SELECT width_bucket(centre - room / 2 - 4, layer.xs), width_bucket(centre + room / 2 + 4, layer.xs) + 1) s(a, b),
				unnest(layer.highs[a:b], layer.lows[a:b]) edges(high, low)
			GROUP BY centre HAVING min(low) - max(high) >= 14
			ORDER BY least(min(low) - max(high), 40) DESC, abs(centre - (c.west + c.east) / 2), centre LIMIT 1);

		-- The last year's values stand at the right, pushed up where they would overlap.
		IF layer.last >= 0.005 * c.y_last AND least(layer.middle, labelled - 14) >= greatest(c.north - 24, layer.middle - 24) THEN
			labelled := least(layer.middle, labelled - 14);
			labels[cardinality(labels) + 1] := format('<rect x="%s" y="%s" width="9" height="9" fill="%s" stroke="#777" stroke-width="0.5"/>',
					c.east + 6, round(labelled - 4.5, 1), shades[layer.n])
				|| @extschema@.hazard_plot_text(c.east + 19, labelled + 4.5, CASE WHEN shares
					THEN @extschema@.hazard_plot_percent(layer.last) ELSE @extschema@.hazard_plot_amount(layer.last) END, 58::numeric, 'class="last"');
		END IF;
	END LOOP;
	RETURN frame || array_to_string(areas || labels, '') || '</svg>';
END $$;
COMMENT ON FUNCTION @extschema@.hazard_plot_forecast_final(@extschema@.hazard_plot_point[])
	IS 'internal: draws a stacked forecast';
