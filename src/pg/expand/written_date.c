/*
 * written_date.c
 *	  hazard_date: a date as people write it.  The text is cut into numbers and words.  Each order
 *	  of day, month and year is then tried, and the date stands only if all that fit agree.
 */
#include "postgres.h"

#include <math.h>

#include "mb/pg_wchar.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/datetime.h"

#include "pg/expand/site.h"
#include "pg/input/names.h"
#include "pg/input/spelling.h"
#include "pg/module.h"

#define MAX_LENGTH 100
#define MAX_NUMBERS 3
#define FIRST_YEAR 1000
#define LAST_YEAR 2100
#define PIVOT 50 /* of years with two digits */
#define NO_DATE PG_INT32_MIN

/* Excel's days, of 1950 to 2049 if no form is named. */
#define EXCEL_EPOCH (-36526)
#define FIRST_SERIAL 18264
#define LAST_SERIAL 54788

typedef enum Form
{
	FORM_DMY,
	FORM_MDY,
	FORM_YMD,
	FORM_YEARS,
	FORM_EXCEL,
	FORM_MMYY,
	FORM_ANY
} Form;

static const char *const forms[] = {"dmy", "mdy", "ymd", "years", "excel", "mmyy"};

static const struct
{
	const char *letter;
	const char *name;
	int before; /* the year before its first */
} eras[] = {{"m", "明治", 1867},
			{"t", "大正", 1911},
			{"s", "昭和", 1925},
			{"h", "平成", 1988},
			{"r", "令和", 2018}};

static const char *const month_names[] = {"january",   "february", "march",    "april",
										  "may",       "june",     "july",     "august",
										  "september", "october",  "november", "december"};
static const char *const idle_words[] = {"monday",   "tuesday", "wednesday", "thursday", "friday",
										 "saturday", "sunday",  "st",        "nd",       "rd",
										 "th",       "of",      "fy"};

typedef struct Number
{
	int value;
	int digits;
} Number;

typedef struct Written
{
	int count;
	Number numbers[MAX_NUMBERS];
	char separator; /* after the first number */
	int month;      /* by name */
	bool month_is_first;
	int era;
	bool year_is_first; /* as an era or the sign for a year says */
} Written;

/* In UTF-8 and lower case, with full-width letters and digits made plain. */
static char *
fold(const char *text)
{
	const unsigned char *c =
		(const unsigned char *) pg_server_to_any(text, (int) strlen(text), PG_UTF8);
	StringInfoData out;

	initStringInfo(&out);
	for (; *c != '\0'; c += pg_utf_mblen(c))
	{
		pg_wchar code = utf8_to_unicode(c);

		if (code >= 0xFF01 && code <= 0xFF5E)
			code -= 0xFEE0;
		else if (code == 0xA0 || code == 0x3000 || code == 0x2009 || code == 0x202F || code == '\t')
			code = ' ';
		else if ((code >= 0x2010 && code <= 0x2014) || code == 0x2212)
			code = '-';
		if (code < 0x80)
			appendStringInfoChar(&out, (char) pg_ascii_tolower((unsigned char) code));
		else
			appendBinaryStringInfo(&out, (const char *) c, pg_utf_mblen(c));
	}
	return out.data;
}

static bool
take(const char **text, const char *word)
{
	bool is_there = strncmp(*text, word, strlen(word)) == 0;

	*text += is_there ? strlen(word) : 0;
	return is_there;
}

/* From 1, or 0.  Three letters of a name are enough. */
static int
find_word(MhNames names, const char *word, size_t length)
{
	for (int i = 0; i < names.count; i++)
		if (length >= Min(strlen(names.items[i]), 3) && strncmp(names.items[i], word, length) == 0)
			return i + 1;
	return 0;
}

static bool
take_word(const char **text, Written *written)
{
	const char *word = *text;
	size_t length = strspn(word, "abcdefghijklmnopqrstuvwxyz");
	int month = find_word(MH_NAMES(month_names), word, length);

	for (size_t i = 0; i < lengthof(eras) && written->count == 0 && written->era == 0; i++)
		if (take(text, length == 1 ? eras[i].letter : eras[i].name))
		{
			written->era = eras[i].before;
			written->year_is_first = true;
			if (take(text, "元"))
				written->numbers[written->count++] = (Number){1, 1};
			return true;
		}
	if (take(text, "年度") || take(text, "年"))
		return (written->year_is_first = written->count == 1);
	if (take(text, "月") || take(text, "日"))
		return true;
	*text += length;
	if (month == 0 || written->month > 0)
		return find_word(MH_NAMES(idle_words), word, length) > 0 ||
			   (length == 1 && *word == 't' && written->count > 0);
	written->month = month;
	written->month_is_first = written->count == 0;
	return true;
}

/* A time of day ends the date. */
static bool
cut_up(const char *text, Written *written)
{
	while (*(text += strspn(text, " ,./-'")) != '\0')
	{
		int digits = (int) strspn(text, "0123456789");
		Number number = {0, Min(digits, 9)};

		if (digits == 0 && !take_word(&text, written))
			return false;
		if (digits == 0)
			continue;
		if (text[digits] == ':' && digits <= 2)
			break;
		if (written->count == MAX_NUMBERS || (digits > 8 && written->count != 1))
			return false;
		for (int i = 0; i < number.digits; i++)
			number.value = 10 * number.value + text[i] - '0';
		text += digits;
		if (written->count == 0)
			written->separator = *text;
		written->numbers[written->count++] = number;
	}
	return written->count > 0;
}

/*
 * A month alone is its 15th, and a year alone its 1 July.  So a part that is absent has no
 * digits.
 */
static DateADT
date_of(const Written *written, Number year, Number month, Number day)
{
	int y = written->era > 0   ? written->era + year.value
			: year.digits == 2 ? year.value + (year.value < PIVOT ? 2000 : 1900)
							   : year.value;
	int m = month.digits > 0 ? month.value : 7;
	int d = day.digits > 0 ? day.value : month.digits > 0 ? 15 : 1;

	if (y < FIRST_YEAR || y > LAST_YEAR ||
		(written->era > 0 && (year.value < 1 || year.value > 64)) || month.digits > 2 ||
		day.digits > 2 || m < 1 || m > MONTHS_PER_YEAR || d < 1 || d > day_tab[isleap(y)][m - 1])
		return NO_DATE;
	return date2j(y, m, d) - POSTGRES_EPOCH_JDATE;
}

static DateADT
in_order(const Written *written, int count, const Number *n, Form form)
{
	const Number none = {0};
	bool year_is_first = form == FORM_YMD || written->year_is_first || n[0].digits == 4;

	if (count == 1)
		return n[0].digits == 4 || written->era > 0 ? date_of(written, n[0], none, none) : NO_DATE;
	if (year_is_first && count == 2 && n[1].value > MONTHS_PER_YEAR && n[0].digits == 4 &&
		n[1].digits == 2 && n[1].value == (n[0].value + 1) % 100)
		return date_of(written, n[0], none, none); /* a fiscal year such as 2019/20 */
	if (year_is_first)
		return date_of(written, n[0], n[1], count == 3 ? n[2] : none);
	if (count == 2)
		return date_of(written, n[1], n[0], none);
	return form == FORM_DMY ? date_of(written, n[2], n[1], n[0])
							: date_of(written, n[2], n[0], n[1]);
}

static DateADT
with_month_name(const Written *written, Form form)
{
	const Number *n = written->numbers;
	Number month = {written->month, 2};

	/* A spreadsheet shows the day of a date as in 17-Jun, so that has no year. */
	if (written->count == 1)
		return written->month_is_first || n[0].digits == 4
				   ? date_of(written, n[0], month, (Number){0})
				   : NO_DATE;
	if (written->count == MAX_NUMBERS)
		return NO_DATE;
	return n[0].digits == 4 || (form == FORM_YMD && n[1].digits <= 2 && !written->month_is_first)
			   ? date_of(written, n[0], month, n[1])
			   : date_of(written, n[1], month, n[0]);
}

/* Digits without separators, from which a leading zero may have been lost. */
static DateADT
from_digits(const Written *written, Number number, Form form)
{
	int v = number.value;
	Number pairs[] = {{v / 10000, 2}, {v / 100 % 100, 2}, {v % 100, 2}};
	DateADT year_first;

	if (number.digits <= 2)
		return NO_DATE;
	if (number.digits <= 4)
		return v >= 1300 ? in_order(written, 1, &number, form)
						 : in_order(written, 2, pairs + 1, form);
	if (number.digits <= 6)
		return in_order(written, 3, pairs, form);
	pairs[0].digits = 4;
	year_first = v / 10000 >= 1800 ? in_order(written, 3, pairs, form) : NO_DATE;
	return year_first != NO_DATE || form == FORM_YMD
			   ? year_first
			   : in_order(written, 3,
						  (Number[]){{v / 1000000, 2}, {v / 10000 % 100, 2}, {v % 10000, 4}}, form);
}

static DateADT
from_years(Number year, double fraction)
{
	if (year.value < 1300 || year.value > LAST_YEAR)
		return NO_DATE;
	return date2j(year.value, 1, 1) - POSTGRES_EPOCH_JDATE +
		   (int) (fraction * (365 + isleap(year.value)));
}

static bool
is_decimal(const Written *written)
{
	return written->count == 2 && written->month == 0 && !written->year_is_first &&
		   (written->separator == '.' || written->separator == ',');
}

static DateADT
read_as(const Written *written, Form form)
{
	const Number *n = written->numbers;
	bool is_number = is_decimal(written) ||
					 (written->count == 1 && written->month == 0 && !written->year_is_first);

	if (is_number && form == FORM_EXCEL)
		return n[0].value > 60 && n[0].value < 73416 ? EXCEL_EPOCH + n[0].value : NO_DATE;
	if (is_decimal(written) && n[0].digits == 4 &&
		(form == FORM_YEARS || n[1].digits > 2 || n[1].value > MONTHS_PER_YEAR))
		return from_years(n[0], n[1].value / pow(10, n[1].digits));
	if (written->month > 0)
		return with_month_name(written, form);
	if (written->count == 1 && !written->year_is_first)
		return from_digits(written, n[0], form);
	return in_order(written, written->count, n, form);
}

/* Undoes what a program does to a whole number: 1974.0, and 1,974. */
static void
make_whole(Written *written)
{
	Number *n = written->numbers;

	if (written->count == 2 && written->month == 0 && strchr("., '", written->separator) != NULL &&
		n[0].digits == 1 && n[1].digits == 3)
		n[0] = (Number){1000 * n[0].value + n[1].value, 4};
	else if (!is_decimal(written) || n[1].value != 0)
		return;
	written->count = 1;
}

/* By custom 03.04.2020 and 03-Apr-20 begin with the day, 43999 is a day of Excel's, and 202006 is a
 * month. */
static DateADT
read_date(const Written *written, Form form, bool *is_ambiguous)
{
	Number first = written->numbers[0];
	DateADT date = NO_DATE;

	if (form == FORM_MMYY ? written->count < MAX_NUMBERS && first.digits <= 4 : form != FORM_ANY)
		return read_as(written, form);
	if (written->month > 0 || (written->count == MAX_NUMBERS && written->separator == '.' &&
							   written->numbers[2].digits == 4))
		return read_as(written, FORM_DMY);
	if (first.digits == 5)
		return first.value >= FIRST_SERIAL && first.value <= LAST_SERIAL
				   ? read_as(written, FORM_EXCEL)
				   : NO_DATE;
	if (first.digits == 6 && written->count == 1 && first.value >= 190000)
		return date_of(written, (Number){first.value / 100, 4}, (Number){first.value % 100, 2},
					   (Number){0});
	for (Form tried = FORM_DMY; tried <= FORM_YEARS; tried++)
	{
		DateADT other = read_as(written, tried);

		*is_ambiguous |= date != NO_DATE && other != NO_DATE && other != date;
		date = other != NO_DATE ? other : date;
	}
	return *is_ambiguous ? NO_DATE : date;
}

static Form
read_form(FunctionCallInfo fcinfo)
{
	if (PG_ARGISNULL(1))
		return FORM_ANY;

	const char *name = TextDatumGetCString(PG_GETARG_DATUM(1));

	for (Form form = 0; form < FORM_ANY; form++)
		if (pg_strcasecmp(forms[form], name) == 0)
			return form;
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("there is no such form of date"), errdetail("It is \"%s\".", mh_excerpt(name)),
			mh_hint_names("forms", MH_NAMES(forms), name));
}

PG_FUNCTION_INFO_V1(hazard_date);
Datum
hazard_date(PG_FUNCTION_ARGS)
{
	Form form = read_form(fcinfo);
	Written written = {0};
	bool is_ambiguous = false;
	DateADT date = NO_DATE;
	MhCall call;

	if (PG_ARGISNULL(0))
		PG_RETURN_NULL();
	mh_open_site(&call, fcinfo);

	const char *given = mh_spell_id(mh_call_reader(&call, 0), PG_GETARG_DATUM(0));
	const char *text = strlen(given) <= MAX_LENGTH ? fold(given) : "?";

	if (cut_up(text, &written))
	{
		make_whole(&written);
		date = read_date(&written, form, &is_ambiguous);
	}
	if (date != NO_DATE)
		PG_RETURN_DATEADT(date);
	if (text[strspn(text, " ")] == '\0' || (!PG_ARGISNULL(2) && PG_GETARG_BOOL(2)))
		PG_RETURN_NULL();
	ereport(
		ERROR, errcode(ERRCODE_INVALID_DATETIME_FORMAT),
		is_ambiguous ? errmsg("the date can be read in more than one way")
					 : errmsg("the value cannot be read as a date"),
		errdetail("It is \"%s\".", mh_excerpt(given)),
		errhint(
			"Name its form in the second argument: 'dmy', 'mdy', 'ymd', 'mmyy', 'years' or 'excel'."));
}
