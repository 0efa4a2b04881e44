# shellcheck shell=bash
# What the scripts of test/server share.  Source it from the top folder, and end with finish.
. scripts/lib/packages.sh
. scripts/lib/server.sh

work=$(mktemp -d /tmp/markovhaz.XXXXXX)
chmod 755 "$work"
count=0

clean_up() {
	local data

	for data in "$work"/*/data; do
		[ ! -d "$data" ] || stop_cluster "${data%/data}"
	done
	rm -rf "$work"
}
trap clean_up EXIT
trap 'exit 143' TERM HUP

sql() {
	psql -XqAt -v ON_ERROR_STOP=1 "$@"
}

# check DESCRIPTION COMMAND...
check() {
	count=$((count + 1))
	if "${@:2}" >"$work/log" 2>&1; then
		echo "ok $count - $1"
	else
		echo "not ok $count - $1"
		head -20 "$work/log" | sed 's/^/# /'
	fi
}

# is DESCRIPTION HAVE WANT
is() {
	check "$1" diff <(printf '%s\n' "$2") <(printf '%s\n' "$3")
}

# says DESCRIPTION PART COMMAND...: the command fails, with that part in its message.
says() {
	local message

	if message=$("${@:3}" 2>&1 >/dev/null); then
		message='(it succeeded)'
	fi
	[[ $message != *"$2"* ]] || message=$2
	is "$1" "$message" "$2"
}

# await COMMAND...: until it prints t.
await() {
	for _ in {1..1200}; do
		[ "$("$@" 2>/dev/null)" != t ] || return 0
		sleep 0.05
	done
	echo "gave up waiting for: $*" >&2
	return 1
}

# another_server NAME [SETTING...]: reached with -h "$work/NAME", and stopped on exit.
another_server() {
	mkdir -p "$work/$1"
	start_cluster "$work/$1" "$MARKOVHAZ_STAGE" "${@:2}"
}

finish() {
	echo "1..$count"
}
