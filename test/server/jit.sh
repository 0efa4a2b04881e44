#!/usr/bin/env bash
# With jit = on and tables that were never analysed, no query of the manual is compiled.  They are all
# far too small to repay it.  Most run on a new connection, on which the library is not yet loaded.
set -euo pipefail
. test/support/tap.sh

if [ "$(sql -c 'SELECT pg_jit_available()')" != t ]; then
	echo '1..0 # SKIP this server cannot compile queries'
	exit
fi
explaining='-c jit=on -c session_preload_libraries=auto_explain -c auto_explain.log_min_duration=0'
explaining+=' -c auto_explain.log_level=notice -c auto_explain.log_nested_statements=on'
template=$PGDATABASE
export PG_ABS_SRCDIR=$PWD
trap 'clean_up; dropdb --if-exists pages 2>/dev/null' EXIT

# Prints the first line of each query of the input that was compiled, or lacked a table.
compiled() {
	createdb -T "$template" pages
	sed '/ manual_/d' | PGOPTIONS=$explaining psql -Xq -o /dev/null -d pages 2>&1 |
		awk '/ERROR:.*does not exist/ { print } /^Query Text:/ { query = $0 } /^JIT:/ { print query }'
	dropdb pages
}

tables='CREATE TABLE a AS SELECT 1 AS i; CREATE TABLE b AS TABLE a; CREATE TABLE c AS TABLE a;'
is 'a query that calls none of our functions is planned as ever' \
	"$(compiled <<<"$tables LOAD 'markovhaz'; SELECT count(*) FROM a, b, c;" | grep -c '^Query Text')" 1
is tutorial "$(compiled <sql/tutorial.sql)" ''
for page in bayes budgets health histories inventory judging misjudged networks pictures reference refits weibull; do
	is "$page" "$(sed -E 's/^(SELECT|WITH|CREATE (TABLE|MATERIALIZED VIEW)) /\\connect\n&/' "sql/$page.sql" | compiled)" ''
done
finish
