-- What fuzz.sql aims at.  To cover a new reader, add its query and some documents that it accepts.

CREATE FUNCTION kept(wanted text) RETURNS hazard_model LANGUAGE sql STABLE
RETURN (SELECT model FROM stored_models WHERE name = wanted);
CREATE VIEW few_lanes AS SELECT * FROM lanes WHERE id <= 4;
CREATE TABLE later_inventories (name text, inventory jsonb, health float8[]);
\copy later_inventories FROM 'test/fixtures/format2/inventories.tsv'
\copy later_inventories FROM 'test/fixtures/format2/combined.tsv'
\copy later_inventories FROM 'test/fixtures/format2/readings.tsv'
CREATE VIEW stock AS SELECT inventory, plan FROM stored_inventory, lane_plan;

-- A reader's $1 is the document as jsonb, and its $2 the bytes.
CREATE TABLE readers (name, weight, gives, query, documents) AS
WITH lists (models, plans, policies, targets, assets) AS (SELECT
	(SELECT jsonb_agg(model::jsonb ORDER BY name) FROM stored_models)
		|| (SELECT jsonb_agg(inventory -> 'model') FROM later_inventories WHERE name IN ('ageing', 'combined', 'measured', 'matrix')),
	(SELECT jsonb_build_array(plan, plan - 'inflation' #- '{actions, 2}',
		jsonb_set(plan, '{actions, 2, renews}', 'true')) FROM lane_plan),
	'[{"2": "seal", "4": "replace"}, {"2": "none", "3": "patch"}]'::jsonb,
	'[{"states": [3, 4], "at_most": 0.3, "from_year": 2}, {"health_index": 0.6, "weights": [1, 0.6, 0.3, 0]},
		[{"states": 1, "at_least": 0.2}, {"health_index": 0.5}]]'::jsonb,
	'[{"age": 7, "history": [[2, 1], [5, 2]]}, {"age": 3, "integration": "faure"}, {"age": 0}]'::jsonb)
SELECT r.* FROM lists, LATERAL (VALUES
	('text', 14, 'model', $$convert_from($2, 'UTF8')::hazard_model$$, models),
	('binary', 8, 'model', 'receive($2)', models),
	('define', 4, 'model', 'hazard_define($1)', '[
		{"rates": [0.2, 0.1, 0.05], "states": [1, 2, 3, [4, 5]], "not_rated": ["N"], "link": "linear"},
		{"matrix": [[0.8, 0.2, 0, 0], [0.1, 0.6, 0.2, 0.1], [0, 0, 0.6, 0.4], [0, 0, 0, 1]], "interval": 2, "note": "a"},
		{"median_years": [3, 2, 9]}, {"share_rates": [0.1, 0.2, null], "states": "nbe"},
		{"rates": [0.2, 0.1, 0.05], "covariance": [[0.1, 0.05, 0], [0.05, 0.1, 0], [0, 0, 0.2]]},
		{"rates": [0.01, 0.02, 0.1], "shapes": [2, 1.5, 0.8]},
		{"rates": {"1>2": 0.2, "2>1": 0.1, "2>3": 0.1, "3>4": 0.3}, "transitions": [[1, 2], [2, 1], [2, 3], [3, 4]]},
		{"rates": [0.1, 0.1, 0.2, 0.2], "transitions": {"severities": 2, "types": ["a", "b"], "absorbing": [],
			"without": [["1-a", "2-b"], ["1-b", "2-a"]]}},
		{"coefficients": [[-2, 1], [-2, 0.5], [-3, 0]], "covariates": ["x"], "shapes": 1.2},
		{"coefficients": [[-2, 0.1], [-2, 0.05], [-3, 0]], "covariates": ["x"], "age": "x"},
		{"coefficients": [{"intercept": -1, "x": 0.1, "m=ash": 2}], "levels": {"m": ["oak", "ash"]}}]'),
	('fit', 5, 'model', 'SELECT hazard_fit(earlier, later, years, p, $1) FROM lane_pairs p', '[
		{"covariates": ["x", "m"], "shared": ["x"], "terms": {"1": ["x"], "2>3": ["x", "m"]}, "cluster": "id"},
		{"covariates": ["x"], "link": "linear", "states": [1, 2, [3, 4]], "not_rated": ["N"], "unknown_states": "skip"},
		{"covariates": ["x", "district"], "categorical": ["district"], "select": "test", "significance": 0.2,
			"signs": {"x": "positive"}, "lr_tests": true},
		{"covariates": [], "transitions": [[1, 2], [2, 1], [2, 3], [1, 4], [3, 4]], "prior": {"sd": 3}},
		{"covariates": ["x"], "method": "mcmc", "chains": 1, "draws": 10, "warmup": 20, "seed": 1},
		{"covariates": ["x"], "age": "x"},
		{"covariates": ["x"], "shared": ["intercept"], "select": "aic", "signs": {"x": {"1": "positive", "2>3": "any"}}},
		{"covariates": ["x"], "prior": {"mean": [0.2, 0.1, 0.1], "sd": [0.3, 0.3, 1], "weight": 0.5}},
		{"covariates": [], "method": "counting", "interval": 3, "interval_tolerance": 0.5}]'),
	('prior', 2, 'model', $$SELECT hazard_fit(earlier, later, years, p, jsonb_build_object('prior', $1)) FROM lane_pairs p$$,
		jsonb_build_array(kept('thin'), jsonb_build_object('model', kept('pooled'), 'weight', 0.1))),
	('fit_history', 4, 'model', 'SELECT hazard_fit_history(id, age, grade, l, $1) FROM lanes l WHERE id <= 15', '[
		{"covariates": ["x"], "states": [1, 2, 3, 4], "same_time": "skip", "built": "opened", "repaired": "mended", "cluster": false},
		{"covariates": [], "states": [1, 2, 3, 4], "family": "hidden", "confusions": [[2, 3], [3, 2, 0.05]]},
		{"covariates": [], "states": [1, 2, 3, 4], "family": "hidden", "confusions": 0.05},
		{"covariates": ["x"], "states": [1, 2, 3, 4], "family": "combined", "parts": ["repairs", "age"], "built": "opened",
			"repaired": "mended", "work": "promised"},
		{"covariates": ["x"], "measured": {"thresholds": [1.5, 2.5, 3.5], "worse": "higher"}, "parts": ["repairs"], "not_rated": [9]},
		{"covariates": [], "states": [1, 2, 4], "censored": {"3": [2, 4]}, "exact": [4], "survivors": true, "built": "opened"},
		{"covariates": [], "states": [1, 2, [3, 4]], "family": "weibull", "shapes": [null, 1.5], "conditional": true,
			"integration": "quadrature"}]'),
	('quantities', 1, 'model', 'SELECT hazard_fit_history(id, age, ARRAY[20 - age, grade, age / 4, grade / 3], l, $1) FROM lanes l WHERE id <= 15 AND age < 20', '[
		{"covariates": ["x"], "states": [1, 2, 3, 4], "built": "opened", "repaired": "mended", "same_time": "better"},
		{"covariates": [], "prior": {"mean": [0.1, 0.1, 0.1]}}]'),
	('fit_mixed', 2, 'model', 'SELECT hazard_fit_mixed(district, earlier, later, years, p, $1) FROM lane_pairs p', '[
		{"covariates": [], "treatment": "sealed", "chains": 1, "draws": 10, "warmup": 20},
		{"covariates": ["x"], "factors": "shared", "prior": {"phi_shape": 2, "phi_scale": 5, "sd": 2}, "chains": 2,
			"draws": 10, "warmup": 20}]'),
	('fit_shares', 1, 'model', 'SELECT hazard_fit_shares(id, age, shares, $1) FROM lane_shares',
		'[{"states": [1, 2, 3, 4], "patches": 100}, {"states": "mlit"}]'),
	('pair', 1, NULL, 'SELECT count(p) FROM (SELECT hazard_pair(age, grade, l, $1) OVER (PARTITION BY id ORDER BY age) p FROM few_lanes l) w', '[
		{"states": [1, 2, 3, 4], "same_time": "better", "built": "opened", "repaired": "mended"},
		{"states": [1, 2, 3, 4], "family": "hidden", "confusions": [[2, 3]], "transitions": [[1, 2], [2, 3], [3, 4]]}]'),
	('backtest', 1, NULL, 'SELECT hazard_backtest(id, age, grade, 7, l, $1) FROM lanes l', '[
		{"covariates": ["x"], "states": [1, 2, 3, 4], "interval": 3, "select": "aic"},
		{"covariates": ["age"], "age": "age"}, {"covariates": [], "states": [1, 2, 3, 4], "family": "weibull", "shapes": 1.5},
		{"covariates": [], "states": [1, 2, 3, 4], "family": "hidden", "confusions": 0.05},
		{"covariates": [], "family": "mixed", "group": "district"},
		{"covariates": [], "transitions": [[1, 2], [2, 3], [3, 4]], "link": "linear", "cluster": false}]'),
	('hindcast', 1, NULL, 'SELECT hazard_hindcast(id, age, grade, CASE WHEN NOT $1 ? ''holdout'' THEN ARRAY[5, 7] END, l, $1) FROM lanes l WHERE id <= 15', '[
		{"covariates": ["x"], "states": [1, 2, 3, 4], "horizon": 4, "level": 0.8, "quantity": "id", "weight": "district"},
		{"covariates": [], "states": [1, 2, 3, 4], "holdout": true, "built": "opened"},
		{"covariates": [], "states": [1, 2, 3, 4], "family": "weibull", "shapes": 1.5},
		{"covariates": [], "states": [1, 2, 3, 4], "family": "combined", "parts": ["errors"], "readings": true}]'),
	('audit', 1, NULL, 'SELECT hazard_audit(id, age, grade, l, $1) FROM lanes l', '[
		{"covariates": [], "states": [1, 2, [3, 4]], "not_rated": ["N"], "built": "opened", "repaired": "mended", "same_time": "error"},
		{"covariates": ["x"], "transitions": [[1, 2], [2, 3]]}]'),
	('predict', 1, NULL, $$SELECT count(*) FROM (SELECT hazard_predict(kept(CASE WHEN $1 ? 'group' THEN 'mixed' ELSE 'weibull' END),
		age, grade, 20, l, $1) FROM few_lanes l GROUP BY id) p WHERE p IS NOT NULL$$,
		'[{"built": "opened", "repaired": "mended"}, {"group": "district"}]'),
	('goodness', 1, NULL, $$SELECT hazard_goodness(kept(CASE WHEN $1 ? 'group' THEN 'mixed' ELSE 'weibull' END),
		grade, 4, 2, l, 1, $1) FROM few_lanes l$$, '[{"age": "age"}, {"group": "district"}]'),
	('sample_study', 1, NULL, 'SELECT hazard_sample_study(earlier, later, years, p, $1) FROM lane_pairs p', '[
		{"covariates": [], "sizes": [20, 40], "repeats": 2, "seed": 1, "significance": 0.1},
		{"covariates": ["x"], "states": [1, 2, 3, 4], "link": "linear", "sizes": [30], "repeats": 2}]'),
	('covariates', 1, NULL, $$SELECT count(*) FROM hazard_forecast(kept('chain'), 1, 3, $1, 0.9)$$, '[{"x": 0.4, "m": "oak"}]'),
	('age', 2, NULL, $$SELECT count(*) FROM hazard_forecast(kept('weibull'), 2, 3, NULL, NULL, $1)$$, assets),
	('age in others', 2, NULL, $$SELECT ROW((SELECT count(*) FROM hazard_simulate(m, 2, 3, 2, NULL, 0, $1)),
		(SELECT count(*) FROM hazard_health_forecast(m, 2, 3, options => $1))) FROM kept('weibull') m$$, assets - 1),
	('age alone', 1, NULL, $$SELECT ROW((SELECT count(*) FROM hazard_life(m, NULL, 0.9, $1)),
		(SELECT count(*) FROM hazard_matrix(m, 2, NULL, NULL, $1))) FROM kept('weibull') m$$, assets - 0 - 0),
	('view', 1, NULL, $$SELECT count(*) FROM later_inventories, hazard_forecast((inventory -> 'model')::hazard_model, 2, 3, options => $1)
		WHERE name = 'combined'$$, '[{"age": 7, "repairs": "usual", "grades": "recorded", "bounds": "fit"}]'),
	('group', 1, NULL, $$SELECT ROW((SELECT count(*) FROM hazard_rates(m, NULL, 0.9, $1)),
		(SELECT count(*) FROM hazard_absorption(m, NULL, 0.9, $1)), (SELECT count(*) FROM hazard_diff(m, m, NULL, $1)),
		(SELECT count(*) FROM hazard_time_to(m, 1, 4, 0.5, NULL, 0.9, $1)),
		(SELECT count(*) FROM hazard_policy(m, plan, level => 0.9, options => $1))) FROM kept('mixed') m, lane_plan$$,
		'[{"group": "1"}, {"group": 7, "new_group": true}]'),
	('band', 1, NULL, $$SELECT ROW((SELECT count(*) FROM hazard_health_band(m, 3, 9, '{70, 20, 7, 3}', options => $1)),
		(SELECT count(*) FROM hazard_health_age(m, 0.7, options => $1 #- '{noise}'))) FROM kept('shares') m$$, '[{"noise": false, "draws": 100}]'),
	('forecast by group', 1, NULL, $$SELECT hazard_network_forecast(kept('mixed'), grade, 1, 1, 3, l, $1) FROM few_lanes l$$,
		'[{"level": 0.9, "group": "district"}]'),
	('forecast by age', 1, NULL, $$SELECT hazard_network_forecast(kept('weibull'), grade, 1, 1, 3, l, $1) FROM lanes l WHERE id = 1$$,
		'[{"age": "age"}]'),
	('lowest_rating', 1, NULL, $$SELECT hazard_lowest_rating(ARRAY[kept('mixed'), kept('mixed')], ARRAY[grade, 1], 1, 1, 3, l, $1)
		FROM few_lanes l$$, '[{"good": [1], "poor": [3, 4], "group": "district"}]'),
	('inventory options', 1, 'inventory', $$SELECT hazard_inventory(kept('mixed'), grade, 1, 1, l, $1) FROM few_lanes l$$,
		'[{"cohorts": 2, "group": "district"}]'),
	('work_list', 1, NULL, $$SELECT hazard_work_list(kept('mixed'), plan, 500, id, grade, 1, l, $1) FROM few_lanes l, lane_plan$$,
		'[{"committed": "promised", "group": "district"}]'),
	('budget options', 1, NULL, 'SELECT count(*) FROM stock, hazard_budget(inventory, plan, 2000, 4, options => $1)',
		'[{"tolerance": 0.001, "aim": "condition"}]'),
	('programme', 2, NULL, $$SELECT hazard_programme(kept('mixed'), plan, 500, id, grade, 1, 1, l, $1) FROM few_lanes l, lane_plan$$, '[
		{"committed": "promised", "group": "district", "importance": "x", "cost_factor": "age", "years": 2, "horizon": 3, "first_year": 2030},
		{"done": "promised", "group": "district", "years": 1, "horizon": 2, "target": {"health_index": "now"}, "aim": "cost",
			"weights": [9, 4, 2, 0], "cohorts": 2}]'),
	('shared budget', 1, NULL, $$SELECT count(*) FROM stock, hazard_shared_budget(jsonb_build_object(
		'a', to_jsonb(stock), 'b', to_jsonb(stock) || $1), 2000, 3)$$, '[{"floor": [100, 50], "target": {"health_index": 0.5}, "weights": [3, 2, 1, 0]}]'),
	('publish', 1, NULL, $$hazard_publish('fuzz', kept('network'), $1)$$,
		'[{"max_rows_change": 0.2, "max_life_change": 0.1, "allow": ["boundary"], "force": true, "note": "a"},
			{"least_rating": "good", "hindcast": [{"rating": "fair", "verdict": "a", "family": "markov"}]}]'),
	('pictures', 1, NULL, $$SELECT ROW(hazard_plot_health('a', id, x, 0, 1, $1), hazard_plot_budget('a', id, x, 0, 1, $1))
		FROM few_lanes WHERE age < 5$$, '[{"title": "a", "x_label": "b", "note": "", "width": 500, "height": 300, "percent": true,
		"threshold": 0.5, "points": {"a": [[2, 0.8], [3, 0.7]]}}]'),
	('other pictures', 1, NULL, $$SELECT ROW(hazard_plot_factors(id::text, 1 + x, 0.5, 3, $1),
		hazard_plot_forecast(id, 'a', 1, 1, $1 #- '{named}'), hazard_plot_life('a', id::text, id, id, 0, 9, $1 #- '{named}'))
		FROM few_lanes WHERE age < 5$$, '[{"named": 2, "y_label": "a", "description": "b", "width": 500}]'),
	('report', 1, NULL, $$hazard_report(kept('chain'), options => $1)$$,
		'[{"title": "a", "level": 0.9, "currency": "yen", "scenarios": {"b": {"x": 0.4, "m": "oak"}}}]'),
	('plan', 5, NULL, $$SELECT ROW((SELECT count(*) FROM hazard_policy(kept('chain'), $1, level => 0.9)),
		(SELECT hazard_work_list(kept('chain'), $1, 500, id, grade, 1, l) FROM few_lanes l),
		(SELECT count(*) FROM unnest('{optimised, worst_first}'::text[]) s, hazard_budget(inventory, $1, 2000, 4, s)),
		(SELECT count(*) FROM hazard_least_budget(inventory, $1, '{"health_index": 0.6}', 3))) FROM stock$$, plans),
	('policy', 1, NULL, $$SELECT ROW((SELECT count(*) FROM hazard_policy(kept('chain'), plan, policy => $1)),
		(SELECT count(*) FROM hazard_budget(inventory, plan, 2000, 4, policy => $1))) FROM stock$$, policies),
	('target', 2, NULL, 'SELECT ROW((SELECT count(*) FROM hazard_budget(inventory, plan, 2000, 4, target => $1)),
		(SELECT count(*) FROM hazard_least_budget(inventory, plan, $1, 4))) FROM stock', targets),
	('inventory', 5, 'inventory', $$SELECT $1 FROM lane_plan, hazard_budget($1, plan, 0, 1, 'do_nothing') LIMIT 1$$,
		(SELECT jsonb_agg(inventory ORDER BY name) FROM (SELECT '', inventory FROM stored_inventory
			UNION ALL SELECT 'later ' || name, inventory FROM later_inventories UNION ALL
			SELECT name, hazard_inventory(model, grade, 1, 1, l, '{"cohorts": 2}') FROM stored_models, few_lanes l
			WHERE name IN ('network', 'sampled', 'weibull', 'mixed') GROUP BY name) i(name, inventory)))
) r(name, weight, gives, query, documents);

CREATE TABLE samples AS
SELECT row_number() OVER (ORDER BY name, place)::integer AS id, name AS reader, document
FROM readers, jsonb_array_elements(documents) WITH ORDINALITY d(document, place);

CREATE TABLE vocabulary AS
SELECT array_agg(DISTINCT word[1]) || '{nbi, nbe, a-e, zero, boundary, collinear, mode, worse, negative}' AS words
FROM samples, regexp_matches(document::text, '"([a-z_]+)"', 'g') word;

CREATE TABLE uses (takes, name, query) AS
SELECT 'model', split_part(call, '(', 1), 'SELECT count(*) FROM lane_plan, asset_for($1) asset, ' || call
FROM unnest(ARRAY['hazard_summary($1)', 'hazard_coef($1)', 'hazard_rates($1, asset, 0.9)', 'hazard_matrix($1, 3, asset, 0.9)',
	'hazard_life($1, asset, 0.9)', 'hazard_forecast($1, 1, 3, asset, 0.9)', 'hazard_simulate($1, 1, 3, 2, asset)',
	'hazard_counts($1)', $$hazard_export($1, 'matrix', 2, asset)$$, $$hazard_export($1, 'median_years', NULL, asset)$$, 'hazard_absorption($1, asset, 0.9)', 'hazard_time_to($1, 1, 3, 0.5, asset, 0.9)',
	'hazard_confusion($1, 0.9)', 'hazard_repairs($1, 0.9)', 'hazard_drift($1, 0.9)', 'hazard_draws($1)', 'hazard_effects($1)', 'hazard_treatment_effect($1)',
	'hazard_share_spread($1)', $$hazard_health_band($1, 3, 9, '{70, 20, 7, 3}', options => '{"draws": 100}')$$,
	$$hazard_health_age($1, 0.7, options => '{"draws": 100}')$$, 'hazard_health_forecast($1, 1, 3, covariates => asset)', 'hazard_terms($1)',
	'hazard_policy($1, plan, covariates => asset, level => 0.9)', 'hazard_diff($1, $1)']) call
UNION ALL VALUES
	('model', 'hazard_compare', $$SELECT hazard_compare($1, kept('chain'))$$),
	('model', 'hazard_pool', 'SELECT assert_round_trip(hazard_pool($1)) FROM generate_series(1, 2)'),
	('model', 'hazard_publish', $$SELECT hazard_publish('fuzz', $1, '{"max_life_change": 1, "max_rows_change": 1}'), hazard_unpublish('fuzz')$$),
	('model', 'hazard_goodness', 'SELECT hazard_goodness($1, earlier, later, years, asset) FROM lane_pairs, asset_for($1) asset WHERE id <= 2'),
	('model', 'hazard_true_state', 'SELECT hazard_true_state($1, age, grade, asset) FROM lanes, asset_for($1) asset WHERE id = 1'),
	('model', 'hazard_predict', 'SELECT hazard_predict($1, age, grade, 20, asset) FROM lanes, asset_for($1) asset WHERE id = 1'),
	('model', 'hazard_network_forecast', $$SELECT hazard_network_forecast($1, 1, 1, 1, 3, asset_for($1), '{"level": 0.9}')$$),
	('model', 'hazard_inventory', 'SELECT count(*) FROM lane_plan,
		hazard_budget((SELECT hazard_inventory($1, 2, 1, 10, asset_for($1))), plan, 100, 3, level => 0.9)'),
	('inventory', 'hazard_budget', $$SELECT count(*) FROM lane_plan, unnest('{optimised, worst_first}'::text[]) s,
		hazard_budget($1, jsonb_set(plan, '{actions, 2, renews}', 'true'), 2000, 4, s, level => 0.9)$$),
	('inventory', 'hazard_least_budget', $$SELECT count(*) FROM lane_plan, hazard_least_budget($1, plan, '{"health_index": 0.6}', 3)$$),
	('inventory', 'hazard_budget_curve', 'SELECT count(*) FROM lane_plan, hazard_budget_curve($1, plan, NULL, 2)');
