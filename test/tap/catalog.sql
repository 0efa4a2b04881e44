-- Rules that hold for every object of the extension.
SELECT no_plan();

-- From PostgreSQL 17, members include the array and row types that come with another object.
CREATE VIEW members AS
SELECT classid, objid, i.type, i.identity, obj_description(objid, classid::regclass::name) AS description
FROM pg_depend d, pg_identify_object(classid, objid, 0) i
WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'markovhaz')
	AND NOT EXISTS (SELECT FROM pg_depend o WHERE (o.classid, o.objid, o.deptype) = (d.classid, d.objid, 'i'));
CREATE VIEW offered AS
SELECT p.*, proargnames[1:pronargs] AS arguments FROM members JOIN pg_proc p ON p.oid = objid AND classid = 'pg_proc'::regclass
WHERE description NOT LIKE 'internal: %';

SELECT cmp_ok(count(*), '>', 60::bigint, 'the catalog lists the functions') FROM offered;
SELECT is_empty('SELECT identity FROM members WHERE description IS NULL', 'every object has a comment');
SELECT is_empty($$ SELECT identity FROM members WHERE type IN ('function', 'aggregate', 'type', 'table', 'view')
	AND identity NOT LIKE '%.hazard\_%' $$, 'every name starts with hazard_');
SELECT is_empty('SELECT proname FROM offered WHERE cardinality(arguments) IS DISTINCT FROM pronargs OR '''' = ANY (arguments)',
	'every argument has a name');
SELECT is_empty($$ SELECT proname FROM offered WHERE prokind <> 'a' AND array_position(arguments, 'options') < pronargs $$,
	'a function''s options come last');
SELECT is_empty($$ SELECT proname FROM offered, unnest('{model, covariates, level, seed, options}'::text[]) WITH ORDINALITY u(argument, place)
	WHERE argument = ANY (arguments) GROUP BY oid, proname
	HAVING array_agg(place ORDER BY place) <> array_agg(place ORDER BY array_position(arguments, argument)) $$,
	'the common arguments come in one order');
SELECT is_empty('SELECT proname FROM members JOIN pg_proc p ON p.oid = objid WHERE prosecdef', 'no function runs as its owner');

SELECT finish();
