-- An ID compares by its own type and collation, and a group is found again however it is spelt.
\ir ../support/checks.sql
SELECT no_plan();
SET client_min_messages = error;
CREATE EXTENSION citext;
CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
CREATE DOMAIN code AS citext;
CREATE TYPE batch AS (lot citext, laid timestamptz, size numeric);
CREATE TYPE nest AS (name text COLLATE blind, batch batch);

CREATE TABLE visits AS
SELECT asset, asset COLLATE blind AS blind_asset, year, grade, grade COLLATE blind AS blind_grade, grade COLLATE "C" AS c_grade,
	ARRAY[100 - year % 100, year % 100] AS shares
FROM (VALUES ('aB1', 2001, '1'), ('aB1', 2004, '1'), ('aB1', 2008, '2'), ('Ab1', 2002, '2'), ('Ab1', 2006, '3')) v(asset, year, grade);
CREATE FUNCTION assets_in(call text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	count bigint;
BEGIN
	EXECUTE format('SELECT (hazard_summary(%s)).n_last FROM visits', call) INTO count;
	RETURN count;
END $$;
SELECT is(assets_in(format('hazard_fit_history(%s, year, %s) %s', asset, grade, frame)), count,
	format('%s beside %s %s', asset, grade, frame))
FROM (VALUES ('asset', 'blind_grade', 2::bigint), ('blind_asset', 'grade', 1), ('blind_asset', 'c_grade', 1)) c(asset, grade, count),
	unnest('{"", OVER ()}'::text[]) frame;
SELECT is((hazard_summary(hazard_fit_mixed(asset, '1' COLLATE blind, blind_grade, 2, NULL, '{"draws": 10}'))).n_groups, 2,
	'groups too') FROM visits;
SELECT throws_ok('SELECT hazard_fit_history(asset, year, blind_grade) OVER (), hazard_fit_history(blind_asset, year, grade) OVER ()
	FROM visits', '42P22', NULL, 'calls over one window that cannot be told apart are refused');

-- Two spellings of a fast group's ID, and the ID of a slow one.
CREATE TABLE kinds (type, one, same, other) AS VALUES
	('citext', 'coast', 'COAST', 'hills'), ('code', 'coast', 'Coast', 'hills'), ('text COLLATE blind', 'coast', 'CoAsT', 'hills'),
	('numeric', '1.5', '1.50', '-1.5'), ('interval', '1 day', '24 hours', '-1 day'), ('bytea', '\x0102', '\001\002', '\x01'),
	('timestamptz', '2001-02-03 00:00Z', '2001-02-03 09:00+09', '2001-03-02 00:00Z'), ('date', '2001-02-03', '3 Feb 2001', '2001-03-02'),
	('jsonb', '{"a": 1}', '{"a": 1.0}', '{"a": -1}'), ('numrange', '[1,2)', '[1.0,2.00)', '[1,2]'),
	('tstzmultirange', '{[2001-02-03 00:00Z,)}', '{[2001-02-03 01:00+01,)}', '{(,2001-02-03 00:00Z)}'),
	('float8[]', '{0.1234567890123456}', '{1.234567890123456e-1}', '{0.1234567890123457}'), ('citext[]', '{a,b}', '{A,b}', '{b,a}'),
	('batch', '(a,2001-02-03 00:00Z,1)', '(A,2001-02-03 09:00+09,1.0)', '(a,2001-03-02 00:00Z,1)'),
	('nest', '(n,"(a,2001-02-03 00:00Z,1)")', '(N,"(A,2001-02-03 00:00Z,1)")', '(m,"(a,2001-02-03 00:00Z,1)")');

CREATE FUNCTION settle(zone text, dates text, intervals text, bytes text, digits text) RETURNS text LANGUAGE sql
RETURN set_config('TimeZone', zone, false) || set_config('DateStyle', dates, false) || set_config('IntervalStyle', intervals, false)
	|| set_config('bytea_output', bytes, false) || set_config('extra_float_digits', digits, false);

CREATE TABLE ids (place integer, id text);
CREATE FUNCTION checks_of(kind kinds) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	fit constant text := $q$SELECT hazard_fit_mixed(id, 1, 1 + (i <= moves)::integer, 2, NULL, '{"draws": 20, "chains": 1}'
		ORDER BY place %s) FROM ids, generate_series(1, 50) i$q$;
	model hazard_model;
	other hazard_model;
	failed float8[];
	unknown float8;
	rate float8;
BEGIN
	EXECUTE format('DROP TABLE ids; CREATE TABLE ids (place integer, id %s, moves integer); INSERT INTO ids VALUES (1, %L, 40), (2, %L, 40), (3, %L, 2)',
		kind.type, kind.one, kind.same, kind.other);
	PERFORM settle('UTC', 'ISO, MDY', 'postgres', 'hex', '1');
	EXECUTE format(fit, 'ASC') INTO model;
	PERFORM settle('Asia/Tokyo', 'German, DMY', 'iso_8601', 'escape', '-3');
	EXECUTE format(fit, 'DESC') INTO other;
	RETURN NEXT is((hazard_summary(model)).n_groups, 2, kind.type || ': equal IDs are one group');
	RETURN NEXT is(other, model, kind.type || ': the model owes nothing to the settings or the order of the rows');
	RETURN NEXT is(model::text::hazard_model, model, kind.type || ': and reads back');

	EXECUTE $q$SELECT array_agg(f.share ORDER BY place), sum(f.unknown_group)
		FROM ids i, unnest((SELECT hazard_network_forecast($1, 1, 0, 1, 2, r, '{"group": "id"}') FROM (SELECT i.id) r)) f
		WHERE year = 2 AND rank = 2$q$ INTO failed, unknown USING model;
	RETURN NEXT ok(unknown = 0 AND failed[1] = failed[2] AND failed[1] > 0.7 AND failed[3] < 0.2,
		kind.type || ': an inventory finds both spellings');
	rate := (SELECT r.rate FROM hazard_rates(model, options => jsonb_build_object('group', CASE kind.type
		WHEN 'numeric' THEN kind.same::jsonb ELSE to_jsonb(kind.same) END)) r);
	RETURN NEXT ok(rate > 0.6, kind.type || ': and so does an option');
END $$;
SELECT checks_of(k) FROM kinds k;
RESET ALL;
SET client_min_messages = error;

CREATE TABLE pairs AS
SELECT district, 1 AS earlier, 1 + (i <= moves)::integer AS later
FROM (VALUES ('coast', 40), ('hills', 5), ('plain', 10)) d(district, moves), generate_series(1, 50) i;
CREATE TYPE region AS ENUM ('coast', 'hills', 'plain');
CREATE TYPE restored_region AS ENUM ('plain', 'coast', 'hills');
CREATE TABLE fits AS
SELECT hazard_fit_mixed(district::region, earlier, later, 2, NULL, '{"draws": 20}') AS model,
	hazard_fit_mixed(district::restored_region, earlier, later, 2, NULL, '{"draws": 20}') AS again,
	hazard_fit_mixed(ROW(district, 1), earlier, later, 2, NULL, '{"draws": 20}') AS of_rows
FROM pairs;
SELECT is(again, model, 'seeded draws do not depend on the OIDs of an enum') FROM fits;
SELECT lives_ok($$ SELECT hazard_rates(of_rows, options => '{"group": "(coast, 1)"}') FROM fits $$, 'a row without a name is found too');
SELECT lives_ok($$ SELECT hazard_rates(of_rows, options => '{"group": "(coast,one)", "new_group": true}') FROM fits $$,
	'and a text that is no such row is a new group');

CREATE TABLE stock AS SELECT * FROM (VALUES ('COAST'::citext, 1, 1), ('marsh', 1, 10), ('moor', NULL, 100), (NULL, 1, 1000)) s(district, grade, area);
CREATE VIEW plan AS SELECT '{"discount_rate": 0.04, "penalties": {"2": 9}, "actions": [{"name": "a", "from": [1, 2], "to": 1, "cost": 1, "forced": true}]}'::jsonb AS plan;
SELECT is(unknown_group, 10::float8, name || ' counts the assets taken whose group is not found')
FROM fits, plan, LATERAL (VALUES
	('a forecast', (SELECT ((hazard_network_forecast(model, grade, 0, area, 1, s, '{"group": "district"}'))[1]).unknown_group FROM stock s)),
	('the lowest rating', (SELECT ((hazard_lowest_rating(ARRAY[model, model], ARRAY[grade, grade], 0, area, 1, s,
		'{"group": "district", "good": [1], "poor": [2]}'))[1]).unknown_group FROM stock s)),
	('a work list', (SELECT ((hazard_work_list(model, plan, NULL, area, grade, area, s, '{"group": "district"}'))[1]).unknown_group FROM stock s)),
	('a budget', (SELECT max(unknown_group) FROM hazard_budget((SELECT hazard_inventory(model, grade, 0, area, s, '{"group": "district"}')
		FROM stock s), plan, NULL, 1)))) r(name, unknown_group);

CREATE FUNCTION alarm(value text) RETURNS boolean LANGUAGE sql RETURN 1 / (length(value) - length(value)) = 1;
CREATE DOMAIN trap AS text CHECK (alarm(VALUE));
SELECT lives_ok(format($$ SELECT hazard_rates(jsonb_set(model::jsonb, '{groups, id_type}', %L)::hazard_model,
	options => '{"group": "x", "new_group": true}') FROM fits $$, id_type), 'an edited model runs no code by naming ' || id_type)
FROM unnest(ARRAY['{"name": "public.trap"}', '{"name": "public._trap"}', '{"name": "pg_catalog.internal"}', '{"name": "gone.citext"}',
	'{"name": "pg_catalog.text", "collation": "public.gone"}', '{"fields": [{"name": "public.trap"}]}']) id_type;

SELECT finish();
