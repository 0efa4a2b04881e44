-- The sections of a report that need only the model.

CREATE FUNCTION @extschema@.hazard_report_life(model @extschema@.hazard_model, scenarios jsonb, level float8) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	page text;
	longest float8;
	horizon integer;
BEGIN
	IF (SELECT count(*) FROM jsonb_object_keys(scenarios)) * jsonb_array_length(model::jsonb -> 'states') > 20000 THEN
		PERFORM @extschema@.hazard_plot_refuse('a picture can take at most 20000 rows', 'Give fewer scenarios.');
	END IF;
	WITH lives AS MATERIALIZED (
		SELECT s.key AS name, l.*
		FROM jsonb_each(scenarios) s, @extschema@.hazard_typed_life(model, nullif(s.value, 'null'), level) l
	)
	SELECT max(reached_years) FILTER (WHERE reached_years < 'Infinity'), concat(
		@extschema@.hazard_plot_life(name, state, rank, reached_years, reached_lower, reached_upper ORDER BY name COLLATE "C"),
		@extschema@.hazard_report_table('Mean years without repairs',
			ARRAY['Scenario', 'State', 'From new to it', 'Spent in it', 'Life left', 'Range of life left'], 2,
			array_agg(ARRAY[nullif(name, ''), state,
				replace(@extschema@.hazard_plot_number(reached_years::numeric, 1), 'infinity', 'never'),
				replace(@extschema@.hazard_plot_number(stay_years::numeric, 1), 'infinity', 'no end'),
				replace(@extschema@.hazard_plot_number(remaining_years::numeric, 1), 'infinity', 'no end'),
				@extschema@.hazard_report_range(remaining_lower, remaining_upper, 1)] ORDER BY name COLLATE "C", rank)))
	INTO longest, page FROM lives;
	horizon := least(200, 10 * ceil(coalesce(nullif(longest, 0), 30) / 8));

	page := concat(page, (
		SELECT string_agg(picture, '' ORDER BY key COLLATE "C")
		FROM jsonb_each(scenarios) s, LATERAL (
			SELECT @extschema@.hazard_plot_forecast(f.year::float8, f.state, f.rank, f.probability, jsonb_build_object(
				'title', concat_ws(': ', 'A new asset without repairs', nullif(s.key, '')), 'height', 380,
				'x_label', 'Years from new', 'y_label', 'Chance of each state, worst at the bottom'))
			FROM (SELECT array_agg((l.rank = 1)::integer ORDER BY l.rank) FROM @extschema@.hazard_typed_life(model, nullif(s.value, 'null'), NULL::float8) l) n(new),
				@extschema@.hazard_typed_forecast(model, n.new, horizon, nullif(s.value, 'null')) f) p(picture)));
	IF (@extschema@.hazard_summary(model)).family = 'shares' THEN
		page := (SELECT @extschema@.hazard_plot_health(NULL, year::float8, median, lower, upper, jsonb_build_object(
				'title', 'Health of the group by age', 'x_label', 'Years from new',
				'note', 'The line is the median. Shading shows where an inspection would find an asset.'))
			FROM @extschema@.hazard_typed_band(model, least(horizon, 100), NULL::float8[], NULL::float8[], NULL::float8[], level))
			|| @extschema@.hazard_report_tag('p', 'What follows is for one patch of the group''s median asset.') || page;
	END IF;
	RETURN page;
END $$;
COMMENT ON FUNCTION @extschema@.hazard_report_life(@extschema@.hazard_model, jsonb, float8)
	IS 'internal: a report''s curves, lives and forecasts';

CREATE FUNCTION @extschema@.hazard_report_groups(model @extschema@.hazard_model, level float8) RETURNS text
	LANGUAGE sql
RETURN concat(@extschema@.hazard_report_tag('h2', 'Groups'),
	(SELECT string_agg(picture, '' ORDER BY rank)
		FROM (SELECT rank, @extschema@.hazard_plot_factors(group_id, factor, lower, upper, jsonb_build_object('title',
				concat('Groups that ', coalesce('leave state ' || state, 'deteriorate'), ' fastest',
					CASE WHEN NOT treated THEN ', before treatment' END),
				'note', CASE WHEN total > 20000 THEN format('These are the fastest 20,000 of %s.', @extschema@.hazard_plot_number(total::numeric)) END))
			FROM (SELECT *, row_number() OVER (PARTITION BY rank ORDER BY factor_rank) AS place, count(*) OVER (PARTITION BY rank) AS total
				FROM @extschema@.hazard_effects(model, level) WHERE treated IS NOT TRUE) e
			WHERE place <= 20000 GROUP BY rank) p(rank, picture)),
	CASE WHEN model::jsonb -> 'groups' ? 'treatment' THEN (
		SELECT @extschema@.hazard_report_table('The effect of the treatment',
			ARRAY['State', 'Hazard after over before', 'Range', 'Years gained', 'Range'], 1,
			array_agg(ARRAY[concat(state, ', after ' || nullif(nullif(treatment, 'true'), '1')), @extschema@.hazard_plot_number(hazard_ratio::numeric, 2), @extschema@.hazard_report_range(ratio_lower, ratio_upper, 2),
				@extschema@.hazard_plot_number(years_gained::numeric, 1), @extschema@.hazard_report_range(gained_lower, gained_upper, 1)] ORDER BY treatment COLLATE "C", rank))
		FROM @extschema@.hazard_treatment_effect(model, level)) END);
COMMENT ON FUNCTION @extschema@.hazard_report_groups(@extschema@.hazard_model, float8)
	IS 'internal: a report''s section on the groups of a mixed model';

CREATE FUNCTION @extschema@.hazard_report_fit(model @extschema@.hazard_model, level float8) RETURNS text
	LANGUAGE sql
BEGIN ATOMIC
	SELECT concat(@extschema@.hazard_report_tag('h2', 'The model'),
		@extschema@.hazard_report_tag('p', CASE s.status WHEN 'defined' THEN format('It is of the family "%s", and was defined from given numbers.', s.family)
			ELSE format('It is of the family "%s", and was fitted to %s of %s rows. Its status is "%s".', s.family,
				@extschema@.hazard_plot_number(s.n_used::numeric), @extschema@.hazard_plot_number(s.n_rows::numeric), s.status) END),
		CASE s.family WHEN 'counting' THEN (
			SELECT @extschema@.hazard_report_table('Moves counted', ARRAY['From', 'To', 'Count', 'Share'], 2,
				array_agg(ARRAY[from_state, to_state, @extschema@.hazard_plot_number(count::numeric), @extschema@.hazard_plot_percent(share::numeric, 1)]
					ORDER BY from_rank, to_rank))
			FROM @extschema@.hazard_counts(model) WHERE count > 0)
		WHEN 'shares' THEN (
			SELECT @extschema@.hazard_report_table('The part that moves on in a year', ARRAY['From', 'To', 'Median asset', 'Range over assets'], 2,
				array_agg(ARRAY[from_state, to_state, @extschema@.hazard_plot_number(probability::numeric, 4),
					@extschema@.hazard_report_range(lower, upper, 4)] ORDER BY from_rank))
			FROM @extschema@.hazard_share_spread(model, level))
		ELSE (
			SELECT @extschema@.hazard_report_table('Coefficients', ARRAY['From', 'To', 'Term', 'Estimate', 'Range', 'Remark'], 3,
				array_agg(ARRAY[from_state, to_state, term, @extschema@.hazard_plot_amount(estimate::numeric),
					@extschema@.hazard_plot_amount(lower::numeric) || ' to ' || @extschema@.hazard_plot_amount(upper::numeric),
					CASE WHEN c.status NOT IN ('estimated', 'defined') THEN c.status END] ORDER BY ordinality))
			FROM @extschema@.hazard_coef(model, level) WITH ORDINALITY c) END,
		CASE WHEN s.family = 'hidden' OR 'errors' = ANY (s.parts) THEN (
			SELECT @extschema@.hazard_report_table('Misjudged grades', ARRAY['True state', 'Recorded as', 'Chance', 'Range, in per cent'], 2,
				array_agg(ARRAY[true_state, recorded_state, @extschema@.hazard_plot_percent(probability::numeric, 1),
					@extschema@.hazard_report_range(100 * lower, 100 * upper, 1)] ORDER BY true_rank, recorded_rank))
			FROM @extschema@.hazard_confusion(model, level) WHERE true_rank <> recorded_rank AND probability > 0) END)
	FROM @extschema@.hazard_summary(model) s;
END;
COMMENT ON FUNCTION @extschema@.hazard_report_fit(@extschema@.hazard_model, float8)
	IS 'internal: a report''s section on the fit and its parameters';
