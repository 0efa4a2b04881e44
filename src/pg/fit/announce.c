/*
 * announce.c
 *	  The notice of rows left out, and warnings of calls that are valid but rarely what was meant.
 *
 * Each is given once for a call site: a query of a thousand groups should not say the same thing a
 * thousand times.
 */
#include "postgres.h"

#include "pg/fit/estimate.h"

/* A mean interval beyond this is a count of days. */
#define IMPLAUSIBLE_YEARS 200

/* In fewer pairs, a covariate may follow the states by chance. */
#define LEAST_PAIRS_TO_SUSPECT 100

bool
mh_report_left_out(const MhRowCounts *counts, bool each_row_counts)
{
	MhRowCounts rows = *counts;
	long long n_rows = mh_count_rows(&rows);

	/* Every history has a last inspection, which is nothing to report. */
	long long n_left_out = n_rows - rows.n_used - rows.left_out[MH_REASON_LAST];

	rows.left_out[MH_REASON_LAST] = 0;
	if (n_left_out == 0)
		return false;
	ereport(
		NOTICE,
		each_row_counts
			? errmsg("%lld of %lld rows were left out of the fit", n_left_out, n_rows)
			: errmsg("%lld of %lld inspections start no pair, besides each asset's last",
					 n_left_out, n_rows),
		errdetail("%s.", mh_describe_left_out(rows.left_out)),
		errhint(
			"Only a query's first such model gets this notice. hazard_summary() has the counts for each."));
	return true;
}

static bool
report_left_out(const MhEstimation *estimation)
{
	return mh_report_left_out(
		&estimation->model.rows,
		(estimation->intake->options->usage & (MH_FOR_PAIRS | MH_FOR_STUDY | MH_FOR_MIXED)) != 0);
}

static bool
warn_of_days(const MhEstimation *estimation)
{
	double mean = estimation->total_years / estimation->model.rows.weight_used;

	if (!(mean > IMPLAUSIBLE_YEARS))
		return false;
	ereport(
		WARNING, errcode(ERRCODE_WARNING),
		errmsg("the mean time between inspections is %.0f years", mean),
		errhint("Subtracting dates gives days. Divide by 365.25, or pass age(later, earlier)."));
	return true;
}

static bool
warn_of_stray_label(const MhEstimation *estimation)
{
	const MhLabels *labels = &estimation->intake->labels;
	const MhLabel *word = NULL;
	int n_numerals = 0;

	for (int i = 0; i < labels->count; i++)
		if (!isnan(labels->items[i].order))
			n_numerals++;
		else if (word == NULL || mh_compare_labels(&labels->items[i], word) < 0)
			word = &labels->items[i];
	if (word == NULL || n_numerals == 0)
		return false;
	ereport(
		WARNING, errcode(ERRCODE_WARNING),
		errmsg("\"%s\" was taken as a state worse than every number", mh_excerpt(word->text)),
		errhint(
			"List the states in the \"states\" option, and a code for no grade in \"not_rated\"."));
	return true;
}

/* Is a value of the rows the same as their years, or one that a state of theirs decides alone? */
static bool
repeats_the_pair(const MhSample *sample, int value)
{
	double by_state[2][MH_MAX_STATES];
	bool follows[2] = {true, true};
	bool is_years = true;
	bool varies = false;

	mh_fill(MH_MAX_STATES, NAN, by_state[0]);
	mh_fill(MH_MAX_STATES, NAN, by_state[1]);
	for (int b = 0; b < sample->n_blocks && (is_years || follows[0] || follows[1]); b++)
	{
		const MhBlock *block = &sample->blocks[b];
		const double *values = mh_block_values(block, value);

		for (int r = 0; r < block->n_rows; r++)
		{
			is_years &= values[r] == mh_block_values(block, MH_VALUE_YEARS)[r];
			varies |= values[r] != mh_block_values(sample->blocks, value)[0];
			for (int end = 0; end < 2; end++)
			{
				double *seen = &by_state[end][end == 0 ? block->from : block->to];

				follows[end] &= isnan(*seen) || *seen == values[r];
				*seen = values[r];
			}
		}
	}
	return varies && (is_years || follows[0] || follows[1]);
}

static bool
warn_of_whole_row(const MhEstimation *estimation)
{
	if (estimation->intake->options->fields.items != NULL ||
		estimation->model.core.family->recording != NULL || estimation->sample.marks != NULL ||
		estimation->model.rows.n_pairs < LEAST_PAIRS_TO_SUSPECT)
		return false;
	for (int v = 0; v < estimation->sample.n_covariates; v++)
		if (repeats_the_pair(&estimation->sample, MH_VALUE_COVARIATES + v))
		{
			ereport(
				WARNING, errcode(ERRCODE_WARNING),
				errmsg("covariate \"%s\" only repeats the rows' states or years",
					   estimation->model.covariate_names.items[v]),
				errhint(
					"Every field of a row is a covariate unless the \"covariates\" option names those to use."));
			return true;
		}
	return false;
}

/* Old assets may all have left the true first state, and nothing in the rows would show it. */
static bool
report_state_of_new(const MhEstimation *estimation)
{
	const MhIntake *intake = estimation->intake;

	if (!estimation->model.core.family->counts_stays || estimation->model.scale.n_states < 2 ||
		intake->options->scale.n_states > 0 || OidIsValid(intake->enum_type))
		return false;
	ereport(NOTICE,
			errmsg("state %s, the best one seen, was taken as that of a new asset",
				   mh_excerpt(estimation->model.scale.names[0])),
			errdetail("If assets start in a better state, the fitted stays are wrong."),
			errhint("List every state, from that of a new asset, in the \"states\" option."));
	return true;
}

static bool
warn_of_held_age(const MhEstimation *estimation)
{
	if (estimation->held_age == NULL)
		return false;
	ereport(WARNING, errcode(ERRCODE_WARNING),
			errmsg("covariate \"%s\" rises with time within assets, as an age does",
				   estimation->held_age),
			errdetail("Forecasts will hold it at its starting value."),
			errhint("If it is an age in years, name it in the option \"age\"."));
	return true;
}

void
mh_note_held_age(MhEstimation *estimation)
{
	const char *before = estimation->model.message;

	if (estimation->held_age != NULL)
		estimation->model.message = psprintf(
			"%s%s\"%s\" rises as an age does, but forecasts hold it still without the option \"age\".",
			before != NULL ? before : "", before != NULL ? " " : "", estimation->held_age);
}

void
mh_announce(const MhEstimation *estimation, FmgrInfo *function)
{
	static bool (*const announcements[])(const MhEstimation *) = {
		report_left_out,   warn_of_days,        warn_of_stray_label,
		warn_of_whole_row, report_state_of_new, warn_of_held_age};

	if (function->fn_extra == NULL)
		function->fn_extra = MH_PALLOC_IN(function->fn_mcxt, bool, lengthof(announcements));

	bool *given = function->fn_extra;

	for (size_t i = 0; i < lengthof(announcements); i++)
		given[i] = given[i] || announcements[i](estimation);
}
