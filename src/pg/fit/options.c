/*
 * options.c
 *	  Reads and checks what can be checked before any row is seen.
 */
#include "postgres.h"

#include "pg/fit/options.h"
#include "pg/input/bytes.h"
#include "pg/model/posterior.h"
#include "pg/model/transitions.h"
#include "pg/model/shapes.h"
#include "pg/module.h"

/* hazard_pair takes all that hazard_fit_history does, so that one value can serve both. */
#define HISTORIES (MH_FOR_HISTORY | MH_FOR_WINDOW | MH_FOR_BACKTEST)
#define FITS (MH_FOR_PAIRS | HISTORIES)
#define SAMPLED (FITS | MH_FOR_MIXED)
#define ALL (SAMPLED | MH_FOR_STUDY)

static const MhJsonSource source = {"options", ERRCODE_INVALID_PARAMETER_VALUE};

static const struct
{
	const char *key;
	int usages;
} known_options[] = {
	{"states", ALL},
	{"not_rated", ALL},
	{"unknown_states", ALL},
	{"transitions", FITS | MH_FOR_STUDY},
	{"link", ALL},
	{"covariates", ALL},
	{"categorical", ALL},
	{"terms", ALL},
	{"shared", ALL},
	{"significance", FITS | MH_FOR_STUDY},
	{"method", SAMPLED},
	{"prior", SAMPLED},
	{"chains", SAMPLED},
	{"draws", SAMPLED},
	{"warmup", SAMPLED},
	{"factors", MH_FOR_MIXED},
	{"treatment", MH_FOR_MIXED},
	{"interval", FITS},
	{"interval_tolerance", FITS},
	{"cluster", FITS},
	{"select", FITS},
	{"signs", FITS},
	{"lr_tests", FITS},
	{"family", HISTORIES},
	{"confusions", HISTORIES},
	{"shapes", HISTORIES},
	{"conditional", HISTORIES},
	{"integration", HISTORIES},
	{"same_time", HISTORIES},
	{"repaired", HISTORIES},
	{"built", HISTORIES},
	{"sizes", MH_FOR_STUDY},
	{"repeats", MH_FOR_STUDY},
	{"seed", ALL},
};

static int
usages_of(const char *key)
{
	for (size_t i = 0; i < lengthof(known_options); i++)
		if (strcmp(known_options[i].key, key) == 0)
			return known_options[i].usages;
	return 0;
}

bool
mh_is_option_key(const char *name)
{
	return usages_of(name) != 0;
}

static bool
is_given(const MhOptions *options, const char *key)
{
	MhJson member = mh_json_member(&options->root, key);

	return !mh_json_is_null(&member);
}

static void
refuse_if_given(const MhOptions *options, const char *key, const char *problem, const char *hint)
{
	MhJson member = mh_json_member(&options->root, key);

	if (!mh_json_is_null(&member))
		mh_json_refuse(&member, problem, hint);
}

static void
check_keys(const MhOptions *options)
{
	MhNames given = mh_json_keys(&options->root);
	const char *keys[lengthof(known_options)];
	int count = 0;

	for (size_t i = 0; i < lengthof(known_options); i++)
		if ((known_options[i].usages & options->usage) != 0)
			keys[count++] = known_options[i].key;
	for (int i = 0; i < given.count; i++)
	{
		int usages = usages_of(given.items[i]);

		if (usages == 0)
			mh_json_refuse_name(&options->root, given.items[i], "keys", (MhNames){count, keys});
		if ((usages & options->usage) == 0)
			refuse_if_given(options, given.items[i], "this function does not take that option",
							psprintf("It is for %s().",
									 (usages & MH_FOR_PAIRS) != 0     ? "hazard_fit"
									 : (usages & MH_FOR_HISTORY) != 0 ? "hazard_fit_history"
									 : (usages & MH_FOR_MIXED) != 0   ? "hazard_fit_mixed"
																	  : "hazard_sample_study"));
	}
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

static const char *
field_name(const MhOptions *options, const char *key)
{
	MhJson member = mh_json_member(&options->root, key);

	return mh_json_is_null(&member) ? NULL : mh_json_string(&member);
}

static bool
flag(const MhOptions *options, const char *key, bool fallback)
{
	MhJson member = mh_json_member(&options->root, key);

	return mh_json_is_null(&member) ? fallback : mh_json_bool(&member);
}

double
mh_number_option(const MhOptions *options, const char *key, double least, double most,
				 double fallback)
{
	MhJson member = mh_json_member(&options->root, key);

	return mh_json_is_null(&member) ? fallback : mh_json_number(&member, least, most);
}

int64
mh_integer_option(const MhOptions *options, const char *key, int64 least, int64 most,
				  int64 fallback)
{
	MhJson member = mh_json_member(&options->root, key);

	return mh_json_is_null(&member) ? fallback : mh_json_integer(&member, least, most);
}

int64
mh_seed_option(const MhOptions *options)
{
	return mh_integer_option(options, "seed", -(INT64CONST(1) << 53), INT64CONST(1) << 53, 0);
}

static void
read_network(MhOptions *options)
{
	MhGraph graph;

	options->transitions = mh_json_member(&options->root, "transitions");
	if (mh_json_is_null(&options->transitions))
		return;
	if (options->scale.n_states == 0)
		options->order_is_guessed = mh_imply_states(&options->transitions, &options->scale);
	mh_read_transitions(&options->transitions, &options->scale, &graph);
	if (graph.n_transitions == 0)
		mh_json_refuse(&options->transitions, "a model needs a transition", NULL);
}

static void
read_states(MhOptions *options)
{
	static const char *const unknown_rules[] = {"error", "skip"};

	mh_read_scale(&options->root, &options->scale);
	if (options->scale.n_states < 2)
		refuse_if_given(options, "states", "a scale needs at least two states", NULL);
	read_network(options);
	if (options->scale.n_states == 0 && options->prior.model != NULL)
		mh_extend_scale(&options->prior.model->scale, &options->scale);
	options->skip_unknown = choice(options, "unknown_states", MH_NAMES(unknown_rules)) == 1;
}

static MhNames
with_name(MhNames list, const char *name)
{
	const char **items = MH_PALLOC(const char *, list.count + 1);

	for (int i = 0; i < list.count; i++)
		items[i] = list.items[i];
	items[list.count] = name;
	return (MhNames){list.count + (mh_find_name(list, name) < 0), items};
}

static void
read_fields(MhOptions *options)
{
	static const char *const same_time_rules[] = {[MH_SAME_TIME_WORSE] = "worse",
												  [MH_SAME_TIME_BETTER] = "better",
												  [MH_SAME_TIME_SKIP] = "skip"};
	bool of_histories = (options->usage & HISTORIES) != 0;

	options->fields = names(options, "covariates");
	options->categorical = names(options, "categorical");
	if (options->fields.items == NULL && options->prior.model != NULL &&
		options->prior.model->covariate_names.count > 0)
		options->fields = options->prior.model->covariate_names;
	options->treatment = field_name(options, "treatment");
	if (options->treatment != NULL)
	{
		options->categorical = with_name(options->categorical, options->treatment);
		if (options->fields.items != NULL)
			options->fields = with_name(options->fields, options->treatment);
	}
	options->shared = names(options, "shared");
	options->terms = mh_json_member(&options->root, "terms");
	options->roles[MH_ROLE_CLUSTER] = of_histories ? NULL : field_name(options, "cluster");
	options->roles[MH_ROLE_REPAIRED] = field_name(options, "repaired");
	options->roles[MH_ROLE_BUILT] = field_name(options, "built");
	options->clustered =
		of_histories ? flag(options, "cluster", true) : is_given(options, "cluster");
	options->same_time = choice(options, "same_time", MH_NAMES(same_time_rules));
	mh_check_limit("covariate columns", options->fields.count - MH_N_ROLES, MH_MAX_COLUMNS, NULL);
	if (options->scale.n_states == 0 || options->order_is_guessed)
		refuse_if_given(options, "built", "that needs the option \"states\"",
						"A new asset is in the best state, which the rows may never show.");
}

static void
read_selection(MhOptions *options)
{
	static const char *const criteria[] = {
		[MH_SELECT_NONE] = "none", [MH_SELECT_TEST] = "test", [MH_SELECT_AIC] = "aic"};

	options->criterion = choice(options, "select", MH_NAMES(criteria));
	options->significance = mh_number_option(options, "significance", 1e-12, 0.5, 0.05);
	options->lr_tests = flag(options, "lr_tests", false);
	if (options->criterion == MH_SELECT_NONE)
		refuse_if_given(options, "signs", "signs are kept only by selection",
						"Add \"select\": \"test\" or \"select\": \"aic\".");
	if (options->criterion != MH_SELECT_TEST && options->usage != MH_FOR_STUDY)
		refuse_if_given(options, "significance", "no test is made", "Add \"select\": \"test\".");
	(void) mh_required_sign(options, "");
}

static void
read_method(MhOptions *options)
{
	static const char *const methods[] = {
		[MH_METHOD_MLE] = "mle", [MH_METHOD_COUNTING] = "counting", [MH_METHOD_MCMC] = "mcmc"};
	static const char *const hazard_keys[] = {"link",   "categorical", "terms",   "shared",
											  "select", "lr_tests",    "cluster", "prior"};
	static const char *const counting_keys[] = {"interval", "interval_tolerance"};

	options->method = choice(options, "method", MH_NAMES(methods));
	options->link = options->prior.model != NULL && !is_given(options, "link")
						? options->prior.model->core.link
						: (MhLink) choice(options, "link", mh_link_names);
	options->interval = mh_number_option(options, "interval", MH_LEAST_INTERVAL, MH_MAX_HORIZON, 0);
	options->interval_tolerance =
		mh_number_option(options, "interval_tolerance", 0, MH_MAX_HORIZON, -1);
	if (options->method != MH_METHOD_COUNTING)
	{
		for (size_t i = 0; i < lengthof(counting_keys) && options->usage != MH_FOR_BACKTEST; i++)
			refuse_if_given(options, counting_keys[i], "that is for the counting method",
							"Add \"method\": \"counting\".");
		return;
	}
	if (options->usage == MH_FOR_BACKTEST)
		refuse_if_given(options, "method",
						"a backtest always scores the counting method beside the model", NULL);
	if (options->interval == 0)
		refuse_if_given(
			options, "method", "that needs the option \"interval\"",
			"Give the years between the inspections to count, such as \"interval\": 2.");
	for (size_t i = 0; i < lengthof(hazard_keys); i++)
		refuse_if_given(options, hazard_keys[i], "the counting method has no use for that", NULL);
	if (mh_without_roles(options, options->fields).count > 0)
		refuse_if_given(options, "covariates", "the counting method has no covariates",
						"Use GROUP BY to count each kind of asset by itself.");
	options->clustered = false;
}

static void
read_weibull(MhOptions *options)
{
	static const char *const keys[] = {"shapes", "conditional", "integration"};

	if (options->family != &mh_weibull_family)
	{
		for (size_t i = 0; i < lengthof(keys); i++)
			refuse_if_given(options, keys[i], "that is for the Weibull family",
							"Add \"family\": \"weibull\".");
		return;
	}
	refuse_if_given(options, "transitions", "in a Weibull model each state leads to the next",
					NULL);
	refuse_if_given(options, "cluster", "a Weibull model takes each history as a whole", NULL);
	if (options->link != MH_LINK_LOG)
		refuse_if_given(options, "family", "that needs the log link", NULL);
	if (options->method == MH_METHOD_COUNTING || options->usage == MH_FOR_BACKTEST)
		refuse_if_given(options, "family", "the counting method and backtests know nothing of age",
						NULL);
	options->shapes = mh_json_member(&options->root, "shapes");
	options->conditional = flag(options, "conditional", false);
	options->by_faure = mh_read_integration(&options->root);
	options->clustered = false;
}

static void
read_family(MhOptions *options)
{
	static const char *const families[] = {"markov", "hidden", "weibull"};

	options->family = mh_find_family(families[choice(options, "family", MH_NAMES(families))]);
	options->confusions = mh_json_member(&options->root, "confusions");
	read_weibull(options);
	if (options->family != &mh_hidden_family)
	{
		refuse_if_given(options, "confusions", "grades are taken as right",
						"Add \"family\": \"hidden\".");
		return;
	}
	if (options->scale.n_states == 0 || options->order_is_guessed)
		refuse_if_given(options, "family", "that needs the option \"states\"",
						"Which grades are neighbours must not depend on the rows.");
	if (options->method == MH_METHOD_COUNTING)
		refuse_if_given(options, "family", "the counting method takes grades as right", NULL);
	if (options->usage == MH_FOR_BACKTEST)
		refuse_if_given(options, "family",
						"a backtest scores pairs of grades that it takes as right", NULL);
}

static void
read_mixed(MhOptions *options)
{
	if (options->usage != MH_FOR_MIXED)
		return;
	if (options->method != MH_METHOD_MCMC)
		refuse_if_given(options, "method", "a mixed model is always sampled", NULL);
	options->method = MH_METHOD_MCMC;
	options->family = &mh_mixed_family;
	options->one_factor = choice(options, "factors", mh_factor_names) == 1;
}

static void
read_sampling(MhOptions *options)
{
	static const char *const sampling_keys[] = {"chains", "draws", "warmup", "seed"};
	static const char *const likelihood_keys[] = {"select", "lr_tests", "cluster"};
	bool sampled = options->method == MH_METHOD_MCMC;

	for (size_t i = 0; i < lengthof(sampling_keys) && !sampled && options->usage != MH_FOR_STUDY;
		 i++)
		refuse_if_given(options, sampling_keys[i], "nothing is sampled",
						"Add \"method\": \"mcmc\".");
	if (!sampled && !options->prior.given)
		return;
	for (size_t i = 0; i < lengthof(likelihood_keys); i++)
		refuse_if_given(
			options, likelihood_keys[i], "that is for maximum likelihood without a prior",
			"Compare sampled models by WAIC, and let hazard_fit_mixed() allow for assets that differ.");
	if (options->family == &mh_hidden_family)
		refuse_if_given(options, "family", "that is fitted by maximum likelihood without a prior",
						NULL);
	if (options->prior.model != NULL &&
		(options->prior.model->core.shapes != NULL) != (options->family == &mh_weibull_family))
		refuse_if_given(options, "prior",
						"only one of that model and this fit is of the Weibull family", NULL);
	if (options->prior.model != NULL && options->prior.model->core.link != options->link)
		refuse_if_given(options, "link", "the prior model has the other", NULL);
	if (sampled && options->link != MH_LINK_LOG)
		refuse_if_given(options, is_given(options, "link") ? "link" : "prior",
						"sampling needs the log link", NULL);
	options->clustered = options->usage == MH_FOR_MIXED;
	if (sampled)
		options->sampling = (MhSampling){
			.n_chains = (int) mh_integer_option(options, "chains", 1, MH_MAX_CHAINS, 4),
			.n_draws =
				(int) mh_integer_option(options, "draws", MH_LEAST_DRAWS, MH_MOST_DRAWS, 1000),
			.n_warmup = (int) mh_integer_option(options, "warmup", 20, MH_MOST_DRAWS,
												options->usage == MH_FOR_MIXED ? 300 : 500),
			.seed = (uint64) mh_seed_option(options),
		};
}

const MhOptions *
mh_read_options(MemoryContext context, const Jsonb *document, MhUsage usage)
{
	MemoryContext previous = MemoryContextSwitchTo(context);
	MhOptions *options = MH_PALLOC(MhOptions, 1);

	options->usage = usage;
	options->document = mh_copy_bytes(CurrentMemoryContext, document);
	options->root = mh_json_root(options->document, &source);
	if (mh_json_is_null(&options->root))
		options->root = mh_json_root(mh_json_parse("{}"), &source);
	check_keys(options);

	MhJson prior = mh_json_member(&options->root, "prior");

	mh_read_prior(&prior, usage == MH_FOR_MIXED, &options->prior);
	read_states(options);
	read_fields(options);
	read_selection(options);
	read_method(options);
	read_family(options);
	read_mixed(options);
	read_sampling(options);

	/* The window function is passed a whole row for its dates, and must not take it all. */
	options->ignore_covariates = options->method == MH_METHOD_COUNTING ||
								 (usage == MH_FOR_WINDOW && options->fields.items == NULL);
	if (options->fields.items != NULL)
		mh_check_option_names(options, mh_without_roles(options, options->fields));
	MemoryContextSwitchTo(previous);
	return options;
}

MhNames
mh_without_roles(const MhOptions *options, MhNames names)
{
	const char **kept = MH_PALLOC(const char *, names.count);
	int count = 0;

	for (int i = 0; i < names.count; i++)
	{
		bool has_role = false;

		for (int role = 0; role < MH_N_ROLES; role++)
			has_role |=
				options->roles[role] != NULL && strcmp(options->roles[role], names.items[i]) == 0;
		if (!has_role)
			kept[count++] = names.items[i];
	}
	return (MhNames){count, kept};
}

/* Counts the names in one option, and checks them unless covariates is NULL. */
static int
visit_list(const MhJson *list, MhNames listed, const MhNames *covariates)
{
	for (int i = 0; covariates != NULL && i < listed.count; i++)
		if (mh_find_name(*covariates, listed.items[i]) < 0)
			mh_json_refuse_name(list, listed.items[i], "covariates", *covariates);
	return listed.count;
}

static int
visit_names(const MhOptions *options, const MhNames *covariates)
{
	MhNames sets = mh_json_is_null(&options->terms) ? (MhNames){0} : mh_json_keys(&options->terms);
	MhJson categorical = mh_json_member(&options->root, "categorical");
	MhJson shared = mh_json_member(&options->root, "shared");
	MhJson signs = mh_json_member(&options->root, "signs");
	MhJson treatment = mh_json_member(&options->root, "treatment");
	int count = visit_list(&treatment, mh_json_names(&treatment), covariates) +
				visit_list(&categorical, options->categorical, covariates) +
				visit_list(&shared, options->shared, covariates);

	if (mh_json_is_object(&signs))
		count += visit_list(&signs, mh_json_keys(&signs), covariates);
	for (int i = 0; i < sets.count; i++)
	{
		MhJson set = mh_json_member(&options->terms, sets.items[i]);

		count += visit_list(&set, mh_json_names(&set), covariates);
	}
	return count;
}

bool
mh_options_need_covariates(const MhOptions *options)
{
	return !options->ignore_covariates &&
		   mh_without_roles(options, options->fields).count + visit_names(options, NULL) > 0;
}

bool
mh_options_need_fields(const MhOptions *options)
{
	for (int role = 0; role < MH_N_ROLES; role++)
		if (options->roles[role] != NULL)
			return true;
	return mh_options_need_covariates(options);
}

void
mh_check_option_names(const MhOptions *options, MhNames covariates)
{
	if (!options->ignore_covariates)
		(void) visit_names(options, &covariates);
}

int
mh_required_sign(const MhOptions *options, const char *covariate)
{
	static const char *const words[] = {"negative", "any", "positive"};
	MhJson signs = mh_json_member(&options->root, "signs");
	MhJson sign = mh_json_is_object(&signs) ? mh_json_member(&signs, covariate) : signs;

	return mh_json_is_null(&sign) ? 0 : mh_json_choice(&sign, MH_NAMES(words)) - 1;
}

double
mh_interval_tolerance(const MhOptions *options, double interval)
{
	return options->interval_tolerance >= 0 ? options->interval_tolerance
											: MH_INTERVAL_TOLERANCE * interval;
}
