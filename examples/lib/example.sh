# shellcheck shell=bash
# What every example does: copy its files' rows into the table "raw", and run the example's load.sql
# and fit.sql, all in one transaction.  An example that makes further relations drops them in its drop.sql.
#
# Before it calls run_example, an example sets
#     WANTED     the columns to take, as name_in_sql=name_in_the_header; see loader/columns.py
#     CODE_PAGE  the encoding of a file that is not Unicode
#     PAGE       where to write its report, if it has one

LIB=$(dirname "${BASH_SOURCE[0]}")
# shellcheck source=scripts/lib/packages.sh
. "$LIB/../../scripts/lib/packages.sh"

usage() {
	echo "usage: $0 [--encoding NAME] ${PAGE:+[--out FILE] }FILE..."
	echo "Loads the files into the schema $1 of the database that psql connects to"
	echo "(PGDATABASE, PGHOST, PGUSER and so on), and fits them."
	echo "  --encoding NAME  of files without a byte-order mark; default UTF-8, else $CODE_PAGE"
	[ -z "${PAGE:-}" ] || echo "  --out FILE       where to write the report; default $PAGE"
}

run_example() {
	local folder schema given='' files=() columns variables=()

	folder=$(dirname "$0")
	schema=example_$1
	shift
	while [ $# -gt 0 ]; do
		case $1 in
			-h | --help) usage "$schema" && return ;;
			--out) PAGE=${2:?--out needs a file} && shift ;;
			--encoding=*) given=${1#*=} ;;
			--encoding) given=${2:?--encoding needs a name} && shift ;;
			-*) echo "$0: unknown option $1; see --help" >&2 && exit 1 ;;
			*) files+=("$1") ;;
		esac
		shift
	done
	[ ${#files[@]} -gt 0 ] || { usage "$schema" >&2 && exit 2; }

	WORK=$(mktemp -d)
	trap 'rm -rf "$WORK"' EXIT
	columns=("${WANTED[@]#*=}")
	"$(loader_python)" -BEs -X utf8 "$LIB/../../loader/columns.py" --encoding="$given" --code-page="$CODE_PAGE" \
		"${columns[@]/#/--column=}" -- "${files[@]}" >"$WORK/rows"

	[ ! -f "$folder/drop.sql" ] || variables=(-v drop_script="$folder/drop.sql")
	[ -z "${PAGE:-}" ] || variables+=(-v page="$PAGE")
	PGCLIENTENCODING=UTF8 psql -Xq --single-transaction -v ON_ERROR_STOP=1 -P footer=off \
		-v SHOW_CONTEXT=never -v schema="$schema" "${variables[@]}" -f "$LIB/schema.sql" \
		-c "CREATE TABLE raw (file text, line integer, fault text $(printf ', %s text' "${WANTED[@]%%=*}"))" \
		-c '\copy raw FROM pstdin (FORMAT csv)' \
		-f "$folder/load.sql" -f "$LIB/unread.sql" -f "$folder/fit.sql" <"$WORK/rows"
}
