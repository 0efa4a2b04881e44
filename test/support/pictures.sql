-- Reads a picture back as a person would: by its tick labels.
\ir checks.sql

-- The path's element names need the prefix s: for SVG, or h: for HTML.
CREATE FUNCTION found_in(markup text, path text) RETURNS text[] LANGUAGE sql
RETURN ARRAY(SELECT (xpath('string(.)', xmlelement(name a, node)))[1]::text
	FROM unnest(xpath(path, xmlparse(DOCUMENT markup),
		'{{s, http://www.w3.org/2000/svg}, {h, http://www.w3.org/1999/xhtml}}')) node);

CREATE FUNCTION ticks_of(svg text, axis text) RETURNS text[] LANGUAGE sql
RETURN found_in(svg, format('//s:g[@class="%s"]/s:text/text()', axis));

-- The pixels that the paths move or draw to, in order.
CREATE FUNCTION corners_of(svg text, path text) RETURNS TABLE (n bigint, x float8, y float8) LANGUAGE sql
BEGIN ATOMIC
	SELECT n, m[1]::float8, m[2]::float8
	FROM regexp_matches(array_to_string(found_in(svg, '(' || path || ')/@d'), ''), '[ML]([-0-9.]+) ([-0-9.]+)', 'g')
		WITH ORDINALITY r(m, n);
END;

-- What those corners stand for along one axis.
CREATE FUNCTION values_of(svg text, path text, axis text, logarithmic boolean DEFAULT false) RETURNS float8[]
LANGUAGE sql
BEGIN ATOMIC
	WITH line AS MATERIALIZED (
		SELECT regr_slope(value, pixel) AS slope, regr_intercept(value, pixel) AS intercept
		FROM corners_of(svg, format('//s:g[@class="%s"]/s:path[1]', axis))
			JOIN unnest(ticks_of(svg, axis)) WITH ORDINALITY t(label, n) USING (n),
			LATERAL (SELECT replace(replace(replace(label, ',', ''), '%', 'e-2'), 'M', 'e6')::float8) l(number),
			LATERAL (SELECT CASE axis WHEN 'x' THEN x ELSE y END, CASE WHEN logarithmic THEN ln(number) ELSE number END) p(pixel, value)
	)
	SELECT array_agg(CASE WHEN logarithmic THEN exp(value) ELSE value END ORDER BY n)
	FROM line, corners_of(svg, path), LATERAL (SELECT intercept + slope * CASE axis WHEN 'x' THEN x ELSE y END) v(value);
END;

-- The tolerance is absolute.
CREATE FUNCTION are_within(have float8[], want float8[], tolerance float8, description text) RETURNS text LANGUAGE sql
RETURN CASE WHEN cardinality(have) = cardinality(want)
		AND (SELECT every((abs(h - w) <= tolerance) IS TRUE) FROM unnest(have, want) u(h, w))
	THEN pass(description) ELSE fail(description) || E'\n' || diag(format(E'have: %s\nwant: %s', have, want)) END;

-- Well-formed ASCII that runs nothing, fetches nothing, names nothing, and has only numbers in its paths.
CREATE FUNCTION is_sound(markup text) RETURNS boolean LANGUAGE sql
RETURN xml_is_well_formed_document(markup) AND markup ~ '^[\n -~]*$'
	AND found_in(markup, '//*[local-name() = "script" or local-name() = "b"] | //@*[name() = "id" or name() = "href"
		or name() = "src" or starts-with(name(), "on")] | //s:style') = '{}'
	AND array_to_string(found_in(markup, '//@d | //@x | //@y'), ' ') ~ '^[-0-9. MLHVZmlhvza]*$';
