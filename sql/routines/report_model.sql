-- The appendices of a report, which need only the model.

CREATE FUNCTION @extschema@.hazard_report_deterioration(model @extschema@.hazard_model, settings jsonb) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	scenarios jsonb := coalesce(nullif(settings -> 'scenarios', '{}'), '{"": null}');
	level float8 := (settings -> 'level')::float8;
	style jsonb := @extschema@.hazard_report_style(settings);
	page text;
	longest float8;
	horizon integer;
BEGIN
	IF scenarios = '{"": null}' AND (@extschema@.hazard_summary(model)).status = 'defined' AND jsonb_array_length(model::jsonb -> 'covariates') > 0 THEN
		RETURN @extschema@.hazard_report_tag('p', @extschema@.hazard_say(settings, 'no_average'));
	ELSIF (SELECT count(*) FROM jsonb_object_keys(scenarios)) * jsonb_array_length(model::jsonb -> 'states') > 20000 THEN
		PERFORM @extschema@.hazard_plot_refuse('a picture can take at most 20000 rows', 'Give fewer scenarios.');
	END IF;
	WITH lives AS MATERIALIZED (
		SELECT s.key AS name, l.*
		FROM jsonb_each(scenarios) s, @extschema@.hazard_typed_life(model, nullif(s.value, 'null'), level) l
	)
	SELECT max(reached_years) FILTER (WHERE reached_years < 'Infinity'), concat(
		@extschema@.hazard_plot_life(name, @extschema@.hazard_report_name(settings, state), rank, reached_years, reached_lower, reached_upper, style
			ORDER BY name COLLATE "C"),
		@extschema@.hazard_report_table(@extschema@.hazard_say(settings, 'lives'),
			@extschema@.hazard_report_heads(settings, 'scenario state_head reached stay remaining range'), 2,
			array_agg(ARRAY[nullif(name, ''), @extschema@.hazard_report_name(settings, state),
				replace(@extschema@.hazard_plot_number(reached_years::numeric, 1), 'infinity', @extschema@.hazard_say(settings, 'never')),
				replace(@extschema@.hazard_plot_number(stay_years::numeric, 1), 'infinity', @extschema@.hazard_say(settings, 'no_end')),
				replace(@extschema@.hazard_plot_number(remaining_years::numeric, 1), 'infinity', @extschema@.hazard_say(settings, 'no_end')),
				@extschema@.hazard_report_between(settings, remaining_lower, remaining_upper, 1)] ORDER BY name COLLATE "C", rank)))
	INTO longest, page FROM lives;
	horizon := least(200, 10 * ceil(coalesce(nullif(longest, 0), 30) / 8));

	page := concat(page, (
		SELECT string_agg(picture, '' ORDER BY key COLLATE "C")
		FROM jsonb_each(scenarios) s, LATERAL (
			SELECT @extschema@.hazard_plot_forecast(f.year::float8, @extschema@.hazard_report_name(settings, f.state), f.rank, f.probability, style || jsonb_build_object(
				'title', concat_ws(': ', @extschema@.hazard_say(settings, 'new_asset'), nullif(s.key, '')), 'height', 380,
				'x_label', @extschema@.hazard_say(settings, 'years_from_new'), 'y_label', @extschema@.hazard_say(settings, 'chance_by_state')))
			FROM (SELECT array_agg((l.rank = 1)::integer ORDER BY l.rank) FROM @extschema@.hazard_typed_life(model, nullif(s.value, 'null'), NULL::float8) l) n(new),
				@extschema@.hazard_typed_forecast(model, n.new, horizon, nullif(s.value, 'null')) f) p(picture)));
	IF (@extschema@.hazard_summary(model)).family = 'shares' THEN
		page := (SELECT @extschema@.hazard_plot_health(NULL, year::float8, median, lower, upper, style || jsonb_build_object(
				'title', @extschema@.hazard_say(settings, 'group_health'), 'x_label', @extschema@.hazard_say(settings, 'years_from_new'),
				'note', @extschema@.hazard_say(settings, 'group_note')))
			FROM @extschema@.hazard_typed_band(model, least(horizon, 100), NULL::float8[], NULL::float8[], NULL::float8[], level))
			|| @extschema@.hazard_report_tag('p', @extschema@.hazard_say(settings, 'one_patch')) || page;
	END IF;
	RETURN page;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_report_deterioration(@extschema@.hazard_model, jsonb)
	IS 'internal: a report''s curves, lives and forecasts';

CREATE FUNCTION @extschema@.hazard_report_factors(model @extschema@.hazard_model, settings jsonb, level float8) RETURNS text
	LANGUAGE sql
RETURN concat(@extschema@.hazard_report_tag('h2', @extschema@.hazard_say(settings, 'groups')),
	(SELECT string_agg(picture, '' ORDER BY rank)
		FROM (SELECT rank, @extschema@.hazard_plot_factors(group_id, factor, lower, upper, @extschema@.hazard_report_style(settings) || jsonb_build_object(
				'title', CASE WHEN NOT treated THEN @extschema@.hazard_say(settings, 'before_treatment', title) ELSE title END,
				'note', CASE WHEN total > 20000 THEN @extschema@.hazard_say(settings, 'fastest_of', @extschema@.hazard_plot_number(total::numeric)) END))
			FROM (SELECT *, coalesce(@extschema@.hazard_say(settings, 'groups_leave', @extschema@.hazard_report_name(settings, state)), @extschema@.hazard_say(settings, 'factors')) AS title,
					row_number() OVER (PARTITION BY rank ORDER BY factor_rank) AS place, count(*) OVER (PARTITION BY rank) AS total
				FROM @extschema@.hazard_effects(model, level) WHERE treated IS NOT TRUE) e
			WHERE place <= 20000 GROUP BY rank) p(rank, picture)),
	CASE WHEN model::jsonb -> 'groups' ? 'treatment' THEN (
		SELECT @extschema@.hazard_report_table(@extschema@.hazard_say(settings, 'treatment'),
			@extschema@.hazard_report_heads(settings, 'state_head hazard_ratio range years_gained range'), 1,
			array_agg(ARRAY[coalesce(@extschema@.hazard_say(settings, 'after', coalesce(state, ''), nullif(nullif(treatment, 'true'), '1')), state),
				@extschema@.hazard_plot_number(hazard_ratio::numeric, 2), @extschema@.hazard_report_between(settings, ratio_lower, ratio_upper, 2),
				@extschema@.hazard_plot_number(years_gained::numeric, 1), @extschema@.hazard_report_between(settings, gained_lower, gained_upper, 1)] ORDER BY treatment COLLATE "C", rank))
		FROM @extschema@.hazard_treatment_effect(model, level)) END);
COMMENT ON FUNCTION @extschema@.hazard_report_factors(@extschema@.hazard_model, jsonb, float8)
	IS 'internal: a report''s section on the groups of a mixed model';

CREATE FUNCTION @extschema@.hazard_report_parameters(model @extschema@.hazard_model, settings jsonb, level float8) RETURNS text
	LANGUAGE sql
BEGIN ATOMIC
	SELECT concat(@extschema@.hazard_report_tag('h2', @extschema@.hazard_say(settings, 'model')),
		CASE s.family WHEN 'counting' THEN (
			SELECT @extschema@.hazard_report_table(@extschema@.hazard_say(settings, 'moves'), @extschema@.hazard_report_heads(settings, 'move_from move_to count share'), 2,
				array_agg(ARRAY[from_state, to_state, @extschema@.hazard_plot_number(count::numeric), @extschema@.hazard_plot_percent(share::numeric, 1)]
					ORDER BY from_rank, to_rank))
			FROM @extschema@.hazard_counts(model) WHERE count > 0)
		WHEN 'shares' THEN (
			SELECT @extschema@.hazard_report_table(@extschema@.hazard_say(settings, 'moving'), @extschema@.hazard_report_heads(settings, 'move_from move_to median_asset over_assets'), 2,
				array_agg(ARRAY[from_state, to_state, @extschema@.hazard_plot_number(probability::numeric, 4),
					@extschema@.hazard_report_between(settings, lower, upper, 4)] ORDER BY from_rank))
			FROM @extschema@.hazard_share_spread(model, level))
		ELSE (
			SELECT @extschema@.hazard_report_table(@extschema@.hazard_say(settings, 'coefficients'), @extschema@.hazard_report_heads(settings, 'move_from move_to term estimate range remark'), 3,
				array_agg(ARRAY[from_state, to_state, term, @extschema@.hazard_plot_amount(estimate::numeric),
					'[' || @extschema@.hazard_plot_amount(lower::numeric) || ', ' || @extschema@.hazard_plot_amount(upper::numeric) || ']',
					CASE WHEN c.status NOT IN ('estimated', 'defined') THEN c.status END] ORDER BY ordinality))
			FROM @extschema@.hazard_coef(model, level) WITH ORDINALITY c) END,
		CASE WHEN s.family = 'hidden' OR 'errors' = ANY (s.parts) THEN (
			SELECT @extschema@.hazard_report_table(@extschema@.hazard_say(settings, 'misjudged'), @extschema@.hazard_report_heads(settings, 'true_state recorded_as chance range_percent'), 2,
				array_agg(ARRAY[true_state, recorded_state, @extschema@.hazard_plot_percent(probability::numeric, 1),
					@extschema@.hazard_report_between(settings, 100 * lower, 100 * upper, 1)] ORDER BY true_rank, recorded_rank))
			FROM @extschema@.hazard_confusion(model, level) WHERE true_rank <> recorded_rank AND probability > 0) END)
	FROM @extschema@.hazard_summary(model) s;
END;
COMMENT ON FUNCTION @extschema@.hazard_report_parameters(@extschema@.hazard_model, jsonb, float8)
	IS 'internal: a report''s table of parameters';
