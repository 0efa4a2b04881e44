-- The parts of a report on money: what the target needs, the strategies, and each year's spending.

CREATE FUNCTION @extschema@.hazard_report_target(target jsonb, now @extschema@.hazard_budget_row, settings jsonb) RETURNS text
	LANGUAGE sql STABLE
RETURN CASE WHEN target ->> 'health_index' IS NOT NULL
	THEN @extschema@.hazard_say(settings, 'index_at_least', CASE target ->> 'health_index'
		WHEN 'now' THEN @extschema@.hazard_say(settings, 'as_now', @extschema@.hazard_plot_number(now.health_index::numeric, 2)) ELSE target ->> 'health_index' END,
		@extschema@.hazard_report_year(settings, coalesce((target ->> 'from_year')::numeric::integer, 1)))
	ELSE (SELECT @extschema@.hazard_say(settings, key, @extschema@.hazard_report_states(settings, target -> 'states'), CASE target ->> key
			WHEN 'now' THEN @extschema@.hazard_say(settings, 'as_now', lower(@extschema@.hazard_say(settings, 'share'))) ELSE trim_scale(round(100 * (target ->> key)::numeric, 2)) || '%' END,
			@extschema@.hazard_report_year(settings, coalesce((target ->> 'from_year')::numeric::integer, 1)))
		FROM unnest('{at_most, at_least}'::text[]) key WHERE target ->> key IS NOT NULL) END;
COMMENT ON FUNCTION @extschema@.hazard_report_target(jsonb, @extschema@.hazard_budget_row, jsonb)
	IS 'internal: one target in words';

-- Without a target, it tells what holding today's health index needs.
CREATE FUNCTION @extschema@.hazard_report_need(inventory jsonb, plan jsonb, years @extschema@.hazard_budget_row[], settings jsonb) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	target jsonb := coalesce(settings -> 'target', jsonb_build_object('health_index', 'now', 'weights', settings -> 'weights'));
	level float8 := (settings -> 'level')::float8;
	high @extschema@.hazard_least_budget_row := @extschema@.hazard_typed_least_budget(inventory, plan, target, cardinality(years) - 1, NULL::text, NULL::jsonb,
		(1 + level) / 2, NULL::jsonb);
	low @extschema@.hazard_least_budget_row;
	entry jsonb;
	words text;
BEGIN
	FOR entry IN SELECT jsonb_path_query(target, '$[*]') LOOP
		words := coalesce(@extschema@.hazard_say(settings, 'and', words, @extschema@.hazard_report_target(entry, years[1], settings)), @extschema@.hazard_report_target(entry, years[1], settings));
	END LOOP;
	IF high.confident_budget > high.budget THEN
		low := @extschema@.hazard_typed_least_budget(inventory, plan, target, cardinality(years) - 1, NULL::text, NULL::jsonb, (1 - level) / 2, NULL::jsonb);
	END IF;
	RETURN @extschema@.hazard_report_paragraph(settings, 'answer', ARRAY[@extschema@.hazard_say(settings, CASE WHEN settings ? 'target' THEN 'target' ELSE 'no_target' END, words),
			CASE WHEN NOT high.reachable THEN @extschema@.hazard_say(settings, 'unreachable') ELSE @extschema@.hazard_say(settings, 'needs', @extschema@.hazard_report_money(settings, high.budget)) END,
			CASE WHEN high.reachable AND NOT high.confident_reachable THEN @extschema@.hazard_say(settings, 'needs_open', trim_scale(100 * level::numeric) || '%')
				ELSE @extschema@.hazard_say(settings, 'needs_range', trim_scale(100 * level::numeric) || '%', @extschema@.hazard_report_money(settings, low.confident_budget),
					@extschema@.hazard_report_money(settings, high.confident_budget)) END,
			(SELECT @extschema@.hazard_say(settings, 'met') FROM unnest(years) HAVING every(meets_target))])
		|| @extschema@.hazard_report_tag('p', (SELECT @extschema@.hazard_say(settings, 'missed', count(*)::text, @extschema@.hazard_report_year(settings, min(year)))
			FROM unnest(years) WHERE NOT meets_target), 'warning');
END $$;
COMMENT ON FUNCTION @extschema@.hazard_report_need(jsonb, jsonb, @extschema@.hazard_budget_row[], jsonb)
	IS 'internal: the target, and the money that it needs';

CREATE FUNCTION @extschema@.hazard_report_figures(years @extschema@.hazard_budget_row[], settings jsonb) RETURNS text
	LANGUAGE sql STABLE
BEGIN ATOMIC
	SELECT concat('<dl>', @extschema@.hazard_report_figure(@extschema@.hazard_say(settings, 'yearly_spending'),
			(SELECT @extschema@.hazard_report_money(settings, avg(b.spending)) FROM unnest(years[2:]) b), @extschema@.hazard_say(settings, 'mean_of', last.year::text)),
		@extschema@.hazard_report_figure(@extschema@.hazard_say(settings, 'index_in', ending), @extschema@.hazard_plot_number(last.health_index::numeric, 2),
			@extschema@.hazard_say(settings, 'was_now', @extschema@.hazard_plot_number((years[1]).health_index::numeric, 2))),
		@extschema@.hazard_report_figure(@extschema@.hazard_say(settings, 'share_in', worst.state, ending), @extschema@.hazard_plot_percent(worst.share::numeric, 1),
			@extschema@.hazard_say(settings, 'was_now', @extschema@.hazard_plot_percent((@extschema@.hazard_report_worst(settings, (years[1]).condition)).share::numeric, 1))),
		@extschema@.hazard_report_figure(@extschema@.hazard_say(settings, 'backlog_in', ending), @extschema@.hazard_report_money(settings, last.backlog), @extschema@.hazard_say(settings, 'backlog_note')), E'</dl>\n')
	FROM unnest(years[cardinality(years):]) last, @extschema@.hazard_report_worst(settings, last.condition) worst, @extschema@.hazard_report_year(settings, last.year) ending;
END;
COMMENT ON FUNCTION @extschema@.hazard_report_figures(@extschema@.hazard_budget_row[], jsonb)
	IS 'internal: the headline figures of a budget';

CREATE FUNCTION @extschema@.hazard_report_strategies(courses @extschema@.hazard_report_course[], settings jsonb) RETURNS text
	LANGUAGE sql STABLE
BEGIN ATOMIC
	SELECT concat(@extschema@.hazard_report_table(@extschema@.hazard_report_head(settings, @extschema@.hazard_say(settings, 'strategies_in', @extschema@.hazard_report_year(settings, min(b.year))), settings ->> 'currency'),
			@extschema@.hazard_report_heads(settings, 'strategy yearly_spending health_index') || @extschema@.hazard_say(settings, 'in', min(w.state))
				|| @extschema@.hazard_report_heads(settings, 'backlog life_cycle_cost meets_target'), 1,
			array_agg(ARRAY[@extschema@.hazard_say(settings, c.strategy), @extschema@.hazard_report_amount(settings, spent), @extschema@.hazard_plot_number(b.health_index::numeric, 2),
				@extschema@.hazard_plot_percent(w.share::numeric, 1), @extschema@.hazard_report_amount(settings, b.backlog), @extschema@.hazard_report_amount(settings, b.life_cycle_cost),
				@extschema@.hazard_say(settings, CASE WHEN met THEN 'yes' WHEN NOT met THEN 'no' END)] ORDER BY c.ordinality)),
		@extschema@.hazard_report_paragraph(settings, 'note', ARRAY[@extschema@.hazard_say(settings, 'strategies_note'), min(@extschema@.hazard_say(settings, 'implied_penalty',
			@extschema@.hazard_report_named(settings, (b.condition[cardinality(b.condition)]).state), @extschema@.hazard_report_money(settings, b.implied_penalty)))
				FILTER (WHERE b.implied_penalty > 0)]))
	FROM unnest(courses) WITH ORDINALITY c, unnest(c.years[cardinality(c.years):]) b, @extschema@.hazard_report_worst(settings, b.condition) w,
		LATERAL (SELECT avg(y.spending), every(y.meets_target) FROM unnest(c.years[2:]) y) s(spent, met);
END;
COMMENT ON FUNCTION @extschema@.hazard_report_strategies(@extschema@.hazard_report_course[], jsonb)
	IS 'internal: the table of strategies';

CREATE FUNCTION @extschema@.hazard_report_spending(inventory jsonb, plan jsonb, budgets float8[], years @extschema@.hazard_budget_row[], settings jsonb) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	last @extschema@.hazard_budget_row := years[cardinality(years)];
	usual float8 := (SELECT avg(amount) FROM unnest(budgets[:last.year]) amount WHERE amount < 'Infinity');
	actions text[] := ARRAY(SELECT w.action FROM unnest(years) b, unnest(b.work) w
		GROUP BY w.action HAVING sum(w.spending) > 0 ORDER BY min(w.rank), w.action COLLATE "C");
	-- Money is counted in thousands to this power.
	power integer := (SELECT least(floor(log(greatest(max(b.spending), 10) / 10) / 3), 3) FROM unnest(years) b);
	unit float8 := 1000 ^ power;
	units text := coalesce(@extschema@.hazard_say(settings, 'in_units', @extschema@.hazard_say(settings, 'units_' || nullif(power, 0)), coalesce(settings ->> 'currency', '')),
		settings ->> 'currency');
BEGIN
	-- A combined model's ranges would take many times as long as the curve itself.
	RETURN concat((SELECT @extschema@.hazard_plot_budget(NULL, b.budget / unit, b.health_index, b.lower, b.upper,
				@extschema@.hazard_report_style(settings) || jsonb_build_object('x_label', @extschema@.hazard_report_head(settings, @extschema@.hazard_say(settings, 'yearly_budget'), units),
					'y_label', @extschema@.hazard_say(settings, 'index_in', @extschema@.hazard_report_year(settings, last.year)), 'height', 380)
				|| CASE WHEN cardinality(budgets) = 1 AND usual > 0 THEN jsonb_build_object('note', @extschema@.hazard_say(settings, 'this_mark'),
					'points', jsonb_build_object('', ARRAY[[usual / unit, last.health_index]])) ELSE '{}' END)
			FROM @extschema@.hazard_budget_curve(inventory, plan,
				(SELECT array_agg(usual * quarters / 4) FROM generate_series(0, 8) quarters WHERE usual > 0), last.year, NULL, NULL::jsonb,
				CASE WHEN inventory #>> '{model, family}' <> 'combined' THEN (settings -> 'level')::float8 END,
				settings -> 'target', @extschema@.hazard_report_weights(settings), jsonb_build_object('aim', settings -> 'aim')) b),
		(SELECT @extschema@.hazard_report_table(@extschema@.hazard_report_head(settings, @extschema@.hazard_say(settings, 'by_year'), units),
				@extschema@.hazard_report_heads(settings, 'year_head budget spending') || ARRAY(SELECT @extschema@.hazard_say(settings, 'on', unnest(actions)))
					|| @extschema@.hazard_report_heads(settings, 'backlog health_index'), 0,
				array_agg(ARRAY[(b.year + @extschema@.hazard_report_offset(settings))::text, @extschema@.hazard_plot_number(@extschema@.hazard_plot_finite((b.budget / unit)::numeric), 1),
						@extschema@.hazard_plot_number((b.spending / unit)::numeric, 1)]
					|| ARRAY(SELECT @extschema@.hazard_plot_number(coalesce(sum(w.spending) / unit, 0)::numeric, 1)
						FROM unnest(actions) WITH ORDINALITY a(action, n) LEFT JOIN unnest(b.work) w USING (action) GROUP BY n ORDER BY n)
					|| ARRAY[@extschema@.hazard_plot_number((b.backlog / unit)::numeric, 1), @extschema@.hazard_plot_number(b.health_index::numeric, 2)]
					ORDER BY b.year))
			FROM unnest(years[2:]) b),
		(SELECT @extschema@.hazard_report_table(@extschema@.hazard_report_head(settings, @extschema@.hazard_say(settings, 'spent'), units), @extschema@.hazard_report_heads(settings, 'year_head spending'), 1,
				array_agg(ARRAY[key, @extschema@.hazard_plot_number((value::float8 / unit)::numeric, 1)] ORDER BY key COLLATE "C"))
			FROM jsonb_each(settings -> 'spent')));
END $$;
COMMENT ON FUNCTION @extschema@.hazard_report_spending(jsonb, jsonb, float8[], @extschema@.hazard_budget_row[], jsonb)
	IS 'internal: what other budgets would buy, and the spending of each year';
