# Turns delimited UTF-8 text into CSV for COPY: file, line, fault, and the columns that HEADINGS
# names, one to a line.  Run it with LC_ALL=C.
#
# COPY cannot take the files themselves: it stops at the first damaged row, does not number rows,
# takes columns by position, and is misled by the apostrophes that FHWA leaves inside quoted text.
# Here a damaged row comes out with a fault in place of its values.

BEGIN {
	file = ENVIRON["FILE"]
	qualifier = ENVIRON["QUALIFIER"]
	n_delimiters = split(", \t ; |", delimiters, "[ ]")

	# What a Japanese keyboard types for plain characters: U+FF01 to U+FF5E, and Roman numerals.
	for (i = 1; i <= 94; i++)
		narrow[sprintf("%c%c%c", 239, 188 + int(i / 64), 128 + i % 64)] = sprintf("%c", 32 + i)
	split("Ⅰ I Ⅱ II Ⅲ III Ⅳ IV ⅰ i ⅱ ii ⅲ iii ⅳ iv", numerals, " ")
	for (i = 1; i in numerals; i += 2)
		narrow[numerals[i]] = numerals[i + 1]
	# No-break, ideographic and zero-width spaces, and the byte-order mark.
	odd_blank = "\302\240|\343\200\200|\342\200\213|\357\273\277"

	n_wanted = split(ENVIRON["HEADINGS"], headings, "\n")
	for (i = 1; i <= n_wanted; i++)
		wanted[key(headings[i])] = i
	most_found = -1
}

function stop(message) {
	print file ": " message >"/dev/stderr"
	stopped = 1
	exit 1
}

function trim(text) {
	sub(/^[ \t]+/, "", text)
	sub(/[ \t]+$/, "", text)
	return text
}

# A field's value, without its quotes and padding.
function value(text,    i, mark) {
	if (text ~ /[^ -~]/) {
		gsub(odd_blank, " ", text)
		for (i = 1; i <= length(text); i++)
			if (substr(text, i, 3) in narrow)
				text = substr(text, 1, i - 1) narrow[substr(text, i, 3)] substr(text, i + 3)
	}
	text = trim(text)
	mark = substr(text, 1, 1)
	if ((mark == "\"" || mark == qualifier) && length(text) > 1 && substr(text, length(text)) == mark) {
		text = trim(substr(text, 2, length(text) - 2))
		gsub(/""/, "\"", text)
	}
	return text
}

function key(heading) {
	heading = tolower(value(heading))
	gsub(/[ _-]/, "", heading)
	return heading
}

function is_open(field) {
	if (field ~ /^ *"/)
		return gsub(/"/, "", field) % 2
	if (qualifier == "" || !index(field, qualifier))
		return 0
	field = trim(field)
	return index(field, qualifier) == 1 && substr(field, 2) !~ (qualifier "$")
}

# Fills "fields" and returns their number, or -1 if the text ends inside quotes.
function split_fields(text, delimiter,    pieces, n_pieces, i, n) {
	n_pieces = split(text, pieces, delimiter)
	for (i = 1; i <= n_pieces; i++) {
		fields[++n] = pieces[i]
		while (is_open(fields[n])) {
			if (++i > n_pieces)
				return -1
			fields[n] = fields[n] delimiter pieces[i]
		}
	}
	return n
}

# Takes the line as the header if it has every wanted heading.
function read_header(text, candidate,    n, i, name, place, found, twice) {
	n = split_fields(text, candidate)
	for (i = 1; i <= n; i++) {
		if (!((name = key(fields[i])) in wanted))
			continue
		if (wanted[name] in place)
			twice = headings[wanted[name]]
		else
			found++
		place[wanted[name]] = i
	}
	if (found > most_found) {
		most_found = found + 0
		missing = ""
		for (i = 1; i <= n_wanted; i++)
			if (!(i in place))
				missing = missing (missing == "" ? "" : ", ") headings[i]
	}
	if (found < n_wanted)
		return 0
	if (twice != "")
		stop("line " NR ": the header has two columns named " twice)
	for (i = 1; i <= n_wanted; i++)
		column[i] = place[i]
	delimiter = candidate
	n_columns = n
	return 1
}

function csv(text) {
	gsub(/"/, "\"\"", text)
	return text == "" ? "" : "\"" text "\""
}

{ sub(/^\357\273\277/, "") }

/^[ \t,;|"]*$/ { next }

!n_columns {
	for (d = 1; d <= n_delimiters && !read_header($0, delimiters[d]); d++)
		;
	if (n_columns && n_above)
		print file ": the header is on line " NR "; the text above it is ignored" >"/dev/stderr"
	if (!n_columns && ++n_above > 50)
		exit
	heading_hint = tolower(headings[1])
	next
}

# Files that were joined repeat their header, perhaps with other columns.
index(tolower($0), heading_hint) && read_header($0, delimiter) { next }

{
	n = split_fields($0, delimiter)
	fault = n < 0 ? "a quote is not closed on its line" \
		: n != n_columns ? "it has " n " field" (n > 1 ? "s" : "") " where the header has " n_columns : ""
	row = csv(file) "," NR "," csv(fault)
	for (i = 1; i <= n_wanted; i++)
		row = row "," (fault == "" ? csv(value(fields[column[i]])) : "")
	print row
	n_rows++
}

END {
	if (stopped)
		exit 1
	if (!n_columns && !n_above)
		stop("the file is empty")
	if (!n_columns)
		stop("found no header with the columns " missing \
			(most_found ? "" : "; is it the right file, and the right --encoding?"))
	if (!n_rows)
		stop("there are no rows under the header")
}
