/*
 * announce.c
 *	  The notice of rows left out, and warnings of calls that are valid but rarely what was meant.
 *
 * Each is given once for a call site: a query of a thousand groups should not say the same thing a
 * thousand times.  Every model keeps its own warnings, though.
 */
#include "postgres.h"

#include "pg/audit/audit.h"

/* A mean interval beyond this is a count of days. */
#define IMPLAUSIBLE_YEARS 100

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

static void
warn(MhEstimation *estimation, MhDoubtKind kind, const char *message, const char *advice)
{
	mh_add_doubt(&estimation->model.warnings, kind, (MhCases){0}, message, advice);
}

static void
doubt_days(MhEstimation *estimation)
{
	const MhModel *model = &estimation->model.core;
	double mean = estimation->total_years / estimation->model.rows.weight_used;

	if (mean > IMPLAUSIBLE_YEARS && !mh_has_doubt(&estimation->model.warnings, MH_DOUBT_NOT_YEARS))
		warn(estimation, MH_DOUBT_NOT_YEARS,
			 psprintf("the mean time between inspections is %.0f years", mean), MH_DAYS_ADVICE);
	if (model->age_column > 0 && model->columns[model->age_column].center > MH_IMPLAUSIBLE_AGE)
		warn(estimation, MH_DOUBT_NOT_YEARS,
			 psprintf("the mean age is %.0f years", model->columns[model->age_column].center),
			 MH_DAYS_ADVICE);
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

static void
doubt_whole_row(MhEstimation *estimation)
{
	if (estimation->intake->options->fields.items != NULL ||
		estimation->model.core.family->recording != NULL || estimation->sample.marks != NULL ||
		estimation->model.rows.n_pairs < LEAST_PAIRS_TO_SUSPECT)
		return;
	for (int v = 0; v < estimation->sample.n_covariates; v++)
		if (repeats_the_pair(&estimation->sample, MH_VALUE_COVARIATES + v))
		{
			warn(
				estimation, MH_DOUBT_WHOLE_ROW,
				psprintf("covariate \"%s\" only repeats the rows' states or years",
						 estimation->model.covariate_names.items[v]),
				"Every field of a row is a covariate unless the \"covariates\" option names those to use.");
			return;
		}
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

static void
extend_message(MhNamedModel *model, const char *separator, const char *more)
{
	model->message =
		model->message != NULL ? psprintf("%s%s%s", model->message, separator, more) : more;
}

void
mh_find_warnings(MhEstimation *estimation)
{
	const MhIntake *intake = estimation->intake;
	MhNamedModel *model = &estimation->model;
	MhDoubts of_labels = {0};

	doubt_days(estimation);
	doubt_whole_row(estimation);
	(void) mh_doubt_labels(&intake->labels, OidIsValid(intake->enum_type), NULL, &of_labels);

	/* A thin group may skip a grade, so a gap is told of only where it spoils the fit. */
	for (int i = 0; i < of_labels.count; i++)
		if (of_labels.items[i].kind != MH_DOUBT_SCALE_GAP ||
			model->core.status == MH_FIT_UNDETERMINED)
			warn(estimation, of_labels.items[i].kind, of_labels.items[i].message,
				 of_labels.items[i].advice);
	if (mh_has_doubt(&model->warnings, MH_DOUBT_SCALE_GAP))
		extend_message(model, "; ",
					   "if the scale skips a number, list its states in the \"states\" option");
	if (estimation->held_age == NULL)
		return;
	warn(
		estimation, MH_DOUBT_HELD_AGE,
		psprintf("covariate \"%s\" rises with time within assets, as an age does",
				 estimation->held_age),
		"Forecasts will hold it at its starting value. If it is an age in years, name it in the option \"age\".");
	extend_message(
		model, " ",
		psprintf(
			"\"%s\" rises as an age does, but forecasts hold it still without the option \"age\".",
			estimation->held_age));
}

typedef struct Given
{
	bool left_out;
	bool state_of_new;
	uint32 warnings;
} Given;

void
mh_announce(MhEstimation *estimation, FmgrInfo *function)
{
	if (function->fn_extra == NULL)
		function->fn_extra = MH_PALLOC_IN(function->fn_mcxt, Given, 1);

	Given *given = function->fn_extra;

	mh_find_warnings(estimation);
	given->left_out = given->left_out || report_left_out(estimation);
	given->state_of_new = given->state_of_new || report_state_of_new(estimation);
	mh_warn_of_doubts(&estimation->model.warnings, &given->warnings);
}
