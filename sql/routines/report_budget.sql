-- The section of a report on a budget: the optimised course, beside two others.

CREATE FUNCTION @extschema@.hazard_report_budget(inventory jsonb, plan jsonb, budgets float8[], horizon integer, level float8,
		target jsonb, currency text) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
	money text := coalesce(' (' || nullif(currency, '') || ')', '');
	course @extschema@.hazard_budget_row[] := ARRAY(
		SELECT b FROM @extschema@.hazard_typed_budget(inventory, plan, budgets, horizon, NULL::text, NULL::jsonb, level, target) b ORDER BY b.year);
	now @extschema@.hazard_budget_row := course[1];
	last @extschema@.hazard_budget_row := course[cardinality(course)];
	worst integer := cardinality(now.condition);
	worst_name text := 'state ' || (now.condition[worst]).state;
	usual float8 := (SELECT avg(amount) FROM unnest(budgets[:horizon]) amount WHERE amount < 'Infinity');
	actions text[] := ARRAY(SELECT w.action FROM unnest(course) b, unnest(b.work) w
		GROUP BY w.action HAVING sum(w.spending) > 0 ORDER BY min(w.rank), w.action COLLATE "C");
	-- The table of years counts in thousands to this power.
	power integer := (SELECT least(floor(log(greatest(max(b.spending), 10) / 10) / 3), 3) FROM unnest(course) b);
	unit float8 := 1000 ^ power;
	page text;
BEGIN
	page := concat(@extschema@.hazard_report_tag('h2', 'The budget'),
		@extschema@.hazard_report_tag('p', format('This covers %s assets over %s years. The work is chosen for the least life-cycle cost%s, %s.',
			@extschema@.hazard_plot_number((inventory -> 'n_assets')::numeric), horizon,
			CASE WHEN target IS NOT NULL THEN ' that the condition target allows' END,
			CASE WHEN usual IS NULL THEN 'with no limit on spending'
				WHEN (SELECT count(DISTINCT b.budget) = 1 AND count(b.budget) = horizon FROM unnest(course[2:]) b)
					THEN concat_ws(' ', 'within', @extschema@.hazard_plot_amount(usual::numeric), currency, 'a year')
				ELSE 'within the yearly budgets listed below' END)),
		@extschema@.hazard_report_tag('p', 'A quantity of ' || @extschema@.hazard_plot_amount(nullif((inventory -> 'left_out')::numeric, 0))
			|| ' was left out of the inventory, and is in none of these figures.', 'warning'),
		@extschema@.hazard_report_tag('p', now.caveat, 'warning'),
		(SELECT @extschema@.hazard_report_tag('p', format('The condition target is missed in %s of the years, first in year %s.',
			count(*), min(b.year)), 'warning') FROM unnest(course) b WHERE NOT b.meets_target HAVING count(*) > 0),
		'<dl>',
		@extschema@.hazard_report_figure('Yearly spending' || money,
			(SELECT @extschema@.hazard_plot_amount(avg(b.spending)::numeric) FROM unnest(course[2:]) b),
			'Mean of the ' || horizon || ' years'),
		@extschema@.hazard_report_figure('Health index in year ' || horizon, @extschema@.hazard_plot_number(last.health_index::numeric, 2),
			@extschema@.hazard_plot_number(now.health_index::numeric, 2) || ' now; 1 is as new'),
		@extschema@.hazard_report_figure(format('In %s in year %s', worst_name, horizon),
			@extschema@.hazard_plot_percent((last.condition[worst]).share::numeric, 1),
			@extschema@.hazard_plot_percent((now.condition[worst]).share::numeric, 1) || ' now'),
		@extschema@.hazard_report_figure('Backlog in year ' || horizon, @extschema@.hazard_plot_amount(round(last.backlog::numeric, 2)),
			'Cost of overdue work'),
		E'</dl>\n',
		(SELECT @extschema@.hazard_plot_forecast(b.year::float8, c.state, c.rank, c.share,
				'{"title": "Condition under this budget", "x_label": "Years from now"}'::jsonb)
			FROM unnest(course) b, unnest(b.condition) c));

	WITH courses AS MATERIALIZED (
		SELECT 1 AS place, 'Optimised' AS name, b.* FROM unnest(course) b
		UNION ALL
		SELECT s.place, s.name, b.*
		FROM (VALUES (2, 'Worst first', 'worst_first'), (3, 'Do nothing', 'do_nothing')) s(place, name, strategy),
			@extschema@.hazard_typed_budget(inventory, plan, budgets, horizon, s.strategy, NULL::jsonb, level, target) b
	)
	SELECT concat(page, @extschema@.hazard_plot_health(name, year::float8, health_index, lower, upper,
			'{"title": "The same budget under three strategies", "x_label": "Years from now"}'::jsonb ORDER BY place),
		@extschema@.hazard_report_table('The strategies in year ' || horizon || money,
			ARRAY['Strategy', 'Health index', 'In ' || worst_name, 'Backlog', 'Spent, discounted', 'Life-cycle cost', 'Meets target'], 1,
			array_agg(ARRAY[name, @extschema@.hazard_plot_number(health_index::numeric, 2),
				@extschema@.hazard_plot_percent((condition[worst]).share::numeric, 1), @extschema@.hazard_plot_amount(round(backlog::numeric, 2)),
				@extschema@.hazard_plot_amount(present_value::numeric), @extschema@.hazard_plot_amount(life_cycle_cost::numeric),
				CASE WHEN meets_target THEN 'yes' WHEN NOT meets_target THEN 'no' END] ORDER BY place) FILTER (WHERE year = horizon)))
	INTO page FROM courses;

	RETURN concat(page,
		@extschema@.hazard_report_tag('p', format('Life-cycle cost is all spending and penalties, with the least that later years can cost, '
			'discounted at %s%% a year. Worst first repairs the worst assets until the money runs out.',
			trim_scale(100 * (plan ->> 'discount_rate')::numeric)), 'note'),
		(SELECT @extschema@.hazard_plot_budget(NULL, b.budget, b.health_index, b.lower, b.upper,
				jsonb_build_object('x_label', 'Yearly budget' || money, 'y_label', 'Health index in year ' || horizon, 'height', 380)
					|| CASE WHEN cardinality(budgets) = 1 AND usual > 0 THEN jsonb_build_object('note', 'The mark is this budget.',
						'points', jsonb_build_object('', ARRAY[[usual, last.health_index]])) ELSE '{}' END)
			FROM @extschema@.hazard_budget_curve(inventory, plan,
				(SELECT array_agg(usual * quarters / 4) FROM generate_series(0, 8) quarters WHERE usual > 0),
				horizon, NULL, NULL::jsonb, level, target) b),
		(SELECT @extschema@.hazard_report_table('Year by year' || money
					|| coalesce(', with money in ' || (ARRAY['thousands', 'millions', 'billions'])[power], ''),
				ARRAY['Year', 'Budget', 'Spending'] || ARRAY(SELECT 'On ' || unnest(actions)) || ARRAY['Backlog', 'Health index'], 0,
				array_agg(ARRAY[b.year::text, @extschema@.hazard_plot_number(@extschema@.hazard_plot_finite((b.budget / unit)::numeric), 1),
						@extschema@.hazard_plot_number((b.spending / unit)::numeric, 1)]
					|| ARRAY(SELECT @extschema@.hazard_plot_number(coalesce(sum(w.spending) / unit, 0)::numeric, 1)
						FROM unnest(actions) WITH ORDINALITY a(action, n) LEFT JOIN unnest(b.work) w USING (action) GROUP BY n ORDER BY n)
					|| ARRAY[@extschema@.hazard_plot_number((b.backlog / unit)::numeric, 1),
						@extschema@.hazard_plot_number(b.health_index::numeric, 2)]
					ORDER BY b.year))
			FROM unnest(course[2:]) b));
END $$;
COMMENT ON FUNCTION @extschema@.hazard_report_budget(jsonb, jsonb, float8[], integer, float8, jsonb, text)
	IS 'internal: a report''s section on a budget';
