#!/usr/bin/env bash
# Each example reads a small invented file in its format, and harms nothing of the user's.
#
# In each file a share p of the assets stays in the best state for t years and none leaves the
# second, so the first hazard is -ln(p) / t.
set -euo pipefail
. test/fixtures/examples/tap.sh
files=test/fixtures/examples

first_hazard() {
	hazards "$1" 5 | cut -d' ' -f1
}

example syracuse "$files"/syracuse_?.csv
is 'Syracuse: the rows that cannot be read' "$(unread syracuse)" "\
9|the rating is not 1 to 10|77
10|the date is not M/YY|13/99
7|it has 4 fields where the header has 11|
8|a quote is not closed on its line|"
is 'Syracuse: sections, dates, overlays and classes' \
	"$(sql -c 'SELECT DISTINCT * FROM example_syracuse.inspections ORDER BY 1, 2')" "\
100 ALDER ST (400)|1999-03-15|10|1998-07-01|local|6
100 ALDER ST (400)|2003-03-15|10|1998-07-01|local|6
100 N BIRCH AVE (250)|1999-03-15|10|1997-07-01|local|6
100 N BIRCH AVE (250)|2003-03-15|10|1997-07-01|local|6
100 N BIRCH AVE (310)|1999-03-15|10||local|6
100 N BIRCH AVE (310)|2003-03-15|9||local|6
200 CAFÉ PL (120)|1999-03-15|10||local|6
200 CAFÉ PL (120)|2003-03-15|10||local|6
300 DOGWOOD RD (500)|1999-03-15|6||arterial|3
300 DOGWOOD RD (500)|2003-03-15|6|2001-07-01|arterial|3"
is 'Syracuse: every row has an outcome' "$(outcomes)" "\
1 not read: a quote is not closed on its line
1 not read: it has 4 fields where the header has 11
1 not read: the date is not M/YY
1 not read: the rating is not 1 to 10
1 set aside: no rating
1 left out: repeats an inspection
5 last of its history
5 used
16 all rows"
is 'Syracuse: without a repair, 3 of 4 stay for 4 years' "$(sql -c "SELECT round(rate::numeric, 5) FROM hazard_rates((
	SELECT hazard_fit_history(section, rated, rating, i, '{\"states\": [10, 9], \"covariates\": [], \"repaired\": \"overlaid\", \"unknown_states\": \"skip\"}')
	FROM example_syracuse.inspections i))")" 0.07192
is 'Syracuse: the model is combined, and has a hindcast' \
	"$(sql -c 'SELECT s.family, rating FROM example_syracuse.model, hazard_summary(model) s, example_syracuse.hindcast, unnest(hindcast)')" 'combined|untested'
is 'Syracuse: the report shows the file and line of a bad row' \
	"$(grep -cE 'syracuse_a.csv +\| +9 \| 77$' "$work/report")" 1

example nbi "$files"/nbi_?.txt
is 'NBI: the rows that cannot be read' "$(unread nbi)" "\
8|the deck rating is not 0 to 9 or N|X
6|the date is not MMYY|1303
7|a spreadsheet has rounded the structure number|8.25E+13"
is 'NBI: padded numbers, dates and reconstructions' \
	"$(sql -c 'SELECT DISTINCT bridge, inspected, rating, reconstructed
		FROM example_nbi.inspections ORDER BY 1, 2')" "\
41-200|1999-06-15|9|
41-300|1999-06-15|N|
41-400|1999-06-15|7|
41-400|2003-06-15|7|2001
6-200|1999-12-15|9|
6-200|2003-12-15|8|
6-A100|1999-06-15|9|
6-A100|2003-06-15|9|"
is 'NBI: every row has an outcome' "$(outcomes | grep -v 'not read')" "\
1 set aside: a route under the structure
1 left out: not rated
1 left out: repaired before the next inspection
1 left out: repeats an inspection
4 last of its history
2 used
13 all rows"
is 'NBI: 1 of 2 stays for 4 years' "$(first_hazard nbi)" 0.17329
sed 's/1950,255,9,603/1993,255,9,603/' "$files/nbi_b.txt" >"$work/young.txt"
example nbi "$work/young.txt"
is 'NBI: in one year, only a young bridge gives a pair' "$(outcomes | grep used)" '1 used'

example miyagi "$files/miyagi.tsv"
is 'Miyagi: the rows that cannot be read' "$(unread miyagi)" "\
9|the later grade is not I to IV|V
10|the interval is not a number such as 4.5|4,5"
is 'Miyagi: every row has an outcome' "$(outcomes | grep -v 'not read')" "\
1 left out: already in the worst state
1 left out: better at the next inspection
5 used
9 all rows"
is 'Miyagi: 3 of 4 stay for 5 years' "$(first_hazard miyagi)" 0.05754

example yamaguchi "$files/yamaguchi.csv"
is 'Yamaguchi: the rows that cannot be read' "$(unread yamaguchi)" "\
9|the four grades do not hold exactly one circle|○○
10|the year built is not a Western year|昭和55"
is 'Yamaguchi: marks and kinds' \
	"$(sql -c "SELECT string_agg(grade || ' ' || structure, ', ' ORDER BY line)
		FROM example_yamaguchi.parsed WHERE problem IS NULL")" \
	'I concrete, II concrete, II concrete, II concrete, III culvert, IV steel, I other'
is 'Yamaguchi: every row has an outcome' "$(outcomes | grep -v 'not read')" "\
1 set aside: inspected in or before the year built
1 set aside: repaired by the year inspected
1 set aside: year built unknown (blank or 1974)
4 used
9 all rows"
is 'Yamaguchi: 1 of 4 stays for 20 years' "$(first_hazard yamaguchi)" 0.06931

sql -c 'CREATE TABLE raw AS SELECT 1 AS n' -c 'CREATE TABLE model AS SELECT 2 AS n' \
	-c 'CREATE TABLE example_miyagi.notes AS SELECT 3 AS n'
example miyagi "$files/miyagi.tsv"
is "a second run replaces its own rows, and leaves the user's tables" \
	"$(sql -c 'SELECT raw.n, model.n, notes.n, (SELECT count(*) FROM example_miyagi.raw)
		FROM raw, model, example_miyagi.notes')" '1|2|3|9'
sql -c 'CREATE VIEW mine AS TABLE example_miyagi.parsed'
says "a user's view is not dropped" 'view mine depends' example miyagi "$files/miyagi.tsv"
sql -c 'DROP SCHEMA example_miyagi CASCADE' -c 'CREATE SCHEMA example_miyagi'
says "a user's schema of the same name is not taken" 'no example made it' \
	example miyagi "$files/miyagi.tsv"

role=${PGDATABASE}_engineer
sql -c 'DROP SCHEMA example_miyagi' -c "DROP ROLE IF EXISTS $role" -c "CREATE ROLE $role LOGIN" \
	-c "GRANT CREATE ON DATABASE $PGDATABASE TO $role"
PGUSER=$role example miyagi "$files/miyagi.tsv"
is 'it needs no superuser' "$(first_hazard miyagi)" 0.05754
sql -c "DROP OWNED BY $role" -c "DROP ROLE $role"
finish
