# shellcheck shell=bash
# What every example does: decode its files, copy their rows into the table "raw", and run the
# example's load.sql and fit.sql, all in one transaction.  An example that makes further relations
# drops them in its drop.sql.
#
# Before it calls run_example, an example sets
#     WANTED     the columns to take, as name_in_sql=name_in_the_header
#     CODE_PAGE  the encoding of a file that is not Unicode
#     QUALIFIER  a character that quotes text, besides the double quote (optional)

LIB=$(dirname "${BASH_SOURCE[0]}")

die() {
	echo "$0: $*" >&2
	exit 1
}

usage() {
	echo "usage: $0 [--encoding NAME] FILE..."
	echo "Loads the files into the schema $1 of the database that psql connects to"
	echo "(PGDATABASE, PGHOST, PGUSER and so on), and fits them."
	echo "  --encoding NAME  of files without a byte-order mark; default UTF-8, else $CODE_PAGE"
}

# encoding_of FILE [GIVEN]
encoding_of() {
	case $(od -An -tx1 -N4 <"$1" | tr -d ' \n') in
		fffe0000 | 0000feff) echo UTF-32 ;;
		fffe* | feff*) echo UTF-16 ;;
		efbbbf*) echo UTF-8 ;;
		504b0304 | 1f8b* | d0cf11e0)
			die "$1 is an archive or a workbook: unpack it, or save it as CSV"
			;;
		*)
			if [ -n "$2" ]; then
				echo "$2"
			elif iconv -f UTF-8 -t UTF-16 <"$1" >/dev/null 2>&1; then
				echo UTF-8
			else
				echo "$1: not UTF-8, so read as $CODE_PAGE; --encoding names another" >&2
				echo "$CODE_PAGE"
			fi
			;;
	esac
}

# decode FILE ENCODING OUTPUT: UTF-8, with lines ended by a line feed alone and no Ctrl-Z of DOS.
decode() {
	iconv -f "$2" -t UTF-8 <"$1" 2>/dev/null | LC_ALL=C sed $'s/\r*$//' |
		LC_ALL=C tr '\r\032' '[\n*]' >"$3" ||
		die "$1, line $(($(wc -l <"$3") + 1)): not valid $2; name the encoding with --encoding"
	[ "$(LC_ALL=C tr -cd '\0' <"$3" | wc -c)" -eq 0 ] ||
		die "$1 holds zero bytes, so it is not text in $2; for UTF-16, add --encoding UTF-16LE"
}

run_example() {
	local folder schema given='' files=() file encoding columns drop=()

	folder=$(dirname "$0")
	schema=example_$1
	shift
	while [ $# -gt 0 ]; do
		case $1 in
			-h | --help) usage "$schema" && return ;;
			--out) PAGE=${2:?--out needs a file} && shift ;;
			--encoding=*) given=${1#*=} ;;
			--encoding) given=${2:?--encoding needs a name} && shift ;;
			-*) die "unknown option $1; see --help" ;;
			*) files+=("$1") ;;
		esac
		shift
	done
	[ ${#files[@]} -gt 0 ] || { usage "$schema" >&2 && exit 2; }
	iconv -f "${given:-UTF-8}" -t UTF-8 </dev/null 2>/dev/null ||
		die "unknown encoding $given; iconv -l lists the known ones"

	WORK=$(mktemp -d)
	trap 'rm -rf "$WORK"' EXIT
	for file in "${files[@]}"; do
		[ ! -d "$file" ] || die "$file is a folder: name the files in it, as in ${file%/}/*"
		[[ -f $file && -r $file ]] || die "$file is not a file that can be read"
		encoding=$(encoding_of "$file" "$given")
		decode "$file" "$encoding" "$WORK/text"
		FILE=$file HEADINGS=$(printf '%s\n' "${WANTED[@]#*=}") QUALIFIER=${QUALIFIER:-} LC_ALL=C \
			awk -f "$LIB/rows.awk" <"$WORK/text" >>"$WORK/rows"
	done

	columns=$(printf ', %s text' "${WANTED[@]%%=*}")
	[ ! -f "$folder/drop.sql" ] || drop=(-v drop_script="$folder/drop.sql")
	[ -z "${PAGE:-}" ] || drop+=(-v page="$PAGE")
	PGCLIENTENCODING=UTF8 psql -Xq --single-transaction -v ON_ERROR_STOP=1 -P footer=off \
		-v SHOW_CONTEXT=never -v schema="$schema" "${drop[@]}" -f "$LIB/schema.sql" \
		-c "CREATE TABLE raw (file text, line integer, fault text $columns)" \
		-c '\copy raw FROM pstdin (FORMAT csv)' \
		-f "$folder/load.sql" -f "$LIB/unread.sql" -f "$folder/fit.sql" <"$WORK/rows"
}
