# shellcheck shell=bash
# Finds PostgreSQL and installs missing Debian packages.  Source it.

# shellcheck disable=SC2034 # for the scripts that source this one
LINT_PACKAGES=(clang-format clang-tidy shellcheck libcmocka-dev libmpfr-dev flake8 mypy)
# shellcheck disable=SC2034
LOADER_PACKAGES=(python3 python3-psycopg2 python3-openpyxl python3-xlrd python3-pyshp python3-defusedxml)

as_root() {
	if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the packages that are missing, and upgrades none that is named.
install_packages() {
	local package missing=()

	for package in "$@"; do
		[ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
			missing+=("$package")
	done
	[ "${#missing[@]}" -gt 0 ] || return 0
	echo "Installing ${missing[*]}" >&2
	as_root apt-get update -qq
	as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 \
		apt-get install -qq --no-install-recommends --no-upgrade "${missing[@]}" >/dev/null
}

# PG_MAJOR if it is set, else the newest server installed, else the one that Debian would install.
postgres_major() {
	local newest

	newest=$(find /usr/lib/postgresql -path '*/bin/initdb' 2>/dev/null | cut -d/ -f5 | sort -n |
		tail -n 1) || true
	if [ -n "${PG_MAJOR:-}" ]; then
		echo "$PG_MAJOR"
	elif [ "${newest:-0}" -ge 15 ]; then
		echo "$newest"
	else
		as_root apt-get update -qq >&2
		apt-cache depends postgresql | sed -n 's/.*Depends: postgresql-\([0-9][0-9]*\)$/\1/p'
	fi
}

# Installs what a build and a server need, and the packages given, in which @ stands for the major
# version.  Sets PG_MAJOR and PG_CONFIG, to the PostgreSQL under PG_PREFIX if that is set.
# That must be 18 or later, since only Debian's earlier servers can find a staged extension.
install_build_packages() {
	if ! command -v apt-get >/dev/null; then
		echo "These scripts need Debian's packages. Elsewhere, use make and make install." >&2
		exit 1
	fi
	[ -z "${PG_PREFIX:-}" ] || PG_MAJOR=
	PG_MAJOR=$(postgres_major)
	install_packages make gcc libc6-dev libgsl-dev libglpk-dev "postgresql-$PG_MAJOR" \
		"postgresql-server-dev-$PG_MAJOR" "${@//@/$PG_MAJOR}"
	export PG_MAJOR PG_CONFIG="/usr/lib/postgresql/$PG_MAJOR/bin/pg_config"
	[ -n "${PG_PREFIX:-}" ] || return 0
	PG_CONFIG=$PG_PREFIX/bin/pg_config
	PG_MAJOR=$("$PG_CONFIG" --version | sed -E 's/^PostgreSQL ([0-9]+).*/\1/')
	PATH=$PG_PREFIX/bin:$PATH # for the compiler and the GSL that came with it
}

# Debian's packages are for its own Python, which need not be the first on the path.
loader_python() {
	if [ -x /usr/bin/python3 ]; then
		echo /usr/bin/python3
	elif ! command -v python3; then
		install_packages python3 >&2 && echo /usr/bin/python3
	fi
}
