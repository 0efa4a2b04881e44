/*
 * steps.c
 *	  Defines a chain that moves once an interval: by its matrix, by median years, or by the yearly
 *	  part of each state that moves on.  It is a model of the counting family, whose counts are the
 *	  probabilities.
 */
#include "postgres.h"

#include "core/counting/counting.h"
#include "pg/model/define.h"
#include "pg/module.h"

/* A published row is rounded, so it may miss its total by this part. */
#define ROUNDING 0.02

enum
{
	FORM_MATRIX,
	FORM_MEDIAN_YEARS,
	FORM_SHARE_RATES,
	N_FORMS
};

static const char *const forms[] = {"matrix", "median_years", "share_rates"};

/* All rows add up to 1, or all to 100. */
static void
read_matrix(const MhJson *rows, int n, double *matrix)
{
	for (int i = 0; i < n; i++)
	{
		MhJson row = mh_json_element(rows, i);

		mh_json_numbers(&row, n, 0, 100, MH_ROW(matrix, i, n));

		double total = mh_sum(n, MH_ROW(matrix, i, n));

		if (fabs(total / (mh_sum(n, matrix) > 10 ? 100 : 1) - 1) > ROUNDING + 1e-12)
			mh_json_refuse(
				&row, psprintf("that adds up to %g", total),
				"A row is the state now, and a column the state after the interval. The rows must all add up to 1, or all to 100.");
	}
}

/* A state whose part is null has no row, and so an unknown future. */
static void
read_leaving(const MhJson *list, int form, int n, MhModel *core)
{
	for (int i = 0; i + 1 < n; i++)
	{
		MhJson entry = mh_json_element(list, i);

		if (form == FORM_SHARE_RATES && mh_json_is_null(&entry))
			continue;

		double leaving = form == FORM_SHARE_RATES
							 ? mh_json_number(&entry, 0, 1)
							 : -expm1(-M_LN2 / mh_json_number(&entry, 1e-6, MH_MAX_MAGNITUDE));

		core->counts[i * n + i] = 1 - leaving;
		core->counts[i * n + i + 1] = leaving;
	}
	core->counts[n * n - 1] = 1;
	for (int i = 0; i + 1 < n; i++)
		core->graph.transitions[core->graph.n_transitions++] = (MhTransition){i, i + 1};
}

bool
mh_define_by_steps(const MhJson *root, MhNamedModel *model)
{
	MhModel *core = &model->core;
	MhJson numbers;
	int form = -1;

	do
		numbers = mh_json_member(root, forms[++form]);
	while (mh_json_is_null(&numbers) && form + 1 < N_FORMS);
	if (mh_json_is_null(&numbers))
		return false;

	const char *keys[] = {forms[form], "states", "not_rated", "note", "interval"};
	int more = form != FORM_MATRIX; /* states than entries */
	int n = more + mh_json_length_within(&numbers, 2 - more, MH_MAX_STATES - more);
	double interval = mh_json_number_or_nan(root, "interval", MH_LEAST_INTERVAL, MH_MAX_HORIZON);

	mh_json_check_keys(root, (MhNames){lengthof(keys) - more, keys});
	mh_read_scale(root, &model->scale);
	if (model->scale.n_states == 0)
		mh_number_states(&model->scale, 1, n);
	if (model->scale.n_states != n)
		mh_json_refuse(
			&numbers, psprintf("that is for %d states, and %d are named", n, model->scale.n_states),
			more ? "Give an entry for each state but the last." : NULL);
	core->interval = isnan(interval) ? 1 : interval;
	core->counts = MH_PALLOC(double, n *n);
	core->graph = (MhGraph){.n_states = n, .transitions = MH_PALLOC(MhTransition, n)};
	if (form == FORM_MATRIX)
		read_matrix(&numbers, n, core->counts);
	else
		read_leaving(&numbers, form, n, core);
	mh_complete_counts(model, NULL);
	if (core->graph.n_transitions == 0)
		mh_json_refuse(&numbers, "a model needs a transition", NULL);
	return true;
}
