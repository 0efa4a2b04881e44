#!/usr/bin/env bash
# A report's tables in Chromium: on phones, on a desk, and in print.
set -euo pipefail
. test/support/tap.sh

install_packages chromium chromium-sandbox poppler-utils fonts-liberation fonts-ipafont-gothic
cp test/fixtures/layout/* "$work"
cd "$work"
sql -c 'SET jit = off' -f pages.sql

browse() {
	local flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
		--disable-component-update --disable-sync --allow-file-access-from-files --user-data-dir="$work/profile")

	[ "$(id -u)" != 0 ] || flags+=(--no-sandbox)
	chromium "${flags[@]}" "$@" 2>"$work/browser.log" || {
		cat "$work/browser.log" >&2
		return 1
	}
}

browse --dump-dom "file://$work/measure.html" >found
for view in {en,ja}\ {320,414,740,1200}; do
	is "$view pixels wide" "$(grep "^$view:" found)" "$view: sound"
done

# Each copy starts lower on its sheet, so that the breaks fall in other places.
{
	sed '/<main>/,$d' en.html
	for lower in 0 130 260 390 520 650 780; do
		echo "<div style=\"break-before: page; height: ${lower}px\"></div>"
		sed -n '/<main>/,/<\/main>/p' en.html
	done
} >copies.html
browse --no-pdf-header-footer --print-to-pdf=copies.pdf "file://$work/copies.html" >/dev/null
pdftotext -layout copies.pdf copies.txt
grep -oP '<(h2|caption)>\K[^<]*' en.html | sed "s/&#39;/'/g" >headings
is 'every heading is printed' "$(sed 's/^[[:space:]]*//' copies.txt | grep -cxFf headings)" "$((7 * $(wc -l <headings)))"
is 'no heading is among the last two lines of a sheet' "$(awk -v RS='\f' '{
		n = split($0, lines, /[ \n]*\n[ \n]*/)
		print lines[n - 1] "\n" lines[n - 2]
	}' copies.txt | grep -xFf headings)" ''
finish
