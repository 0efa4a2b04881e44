-- Publishing, holding back, going back and pruning, and who may do each.
\ir ../support/checks.sql
SELECT no_plan();
SET client_min_messages = error;

-- Of n assets, a share moved in a year.
CREATE FUNCTION fitted(n integer, share float8) RETURNS hazard_model LANGUAGE sql
RETURN (SELECT hazard_fit(1, 1 + (i <= n * share)::integer, 1, NULL, '{"states": [1, 2]}') FROM generate_series(1, n) i);
CREATE FUNCTION publish(model hazard_model, options jsonb DEFAULT '{}') RETURNS text LANGUAGE sql
RETURN (SELECT concat_ws(' ', version, accepted, reason)
	FROM hazard_publish('decks', model, '{"max_rows_change": 0.2, "max_life_change": 0.25}' || options));

SELECT throws_ok($$ SELECT hazard_current('decks') $$, '42704');
SELECT is(hazard_current('decks', missing_ok => true), NULL, 'unless a missing model is allowed');
SELECT alike(publish(fitted(100, 0)), '1 f Its status is boundary. %', 'a fit that did not converge is held back');
SELECT throws_ok($$ SELECT hazard_current('decks') $$, '55000');
SELECT is(publish(fitted(100, 0.1)), '2 t It passed every check.', 'the first good one has nothing to be held against');
SELECT is(publish(fitted(120, 0.1)), '3 t It passed every check.', 'a change at the limit passes');
SELECT lives_ok($$ SELECT hazard_check('decks', '1 hour') $$, 'and so does the check');
SELECT throws_like($$ SELECT hazard_check('decks', '0') $$, '% has not been published since %', 'unless it is too old');
SELECT is(publish(fitted(50, 0.1)), '4 f The rows used went from 120 to 50, and the limit is 20%.', 'lost rows hold a model back');
SELECT is(publish(fitted(120, 0.2)), '5 f The expected life went from 9.5 to 4.5, and the limit is 25%.', 'so does a jump in its life');
SELECT is(publish(NULL, '{"force": true}'), '6 f There is no model, as when a fit has no rows.', 'and no model, even by force');
SELECT is(hazard_current('decks'), fitted(120, 0.1), 'the last good one stays in force');
SELECT throws_like($$ SELECT hazard_check('decks') $$, 'version 6 of the model "decks" was held back: There is no model%');
SELECT alike(publish(fitted(120, 0), '{"allow": "boundary"}'), '7 f The expected life went from 9.5 to Infinity%', 'a status can be allowed');
SELECT alike(publish(fitted(500, 0.1), '{"force": true, "note": "new district"}'), '8 t It was forced. The rows used%', 'and a model forced');

SELECT results_eq($$ SELECT version, published_by, note, status, n_rows, round(life_years::numeric, 1), published_at > now() - interval '1 hour'
	FROM hazard_versions WHERE in_force $$,
	$$ VALUES (8, current_user, 'new district', 'converged', 500::bigint, 9.5, true) $$, 'the history says who, when and what');
SELECT results_eq($$ SELECT measure, round(change::numeric, 3) FROM hazard_diff(hazard_version('decks', 2), hazard_version('decks', 5)) WHERE rank IS DISTINCT FROM 2 $$,
	$$ SELECT m, round(c, 3) FROM (VALUES ('n_used', 0.2), ('stay_years', ln(0.9) / ln(0.8) - 1), ('remaining_years', ln(0.9) / ln(0.8) - 1)) v(m, c) $$,
	'versions can be compared');

SELECT is((hazard_rollback('decks')).reason, 'It restores version 3.', 'going back passes over what was held back');
SELECT is((hazard_rollback('decks')).reason, 'It restores version 2.', 'and a second time goes further');
SELECT throws_ok($$ SELECT hazard_rollback('decks') $$, '55000');
SELECT throws_ok($$ SELECT hazard_rollback('decks', 6) $$, '55000');
SELECT throws_ok($$ SELECT hazard_rollback('decks', 99) $$, '42704');
SELECT is((hazard_rollback('decks', 5)).version, 11, 'a held-back version can be put in force');
SELECT is(hazard_current('decks'), fitted(120, 0.2), 'and then is');

SELECT count(publish(NULL)) FROM generate_series(12, 14) \g /dev/null
SELECT is(hazard_prune('decks', 1, '1 day'), 0, 'pruning can spare recent versions');
SELECT is(hazard_prune('decks', 2), 11, 'it counts what it removes');
SELECT is(ARRAY(SELECT version FROM hazard_versions ORDER BY 1), '{11, 13, 14}', 'and keeps the latest and the one in force');
SELECT ok((hazard_publish('published', hazard_define('{"coefficients": [{"intercept": -2, "x": 1}]}'))).accepted, 'a defined model will do');
SELECT throws_ok(format($$ SELECT hazard_publish(%s) $$, arguments), '22023', NULL, arguments)
FROM unnest(ARRAY[$$NULL, NULL$$, $$'', NULL$$, $$'a', NULL, '{"max_row_change": 1}'$$, $$'a', NULL, '{"allow": ["fine"]}'$$]) arguments;

-- Roles belong to the cluster, so these go with the transaction.
BEGIN;
CREATE ROLE planning;
CREATE ROLE "Night Job" IN ROLE planning;
CREATE ROLE finance;
CREATE FUNCTION rights_of(role name) RETURNS text[] LANGUAGE sql
RETURN outcomes(role, $$SELECT hazard_current('roads')$$, $$SELECT 1 / count(*) FROM hazard_versions WHERE name = 'roads'$$,
	$$SELECT hazard_publish('roads', fitted(10, 0.5))$$, $$SELECT hazard_rollback('roads', 1)$$, $$SELECT hazard_prune('roads', 99)$$,
	$$SELECT hazard_grant('roads', 'planning')$$);

SELECT is(outcomes('planning', $$SELECT hazard_publish('roads', fitted(10, 0.5))$$), '{00000}', 'any role can claim a new name');
SELECT is(rights_of('Night Job'), '{00000, 00000, 00000, 00000, 00000, 00000}', 'its members can do everything');
SELECT is(rights_of('finance'), '{42704, 22012, 42501, 42704, 42704, 42704}', 'others can do nothing');
SELECT hazard_grant('roads', 'public') \g /dev/null
SELECT is(rights_of('finance'), '{00000, 00000, 42501, 42501, 42501, 42501}', 'a reader can only read');
SELECT is(outcomes('finance', $$INSERT INTO hazard_version_log (name, version, accepted, reason) VALUES ('roads', 4, false, '')$$,
	$$INSERT INTO hazard_registry (name, owner) VALUES ('other', 'planning')$$, 'TRUNCATE hazard_version_log'),
	'{42501, 42501, 42501}', 'and gets no further through the tables');
SELECT hazard_revoke('roads', 'public'), hazard_grant('roads', 'finance', 'publish') \g /dev/null
SELECT is(rights_of('finance'), '{00000, 00000, 00000, 00000, 42501, 42501}', 'a publisher cannot prune or grant');
SELECT is(outcomes('finance', $$UPDATE hazard_registry SET owner = 'finance'$$, $$UPDATE hazard_registry SET readers = '{public}'$$,
	'UPDATE hazard_registry SET last_version = 0', $$UPDATE hazard_version_log SET reason = ''$$,
	$$INSERT INTO hazard_version_log (name, version, published_by, accepted, reason) VALUES ('roads', 6, 'planning', false, '')$$,
	'DELETE FROM hazard_version_log', 'DELETE FROM hazard_registry'), '{42501, 42501, 42501, 42501, 42501, 00000, 00000}',
	'nor rewrite the history');
SELECT is(ARRAY(SELECT published_by FROM hazard_versions WHERE name = 'roads' ORDER BY version),
	'{planning, Night Job, Night Job, finance, finance}', 'which is all still there');
CREATE ROLE backup BYPASSRLS;
SELECT is(rights_of('backup'), '{00000, 00000, 42501, 42501, 42501, 42501}', 'a role for backups can only read');
SELECT is(outcomes('backup', 'DELETE FROM hazard_version_log WHERE version = 1', 'DELETE FROM hazard_registry',
	'UPDATE hazard_registry SET last_version = last_version + 1', $$INSERT INTO hazard_registry (name, owner) VALUES ('other', 'planning')$$,
	$$INSERT INTO hazard_version_log (name, version, accepted, reason) VALUES ('roads', 99, false, '')$$,
	$$INSERT INTO hazard_version_log (name, version, accepted, reason) VALUES ('unclaimed', 1, false, '')$$,
	$$SELECT hazard_publish('its own', fitted(10, 0.5)), hazard_unpublish('its own')$$),
	'{42501, 42501, 42501, 42501, 42501, 42501, 00000}', 'also through the tables, but may have names of its own');
SELECT is(outcomes('planning', $$SELECT hazard_publish('roads', NULL)$$, 'DELETE FROM hazard_version_log WHERE version = 6',
	'DELETE FROM hazard_version_log WHERE version = 5', 'DELETE FROM hazard_version_log WHERE version = 4'),
	'{00000, 23001, 23001, 00000}', 'not even the owner can delete the latest version or the one in force');
SELECT is(outcomes('finance', format('INSERT INTO hazard_registry (name, %I) VALUES (%L, %L)', list, 'odd', roles)), '{23514}',
	format('%s cannot be %s, which would fail the queries of other roles', list, roles))
FROM unnest('{readers, publishers}'::text[]) list, unnest(ARRAY['{{a}, {b}}', '[-2147483648:-2147483648]={a}']) roles;
SELECT hazard_revoke('roads', 'finance') \g /dev/null
SELECT is((rights_of('finance'))[1], '42704', 'a grant can be taken back');
SELECT is(outcomes('planning', $$SELECT hazard_grant('roads', 'nobody')$$, $$SELECT hazard_grant('roads', 'finance', 'write')$$,
	$$SELECT hazard_unpublish('decks')$$, $$SELECT hazard_unpublish('roads')$$, $$SELECT hazard_current('roads')$$),
	'{42704, 22023, 42704, 00000, 42704}', 'an owner can remove its own name alone');
SELECT is_empty($$ SELECT FROM hazard_version_log WHERE name IN ('roads', 'its own') $$, 'and its versions go with it');
REVOKE INSERT, UPDATE, DELETE ON hazard_registry, hazard_version_log FROM PUBLIC;
GRANT INSERT, DELETE, UPDATE (owner, readers, publishers, last_version) ON hazard_registry TO planning;
GRANT DELETE, INSERT (name, version, accepted, reason, note, restores, family, status, n_rows, n_used, loglik, life_years, model)
	ON hazard_version_log TO planning;
SELECT is(outcomes('planning', $$SELECT hazard_publish('roads', fitted(10, 0.5)), hazard_grant('roads', 'finance')$$)
	|| outcomes('finance', $$SELECT hazard_current('roads')$$, $$SELECT hazard_publish('new', NULL)$$, 'LOCK hazard_registry'),
	'{00000, 00000, 42501, 42501}', 'publishing can be kept to one role, as the manual shows');
SELECT throws_ok('TRUNCATE hazard_registry', '23503', NULL, 'not even a superuser can truncate the names from under their versions');
SELECT lives_ok('TRUNCATE hazard_registry, hazard_version_log', 'but both tables can be emptied together');
SELECT finish();
ROLLBACK;
