-- One page of HTML on a model and its budget.

CREATE FUNCTION @extschema@.hazard_report(model @extschema@.hazard_model, inventory jsonb DEFAULT NULL, plan jsonb DEFAULT NULL,
		budgets anycompatible DEFAULT NULL::float8, horizon integer DEFAULT NULL, options jsonb DEFAULT NULL) RETURNS text
	LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET jit = off SET extra_float_digits = 1 AS $$
DECLARE
	settings jsonb := @extschema@.hazard_plot_check_options(options, '{title, level, scenarios, target, currency, hindcast}'::text[]);
	level float8 := coalesce((settings ->> 'level')::float8, 0.95);
	scenarios jsonb := coalesce(nullif(nullif(settings -> 'scenarios', 'null'), '{}'), '{"": null}');
	fit @extschema@.hazard_summary_row := @extschema@.hazard_summary(model);
	-- An array, a number, or a literal of either.
	amounts float8[] := CASE WHEN budgets::text ~ '^[[:space:]]*[{[]' THEN budgets::text::float8[]
		WHEN budgets IS NOT NULL THEN ARRAY[budgets::text::float8] END;
	page text := '';
BEGIN
	IF model IS NULL THEN
		RETURN NULL;
	END IF;
	IF fit.status NOT IN ('converged', 'defined') THEN
		page := @extschema@.hazard_report_tag('p', concat(CASE fit.status
			WHEN 'not_converged' THEN 'Do not rely on these figures, as the fit did not converge'
			ELSE 'The data leave part of this model open' END, ': ' || fit.message, '.'), 'warning');
	END IF;
	page := concat(page, (SELECT string_agg(@extschema@.hazard_report_tag('p', warning, 'warning'), '') FROM unnest(fit.warnings) warning),
		@extschema@.hazard_report_hindcast(ARRAY(SELECT h FROM jsonb_populate_recordset(NULL::@extschema@.hazard_hindcast_row,
			nullif(settings -> 'hindcast', 'null')) h), fit.family));

	IF num_nonnulls(inventory, plan, amounts, horizon, settings ->> 'target') > 0 THEN
		IF inventory IS NULL OR plan IS NULL THEN
			RAISE null_value_not_allowed USING MESSAGE = 'a report of a budget needs an inventory and a plan',
				HINT = 'Pass both, or leave out the budgets, horizon and target too.';
		END IF;
		page := page || @extschema@.hazard_report_budget(inventory, plan, amounts,
			coalesce(horizon, CASE WHEN cardinality(amounts) > 1 THEN cardinality(amounts) ELSE 20 END), level,
			nullif(settings -> 'target', 'null'), settings ->> 'currency');
		IF (inventory -> 'model')::@extschema@.hazard_model::jsonb <> model::jsonb THEN
			page := @extschema@.hazard_report_tag('p',
				'The budget rests on the model that its inventory was made with, which is not the one described here.', 'warning') || page;
		END IF;
	END IF;

	page := page || @extschema@.hazard_report_tag('h2', 'Deterioration');
	IF scenarios = '{"": null}' AND fit.status = 'defined' AND jsonb_array_length(model::jsonb -> 'covariates') > 0 THEN
		page := page || @extschema@.hazard_report_tag('p',
			'This model has no average asset. The option "scenarios" gives it covariates to draw.');
	ELSE
		page := page || @extschema@.hazard_report_life(model, scenarios, level);
	END IF;
	IF fit.family = 'mixed' THEN
		page := page || @extschema@.hazard_report_groups(model, level);
	END IF;

	RETURN @extschema@.hazard_report_page(
		coalesce(settings ->> 'title', CASE WHEN plan IS NULL THEN 'Deterioration report' ELSE 'Condition and budget report' END),
		concat(page, @extschema@.hazard_report_fit(model, level), CASE WHEN fit.status <> 'defined' THEN
			@extschema@.hazard_report_ranges(fit.family, level, plan IS NOT NULL) END));
END $$;
COMMENT ON FUNCTION @extschema@.hazard_report(@extschema@.hazard_model, jsonb, jsonb, anycompatible, integer, jsonb)
	IS 'a self-contained HTML page on a model and its budget';
