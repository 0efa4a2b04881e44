# shellcheck shell=bash
# Reads the manual's examples, so that a test runs the very text that users copy.

# example PAGE HEADING LANGUAGE [NUMBER]: prints that code block of the section, by default its
# first, and fails if there is none.  An empty heading stands for the whole page.
example() {
	awk -v heading="$2" -v language="$3" -v wanted="${4:-1}" '
		/^```/ {
			if (printing) exit
			fenced = !fenced
			printing = $0 == "```" language && (heading == "" || section == heading) && ++seen == wanted
			next
		}
		printing { print }
		!fenced && sub(/^#+ /, "") { section = $0 }
		END { if (!printing) print "no such example in " FILENAME ": " heading >"/dev/stderr"; exit !printing }' "$1"
}

# Runs SQL from the input, and prints its results as the manual does.
as_shown() {
	psql -Xq -v ON_ERROR_STOP=1 -P footer=off "$@" | sed 's/ *$//; /^$/d'
}
