/*
 * records.c
 *	  Keeps inspections end to end in chunks, and passes them between processes.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "pg/family/family.h"
#include "pg/fit/groups.h"
#include "pg/fit/wire.h"
#include "pg/history/asset_names.h"
#include "pg/history/history.h"
#include "pg/input/time.h"

#define FIRST_CHUNK_BYTES 1000
#define LARGEST_CHUNK_BYTES 262144

typedef struct MhRecordChunk
{
	struct MhRecordChunk *next;
	int capacity;
	int used;
	char bytes[FLEXIBLE_ARRAY_MEMBER];
} MhRecordChunk;

/* Room for a record with every value. */
typedef union RecordBuffer
{
	MhRecord record;
	char room[offsetof(MhRecord, values) +
			  (MH_MAX_RECORD_ROLES + MH_MAX_COLUMNS + MH_N_AMOUNTS + MH_MAX_ELEMENT_STATES) *
				  sizeof(double)];
} RecordBuffer;

static int
record_size(const MhIntake *intake, const MhRecord *record)
{
	int n_values = mh_first_reading(intake, record) + record->n_readings;

	return (int) (offsetof(MhRecord, values) + n_values * sizeof(double));
}

static void
append(MhHistory *history, const MhRecord *record)
{
	int size = record_size(history->intake, record);
	MhRecordChunk *chunk = history->chunks;

	if (unlikely(chunk == NULL || chunk->used + size > chunk->capacity))
	{
		int capacity =
			chunk == NULL ? FIRST_CHUNK_BYTES : Min(2 * chunk->capacity, LARGEST_CHUNK_BYTES);

		chunk = mh_allocate_rows(&history->memory, offsetof(MhRecordChunk, bytes) + capacity);
		*chunk = (MhRecordChunk){.next = history->chunks, .capacity = capacity};
		history->chunks = chunk;
	}
	memcpy(chunk->bytes + chunk->used, record, size);
	chunk->used += size;
	history->n_records++;
}

static double
take_date(const MhHistory *history, const MhFields *fields, MhRole role, double inspected)
{
	const char *name = history->intake->options->roles[role];
	int place = history->intake->role_places[role];

	if (name == NULL || fields->nulls[place])
		return NAN;
	return mh_read_repair_time(fields->readers[place], fields->values[place],
							   history->units_per_year, role == MH_ROLE_REPAIRED ? inspected : NAN,
							   name);
}

static void
take_fields(const MhHistory *history, const MhFields *fields, MhRecord *record)
{
	int n_roles = mh_count_roles(history->intake->options);

	record->has_fields = true;
	record->has_covariates = mh_take_covariates(history->intake, fields, record->values + n_roles);
	if (!record->has_covariates)
		mh_fill(history->intake->names.count, 0, record->values + n_roles);
	if (n_roles == 0)
		return;
	record->values[MH_RECORD_REPAIRED] = take_date(history, fields, MH_ROLE_REPAIRED, record->time);
	record->values[MH_RECORD_BUILT] = take_date(history, fields, MH_ROLE_BUILT, record->time);
	if (history->intake->options->roles[MH_ROLE_WORK] != NULL)
		record->values[MH_RECORD_WORK] = mh_take_kind_of_work(history->intake, fields);
	else if (n_roles > MH_RECORD_GROUP)
	{
		int place = history->intake->role_places[MH_ROLE_GROUP];

		record->has_covariates = record->has_covariates && !fields->nulls[place];
		record->values[MH_RECORD_GROUP] =
			fields->nulls[place] ? NAN
								 : mh_cluster_value(fields->readers[place], fields->values[place]);
	}

	double age = (record->time - record->values[MH_RECORD_BUILT]) / history->units_per_year;

	if (age > MH_MAX_HORIZON && history->intake->options->usage != MH_FOR_AUDIT)
		ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
				errmsg("%s is more than %d years before the inspection",
					   history->intake->options->roles[MH_ROLE_BUILT], MH_MAX_HORIZON),
				errdetail("The asset would be %.0f years old.", age),
				errhint("If 0 stands for unknown, make it NULL with nullif()."));
}

/* NaN for NULL, and 1 if no field has the role. */
static double
take_amount(const MhIntake *intake, const MhFields *fields, const MhRecord *record, MhRole role)
{
	const char *name = intake->options->roles[role];
	int place = intake->role_places[role];

	if (name == NULL)
		return 1;
	return !record->has_fields || fields->nulls[place]
			   ? NAN
			   : mh_read_amount(fields->readers[place], fields->values[place], name);
}

/* Returns the weight.  The argument for it follows the options. */
static double
take_amounts(MhHistory *history, const MhFitSite *site, const NullableDatum *arguments,
			 MhRecord *record)
{
	const MhIntake *intake = history->intake;
	double *amounts = record->values + mh_count_values(intake, record);
	int argument = site->options_argument + 1;

	record->has_amounts = true;
	amounts[MH_AMOUNT_WEIGHT] = take_amount(intake, &site->fields, record, MH_ROLE_WEIGHT);
	amounts[MH_AMOUNT_QUANTITY] = take_amount(intake, &site->fields, record, MH_ROLE_QUANTITY);
	if (argument < site->n_arguments && intake->options->roles[MH_ROLE_WEIGHT] != NULL)
		mh_refuse_option(intake->options, "weight", "a weight is passed as an argument too", NULL);
	if (argument < site->n_arguments)
		amounts[MH_AMOUNT_WEIGHT] =
			arguments[argument].isnull
				? NAN
				: mh_read_amount(&site->readers[argument], arguments[argument].value, "weight");
	history->has_weights |= amounts[MH_AMOUNT_WEIGHT] != 1;
	return amounts[MH_AMOUNT_WEIGHT];
}

void
mh_take_inspection(MhHistory *history, MhFitSite *site, const NullableDatum *arguments,
				   int time_argument, const uint64 *asset, int position)
{
	const MhReader *time_reader = &site->readers[time_argument];
	RecordBuffer buffer;
	MhRecord *record = &buffer.record;

	if (unlikely(history->units_per_year == 0))
		history->units_per_year = mh_units_per_year(time_reader, "inspected");

	memset(record, 0, offsetof(MhRecord, values));
	record->position = position;
	record->time = arguments[time_argument].isnull
					   ? NAN
					   : mh_read_time(time_reader, arguments[time_argument].value,
									  history->units_per_year, "inspected");

	MhReader *state_reader = &site->readers[time_argument + 1];
	bool has_readings =
		history->intake->options->gauge != NULL || state_reader->kind >= MH_KIND_LITERAL;

	if (likely(!has_readings))
		record->code = (int8) mh_take_state(history->intake, state_reader,
											arguments[time_argument + 1], "state");
	if (mh_take_plain_array(history->intake,
							mh_optional_argument(site, arguments, site->covariates_argument),
							record->values))
		record->has_fields = record->has_covariates = true;
	else if (mh_open_covariates(site, arguments))
		take_fields(history, &site->fields, record);

	const MhOptions *options = history->intake->options;
	double weight =
		unlikely(site->n_arguments > site->options_argument + 1 ||
				 options->roles[MH_ROLE_WEIGHT] != NULL || options->roles[MH_ROLE_QUANTITY] != NULL)
			? take_amounts(history, site, arguments, record)
			: 1;

	if (unlikely(has_readings))
		mh_take_reading(history->intake, state_reader, arguments[time_argument + 1], record);
	if (asset == NULL || isnan(record->time + weight))
	{
		history->n_unplaced++;
		return;
	}
	if (weight == 0)
	{
		history->n_weightless++;
		return;
	}
	if (options->family->core->counts_stays && options->roles[MH_ROLE_BUILT] == NULL &&
		options->usage != MH_FOR_AUDIT)
		mh_check_time_is_age(history->units_per_year, record->time);
	record->asset = *asset;
	append(history, record);
}

void
mh_send_history(MhWire *out, const MhHistory *history)
{
	MH_SEND(out, history->units_per_year);
	MH_SEND(out, history->n_unplaced);
	MH_SEND(out, history->n_weightless);
	MH_SEND(out, history->has_weights);
	mh_send_asset_names(out, history->names);
	MH_SEND(out, history->n_records);

	for (const MhRecordChunk *chunk = history->chunks; chunk != NULL; chunk = chunk->next)
	{
		CHECK_FOR_INTERRUPTS();
		mh_send(out, chunk->bytes, chunk->used);
	}
}

void
mh_merge_history(MhWire *in, const MhRecoding *recoding, MhHistory *history)
{
	int header = (int) offsetof(MhRecord, values);
	RecordBuffer buffer;
	MhRecord *record = &buffer.record;
	int64 n_unplaced;
	int64 n_weightless;
	bool has_weights;
	int64 n_records;

	MH_RECEIVE(in, history->units_per_year);
	MH_RECEIVE(in, n_unplaced);
	MH_RECEIVE(in, n_weightless);
	MH_RECEIVE(in, has_weights);
	mh_merge_asset_names(in, history->memory.context, &history->names);
	MH_RECEIVE(in, n_records);
	history->n_weightless += n_weightless;
	history->has_weights |= has_weights;
	history->n_unplaced += n_unplaced;
	for (int64 i = 0; i < n_records; i++)
	{
		CHECK_FOR_INTERRUPTS();
		mh_receive(in, buffer.room, header);
		mh_receive(in, buffer.room + header, record_size(history->intake, record) - header);
		if (record->code >= 0)
			record->code = (int8) recoding->states[record->code];
		if (record->has_fields && history->intake->options->roles[MH_ROLE_WORK] != NULL &&
			!isnan(record->values[MH_RECORD_WORK]))
			record->values[MH_RECORD_WORK] = recoding->works[(int) record->values[MH_RECORD_WORK]];
		if (record->has_covariates)
			mh_recode_covariates(recoding,
								 record->values + mh_count_roles(history->intake->options));
		append(history, record);
	}
}

MhSortedRecord *
mh_list_records(const MhHistory *history)
{
	Size bytes = (Size) history->n_records * sizeof(MhSortedRecord);

	mh_check_fit_memory(history->memory.context, bytes);

	MhSortedRecord *list = MemoryContextAllocHuge(CurrentMemoryContext, bytes);
	MhSortedRecord *entry = list + history->n_records;

	mh_prefer_huge_pages(list, bytes);

	/* Chunks are newest first.  Keep the order of arrival, which is often sorted already. */
	for (const MhRecordChunk *chunk = history->chunks; chunk != NULL; chunk = chunk->next)
	{
		const char *end = chunk->bytes + chunk->used;
		MhSortedRecord *next;

		CHECK_FOR_INTERRUPTS();
		for (const char *at = chunk->bytes; at < end;
			 at += record_size(history->intake, (const MhRecord *) at))
			entry--;
		next = entry;
		for (const char *at = chunk->bytes; at < end;
			 at += record_size(history->intake, (const MhRecord *) at))
		{
			const MhRecord *record = (const MhRecord *) at;

			*next++ = (MhSortedRecord){record->asset, record->time, record};
		}
	}
	return list;
}
