#!/usr/bin/env bash
# The examples on the files as published.
set -euo pipefail
. test/fixtures/examples/tap.sh
data=$SHARED_DIR/data

# adds_up NAME ROWS
adds_up() {
	is "$1: the outcomes add up to the $2 rows" \
		"$(outcomes | awk '/all rows/ { print sum, $1 } { sum += $1 }')" "$2 $2"
}

estimates() {
	sql -c 'SELECT from_state, term, round(estimate::numeric, 9), round(std_error::numeric, 9)
		FROM example_syracuse.model, hazard_coef(model)' \
		-c 'SELECT method, round(log_loss::numeric, 9), round(brier::numeric, 9), n_fitted, n_scored
		FROM example_syracuse.backtest' \
		-c 'SELECT round(rps::numeric, 9), verdict FROM example_syracuse.hindcast, unnest(hindcast)'
}

# The first streets of each year save a minute or two.  WHOLE_FILES=1 takes them all.
for file in "$data"/syracuse/*.csv; do
	if [ -n "${WHOLE_FILES:-}" ]; then cat "$file"; else head -n 600 "$file"; fi >"$work/${file##*/}"
done
years=("$work"/RoadRatings*.csv)
n_rows=$(awk 'FNR > 1' "${years[@]}" | wc -l)
example syracuse "${years[@]}"
adds_up Syracuse "$n_rows"
is 'Syracuse: the fit converges' \
	"$(sql -c 'SELECT status FROM example_syracuse.model, hazard_summary(model)')" converged
is 'Syracuse: the model predicts better than "nothing changes"' \
	"$(sql -c "SELECT m.log_loss < n.log_loss AND m.brier < n.brier
		FROM example_syracuse.backtest m, example_syracuse.backtest n
		WHERE m.method = 'model' AND n.method = 'no_change'")" t
expected=$(estimates)

{
	head -1 "${years[0]}"
	awk 'FNR > 1 { print rand() "\t" $0 }' "${years[@]}" | LC_ALL=C sort | cut -f2-
} >"$work/shuffled.csv"
example syracuse "$work/shuffled.csv"
is 'Syracuse: shuffling the rows changes no estimate or score' "$(estimates)" "$expected"
example syracuse "${years[@]}" "$work/shuffled.csv"
adds_up 'Syracuse doubled' $((2 * n_rows))
is 'Syracuse: doubling the rows changes no estimate or score' "$(estimates)" "$expected"

example miyagi "$data/miyagi_bridges.tsv"
adds_up Miyagi 7628
is 'Miyagi: the published hazards' "$(hazards miyagi 6)" '0.090799 0.014370'
is 'Miyagi: the published log-likelihood' \
	"$(sql -c 'SELECT round(loglik::numeric, 4) FROM example_miyagi.model, hazard_summary(model)')" \
	-3640.4413

example yamaguchi "$data/yamaguchi_bridges.csv"
adds_up Yamaguchi 4292
is 'Yamaguchi: all is read, and the filler year set aside' "$(outcomes | grep -E 'not read|1974')" \
	'1048 set aside: year built unknown (blank or 1974)'

example nbi "$data/nbi_delimited_sample.txt" "$data/nbi_annual_rows.csv"
adds_up NBI 3635
is 'NBI: all is read' "$(sql -c 'SELECT count(*) FROM example_nbi.unread')" 0

example massachusetts "$data/massachusetts_bridges.csv"
adds_up Massachusetts 76721
is 'Massachusetts: all is read, and all five fits converge' \
	"$(reports "SELECT (SELECT count(*) FROM unread), count(*) FILTER (WHERE status = 'converged')
		FROM (TABLE model UNION ALL SELECT model FROM component_models) m, hazard_summary(model)")" '0|5'
check 'Massachusetts: the report has the usual repairs beside the spending on record' \
	grep -q 'those repairs cost [0-9]*M USD a year. The spending on record is 271M USD' build/massachusetts.html
is 'Massachusetts: the audit sees the ratings that odd years carry forward' \
	"$(reports "SELECT finding FROM unnest((SELECT hazard_audit(bridge, year, lowest, NULL, '{\"states\": \"nbi\"}')
		FROM ratings)) WHERE severity = 'warning'")" carried_forward
is 'Massachusetts: the model is combined, and its hindcast is good' \
	"$(reports 'SELECT s.family, rating FROM model, hazard_summary(model) s, hindcast, unnest(hindcast)')" 'combined|good'
is 'Massachusetts: the reports start from the areas that awk finds in the file' \
	"$(reports 'SELECT DISTINCT class, round(area) FROM condition_by_year WHERE year = 2016 ORDER BY 1')" \
	"$(awk -F, '$2 == 2016 && $5 $6 $7 $8 != "" {
			lowest = 9
			for (i = 5; i <= 8; i++) if ($i != "" && $i < lowest) lowest = $i
			area[lowest >= 7 ? "Good" : lowest >= 5 ? "Fair" : "Poor"] += $9
		}
		END { for (class in area) printf "%s|%.0f\n", class, area[class] }' \
		"$data/massachusetts_bridges.csv" | sort)"
is 'Massachusetts: without repairs, no less is forecast Poor than was ever recorded so' \
	"$(reports "SELECT count(*) FROM backtest f, backtest r
		WHERE f.source LIKE 'forecast%' AND r.source LIKE '%worst' AND f.poor >= r.poor")" 3
is 'Massachusetts: worst first needs more than the optimiser, and confidence costs more' \
	"$(reports "SELECT o.budget < w.budget, o.budget < o.confident_budget
		FROM least_budget o, least_budget w
		WHERE o.strategy = 'optimised' AND w.strategy = 'worst_first'")" 't|t'
is 'Massachusetts: no year overspends, nor does the work list' \
	"$(reports 'SELECT max(spent) <= yearly_budget + 1,
			(SELECT sum(cost) - count(*) FROM work_list WHERE funded) <= yearly_budget
		FROM (SELECT sum(spending) AS spent FROM spending_by_year GROUP BY strategy, year) y, settings
		GROUP BY yearly_budget')" 't|t'
finish
