/*
 * intake.c
 *	  Dictionaries of states and levels, built row by row and merged across workers.
 */
#include "postgres.h"

#include "pg/fit/intake.h"
#include "pg/fit/wire.h"
#include "pg/history/elements.h"
#include "pg/module.h"

static int
add_state(MhIntake *intake, const MhLabel *label)
{
	int code = mh_add_label(intake->context, &intake->labels, label);

	if (unlikely(code >= MH_MAX_STATES))
		mh_check_limit(
			"states", code + 1, MH_MAX_STATES,
			"Grade a measurement with width_bucket(), or merge labels in the \"states\" option.");
	return code;
}

int
mh_take_new_state(MhIntake *intake, MhReader *reader, Datum value, const char *what)
{
	const MhScale *scale = &intake->options->scale;
	const MhLabel *label = mh_read_label(reader, value, what);
	int state = mh_scale_state(scale, label);

	if (reader->is_enum)
		intake->enum_type = reader->type;
	/* An audit keeps every label, to judge them all at its end. */
	if (label != NULL && intake->options->usage == MH_FOR_AUDIT)
		return add_state(intake, label);
	if (label == NULL || state != MH_STATE_UNKNOWN)
		return state;
	if (mh_find_label(&intake->options->marks.censored, label) >= 0)
		return MH_STATE_CENSORED - mh_find_label(&intake->options->marks.censored, label);
	if (scale->n_states == 0)
		return add_state(intake, label);
	if (!intake->options->skip_unknown)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s is not one of the states", what),
			errdetail("The value is \"%s\", and the states are %s.", mh_excerpt(label->text),
					  mh_quote_names(mh_state_names(scale))),
			errhint(
				"Add it to \"states\" or \"not_rated\", or pass \"unknown_states\": \"skip\" to leave such rows out."));
	return state;
}

int
mh_code_of_state(MhIntake *intake, int state)
{
	const MhScale *scale = &intake->options->scale;

	if (state < 0 || intake->options->usage != MH_FOR_AUDIT)
		return state;
	if (intake->audit_codes[state] == 0)
	{
		MhLabel label =
			mh_label(scale->n_states > 0 ? scale->names[state] : psprintf("%d", state + 1));

		intake->audit_codes[state] = (int8) (1 + add_state(intake, &label));
	}
	return intake->audit_codes[state] - 1;
}

void
mh_agree_on_shares(MhIntake *intake, int count)
{
	int expected = intake->n_shares > 0 ? intake->n_shares : intake->options->scale.n_states;

	if (count < 2 || (expected > 0 && count != expected))
		ereport(ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
				errmsg("state must have one quantity for each state"),
				expected > 0 ? errdetail("There are %d quantities for %d states.", count, expected)
							 : 0,
				errhint("Give 0 for a state that holds nothing."));
	mh_check_limit("states of an element", count, MH_MAX_ELEMENT_STATES, NULL);
	mh_check_element_options(intake->options);
	intake->n_shares = count;
}

static void
adopt_names(MhIntake *intake, MhNames names, bool ordered)
{
	const char **copies = MH_PALLOC_IN(intake->context, const char *, names.count);

	mh_check_limit("covariate columns", names.count, MH_MAX_COLUMNS,
				   "Name the fields to use in the \"covariates\" option.");
	mh_check_option_names(intake->options, names);
	intake->covariates = MH_PALLOC_IN(intake->context, MhSeenCovariate, names.count);
	intake->places = MH_PALLOC_IN(intake->context, int, names.count);
	for (int v = 0; v < names.count; v++)
	{
		copies[v] = MemoryContextStrdup(intake->context, names.items[v]);
		intake->covariates[v].categorical =
			mh_find_name(intake->options->categorical, copies[v]) >= 0;
	}
	intake->names = (MhNames){names.count, copies};
	intake->ordered = ordered;
	if (intake->options->age != NULL)
		intake->age_place = 1 + mh_find_name(names, intake->options->age);
}

/* The first row with covariates fixes their names, and every other must agree. */
static void
agree_on_names(MhIntake *intake, MhNames names, bool ordered)
{
	bool same = names.count == intake->names.count;

	if (intake->names.items == NULL)
	{
		adopt_names(intake, names, ordered);
		return;
	}
	for (int v = 0; same && v < names.count; v++)
		same = strcmp(names.items[v], intake->names.items[v]) == 0;
	if (!same)
		ereport(
			ERROR, errcode(ERRCODE_ARRAY_SUBSCRIPT_ERROR),
			errmsg("covariates differ in shape from row to row"),
			errdetail("One row has %d (%s), and another %d (%s).", intake->names.count,
					  mh_quote_names(intake->names), names.count, mh_quote_names(names)),
			errhint("Give every row the same elements or fields, with NULL for a missing value."));
}

static void
refuse_misplaced_options(const MhFields *fields)
{
	MhNames names = mh_field_names(fields);

	if (!fields->ordered && mh_are_option_keys(names))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("options were passed in the place of covariates"),
			errdetail("The covariates have only the fields %s.", mh_quote_names(names)),
			errhint(
				"Pass NULL for the covariates, and the options after it. If these are covariates, list them in the \"covariates\" option."));
}

static void
bind_fields(MhIntake *intake, const MhFields *fields)
{
	const MhOptions *options = intake->options;
	bool listed = options->fields.items != NULL;
	MhFields named = *fields;

	if (options->document == NULL)
		refuse_misplaced_options(fields);

	/* The option names the elements of an array; from here on they go by those names. */
	if (fields->nameless && options->fields.count > 0)
	{
		mh_fields_bind(fields, options->fields, true, NULL, MH_PALLOC(int, options->fields.count));
		named.names = options->fields;
	}
	named.nameless = false;

	MhNames offered = options->ignore_covariates ? (MhNames){0}
					  : listed                   ? options->fields
												 : mh_field_names(fields);

	agree_on_names(intake, mh_without_roles(options, offered), listed || fields->ordered);
	mh_fields_bind(&named, intake->names, true, NULL, intake->places);
	for (int role = 0; role < MH_N_ROLES; role++)
		if (options->roles[role] != NULL)
			mh_fields_bind(&named, (MhNames){1, &options->roles[role]}, true, NULL,
						   &intake->role_places[role]);
	intake->layout = fields->layout;
}

static void
agree_on_kind(MhIntake *intake, int v, MhCovariateKind kind)
{
	MhSeenCovariate *covariate = &intake->covariates[v];

	if (covariate->kind != MH_COVARIATE_UNSEEN && covariate->kind != kind)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("covariate \"%s\" is a number in some rows and not in others",
					   intake->names.items[v]),
				errhint("Give it one type, or name it in the \"categorical\" option."));
	covariate->kind = kind;
}

static int
add_level(MhIntake *intake, int v, const MhLabel *label)
{
	int code = mh_add_label(intake->context, &intake->covariates[v].levels, label);

	if (unlikely(code > MH_MAX_COLUMNS))
		mh_check_limit(
			"covariate columns", code, MH_MAX_COLUMNS,
			psprintf(
				"\"%s\" is a category, with a column for each level after its first. Cast it if it is a number, or leave it out with the \"covariates\" option.",
				intake->names.items[v]));
	return code;
}

/* One kind is kept for work whose kind is NULL. */
static int
add_work(MhIntake *intake, const MhLabel *label)
{
	int code = mh_add_label(intake->context, &intake->works, label);

	mh_check_limit("kinds of work", code + 1, MH_MAX_KINDS - 1,
				   "Gather them into broader kinds with CASE.");
	return code;
}

double
mh_take_kind_of_work(MhIntake *intake, const MhFields *fields)
{
	int place = intake->role_places[MH_ROLE_WORK];
	const MhLabel *label = fields->nulls[place]
							   ? NULL
							   : mh_read_label(fields->readers[place], fields->values[place],
											   intake->options->roles[MH_ROLE_WORK]);

	return label != NULL ? (double) add_work(intake, label) : NAN;
}

static bool
take_covariate(MhIntake *intake, int v, MhReader *reader, Datum datum, double *value)
{
	const char *name = intake->names.items[v];
	MhCovariateKind kind = reader->kind == MH_KIND_NUMBER && !intake->covariates[v].categorical
							   ? MH_COVARIATE_NUMBER
							   : MH_COVARIATE_CATEGORY;

	if (unlikely(reader->kind == MH_KIND_OTHER))
		mh_refuse_type(reader, psprintf("covariate \"%s\"", name),
					   "a number, text, an enum or a boolean",
					   "Name the fields to use in the \"covariates\" option.");

	const MhLabel *label =
		kind == MH_COVARIATE_CATEGORY ? mh_read_label(reader, datum, name) : NULL;

	if (kind == MH_COVARIATE_CATEGORY && label == NULL)
		return false;
	if (unlikely(intake->covariates[v].kind != kind))
		agree_on_kind(intake, v, kind);
	*value = label != NULL ? add_level(intake, v, label) : mh_read_number(reader, datum, name);
	return true;
}

bool
mh_take_covariates(MhIntake *intake, const MhFields *fields, double *values)
{
	bool whole = true;

	if (unlikely(intake->layout != fields->layout))
		bind_fields(intake, fields);
	for (int v = 0; v < intake->names.count; v++)
	{
		int place = intake->places[v];

		whole &= !fields->nulls[place] && take_covariate(intake, v, fields->readers[place],
														 fields->values[place], &values[v]);
	}
	if (whole && fields->argument.type == FLOAT8ARRAYOID &&
		intake->names.count == fields->names.count && intake->options->categorical.count == 0)
		intake->plain_length = intake->names.count;
	return whole;
}

void
mh_intake_scale(const MhIntake *intake, MhScale *scale, int *state_of_code)
{
	const MhOptions *options = intake->options;
	MhNames codes = mh_label_names(&intake->labels);

	for (int code = 0; code < MH_MAX_STATES; code++)
		state_of_code[code] = code;
	if (options->order_is_guessed && OidIsValid(intake->enum_type))
	{
		/* An enum's own order is better than the guess. */
		mh_read_scale(&options->root, scale);
		codes = mh_state_names(&options->scale);
	}
	else
		mh_copy_scale(&options->scale, scale);
	if (scale->n_states > 0)
		return;

	if (intake->n_shares > 0)
		mh_number_states(scale, 1, intake->n_shares);
	else
		mh_infer_states(scale, &intake->labels, intake->enum_type);
	for (int code = 0; code < codes.count; code++)
	{
		MhLabel label = mh_label(codes.items[code]);

		state_of_code[code] = mh_scale_state(scale, &label);
		if (state_of_code[code] < 0)
			ereport(
				ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("a state is not of the other states' enum type"),
				errdetail("The value is \"%s\".", mh_excerpt(label.text)),
				errhint("Cast both states to one type, or list them in the \"states\" option."));
	}
}

static void
send_labels(MhWire *out, const MhLabels *labels)
{
	MH_SEND(out, labels->count);
	for (int i = 0; i < labels->count; i++)
	{
		MH_SEND(out, labels->items[i].order);
		mh_send_string(out, labels->items[i].text);
	}
}

/* Adds them as states, or as the levels of covariate v, and writes their new codes. */
/* In place of a covariate. */
enum
{
	OF_STATES = -1,
	OF_WORKS = -2
};

static void
merge_labels(MhWire *in, MhIntake *intake, int v, int *codes)
{
	int count;

	MH_RECEIVE(in, count);
	for (int i = 0; i < count; i++)
	{
		double order;

		MH_RECEIVE(in, order);

		MhLabel label = mh_label(mh_receive_string(in));

		label.order = order;
		codes[i] = v == OF_STATES  ? add_state(intake, &label)
				   : v == OF_WORKS ? add_work(intake, &label)
								   : add_level(intake, v, &label);
	}
}

void
mh_send_intake(MhWire *out, const MhIntake *intake)
{
	int count = intake->names.items != NULL ? intake->names.count : -1;

	MH_SEND(out, intake->options->usage);
	mh_send_document(out, intake->options->document);
	MH_SEND(out, intake->n_shares);
	MH_SEND(out, intake->enum_type);
	send_labels(out, &intake->labels);
	send_labels(out, &intake->works);
	MH_SEND(out, count);
	MH_SEND(out, intake->ordered);
	for (int v = 0; v < count; v++)
		mh_send_string(out, intake->names.items[v]);
	for (int v = 0; v < count; v++)
	{
		MH_SEND(out, intake->covariates[v].kind);
		send_labels(out, &intake->covariates[v].levels);
	}
}

static void
merge_options(MhWire *in, MhIntake *intake)
{
	MhUsage usage;

	MH_RECEIVE(in, usage);

	Jsonb *document = mh_receive_document(in);

	if (intake->options == NULL)
		intake->options = mh_read_options(intake->context, document, usage);
	mh_require_same_document(intake->options->document, document, "options");
}

void
mh_merge_intake(MhWire *in, MhIntake *intake, MhRecoding *recoding)
{
	const char *names[MH_MAX_COLUMNS];
	Oid enum_type;
	bool ordered;
	int count;

	merge_options(in, intake);
	MH_RECEIVE(in, count);
	if (count > 0)
		mh_agree_on_shares(intake, count);
	MH_RECEIVE(in, enum_type);
	if (OidIsValid(enum_type))
		intake->enum_type = enum_type;
	for (int code = 0; code < MH_MAX_STATES; code++)
		recoding->states[code] = code;
	merge_labels(in, intake, OF_STATES, recoding->states);
	merge_labels(in, intake, OF_WORKS, recoding->works);

	MH_RECEIVE(in, count);
	MH_RECEIVE(in, ordered);
	for (int v = 0; v < count; v++)
		names[v] = mh_receive_string(in);
	if (count >= 0)
		agree_on_names(intake, (MhNames){count, names}, ordered);
	recoding->n_covariates = Max(count, 0);
	for (int v = 0; v < count; v++)
	{
		MhCovariateKind kind;
		int *codes = MH_PALLOC(int, MH_MAX_COLUMNS + 1);

		MH_RECEIVE(in, kind);
		if (kind != MH_COVARIATE_UNSEEN)
			agree_on_kind(intake, v, kind);
		merge_labels(in, intake, v, codes);
		recoding->levels[v] = kind == MH_COVARIATE_CATEGORY ? codes : NULL;
	}
}

void
mh_recode_covariates(const MhRecoding *recoding, double *values)
{
	for (int v = 0; v < recoding->n_covariates; v++)
		if (recoding->levels[v] != NULL)
			values[v] = recoding->levels[v][(int) values[v]];
}
