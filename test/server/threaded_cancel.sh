#!/usr/bin/env bash
# A long fit on threads shows its progress, and can be cancelled or terminated again and again.
set -euo pipefail
. test/support/tap.sh

ROUNDS=3

# It is a new process after any backend crashes.
checkpointer() {
	sql -c "SELECT pid FROM pg_stat_activity WHERE backend_type = 'checkpointer'"
}

# Prints the process of the backend that is showing a fit's progress, once there is one.
await_fit() {
	local pid

	for _ in {1..600}; do
		pid=$(sql -c "SELECT pid FROM pg_stat_activity WHERE datname = current_database()
			AND application_name ~ '^markovhaz: fit 1, pass \d+$'")
		[ -z "$pid" ] || break
		sleep 0.05
	done
	echo "$pid"
}

# Jumps over dozens of states make this fit run for minutes.
sql -c 'CREATE TABLE pairs AS
	SELECT 1 + i % 20 AS a, 1 + i % 20 + i % 43 AS b, 1 + i % 997 / 50.0::float8 AS years,
		ARRAY(SELECT sin(i * j) FROM generate_series(1, 20) j) AS x
	FROM generate_series(1, 30000) i'
started=$(checkpointer)

for how in cancel terminate; do
	n_threaded=0
	for ((round = 0; round < ROUNDS; round++)); do
		PGAPPNAME=refit psql -XqAt -c 'SET markovhaz.threads = 4' \
			-c 'SELECT hazard_fit(a, b, years, x) FROM pairs' \
			-c 'SELECT application_name FROM pg_stat_activity WHERE pid = pg_backend_pid()' \
			>>"$work/$how" 2>&1 &
		pid=$(await_fit)

		# Between two passes there are no threads, so look more than once.
		for _ in {1..100}; do
			threads=("/proc/$pid/task"/*)
			[ "${#threads[@]}" = 1 ] || break
			sleep 0.01
		done
		n_threaded=$((n_threaded + (${#threads[@]} > 1)))
		sql -o /dev/null -c "SELECT pg_${how}_backend($pid)"
		wait || true
	done
	is "$how: every fit was on threads, and showed its progress" "$n_threaded" "$ROUNDS"
done

is "every cancel ends in its error" "$(grep -c 'canceling statement due to user' "$work/cancel")" "$ROUNDS"
is "and gives the application its name back" "$(grep -cx refit "$work/cancel")" "$ROUNDS"
is "every termination is orderly" "$(grep -c 'due to administrator command' "$work/terminate")" "$ROUNDS"

# most_threads_on PROCESSORS: those of a fit with the default setting, while another database is dropped.
most_threads_on() {
	local pid most=0 threads

	createdb dropped
	psql -XqAt >/dev/null 2>&1 <<-SQL &
		SELECT pg_backend_pid() AS pid \\gset
		\\setenv BACKEND :pid
		\\! taskset -pc $1 \$BACKEND
		SELECT hazard_fit(a, b, years, x) FROM pairs
	SQL
	pid=$(await_fit)
	dropdb dropped
	for _ in {1..30}; do
		threads=("/proc/$pid/task"/*)
		((${#threads[@]} <= most)) || most=${#threads[@]}
		sleep 0.01
	done
	sql -o /dev/null -c "SELECT pg_cancel_backend($pid)"
	wait || true
	echo "$most"
}

processors=$(taskset -pc $$ | sed 's/.*: //')
is 'bound to one processor, a fit starts no thread' "$(most_threads_on "${processors%%[-,]*}")" 1
is 'on all, it has up to three, and a database can be dropped meanwhile' "$(most_threads_on "$processors")" \
	"$(($(nproc) < 3 ? $(nproc) : 3))"
is "the server never restarted" "$(checkpointer)" "$started"
finish
