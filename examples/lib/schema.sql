-- Prepares the example's own schema, :schema, and puts it first in the search path.

-- The report gives the counts that a fit's notice would.
SET client_min_messages = warning;
CREATE EXTENSION IF NOT EXISTS markovhaz;

\set mark 'made by an example of markovhaz'
SELECT EXISTS (SELECT FROM pg_namespace
               WHERE nspname = :'schema'
                 AND obj_description(oid, 'pg_namespace') IS DISTINCT FROM :'mark') AS is_taken,
       extnamespace::regnamespace AS extension_schema
FROM pg_extension WHERE extname = 'markovhaz' \gset

CREATE SCHEMA IF NOT EXISTS :"schema";
SET search_path = :"schema", :extension_schema;
\ir functions.sql
SELECT FROM stop(format('the schema %s exists, and no example made it', :'schema'),
                 'Rename it, or use another database.')
WHERE :'is_taken' \g /dev/null
COMMENT ON SCHEMA :"schema" IS :'mark';

-- Without CASCADE: if a view of yours reads one of these, the run stops and changes nothing.
\if :{?drop_script}
    \i :drop_script
\endif
DROP VIEW IF EXISTS :"schema".unread, :"schema".inspections;
DROP TABLE IF EXISTS :"schema".raw, :"schema".parsed, :"schema".model, :"schema".backtest,
    :"schema".hindcast;
