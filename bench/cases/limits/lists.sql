-- Lengthens each list and object of every document that the fuzz test knows, one at a time.
\ir ../../../test/support/fuzz.sql
SET client_min_messages = error;

CREATE TABLE places AS
WITH RECURSIVE walk (id, reader, document, path, part) AS (
	SELECT id, reader, document, '{}'::text[], document FROM samples WHERE reader NOT IN ('text', 'prior')
	UNION ALL
	SELECT id, reader, document, path || key, value
	FROM walk, LATERAL (SELECT * FROM jsonb_each(CASE jsonb_typeof(part) WHEN 'object' THEN part END)
		UNION ALL SELECT '0', part -> 0 WHERE jsonb_typeof(part) = 'array') child)
SELECT DISTINCT ON (reader, path, jsonb_typeof(part)) * FROM walk
WHERE jsonb_typeof(part) IN ('array', 'object') AND part NOT IN ('[]', '{}') AND length(part::text) < 400
	AND NOT (reader = 'inventory' AND 'model' = ANY (path))
ORDER BY reader, path, jsonb_typeof(part), id;

-- Copies of a value, each with its first string or number changed.
CREATE FUNCTION lengthened(part jsonb, n integer) RETURNS jsonb LANGUAGE sql
RETURN CASE jsonb_typeof(part)
	WHEN 'array' THEN part || (SELECT jsonb_agg(regexp_replace(part -> 0 #>> '{}', '([0-9]+)', i::text)::jsonb)
		FROM generate_series(1, n) i WHERE jsonb_typeof(part -> 0) <> 'string')
	ELSE part || (SELECT jsonb_object_agg('k' || i, first)
		FROM generate_series(1, n) i, (SELECT value FROM jsonb_each(part) LIMIT 1) f(first)) END;

CREATE FUNCTION seconds_for(query text, document jsonb) RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
	bytes bytea := convert_to(document::text, 'UTF8');
	started timestamptz := clock_timestamp();
BEGIN
	BEGIN
		EXECUTE format('SELECT (%s) IS NULL', query) USING document, bytes;
	EXCEPTION WHEN OTHERS THEN
		NULL;
	END;
	RETURN extract(epoch FROM clock_timestamp() - started);
END $$;

CREATE TABLE times AS
SELECT reader, path, n, seconds_for(query, CASE path WHEN '{}' THEN long ELSE jsonb_set(document, path, long) END) AS seconds
FROM places JOIN readers ON name = reader, unnest('{5000, 50000}'::integer[]) n,
	coalesce(lengthened(part, n), part || (SELECT jsonb_agg('k' || i) FROM generate_series(1, n) i)) long;

\echo The slowest of the lengthened documents
SELECT reader, path, round(sum(seconds) FILTER (WHERE n = 5000)::numeric, 3) AS seconds_at_5000,
	round(sum(seconds) FILTER (WHERE n = 50000)::numeric, 3) AS seconds_at_50000, count(*) OVER () AS tried
FROM times GROUP BY reader, path ORDER BY 4 DESC LIMIT 8;
