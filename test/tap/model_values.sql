-- hazard_model as a value: round trips, comparison, and damaged or newer input.
\ir ../support/checks.sql
\ir ../support/models.sql
SELECT no_plan();

SET extra_float_digits = -10;
SELECT ok(model::text::hazard_model = model AND model::jsonb::hazard_model = model
	AND (to_jsonb(m) -> 'model')::hazard_model = model AND jsonb_pretty(model::jsonb)::hazard_model = model,
	name || ' survives text and jsonb, whatever extra_float_digits says') FROM models m;
RESET extra_float_digits;
SELECT is(array_agg(DISTINCT model::jsonb -> 'format'), ARRAY['1'::jsonb], 'the format is 1') FROM models;
SELECT is((SELECT count(DISTINCT model) FROM models, generate_series(1, 2)), count(*), 'DISTINCT') FROM models;

CREATE TABLE documents AS
SELECT name, model::jsonb AS document FROM models WHERE name IN ('fitted', 'thin', 'defined');

CREATE TABLE members AS
WITH RECURSIVE walk AS (
	SELECT name, document, '{}'::text[] AS path, document AS value FROM documents
	UNION ALL
	SELECT name, document, path || key, child FROM walk, LATERAL (
		SELECT * FROM jsonb_each(CASE jsonb_typeof(value) WHEN 'object' THEN value END)
		UNION ALL
		SELECT (place - 1)::text, element
		FROM jsonb_array_elements(CASE jsonb_typeof(value) WHEN 'array' THEN value END)
			WITH ORDINALITY e(element, place)) c(key, child))
SELECT * FROM walk
WHERE path <> '{}' AND NOT (name = 'thin' AND path[1] = 'covariance' AND cardinality(path) > 2);

-- An edit can leave a well-formed model.  That must then read back, and expand to numbers in range.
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
	IF outcome_of(format('SELECT %L::hazard_model', model)) <> '00000' THEN
		RETURN 'is stored but cannot be read back';
	ELSIF model::text::hazard_model <> model THEN
		RETURN 'changes when read back';
	END IF;
	PERFORM hazard_summary(model), hazard_coef(model);
	FOR with_asset IN 0 .. 1 LOOP
		BEGIN
			SELECT bool_and(good) INTO sane
			FROM (SELECT CASE with_asset WHEN 1 THEN '{"x": 0.4, "m": "oak"}'::jsonb END AS asset,
					(states_of(model))[2] AS start WHERE model::jsonb #>> '{fit, status}' <> 'defined'
				UNION ALL SELECT '{"x": 0.4, "m": "oak"}', '1' WHERE model::jsonb #>> '{fit, status}' = 'defined') a,
				LATERAL (
				SELECT rate >= 0 AND lower <= rate AND rate <= upper AS good FROM hazard_rates(model, asset, 0.9)
				UNION ALL SELECT probability BETWEEN 0 AND 1 AND lower >= 0 AND upper <= 1
				FROM hazard_matrix(model, 2, asset, 0.9)
				UNION ALL SELECT stay_years >= 0 AND remaining_years >= 0 FROM hazard_life(model, asset, 0.9)
				UNION ALL SELECT probability BETWEEN 0 AND 1 FROM hazard_forecast(model, start, 2, asset, 0.9)
				UNION ALL SELECT rank >= 1 FROM hazard_simulate(model, start, 2, 2, asset)) e;
		EXCEPTION WHEN invalid_parameter_value OR undefined_column OR null_value_not_allowed THEN
			sane := true; -- the edit renamed a level or field, so the asset no longer fits
		END;
		IF NOT sane THEN
			RETURN 'gives numbers out of range';
		END IF;
	END LOOP;
	RETURN 'accepted';
END $$;

SET client_min_messages = error;
CREATE TABLE mutants AS
SELECT name, path, value, replacement,
	verdict(CASE WHEN replacement IS NULL THEN document #- path ELSE jsonb_set(document, path, replacement) END)
FROM members, unnest(ARRAY[NULL, 'null', 'true', '"?"', '[]', '{"?": 1}', '-1', '0', '0.5', '2', '64',
	'4294967296', '1e300', '-1e300', '1e400']::jsonb[]) replacement
WHERE replacement IS DISTINCT FROM value;

SELECT is(verdict(document), 'accepted', name || ' is accepted undamaged') FROM documents;
SELECT is_empty($$ SELECT * FROM mutants WHERE verdict NOT IN ('refused', 'accepted') $$,
	format('each of %s edits is refused or harmless', count(*))) FROM mutants;

-- Labels may be of any scalar type, and a list where they merge.
SELECT is_empty($$
	SELECT * FROM mutants WHERE verdict <> 'refused' AND path[1] NOT IN ('states', 'not_rated')
		AND NOT path && '{levels, from, to}' AND 'null' NOT IN (value, replacement)
		AND jsonb_typeof(replacement) <> jsonb_typeof(value)
$$, 'a member of the wrong type is refused');
SELECT is_empty($$ SELECT * FROM mutants WHERE verdict <> 'refused' AND replacement = '1e400'
	AND jsonb_typeof(value) = 'number' $$, 'a number beyond double precision is refused');
SELECT is_empty($$ SELECT name, path FROM members WHERE jsonb_typeof(value) = 'object'
	AND verdict(jsonb_set(document, path || '{extra}', '1')) <> 'refused' $$, 'an unknown member is refused');
SELECT is_empty($$ SELECT name, path FROM members WHERE cardinality(path) = 2
	AND path[1] IN ('states', 'covariates', 'transitions', 'coefficients', 'covariance')
	AND verdict(jsonb_insert(document, path, value)) <> 'refused' AND path[1] <> 'states' $$,
	'a repeated element is refused');
SELECT is_empty($$
	SELECT size FROM models, generate_series(0, length(model::text) - 1, 7) size
	WHERE name = 'fitted' AND outcome_of(format('SELECT %L::hazard_model', left(model::text, size))) <> '22P02'
$$, 'a truncated value is refused');
SELECT throws_ok(format('SELECT %L::hazard_model', document || '{"format": 2, "family": "new", "more": 1}'),
	'0A000', NULL, 'a newer format is refused as newer') FROM documents WHERE name = 'fitted';
SELECT throws_ok($$ SELECT repeat('[', 1000000)::hazard_model $$, '54001', NULL, 'endless nesting is refused');

SELECT finish();
