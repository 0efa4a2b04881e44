/*
 * groups.c
 *	  Groups go in the order of their numbers, which owes nothing to the order of the rows.
 */
#include "postgres.h"

#include "utils/hsearch.h"

#include "core/numeric/random.h"
#include "pg/fit/groups.h"
#include "pg/input/identity.h"
#include "pg/input/spelling.h"
#include "pg/module.h"

typedef struct Group
{
	double number;
	char *name;
} Group;

struct MhGroupTable
{
	MemoryContext context;
	HTAB *groups;
	const char *id_type; /* see spelling.h */
};

double
mh_cluster_value(MhReader *reader, Datum id)
{
	return (double) (mh_mix(mh_read_identity(reader, id)) >> 11);
}

static MhGroupTable *
create_table(MemoryContext context, const char *id_type)
{
	HASHCTL control = {.keysize = sizeof(double), .entrysize = sizeof(Group), .hcxt = context};
	MhGroupTable *table = MH_PALLOC_IN(context, MhGroupTable, 1);

	table->context = context;
	table->groups =
		hash_create("markovhaz groups", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	table->id_type = id_type != NULL ? MemoryContextStrdup(context, id_type) : NULL;
	return table;
}

/* Of an ID's spellings it keeps the first in byte order, whichever row came first. */
static void
name_group(MhGroupTable *table, double number, const char *name)
{
	bool known;
	Group *group = hash_search(table->groups, &number, HASH_ENTER, &known);

	if (known && strcmp(group->name, name) <= 0)
		return;
	if (known)
		pfree(group->name);
	group->name = MemoryContextStrdup(table->context, name);
	mh_check_limit("group factors", (double) hash_get_num_entries(table->groups), MH_MAX_FACTORS,
				   NULL);
	mh_check_fit_memory(table->context, 0);
}

double
mh_take_group(MemoryContext context, MhGroupTable **table, MhReader *reader, Datum id)
{
	double number = mh_cluster_value(reader, id);

	if (*table == NULL)
		*table = create_table(context, mh_describe_id_type(reader, id));
	if (((*table)->id_type != NULL && !reader->by_value) ||
		hash_search((*table)->groups, &number, HASH_FIND, NULL) == NULL)
		name_group(*table, number, mh_spell_id(reader, id));
	return number;
}

void
mh_take_nameless_group(MhGroupTable **table, double number)
{
	if (*table == NULL)
		*table = create_table(CurrentMemoryContext, NULL);
	if (hash_search((*table)->groups, &number, HASH_FIND, NULL) == NULL)
		name_group(*table, number, "");
}

static Group *
list_groups(const MhGroupTable *table, int *count)
{
	HTAB *groups = table != NULL ? table->groups : NULL;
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
mh_send_groups(MhWire *out, const MhGroupTable *table)
{
	int count;
	const Group *list = list_groups(table, &count);

	MH_SEND(out, count);
	mh_send_string(out, table != NULL && table->id_type != NULL ? table->id_type : "");
	for (int g = 0; g < count; g++)
	{
		MH_SEND(out, list[g].number);
		mh_send_string(out, list[g].name);
	}
}

void
mh_merge_groups(MhWire *in, MemoryContext context, MhGroupTable **table)
{
	int count;

	MH_RECEIVE(in, count);

	const char *id_type = mh_receive_string(in);

	if (*table == NULL && count > 0)
		*table = create_table(context, id_type[0] != '\0' ? id_type : NULL);
	for (int g = 0; g < count; g++)
	{
		double number;

		MH_RECEIVE(in, number);
		name_group(*table, number, mh_receive_string(in));
	}
}

static int
compare_numbers(const void *a, const void *b)
{
	return (((const Group *) a)->number > ((const Group *) b)->number) -
		   (((const Group *) a)->number < ((const Group *) b)->number);
}

int
mh_find_untreated(const MhLabels *levels)
{
	static const char *const names[] = {"false", "0", "none", "untreated"};

	for (int level = 0; level < levels->count; level++)
		if (mh_find_name(MH_NAMES(names), levels->items[level].key) >= 0)
			return level;
	return -1;
}

static void
find_treatment(const MhOptions *options, MhNamedModel *model)
{
	static const char *const treated[] = {"true", "1"};
	MhGroups *groups = &model->core.groups;

	groups->treatment =
		options->treatment != NULL ? mh_find_name(model->covariate_names, options->treatment) : -1;
	groups->n_periods = 1;
	if (groups->treatment < 0)
		return;

	const MhLabels *levels = &model->covariates[groups->treatment].levels;
	int untreated = mh_find_untreated(levels);

	if (untreated > 0)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("the prior model has no untreated pairs to measure \"%s\" from",
				   options->treatment),
			errhint("Fit the earlier model with untreated pairs too, or without the treatment."));
	if (untreated < 0 &&
		(levels->count > 1 || mh_find_name(MH_NAMES(treated), levels->items[0].key) < 0))
		ereport(
			ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
			errmsg("no value of the treatment \"%s\" means untreated", options->treatment),
			errdetail("Its values are %s.", mh_quote_names(mh_label_names(levels))),
			errhint(
				"Give those pairs false, 0, 'none' or 'untreated'. A NULL leaves its pair out."));
	mh_check_limit("kinds of treatment", levels->count - 1, MH_MAX_PERIODS - 1, NULL);
	groups->n_periods = levels->count;
}

const double *
mh_lay_out_groups(const MhGroupTable *table, const MhOptions *options, MhNamedModel *model)
{
	MhGroups *groups = &model->core.groups;
	Group *list = list_groups(table, &groups->count);
	double *numbers = MH_PALLOC(double, groups->count);

	qsort(list, groups->count, sizeof(Group), compare_numbers);
	model->group_id_type = table != NULL ? table->id_type : NULL;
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
