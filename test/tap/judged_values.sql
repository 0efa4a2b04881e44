-- Stored models with term tests, clusters or counts: round trips, and damage to each such member.
\ir ../support/checks.sql
\ir ../support/histories.sql
SELECT no_plan();
SET client_min_messages = error;

CREATE TABLE models (name, model) AS
SELECT 'selected', hazard_fit_history(asset, year, grade, t,
	'{"covariates": ["traffic", "surface"], "shared": ["traffic"], "select": "test", "lr_tests": true}') FROM tidy t
UNION ALL
SELECT 'counted', hazard_fit_history(asset, year, grade, NULL, '{"method": "counting", "interval": 2}') FROM tidy
UNION ALL
SELECT 'thinly counted', hazard_fit(1, 1, 2, NULL, '{"method": "counting", "interval": 2, "states": [1, 2, 3]}');

SELECT ok(model::text::hazard_model = model AND model::jsonb::hazard_model = model, name || ' survives text and jsonb')
FROM models;

CREATE TABLE members AS
WITH RECURSIVE walk (name, document, path, value) AS (
	SELECT name, model::jsonb, ARRAY[key], value FROM models, jsonb_each(model::jsonb)
	WHERE name <> 'selected' OR key IN ('fit', 'term_tests')
	UNION ALL
	SELECT name, document, path || key, value #> ARRAY[key] FROM walk, LATERAL (
		SELECT jsonb_object_keys(value) WHERE jsonb_typeof(value) = 'object'
		UNION ALL
		SELECT generate_series(0, jsonb_array_length(value) - 1)::text WHERE jsonb_typeof(value) = 'array') k(key))
TABLE walk;

CREATE FUNCTION verdict(document jsonb) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	model hazard_model;
	sane boolean;
BEGIN
	BEGIN
		model := document;
	EXCEPTION WHEN invalid_text_representation OR feature_not_supported OR program_limit_exceeded THEN
		RETURN 'refused';
	END;
	IF model::text::hazard_model <> model THEN
		RETURN 'changes when read back';
	END IF;
	IF (hazard_summary(model)).family = 'markov' THEN
		SELECT bool_and(good) INTO sane FROM (
			SELECT p_value BETWEEN 0 AND 1 AND lr_p_value BETWEEN 0 AND 1 FROM hazard_terms(model)
			UNION ALL SELECT statistic = 0 FROM hazard_compare(model, model)) e(good);
	ELSE
		SELECT bool_and(good) INTO sane FROM (SELECT (states_of(model))[1]) s(best), LATERAL (
			SELECT share BETWEEN 0 AND 1 FROM hazard_counts(model)
			UNION ALL SELECT remaining_years >= 0 FROM hazard_life(model, level => 0.9)
			UNION ALL SELECT probability BETWEEN 0 AND 1 AND lower >= 0 AND upper <= 1
			FROM hazard_forecast(model, best, 4, level => 0.9)
			UNION ALL SELECT rank >= 1 FROM hazard_simulate(model, best, 4, 2)) e(good);
	END IF;
	RETURN CASE WHEN NOT sane THEN 'gives numbers out of range' ELSE 'accepted' END;
EXCEPTION WHEN OTHERS THEN
	RETURN SQLERRM;
END $$;

CREATE TABLE mutants AS
SELECT name, path, value, replacement,
	verdict(CASE WHEN replacement IS NULL THEN document #- path ELSE jsonb_set(document, path, replacement) END)
FROM members, unnest(ARRAY[NULL, 'null', 'true', '"?"', '[]', '-1', '0', '1e-300', '0.5', '3', '1500', '4294967296',
	'1e199', '1e300']::jsonb[]) replacement
WHERE replacement IS DISTINCT FROM value;

SELECT is(verdict(model::jsonb), 'accepted', name || ' is accepted undamaged') FROM models;
SELECT is_empty($$ SELECT * FROM mutants WHERE verdict NOT IN ('refused', 'accepted') $$,
	format('each of %s edits is refused or harmless', count(*))) FROM mutants;
SELECT is_empty($$ SELECT * FROM mutants WHERE verdict <> 'refused' AND jsonb_typeof(value) = 'number'
	AND (replacement IN ('true', '"?"', '[]') OR replacement = '-1' AND NOT path && '{signature, loglik, estimate}') $$,
	'a count that is negative or no number is refused');
SELECT is_empty($$ SELECT name, path FROM members WHERE jsonb_typeof(value) = 'object'
	AND verdict(jsonb_set(document, path || '{extra}', '1')) <> 'refused' $$, 'an unknown member is refused');
SELECT is(verdict(jsonb_set(model::jsonb, '{family}', CASE name WHEN 'selected' THEN '"counting"' ELSE '"markov"' END::jsonb)),
	'refused', name || ' cannot pass as the other family') FROM models;

SELECT finish();
