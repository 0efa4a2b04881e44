-- Damages JSON documents, and tries them on whatever reads them.  A case depends only on the seed
-- and its number: SELECT * FROM fuzz_case(1, 42) shows one, and fuzz_try(1, 42) runs it.
\ir lanes.sql
\ir format1.sql
\ir fuzz_readers.sql

CREATE FUNCTION any_of(choices anyarray) RETURNS anyelement LANGUAGE sql
AS 'SELECT choices[1 + floor(random() * cardinality(choices))::integer]';

CREATE FUNCTION keys_of(node jsonb) RETURNS text[] LANGUAGE sql IMMUTABLE
RETURN CASE jsonb_typeof(node) WHEN 'object' THEN ARRAY(SELECT jsonb_object_keys(node))
	WHEN 'array' THEN ARRAY(SELECT generate_series(0, jsonb_array_length(node) - 1)::text) ELSE '{}' END;

-- Going down from the top keeps long lists of numbers from drawing all the damage.
CREATE FUNCTION any_path(document jsonb) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
	path text[] := '{}'::text[];
	key text;
BEGIN
	LOOP
		key := any_of(keys_of(document #> path));
		EXIT WHEN key IS NULL;
		path := path || key;
		EXIT WHEN random() < 0.15;
	END LOOP;
	RETURN path;
END $$;

CREATE FUNCTION odd_number() RETURNS numeric LANGUAGE sql
RETURN any_of('{0, 1, -1, 2, 3, 4, 5, 0.5, 0.2, 20, 63, 64, 65, 100, 255, 256, 1000, 4096, 65536, 100000, 700, -700,
	0.9999999999999999, 2147483647, 2147483648, -2147483649, 9007199254740993, 9223372036854775807, 1e-9, 1e-17,
	1e9, 1e19, 1e38, 1e39, 1e-46, 1e154, 1e-162, 1e300, -1e300, 1e-300, 1.7976931348623157e308, 5e-324, 1e400}'::numeric[]);

CREATE FUNCTION odd_string() RETURNS text LANGUAGE sql
RETURN CASE WHEN random() < 0.5 THEN any_of(ARRAY['', ' ', '1', '01', '1.0', '４', 'Ⅱ', '1>2', '2>1', '>', 'm=oak', 'x', 'm',
		'intercept', 'shape', 'none', 'NaN', '-Infinity', '%s%n', E'"\\\n', '😀', repeat('長', 400), repeat('9', 400)])
	ELSE any_of((SELECT words FROM vocabulary)) END;

CREATE FUNCTION changed(node jsonb) RETURNS jsonb LANGUAGE plpgsql AS $$
BEGIN
	CASE jsonb_typeof(node)
	WHEN 'number' THEN
		RETURN to_jsonb(any_of(ARRAY[odd_number(), odd_number(), node::numeric + any_of('{1, -1}'::numeric[]),
			node::numeric * any_of('{-1, 0.5, 2, 1e3, 1e-3, 1e12, 1e-12, 1e100}'::numeric[])]));
	WHEN 'string' THEN
		RETURN to_jsonb(odd_string());
	WHEN 'boolean' THEN
		RETURN to_jsonb(NOT node::boolean);
	WHEN 'array' THEN
		RETURN (SELECT coalesce(jsonb_agg(changed(element)), '[0]') FROM jsonb_array_elements(node) element);
	ELSE
		RETURN any_of(ARRAY['{}', to_jsonb(odd_number())]);
	END CASE;
END $$;

-- The donor is another document of the same reader, so what it gives is likely to be understood.
CREATE FUNCTION mutated(document jsonb, donor jsonb) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
	path text[] := any_path(document);
	parent text[] := path[:cardinality(path) - 1];
	node jsonb := document #> path;
	key text := any_of(keys_of(donor));
	size integer := any_of('{2, 3, 9, 63, 64, 65, 300}'::integer[]);
	in_list boolean := jsonb_typeof(document #> parent) = 'array';
	way integer := floor(random() * 20);
BEGIN
	RETURN coalesce(CASE
		WHEN way < 8 THEN jsonb_set(document, path, changed(node))
		WHEN way < 10 THEN document #- path
		WHEN way < 13 THEN document || jsonb_build_object(coalesce(key, ''), donor -> key)
		WHEN way = 13 THEN jsonb_set(document, path, coalesce(donor #> path, donor #> any_path(donor)))
		WHEN way = 14 THEN jsonb_set(document, path, document #> (parent || any_of(keys_of(document #> parent))))
		WHEN way = 15 THEN jsonb_set(document, path, any_of(ARRAY['null', 'null', 'true', '[]', '[[]]', '{}',
			jsonb_build_array(node), to_jsonb(odd_number()), to_jsonb(odd_string())]))
		WHEN way = 16 AND in_list THEN jsonb_insert(document, path, node)
		WHEN way = 16 THEN jsonb_set(document #- path, parent || odd_string(), node)
		WHEN way = 17 THEN jsonb_set(document, path, (SELECT jsonb_agg(coalesce(node -> 0, node)) FROM generate_series(1, size)))
		WHEN way = 18 AND jsonb_typeof(node) = 'array' THEN jsonb_set(document, path, to_jsonb(ARRAY(SELECT generate_series(1, size))))
		-- A label is changed wherever it occurs, so that the document stays consistent.
		WHEN jsonb_typeof(node) = 'string' AND node::text ~ '^"\w+"$'
			THEN replace(document::text, node::text, to_jsonb(odd_string())::text)::jsonb
		ELSE jsonb_set(document, path, 'null') END, document);
EXCEPTION WHEN data_exception THEN
	RETURN document; -- such as a path into a scalar
END $$;

CREATE FUNCTION scratched(bytes bytea) RETURNS bytea LANGUAGE sql
RETURN (SELECT any_of(ARRAY[substr(bytes, 1, place), set_byte(bytes, place, get_byte(bytes, place) # (1 << any_of('{0, 1, 2, 5, 7}'::integer[]))),
		overlay(bytes PLACING '' FROM place + 1 FOR span), overlay(bytes PLACING substr(bytes, place + 1, span) FROM place + 1 FOR 0),
		overlay(bytes PLACING any_of(ARRAY['\x00', '\xff', '\xe9', '\\u0000', '\\ud800', 'e999999', '-', '"', '[', '9']::bytea[]) FROM place + 1 FOR 0)])
	FROM (SELECT floor(random() * length(bytes))::integer, floor(random() * 40)::integer) r(place, span));

-- The first cases are the samples undamaged.
CREATE FUNCTION fuzz_case(seed integer, number integer, OUT reader text, OUT input bytea) LANGUAGE plpgsql AS $$
DECLARE
	documents jsonb[];
	document jsonb;
BEGIN
	PERFORM setseed(('x' || left(md5(seed || ' ' || number), 8))::bit(32)::integer / 2 ^ 31);
	SELECT s.reader, s.document INTO reader, document FROM samples s WHERE s.id = number;
	IF FOUND THEN
		input := convert_to(document::text, 'UTF8');
		RETURN;
	END IF;
	reader := any_of(ARRAY(SELECT r.name FROM readers r, generate_series(1, r.weight) ORDER BY 1));
	documents := ARRAY(SELECT s.document FROM samples s WHERE s.reader = fuzz_case.reader ORDER BY s.id);
	document := any_of(documents);
	LOOP
		document := mutated(document, any_of(documents));
		EXIT WHEN random() < 0.6;
	END LOOP;
	input := convert_to(document::text, 'UTF8');
	IF reader IN ('text', 'binary') AND random() < 0.25 THEN
		input := scratched(input);
	END IF;
END $$;

CREATE UNLOGGED TABLE received (model hazard_model);
CREATE FUNCTION receive(input bytea) RETURNS hazard_model LANGUAGE plpgsql AS $$
DECLARE
	file text := current_setting('data_directory') || '/fuzz.copy';
	result hazard_model;
BEGIN
	EXECUTE format('COPY (SELECT %L::bytea) TO %L (FORMAT binary)', input, file);
	EXECUTE format('COPY received FROM %L (FORMAT binary)', file);
	DELETE FROM received RETURNING model INTO result;
	RETURN result;
END $$;

CREATE FUNCTION assert_round_trip(model hazard_model) RETURNS hazard_model LANGUAGE plpgsql STRICT AS $$
BEGIN
	IF model::text::hazard_model <> model OR model::jsonb::hazard_model <> model THEN
		RAISE 'it changes';
	END IF;
	RETURN model;
EXCEPTION WHEN OTHERS THEN
	RAISE internal_error USING MESSAGE = 'no round trip: ' || SQLERRM;
END $$;

-- A row for the reader and, if that gives a model or an inventory, one for each use of it.
CREATE FUNCTION fuzz_try(seed integer, number integer)
	RETURNS TABLE (step text, outcome text, seconds float8, message text) LANGUAGE plpgsql AS $$
DECLARE
	input bytea;
	reader readers;
	result text;
	statement text;
BEGIN
	SELECT c.reader, c.input INTO step, input FROM fuzz_case(seed, number) c;
	SELECT * INTO reader FROM readers r WHERE r.name = step;
	BEGIN
		EXECUTE format('SELECT %s((%s))::text', CASE reader.gives WHEN 'model' THEN 'assert_round_trip' END,
			replace(reader.query, '$1', 'convert_from($1, ''UTF8'')::jsonb')) INTO result USING input, input;
		outcome := '00000';
	EXCEPTION WHEN OTHERS THEN
		outcome := SQLSTATE;
		message := left(SQLERRM, 100);
	END;
	RETURN NEXT;
	FOR step, statement IN
		SELECT u.name, u.query FROM uses u WHERE u.takes = reader.gives AND result IS NOT NULL ORDER BY random()
	LOOP
		BEGIN
			EXECUTE replace(statement, '$1', CASE reader.gives WHEN 'model' THEN '$1::hazard_model' ELSE '$1::jsonb' END)
			USING result;
			SELECT '00000', NULL INTO outcome, message;
		EXCEPTION WHEN OTHERS THEN
			SELECT SQLSTATE, left(SQLERRM, 100) INTO outcome, message;
		END;
		RETURN NEXT;
	END LOOP;
EXCEPTION WHEN query_canceled THEN
	RETURN QUERY SELECT step, SQLSTATE, extract(epoch FROM clock_timestamp() - statement_timestamp())::float8, NULL;
END $$;
