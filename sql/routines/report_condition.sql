-- The courses that a report compares, and what it says of condition under them.

-- Without a plan, one with no actions stands in, and only the condition is of use.
CREATE FUNCTION @extschema@.hazard_report_courses(inventory jsonb, plan jsonb, budgets float8[], horizon integer, settings jsonb) RETURNS @extschema@.hazard_report_course[]
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	has_repairs boolean := 'repairs' = ANY ((@extschema@.hazard_summary((inventory -> 'model')::@extschema@.hazard_model)).parts);
BEGIN
	RETURN ARRAY(
		SELECT ROW(strategy, array_agg(b ORDER BY b.year))::@extschema@.hazard_report_course
		FROM (SELECT * FROM unnest('{optimised, as_usual, fair_worst_first, do_nothing}'::text[]) WITH ORDINALITY s(strategy, place)
				WHERE CASE strategy WHEN 'as_usual' THEN has_repairs WHEN 'do_nothing' THEN true ELSE plan IS NOT NULL END OFFSET 0) s,
			@extschema@.hazard_typed_budget(inventory,
				coalesce(plan, jsonb_build_object('discount_rate', 0.04, 'actions', '[]'::jsonb,
					'penalties', jsonb_build_object(jsonb_path_query_first(inventory, '$.model.states[last][0]') #>> '{}', 1))),
				budgets, horizon, strategy, NULL::jsonb, (settings -> 'level')::float8, settings -> 'target', @extschema@.hazard_report_weights(settings),
				jsonb_build_object('aim', settings -> 'aim')) b
		GROUP BY strategy, place ORDER BY place);
END $$;
COMMENT ON FUNCTION @extschema@.hazard_report_courses(jsonb, jsonb, float8[], integer, jsonb)
	IS 'internal: a budget under each strategy that applies, the chief one first';

CREATE FUNCTION @extschema@.hazard_report_outlook(courses @extschema@.hazard_report_course[], inventory jsonb, settings jsonb) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	now @extschema@.hazard_budget_row := (courses[1]).years[1];
	worst @extschema@.hazard_condition_row := @extschema@.hazard_report_worst(settings, now.condition);
	has_plan boolean := (courses[1]).strategy = 'optimised';
	sentences text[] := ARRAY[@extschema@.hazard_say(settings, 'now', @extschema@.hazard_plot_number((inventory -> 'n_assets')::numeric), @extschema@.hazard_plot_percent(worst.share::numeric, 1), worst.state,
		@extschema@.hazard_plot_number(now.health_index::numeric, 2))];
	recorded numeric := (SELECT coalesce(sum(quantity::numeric) FILTER (WHERE rank >= worst.rank), 0) / nullif(sum(quantity::numeric), 0)
		FROM jsonb_array_elements(inventory -> 'cohorts') cohort, jsonb_array_elements(cohort -> 'seen') WITH ORDINALITY s(quantity, rank));
	course record;
BEGIN
	IF abs(recorded - worst.share::numeric) >= 0.001 THEN
		sentences := sentences || @extschema@.hazard_say(settings, 'last_found', @extschema@.hazard_plot_percent(recorded, 1));
	END IF;
	FOR course IN
		SELECT c.strategy, @extschema@.hazard_report_year(settings, b.year) AS year, @extschema@.hazard_plot_number(b.health_index::numeric, 2) AS health,
			@extschema@.hazard_report_share(settings, w.share, w.lower, w.upper) AS share,
			(SELECT @extschema@.hazard_report_money(settings, avg(y.spending)) FROM unnest(c.years[2:]) y) AS spending
		FROM unnest(courses) c, unnest(c.years[cardinality(c.years):]) b, @extschema@.hazard_report_worst(settings, b.condition) w
		WHERE c.strategy IN ('as_usual', 'optimised')
			OR (c.strategy = 'do_nothing' AND NOT (has_plan AND (courses[2]).strategy = 'as_usual'))
		ORDER BY c.strategy
	LOOP
		sentences := sentences || CASE course.strategy
			WHEN 'optimised' THEN ARRAY[@extschema@.hazard_say(settings, 'if_budget', course.spending, course.year, course.share, course.health)]
			WHEN 'do_nothing' THEN ARRAY[@extschema@.hazard_say(settings, 'if_nothing', course.year, course.share)]
			ELSE ARRAY[@extschema@.hazard_say(settings, 'if_usual', course.year, course.share), CASE WHEN has_plan THEN @extschema@.hazard_say(settings, 'usual_cost', course.spending) END,
				(SELECT @extschema@.hazard_say(settings, 'on_record', @extschema@.hazard_report_money(settings, avg(value::float8))) FROM jsonb_each(settings -> 'spent'))] END;
	END LOOP;
	RETURN @extschema@.hazard_report_paragraph(settings, 'answer', sentences);
END $$;
COMMENT ON FUNCTION @extschema@.hazard_report_outlook(@extschema@.hazard_report_course[], jsonb, jsonb)
	IS 'internal: where condition stands, and where it goes';

CREATE FUNCTION @extschema@.hazard_report_condition(courses @extschema@.hazard_report_course[], settings jsonb) RETURNS text
	LANGUAGE sql
BEGIN ATOMIC
	WITH axis AS (
		SELECT @extschema@.hazard_report_offset(settings) AS shift, @extschema@.hazard_report_style(settings) || jsonb_build_object('height', 380,
			'x_label', CASE WHEN settings ? 'first_year' THEN '' ELSE @extschema@.hazard_say(settings, 'years_from_now') END) AS style
	)
	SELECT concat((SELECT @extschema@.hazard_plot_forecast((b.year + shift)::float8, c.state, c.rank, c.share,
				style || jsonb_build_object('title', @extschema@.hazard_say(settings, 'under_' || (courses[1]).strategy)))
			FROM unnest((courses[1]).years) b, unnest(@extschema@.hazard_report_classes(settings, b.condition)) c),
		(SELECT @extschema@.hazard_plot_health(@extschema@.hazard_say(settings, c.strategy), (b.year + shift)::float8, b.health_index, b.lower, b.upper,
				style || jsonb_build_object('title', @extschema@.hazard_say(settings, 'index_by_strategy')) ORDER BY c.ordinality)
			FROM unnest(courses) WITH ORDINALITY c, unnest(c.years) b))
	FROM axis;
END;
COMMENT ON FUNCTION @extschema@.hazard_report_condition(@extschema@.hazard_report_course[], jsonb)
	IS 'internal: the pictures of condition over time';
