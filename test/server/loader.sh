#!/usr/bin/env bash
# The report command: test/loader has the tests.
set -euo pipefail
. scripts/lib/packages.sh

install_packages "${LOADER_PACKAGES[@]}" python3-xlwt
exec "$(loader_python)" -BEs -X utf8 test/loader/tap.py
