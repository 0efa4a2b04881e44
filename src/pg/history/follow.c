/*
 * follow.c
 *	  A family with repairs of its own is told of each.  For any other, a repair starts the history
 *	  again.
 */
#include "postgres.h"

#include "core/model/family.h"
#include "pg/history/follow.h"
#include "pg/input/time.h"

typedef struct MhRenewal
{
	double time;
	int kind;
	bool is_work; /* and not only the construction of an asset that had not been seen */
} MhRenewal;

static void
wait_until(MhHost *host, MhFollower *follower, double time)
{
	if (!isnan(follower->time))
		mh_predictor_wait(host, &follower->predictor,
						  (time - follower->time) / follower->units_per_year);
	follower->time = time;
}

/* True if any falls by this time, and the history must start again. */
static bool
pass_renewals(MhHost *host, MhFollower *follower, double time)
{
	bool follows_work =
		follower->predictor.model->family->following != NULL && !isnan(follower->time);
	bool any = false;

	for (; follower->n_renewals > 0 && follower->renewals->time <= time; follower->n_renewals--)
	{
		MhRenewal renewal = *follower->renewals++;

		if (follows_work && renewal.is_work && renewal.time > follower->time && !mh_stopped(host))
		{
			wait_until(host, follower, renewal.time);
			mh_predictor_work(&follower->predictor, renewal.kind);
		}
		follower->born = renewal.time;
		any = true;
	}
	return any && !follows_work;
}

static void
take_row(MhHost *host, MhFollower *follower, const MhFollowed *row)
{
	MhPredictor *predictor = &follower->predictor;

	/* A group's fitted factors have its inspections in them already. */
	if (pass_renewals(host, follower, row->time) || row->of_known_group)
		mh_predictor_begin(predictor);
	else
		wait_until(host, follower, row->time);

	double born = predictor->model->family->counts_stays ? follower->born : row->fields.built;

	predictor->year = mh_calendar_year(row->time, follower->units_per_year);
	predictor->measured = row->measured;
	predictor->sees_work = row->fields.sees_work;
	mh_predictor_record(host, predictor, row->state,
						born <= row->time ? (row->time - born) / follower->units_per_year : NAN,
						row->rates);
	if (row->shares != NULL)
		mh_copy(predictor->model->graph.n_states, row->shares, predictor->latent);
	follower->time = row->time;
	follower->rates = row->rates;
}

static int
compare_renewals(const void *a, const void *b)
{
	const MhRenewal *left = a;
	const MhRenewal *right = b;

	return left->time != right->time ? (left->time > right->time ? 1 : -1)
									 : right->kind - left->kind;
}

/* A repair too long before its row is a counter or a filler. */
static void
list_renewals(MhHost *host, int count, const MhFollowed *rows, MhFollower *follower)
{
	MhRenewal *list = MH_NEW(host, MhRenewal, 2 * (size_t) count);

	follower->renewals = list;
	follower->n_renewals = 0;
	if (list == NULL)
		return;
	for (int i = 0; i < count; i++)
	{
		MhPredictFields fields = rows[i].fields;

		if (rows[i].time - fields.repaired <= MH_MAX_HORIZON * follower->units_per_year)
			list[follower->n_renewals++] = (MhRenewal){fields.repaired, fields.kind, true};
		if (!isnan(fields.built))
			list[follower->n_renewals++] =
				(MhRenewal){fields.built, 0, i > 0 && fields.built > rows[i - 1].time};
	}
	qsort(list, follower->n_renewals, sizeof(MhRenewal), compare_renewals);
}

bool
mh_follow(MhHost *host, MhFollower *follower, int count, const MhFollowed *rows, double until)
{
	double seen = NAN;

	follower->born = follower->time = NAN;
	mh_predictor_begin(&follower->predictor);
	list_renewals(host, count, rows, follower);
	for (const MhFollowed *row = rows; row < rows + count && !mh_stopped(host); row++)
		if (row->state >= 0 && row->time != seen)
		{
			take_row(host, follower, row);
			seen = row->time;
		}
	if (isnan(seen) || host->status != MH_OK)
		return false;

	/* Only where stays count is a repair known to make the asset new. */
	if (pass_renewals(host, follower, until) && follower->predictor.model->family->counts_stays)
	{
		mh_predictor_begin(&follower->predictor);
		mh_predictor_place(host, &follower->predictor, 0, 0, follower->rates);
		follower->time = follower->born;
	}
	return true;
}

void
mh_foretell(MhHost *host, MhFollower *follower, double at, bool as_recorded, double *probabilities)
{
	(as_recorded ? mh_predictor_grades : mh_predictor_look)(
		host, &follower->predictor,
		isnan(at) ? 0 : (at - follower->time) / follower->units_per_year, probabilities);
}
