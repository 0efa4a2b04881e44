#!/usr/bin/env bash
# A file saved again gives an example the same rows and model, or a message that names the cause.
set -euo pipefail
. test/fixtures/examples/tap.sh
files=test/fixtures/examples

result() {
	example "$@" && sql -c "SELECT to_jsonb(p) - 'file' - 'line' FROM example_$1.parsed p ORDER BY line" \
		-c "TABLE example_$1.model"
}

# same DESCRIPTION FILTER...: the filter's output is read as $original is.
same() {
	"${@:2}" <"$original" >"$work/saved again"
	is "$name: $1" "$(result "$name" "$work/saved again")" "$expected"
}

with_mark() { printf '\xef\xbb\xbf' && cat; }
for_windows() { sed $'s/$/\r/' | iconv -f UTF-8 -t "$1"; }
with_blank_lines() { cat && printf '\n,,,\n \n\032'; }
with_title() { printf 'Inspections, all years\n\n' && cat; }
without_last_break() { printf %s "$(cat)"; }
second_header() { sed '1h; 4G'; }

for case in syracuse:syracuse_a.csv:WINDOWS-1252 nbi:nbi_a.txt:WINDOWS-1252 \
	massachusetts:massachusetts.csv:WINDOWS-1252 miyagi:miyagi.tsv:CP932 \
	yamaguchi:yamaguchi.csv:CP932; do
	IFS=: read -r name original code_page <<<"$case"
	original=$files/$original
	expected=$(result "$name" "$original")
	same 'a byte-order mark' with_mark
	same "$code_page and CRLF" for_windows "$code_page"
done

# One reader serves all, so the last example stands for them.
same 'UTF-16 and CRLF' for_windows UTF-16
same 'blank last lines' with_blank_lines
same 'carriage returns alone' tr '\n' '\r'
same 'no last line break' without_last_break
same 'a title' with_title
same 'two files joined' second_header
same 'semicolons' tr , ';'
same 'tabs' tr , '\t'
same 'every field quoted' sed 's/[^,]*/"&"/g'
same 'padded fields' sed 's/,/　, /g'
same 'full-width letters and digits' sed 's/RC/ＲＣ/; s/2020/２０２０/'
same 'other spellings of the header' sed '1s/（西暦）/(西暦)/; 1s/Ⅱ/ii/'

same 'compressed' gzip
cut -d, -f2- "$original" >"$work/unnumbered"
is 'Yamaguchi needs no column of IDs' "$(result yamaguchi "$work/unnumbered" | tail -n 1)" "${expected##*$'\n'}"

iconv -f UTF-8 -t UTF-16LE "$original" >"$work/unmarked"
is 'the option --encoding' "$(result yamaguchi --encoding UTF-16LE "$work/unmarked")" "$expected"

# refused DESCRIPTION PART FILTER...
refused() {
	"${@:3}" <"$original" >"$work/bad"
	says "$1" "$2" example "$name" "$work/bad"
}

with_bad_byte() { with_mark | sed $'3s/$/\xff/'; }

refused 'an empty file' 'the file is empty' true
refused 'a header alone' 'no rows under the header' head -1
refused 'a missing column' 'no header with the columns 橋梁の種類' cut -d, -f1,3-
refused 'a column named twice' 'two columns named 健全度Ⅰ' sed '1s/$/,健全度Ⅰ/'
refused 'a byte of another encoding' 'line 3: not valid UTF-8' with_bad_byte
refused 'mostly bad rows' 'line 2: the year built is not a Western year ("2.000,0")' \
	sed -E 's/,([12])([0-9]{3})\.0,/,"\1.\2,0",/'
is 'a refused file leaves the last model' "$(sql -c 'TABLE example_yamaguchi.model')" \
	"${expected##*$'\n'}"

name=nbi original=$files/nbi_b.txt
refused 'zero bytes' '--encoding' sed '3s/,/\x00/'
says 'a missing file' 'not a file that can be read' example nbi "$work/absent"
says 'a folder' 'is a folder' example nbi "$work"
says 'an unknown encoding' 'unknown encoding' example nbi --encoding runes "$original"
finish
