/*
 * group_index.c
 *	  A name as stored is found by bisection.  Only when that fails are the names read into the IDs'
 *	  type, once, to be compared as the fit compared them.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "core/mixed/factors.h"
#include "pg/input/spelling.h"
#include "pg/model/group_index.h"
#include "pg/module.h"

typedef struct Entry
{
	uint64 identity;
	int group;
} Entry;

typedef struct MhGroupIndex
{
	int *by_name;
	MemoryContext context; /* the model's */
	bool lacks_type;       /* this database does */
	MhIdParser parser;
	Entry *by_identity; /* under that parser; NULL until needed */
} MhGroupIndex;

static int
compare_names(const void *a, const void *b, void *names)
{
	return strcmp(((const char **) names)[*(const int *) a],
				  ((const char **) names)[*(const int *) b]);
}

void
mh_index_groups(MhNamedModel *model, const MhJson *list)
{
	int count = model->core.groups.count;
	int *sorted = MH_PALLOC(int, count);

	for (int g = 0; g < count; g++)
		sorted[g] = g;
	qsort_arg(sorted, count, sizeof(int), compare_names, (void *) model->group_names);
	for (const int *g = sorted + 1; g < sorted + count; g++)
		if (compare_names(g - 1, g, (void *) model->group_names) == 0)
			mh_json_refuse(
				list, psprintf("two groups are named \"%s\"", mh_excerpt(model->group_names[*g])),
				NULL);
	model->group_index = MH_PALLOC(MhGroupIndex, 1);
	*model->group_index = (MhGroupIndex){.by_name = sorted, .context = CurrentMemoryContext};
}

static int
find_name(const MhNamedModel *model, const char *name)
{
	const int *sorted = model->group_index->by_name;

	for (int low = 0, high = model->core.groups.count; low < high;)
	{
		int middle = (low + high) / 2;
		int order = strcmp(name, model->group_names[sorted[middle]]);

		if (order == 0)
			return sorted[middle];
		if (order < 0)
			high = middle;
		else
			low = middle + 1;
	}
	return -1;
}

static int
compare_entries(const void *a, const void *b)
{
	return (((const Entry *) a)->identity > ((const Entry *) b)->identity) -
		   (((const Entry *) a)->identity < ((const Entry *) b)->identity);
}

/* By the model's type, or else by that of a string's reader. */
static void
index_identities(const MhNamedModel *model, const MhReader *string)
{
	MhGroupIndex *index = model->group_index;
	int count = model->core.groups.count;
	MemoryContext previous = MemoryContextSwitchTo(index->context);
	Entry *entries = index->by_identity != NULL ? index->by_identity : MH_PALLOC(Entry, count);

	index->by_identity = NULL;
	if (string != NULL)
		mh_parser_of_string(&index->parser, string);
	else
		index->lacks_type = !mh_parser_of_id_type(&index->parser, model->group_id_type);
	MemoryContextSwitchTo(previous);
	if (index->lacks_type)
		return;
	for (int g = 0; g < count; g++)
	{
		CHECK_FOR_INTERRUPTS();
		entries[g].group =
			mh_parse_identity(&index->parser, model->group_names[g], &entries[g].identity) ? g : -1;
	}
	qsort(entries, count, sizeof(Entry), compare_entries);
	index->by_identity = entries;
}

static int
find_identity(const MhNamedModel *model, const char *text)
{
	MhGroupIndex *index = model->group_index;
	Entry wanted;

	if (index->by_identity == NULL || !mh_parse_identity(&index->parser, text, &wanted.identity))
		return -1;

	const Entry *found = bsearch(&wanted, index->by_identity, model->core.groups.count,
								 sizeof(Entry), compare_entries);

	return found != NULL ? found->group : -1;
}

int
mh_group_of_text(const MhNamedModel *model, const char *text)
{
	int group = find_name(model, text);
	Size length = strlen(text);

	/* JSON keeps the padding of a char(n), which is no part of its name. */
	while (length > 0 && text[length - 1] == ' ')
		length--;
	if (group < 0 && text[length] != '\0')
		group = find_name(model, pnstrdup(text, length));
	if (group >= 0 || model->group_id_type == NULL)
		return group;
	if (model->group_index->by_identity == NULL && !model->group_index->lacks_type)
		index_identities(model, NULL);
	return find_identity(model, text);
}

int
mh_group_of_id(const MhNamedModel *model, const MhReader *reader, Datum id)
{
	const MhGroupIndex *index = model->group_index;
	const char *text = mh_spell_id(reader, id);
	int group = mh_group_of_text(model, text);

	if (group >= 0 || model->group_id_type != NULL)
		return group;

	/* A model of version 0.1.0 has no type, and spelt rows and ranges as its connection did. */
	if (reader->kind == MH_KIND_OTHER)
		return find_name(model, mh_spell_id_locally(reader, id));
	if (!mh_is_lenient_string(reader))
		return -1;
	if (index->by_identity == NULL || index->parser.reader.type != reader->type ||
		index->parser.reader.collation != reader->collation)
		index_identities(model, reader);
	return find_identity(model, text);
}

int
mh_unit_of_group(const MhNamedModel *model, const double *columns, int group)
{
	const MhGroups *groups = &model->core.groups;

	if (group < 0)
		return MH_NEW_GROUP;

	int period = 0;

	for (int level = 1; level < groups->n_periods && columns != NULL; level++)
		if (columns[model->covariates[groups->treatment].first_column + level - 1] != 0)
			period = level;
	return group * groups->n_periods + period;
}
