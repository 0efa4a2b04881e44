#!/usr/bin/env bash
# The optimiser against glpsol, which solves the whole linear programme with a row for each asset.
set -euo pipefail
. scripts/lib/packages.sh

install_packages glpk-utils
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

psql -Xq -v ON_ERROR_STOP=1 -f test/support/budgets.sql -f test/fixtures/budget/cases.sql
count=0
while read -r number name; do
	psql -XAt -c "SELECT programme_data($number)" >"$work/data"
	optimum=$(glpsol --math test/fixtures/budget/network.mod --data "$work/data" |
		sed -n 's/^optimum //p')
	psql -XAt -c "SELECT format('%s $((++count)) - $name: %s of the optimum',
		CASE WHEN ratio BETWEEN 0.99 AND 1.01 THEN 'ok' ELSE 'not ok' END, round(ratio::numeric, 5))
		FROM CAST(own_optimum($number) / ${optimum:-NULL} AS float8) ratio"
done < <(psql -XAt -F ' ' -c 'SELECT number, name FROM cases ORDER BY number')
echo "1..$count"
