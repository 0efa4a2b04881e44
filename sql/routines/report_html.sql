-- The pieces of a report's page.  Each takes plain text, and escapes it.

CREATE FUNCTION @extschema@.hazard_report_tag(tag text, content text, class text DEFAULT NULL) RETURNS text
	LANGUAGE sql STABLE
RETURN coalesce('<' || tag || coalesce(' class="' || class || '"', '') || '>' || @extschema@.hazard_plot_escape(content)
	|| '</' || tag || E'>\n', '');
COMMENT ON FUNCTION @extschema@.hazard_report_tag(text, text, text)
	IS 'internal: an element that holds text, or nothing for NULL';

CREATE FUNCTION @extschema@.hazard_report_figure(label text, figure text, detail text) RETURNS text
	LANGUAGE sql STABLE
RETURN CASE WHEN figure IS NULL THEN '' ELSE '<div>' || @extschema@.hazard_report_tag('dt', label)
	|| @extschema@.hazard_report_tag('dd', figure, 'figure') || @extschema@.hazard_report_tag('dd', detail) || '</div>' END;
COMMENT ON FUNCTION @extschema@.hazard_report_figure(text, text, text) IS 'internal: a headline figure';

-- The cells are a matrix.  So many columns at the left are words, and an empty column is dropped.  Where the longest
-- words would not fit side by side, on a phone ("broad") or anywhere ("wide"), each row becomes a card.
CREATE FUNCTION @extschema@.hazard_report_table(caption text, heads text[], n_words integer, cells text[]) RETURNS text
	LANGUAGE sql STABLE
BEGIN ATOMIC
	WITH columns AS MATERIALIZED (
		SELECT j, CASE WHEN j <= n_words THEN ' class="words"' END AS class, @extschema@.hazard_plot_escape(heads[j]) AS head,
			(SELECT 16 + 15 * max(@extschema@.hazard_plot_width(word)) FROM (
				SELECT word FROM (SELECT string_to_table(heads[j], ' ') UNION SELECT string_to_table(cell, CASE WHEN j <= n_words THEN ' ' ELSE '' END)
					FROM unnest(cells[:][j:j]) cell) w(word) ORDER BY octet_length(word) DESC, word COLLATE "C" LIMIT 3) longest) AS pixels
		FROM generate_subscripts(heads, 1) j
		WHERE EXISTS (SELECT FROM unnest(cells[:][j:j]) cell WHERE cell IS NOT NULL)
	)
	SELECT coalesce((SELECT CASE WHEN sum(pixels) > 680 THEN '<table class="wide">' WHEN sum(pixels) > 288 THEN '<table class="broad">' ELSE '<table>' END
			|| @extschema@.hazard_report_tag('caption', caption) || '<thead><tr>'
			|| string_agg(format('<th scope="col"%s>%s</th>', class, head), '' ORDER BY j) FROM columns)
		|| E'</tr></thead>\n<tbody>' || string_agg(line, E'\n' ORDER BY i) || E'</tbody></table>\n', '')
	FROM (SELECT i, '<tr>' || string_agg(format('<td%s data-label="%s">%s</td>', class, head, coalesce(@extschema@.hazard_plot_escape(cell), '&#8211;')),
			'' ORDER BY j) || '</tr>'
		FROM (SELECT (n - 1) / cardinality(heads), (n - 1) % cardinality(heads) + 1, cell
			FROM unnest(cells) WITH ORDINALITY u(cell, n)) c(i, j, cell) JOIN columns USING (j)
		GROUP BY i) lines(i, line);
END;
COMMENT ON FUNCTION @extschema@.hazard_report_table(text, text[], integer, text[])
	IS 'internal: a table, or nothing if it has no rows';

CREATE FUNCTION @extschema@.hazard_report_cards(selector text) RETURNS text
	LANGUAGE sql STABLE PARALLEL SAFE
RETURN replace('&, & tbody, & caption { display: block }
& thead { display: none }
& tr { display: flex; flex-wrap: wrap; gap: 2px 16px; padding: 6px 0; border-bottom: 1px solid #999 }
& td { display: block; max-width: 100%; min-width: 4.5em; padding: 0; border: 0; text-align: left }
& td::before { content: attr(data-label); display: block; font-size: 11px; color: #555; white-space: normal }
', '&', selector);
COMMENT ON FUNCTION @extschema@.hazard_report_cards(text) IS 'internal: the style that shows a table''s rows as cards';

CREATE FUNCTION @extschema@.hazard_report_page(title text, body text) RETURNS text
	LANGUAGE sql STABLE
RETURN concat('<!DOCTYPE html>
<html xmlns="http://www.w3.org/1999/xhtml" lang="en">
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<meta http-equiv="Content-Security-Policy" content="default-src ''none''; style-src ''unsafe-inline''"/>
', @extschema@.hazard_report_tag('title', title), '<style>
body { font: 15px/1.5 Helvetica, Arial, sans-serif; color: #222; background: #fff; max-width: 722px;
  margin: 32px auto; padding: 0 16px; overflow-wrap: break-word }
h1 { font-size: 28px; line-height: 1.2 }
h2 { font-size: 21px; margin: 40px 0 8px; padding-bottom: 4px; border-bottom: 2px solid #222; break-after: avoid }
svg { display: block; max-width: 100%; height: auto; margin: 20px 0; border: 1px solid #ddd; box-sizing: border-box }
dl { display: flex; flex-wrap: wrap; gap: 10px }
dl div { flex: 1 1 140px; min-width: 0; padding: 10px 12px; background: #f2f5f7 }
dt, dd { margin: 0; font-size: 13px; color: #444 }
dd.figure { font-size: 25px; font-weight: bold; color: #222 }
table { border-collapse: collapse; width: 100%; margin: 20px 0; word-break: keep-all; font-size: 14px; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: bold; font-size: 16px; padding-bottom: 4px; break-after: avoid }
th, td { padding: 4px 8px; text-align: right; border-bottom: 1px solid #ddd }
th { border-bottom-color: #777; vertical-align: bottom }
td { white-space: nowrap }
.words { text-align: left; white-space: normal }
.answer { font-size: 17px }
.note { font-size: 13px; color: #555 }
.warning { padding: 10px 14px; border-left: 4px solid #d55e00; background: #fdf1e7 }
svg, table, tr, dl { break-inside: avoid }
thead { break-after: avoid }
', @extschema@.hazard_report_cards('.wide'), '@media screen and (max-width: 720px) {
', @extschema@.hazard_report_cards('.broad'), '}
</style>
</head>
<body>
<main>
', @extschema@.hazard_report_tag('h1', title), body, '</main>
</body>
</html>');
COMMENT ON FUNCTION @extschema@.hazard_report_page(text, text) IS 'internal: a whole page around some markup';
