#!/usr/bin/env bash
# The Massachusetts example on a small invented file: from its rows to reports that follow the
# user's own costs.
set -euo pipefail
. test/fixtures/examples/tap.sh
file=test/fixtures/examples/massachusetts.csv

# change STATEMENT
change() {
	reports "$1" && sql -c 'CALL example_massachusetts.refresh_reports()'
}

all_reports() {
	local view

	for view in condition_by_year spending_by_year strategies least_budget budget_curve work_list; do
		reports "SELECT * FROM $view ORDER BY 1, 2, 3"
	done
}

example massachusetts "$file"
is 'the rows that cannot be read' "$(unread massachusetts)" "\
35|a rating is not 0 to 9|77
36|the year is not from 1970 to now|12
37|the area is not a number such as 129.5|80 m2"
is 'every row has an outcome' "$(outcomes | grep -v 'not read')" "\
1 set aside: an odd year
1 set aside: no rating that year
8 last of its history
23 used
36 all rows"
is 'each component has the pairs of the bridges that have it' \
	"$(reports "SELECT string_agg(component || ' ' || n_pairs, ', ' ORDER BY place)
		FROM component_models, hazard_summary(model)")" \
	'deck 13, superstructure 13, substructure 13, culvert 7'
is 'the inventory has culverts and lowest ratings, and no bridge that dropped out' \
	"$(reports "SELECT string_agg(bridge || ' ' || lowest, ', ' ORDER BY bridge) FROM bridges")" \
	'X1 7, X2 6, X3 5, X4 3, X5 9, X6 7, X8 5'
is 'all four scenarios start from its areas' \
	"$(reports 'SELECT class, round(area::numeric, 6), count(*) FROM condition_by_year
		WHERE year = 2016 GROUP BY 1, 2 ORDER BY 1')" "\
Fair|670.500000|4
Good|180.000000|4
Poor|149.500000|4"
is 'and keep all 1,000 square metres in each of 21 years' \
	"$(reports 'SELECT total, count(*) FROM (SELECT round(sum(area)::numeric, 6) AS total
		FROM condition_by_year GROUP BY scenario, year) y GROUP BY total')" '1000.000000|84'
is 'the check counts what was Poor in 2012, at any time since, and in 2016' \
	"$(reports "SELECT string_agg(round(1060 * poor::numeric, 1)::text, ' ' ORDER BY place)
		FROM backtest WHERE source LIKE 'recorded%'")" '70.0 219.5 149.5'
is 'and says that its early fits are too thin' "$(grep -c 'early years are too few' "$work/report")" 1
is 'a project costs its area times the unit cost, and is labelled' \
	"$(reports 'SELECT bridge, treatment, cost, cost_basis FROM work_list ORDER BY bridge')" "\
X2|repair|280000|illustrative
X3|rehabilitate|551100|illustrative
X4|replace|1196000|illustrative
X8|rehabilitate|44000|illustrative"

meets_target() {
	reports "SELECT meets_target FROM strategies WHERE strategy = 'optimised'"
}

least=$(reports "SELECT budget FROM least_budget WHERE strategy = 'optimised'")
change "UPDATE settings SET yearly_budget = 1.01 * $least"
is 'a little over the least budget meets the target' "$(meets_target)" t
change "UPDATE settings SET yearly_budget = 0.99 * $least"
is 'a little under it does not' "$(meets_target)" f
is 'the curve passes through the projection' \
	"$(reports "SELECT abs(c.poor - s.poor) < 1e-6 FROM budget_curve c, strategies s, settings
		WHERE strategy = 'optimised' AND abs(budget - yearly_budget) < 0.01")" t

change "UPDATE settings SET yearly_budget = 750000, cost_basis = 'our bids';
	UPDATE treatments SET cost_per_m2 = 5000 WHERE name = 'replace';
	INSERT INTO commitments VALUES ('X4', 'replace')"
is "a commitment comes first, at the user's cost and with their label" \
	"$(reports 'SELECT bridge, reason, cost, cost_basis FROM work_list WHERE funded')" \
	'X4|committed|747500|our bids'
is "worst first spends the user's budget, on the Poor bridge first" \
	"$(reports "SELECT treatment, spending FROM spending_by_year
		WHERE strategy = 'worst_first' AND year = 2017 AND spending > 0 ORDER BY 1")" "\
rehabilitate|2500.00
replace|747500.00"
refreshed=$(all_reports)
example massachusetts "$file"
is "a second run keeps the user's tables, and gives what the refresh gave" "$(all_reports)" "$refreshed"

{ cat "$file" && sed 1d "$file"; } >"$work/twice.csv"
example massachusetts "$work/twice.csv"
is 'rows given twice count once' "$(all_reports)" "$refreshed"

says 'a commitment must name a bridge' 'bridge X44 is not in the inventory' \
	change "UPDATE commitments SET bridge = 'X44'"
reports 'DELETE FROM commitments'
grep -E '^bridgeID|,2016,' "$file" >"$work/one year.csv"
says 'one year is too little' 'too few to forecast every bridge' \
	example massachusetts "$work/one year.csv"
reports 'CREATE VIEW public.mine AS TABLE work_list'
says "a user's view of a report is not dropped" 'view mine depends' \
	example massachusetts "$file"
finish
