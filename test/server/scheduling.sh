#!/usr/bin/env bash
# docs/scheduling.md against a real pg_cron, with background workers and with connections.
#
# A night is a restart, at which an '@reboot' job runs at once.  With BY_THE_MINUTE=1 it is the next
# minute of a true schedule, which needs SUITE_SECONDS=900.
set -euo pipefail
. test/support/tap.sh
. test/support/pages.sh

install_packages "postgresql-$PG_MAJOR-cron"
page=docs/scheduling.md
export PGUSER=engineer PGDATABASE=assets

admin() {
	sql -U postgres "$@"
}

restart() {
	as_server_user pg_ctl restart -s -w -m fast -D "$PGHOST/data" -l "$PGHOST/log"
}

# The scheduler runs '@reboot' jobs whenever it starts, and it starts anew each second until its
# database exists.  Once it waits in its loop, only a restart makes it run them.
scheduler_is_waiting() {
	admin -c "SELECT wait_event = 'Extension' FROM pg_stat_activity WHERE application_name = 'pg_cron scheduler'"
}

# Has pg_cron run the job once, and prints how that ended.
night() {
	local status last

	last=$(sql -c 'SELECT coalesce(max(runid), 0) FROM cron.job_run_details')
	if [ -n "${BY_THE_MINUTE:-}" ]; then
		admin -c "SELECT FROM cron.job, cron.alter_job(jobid, '* * * * *')"
	else
		await scheduler_is_waiting
		admin -c "SELECT FROM cron.job, cron.alter_job(jobid, '@reboot')"
		restart
	fi
	for _ in {1..1500}; do
		status=$(sql -c "SELECT status FROM cron.job_run_details WHERE runid > $last AND end_time IS NOT NULL")
		[ -z "$status" ] || break
		sleep 0.1
	done
	echo "$status"
}

versions() {
	sql -c "SELECT string_agg(version || CASE WHEN in_force THEN ' in force' WHEN accepted THEN '' ELSE ' held' END,
		', ' ORDER BY version) FROM hazard_versions WHERE name = 'decks' AND published_by = 'engineer'"
}

report() {
	sql -c 'SELECT count(*), md5(string_agg(o::text, chr(10) ORDER BY bridge)) FROM deck_outlook o'
}

fresh_report() {
	sql -c "SELECT count(*), md5(string_agg(o::text, chr(10) ORDER BY bridge))
		FROM ($(sql -c "SELECT rtrim(pg_get_viewdef('deck_outlook'), ';')")) o"
}

# add_bridges FIRST LAST: each is inspected five times, and worsens at a pace of its own.
add_bridges() {
	sql -c "INSERT INTO inspections
		SELECT bridge, make_date(2000 + 3 * visit, 6, 1), least(4, 1 + (bridge % 11 + visit * (1 + bridge % 7)) / 11)
		FROM generate_series($1, $2) bridge, generate_series(0, 4) visit"
}

# set_up NAME [SETTING...]: a server as the page leaves it.  Small tables get parallel plans there,
# and the plans are logged.
set_up() {
	export PGHOST=$work/$1
	another_server "$1" "$(example "$page" 'Set up pg_cron' ini)" "cron.host = '$PGHOST'" "port = $PGPORT" \
		'parallel_setup_cost = 0' 'min_parallel_table_scan_size = 0' "${@:2}"
	admin -d postgres -c 'CREATE DATABASE assets'
	example "$page" 'Set up pg_cron' sql | admin
	sql -c 'CREATE TABLE inspections (bridge integer, inspected date, grade integer)'
	add_bridges 1 2000
	sql -c 'ANALYZE inspections'
	example "$page" 'The first model and its report' sql | sql -o /dev/null
	example "$page" 'The job' sql | sql -o /dev/null
	admin -c "ALTER ROLE engineer SET auto_explain.log_min_duration = 0" \
		-c 'ALTER ROLE engineer SET auto_explain.log_nested_statements = on' \
		-c 'ALTER ROLE engineer SET auto_explain.log_analyze = on' \
		-c "ALTER SYSTEM SET shared_preload_libraries = pg_cron, auto_explain"
	[ -z "${BY_THE_MINUTE:-}" ] || restart
}

two_nights() {
	local before

	is "$1: the job is an ordinary role's" \
		"$(sql -c 'SELECT username, rolsuper FROM cron.job JOIN pg_roles ON rolname = username')" 'engineer|f'
	add_bridges 2001 2100
	is "$1: a good night succeeds" "$(night)" succeeded
	is "$1: its model is in force" "$(versions)" '1, 2 in force'
	before=$(report)
	is "$1: the report has the new bridges and the new model" "$before" "2100|$(fresh_report | cut -d'|' -f2)"
	check "$1: the fit had parallel workers" \
		grep -E 'Workers Launched: [1-9]' <(grep -A4 'Query Text: SELECT model FROM deck_fit' "$PGHOST/log")

	sql -c 'DELETE FROM inspections WHERE bridge > 1050'
	is "$1: with half the rows gone, the job fails" "$(night)" failed
	is "$1: with the reason that the page shows" \
		"$(example "$page" 'When the job fails' sql | as_shown)" "$(example "$page" 'When the job fails' text)"
	is "$1: the held-back version is on record" "$(versions)" '1, 2 in force, 3 held'
	is "$1: the report keeps its rows" "$(report)" "$before"
}

monitor() {
	example "$page" 'When the job fails' sql 3 | sql 2>&1 | grep -o 'held back' || true
}

set_up connections 'cron.use_background_workers = off'
two_nights connections
stop_cluster "$PGHOST"

set_up workers
two_nights workers
is 'monitoring sees the failure' "$(monitor)" 'held back'
example "$page" 'When the job fails' sql 2 | sql -o /dev/null
is 'once the version is accepted, the next passes' "$(versions)" '1, 2, 3 held, 4, 5 in force'
is 'and the report follows' "$(report)" "1050|$(fresh_report | cut -d'|' -f2)"
check 'and monitoring is quiet' sql -c "$(example "$page" 'When the job fails' sql 3)"

before=$(report)
sql -c "INSERT INTO inspections VALUES (1, '2020-06-01', 44)"
is 'an error in the fit fails the job' "$(night)" failed
is 'and changes nothing' "$(versions) $(report)" "1, 2, 3 held, 4, 5 in force $before"

sql -c 'TRUNCATE inspections'
status=0
psql -Xq -c 'CALL refit_decks()' 2>/dev/null || status=$?
is 'from psql, an empty table gives status 1, a record, and the old report' \
	"$status $(versions) $(report)" "1 1, 2, 3 held, 4, 5 in force, 6 held $before"
finish
