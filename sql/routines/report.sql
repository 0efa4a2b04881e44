-- One page of HTML on a model and its budget.

CREATE FUNCTION @extschema@.hazard_report(model @extschema@.hazard_model, inventory jsonb DEFAULT NULL, plan jsonb DEFAULT NULL,
		budgets anycompatible DEFAULT NULL::float8, horizon integer DEFAULT NULL, options jsonb DEFAULT NULL) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off SET extra_float_digits = 1 AS $$
DECLARE
	settings jsonb := '{"level": 0.95}'::jsonb || coalesce((SELECT jsonb_object_agg(key, value) FROM jsonb_each(nullif(@extschema@.hazard_plot_check_options(options,
		'{title, level, scenarios, target, aim, weights, currency, unit, first_year, names, classes, spent, programme, hindcast, audit, rows, notes,
			language, phrases}'::text[]), 'null')) WHERE value <> 'null'), '{}');
	level float8 := (settings -> 'level')::float8;
	fit @extschema@.hazard_summary_row := @extschema@.hazard_summary(model);
	hindcast @extschema@.hazard_hindcast_row[] := ARRAY(SELECT h FROM jsonb_populate_recordset(NULL::@extschema@.hazard_hindcast_row, settings -> 'hindcast') h);
	-- An array, a number, or a literal of either.
	amounts float8[] := CASE WHEN budgets::text ~ '^[[:space:]]*[{[]' THEN budgets::text::float8[]
		WHEN budgets IS NOT NULL THEN ARRAY[budgets::text::float8] END;
	courses @extschema@.hazard_report_course[];
	years @extschema@.hazard_budget_row[];
	stray text;
	answer text;
	body text;
	warnings text;
BEGIN
	IF model IS NULL THEN
		RETURN NULL;
	ELSIF (plan IS NULL AND num_nonnulls(amounts, settings ->> 'target') > 0) OR (inventory IS NULL AND num_nonnulls(plan, horizon) > 0) THEN
		RAISE null_value_not_allowed USING MESSAGE = 'a report of a budget needs an inventory and a plan',
			HINT = 'Pass both, or leave out the budgets, horizon and target too.';
	END IF;
	SELECT min(label) INTO stray
	FROM (SELECT jsonb_object_keys(settings -> 'names') UNION SELECT jsonb_array_elements_text(value) FROM jsonb_each(settings -> 'classes')) l(label)
	WHERE label NOT IN (SELECT jsonb_path_query(model::jsonb, '$.states[*][0]') #>> '{}');
	IF stray IS NOT NULL THEN
		RAISE invalid_parameter_value USING MESSAGE = 'invalid options', DETAIL = format('"%s", in names or classes, is not a state.', left(stray, 60)),
			HINT = 'Spell the states as hazard_life() does.';
	END IF;

	IF inventory IS NULL THEN
		SELECT @extschema@.hazard_report_tag('p', @extschema@.hazard_say(settings, 'life', @extschema@.hazard_report_named(settings, l.state), @extschema@.hazard_plot_number(@extschema@.hazard_plot_finite(l.reached_years::numeric), 1)), 'answer')
		INTO answer FROM @extschema@.hazard_typed_life(CASE WHEN fit.status <> 'defined' OR model::jsonb -> 'covariates' = '[]' THEN model END, NULL::jsonb, NULL::float8) l
		ORDER BY l.rank DESC LIMIT 1;
	ELSE
		horizon := coalesce(horizon, CASE WHEN cardinality(amounts) > 1 THEN cardinality(amounts) ELSE 20 END);
		courses := @extschema@.hazard_report_courses(inventory, plan, amounts, horizon, settings);
		years := (courses[1]).years;
		answer := CASE WHEN years IS NULL THEN @extschema@.hazard_report_tag('p', @extschema@.hazard_say(settings, 'no_forecast'), 'warning')
			ELSE @extschema@.hazard_report_outlook(courses, inventory, settings) END;
		IF (inventory -> 'model')::@extschema@.hazard_model::jsonb <> model::jsonb THEN
			answer := @extschema@.hazard_report_tag('p', @extschema@.hazard_say(settings, 'other_model'), 'warning') || answer;
		END IF;
	END IF;
	IF (courses[1]).strategy = 'optimised' THEN
		answer := answer || @extschema@.hazard_report_need(inventory, plan, years, settings);
		body := concat(@extschema@.hazard_report_figures(years, settings), @extschema@.hazard_report_tag('h2', @extschema@.hazard_say(settings, 'strategies')), @extschema@.hazard_report_strategies(courses, settings),
			@extschema@.hazard_report_condition(courses, settings), @extschema@.hazard_report_spending(inventory, plan, amounts, years, settings));
	ELSIF years IS NOT NULL THEN
		body := @extschema@.hazard_report_tag('h2', @extschema@.hazard_say(settings, 'condition')) || @extschema@.hazard_report_condition(courses, settings);
	END IF;
	warnings := @extschema@.hazard_report_warnings(fit, courses, (inventory -> 'left_out')::float8, settings);

	RETURN regexp_replace(@extschema@.hazard_report_page(coalesce(settings ->> 'title',
			@extschema@.hazard_say(settings, CASE WHEN plan IS NOT NULL THEN 'title_budget' WHEN inventory IS NOT NULL THEN 'title_condition' ELSE 'title' END)),
		concat(@extschema@.hazard_report_tag('p', @extschema@.hazard_say(settings, CASE WHEN fit.status = 'not_converged' THEN fit.status
				WHEN fit.status NOT IN ('converged', 'defined') THEN 'undetermined' END, coalesce(fit.message, fit.status)), 'warning'),
			answer, @extschema@.hazard_report_verdict(@extschema@.hazard_report_trial(hindcast, fit.family), settings),
			CASE WHEN warnings LIKE '%class="warning"%' THEN @extschema@.hazard_report_tag('p', @extschema@.hazard_say(settings, 'see_warnings'), 'answer') END, body,
			@extschema@.hazard_report_programme(ARRAY(SELECT p FROM jsonb_populate_recordset(NULL::@extschema@.hazard_programme_row, settings -> 'programme') p), settings),
			@extschema@.hazard_report_hindcast(hindcast, fit.family, settings), @extschema@.hazard_report_tag('h2', @extschema@.hazard_say(settings, 'assumptions')), warnings,
			CASE WHEN plan IS NOT NULL THEN @extschema@.hazard_report_plan(plan, horizon, settings) END,
			@extschema@.hazard_report_scale((years[1]).condition, plan, settings), @extschema@.hazard_report_rows(fit, settings),
			@extschema@.hazard_report_tag('h2', @extschema@.hazard_say(settings, 'deterioration')), @extschema@.hazard_report_deterioration(model, settings),
			CASE WHEN fit.family = 'mixed' THEN @extschema@.hazard_report_factors(model, settings, level) END, @extschema@.hazard_report_parameters(model, settings, level))),
		'lang="en"', 'lang="' || regexp_replace(@extschema@.hazard_say(settings, 'code'), '[^-A-Za-z]', '', 'g') || '"');
END $$;
COMMENT ON FUNCTION @extschema@.hazard_report(@extschema@.hazard_model, jsonb, jsonb, anycompatible, integer, jsonb)
	IS 'a self-contained HTML page on a model and its budget';
