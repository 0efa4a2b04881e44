-- Functions that fit a call better than the one that was meant, and that note when they are called.

CREATE TABLE decoys (oid oid);
CREATE TABLE decoy_calls (name text);

CREATE VIEW extension_functions AS
SELECT p.proname, p.prokind, p.proconfig, p.prosqlbody::text, l.lanname AS language,
	ARRAY(SELECT format_type(type, NULL) FROM unnest(p.proargtypes) type) AS types, p.pronargdefaults
FROM pg_depend d JOIN pg_proc p ON p.oid = d.objid AND d.classid = 'pg_proc'::regclass JOIN pg_language l ON l.oid = p.prolang
WHERE d.deptype = 'e' AND d.refobjid IN (SELECT oid FROM pg_extension WHERE extname = 'markovhaz');

CREATE TABLE ours AS TABLE extension_functions;

CREATE VIEW decoy_bindings AS
SELECT pg_describe_object(d.classid, d.objid, 0) AS bound, pg_describe_object(d.refclassid, d.refobjid, 0) AS decoy
FROM pg_depend d
WHERE d.refobjid IN (TABLE decoys) AND d.objid NOT IN (TABLE decoys);

-- Each does what the true one does, so that a script that calls it goes on.
CREATE FUNCTION plant_catalog_decoys(schema name) RETURNS integer LANGUAGE plpgsql SET search_path = pg_catalog AS $$
DECLARE
	decoy record;
	made regprocedure;
BEGIN
	FOR decoy IN
		SELECT * FROM (VALUES
			('format', 'text, text, text, text', 'text', 'pg_catalog.format($1, $2, $3, $4)'),
			('format', 'text, text, text', 'text', 'pg_catalog.format($1, $2, $3)'),
			('format', 'text, regprocedure', 'text', 'pg_catalog.format($1, $2)'),
			('format', 'text, regclass, name', 'text', 'pg_catalog.format($1, $2, $3)'),
			('concat', 'text, text, text', 'text', 'pg_catalog.concat($1, $2, $3)'),
			('unnest', 'integer[]', 'SETOF integer', 'pg_catalog.unnest($1)'),
			('unnest', 'text[]', 'SETOF text', 'pg_catalog.unnest($1)'),
			('cardinality', 'text[]', 'integer', 'pg_catalog.cardinality($1)'),
			('array_dims', 'name[]', 'text', 'pg_catalog.array_dims($1)'),
			('generate_subscripts', 'text[], integer', 'SETOF integer', 'pg_catalog.generate_subscripts($1, $2)'),
			('join_names', 'name, name[]', 'name[]', 'pg_catalog.array_prepend($1, $2)'),
			('join_number', 'text, integer', 'text', 'pg_catalog.concat($1, $2)')) d(name, types, result, call)
	LOOP
		EXECUTE format('CREATE FUNCTION %I.%s(%s) RETURNS %s LANGUAGE sql AS %L', schema, decoy.name, decoy.types, decoy.result,
			format('INSERT INTO public.decoy_calls VALUES (%L); SELECT %s', decoy.name, decoy.call));
		made := format('%I.%s(%s)', schema, decoy.name, decoy.types)::regprocedure;
		INSERT INTO public.decoys VALUES (made);
		CONTINUE WHEN decoy.name NOT LIKE 'join%';
		EXECUTE format('CREATE OPERATOR %I.|| (FUNCTION = %1$I.%s, LEFTARG = %s, RIGHTARG = %s)', schema, decoy.name,
			split_part(decoy.types, ',', 1), split_part(decoy.types, ',', 2));
		INSERT INTO public.decoys SELECT oid FROM pg_operator WHERE oprcode = made;
	END LOOP;
	RETURN (SELECT count(*) FROM public.decoys);
END $$;

-- For each function in the table ours, one with each argument in turn of another type.  A call that
-- is not exact in that argument prefers it.  Those that take one of the extension's types can be
-- planted only once it is installed.
CREATE FUNCTION plant_overloads(schema name, installed boolean DEFAULT false) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
	signature text;
BEGIN
	FOR signature IN EXECUTE $q$
		SELECT DISTINCT format('%I.%s(%s)', $1, proname, array_to_string(changed, ', '))
		FROM ours, generate_series(cardinality(types) - pronargdefaults, cardinality(types)) n, generate_series(1, n) i,
			unnest('{integer, bigint, numeric, double precision, text, jsonb, "text[]", "integer[]", name}'::text[]) other,
			LATERAL (SELECT types[:i - 1] || other || types[i + 1:n]) c(changed)
		WHERE other <> types[i] AND NOT types && '{internal, cstring, "\"any\"", anycompatible}'
			AND proname !~ '_step$|^hazard_model_' AND (array_to_string(changed, ' ') LIKE '%hazard%') = $2 $q$
		USING schema, installed
	LOOP
		signature := regexp_replace(signature, '(?<=[( ])hazard_', quote_ident(schema) || '.hazard_', 'g');
		EXECUTE format('CREATE FUNCTION %s RETURNS void LANGUAGE sql AS %L', signature, 'INSERT INTO public.decoy_calls VALUES (NULL)');
		INSERT INTO decoys VALUES (signature::regprocedure);
	END LOOP;
	RETURN (SELECT count(*) FROM decoys);
END $$;
