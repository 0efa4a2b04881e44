-- The aggregates that draw pictures.

CREATE AGGREGATE @extschema@.hazard_plot_life(series text, state text, rank integer, years float8, lower float8, upper float8) (
	SFUNC = @extschema@.hazard_plot_life_step, STYPE = @extschema@.hazard_plot_point[], INITCOND = '{}', FINALFUNC = @extschema@.hazard_plot_life_final
);
COMMENT ON AGGREGATE @extschema@.hazard_plot_life(text, text, integer, float8, float8, float8)
	IS 'deterioration curves with bands, as SVG';

CREATE AGGREGATE @extschema@.hazard_plot_life(series text, state text, rank integer, years float8, lower float8, upper float8,
		options jsonb) (
	SFUNC = @extschema@.hazard_plot_life_step, STYPE = @extschema@.hazard_plot_point[], INITCOND = '{}', FINALFUNC = @extschema@.hazard_plot_life_final
);
COMMENT ON AGGREGATE @extschema@.hazard_plot_life(text, text, integer, float8, float8, float8, jsonb)
	IS 'deterioration curves with bands, as SVG, with options';

CREATE AGGREGATE @extschema@.hazard_plot_health(series text, year float8, health_index float8, lower float8, upper float8) (
	SFUNC = @extschema@.hazard_plot_line_step, STYPE = @extschema@.hazard_plot_point[], INITCOND = '{}', FINALFUNC = @extschema@.hazard_plot_health_final
);
COMMENT ON AGGREGATE @extschema@.hazard_plot_health(text, float8, float8, float8, float8)
	IS 'health indexes over time with bands, as SVG';

CREATE AGGREGATE @extschema@.hazard_plot_health(series text, year float8, health_index float8, lower float8, upper float8,
		options jsonb) (
	SFUNC = @extschema@.hazard_plot_line_step, STYPE = @extschema@.hazard_plot_point[], INITCOND = '{}', FINALFUNC = @extschema@.hazard_plot_health_final
);
COMMENT ON AGGREGATE @extschema@.hazard_plot_health(text, float8, float8, float8, float8, jsonb)
	IS 'health indexes over time with bands, as SVG, with options';

CREATE AGGREGATE @extschema@.hazard_plot_budget(series text, budget float8, condition float8, lower float8, upper float8) (
	SFUNC = @extschema@.hazard_plot_line_step, STYPE = @extschema@.hazard_plot_point[], INITCOND = '{}', FINALFUNC = @extschema@.hazard_plot_budget_final
);
COMMENT ON AGGREGATE @extschema@.hazard_plot_budget(text, float8, float8, float8, float8)
	IS 'condition against budget, as SVG';

CREATE AGGREGATE @extschema@.hazard_plot_budget(series text, budget float8, condition float8, lower float8, upper float8,
		options jsonb) (
	SFUNC = @extschema@.hazard_plot_line_step, STYPE = @extschema@.hazard_plot_point[], INITCOND = '{}', FINALFUNC = @extschema@.hazard_plot_budget_final
);
COMMENT ON AGGREGATE @extschema@.hazard_plot_budget(text, float8, float8, float8, float8, jsonb)
	IS 'condition against budget, as SVG, with options';

CREATE AGGREGATE @extschema@.hazard_plot_forecast(year float8, state text, rank integer, share float8) (
	SFUNC = @extschema@.hazard_plot_forecast_step, STYPE = @extschema@.hazard_plot_point[], INITCOND = '{}', FINALFUNC = @extschema@.hazard_plot_forecast_final
);
COMMENT ON AGGREGATE @extschema@.hazard_plot_forecast(float8, text, integer, float8)
	IS 'the share in each state over time, as SVG';

CREATE AGGREGATE @extschema@.hazard_plot_forecast(year float8, state text, rank integer, share float8,
		options jsonb) (
	SFUNC = @extschema@.hazard_plot_forecast_step, STYPE = @extschema@.hazard_plot_point[], INITCOND = '{}', FINALFUNC = @extschema@.hazard_plot_forecast_final
);
COMMENT ON AGGREGATE @extschema@.hazard_plot_forecast(float8, text, integer, float8, jsonb)
	IS 'the share in each state over time, as SVG, with options';

CREATE AGGREGATE @extschema@.hazard_plot_factors(group_id text, factor float8, lower float8, upper float8) (
	SFUNC = @extschema@.hazard_plot_factors_step, STYPE = @extschema@.hazard_plot_point[], INITCOND = '{}', FINALFUNC = @extschema@.hazard_plot_factors_final
);
COMMENT ON AGGREGATE @extschema@.hazard_plot_factors(text, float8, float8, float8)
	IS 'groups ranked by their factors, as SVG';

CREATE AGGREGATE @extschema@.hazard_plot_factors(group_id text, factor float8, lower float8, upper float8,
		options jsonb) (
	SFUNC = @extschema@.hazard_plot_factors_step, STYPE = @extschema@.hazard_plot_point[], INITCOND = '{}', FINALFUNC = @extschema@.hazard_plot_factors_final
);
COMMENT ON AGGREGATE @extschema@.hazard_plot_factors(text, float8, float8, float8, jsonb)
	IS 'groups ranked by their factors, as SVG, with options';
