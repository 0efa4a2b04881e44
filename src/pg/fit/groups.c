/*
 * groups.c
 *	  Groups go in the order of their numbers, which owes nothing to the order of the rows.
 */
#include "postgres.h"

#include "core/numeric/random.h"
#include "pg/fit/groups.h"
#include "pg/input/identity.h"
#include "pg/module.h"

typedef struct Group
{
	double number;
	const char *name;
} Group;

double
mh_cluster_value(MhReader *reader, Datum id)
{
	return (double) (mh_mix(mh_read_identity(reader, id)) >> 11);
}

static void
add_group(MemoryContext context, HTAB **groups, double number, const char *name)
{
	HASHCTL control = {.keysize = sizeof(double), .entrysize = sizeof(Group), .hcxt = context};

	if (*groups == NULL)
		*groups =
			hash_create("markovhaz groups", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	mh_check_limit("group factors", (double) hash_get_num_entries(*groups) + 1, MH_MAX_FACTORS,
				   NULL);
	mh_check_fit_memory(context, strlen(name));
	((Group *) hash_search(*groups, &number, HASH_ENTER, NULL))->name =
		MemoryContextStrdup(context, name);
}

double
mh_take_group(MemoryContext context, HTAB **groups, MhReader *reader, Datum id)
{
	double number = mh_cluster_value(reader, id);

	if (*groups == NULL || hash_search(*groups, &number, HASH_FIND, NULL) == NULL)
		add_group(context, groups, number, mh_name_identity(reader, id));
	return number;
}

static Group *
list_groups(HTAB *groups, int *count)
{
	HASH_SEQ_STATUS scan;
	const Group *group;
	Group *list = MH_PALLOC(Group, groups != NULL ? hash_get_num_entries(groups) : 0);

	*count = 0;
	if (groups == NULL)
		return list;
	hash_seq_init(&scan, groups);
	while ((group = hash_seq_search(&scan)) != NULL)
		list[(*count)++] = *group;
	return list;
}

void
mh_send_groups(MhWire *out, HTAB *groups)
{
	int count;
	const Group *list = list_groups(groups, &count);

	MH_SEND(out, count);
	for (int g = 0; g < count; g++)
	{
		MH_SEND(out, list[g].number);
		mh_send_string(out, list[g].name);
	}
}

void
mh_merge_groups(MhWire *in, MemoryContext context, HTAB **groups)
{
	int count;

	MH_RECEIVE(in, count);
	for (int g = 0; g < count; g++)
	{
		double number;

		MH_RECEIVE(in, number);

		const char *name = mh_receive_string(in);

		if (*groups == NULL || hash_search(*groups, &number, HASH_FIND, NULL) == NULL)
			add_group(context, groups, number, name);
	}
}

static int
compare_numbers(const void *a, const void *b)
{
	return (((const Group *) a)->number > ((const Group *) b)->number) -
		   (((const Group *) a)->number < ((const Group *) b)->number);
}

static void
find_treatment(const MhOptions *options, MhNamedModel *model)
{
	static const char *const untreated[] = {"false", "0"};
	static const char *const treated[] = {"true", "1"};
	MhGroups *groups = &model->core.groups;

	groups->treatment =
		options->treatment != NULL ? mh_find_name(model->covariate_names, options->treatment) : -1;
	groups->n_periods = 1;
	if (groups->treatment < 0)
		return;

	const MhLabels *levels = &model->covariates[groups->treatment].levels;
	bool before = mh_find_name(MH_NAMES(untreated), levels->items[0].key) >= 0;
	bool after = mh_find_name(MH_NAMES(treated), levels->items[levels->count - 1].key) >= 0;

	if (levels->count == 2 && mh_find_name(MH_NAMES(treated), levels->items[0].key) >= 0 &&
		mh_find_name(MH_NAMES(untreated), levels->items[1].key) >= 0)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the prior model has no untreated pairs to measure \"%s\" from",
				   options->treatment),
			errhint("Fit the earlier model with untreated pairs too, or without the treatment."));
	if (before + after != levels->count)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("the treatment \"%s\" must be a boolean", options->treatment),
				errdetail("Its values are %s.", mh_quote_names(mh_label_names(levels))));
	groups->n_periods = levels->count;
}

const double *
mh_lay_out_groups(HTAB *table, const MhOptions *options, MhNamedModel *model)
{
	MhGroups *groups = &model->core.groups;
	Group *list = list_groups(table, &groups->count);
	double *numbers = MH_PALLOC(double, groups->count);

	qsort(list, groups->count, sizeof(Group), compare_numbers);
	model->group_names = MH_PALLOC(const char *, groups->count);
	for (int g = 0; g < groups->count; g++)
	{
		numbers[g] = list[g].number;
		model->group_names[g] = list[g].name;
	}
	find_treatment(options, model);
	groups->n_classes = options->one_factor ? 1 : model->core.graph.n_transitions;
	mh_check_limit(
		"group factors", mh_count_factors(groups), MH_MAX_FACTORS,
		"Each group has one for each state. Use larger groups, or \"factors\": \"shared\".");
	model->core.n_extras = groups->n_classes;
	model->core.n_coefficients += groups->n_classes;
	return numbers;
}
