#!/usr/bin/env bash
# docs/servers.md: two regions' servers on loopback, and a national one that fetches only models.
set -euo pipefail
. test/support/tap.sh
. test/support/pages.sh

page=docs/servers.md
password=$(od -An -N12 -tx1 /dev/urandom | tr -d ' ')
declare -A port

# region NAME ARGUMENT...: psql as that server's superuser.
region() {
	sql -h "$work/$1" -p "${port[$1]}" -U postgres -d assets "${@:2}"
}

# Only binding shows that a port is free, so a server that cannot start tries another.
listen() {
	for _ in {1..10}; do
		port[$1]=$((20000 + RANDOM % 10000))
		another_server "$1" "listen_addresses = '127.0.0.1'" "port = ${port[$1]}" 2>"$work/log" && return
	done
	cat "$work/log" >&2
	return 1
}

# set_up NAME FIRST_BRIDGE PACE
set_up() {
	listen "$1"
	region "$1" -d postgres -c 'CREATE DATABASE assets'
	example "$page" "On each region's server" sql | region "$1" -v password="$password"
	region "$1" -v name="$1" -v first="$2" -v pace="$3" -o /dev/null \
		-c 'CREATE EXTENSION pgtap' -f test/support/networks.sql -f - <<'SQL'
SELECT setseed(:first / 1e4);
INSERT INTO inspections
SELECT :'name', bridge, date '2000-01-01' + (365.25 * year)::integer, true_state, traffic
FROM (SELECT bridge, random() AS traffic FROM generate_series(:first, :first + 999) bridge) b,
	LATERAL (SELECT :pace * exp(traffic) AS r) p, history(1, 6, chain_rates(0.2 * r, 0.12 * r, 0.08 * r));
INSERT INTO pairs
SELECT region, lag(grade) OVER w, grade, (inspected - lag(inspected) OVER w) / 365.25,
	jsonb_build_object('traffic', traffic, 'deck', ('{steel, concrete}'::text[])[1 + bridge % 2])
FROM inspections WINDOW w AS (PARTITION BY bridge ORDER BY inspected);
ANALYZE inspections, pairs;
ALTER ROLE national SET log_statement = 'all';
SQL
}

# Prints how many servers are sent a fit, and how many rows come back from all.
crossing() {
	sql "${@:2}" -c "EXPLAIN (ANALYZE, VERBOSE, COSTS OFF, TIMING OFF) $1" | awk '
		/Remote SQL: SELECT .*hazard_fit/ { fits++ }
		/Foreign Scan/ { sub(/.*actual rows=/, ""); rows += $0 }
		END { print fits + 0, "fits,", rows + 0, "rows" }'
}

set_up north 1 0.8
set_up south 1001 1.2

national=regions_$$
createdb "$national"
suite=$PGDATABASE
trap 'dropdb -U postgres --force "$national"; sql -U postgres -d "$suite" -c "DROP ROLE IF EXISTS analyst"; clean_up' EXIT
export PGDATABASE=$national PGOPTIONS='-c client_min_messages=warning'
sql -c 'CREATE ROLE analyst LOGIN'
example "$page" 'On the national server' sql | sql -v password="$password" \
	-v north_host=127.0.0.1 -v north_port="${port[north]}" -v south_host=127.0.0.1 -v south_port="${port[south]}"
export PGUSER=analyst
example "$page" 'Fit and pool' sql | sql

for name in north south; do
	is "$name was asked for a fit, and for nothing else" \
		"$(grep -A1 DECLARE "$work/$name/log" | grep -oE 'SELECT region, [a-z_.]*')" 'SELECT region, public.hazard_fit_history'
done
is 'the plan is as the page shows' \
	"$(example "$page" 'Fit and pool' sql 2 | sql | grep -v Output:)" "$(example "$page" 'Fit and pool' text)"
for view in history_fits pair_fits; do
	is "$view: only the models cross" "$(crossing "SELECT * FROM $view")" '2 fits, 2 rows'
	is "$view: also when they are pooled" "$(crossing "SELECT hazard_pool(model) FROM $view")" '2 fits, 2 rows'
	definition=$(sql -c "SELECT pg_get_viewdef('$view')")
	is "$view: they are the regions' own" "$(sql -c "SELECT * FROM $view ORDER BY region")" \
		"$(region north -c "$definition" && region south -c "$definition")"
done

is 'the national model counts every row, and its life is within 1% of their fit' "$(sql -c "
	SELECT s.method, s.status, s.loglik IS NULL, s.n_rows, abs(p.remaining_years / w.remaining_years - 1) < 0.01
	FROM national_model, hazard_summary(model) s, hazard_life(model) p,
		hazard_life((SELECT hazard_fit_history(bridge, inspected, grade, ARRAY[traffic]) FROM inspections)) w
	WHERE p.rank = 1 AND w.rank = 1")" 'pooled|converged|t|12000|t'

fetched='0 fits, 12000 rows'
fit='hazard_fit_history(bridge, inspected, grade'
is 'rows cross without partitionwise aggregates' \
	"$(crossing 'SELECT * FROM history_fits' -c 'SET enable_partitionwise_aggregate = off')" "$fetched"
while IFS= read -r query; do
	is "rows cross for $query" "$(crossing "SELECT $query" -c 'CREATE TEMP TABLE listed AS SELECT generate_series(1, 2000) AS bridge')" "$fetched"
done <<QUERIES
$fit) FROM inspections
$fit) FROM inspections GROUP BY ROLLUP (region)
$fit, i, '{"covariates": ["traffic"]}') FROM inspections i GROUP BY region
$fit, ROW(traffic)) FROM inspections GROUP BY region
$fit, jsonb_build_object('traffic', traffic)) FROM inspections GROUP BY region
$fit) FROM inspections WHERE inspected < current_date GROUP BY region
$fit) FROM inspections JOIN listed USING (bridge) GROUP BY region
QUERIES
is 'a constant date and NULL covariates are sent' "$(crossing \
	"SELECT $fit, NULL, '{}') FROM inspections WHERE inspected < '2010-01-01' GROUP BY region")" '2 fits, 2 rows'

is 'rows cross without statistics' "$(crossing 'SELECT * FROM history_fits' -U postgres -c BEGIN \
	-c 'ALTER SERVER north OPTIONS (DROP use_remote_estimate)' -c 'ALTER SERVER south OPTIONS (DROP use_remote_estimate)' \
	-c 'SET ROLE analyst' -c 'SET enable_partitionwise_aggregate = on')" "$fetched"
sql -U postgres -c 'ALTER TABLE north_inspections OWNER TO analyst' -c 'ALTER TABLE south_inspections OWNER TO analyst' \
	-c 'ALTER TABLE inspections OWNER TO analyst'
is 'national statistics do not stop it' "$(crossing 'SELECT * FROM history_fits' -c 'ANALYZE inspections')" '2 fits, 2 rows'

sql -U postgres -d postgres -c 'CREATE DATABASE own'
example "$page" 'A managed database' sql | sql -U postgres -d own -v host=127.0.0.1 -v port="${port[north]}" -v user=national \
	-v password="$password"
is "a managed database's rows give the same model" "$(sql -U postgres -d own -c 'SELECT n_used, round(loglik) FROM managed_model, hazard_summary(model)')" \
	"$(region north -c "SELECT n_used, round(loglik) FROM hazard_summary((SELECT hazard_fit_history(bridge, inspected, grade) FROM inspections))")"

sql -U postgres -c 'ALTER SERVER south OPTIONS (DROP extensions)'
is "a server without the option sends its rows" "$(crossing 'SELECT * FROM history_fits')" '1 fits, 6001 rows'
sql -U postgres -c "ALTER USER MAPPING FOR analyst SERVER north OPTIONS (SET password 'wrong')"
check 'the password is checked' grep 'password authentication failed' <(sql -c 'SELECT * FROM pair_fits' 2>&1)
finish
