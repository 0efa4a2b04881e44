#!/usr/bin/env bash
# The report command on files as their owners publish them.
set -euo pipefail
. test/support/tap.sh
data=$SHARED_DIR/data

# reads ROWS PASSED FILE...: the report is written, and accounts for every row.
reads() {
	rm -f "$work/page"
	scripts/report "${@:3}" --database "$PGDATABASE" --out "$work/page" >/dev/null 2>"$work/said" || cat "$work/said" >&2
	is "${3##*/}" "$(grep -c '</html>' "$work/page") $(sql -F ' ' -c "SELECT sum(rows), sum(rows) FILTER (WHERE outcome LIKE 'passed%')
		FROM hazard_report.accounts")" "1 $1 $2"
}

reads 3270 3270 "$data"/formats/AK{19,23}.txt
is "the lowest ratings and areas are FHWA's own" "$(sql -c "SELECT count(*), round(sum(quantity) / 1000) FROM hazard_report.raw
	WHERE file LIKE '%23.txt' AND grade = '4'")" "$(awk -F, 'NR > 1 && $(NF - 2) == "P" { n++; area += $NF }
	END { printf "%d|%.0f", n, area / 1000 }' "$data/formats/AK23.txt")"
reads 16470 16470 "$data/panels/illinois_elements.csv"
reads 13419 1330 "$data/formats/2015OR_ElementData.xml"
reads 773 318 "$data/formats/InfoBridge_NBEExport_2024.txt"
reads 182 180 "$data/formats/xroad_yashio_112348.json"
finish
