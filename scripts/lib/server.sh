# shellcheck shell=bash
# A throwaway PostgreSQL server that runs the extension as built here.  Source it from the top
# folder, with PG_CONFIG set.
#
# The server lives in one temporary folder and listens only on a socket inside it.  The extension
# is staged there too, so no existing cluster or installed file is touched.

# PostgreSQL refuses to run as root.
as_server_user() {
	if [ "$(id -u)" = 0 ]; then (cd / && runuser -u postgres -- "$@"); else "$@"; fi
}

# stop_cluster FOLDER
stop_cluster() {
	as_server_user "$("$PG_CONFIG" --bindir)/pg_ctl" stop -s -D "$1/data" -m immediate 2>/dev/null || true
}

stop_server() {
	[ -n "${SERVER_DIR:-}" ] || return 0
	stop_cluster "$SERVER_DIR"
	rm -rf "$SERVER_DIR"
	SERVER_DIR=
}

# start_cluster FOLDER STAGE [SETTING...]: a server with its socket, log and data in FOLDER, which
# finds the extension under STAGE.  It makes the data unless they are there.
start_cluster() {
	local bin folder=$1 stage=$2

	bin=$("$PG_CONFIG" --bindir)
	[ "$(id -u)" != 0 ] || chown -R postgres: "$folder"
	[ -d "$folder/data" ] || as_server_user "$bin/initdb" -D "$folder/data" -U postgres \
		--auth-local=trust --auth-host=scram-sha-256 -E UTF8 --no-locale --no-sync >/dev/null
	{
		printf '%s\n' "listen_addresses = ''" "unix_socket_directories = '$folder'" 'fsync = off'
		if [ -z "$stage" ]; then
			: # it is installed
		elif [ "$PG_MAJOR" -ge 18 ]; then
			echo "extension_control_path = '$stage$("$PG_CONFIG" --sharedir):\$system'"
			echo "dynamic_library_path = '$stage$("$PG_CONFIG" --pkglibdir):\$libdir'"
		else
			echo "extension_destdir = '$stage'" # a setting of Debian's builds
		fi
		printf '%s\n' "${@:3}"
	} >>"$folder/data/postgresql.conf"
	as_server_user "$bin/pg_ctl" start -s -w -D "$folder/data" -l "$folder/log" || {
		cat "$folder/log" >&2
		return 1
	}
}

prepare_server() {
	SERVER_DIR=$(mktemp -d /tmp/markovhaz.XXXXXX)
	trap stop_server EXIT
	trap 'exit 143' TERM HUP
}

# open_server STAGE: starts the server, and points the client's variables at it.
open_server() {
	local variable

	for variable in $(compgen -e | grep '^PG[A-Z]'); do
		unset "$variable"
	done
	PATH=$("$PG_CONFIG" --bindir):$PATH
	export PGHOST=$SERVER_DIR PGPORT=5432 PGUSER=postgres PGDATABASE=postgres PGCLIENTENCODING=UTF8
	export MARKOVHAZ_STAGE=$1
	start_cluster "$SERVER_DIR" "$MARKOVHAZ_STAGE" 'shared_buffers = 512MB'
}

# The same, after building the extension.
start_server() {
	prepare_server

	# Two commands in one checkout would otherwise build over each other.
	flock Makefile make -s -j"$(nproc)" PG_CONFIG="$PG_CONFIG"
	make -s install PG_CONFIG="$PG_CONFIG" DESTDIR="$SERVER_DIR/stage"
	open_server "$SERVER_DIR/stage"
}
