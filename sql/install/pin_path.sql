-- Whoever may create functions in the extension's schema could put one there that fits a call better
-- than PostgreSQL's own, as unnest(integer[]) does.  So from here on that schema is off the path, the
-- extension's objects are named with it, and every call of them has exactly the declared types.

SET LOCAL search_path = pg_catalog, pg_temp;
