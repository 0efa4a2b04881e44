-- A report's section on what it rests on.

CREATE FUNCTION @extschema@.hazard_report_plan(plan jsonb, horizon integer, settings jsonb) RETURNS text
	LANGUAGE sql STABLE
RETURN @extschema@.hazard_report_paragraph(settings, NULL::text, ARRAY[@extschema@.hazard_say(settings, 'aim_' || coalesce(settings ->> 'aim', 'cost'), horizon::text),
		@extschema@.hazard_say(settings, 'rates', trim_scale(100 * (plan ->> 'discount_rate')::numeric) || '%',
			trim_scale(100 * coalesce((plan ->> 'inflation')::numeric, 0)) || '%'),
		CASE WHEN NOT coalesce(plan @? '$.penalties.* ? (@ > 0)', false) THEN @extschema@.hazard_say(settings, 'no_penalties') END])
	|| (SELECT @extschema@.hazard_report_table(@extschema@.hazard_report_head(settings, @extschema@.hazard_say(settings, 'actions'), concat_ws(' / ', settings ->> 'currency', settings ->> 'unit')),
			@extschema@.hazard_report_heads(settings, 'action from to cost required'), 3,
			array_agg(ARRAY[action ->> 'name',
				(SELECT string_agg(@extschema@.hazard_report_name(settings, state #>> '{}'), ', ') FROM jsonb_path_query(action, '$.from[*]') state),
				CASE WHEN jsonb_typeof(action -> 'to') = 'object' THEN (SELECT string_agg(@extschema@.hazard_report_head(settings, @extschema@.hazard_report_name(settings, key),
					@extschema@.hazard_plot_percent(value::numeric)), ', ') FROM jsonb_each(action -> 'to')) ELSE @extschema@.hazard_report_name(settings, action ->> 'to') END,
				@extschema@.hazard_plot_number((action ->> 'cost')::numeric, least(min_scale((action ->> 'cost')::numeric), 4)),
				CASE WHEN action -> 'forced' = 'true' THEN @extschema@.hazard_say(settings, 'yes') END] ORDER BY n))
		FROM jsonb_array_elements(plan -> 'actions') WITH ORDINALITY a(action, n));
COMMENT ON FUNCTION @extschema@.hazard_report_plan(jsonb, integer, jsonb)
	IS 'internal: the aim, rates and actions of a plan';

-- States of the form severity-type have default weights of their own, which are not shown.
CREATE FUNCTION @extschema@.hazard_report_scale(now @extschema@.hazard_condition_row[], plan jsonb, settings jsonb) RETURNS text
	LANGUAGE sql STABLE
RETURN (SELECT @extschema@.hazard_report_table(@extschema@.hazard_say(settings, 'states'),
		@extschema@.hazard_report_heads(settings, 'state_head class') || @extschema@.hazard_report_head(settings, @extschema@.hazard_say(settings, 'quantity'), settings ->> 'unit')
			|| @extschema@.hazard_report_heads(settings, 'share_now weight') || @extschema@.hazard_report_head(settings, @extschema@.hazard_say(settings, 'penalty'), settings ->> 'currency'), 2,
		array_agg(ARRAY[@extschema@.hazard_report_head(settings, c.state, settings -> 'names' ->> c.state), @extschema@.hazard_report_class(settings, c.state),
			@extschema@.hazard_report_amount(settings, c.quantity), @extschema@.hazard_plot_percent(c.share::numeric, 1),
			@extschema@.hazard_plot_number(coalesce((settings -> 'weights' ->> (c.rank - 1))::numeric, 
				CASE WHEN (now[1]).state <> '0-0' THEN (cardinality(now) - c.rank) / (cardinality(now) - 1.0) END), 2),
			@extschema@.hazard_plot_amount((plan -> 'penalties' ->> c.state)::numeric)] ORDER BY c.rank))
	FROM unnest(now) c);
COMMENT ON FUNCTION @extschema@.hazard_report_scale(@extschema@.hazard_condition_row[], jsonb, jsonb)
	IS 'internal: the states, with their classes, weights and penalties';

CREATE FUNCTION @extschema@.hazard_report_rows(fit @extschema@.hazard_summary_row, settings jsonb) RETURNS text
	LANGUAGE sql STABLE
RETURN concat(@extschema@.hazard_report_tag('p', CASE fit.status WHEN 'defined' THEN @extschema@.hazard_say(settings, 'defined', fit.family)
		ELSE @extschema@.hazard_say(settings, 'fitted', fit.family, @extschema@.hazard_plot_number(fit.n_used::numeric), @extschema@.hazard_plot_number(fit.n_rows::numeric), fit.status) END),
	(SELECT @extschema@.hazard_report_table(@extschema@.hazard_say(settings, 'rows_read'), @extschema@.hazard_report_heads(settings, 'outcome rows'), 1,
			array_agg(ARRAY[key, @extschema@.hazard_plot_number(value::numeric)] ORDER BY value DESC, key COLLATE "C"))
		FROM jsonb_each(settings -> 'rows')),
	(SELECT @extschema@.hazard_report_table(@extschema@.hazard_say(settings, 'rows_fitted'), @extschema@.hazard_report_heads(settings, 'outcome rows'), 1,
			array_agg(ARRAY[@extschema@.hazard_say(settings, key), @extschema@.hazard_plot_number(value::numeric)] ORDER BY value DESC, key COLLATE "C"))
		FROM jsonb_each(to_jsonb(fit) - '{n_rows, n_parameters, n_pairs, n_clusters, n_groups}'::text[])
		WHERE starts_with(key, 'n_') AND value > '0'),
	CASE WHEN fit.status <> 'defined' THEN @extschema@.hazard_report_tag('p', @extschema@.hazard_say(settings, CASE fit.family WHEN 'combined' THEN 'ranges_outcome' ELSE 'ranges_fit' END,
		trim_scale(100 * (settings ->> 'level')::numeric) || '%'), 'note') END);
COMMENT ON FUNCTION @extschema@.hazard_report_rows(@extschema@.hazard_summary_row, jsonb)
	IS 'internal: the rows used and left out, and what the ranges cover';

CREATE FUNCTION @extschema@.hazard_report_warnings(fit @extschema@.hazard_summary_row, courses @extschema@.hazard_report_course[], left_out float8, settings jsonb) RETURNS text
	LANGUAGE sql STABLE
BEGIN ATOMIC
	WITH findings AS (
		SELECT * FROM jsonb_populate_recordset(NULL::@extschema@.hazard_audit_row, settings -> 'audit')
	)
	SELECT string_agg(@extschema@.hazard_report_tag('p', words, class), '' ORDER BY class DESC, words COLLATE "C")
	FROM (SELECT warning, 'warning' FROM unnest(fit.warnings) warning
			WHERE NOT EXISTS (SELECT FROM findings WHERE starts_with(warning, message))
		UNION SELECT concat_ws(' ', message, advice), CASE severity WHEN 'warning' THEN 'warning' ELSE 'note' END FROM findings
		UNION SELECT @extschema@.hazard_say(settings, 'left_out', @extschema@.hazard_report_amount(settings, left_out)), 'warning' WHERE left_out > 0
		UNION SELECT (c.years[1]).caveat, 'warning' FROM unnest(courses) c WHERE (courses[1]).strategy = 'optimised' OR c.strategy = 'do_nothing'
		UNION SELECT jsonb_array_elements_text(settings -> 'notes'), 'note') w(words, class)
	WHERE words IS NOT NULL;
END;
COMMENT ON FUNCTION @extschema@.hazard_report_warnings(@extschema@.hazard_summary_row, @extschema@.hazard_report_course[], float8, jsonb)
	IS 'internal: the warnings of the fit, the audit and the budget';
