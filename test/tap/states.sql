-- States: their types, how labels match, and where the scale comes from.
\ir ../support/checks.sql
\ir ../support/roads.sql
SELECT no_plan();

SELECT hazard_fit(from_state, to_state, years) AS plain FROM roads \gset

CREATE TYPE grade AS ENUM ('good', 'fair', 'poor', 'bad');
CREATE DOMAIN rating AS smallint CHECK (VALUE > 0);

-- Fits the roads with each state written as the expression, in which %1$s is its rank.
CREATE FUNCTION relabelled(expression text, options jsonb DEFAULT NULL) RETURNS hazard_model
LANGUAGE plpgsql AS $$
DECLARE
	model hazard_model;
BEGIN
	EXECUTE format('SELECT hazard_fit(%s, %s, years, NULL, $1) FROM roads',
		format(expression, 'from_state'), format(expression, 'to_state')) INTO model USING options;
	RETURN model;
END $$;

CREATE TABLE cases AS
SELECT what, relabelled(expression, options::jsonb) AS model, labels::text[]
FROM (VALUES
	('smallint', '%s::smallint', NULL, '{1,2,3,4}'),
	('bigint', '%s + 10000000000', NULL, '{10000000001,10000000002,10000000003,10000000004}'),
	('numeric', '%s::numeric(5, 2)', NULL, '{1,2,3,4}'),
	('real', '(%s / 10.0)::real', NULL, '{0.1,0.2,0.3,0.4}'),
	('double precision', '%s::float8 - 3', NULL, '{-2,-1,0,1}'),
	('a domain', '%s::rating', NULL, '{1,2,3,4}'),
	('padded characters', '%s::char(5)', NULL, '{1,2,3,4}'),
	('numerals in text, in numeric order', '(%s + 7)::text', NULL, '{8,9,10,11}'),
	('text, in sort order', '(''{a,B,c,D}''::varchar[])[%s]', NULL, '{a,B,c,D}'),
	('an enum, in its own order', '(enum_range(NULL::grade))[%s]', NULL, '{good,fair,poor,bad}'),
	('an enum, reordered', '(enum_range(NULL::grade))[5 - %s]',
		'{"states": ["bad", "poor", "fair", "good"]}', '{bad,poor,fair,good}'),
	('a falling scale', '5 - %s', '{"states": [4, 3, 2, 1]}', '{4,3,2,1}'),
	('a scale with gaps', '10 * %s', '{"states": [10, "20", 30.0, "４０"]}', '{10,20,30,４０}'),
	('nbe', '%s', '{"states": "nbe"}', '{1,2,3,4}'),
	('spellings of numbers', '(ARRAY[%1$s::text, %1$s || ''.0'', '' 0'' || %1$s, chr(65296 + %1$s)])[1 + id %% 4]',
		NULL, '{1,2,3,4}'),
	('mlit in any case, width or padding',
		'(''{{I,II,III,IV},{"i ","ii "," iii",iv},{Ⅰ,Ⅱ,Ⅲ,Ⅳ},{ⅰ,ＩＩ,"　Ⅲ",ｉｖ}}''::text[])[1 + id %% 4][%s]',
		'{"states": "mlit"}', '{I,II,III,IV}'),
	('half-width kana', '(''{{ガ,ギ,グ,ゲ},{ｶﾞ,ｷﾞ,ｸﾞ,ｹﾞ}}''::text[])[1 + id %% 2][%s]',
		'{"states": ["ガ", "ギ", "グ", "ゲ"]}', '{ガ,ギ,グ,ゲ}'),
	('accented and Cyrillic capitals', '(''{{é,ł,б,ž},{É,Ł,Б,Ž}}''::text[])[1 + id %% 2][%s]',
		'{"states": ["é", "ł", "б", "ž"]}', '{é,ł,б,ž}'),
	('merged labels', '2 * %s - id %% 2', '{"states": [[2, 1], [3, 4], [5, 6], [8, 7]]}', '{2,3,5,8}')
) v(what, expression, options, labels);

SELECT same_fit(model, :'plain', what || ': the fit') FROM cases;
SELECT is(states_of(model), labels, what || ': the labels') FROM cases;

SELECT is(states_of(relabelled('10 - %s', '{"states": "nbi"}')), '{9,8,7,6,5,4,3,2,1,0}', 'nbi');
SELECT is(states_of(relabelled('chr(64 + %s)', '{"states": "a-e"}')), '{a,b,c,d,e}', 'a-e');
SELECT is(states_of(relabelled('2 * %s')), '{2,3,4,5,6,7,8}',
	'by default every integer between the lowest and the highest is a state');
SELECT is(states_of(hazard_fit('fair'::grade, 'poor'::grade, 1)), '{good,fair,poor,bad}',
	'an enum brings the labels that no row has');
SELECT same_fit(hazard_fit(from_state, to_state::text, years), :'plain',
	'the two states may differ in type') FROM roads;
SELECT same_fit(hazard_fit('1', to_state, years), hazard_fit(from_state, to_state, years),
	'a literal state, as for construction') FROM roads WHERE from_state = 1;
SELECT same_fit(hazard_fit(from_state, to_state, years, NULL, '{"states": [1, 2, [3, 4]]}'),
	hazard_fit(from_state, least(to_state, 3), years), 'merging is the same as recoding') FROM roads;

SELECT hazard_define('{"states": ["I", "II", ["III", "IV"]], "rates": [0.1, 0.2]}') AS mlit \gset
SELECT is((SELECT state FROM hazard_forecast(:'mlit', start, 0) WHERE probability = 1), want,
	format('the start %L is %s', start, want))
FROM (VALUES ('ii ', 'II'), ('Ⅱ', 'II'), ('iv', 'III')) v(start, want);
SELECT is((SELECT rank FROM hazard_forecast(relabelled('5 - %s', '{"states": [4, 3, 2, 1]}'), 3.0, 0)
	WHERE probability = 1), 2, 'a numeric start is a label, not a rank');

-- The rule: no "states", at least 20 pairs improve, and over twice as many as worsen.
SELECT is(outcome_of(format('SELECT hazard_fit(a, b, 1, NULL, %L, n)
		FROM (VALUES (2, 1, %s), (1, 2, %s), (1, 1, 5)) v(a, b, n)', options, improve, worsen)), want,
	format('%s improve and %s worsen, with %s', improve, worsen, options))
FROM (VALUES (19, 0, '{}', '00000'), (20, 9, '{}', '22023'), (20, 10, '{}', '00000'),
	(100, 1, '{"states": [1, 2]}', '00000')) v(improve, worsen, options, want);

CREATE FUNCTION hinted_options(expression text) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
	hint text;
BEGIN
	PERFORM relabelled(expression);
	RETURN NULL;
EXCEPTION WHEN invalid_parameter_value THEN
	GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
	RETURN substring(hint FROM '\{.*\}')::jsonb;
END $$;

SELECT same_fit(relabelled(expression, hinted_options(expression)), :'plain',
	'the hint for a backward scale can be pasted: ' || what)
FROM (VALUES ('10 - %s', 'numbers'), ('chr(102 - %s) || ''"''', 'text'),
	('(enum_range(NULL::grade))[5 - %s]', 'an enum')) v(expression, what);

SELECT finish();
