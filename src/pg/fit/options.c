/*
 * options.c
 *	  Reads and checks what can be checked before any row is seen.
 */
#include "postgres.h"

#include "pg/family/family.h"
#include "pg/fit/options.h"
#include "pg/input/bytes.h"
#include "pg/model/gauge.h"
#include "pg/model/posterior.h"
#include "pg/model/transitions.h"
#include "pg/module.h"

#define FITS (MH_FOR_PAIRS | MH_FOR_HISTORIES)
#define SAMPLED (FITS | MH_FOR_MIXED)
#define ALL (SAMPLED | MH_FOR_STUDY)

#define MAX_FAMILIES 16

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
	{"age", SAMPLED},
	{"significance", FITS | MH_FOR_STUDY},
	{"method", SAMPLED},
	{"prior", SAMPLED},
	{"chains", SAMPLED},
	{"draws", SAMPLED},
	{"warmup", SAMPLED},
	{"factors", MH_FOR_MIXED | MH_FOR_CHECKS},
	{"treatment", MH_FOR_MIXED | MH_FOR_CHECKS},
	{"group", MH_FOR_CHECKS},
	{"interval", FITS},
	{"interval_tolerance", FITS},
	{"cluster", FITS},
	{"select", FITS},
	{"signs", FITS},
	{"lr_tests", FITS},
	{"family", MH_FOR_HISTORIES},
	{"confusions", MH_FOR_HISTORIES},
	{"shapes", MH_FOR_HISTORIES},
	{"conditional", MH_FOR_HISTORIES},
	{"integration", MH_FOR_HISTORIES},
	{"parts", MH_FOR_HISTORIES},
	{"measured", MH_FOR_HISTORIES},
	{"work", MH_FOR_HISTORIES},
	{"censored", MH_FOR_PLAIN_HISTORIES},
	{"exact", MH_FOR_PLAIN_HISTORIES},
	{"survivors", MH_FOR_PLAIN_HISTORIES},
	{"same_time", MH_FOR_HISTORIES},
	{"repaired", MH_FOR_HISTORIES},
	{"built", MH_FOR_HISTORIES},
	{"weight", MH_FOR_PLAIN_HISTORIES | MH_FOR_HINDCAST},
	{"quantity", MH_FOR_HINDCAST},
	{"horizon", MH_FOR_HINDCAST},
	{"level", MH_FOR_HINDCAST},
	{"holdout", MH_FOR_HINDCAST},
	{"readings", MH_FOR_HINDCAST},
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
mh_are_option_keys(MhNames names)
{
	static const char *const also_covariates[] = {"age",    "group",    "work",  "parts",
												  "weight", "quantity", "level", "measured"};
	bool any = false;

	for (int i = 0; i < names.count; i++)
	{
		if (usages_of(names.items[i]) == 0)
			return false;
		any |= mh_find_name(MH_NAMES(also_covariates), names.items[i]) < 0;
	}
	return any;
}

bool
mh_option_is_given(const MhOptions *options, const char *key)
{
	MhJson member = mh_json_member(&options->root, key);

	return !mh_json_is_null(&member);
}

void
mh_refuse_option(const MhOptions *options, const char *key, const char *problem, const char *hint)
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
			mh_refuse_option(options, given.items[i], "this function does not take that option",
							 psprintf("It is for %s().",
									  (usages & MH_FOR_PAIRS) != 0      ? "hazard_fit"
									  : (usages & MH_FOR_HISTORY) != 0  ? "hazard_fit_history"
									  : (usages & MH_FOR_MIXED) != 0    ? "hazard_fit_mixed"
									  : (usages & MH_FOR_BACKTEST) != 0 ? "hazard_backtest"
									  : (usages & MH_FOR_HINDCAST) != 0 ? "hazard_hindcast"
																		: "hazard_sample_study"));
	}
}

int
mh_choice_option(const MhOptions *options, const char *key, MhNames choices)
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

bool
mh_flag_option(const MhOptions *options, const char *key, bool fallback)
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
	MhJson measured = mh_json_member(&options->root, "measured");

	mh_read_scale(&options->root, &options->scale);
	options->gauge = mh_read_thresholds(&measured, &options->scale);
	if (options->scale.n_states < 2)
		mh_refuse_option(options, "states", "a scale needs at least two states", NULL);
	read_network(options);
	if (options->scale.n_states == 0 && options->prior.model != NULL)
		mh_extend_scale(&options->prior.model->scale, &options->scale);
	options->skip_unknown =
		mh_choice_option(options, "unknown_states", MH_NAMES(unknown_rules)) == 1;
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
												  [MH_SAME_TIME_SKIP] = "skip",
												  [MH_SAME_TIME_ERROR] = "error"};
	bool of_histories = (options->usage & MH_FOR_HISTORIES) != 0;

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
	options->age = field_name(options, "age");
	if (options->age == NULL && options->prior.model != NULL &&
		options->prior.model->core.age_column > 0)
		options->age =
			options->prior.model->term_names.items[options->prior.model->core.age_column];
	if (options->age != NULL && options->fields.items != NULL)
		options->fields = with_name(options->fields, options->age);
	options->shared = names(options, "shared");
	if (mh_find_name(options->shared, MH_INTERCEPT) >= 0 &&
		(options->has_groups || options->family->core->counts_stays))
		mh_refuse_option(
			options, "shared",
			psprintf("a %s model cannot share its intercept", options->family->core->name), NULL);
	options->terms = mh_json_member(&options->root, "terms");
	options->roles[MH_ROLE_CLUSTER] = of_histories ? NULL : field_name(options, "cluster");
	options->roles[MH_ROLE_REPAIRED] = field_name(options, "repaired");
	options->roles[MH_ROLE_BUILT] = field_name(options, "built");
	options->roles[MH_ROLE_GROUP] = field_name(options, "group");
	options->roles[MH_ROLE_WORK] = field_name(options, "work");
	options->roles[MH_ROLE_WEIGHT] = field_name(options, "weight");
	options->roles[MH_ROLE_QUANTITY] = field_name(options, "quantity");
	if (options->has_groups)
		mh_refuse_option(options, "weight", "a mixed model takes no weights", NULL);
	options->clustered = of_histories ? mh_flag_option(options, "cluster", true)
									  : mh_option_is_given(options, "cluster");
	options->same_time = mh_choice_option(options, "same_time", MH_NAMES(same_time_rules));
	mh_check_limit("covariate columns", options->fields.count - MH_N_ROLES, MH_MAX_COLUMNS, NULL);
	if (options->scale.n_states == 0 || options->order_is_guessed)
		mh_refuse_option(options, "built", "that needs the option \"states\"",
						 "A new asset is in the best state, which the rows may never show.");
}

static int
read_sign(const MhJson *sign)
{
	static const char *const words[] = {"negative", "any", "positive"};

	return mh_json_is_null(sign) ? 0 : mh_json_choice(sign, MH_NAMES(words)) - 1;
}

static void
read_selection(MhOptions *options)
{
	static const char *const criteria[] = {
		[MH_SELECT_NONE] = "none", [MH_SELECT_TEST] = "test", [MH_SELECT_AIC] = "aic"};

	options->criterion = mh_choice_option(options, "select", MH_NAMES(criteria));
	options->significance = mh_number_option(options, "significance", 1e-12, 0.5, 0.05);
	options->lr_tests = mh_flag_option(options, "lr_tests", false);
	if (options->criterion == MH_SELECT_NONE)
		mh_refuse_option(options, "signs", "signs are kept only by selection",
						 "Add \"select\": \"test\" or \"select\": \"aic\".");
	if (options->criterion != MH_SELECT_TEST && options->usage != MH_FOR_STUDY)
		mh_refuse_option(options, "significance", "no test is made", "Add \"select\": \"test\".");

	MhJson signs = mh_json_member(&options->root, "signs");

	if (!mh_json_is_object(&signs))
		(void) read_sign(&signs);
}

static void
read_method(MhOptions *options)
{
	static const char *const methods[] = {
		[MH_METHOD_MLE] = "mle", [MH_METHOD_COUNTING] = "counting", [MH_METHOD_MCMC] = "mcmc"};
	static const char *const hazard_keys[] = {
		"link", "categorical", "terms", "shared", "select", "lr_tests", "cluster", "prior", "age"};
	static const char *const counting_keys[] = {"interval", "interval_tolerance"};

	options->method = mh_choice_option(options, "method", MH_NAMES(methods));
	options->link = options->prior.model != NULL && !mh_option_is_given(options, "link")
						? options->prior.model->core.link
						: (MhLink) mh_choice_option(options, "link", mh_link_names);
	options->interval = mh_number_option(options, "interval", MH_LEAST_INTERVAL, MH_MAX_HORIZON, 0);
	options->interval_tolerance =
		mh_number_option(options, "interval_tolerance", 0, MH_MAX_HORIZON, -1);
	if (options->method != MH_METHOD_COUNTING)
	{
		for (size_t i = 0; i < lengthof(counting_keys) && options->usage != MH_FOR_BACKTEST; i++)
			mh_refuse_option(options, counting_keys[i], "that is for the counting method",
							 "Add \"method\": \"counting\".");
		return;
	}
	if (options->usage == MH_FOR_BACKTEST)
		mh_refuse_option(options, "method",
						 "a backtest always scores the counting method beside the model", NULL);
	if (options->interval == 0)
		mh_refuse_option(
			options, "method", "that needs the option \"interval\"",
			"Give the years between the inspections to count, such as \"interval\": 2.");
	for (size_t i = 0; i < lengthof(hazard_keys); i++)
		mh_refuse_option(options, hazard_keys[i], "the counting method has no use for that", NULL);
	if (mh_without_roles(options, options->fields).count > 0)
		mh_refuse_option(options, "covariates", "the counting method has no covariates",
						 "Use GROUP BY to count each kind of asset by itself.");
	options->clustered = false;
}

/* hazard_fit_mixed has no option for its family. */
static void
choose_family(MhOptions *options)
{
	const char *choices[MAX_FAMILIES];
	int count = 0;

	for (const MhFamilyRules *const *rules = mh_families; *rules != NULL; rules++)
		if (((*rules)->usages & options->usage) != 0)
			choices[count++] = (*rules)->core->name;
	options->family = mh_find_family(
		count > 0 ? choices[mh_choice_option(options, "family", (MhNames){count, choices})]
				  : "markov");
	if (!mh_option_is_given(options, "family") && mh_option_is_given(options, "measured") &&
		count > 0)
		options->family = &mh_combined_rules;

	/* A hindcast's other readings take just the grades of the measurements. */
	if (options->family != &mh_combined_rules && !mh_flag_option(options, "readings", false))
		mh_refuse_option(options, "measured", "that is for the combined family",
						 "Leave out \"family\", or grade the values with width_bucket().");
	options->has_groups = mh_find_name(options->family->options, "factors") >= 0;
}

static void
read_family(MhOptions *options)
{
	for (const MhFamilyRules *const *rules = mh_families; *rules != NULL; rules++)
		for (int i = 0; i < (*rules)->options.count && *rules != options->family; i++)
			if (mh_option_is_given(options, (*rules)->options.items[i]))
				mh_refuse_option(options, (*rules)->options.items[i], (*rules)->without_it,
								 psprintf("Add \"family\": \"%s\".", (*rules)->core->name));
	options->builder = options->family->builder;
	if (options->family->read_options != NULL)
		options->family->read_options(options);
}

static void
read_sampling(MhOptions *options)
{
	static const char *const sampling_keys[] = {"chains", "draws", "warmup", "seed"};
	static const char *const likelihood_keys[] = {"select", "lr_tests", "cluster"};
	bool sampled = options->method == MH_METHOD_MCMC;

	for (size_t i = 0; i < lengthof(sampling_keys) && !sampled && options->usage != MH_FOR_STUDY;
		 i++)
		mh_refuse_option(options, sampling_keys[i], "nothing is sampled",
						 "Add \"method\": \"mcmc\".");
	if (!sampled && !options->prior.given)
		return;
	for (size_t i = 0; i < lengthof(likelihood_keys); i++)
		mh_refuse_option(
			options, likelihood_keys[i], "that is for maximum likelihood without a prior",
			"Compare sampled models by WAIC, and let hazard_fit_mixed() allow for assets that differ.");
	if (options->family->core->recording != NULL)
		mh_refuse_option(options, "family", "that is fitted by maximum likelihood without a prior",
						 NULL);
	if (options->prior.model != NULL &&
		options->prior.model->core.family->counts_stays != options->family->core->counts_stays)
		mh_refuse_option(options, "prior",
						 "only one of that model and this fit is of the Weibull family", NULL);
	if (options->prior.model != NULL && options->prior.model->core.link != options->link)
		mh_refuse_option(options, "link", "the prior model has the other", NULL);
	if (sampled && options->link != MH_LINK_LOG)
		mh_refuse_option(options, mh_option_is_given(options, "link") ? "link" : "prior",
						 "sampling needs the log link", NULL);
	options->clustered = options->has_groups;
	if (sampled)
		options->sampling = (MhSampling){
			.n_chains = (int) mh_integer_option(options, "chains", 1, MH_MAX_CHAINS, 4),
			.n_draws =
				(int) mh_integer_option(options, "draws", MH_LEAST_DRAWS, MH_MAX_DRAWS, 1000),
			.n_warmup = (int) mh_integer_option(options, "warmup", 20, MH_MAX_DRAWS,
												options->has_groups ? 300 : 500),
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
	choose_family(options);

	MhJson prior = mh_json_member(&options->root, "prior");

	mh_read_prior(&prior, options->has_groups, &options->prior);
	read_states(options);
	read_fields(options);
	read_selection(options);
	read_method(options);
	read_family(options);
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
	int intercept =
		list->key != NULL && list->parent->parent == NULL && strcmp(list->key, "shared") == 0
			? mh_find_name(listed, MH_INTERCEPT)
			: -1;

	for (int i = 0; covariates != NULL && i < listed.count; i++)
		if (i != intercept && mh_find_name(*covariates, listed.items[i]) < 0)
			mh_json_refuse_name(list, listed.items[i], "covariates", *covariates);
	return listed.count - (intercept >= 0);
}

static int
visit_names(const MhOptions *options, const MhNames *covariates)
{
	MhNames sets = mh_json_is_null(&options->terms) ? (MhNames){0} : mh_json_keys(&options->terms);
	MhJson categorical = mh_json_member(&options->root, "categorical");
	MhJson shared = mh_json_member(&options->root, "shared");
	MhJson signs = mh_json_member(&options->root, "signs");
	MhJson treatment = mh_json_member(&options->root, "treatment");
	MhJson age = mh_json_member(&options->root, "age");
	int count = visit_list(&age, mh_json_names(&age), covariates) +
				visit_list(&treatment, mh_json_names(&treatment), covariates) +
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

const int *
mh_required_signs(const MhOptions *options, const char *covariate, const MhNamedModel *model)
{
	const MhGraph *graph = &model->core.graph;
	MhJson all = mh_json_member(&options->root, "signs");
	MhJson own = mh_json_is_object(&all) ? mh_json_member(&all, covariate) : all;
	const char **keys =
		mh_json_is_object(&own)
			? mh_keys_by_transition(&own, &model->scale, graph, options->scale.n_states == 0)
			: NULL;
	int *signs = MH_PALLOC(int, graph->n_transitions + 1);

	if (keys != NULL && mh_find_name(options->shared, covariate) >= 0)
		mh_json_refuse(&own, "a shared covariate has one sign", NULL);
	for (int k = 0; k < graph->n_transitions; k++)
	{
		MhJson sign = keys != NULL && keys[k] != NULL ? mh_json_member(&own, keys[k]) : own;

		signs[k] = keys != NULL && keys[k] == NULL ? 0 : read_sign(&sign);
	}
	return signs;
}

double
mh_interval_tolerance(const MhOptions *options, double interval)
{
	return options->interval_tolerance >= 0 ? options->interval_tolerance
											: MH_INTERVAL_TOLERANCE * interval;
}
