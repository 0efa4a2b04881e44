/*
 * counting.c
 *	  From pairs to counts, and from counts to a model with their multinomial covariance.
 */
#include "core/counting/counting.h"

#include "core/model/family.h"

#define MONTHS 12
#define MAX_YEARS 100

double
mh_commonest_interval(const MhSample *sample)
{
	double weights[MONTHS * MAX_YEARS + 1] = {0};
	int commonest = MONTHS;

	for (const MhBlock *block = sample->blocks; block < sample->blocks + sample->n_blocks; block++)
		for (int r = 0; r < block->n_rows; r++)
		{
			double years = mh_min(mh_block_values(block, MH_VALUE_YEARS)[r], MAX_YEARS);
			int months =
				(int) (years < 0.75 ? mh_max(round(MONTHS * years), 1) : MONTHS * round(years));

			weights[months] += mh_block_values(block, MH_VALUE_WEIGHT)[r];
		}
	for (int months = 1; months <= MONTHS * MAX_YEARS; months++)
		if (weights[months] > weights[commonest])
			commonest = months;
	return (double) commonest / MONTHS;
}

MhStatus
mh_count_pairs(MhHost *host, const MhSample *sample, double tolerance, MhModel *model)
{
	int n = model->graph.n_states;

	model->counts = MH_NEW(host, double, n *n);
	for (int b = 0; b < sample->n_blocks && !mh_stopped(host); b++)
	{
		const MhBlock *block = &sample->blocks[b];

		for (int r = 0; r < block->n_rows; r++)
			if (mh_is_near_interval(mh_block_values(block, MH_VALUE_YEARS)[r], model->interval,
									tolerance))
				MH_ROW(model->counts, block->from, n)
		[block->to] += mh_block_values(block, MH_VALUE_WEIGHT)[r];
	}
	return host->status;
}

/* Writes the transitions unless list is NULL, and returns their number. */
static int
list_transitions(const MhModel *model, MhTransition *list)
{
	int n = model->graph.n_states;
	int count = 0;

	for (int from = 0; from < n; from++)
		for (int to = 0; to < n; to++)
			if (from != to && (MH_ROW(model->counts, from, n)[to] > 0 ||
							   mh_find_transition(&model->graph, from, to) >= 0))
			{
				if (list != NULL)
					list[count] = (MhTransition){from, to};
				count++;
			}
	return count;
}

int
mh_counted_transitions(const MhModel *model)
{
	return list_transitions(model, NULL);
}

static void
set_hazard(MhModel *model, int k, MhTerm *term)
{
	int n = model->graph.n_states;
	const MhTransition *transitions = model->graph.transitions;
	const double *counts = MH_ROW(model->counts, transitions[k].from, n);
	double total = mh_sum(n, counts);
	double share = counts[transitions[k].to] / total;

	*term = (MhTerm){.coefficient = k, .mean_gradient = 1};
	model->hazards[k] = (MhHazard){total == 0   ? MH_HAZARD_UNDETERMINED
								   : share == 0 ? MH_HAZARD_ZERO
												: MH_HAZARD_MODELLED,
								   1, term, share / model->interval};
	for (int l = 0; l < model->n_coefficients && total > 0; l++)
		if (transitions[l].from == transitions[k].from)
			MH_ROW(model->covariance, k, model->n_coefficients)
	[l] = share * ((k == l) - counts[transitions[l].to] / total) /
		  (total * model->interval * model->interval);
	model->n_parameters += total > 0;
}

static void
set_status(MhModel *model, MhFindings *findings)
{
	int n = model->graph.n_states;

	model->status = model->graph.n_transitions > 0 ? MH_FIT_CONVERGED : MH_FIT_UNDETERMINED;
	for (int k = 0; k < model->graph.n_transitions; k++)
	{
		int state = model->graph.transitions[k].from;
		const double *counts = MH_ROW(model->counts, state, n);
		double total = mh_sum(n, counts);

		if (counts[state] < total)
			continue;
		findings->list[findings->count++] =
			(MhFinding){total > 0 ? MH_FOUND_NEVER_TAKEN : MH_FOUND_NEVER_STARTED, k, -1, 0, state};
		if (model->status != MH_FIT_UNDETERMINED)
			model->status = total > 0 ? MH_FIT_BOUNDARY : MH_FIT_UNDETERMINED;
	}
}

MhStatus
mh_complete_counting(MhHost *host, MhModel *model, MhFindings *findings)
{
	int count = mh_counted_transitions(model);
	MhTransition *transitions = MH_NEW(host, MhTransition, count);
	MhTerm *terms = MH_NEW(host, MhTerm, count);

	model->columns = MH_NEW(host, MhColumn, 1);
	model->hazards = MH_NEW(host, MhHazard, count);
	model->covariance = MH_NEW(host, double, count *count);
	if (findings != NULL)
		*findings = (MhFindings){.list = MH_NEW(host, MhFinding, count)};
	if (host->status != MH_OK)
		return host->status;

	list_transitions(model, transitions);
	model->graph.transitions = transitions;
	model->graph.n_transitions = model->n_coefficients = count;
	model->family = &mh_counting_family;
	model->method = MH_BY_COUNTING;
	model->link = MH_LINK_LINEAR;
	model->n_columns = 1;
	model->columns[0] = (MhColumn){.covariate = -1, .scale = 1};
	model->n_parameters = 0;
	model->loglik = NAN;
	for (int k = 0; k < count; k++)
		set_hazard(model, k, &terms[k]);
	if (findings != NULL)
		set_status(model, findings);
	return MH_OK;
}
