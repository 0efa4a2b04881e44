# shellcheck shell=bash
# Counts test results.  Source it, with WORK_DIR set to an empty folder and LOG to a scratch file.
#
# The counts are kept in a file, so that they outlive a step that dies in its subshell.

# record NAME PASSED FAILED SKIPPED [NOTE]
record() {
	local verdict=ok

	[ "$2" -gt 0 ] || verdict=skip
	[ "$3" = 0 ] || verdict=FAIL
	echo "$2 $3 $4" >>"$WORK_DIR/tally"
	printf '%-4s  %-44s %s\n' "$verdict" "$1" "${5:-$(describe_counts "$2" "$3" "$4")}"
}

describe_counts() {
	printf '%d passed, %d failed' "$1" "$2"
	[ "$3" = 0 ] || printf ', %d skipped' "$3"
	echo
}

# Runs a command as one test, and shows its output only if it fails.
run_as_test() {
	local name=$1

	shift
	if "$@" >"$LOG" 2>&1 </dev/null; then
		record "$name" 1 0 0
	else
		cat "$LOG"
		record "$name" 0 1 0
	fi
}

# Runs a command that prints TAP and exits non-zero on a broken plan, as prove does.  A suite that
# dies, or that tests nothing without saying why, fails even if no line of it does.
run_as_suite() {
	local name=$1 status=0 passed failed skipped

	shift
	"$@" >"$LOG" 2>&1 </dev/null || status=$?
	read -r passed failed skipped < <(awk '
		{ line = tolower($0) }
		line ~ /^(not )?ok( .*)? # *todo/ || line ~ /^ok( .*)? # *skip/ { skipped++; next }
		line ~ /^1\.\.0 *# *skip/ || line ~ / \.\. skipped: / { skipped++ }
		/^ok / { passed++ } # a bare "ok" is the verdict of prove itself
		/^not ok( |$)/ { failed++ }
		END { print passed + 0, failed + 0, skipped + 0 }' "$LOG")
	if [ "$failed" = 0 ] && { [ "$status" != 0 ] || [ $((passed + skipped)) = 0 ]; }; then
		failed=1
	fi
	[ "$failed" = 0 ] || grep -avE '^ok( |$)' "$LOG" || true
	record "$name" "$passed" "$failed" "$skipped"
}

# Prints the totals, and fails if any test did.
conclude() {
	local passed failed skipped

	touch "$WORK_DIR/tally"
	read -r passed failed skipped < <(awk '{ p += $1; f += $2; s += $3 }
		END { print p + 0, f + 0, s + 0 }' "$WORK_DIR/tally")
	describe_counts "$passed" "$failed" "$skipped"
	[ "$failed" = 0 ]
}
