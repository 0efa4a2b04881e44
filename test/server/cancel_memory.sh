#!/usr/bin/env bash
# Over a thousand cancelled fits leave the process no larger.  Its resident size counts what GSL, GLPK
# and threads take from malloc.  Each statement has little to read, and far more to compute than its
# timeout allows on any machine.
set -euo pipefail
. test/support/tap.sh

TURNS=200
STRETCH=25
SLACK_KB=$((3 * STRETCH))
export PGOPTIONS='-c client_min_messages=error -c jit=off'

sql -f test/support/lanes.sql -f - <<'SQL'
CREATE TABLE jumps AS
SELECT 1 + i % 20 AS a, 1 + i % 20 + i % 43 AS b, 1 + i % 997 / 50.0::float8 AS years,
	ARRAY(SELECT sin(i * j) FROM generate_series(1, 4) j) AS x
FROM generate_series(1, 5000) i;
CREATE TABLE wide_shares AS
SELECT id, 20 + id % 30 AS age, ARRAY(SELECT 1.1 + sin(id * j) FROM generate_series(1, 8) j) AS shares
FROM generate_series(1, 1500) id;
CREATE TABLE stock AS
SELECT hazard_inventory(hazard_define('{"coefficients": [[-2, 1], [-2, -1], [-2, 0.5]]}'), grade, 1, 10, ARRAY[id / 60.0]) AS inventory
FROM lanes;

CREATE TABLE statements (what, threads, statement) AS VALUES
	('plain fits', 1, 'SELECT hazard_fit(a, b, years, x) FROM jumps'),
	('threaded fits', 4, 'SELECT hazard_fit(a, b, years, x) FROM jumps'),
	('sampled fits', 4, $$SELECT hazard_fit(earlier, later, years, ROW(x), '{"method": "mcmc", "warmup": 100000}') FROM lane_pairs$$),
	('Weibull fits', 1, $$SELECT hazard_fit_history(id, age, grade, ROW(x),
		'{"family": "weibull", "states": [1, 2, 3, 4], "integration": "faure"}') FROM lanes$$),
	('fits of shares', 1, 'SELECT hazard_fit_shares(id, age, shares) FROM wide_shares'),
	('budgets', 1, $$SELECT count(*) FROM stock, lane_plan, generate_series(1000, 9000) amount,
		hazard_budget(inventory, plan, amount, 100, target => '{"health_index": 0.8}')$$);
SQL

# The timeouts vary, so that cancels strike at many depths.
cancel_often() {
	local turn

	echo "SET markovhaz.threads = $threads;"
	for ((turn = 0; turn < TURNS; turn++)); do
		echo "BEGIN; SET LOCAL statement_timeout = $((5 + turn % 8)); $statement; ROLLBACK;"
		echo "SELECT substring(pg_read_file('/proc/self/status') FROM 'RssAnon:\s*(\d+)');"
	done
}

# How the least size grows from each stretch of turns to the next, in rising order.
growths() {
	awk -v stretch="$STRETCH" '
		(NR - 1) % stretch == 0 || $1 < least { least = $1 }
		NR % stretch == 0 { if (NR > stretch) print least - before; before = least }' "$work/sizes" | sort -n
}

while IFS='|' read -r what threads statement; do
	cancel_often | psql -XqAt -v VERBOSITY=sqlstate >"$work/sizes" 2>"$work/errors"
	is "$TURNS $what are cancelled" "$(grep -c 57014 "$work/errors")" "$TURNS"

	# A leak grows in every stretch.  The allocator also keeps each new peak, which on a busy machine
	# can come at any turn, but that makes a few steps with level stretches between.
	mapfile -t steps < <(growths)
	check "and the process stays flat, with steps of ${steps[*]} kB" test "${steps[1]}" -lt "$SLACK_KB"
done < <(sql -c "SELECT what, threads, translate(statement, chr(10), ' ') FROM statements")
finish
