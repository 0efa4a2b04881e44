-- What a wrong plan, policy, target or inventory is told.
\pset footer off
\set VERBOSITY default
\set SHOW_CONTEXT never

CREATE TABLE three AS SELECT hazard_define('{"states": ["good", "fair", "poor"], "rates": [0.2, 0.1]}') AS model;
CREATE FUNCTION with_action(action jsonb) RETURNS bigint LANGUAGE sql
RETURN (SELECT count(*) FROM three, hazard_policy(model, jsonb_build_object('discount_rate', 0.04,
    'penalties', '{"poor": 50}'::jsonb,
    'actions', jsonb_build_array('{"name": "renew", "from": "poor", "to": "good", "cost": 200}'::jsonb,
                                 '{"name": "patch", "from": "fair", "to": "good", "cost": 40}' || action))));

SELECT with_action('{"from": "fiar"}');
SELECT with_action('{"to": {"good": 0.7, "fair": 0.2}}');
SELECT with_action('{"to": {"new": 1}}');
SELECT with_action('{"to": [0.7, 0.3]}');
SELECT with_action('{"cost": -40}');
SELECT with_action('{"cost": null}');
SELECT with_action('{"price": 40}');
SELECT with_action('{"name": "none"}');
SELECT with_action('{"name": "renew", "from": ["fair", "poor"]}');

SELECT hazard_policy(model, '{"actions": []}') FROM three;
SELECT hazard_policy(model, '{"discount_rate": 4}') FROM three;
SELECT hazard_policy(model, '{"discount_rate": 0.02, "inflation": 0.03}') FROM three;
SELECT hazard_policy(model, '{"discount_rate": 0.04, "penalties": {"bad": 1}}') FROM three;
SELECT hazard_policy(model, '{"discount_rate": 0.04, "penalties": {"poor": -1}}') FROM three;
SELECT action FROM three, hazard_policy(model, '{"discount_rate": 0.04}');

CREATE TABLE case_study AS
SELECT model, hazard_inventory(model, 'fair', 0, 100) AS inventory,
       '{"discount_rate": 0.04, "actions": [
           {"name": "renew", "from": "poor", "to": "good", "cost": 200, "forced": true}]}'::jsonb AS plan
FROM three GROUP BY model;

SELECT hazard_policy(model, plan, policy => '{"poor": "none"}') FROM case_study;
SELECT hazard_budget(plan, inventory, 100, 5) FROM case_study;
SELECT hazard_budget(inventory, plan, 100) FROM case_study;
SELECT hazard_budget(inventory, plan, 100, 2050) FROM case_study;
SELECT hazard_budget(inventory, plan, ARRAY[100, -1]) FROM case_study;
SELECT hazard_budget(inventory, plan, 100, 5, 'worst first') FROM case_study;
SELECT hazard_budget(inventory, plan, 100, 5, 'policy') FROM case_study;
SELECT hazard_least_budget(inventory, plan, '{"states": "poor", "at_most": 10}', 5) FROM case_study;
SELECT hazard_least_budget(inventory, plan, '{"states": "poor"}', 5) FROM case_study;
SELECT hazard_least_budget(inventory, plan, '{"health_index": 0.5, "from_year": 9}', 5) FROM case_study;

SELECT hazard_inventory(model, 'fine', 0, 1) FROM three;
SELECT hazard_inventory(model, 'good', 0, -1) FROM three;
SELECT hazard_inventory(model, 'good', 0, 1, NULL, '{"group": "town"}') FROM three;
SELECT hazard_inventory(hazard_define(jsonb_build_object('rates', ARRAY[n])), 1, 0, 1) FROM generate_series(1, 2) n;
SELECT hazard_network_forecast(hazard_define('{"rates": [1], "shapes": 2}'), 1, 0, 1, 5);
SELECT hazard_network_forecast(model, state, 400, 1, 5) IS NULL FROM three, unnest('{good, NULL}'::text[]) state;
SELECT hazard_lowest_rating(ARRAY[model], '{good}', 0, 1, 5) FROM three;
SELECT hazard_work_list(model, plan, 100, 1, 'fair', 1, '{"next": "renew"}', '{"committed": "next"}') FROM case_study;
SELECT hazard_work_list(model, plan, 100, 1, 'poor', 1, '{"next": "renew"}', '{"committed": "next"}') IS NULL FROM case_study;
SELECT hazard_inventory((SELECT hazard_fit(1, 1, 2, NULL, '{"states": [1, 2]}')), 1, 0, 1) IS NULL;
