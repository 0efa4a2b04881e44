/*
 * chain.c
 *	  What is the same for every kind of chain.
 */
#include "core/chain/chain.h"

#include "core/model/family.h"
#include "core/numeric/wide.h"

bool
mh_has_memory(const MhModel *model)
{
	return mh_has_timings(model) || mh_has_factors(model) ||
		   (model->family->has_memory != NULL && model->family->has_memory(model));
}

MhStatus
mh_build_chain(MhHost *host, const MhChainRequest *request, MhChain *chain)
{
	chain->n_states = request->rates->graph->n_states;
	chain->n_changing = 0;
	chain->repaired_phase = chain->renewed_phase = MH_SAME_PHASE;
	chain->renewed_class = MH_SAME_CLASS;
	chain->add_grades = NULL;
	chain->add_repairs = NULL;
	chain->is_rough = false;
	chain->matrix = NULL;
	chain->rates = request->rates;
	return request->rates->model->family->build_chain(host, request, chain);
}

void
mh_lay_out_chain(MhChain *chain, int n_phases, int n_classes)
{
	chain->n_classes = n_classes;
	chain->size = chain->n_states * n_phases * n_classes;
	for (int i = 0; i <= chain->n_states; i++)
		chain->offsets[i] = i * n_phases * n_classes;
}

static void
add_repaired(const MhChain *chain, const MhRepair *repair, double part, const double *latent,
			 double *after)
{
	int phase = repair->renews ? chain->renewed_phase : chain->repaired_phase;
	int width = mh_state_width(chain, repair->from);
	const double *treated = latent + chain->offsets[repair->from];
	double by_class[MH_MAX_CLASSES];

	if (phase != MH_SAME_PHASE)
	{
		mh_fill(chain->n_classes, chain->n_classes == 1 ? mh_sum(width, treated) : 0, by_class);
		for (int e = 0; e < width && chain->n_classes > 1; e += chain->n_classes)
			mh_add_scaled(chain->n_classes, 1, treated + e, by_class);
		treated = by_class;
		width = chain->n_classes;
		after = MH_ROW(after, phase, width);
	}
	if (repair->renews && chain->renewed_class != MH_SAME_CLASS)
	{
		by_class[0] = mh_sum(width, treated);
		width = 1;
		after += chain->renewed_class;
	}
	for (int j = 0; j < chain->n_states; j++)
		if (repair->to[j] > 0)
			mh_add_scaled(width, part * repair->to[j], treated, after + chain->offsets[j]);
}

MH_WIDE(mh_add_repaired, add_repaired,
		(const MhChain *chain, const MhRepair *repair, double part, const double *latent,
		 double *after),
		(chain, repair, part, latent, after));

static void
values_after(const MhChain *chain, const MhRepair *repair, double cost, const double *values,
			 double *before)
{
	int phase = repair->renews ? chain->renewed_phase : chain->repaired_phase;
	int width = mh_state_width(chain, repair->from);
	int count = phase == MH_SAME_PHASE ? width : chain->n_classes;

	if (phase != MH_SAME_PHASE)
		values = MH_ROW(values, phase, count);
	if (repair->renews && chain->renewed_class != MH_SAME_CLASS)
	{
		values += chain->renewed_class;
		count = 1;
	}
	mh_fill(count, cost, before);
	for (int j = 0; j < chain->n_states; j++)
		if (repair->to[j] > 0)
			mh_add_scaled(count, repair->to[j], values + chain->offsets[j], before);
	if (count == 1)
		mh_fill(width, before[0], before);
	for (int e = count; e < width && count > 1; e += count)
		mh_copy(count, before, before + e);
}

MH_WIDE(mh_values_after, values_after,
		(const MhChain *chain, const MhRepair *repair, double cost, const double *values,
		 double *before),
		(chain, repair, cost, values, before));

static void
add_by_state(const MhChain *chain, double times, const double *by_state, double *latent)
{
	for (int i = 0; i < chain->n_states; i++)
	{
		double amount = times * by_state[i];
		int end = amount != 0 ? chain->offsets[i + 1] : 0;

#pragma omp simd
		for (int e = chain->offsets[i]; e < end; e++)
			latent[e] += amount;
	}
}

MH_WIDE(mh_add_by_state, add_by_state,
		(const MhChain *chain, double times, const double *by_state, double *latent),
		(chain, times, by_state, latent));
