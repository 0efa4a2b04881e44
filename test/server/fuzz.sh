#!/usr/bin/env bash
# Damaged models, options, definitions, plans, policies, targets and inventories are refused or
# harmless.  FUZZ_CASES and FUZZ_SEED choose another run, which also times every cancel.
set -euo pipefail
. test/support/tap.sh

cases=${FUZZ_CASES:-1000}
seed=${FUZZ_SEED:-0}
BATCH=200
export PGOPTIONS='-c client_min_messages=error -c jit=off'

sql -f test/support/fuzz.sql
n_samples=$(sql -c 'SELECT count(*) FROM samples')

# try FIRST LAST: a sound request for days of work is no fault, so a damaged case is cut short.
try() {
	local number

	echo "SELECT pg_backend_pid() \\g $work/backend"
	for ((number = $1; number <= $2; number++)); do
		((number <= n_samples)) || echo 'SET statement_timeout = 300;'
		echo "\\warn case $number"
		echo "COPY (SELECT $number, * FROM fuzz_try($seed, $number)) TO STDOUT;"
	done
}

for ((next = 1; next <= cases; next = last + 1)); do
	last=$((next + BATCH - 1 < cases ? next + BATCH - 1 : cases))
	status=0
	try "$next" "$last" >"$work/batch"
	timeout 90 psql -XqAt -f "$work/batch" >>"$work/outcomes" 2>"$work/errors" || status=$?
	grep -a ERROR: "$work/errors" | grep -av "statement timeout" >>"$work/stray" || true
	[ "$status" != 0 ] || continue

	last=$(sed -n 's/^case //p' "$work/errors" | tail -1)
	[ -n "$last" ] || { cat "$work/errors" >&2 && exit 1; }
	printf '%s\t\\N\tlost\t\\N\tthe backend crashed or hung\n' "$last" >>"$work/outcomes"
	[ "$status" != 124 ] || kill -KILL "$(cat "$work/backend")"
	sleep 1
	await sql -c 'SELECT true'
done

sql -c 'CREATE TABLE outcomes (number integer, step text, outcome text, seconds float8, message text)' \
	-c 'COPY outcomes FROM STDIN' <"$work/outcomes"

# none DESCRIPTION CONDITION
none() {
	is "$1" "$(sql -c "SELECT format('fuzz_try($seed, %s): %s', min(number), concat_ws(', ', reader, step, outcome,
			message, max(seconds), count(*) || ' in all'))
		FROM outcomes, fuzz_case($seed, number) WHERE $2 GROUP BY reader, step, outcome, message ORDER BY min(number)")" ''
}

is 'every case could be made and tried' "$(cat "$work/stray")" ''
none 'every undamaged document is accepted' "number <= $n_samples AND step = reader AND outcome <> '00000'"
none 'nothing crashes or hangs' "outcome = 'lost'"
none 'there is no internal error, and every model accepted makes a round trip' "outcome LIKE 'XX%'"
[ -z "${FUZZ_CASES:-}" ] || none 'every cancel takes under a second' 'seconds > 1.3'
is 'every reader refuses something' "$(sql -c "SELECT name FROM readers
	EXCEPT SELECT step FROM outcomes WHERE outcome <> '00000'")" ''
is 'every use works on something damaged' "$(sql -c "SELECT name FROM uses
	EXCEPT SELECT step FROM outcomes WHERE outcome = '00000' AND number > $n_samples")" ''
sql -c "SELECT format('# %s cases, %s accepted, %s cut short; %s calls in all', count(DISTINCT number),
	count(*) FILTER (WHERE outcome = '00000' AND step IN (SELECT name FROM readers)),
	count(*) FILTER (WHERE outcome = '57014'), count(*)) FROM outcomes"
finish
