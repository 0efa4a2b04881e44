-- Every type of asset ID and of time gives the same fit.
\ir ../support/checks.sql
\ir ../support/histories.sql
SELECT no_plan();

CREATE FUNCTION fit_of(id text, inspected text) RETURNS hazard_model LANGUAGE plpgsql AS $$
DECLARE
	model hazard_model;
BEGIN
	EXECUTE format('SELECT hazard_fit_history(%s, %s, grade) FROM visits', id, inspected) INTO model;
	RETURN model;
END $$;

-- odd varies within an asset, to spell its ID in two ways.
CREATE TABLE visits AS
SELECT asset, grade, floor(365.25 * (year - 2000))::integer AS day, floor(year / 2)::integer % 2 = 1 AS odd
FROM tidy;
CREATE TABLE want AS SELECT fit_of('asset', 'day / 365.25') AS model;
CREATE DOMAIN code AS varchar(20);
CREATE TYPE place AS (route text, post numeric);
SELECT format('CREATE TYPE name_list AS ENUM (%s)', string_agg(quote_literal(i), ', '))
FROM generate_series(1, 400) i \gexec

SELECT same_fit(fit_of(id, 'day / 365.25'), model, 'IDs: ' || what)
FROM want, (VALUES
	('smallint', '(asset - 200)::smallint'),
	('bigint, alike in the low 32 bits', 'asset::bigint << 32'),
	('bigint, alike when folded', '(asset::bigint << 32) + asset'),
	('bigint, alike as doubles', '9223372036854775807 - asset'),
	('numeric of both signs', '(asset - 200)::numeric'),
	('numeric, 1.0 and 1.00', 'asset * CASE WHEN odd THEN 1.0 ELSE 1.00 END'),
	('numeric, alike as doubles', '1e30 + asset'),
	('float8, 0 and -0', 'CASE WHEN odd THEN -(200 - asset)::float8 ELSE asset - 200 END'),
	('float4', '(asset / 8.0)::float4'),
	('text that differs by case or blanks', $$CASE asset % 3 WHEN 0 THEN 'a' WHEN 1 THEN 'A' ELSE ' a' END || asset / 3$$),
	('text that differs by leading zeros', $$repeat('0', asset % 2) || asset / 2$$),
	('long text', $$repeat('x', 3000) || asset$$),
	('char(n) of two widths', 'CASE WHEN odd THEN asset::char(5) ELSE asset::char(9) END'),
	('a domain', 'asset::code'),
	('name', 'asset::text::name'),
	('an enum', 'asset::text::name_list'),
	('uuid', 'md5(asset::text)::uuid'),
	('bytea', 'int4send(asset)'),
	('date', $$date '2000-01-01' - asset$$),
	('a row, with mirrored fields', '(asset / 20, asset % 20)'),
	('a row with NULLs', '(nullif(asset / 20, 0), nullif(asset % 20, 0))'),
	('a named row, 1.0 and 1.00', $$('r' || asset / 20, asset % 20 * CASE WHEN odd THEN 1.0 ELSE 1.00 END)::place$$),
	('a row in a row', '(asset % 2, (asset / 20, asset % 20 / 2))'),
	('an integer array', 'ARRAY[asset / 20, asset % 20]'),
	('a text array', 'ARRAY[(asset / 20)::text, (asset % 20)::text]'),
	('a numeric array, 1.0 and 1.00', 'ARRAY[asset * CASE WHEN odd THEN 1.0 ELSE 1.00 END]'),
	('jsonb', $$jsonb_build_object('id', asset)$$)) v(what, id);

SET timezone = 'Asia/Tokyo';
SELECT same_fit(fit_of('asset', inspected), model, 'times: ' || what)
FROM want, (VALUES
	('date', $$date '1950-06-01' + day$$),
	('timestamp', $$timestamp '2020-02-29 13:30' + day * interval '1 day'$$),
	('timestamptz', $$timestamptz '1999-12-31 23:00+00' + day * interval '24 hours'$$),
	('float8 years', '1990 + day / 365.25::float8'),
	('negative years', 'day / 365.25 - 6'),
	('an age as an interval', $$day * interval '1 day'$$)) v(what, inspected);
SELECT same_fit(fit_of('asset', '(day / 365)::' || type), fit_of('asset', '(day / 365)::numeric'), 'times: ' || type)
FROM unnest('{smallint, integer, bigint, float4}'::text[]) type;

-- A date and a year can be mixed, and a year means its first day.
SELECT are_near(ARRAY[(hazard_pair(date '2010-01-01', 2, fields, '{"states": [1, 2], "built": "built"}') OVER (PARTITION BY fields)).years_from_new],
	ARRAY[3653 / 365.25], 1e-12, 'a date, built ' || (fields -> 'built')::text)
FROM unnest(ARRAY['{"built": 2000}', '{"built": "2000"}', '{"built": "2000-01-01"}',
	'{"built": "2000-01-01T09:00:00+09:00"}']::jsonb[]) fields;
SELECT is((hazard_pair(2010, 2, h, '{"states": [1, 2], "built": "built"}') OVER ()).years_from_new, 10::float8,
	'a year, built on a date') FROM (SELECT date '2000-01-01' AS built) h;

SELECT finish();
