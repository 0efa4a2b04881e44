-- What the manual promises of published versions holds whatever a role was granted on the tables.
\ir ../support/checks.sql
SELECT no_plan();
SET client_min_messages = error;

-- Roles belong to the cluster, so these go with the transaction.
BEGIN;
CREATE ROLE alice;
CREATE ROLE granted;
CREATE ROLE by_default;
CREATE ROLE writer IN ROLE pg_write_all_data;
CREATE ROLE bypassing BYPASSRLS IN ROLE pg_write_all_data;
CREATE ROLE keeper;
SELECT format('ALTER DATABASE %I OWNER TO keeper', current_database()) \gexec
ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO by_default;
DROP EXTENSION markovhaz CASCADE;
CREATE EXTENSION markovhaz;
GRANT ALL ON ALL TABLES IN SCHEMA public TO granted, bypassing, keeper;
CREATE FUNCTION forge() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NEW; END $$;

CREATE TABLE roles AS SELECT unnest('{granted, by_default, writer, bypassing, keeper}'::name[]) AS role;
GRANT SELECT ON roles TO alice;
SET ROLE alice;
SELECT hazard_publish(name, hazard_define('{"rates": [0.1]}')) FROM unnest('{shared, shared, private}'::text[]) name \g /dev/null
SELECT hazard_grant('shared', role, 'publish') FROM roles \g /dev/null
RESET ROLE;
CREATE VIEW everything AS SELECT r::text FROM hazard_registry r UNION ALL SELECT v::text FROM hazard_version_log v;
CREATE TEMPORARY TABLE before AS TABLE everything;

SELECT is(outcomes(role, statement), '{42501}', format('%s cannot %s', role, deed))
FROM roles, (VALUES
	('empty the history', 'TRUNCATE hazard_version_log'),
	('empty both tables', 'TRUNCATE hazard_registry, hazard_version_log'),
	('rewrite a model', $$UPDATE hazard_version_log SET model = hazard_define('{"rates": [0.9]}')$$),
	('rewrite one on conflict', $$INSERT INTO hazard_version_log (name, version, accepted, reason) VALUES ('shared', 2, false, '')
		ON CONFLICT (name, version) DO UPDATE SET accepted = false$$),
	('forge who', $$SELECT hazard_next_version('shared');
		INSERT INTO hazard_version_log (name, version, published_by, accepted, reason)
		VALUES ('shared', 3, 'alice', false, '')$$),
	('forge when', $$SELECT hazard_next_version('shared');
		INSERT INTO hazard_version_log (name, version, published_at, accepted, reason)
		VALUES ('shared', 3, '2020-01-01', false, '')$$),
	('choose a number', $$INSERT INTO hazard_version_log (name, version, accepted, reason) VALUES ('shared', 99, false, '')$$),
	('rename a model', $$UPDATE hazard_registry SET name = 'mine' WHERE name = 'shared'$$),
	('take one over', $$UPDATE hazard_registry SET owner = current_user WHERE name = 'shared'$$),
	('claim a name for everyone', $$INSERT INTO hazard_registry (name, owner) VALUES ('all', 'public')$$),
	('restore a model', $$INSERT INTO hazard_backup (name, owner, readers, publishers, last_version) VALUES ('x', current_user, '{}', '{}', 0)$$),
	('add a trigger', 'CREATE TRIGGER forge BEFORE INSERT ON hazard_version_log FOR EACH ROW EXECUTE FUNCTION forge()'),
	('add one to what is restored', 'CREATE TRIGGER forge BEFORE INSERT ON hazard_backup FOR EACH ROW EXECUTE FUNCTION forge()'),
	('replace a guard', 'CREATE OR REPLACE TRIGGER guard AFTER DELETE ON hazard_registry FOR EACH ROW EXECUTE FUNCTION forge()')
) d(deed, statement);
SELECT outcomes(role, 'DELETE FROM hazard_version_log', 'DELETE FROM hazard_registry') FROM roles \g /dev/null
SELECT set_eq('TABLE everything', 'TABLE before', 'and none can delete anything');

SELECT is(outcomes(role, $$SELECT 1 / count(*) FROM hazard_version_log WHERE name = 'private'$$,
	$$SELECT 1 / count(*) FROM hazard_backup_rows() WHERE name = 'private'$$, 'SELECT hazard_all_versions()'),
	'{22012, 22012, 42501}', role || ' sees nothing of a private model')
FROM roles WHERE role NOT IN ('bypassing', 'keeper');
SELECT is(outcomes('granted', $$SELECT hazard_next_version('shared');
		INSERT INTO hazard_version_log (name, version, published_at, accepted, reason)
	VALUES ('shared', 3, now() - interval '30 minutes', false, '')$$,
	'CREATE TEMPORARY TABLE own ()', 'CREATE TRIGGER own BEFORE INSERT ON own EXECUTE FUNCTION forge()', 'ALTER TABLE own ADD a integer'),
	'{00000, 00000, 00000, 00000}', 'a publisher can still insert a version, and have triggers of its own');
SELECT ok(published_at > now(), 'the version has the true time') FROM hazard_versions WHERE version = 3;
SELECT finish();
ROLLBACK;
