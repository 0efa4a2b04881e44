-- A report's list of projects.

-- A programme made without first_year counts its years from 1.
CREATE FUNCTION @extschema@.hazard_report_programme(programme @extschema@.hazard_programme_row[], settings jsonb) RETURNS text
	LANGUAGE sql STABLE
BEGIN ATOMIC
	WITH years AS (
		SELECT p.year, bool_or(p.provisional) AS provisional, count(*) AS n, sum(p.cost) AS cost,
			@extschema@.hazard_say(settings, 'projects_in', @extschema@.hazard_say(settings, CASE WHEN p.year > 100 THEN 'year' ELSE 'year_ahead' END, p.year::text)) AS title
		FROM (SELECT p.year + CASE WHEN p.year > 100 THEN 0 ELSE @extschema@.hazard_report_offset(settings) END, p.provisional, p.cost
			FROM unnest(programme) p WHERE p.funded) p(year, provisional, cost)
		GROUP BY p.year ORDER BY p.year LIMIT 3
	)
	SELECT @extschema@.hazard_report_tag('h2', @extschema@.hazard_say(settings, 'projects'))
		|| string_agg(@extschema@.hazard_report_table(CASE WHEN y.provisional THEN @extschema@.hazard_say(settings, 'provisional', title) ELSE title END,
				@extschema@.hazard_report_heads(settings, 'asset state_head action reason') || ARRAY[@extschema@.hazard_report_head(settings, @extschema@.hazard_say(settings, 'quantity'), settings ->> 'unit'),
					@extschema@.hazard_report_head(settings, @extschema@.hazard_say(settings, 'cost'), settings ->> 'currency'), @extschema@.hazard_say(settings, 'chance')], 4,
				ARRAY(SELECT ARRAY[p.asset, @extschema@.hazard_report_name(settings, p.state), p.action, @extschema@.hazard_say(settings, 'why_' || p.reason),
						@extschema@.hazard_report_amount(settings, p.quantity), @extschema@.hazard_report_amount(settings, p.cost), @extschema@.hazard_plot_percent(p.probability::numeric)]
					FROM (SELECT * FROM unnest(programme) p WHERE p.funded AND y.year IN (p.year, p.year + @extschema@.hazard_report_offset(settings))
						ORDER BY p.cost DESC, p.priority LIMIT 15) p))
			|| @extschema@.hazard_report_tag('p', @extschema@.hazard_say(settings, 'projects_note', least(n, 15)::text, @extschema@.hazard_plot_number(n::numeric), @extschema@.hazard_report_money(settings, y.cost)), 'note'),
			'' ORDER BY y.year)
		|| @extschema@.hazard_report_paragraph(settings, NULL::text, ARRAY[CASE WHEN bool_or(y.provisional) THEN @extschema@.hazard_say(settings, 'provisional_note') END,
			(SELECT @extschema@.hazard_say(settings, 'waiting', @extschema@.hazard_plot_number(nullif(count(*), 0)::numeric)) FROM unnest(programme) p
				WHERE NOT p.funded AND p.year = (programme[1]).year)])
	FROM years y;
END;
COMMENT ON FUNCTION @extschema@.hazard_report_programme(@extschema@.hazard_programme_row[], jsonb)
	IS 'internal: the largest projects of the first three years';
