-- The parts of a report on its hindcast.

-- Of several readings, that is the one with the model's family and all the years.
CREATE FUNCTION @extschema@.hazard_report_trial(hindcast @extschema@.hazard_hindcast_row[], family text) RETURNS @extschema@.hazard_hindcast_row
	LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN hindcast[(SELECT h.ordinality::integer FROM unnest(hindcast) WITH ORDINALITY h
	ORDER BY h.family = hazard_report_trial.family DESC, h.reading = 'recent', h.ordinality DESC LIMIT 1)];
COMMENT ON FUNCTION @extschema@.hazard_report_trial(@extschema@.hazard_hindcast_row[], text)
	IS 'internal: the row of a hindcast that a report tells of';

CREATE FUNCTION @extschema@.hazard_report_verdict(trial @extschema@.hazard_hindcast_row, settings jsonb) RETURNS text
	LANGUAGE sql STABLE
RETURN @extschema@.hazard_report_paragraph(settings, CASE WHEN trial.rating IN ('fair', 'poor') THEN 'answer warning' ELSE 'answer' END,
	CASE WHEN trial.rating IS NULL THEN ARRAY[@extschema@.hazard_say(settings, 'unchecked')] WHEN trial.rating = 'untested' THEN ARRAY[@extschema@.hazard_say(settings, 'rated_untested')]
	ELSE ARRAY[@extschema@.hazard_say(settings, 'checked', @extschema@.hazard_plot_number(trial.n_scored::numeric), @extschema@.hazard_plot_percent((trial.rps / nullif(trial.no_change_rps, 0))::numeric),
			@extschema@.hazard_plot_percent((trial.rps / nullif(trial.counting_rps, 0))::numeric)),
		@extschema@.hazard_say(settings, 'held', trim_scale(100 * trial.level::numeric) || '%', @extschema@.hazard_plot_percent(trial.coverage::numeric)),
		@extschema@.hazard_say(settings, 'rated_' || trial.rating)] END);
COMMENT ON FUNCTION @extschema@.hazard_report_verdict(@extschema@.hazard_hindcast_row, jsonb)
	IS 'internal: how well the model forecast the past, in brief';

CREATE FUNCTION @extschema@.hazard_report_hindcast(hindcast @extschema@.hazard_hindcast_row[], family text, settings jsonb) RETURNS text
	LANGUAGE sql STABLE
BEGIN ATOMIC
	SELECT concat(@extschema@.hazard_report_tag('h2', @extschema@.hazard_say(settings, 'hindcast')),
		CASE WHEN h.family <> hazard_report_hindcast.family THEN @extschema@.hazard_report_tag('p', @extschema@.hazard_say(settings, 'other_family', h.family), 'warning') END,
		CASE WHEN @extschema@.hazard_say(settings, 'code') = 'en' THEN @extschema@.hazard_report_tag('p', concat('The reading "' || h.reading || '". ', h.verdict)) END,
		(SELECT @extschema@.hazard_report_table(@extschema@.hazard_say(settings, 'readings'), @extschema@.hazard_report_heads(settings, 'reading rating life_head range over_counting'), 2,
				array_agg(ARRAY[r.reading, r.rating, @extschema@.hazard_plot_number(r.life_years::numeric, 1), @extschema@.hazard_report_between(settings, r.life_lower, r.life_upper, 1),
					@extschema@.hazard_plot_number((r.rps / nullif(r.counting_rps, 0))::numeric, 2)] ORDER BY r.ordinality))
			FROM unnest(hindcast) WITH ORDINALITY r WHERE r.reading IS NOT NULL),
		CASE WHEN h.n_scored > 0 THEN @extschema@.hazard_plot_hindcast(
			ARRAY(SELECT r FROM unnest(hindcast) r WHERE r.reading IS NOT DISTINCT FROM h.reading), @extschema@.hazard_report_style(settings)) END)
	FROM @extschema@.hazard_report_trial(hindcast, family) h WHERE h.rating IS NOT NULL;
END;
COMMENT ON FUNCTION @extschema@.hazard_report_hindcast(@extschema@.hazard_hindcast_row[], text, jsonb)
	IS 'internal: a report''s section on a hindcast';
