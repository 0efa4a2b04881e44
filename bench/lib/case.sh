# shellcheck shell=bash
# What the cases share.  bench/run starts each in the top folder, with an empty database that has
# the extension and the functions of timing.sql.

. scripts/lib/packages.sh

sql() {
	psql -Xq -v ON_ERROR_STOP=1 -P pager=off -P footer=off "$@"
}

# Ends the case, without failing it, unless the file exists.
skip_without() {
	[ -e "$1" ] && return
	echo "Skipped: $1 is absent."
	exit 0
}
