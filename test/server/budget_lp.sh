#!/usr/bin/env bash
# The optimiser against glpsol, which solves the whole linear programme with a row for each asset.
set -euo pipefail
. test/support/tap.sh

install_packages glpk-utils
export PGOPTIONS='-c jit=off'

sql -f test/support/budgets.sql -f test/fixtures/budget/cases.sql
while read -r number name; do
	sql -c "SELECT programme_data($number)" >"$work/data"
	optimum=$(glpsol --math test/fixtures/budget/network.mod --data "$work/data" |
		sed -n 's/^optimum //p')
	ratio=$(sql -c "SELECT round((own_optimum($number) / ${optimum:-NULL})::numeric, 5)")
	is "$name: $ratio of the optimum" "$(sql -c "SELECT ${ratio:-NULL} BETWEEN 0.99 AND 1.01")" t
done < <(sql -F ' ' -c 'SELECT number, name FROM cases ORDER BY number')
finish
