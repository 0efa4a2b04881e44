/*
 * tracks.c
 *	  A track parts when some of its assets get work, and they keep their order.
 */
#include "core/budget/tracks.h"

#include <gsl/gsl_heapsort.h>

#include "core/model/gauge.h"

int
mh_compare_urgencies(const void *left, const void *right)
{
	const MhUrgency *a = left;
	const MhUrgency *b = right;

	if (a->worth != b->worth)
		return a->worth > b->worth ? -1 : 1;
	return a->wear != b->wear ? (a->wear > b->wear ? -1 : 1) : a->asset - b->asset;
}

MhUrgency
mh_urgency_of(const MhAssets *assets, int i)
{
	const MhModel *model = assets->model;
	const double *asset = mh_asset(assets, i);
	MhUrgency urgency = {.asset = i};

	if (assets->scales != NULL)
		urgency.worth =
			(float) (assets->scales[i].importance / (assets->scales[i].cost_factor + 1e-9));
	if (model->gauge != NULL && !isnan(asset[mh_asset_measurement(model)]))
		urgency.wear = (float) ((asset[mh_asset_measurement(model)] - model->gauge->edges[0]) /
								mh_gauge_span(model->gauge));
	else
		for (int k = 0; k < model->graph.n_transitions; k++)
			if (model->graph.transitions[k].from >=
					mh_min(asset[MH_ASSET_STATE], model->graph.n_states - 2) &&
				asset[MH_ASSET_RATES + k] > 0)
				urgency.wear += (float) (asset[MH_ASSET_RATES + k] * (asset[MH_ASSET_SINCE] + 1));
	return urgency;
}

/* starts, by cohort and state, gets where each track begins. */
static void
sort_members(MhHost *host, const MhAssets *assets, const int *cohort_of, int n_keys, int *starts,
			 int *members)
{
	MhChunk *mark = mh_mark(host);
	int n = assets->model->graph.n_states;
	MhUrgency *list = MH_NEW(host, MhUrgency, assets->count);

	for (int i = 0; i < assets->count; i++)
		starts[cohort_of[i] * n + (int) mh_asset(assets, i)[MH_ASSET_STATE]]++;
	for (int key = 1; key <= n_keys; key++)
		starts[key] += starts[key - 1];
	for (int i = assets->count - 1; i >= 0 && list != NULL; i--)
		list[--starts[cohort_of[i] * n + (int) mh_asset(assets, i)[MH_ASSET_STATE]]] =
			mh_urgency_of(assets, i);
	for (int key = 0; key < n_keys && !mh_stopped(host); key++)
		gsl_heapsort(list + starts[key], starts[key + 1] - starts[key], sizeof(MhUrgency),
					 mh_compare_urgencies);
	for (int i = 0; i < assets->count && host->status == MH_OK; i++)
		members[i] = list[i].asset;
	mh_release(host, mark);
}

MhStatus
mh_lay_tracks(MhHost *host, const MhStock *stock, const MhAssets *assets, const int *cohort_of,
			  MhTracks *tracks)
{
	int n = assets->model->graph.n_states;
	int *starts = MH_NEW(host, int, stock->count *n + 1);

	*tracks = (MhTracks){stock,
						 1,
						 0,
						 MH_NEW(host, MhTrack, stock->count * n),
						 assets->count,
						 MH_NEW(host, int, assets->count)};
	if (host->status == MH_OK)
		sort_members(host, assets, cohort_of, stock->count * n, starts, tracks->members);
	for (int key = 0; key < stock->count * n && !mh_stopped(host); key++)
	{
		const MhChain *chain = &stock->cohorts[key / n].chain;
		const MhCohort *cohort = &stock->question->inventory->cohorts[key / n];
		double *latent = starts[key] < starts[key + 1] ? MH_NEW(host, double, chain->size) : NULL;

		if (latent == NULL)
			continue;
		tracks->tracks[tracks->count++] =
			(MhTrack){key / n, key % n, starts[key], starts[key + 1], latent};
		if (cohort->since_sd != NULL)
			mh_add_seen(host, chain, cohort, key % n, 1, latent);
		else
			chain->add_found(host, chain, key % n, cohort->since[key % n], 1, latent);
	}
	return host->status;
}

void
mh_track_chances(const MhTracks *tracks, const MhTrack *track, double *chances)
{
	const MhChain *chain = &tracks->stock->cohorts[track->cohort].chain;

	mh_fill(chain->n_states, 0, chances);
	if (tracks->year == 1)
		chances[track->found] = 1;
	else
		mh_add_states(chain, track->latent, chances);
}

static double *
latent_after(MhHost *host, const MhTracks *tracks, const MhTrack *track, int action,
			 double *scratch)
{
	const MhCohortChain *own = &tracks->stock->cohorts[track->cohort];
	const MhChain *chain = &own->chain;
	double *latent = MH_NEW(host, double, chain->size);

	if (latent == NULL)
		return NULL;
	mh_copy(chain->size, track->latent, scratch);
	if (action >= 0)
	{
		MhRepair repair = mh_repair_of(&own->plan->actions[action]);
		int width = mh_state_width(chain, repair.from);

		mh_copy(chain->size, track->latent, latent);
		if (!(mh_sum(width, latent + chain->offsets[repair.from]) > 1e-100))
			mh_fill(chain->n_classes, 1, latent + chain->offsets[repair.from]);
		mh_fill(chain->size, 0, scratch);
		mh_add_repaired(chain, &repair, 1 / mh_sum(width, latent + chain->offsets[repair.from]),
						latent, scratch);
	}
	chain->step(chain, tracks->year - 1, scratch, latent);
	return latent;
}

/* By action plus 1. */
static int
count_actions(const MhTracks *tracks, const MhTrack *track, const int16_t *actions, int *counts)
{
	int n_kinds = 0;

	memset(counts, 0, (tracks->stock->question->plan->n_actions + 1) * sizeof(int));
	for (int m = track->first; m < track->end; m++)
		n_kinds += counts[actions[tracks->members[m]] + 1]++ == 0;
	return n_kinds;
}

MhStatus
mh_follow_tracks(MhHost *host, const int16_t *actions, MhTracks *tracks)
{
	MhTracks next = *tracks;
	int places[MH_MAX_ACTIONS + 1];
	int count = 0;

	for (int t = 0; t < tracks->count; t++)
		count += count_actions(tracks, &tracks->tracks[t], actions, places);
	next.count = 0;
	next.year++;
	next.tracks = MH_NEW(host, MhTrack, count);
	next.members = MH_NEW(host, int, tracks->n_members);

	double *scratch = MH_NEW(host, double, tracks->stock->largest);

	for (const MhTrack *track = tracks->tracks;
		 track < tracks->tracks + tracks->count && !mh_stopped(host); track++)
	{
		int first = track->first;

		(void) count_actions(tracks, track, actions, places);
		for (int a = MH_NO_ACTION; a < tracks->stock->question->plan->n_actions; a++)
		{
			int end = first + places[a + 1];

			if (end > first)
				next.tracks[next.count++] = (MhTrack){
					track->cohort, -1, first, end, latent_after(host, tracks, track, a, scratch)};
			places[a + 1] = first;
			first = end;
		}
		for (int m = track->first; m < track->end; m++)
			next.members[places[actions[tracks->members[m]] + 1]++] = tracks->members[m];
	}
	*tracks = next;
	return host->status;
}
