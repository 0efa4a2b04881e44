/*
 * options.c
 *	  Reads and checks what can be checked before any row is seen.
 */
#include "postgres.h"

#include "pg/fit/options.h"
#include "pg/module.h"

static const MhJsonSource source = {"options", ERRCODE_INVALID_PARAMETER_VALUE};
static const char *const keys[] = {"states", "not_rated",  "unknown_states",
								   "link",   "covariates", "categorical",
								   "terms",  "shared",     "method"};

bool
mh_is_option_key(const char *name)
{
	return mh_find_name(MH_NAMES(keys), name) >= 0;
}

/* The first choice is the default. */
static int
choice(const MhOptions *options, const char *key, MhNames choices)
{
	MhJson member = mh_json_member(&options->root, key);

	return mh_json_is_null(&member) ? 0 : mh_json_choice(&member, choices);
}

static MhNames
names(const MhOptions *options, const char *key)
{
	MhJson member = mh_json_member(&options->root, key);

	return mh_json_names(&member);
}

MhOptions *
mh_read_options(const Jsonb *document)
{
	static const char *const unknown_rules[] = {"error", "skip"};
	static const char *const methods[] = {"mle"};
	MhOptions *options = MH_PALLOC(MhOptions, 1);

	if (document != NULL)
		options->document = memcpy(palloc(VARSIZE(document)), document, VARSIZE(document));
	options->root = mh_json_root(options->document, &source);
	if (mh_json_is_null(&options->root))
		options->root = mh_json_root(mh_json_parse("{}"), &source);
	mh_json_check_keys(&options->root, MH_NAMES(keys));

	MhJson states = mh_json_member(&options->root, "states");

	mh_read_scale(&options->root, &options->scale);
	if (!mh_json_is_null(&states) && options->scale.n_states < 2)
		mh_json_refuse(&states, "a scale needs at least two states", NULL);
	options->link = choice(options, "link", mh_link_names);
	options->skip_unknown = choice(options, "unknown_states", MH_NAMES(unknown_rules)) == 1;
	(void) choice(options, "method", MH_NAMES(methods));
	options->covariates = names(options, "covariates");
	options->categorical = names(options, "categorical");
	options->shared = names(options, "shared");
	options->terms = mh_json_member(&options->root, "terms");
	mh_check_limit("covariate columns", options->covariates.count, MH_MAX_COLUMNS, NULL);
	if (options->covariates.items != NULL)
		mh_check_option_names(options, options->covariates);
	return options;
}

bool
mh_options_are(const MhOptions *options, const Jsonb *document)
{
	if (options->document == NULL || document == NULL)
		return options->document == document;
	return VARSIZE(options->document) == VARSIZE(document) &&
		   memcmp(options->document, document, VARSIZE(document)) == 0;
}

bool
mh_options_need_covariates(const MhOptions *options)
{
	MhNames sets = mh_json_is_null(&options->terms) ? (MhNames){0} : mh_json_keys(&options->terms);
	int n_named = options->covariates.count + options->categorical.count + options->shared.count;

	for (int i = 0; i < sets.count; i++)
	{
		MhJson set = mh_json_member(&options->terms, sets.items[i]);

		n_named += mh_json_names(&set).count;
	}
	return n_named > 0;
}

static void
check_names(const MhJson *object, const char *key, MhNames covariates)
{
	MhJson list = mh_json_member(object, key);
	MhNames listed = mh_json_names(&list);

	for (int i = 0; i < listed.count; i++)
		if (mh_find_name(covariates, listed.items[i]) < 0)
			mh_json_refuse_name(&list, listed.items[i], "covariates", covariates);
}

void
mh_check_option_names(const MhOptions *options, MhNames covariates)
{
	MhNames sets = mh_json_is_null(&options->terms) ? (MhNames){0} : mh_json_keys(&options->terms);

	check_names(&options->root, "categorical", covariates);
	check_names(&options->root, "shared", covariates);
	for (int i = 0; i < sets.count; i++)
		check_names(&options->terms, sets.items[i], covariates);
}
