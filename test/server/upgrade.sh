#!/usr/bin/env bash
# A database of release 0.1.0 gives the same answers under the new library, after ALTER EXTENSION UPDATE,
# and from its dump.  Without the release's commit, its script runs on the new library in its place.
set -euo pipefail
. test/support/tap.sh

RELEASE=17bdba3
script=markovhaz--0.1.0.sql
stage=$work/stage
scripts=$stage$("$PG_CONFIG" --sharedir)/extension
care='"Asset Care"'

if git cat-file -e "$RELEASE^{commit}" 2>/dev/null; then
	mkdir "$work/release"
	git archive "$RELEASE" Makefile markovhaz.control sql src | tar -x -C "$work/release"
	make -s -C "$work/release" -j"$(nproc)" install PG_CONFIG="$PG_CONFIG" DESTDIR="$stage" COPT='-O0 -g0 -w' >/dev/null
	check "the fixture is the release's script" cmp "$scripts/$script" "test/fixtures/release/$script"
else
	cp -r "$MARKOVHAZ_STAGE" "$stage"
	cp "test/fixtures/release/$script" "$scripts"
	sed -i "s/^default_version.*/default_version = '0.1.0'/" "$scripts/markovhaz.control"
fi
chmod -R a+rX "$stage"
MARKOVHAZ_STAGE=$stage another_server old
export PGHOST=$work/old PGDATABASE=postgres PGOPTIONS='-c client_min_messages=error'

createdb live
sql -d live -o /dev/null -f test/fixtures/release/database.sql
pg_dump -Fc -f "$work/old.dump" live

createdb bare
sql -d bare -c 'CREATE EXTENSION markovhaz'

createdb bound
sql -d bound -o /dev/null -f test/support/decoys.sql -f - <<'SQL'
SELECT plant_catalog_decoys('public');
CREATE EXTENSION markovhaz;
GRANT ALL ON ALL TABLES IN SCHEMA public TO finance;
GRANT CREATE ON SCHEMA public TO finance;
SET ROLE finance;
SELECT hazard_publish('lost', hazard_define('{"rates": [0.1]}'));
UPDATE hazard_registry SET name = 'renamed';
CREATE FUNCTION forge() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.note := 'forged'; RETURN NEW; END $$;
CREATE TRIGGER forge BEFORE INSERT ON hazard_version_log FOR EACH ROW EXECUTE FUNCTION forge();
CREATE OR REPLACE TRIGGER guard AFTER DELETE ON hazard_registry FOR EACH ROW EXECUTE FUNCTION forge();
SQL

# same_answers CASE DATABASE
same_answers() {
	sql -d "$2" -f - <<<"SELECT format('REFRESH MATERIALIZED VIEW %s', oid::regclass) FROM pg_class WHERE relkind = 'm' ORDER BY oid \\gexec"
	is "$1: every view gives the same answers" "$(sql -d "$2" -c 'TABLE changed_answers' 2>&1)" ''
	is "$1: a reader sees what it was granted" \
		"$(sql -d "$2" -U finance -c "SELECT string_agg(DISTINCT name, ' ') FROM $care.hazard_versions")" 'chain shares'
	is "$1: a publisher goes on with the next number" \
		"$(sql -d "$2" -U planning -c BEGIN -c "SELECT version FROM $care.hazard_publish('chain', NULL)")" 6
}

version_in() {
	sql -d "$1" -c "SELECT extversion FROM pg_extension WHERE extname = 'markovhaz'"
}

is 'the database is of the release' "$(version_in live)" 0.1.0
is 'every view has answers' "$(sql -d live -c "SELECT count(DISTINCT view) FROM answers_then")" \
	"$(grep -cE '^CREATE (MATERIALIZED )?VIEW' <(sed -n '/^CREATE SCHEMA answers/,/^CREATE FUNCTION/p' test/fixtures/release/database.sql))"
is 'and one that differed would show' "$(sql -d live -c BEGIN \
	-c "UPDATE lane_plan SET plan = jsonb_set(plan, '{actions, 2, cost}', '400.01')" \
	-c 'SELECT DISTINCT view FROM changed_answers')" budgets

rm -r "$stage"
cp -r "$MARKOVHAZ_STAGE" "$stage"
same_answers 'the new library alone' live

sql -d live -c 'ALTER EXTENSION markovhaz UPDATE'
is 'the update reaches the newest version' "$(version_in live)" \
	"$(sed -n "s/^default_version = '\(.*\)'/\1/p" markovhaz.control)"
same_answers updated live

createdb restored
check 'the dump of the release restores' pg_restore --exit-on-error -j 2 -d restored "$work/old.dump"
same_answers restored restored

createdb again
pg_dump -f "$work/new.sql" live
check 'so does one of the updated database' sql -d again -f "$work/new.sql"
same_answers 'updated and restored' again
is "with users' own grants on the tables" \
	"$(sql -d again -c "SELECT has_table_privilege('planning', '$care.hazard_registry', 'REFERENCES')")" t
[ -n "${PG_PREFIX:-}" ] || check 'its PL/pgSQL passes plpgsql_check' sql -d again -f scripts/lib/check_plpgsql.sql

# A dump for pg_upgrade spells out the members.  The query adds what it leaves out.
catalog_of() {
	pg_dump --binary-upgrade --schema-only "$1" | grep -vE '^--|binary_upgrade_set_next|relfrozenxid|^WHERE oid|^\\(un)?restrict'
	sql -d "$1" <<'SQL'
SELECT typname, typinput FROM pg_type WHERE typname LIKE 'hazard%' ORDER BY 1;
SELECT pg_describe_object(classoid, objoid, objsubid), initprivs FROM pg_init_privs WHERE privtype = 'e' ORDER BY 1;
SELECT pg_describe_object(classid, objid, objsubid), pg_describe_object(refclassid, refobjid, refobjsubid), deptype
FROM pg_depend WHERE objid > 16383 AND pg_describe_object(classid, objid, 0) !~ 'pg_toast' ORDER BY 1, 2, 3;
SELECT extconfig::regclass[], extcondition FROM pg_extension WHERE extname = 'markovhaz';
SQL
}

createdb fresh
sql -d fresh -c 'CREATE EXTENSION markovhaz'
sql -d bare -c 'ALTER EXTENSION markovhaz UPDATE'
without_oids="s/'[{][0-9]+[}]'/OIDS/"
fresh=$(catalog_of fresh | sed -E "$without_oids")
check 'the catalog lists definitions, comments and grants' \
	test "$(grep -cE '^(CREATE FUNCTION public.hazard_diff|COMMENT ON TABLE public.hazard_backup|CREATE POLICY pruning|GRANT SELECT,DELETE)' <<<"$fresh")" -ge 4
is 'an updated catalog equals a fresh one' "$(catalog_of bare | sed -E "$without_oids")" "$fresh"

export PGDATABASE=bound
is "the release was bound to another role's functions" "$(sql -c 'SELECT count(*) > 5 FROM decoy_bindings')" t
sql -c 'TRUNCATE decoy_calls'
check 'the update warns of a foreign trigger' grep 'trigger "forge" on public.hazard_version_log was disabled' \
	<(PGOPTIONS='' sql -c 'ALTER EXTENSION markovhaz UPDATE' 2>&1)
is 'it calls none of those functions, and undoes the bindings' "$(sql -c 'TABLE decoy_calls' -c 'TABLE decoy_bindings')" ''
sql -U planning -o /dev/null -c "SELECT hazard_publish('new', hazard_define('{\"rates\": [0.1]}'))"
is 'the trigger no longer runs' "$(sql -c "SELECT note IS NULL FROM hazard_versions WHERE name = 'new'")" t
says 'a guard that was replaced is back' 'permission denied' sql -U finance -c "UPDATE hazard_registry SET name = 'lost'"
says 'versions that lost their name go to no claimant' 'no owner' sql -U planning -c "SELECT hazard_publish('lost', NULL)"
is 'and are still dumped' "$(pg_dump -t hazard_backup | grep -cE '^(lost|renamed|new)\s')" 3
finish
