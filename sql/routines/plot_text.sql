-- Labels and numbers for pictures and reports.  All markup is ASCII, with references for other
-- characters, so it means the same in every encoding.

-- What XML forbids, what would reverse the text around it, and what has no Unicode become U+FFFD.
CREATE FUNCTION @extschema@.hazard_plot_letters(label text) RETURNS integer[]
	LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	bytes bytea := ''::bytea;
	letter text;
BEGIN
	label := left(label, 4000);
	IF getdatabaseencoding() IN ('UTF8', 'SQL_ASCII') OR label COLLATE "C" ~ '^[ -~]*$' THEN
		bytes := convert_to(label, 'SQL_ASCII');
	ELSE
		FOREACH letter IN ARRAY string_to_array(label, NULL) LOOP
			BEGIN
				bytes := bytes || convert_to(letter, 'UTF8');
			EXCEPTION WHEN untranslatable_character OR undefined_function THEN
				bytes := bytes || decode(CASE WHEN letter COLLATE "C" ~ '[ -~]' THEN to_hex(ascii(letter))
					ELSE 'ff' END, 'hex');
			END;
		END LOOP;
	END IF;
	RETURN ARRAY(
		SELECT CASE WHEN code IN (9, 10, 13) THEN 32
			WHEN code < 32 OR code BETWEEN 127 AND 159 OR code BETWEEN 8234 AND 8238 OR code BETWEEN 8294 AND 8297
				OR code BETWEEN 55296 AND 57343 OR code IN (65534, 65535) OR code > 1114111 THEN 65533
			ELSE code END
		FROM regexp_matches(encode(bytes, 'hex'),
				'[cd].[89ab].|e.(?:[89ab].){2}|f[0-4](?:[89ab].){3}|..', 'g') WITH ORDINALITY m(hex, place),
			decode(hex[1], 'hex') b,
			LATERAL (SELECT CASE WHEN length(b) > 1
				THEN (SELECT sum((get_byte(b, i) & CASE i WHEN 0 THEN 127 >> length(b) ELSE 63 END)
						<< (6 * (length(b) - 1 - i)))::integer FROM generate_series(0, length(b) - 1) i)
				WHEN get_byte(b, 0) < 128 THEN get_byte(b, 0) ELSE 65533 END OFFSET 0) c(code)
		ORDER BY place);
END $$;
COMMENT ON FUNCTION @extschema@.hazard_plot_letters(text) IS 'internal: the printable code points of a label';

CREATE FUNCTION @extschema@.hazard_plot_letter_width(code integer) RETURNS numeric
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN code >= 126976 THEN 1.3 WHEN code >= 4352 OR code IN (37, 64, 77, 87) THEN 1.02
	WHEN code IN (109, 119) THEN 0.85 WHEN code IN (32, 44, 46, 73, 102, 105, 106, 108, 114, 116) THEN 0.32
	WHEN code BETWEEN 65 AND 90 OR code = 38 OR code > 127 THEN 0.73 ELSE 0.57 END;
COMMENT ON FUNCTION @extschema@.hazard_plot_letter_width(integer) IS 'internal: about how many ems a character takes';

CREATE FUNCTION @extschema@.hazard_plot_width(label text) RETURNS numeric
	LANGUAGE sql STABLE
RETURN (SELECT coalesce(sum(@extschema@.hazard_plot_letter_width(code)), 0) FROM unnest(@extschema@.hazard_plot_letters(label)) code);
COMMENT ON FUNCTION @extschema@.hazard_plot_width(text) IS 'internal: about how many ems a label takes';

-- A label that is too wide loses its middle, since names often differ only at the end.
CREATE FUNCTION @extschema@.hazard_plot_escape(label text, ems numeric DEFAULT 'Infinity') RETURNS text
	LANGUAGE sql STABLE STRICT
BEGIN ATOMIC
	SELECT coalesce(string_agg(CASE
		WHEN total <= ems OR upto <= 0.65 * (ems - 1) OR total - upto + width <= 0.35 * (ems - 1)
			THEN CASE WHEN code > 126 OR code IN (34, 38, 39, 60, 62) THEN '&#' || code || ';' ELSE chr(code) END
		WHEN upto - width <= 0.65 * (ems - 1) THEN '&#8230;' END, '' ORDER BY place), '')
	FROM (SELECT code, place, width, sum(width) OVER (ORDER BY place) AS upto, sum(width) OVER () AS total
		FROM unnest(@extschema@.hazard_plot_letters(label)) WITH ORDINALITY l(code, place),
			LATERAL (SELECT @extschema@.hazard_plot_letter_width(code)) w(width)) letters;
END;
COMMENT ON FUNCTION @extschema@.hazard_plot_escape(text, numeric)
	IS 'internal: a label as the text of XML or HTML, cut to a width';

CREATE FUNCTION @extschema@.hazard_plot_text(x numeric, y numeric, label text, room numeric, attributes text DEFAULT '',
		size numeric DEFAULT 13) RETURNS text
	LANGUAGE sql STABLE
RETURN CASE WHEN label <> '' THEN format(E'<text x="%s" y="%s"%s%s>%s%s</text>\n', round(x, 1), round(y, 1),
	' font-size="' || nullif(size, 13) || '"', ' ' || nullif(attributes, ''), @extschema@.hazard_plot_escape(label, room / size),
	CASE WHEN @extschema@.hazard_plot_width(label) > room / size THEN '<title>' || @extschema@.hazard_plot_escape(label) || '</title>' END)
	ELSE '' END;
COMMENT ON FUNCTION @extschema@.hazard_plot_text(numeric, numeric, text, numeric, text, numeric)
	IS 'internal: a line of text that fits its room, with a tooltip if it was cut';

-- The patterns of to_char used here are those that ignore lc_numeric.
CREATE FUNCTION @extschema@.hazard_plot_number(value numeric, digits integer DEFAULT 0) RETURNS text
	LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN CASE WHEN value = 'NaN' THEN NULL WHEN abs(value) = 'Infinity' THEN lower(value::text)
	WHEN abs(value) >= 1e15 OR (digits > 8 AND value <> 0)
		THEN regexp_replace(ltrim(to_char(value, '9.9999EEEE')), '[.]?0*e[+]?', 'e')
	WHEN digits > 8 THEN '0'
	ELSE to_char(round(value, digits), 'FM999,999,999,999,999,990' || rtrim('.' || repeat('0', digits), '.')) END;
COMMENT ON FUNCTION @extschema@.hazard_plot_number(numeric, integer)
	IS 'internal: a number with commas, and so many decimals';

CREATE FUNCTION @extschema@.hazard_plot_amount(value numeric) RETURNS text
	LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN (SELECT @extschema@.hazard_plot_number(value / unit, CASE WHEN value = 0 OR NOT abs(value) < 1e15 THEN 0
		ELSE greatest(0, 2 - floor(log(abs(value) / unit))::integer) END) || suffix
	FROM (VALUES (1e12, 'T'), (1e9, 'B'), (1e6, 'M'), (1, '')) u(unit, suffix)
	WHERE unit = 1 OR (abs(value) >= unit AND abs(value) < 1e15) ORDER BY unit DESC LIMIT 1);
COMMENT ON FUNCTION @extschema@.hazard_plot_amount(numeric)
	IS 'internal: a number to three figures or more, as in 12.5M';

CREATE FUNCTION @extschema@.hazard_plot_percent(share numeric, digits integer DEFAULT 0) RETURNS text
	LANGUAGE sql STABLE STRICT PARALLEL SAFE
RETURN @extschema@.hazard_plot_number(100 * share, digits) || '%';
COMMENT ON FUNCTION @extschema@.hazard_plot_percent(numeric, integer) IS 'internal: a share in per cent';

CREATE FUNCTION @extschema@.hazard_plot_finite(value numeric) RETURNS numeric
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN abs(value) < 'Infinity' THEN value END;
COMMENT ON FUNCTION @extschema@.hazard_plot_finite(numeric) IS 'internal: a number, or NULL if it is not finite';
