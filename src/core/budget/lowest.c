/*
 * lowest.c
 *	  An asset has a rating or a better one just if all its components have.  If they are
 *	  independent, the probability of that is the product of theirs, and it can never be above the
 *	  least of theirs.
 *
 * A memoryless component is forecast asset by asset.  Any other takes the forecast of its cohort.
 */
#include "core/budget/inventory.h"
#include "core/budget/lanes.h"

#define N_COHORTS 1024

/* By rating and lane: the probability of that rating or a better one. */
typedef double Probabilities[MH_N_RATINGS][MH_ASSET_LANES];

typedef struct Source
{
	const MhComponent *component;
	MhAssetLanes lanes;
	int *cohort_of;  /* NULL if the lanes are in use */
	double **curves; /* by cohort and the state seen, and then by year and rating */
} Source;

static double
probability_within(const MhComponent *component, int rating, const double *shares, int stride)
{
	double within = 1;

	for (int i = 0; i < component->assets.model->graph.n_states; i++)
		within -= component->ratings[i] > rating ? *MH_ROW(shares, i, stride) : 0;
	return mh_max(within, 0);
}

static void
trace_curve(MhHost *host, const Source *source, const MhChain *chain, const MhCohort *cohort,
			int state, int horizon, double *curve)
{
	MhChunk *mark = mh_mark(host);
	double *latent = MH_NEW(host, double, 2 * chain->size);

	if (latent != NULL)
		mh_add_seen(host, chain, cohort, state, 1, latent);
	for (int year = 0; year <= horizon && !mh_stopped(host); year++)
	{
		double shares[MH_MAX_STATES] = {0};

		mh_add_states(chain, MH_ROW(latent, year % 2, chain->size), shares);
		for (int rating = 0; rating < MH_N_RATINGS; rating++)
			curve[year * MH_N_RATINGS + rating] =
				probability_within(source->component, rating, shares, 1);
		chain->step(chain, year, MH_ROW(latent, year % 2, chain->size),
					MH_ROW(latent, 1 - year % 2, chain->size));
	}
	mh_release(host, mark);
}

static void
trace_cohorts(MhHost *host, int horizon, Source *source, bool *is_rough)
{
	const MhAssets *assets = &source->component->assets;
	int n = assets->model->graph.n_states;
	double rough = 0;
	MhInventory inventory;

	source->cohort_of = MH_NEW(host, int, assets->count);
	source->curves = MH_NEW(host, double *, N_COHORTS *n);
	if (host->status != MH_OK ||
		mh_form_cohorts(host, assets, N_COHORTS, &inventory, source->cohort_of) != MH_OK)
		return;
	for (int c = 0; c < inventory.n_cohorts && !mh_stopped(host); c++)
	{
		const MhCohort *cohort = &inventory.cohorts[c];
		double **curves = MH_ROW(source->curves, c, n);
		MhChain chain;

		for (int i = 0; i < n; i++)
			if (cohort->seen[i] > 0)
				curves[i] = MH_NEW(host, double, (horizon + 1) * MH_N_RATINGS);

		MhChunk *mark = mh_mark(host);

		mh_build_cohort_chain(host, &inventory, c, (MhChainUse){.n_years = horizon, .fineness = 1},
							  &chain);
		for (int i = 0; i < n && host->status == MH_OK; i++)
			if (curves[i] != NULL)
			{
				trace_curve(host, source, &chain, cohort, i, horizon, curves[i]);
				rough += chain.is_rough ? cohort->seen[i] : 0;
			}
		mh_release(host, mark);
	}
	*is_rough |= rough > MH_MAX_ROUGH * mh_total_quantity(&inventory);
}

static void
look_up_curves(const Source *source, int first, int year, Probabilities within)
{
	const MhAssets *assets = &source->component->assets;

	for (int l = 0; l < MH_ASSET_LANES && first + l < assets->count; l++)
	{
		int state = (int) mh_asset(assets, first + l)[MH_ASSET_STATE];
		double *const *curves =
			MH_ROW(source->curves, source->cohort_of[first + l], assets->model->graph.n_states);

		for (int rating = 0; rating < MH_N_RATINGS - 1 && state >= 0; rating++)
			within[rating][l] = MH_ROW(curves[state], year, MH_N_RATINGS)[rating];
	}
}

static void
advance_lanes(MhHost *host, Source *source, int first, int year, int horizon, Probabilities within)
{
	if (year == 0)
		mh_load_lanes(host, &source->lanes, first, horizon > 0);
	else
		mh_advance_lanes(&source->lanes);
	for (int rating = 0; rating < MH_N_RATINGS - 1; rating++)
		for (int i = 0; i < source->component->assets.model->graph.n_states; i++)
			if (source->component->ratings[i] > rating)
				mh_add_scaled(MH_ASSET_LANES, -1, MH_ROW(source->lanes.shares, i, MH_ASSET_LANES),
							  within[rating]);
}

static void
make_certain(Probabilities probabilities)
{
	for (int rating = 0; rating < MH_N_RATINGS; rating++)
		mh_fill(MH_ASSET_LANES, 1, probabilities[rating]);
}

static void
include_component(Probabilities within, Probabilities independent, Probabilities alike)
{
	for (int rating = 0; rating < MH_N_RATINGS - 1; rating++)
		for (int l = 0; l < MH_ASSET_LANES; l++)
		{
			independent[rating][l] *= mh_max(within[rating][l], 0);
			alike[rating][l] = mh_min(alike[rating][l], mh_max(within[rating][l], 0));
		}
}

static void
add_ratings(const double *quantities, Probabilities within, double *sums)
{
	for (int rating = 0; rating < MH_N_RATINGS; rating++)
		for (int l = 0; l < MH_ASSET_LANES; l++)
			sums[rating] +=
				quantities[l] * (within[rating][l] - (rating > 0 ? within[rating - 1][l] : 0));
}

MhStatus
mh_lowest_rating(MhHost *host, int n_components, const MhComponent *components, int horizon,
				 double *independent, double *alike, bool *is_rough)
{
	const MhAssets *assets = &components->assets;
	MhChunk *mark = mh_mark(host);
	Source sources[MH_MAX_COMPONENTS] = {0};

	*is_rough = false;
	mh_fill((size_t) (horizon + 1) * MH_N_RATINGS, 0, independent);
	mh_fill((size_t) (horizon + 1) * MH_N_RATINGS, 0, alike);
	for (int c = 0; c < n_components; c++)
	{
		sources[c].component = &components[c];
		if (mh_has_memory(components[c].assets.model))
			trace_cohorts(host, horizon, &sources[c], is_rough);
		else
			mh_create_lanes(host, &components[c].assets, &sources[c].lanes);
	}
	for (int first = 0; first < assets->count && !mh_stopped(host); first += MH_ASSET_LANES)
	{
		double quantities[MH_ASSET_LANES] = {0};

		for (int l = 0; l < MH_ASSET_LANES && first + l < assets->count; l++)
			quantities[l] = mh_asset(assets, first + l)[MH_ASSET_QUANTITY];
		for (int year = 0; year <= horizon && host->status == MH_OK; year++)
		{
			Probabilities joint[2];
			Probabilities own;

			make_certain(joint[0]);
			make_certain(joint[1]);
			for (Source *source = sources; source < sources + n_components; source++)
			{
				make_certain(own);
				if (source->cohort_of != NULL)
					look_up_curves(source, first, year, own);
				else
					advance_lanes(host, source, first, year, horizon, own);
				include_component(own, joint[0], joint[1]);
			}
			add_ratings(quantities, joint[0], MH_ROW(independent, year, MH_N_RATINGS));
			add_ratings(quantities, joint[1], MH_ROW(alike, year, MH_N_RATINGS));
		}
	}
	return mh_release(host, mark);
}
