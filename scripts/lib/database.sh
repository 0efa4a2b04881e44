# shellcheck shell=bash
# Databases for tests, on the server of server.sh.  Source it from the top folder.

# shellcheck disable=SC2034 # for the scripts that source this one
DATABASE_PACKAGES=(postgresql-@-pgtap postgresql-@-plpgsql-check)

create_template() {
	# pgTAP is all SQL, so Debian's serves any server.
	[ -z "${PG_PREFIX:-}" ] || cp "/usr/share/postgresql/$(PG_MAJOR='' postgres_major)"/extension/pgtap* \
		"$MARKOVHAZ_STAGE$("$PG_CONFIG" --sharedir)/extension"
	createdb test_template
	psql -Xq -v ON_ERROR_STOP=1 -d test_template -c 'CREATE EXTENSION pgtap' \
		-c 'CREATE EXTENSION markovhaz'
}

# A test that crashes the server must not fail the next one, which would arrive during recovery.
await_server() {
	for _ in {1..300}; do
		pg_isready -q && return
		sleep 0.1
	done
	pg_isready
}

# Points PGDATABASE at a new database that holds pgtap and markovhaz.
fresh_database() {
	await_server
	PGOPTIONS='-c client_min_messages=warning' dropdb --if-exists --force markovhaz_test
	createdb --template test_template markovhaz_test
	export PGDATABASE=markovhaz_test
}

# Prints what plpgsql_check finds in PGDATABASE, and fails if that is anything.  The arguments go to
# psql first, in the same session, so temporary functions that they create are checked too.
check_plpgsql() {
	psql -Xq -v ON_ERROR_STOP=1 -o /dev/null "$@" -f scripts/lib/check_plpgsql.sql
}
