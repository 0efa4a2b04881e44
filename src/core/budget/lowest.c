/*
 * lowest.c
 *	  An asset is in a class or better just if all its components are.  If they are independent, the
 *	  chance of that is the product of theirs, and it can never be above the least of theirs.
 */
#include "core/budget/lanes.h"
#include "core/numeric/vector.h"

/* By class and lane: the chance of that class or better. */
typedef double Chances[MH_N_CLASSES][MH_ASSET_LANES];

static void
include_component(const MhComponent *component, const MhAssetLanes *lanes, Chances independent,
				  Chances alike)
{
	for (int class = 0; class < MH_N_CLASSES - 1; class ++)
	{
		double within[MH_ASSET_LANES];

		mh_fill(MH_ASSET_LANES, 1, within);
		for (int i = 0; i < component->assets.model->graph.n_states; i++)
			if (component->classes[i] > class)
				mh_add_scaled(MH_ASSET_LANES, -1, MH_ROW(lanes->shares, i, MH_ASSET_LANES), within);
		for (int l = 0; l < MH_ASSET_LANES; l++)
		{
			independent[class][l] *= mh_max(within[l], 0);
			alike[class][l] = mh_min(alike[class][l], mh_max(within[l], 0));
		}
	}
}

static void
add_classes(const double *quantities, Chances chances, double *sums)
{
	for (int class = 0; class < MH_N_CLASSES; class ++)
		for (int l = 0; l < MH_ASSET_LANES; l++)
			sums[class] +=
				quantities[l] * (chances[class][l] - (class > 0 ? chances[class - 1][l] : 0));
}

MhStatus
mh_lowest_class(MhHost *host, int n_components, const MhComponent *components, int horizon,
				double *independent, double *alike)
{
	MhChunk *mark = mh_mark(host);
	MhAssetLanes lanes[MH_MAX_COMPONENTS] = {0};

	mh_fill((size_t) (horizon + 1) * MH_N_CLASSES, 0, independent);
	mh_fill((size_t) (horizon + 1) * MH_N_CLASSES, 0, alike);
	for (int c = 0; c < n_components; c++)
		mh_create_lanes(host, &components[c].assets, &lanes[c]);
	for (int first = 0; first < components->assets.count && !mh_stopped(host);
		 first += MH_ASSET_LANES)
		for (int year = 0; year <= horizon && host->status == MH_OK; year++)
		{
			Chances chances[2];

			for (int i = 0; i < 2 * MH_N_CLASSES; i++)
				mh_fill(MH_ASSET_LANES, 1, chances[i % 2][i / 2]);
			for (int c = 0; c < n_components; c++)
			{
				if (year == 0)
					mh_load_lanes(host, &lanes[c], first, horizon > 0);
				else
					mh_advance_lanes(&lanes[c]);
				include_component(&components[c], &lanes[c], chances[0], chances[1]);
			}
			add_classes(lanes->quantities, chances[0], MH_ROW(independent, year, MH_N_CLASSES));
			add_classes(lanes->quantities, chances[1], MH_ROW(alike, year, MH_N_CLASSES));
		}
	return mh_release(host, mark);
}
