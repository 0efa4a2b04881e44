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

stop_server() {
	[ -n "${SERVER_DIR:-}" ] || return 0
	as_server_user "$SERVER_BIN/pg_ctl" stop -s -D "$SERVER_DIR/data" -m immediate 2>/dev/null ||
		true
	rm -rf "$SERVER_DIR"
	SERVER_DIR=
}

# Builds the extension, starts the server, and points the client's variables at it.
start_server() {
	local variable

	SERVER_BIN=$("$PG_CONFIG" --bindir)
	SERVER_DIR=$(mktemp -d /tmp/markovhaz.XXXXXX)
	trap stop_server EXIT
	trap 'exit 143' TERM HUP

	make -s -j"$(nproc)" PG_CONFIG="$PG_CONFIG"
	make -s install PG_CONFIG="$PG_CONFIG" DESTDIR="$SERVER_DIR/stage"
	[ "$(id -u)" != 0 ] || chown -R postgres: "$SERVER_DIR"

	for variable in $(compgen -e | grep '^PG[A-Z]'); do
		unset "$variable"
	done
	export PGHOST=$SERVER_DIR PGPORT=5432 PGUSER=postgres PGDATABASE=postgres
	export PGCLIENTENCODING=UTF8 PATH=$SERVER_BIN:$PATH

	as_server_user "$SERVER_BIN/initdb" -D "$SERVER_DIR/data" -U postgres -A trust -E UTF8 \
		--no-locale --no-sync >/dev/null
	cat >>"$SERVER_DIR/data/postgresql.conf" <<-EOF
		listen_addresses = ''
		unix_socket_directories = '$SERVER_DIR'
		fsync = off
		shared_buffers = 512MB
	EOF
	if [ "$PG_MAJOR" -ge 18 ]; then
		cat <<-EOF
			extension_control_path = '$SERVER_DIR/stage$("$PG_CONFIG" --sharedir):\$system'
			dynamic_library_path = '$SERVER_DIR/stage$("$PG_CONFIG" --pkglibdir):\$libdir'
		EOF
	else
		echo "extension_destdir = '$SERVER_DIR/stage'" # a setting of Debian's builds
	fi >>"$SERVER_DIR/data/postgresql.conf"
	as_server_user "$SERVER_BIN/pg_ctl" start -s -w -D "$SERVER_DIR/data" -l "$SERVER_DIR/log" || {
		cat "$SERVER_DIR/log" >&2
		return 1
	}
}
