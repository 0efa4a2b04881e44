#!/usr/bin/env bash
# The archive, the Debian package and a clone, each made from a commit of the files as they are now.
# Both installs go to temporary folders, each with a server of its own.
#
# The package is compiled in full but not optimised, and the clone is lent this checkout's objects.
# With FULL_BUILD=1 both are built as users build them, which needs SUITE_SECONDS=900.
set -euo pipefail
. test/support/tap.sh
. test/support/pages.sh

install_packages git jq unzip "${LOADER_PACKAGES[@]}"
top=$PWD
version=$(sql -c "SELECT extversion FROM pg_extension WHERE extname = 'markovhaz'")
package=postgresql-$PG_MAJOR-markovhaz
query=$(example README.md '' sql)
shown=$(example README.md '' text)
export PGDATABASE=postgres

# Runs a step that the checks depend on, and shows its output only if it fails.
must() {
	"$@" >"$work/output" 2>&1 || {
		tail -n 20 "$work/output" >&2
		exit 1
	}
}

# try_install NAME: a server that finds the extension under $work/NAME-files.
try_install() {
	chmod -R a+rX "$work/$1-files"
	MARKOVHAZ_STAGE=$work/$1-files another_server "$1"
	export PGHOST=$work/$1
	sql -c 'CREATE EXTENSION markovhaz'
	is "$1: the README's first example gives the output shown" "$(as_shown <<<"$query")" "$shown"
	is "$1: the library is that install's" "$(sql -o /dev/null -c "$query" -c '\o' \
		-c "SELECT pg_read_file('/proc/self/maps')" | grep -o '/.*markovhaz\.so' | sort -u)" \
		"$work/$1-files$("$PG_CONFIG" --pkglibdir)/markovhaz.so"
}

unset "${!GIT_@}"
export GIT_CONFIG_GLOBAL=/dev/null
git init -q --bare -b main "$work/origin"
git --git-dir="$work/origin" --work-tree=. add --all
git --git-dir="$work/origin" --work-tree=. -c user.name=test -c user.email=test@example.invalid commit -qm Snapshot
git clone -q "file://$work/origin" "$work/source"
cd "$work/source"

must make dist PG_CONFIG="$PG_CONFIG"
unzip -q "dist/markovhaz-$version.zip" -d "$work/archive"
check 'the archive is the commit, in one folder named for the version' \
	diff -r -x .git -x dist . "$work/archive/markovhaz-$version"
is 'META.json follows the specification' "$(jq -rf test/fixtures/package/meta.jq META.json 2>&1)" ''
is 'which can be broken' "$(jq '.version = "1.0" | .extra = 1 | del(.maintainer)' META.json |
	jq -rf test/fixtures/package/meta.jq | xargs)" 'known keys version maintainer'
is 'it has the version of the extension' "$(jq -r '.version, .provides[].version' META.json | uniq)" "$version"
check 'and names files that exist' xargs -a <(jq -r '.provides[] | .file, .docfile' META.json) ls

[ -n "${FULL_BUILD:-}" ] || export DEB_BUILD_OPTIONS='noopt nostrip' DEB_CFLAGS_APPEND=-g0
must scripts/package
deb=$work/source/dist/${package}_${version}_$(dpkg --print-architecture).deb
is 'the package needs its server, GSL and GLPK' \
	"$(dpkg-deb -f "$deb" Depends | grep -oE "postgresql-$PG_MAJOR|libgsl|libglpk" | sort -u | xargs)" \
	"libglpk libgsl postgresql-$PG_MAJOR"
dpkg-deb -x "$deb" "$work/package-files"
check 'and has its copyright and the manual' ls "$work/package-files/usr/share/doc/$package/"{copyright,docs/install.md}

check 'and puts its command on the path' grep -q /usr/bin/markovhaz-report <(dpkg-deb -I "$deb" postinst)
check 'and the upgrade script' ls "$work/package-files$("$PG_CONFIG" --sharedir)/extension/markovhaz--0.1.0--$version.sql"

[ -n "${FULL_BUILD:-}" ] || (cd "$top" && find src -name '*.o' -exec cp --parents -t "$work/source" {} +)
must make -j"$(nproc)" PG_CONFIG="$PG_CONFIG"
must make install PG_CONFIG="$PG_CONFIG" DESTDIR="$work/clone-files"
check 'make install has it too' ls "$work/clone-files$("$PG_CONFIG" --sharedir)/extension/markovhaz--0.1.0--$version.sql"
is 'building leaves the clone clean' "$(git status --porcelain)" ''
cp -r "$work/clone-files" "$work/removed"
must make uninstall PG_CONFIG="$PG_CONFIG" DESTDIR="$work/removed"
is 'make uninstall leaves no file' "$(find "$work/removed" -type f)" ''

cd "$work"
rm -rf source archive origin
try_install clone
try_install package

printf 'asset,year,grade\nA,2010,1\nA,2014,2\nB,2010,1\nB,2014,1\n' >rows.csv
must "$work/package-files$("$PG_CONFIG" --bindir)/markovhaz-report" rows.csv --states 1,2
check "the package's command writes a report" grep -q '</html>' report.html

page=$top/docs/install.md
example "$page" Uninstall sql | sql
example "$page" 'Create the extension' sql | sql
sql -c 'CREATE ROLE visitor LOGIN'
is 'any role can use it in a schema of its own' \
	"$(PGOPTIONS='-c search_path=hazard' as_shown -U visitor <<<"$query")" "$shown"
check 'where it stays' grep 'does not support SET SCHEMA' <(sql -c 'ALTER EXTENSION markovhaz SET SCHEMA public' 2>&1)
check 'it is up to date' grep 'already installed' <(example "$page" Upgrade sql | sql 2>&1)
sql -o /dev/null -c "SELECT hazard.hazard_publish('decks', hazard.hazard_define('{\"rates\": [0.1]}'))"
example "$page" Uninstall sql | sql
check 'dropping it leaves nothing, published models included' sql -c 'DROP SCHEMA hazard RESTRICT'
finish
