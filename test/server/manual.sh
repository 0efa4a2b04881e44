#!/usr/bin/env bash
# The manual's examples and links.  scripts/with-server test/server/manual.sh --update rewrites the outputs shown.
set -euo pipefail
. scripts/lib/packages.sh

install_packages "${LOADER_PACKAGES[@]}" python3-pandas
exec "$(loader_python)" -BEs -X utf8 test/manual/examples.py "$@"
