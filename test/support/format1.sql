-- The documents of test/fixtures/format1, and the expansions that were recorded with them.

CREATE TABLE stored (name text PRIMARY KEY, document text);
\copy stored FROM PROGRAM 'cd test/fixtures/format1 && grep "" *.json | sed "s/\.json:/\t/"' (FORMAT csv, DELIMITER E'\t', QUOTE E'\b', ENCODING 'UTF8')

CREATE TABLE stored_models AS
SELECT name, document::hazard_model AS model FROM stored WHERE name <> 'inventory';
CREATE TABLE stored_inventory AS SELECT document::jsonb AS inventory FROM stored WHERE name = 'inventory';

CREATE FUNCTION asset_for(model hazard_model) RETURNS jsonb LANGUAGE sql IMMUTABLE
RETURN CASE WHEN model::jsonb -> 'covariates' <> '[]' THEN '{"x": 0.4, "m": "oak", "sealed": true, "age": 9}'::jsonb END;

CREATE VIEW stored_expansions (name, expansion, numbers) AS
WITH asked AS (
	SELECT *, model::jsonb ->> 'family' AS family, asset_for(model) AS asset
	FROM stored_models)
SELECT name, 'life', ARRAY(SELECT unnest(ARRAY[stay_years, stay_lower, remaining_years])
	FROM hazard_life(model, asset, CASE WHEN family NOT IN ('counting', 'shares') THEN 0.9 END))
FROM asked
UNION ALL
SELECT name, 'forecast', ARRAY(SELECT probability FROM hazard_forecast(model, 1, 6, asset) WHERE year = 6) FROM asked
UNION ALL
SELECT name, 'coef', ARRAY(SELECT unnest(ARRAY[estimate, std_error]) FROM hazard_coef(model))
FROM asked WHERE family NOT IN ('counting', 'shares')
UNION ALL
SELECT name, 'confusion', ARRAY(SELECT probability FROM hazard_confusion(model)) FROM asked WHERE family = 'hidden'
UNION ALL
SELECT name, 'effects', ARRAY(SELECT unnest(ARRAY[factor, std_error, tested_factor]) FROM hazard_effects(model))
FROM asked WHERE family = 'mixed'
UNION ALL
SELECT name, 'spread', ARRAY(SELECT unnest(ARRAY[probability, std_error, logit_sd, patches]) FROM hazard_share_spread(model))
FROM asked WHERE family = 'shares'
UNION ALL
SELECT 'inventory', 'budget', ARRAY(SELECT unnest(ARRAY[health_index, spending])
	FROM hazard_budget(inventory, '{"discount_rate": 0.04, "penalties": {"4": 120},
		"actions": [{"name": "replace", "from": 4, "to": 1, "cost": 400}]}', 3000, 4, 'worst_first'))
FROM stored_inventory;
