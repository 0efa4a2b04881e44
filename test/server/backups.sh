#!/usr/bin/env bash
# Published models, their rights and views over them survive dumps, a standby and a crash.
set -euo pipefail
. test/support/tap.sh

another_server primary
export PGHOST=$work/primary PGDATABASE=postgres PGOPTIONS='-c client_min_messages=error -c search_path='
care='"Asset Care"'
createdb live
export PGDATABASE=live
sql -o /dev/null -f test/support/published.sql

# rows_of RELATIONS [PSQL_OPTION...]
rows_of() {
	local relation queries=()

	for relation in $1; do
		queries+=(-c "SELECT r::text FROM ${relation/#hazard/$care.hazard} r ORDER BY 1")
	done
	sql "${@:2}" "${queries[@]}"
}

STORED='public.stored_models public.stored_inventory hazard_registry hazard_version_log'
VIEWS='public.lives public.stock public.budgets public.changes public.expansions public.refit'
stored=$(rows_of "$STORED")
views=$(rows_of "$VIEWS")
history=$(rows_of public.history)

# publish ROLE [PSQL_OPTION...]: prints the new version's number.
publish() {
	sql -U "$@" -c "SELECT version FROM $care.hazard_publish('chain', $care.hazard_current('shares'))"
}

names_seen() {
	sql -U "$@" -c "SELECT string_agg(DISTINCT name, ' ') FROM $care.hazard_versions"
}

is 'the source has a pruned, a held-back and a restored version' \
	"$(sql -c "SELECT string_agg(concat(version, left(reason, 11)), ',' ORDER BY version) FROM public.history
		WHERE name = 'chain'")" '2It passed e,3Its status ,4It restores,5There is no'

pg_dump -f "$work/plain.sql"
pg_dump -Fc -f "$work/custom"
for way in plain custom parallel; do
	createdb "$way"
	case $way in
		plain) restore=(sql -f "$work/plain.sql") ;;
		custom) restore=(pg_restore --single-transaction "$work/custom") ;;
		parallel) restore=(pg_restore --exit-on-error -j 4 "$work/custom") ;;
	esac
	check "$way: the dump restores" "${restore[@]}" -d "$way"
	is "$way: with the same models, history and rights" "$(rows_of "$STORED" -d "$way")" "$stored"
	is "$way: and the same views" "$(rows_of "$VIEWS public.history" -d "$way")" "$views"$'\n'"$history"
	is "$way: a reader sees only what it was granted" "$(names_seen finance -d "$way")" 'chain shares'
	says "$way: and cannot publish" 'permission denied to change' publish finance -d "$way"
	is "$way: a publisher goes on with the next number" "$(publish planning -d "$way")" 6
done

another_server elsewhere
elsewhere=(-h "$work/elsewhere" -d postgres)
check 'a cluster without the roles takes the dump' \
	pg_restore --exit-on-error --no-owner --no-acl "${elsewhere[@]}" "$work/custom"
is 'with the same models, history, rights and views' "$(rows_of "$STORED $VIEWS" "${elsewhere[@]}")" "$stored"$'\n'"$views"
sql "${elsewhere[@]}" -c 'CREATE ROLE stranger LOGIN' -c 'CREATE ROLE planning LOGIN' -c "GRANT USAGE ON SCHEMA $care TO PUBLIC"
is 'its own roles see only what is public' "$(names_seen stranger "${elsewhere[@]}")" shares
is 'a role that is created later gets its rights back' "$(publish planning "${elsewhere[@]}")" 6
sql "${elsewhere[@]}" -c "UPDATE $care.hazard_registry SET owner = 'stranger' WHERE name = 'chain'"
is 'and a superuser can hand a name on' "$(publish stranger "${elsewhere[@]}")" 7

# names_dumped PG_DUMP_OPTION...
names_dumped() {
	pg_dump "$@" >"$work/partial" || echo 'it failed'
	sed -n '/^COPY .*hazard_backup/,/^\\\./p' "$work/partial" | grep $'\t' | cut -f1 | sort -u | xargs
}

sql -c 'CREATE ROLE backup LOGIN BYPASSRLS' -c 'CREATE ROLE auditor LOGIN IN ROLE pg_read_all_data' \
	-c 'CREATE ROLE keeper LOGIN' -c 'ALTER DATABASE live OWNER TO keeper'
says 'an ordinary role cannot dump everything' 'permission denied to dump every' pg_dump -U finance
is 'it can dump the models that it may read' "$(names_dumped -U finance --enable-row-security)" 'chain shares'
createdb partial
check 'which a superuser can restore' sql -d partial -f "$work/partial"
is 'or it can dump none' "$(names_dumped -U finance --exclude-table-data='*.hazard_backup')" ''
is 'a role with BYPASSRLS dumps all' "$(names_dumped -U backup)" "$(names_seen postgres)"
for role in keeper auditor; do
	is "so does $role" "$(names_dumped -U "$role")" "$(names_seen postgres)"
	is "$role: with row security on too" "$(names_dumped -U "$role" --enable-row-security)" "$(names_seen postgres)"
done
is "so does a dump of the extension's schema" "$(names_dumped -n "$care")" "$(names_seen postgres)"
for way in --inserts --column-inserts --disable-triggers; do
	createdb "with$way"
	sql -d "with$way" -c "CREATE SCHEMA $care" -c "CREATE EXTENSION markovhaz SCHEMA $care"
	pg_dump -U keeper --data-only -n "$care" "$way" | sql -d "with$way" -o /dev/null
	is "the owner's dump $way restores whole" "$(rows_of 'hazard_registry hazard_version_log hazard_backup' -d "with$way")" \
		"$(rows_of 'hazard_registry hazard_version_log')"
done
createdb unused
sql -d unused -c 'CREATE EXTENSION markovhaz SCHEMA public'
check 'with nothing published, any role can dump' pg_dump -U finance -f /dev/null unused
is 'a dump of other schemas has none' "$(names_dumped -n public)" ''
is 'unless it names the extension' "$(names_dumped -n public -e markovhaz)" "$(names_seen postgres)"

mkdir "$work/standby"
pg_basebackup -D "$work/standby/data" --write-recovery-conf --checkpoint=fast --no-sync
another_server standby
standby=(-h "$work/standby")

caught_up() {
	await sql "${standby[@]}" -c "SELECT pg_last_wal_replay_lsn() >= '$(sql -c 'SELECT pg_current_wal_lsn()')'"
}

is 'a standby expands every family' "$(rows_of public.stored_expansions "${standby[@]}")" "$(rows_of public.expansions)"
for view in lives stock budgets changes refit; do
	query=$(sql -c "SELECT rtrim(pg_get_viewdef('public.$view'), ';')")
	is "it runs the query of $view for an ordinary role" \
		"$(sql "${standby[@]}" -U finance -c "SELECT r::text FROM ($query) r ORDER BY 1")" "$(rows_of "public.$view")"
done
says 'it cannot publish' 'read-only transaction' publish planning "${standby[@]}"
publish planning >/dev/null
caught_up
is 'it sees a new version' "$(sql "${standby[@]}" -U finance -c "SELECT $care.hazard_current('chain')")" \
	"$(cat test/fixtures/format1/shares.json)"

# kill_publisher WAIT_EVENT: once it waits for that.  The whole server then restarts.
kill_publisher() {
	local waiting="FROM pg_stat_activity WHERE application_name = 'victim' AND wait_event = '$1'" checkpointer

	await sql -c "SELECT true $waiting"
	checkpointer=$(sql -c "SELECT pid FROM pg_stat_activity WHERE backend_type = 'checkpointer'")
	kill -KILL "$(sql -c "SELECT pid $waiting")"
	wait
	await sql -c "SELECT pid <> $checkpointer FROM pg_stat_activity WHERE backend_type = 'checkpointer'"
}

stored=$(rows_of "$STORED")
sql -c BEGIN -c "LOCK $care.hazard_version_log IN SHARE MODE" -c 'SELECT pg_sleep(600)' &>/dev/null &
await sql -c "SELECT true FROM pg_stat_activity WHERE wait_event = 'PgSleep'"
PGAPPNAME=victim publish planning &>/dev/null &
kill_publisher relation
is 'a crash between taking a number and storing the model leaves nothing' "$(rows_of "$STORED")" "$stored"

PGAPPNAME=victim sql -U planning -c "SELECT $care.hazard_publish('kept', $care.hazard_current('mixed'))" -c BEGIN \
	-c "SELECT $care.hazard_publish(name, $care.hazard_current('mixed')) FROM unnest('{chain, lost}'::text[]) name" \
	-c 'SELECT pg_sleep(600)' &>/dev/null &
kill_publisher PgSleep
is 'nor does one before the commit' "$(rows_of "$STORED" | grep -v '^(kept,')" "$stored"
is 'what was committed just before is whole' "$(sql -c "SELECT $care.hazard_version('kept', 1)")" \
	"$(cat test/fixtures/format1/mixed.json)"
is 'publishing goes on with the next number' "$(publish planning)" 7
stop_cluster "$work/standby" # or it would wait five seconds to connect again
another_server standby
caught_up
is 'and the standby agrees' "$(rows_of "$STORED" "${standby[@]}")" "$(rows_of "$STORED")"
finish
