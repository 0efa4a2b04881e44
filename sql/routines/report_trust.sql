-- The parts of a report that say how far to trust it.

-- Of several readings, it tells of the one that has the model's family and all the years.
CREATE FUNCTION @extschema@.hazard_report_hindcast(hindcast @extschema@.hazard_hindcast_row[], family text) RETURNS text
	LANGUAGE sql STABLE
BEGIN ATOMIC
	SELECT concat(@extschema@.hazard_report_tag('h2', 'How well it forecast the past'),
		CASE WHEN h.family <> hazard_report_hindcast.family
			THEN @extschema@.hazard_report_tag('p', format('This hindcast is of the family "%s", which is not that of the model.', h.family), 'warning') END,
		@extschema@.hazard_report_tag('p', concat('The reading "' || h.reading || '". ', h.verdict), CASE WHEN h.rating <> 'good' THEN 'warning' END),
		(SELECT @extschema@.hazard_report_table('The life under each reading of the records', ARRAY['Reading', 'Rating', 'Life', 'Range', 'Error over counting''s'], 2,
				array_agg(ARRAY[r.reading, r.rating, @extschema@.hazard_plot_number(r.life_years::numeric, 1),
					@extschema@.hazard_report_range(r.life_lower, r.life_upper, 1),
					@extschema@.hazard_plot_number((r.rps / nullif(r.counting_rps, 0))::numeric, 2)] ORDER BY r.ordinality))
			FROM unnest(hindcast) WITH ORDINALITY r WHERE r.reading IS NOT NULL),
		CASE WHEN h.n_scored > 0 THEN @extschema@.hazard_plot_hindcast(
			ARRAY(SELECT r FROM unnest(hindcast) r WHERE r.reading IS NOT DISTINCT FROM h.reading), NULL::jsonb) END)
	FROM unnest(hindcast) WITH ORDINALITY h
	ORDER BY h.family = hazard_report_hindcast.family DESC, h.reading = 'recent', h.ordinality DESC LIMIT 1;
END;
COMMENT ON FUNCTION @extschema@.hazard_report_hindcast(@extschema@.hazard_hindcast_row[], text)
	IS 'internal: a report''s section on a hindcast';

CREATE FUNCTION @extschema@.hazard_report_ranges(family text, level float8, has_budget boolean) RETURNS text
	LANGUAGE sql STABLE
RETURN @extschema@.hazard_report_tag('p', concat(format('Ranges and shading are %s%% intervals. ', trim_scale(100 * level::numeric)),
	CASE WHEN family = 'combined' THEN 'Those of lives and conditions are where the outcome should fall. They take in the error of the fit, '
			'how much years differ, and for a network the chance of which assets worsen.'
		ELSE 'Unless marked, they cover the error of the fit alone. They leave out how much years differ, and the differences between '
			'assets, so real outcomes often fall outside them.' END,
	CASE WHEN has_budget THEN ' Costs are taken as certain.' END), 'note');
COMMENT ON FUNCTION @extschema@.hazard_report_ranges(text, float8, boolean)
	IS 'internal: a report''s note on what its ranges cover';
