/*
 * yardstick.c
 *	  Small counts are added to every cell, so that no grade is impossible.
 */
#include "core/judge/yardstick.h"

#include "core/counting/counting.h"
#include "core/elements/elements.h"

#define ADDED_TO_CELL 0.05
#define ADDED_TO_DIAGONAL 0.5
#define N_POWERS (MH_MAX_HINDCAST_YEARS + 10)
#define ALL_AGES (MH_MAX_HINDCAST_YEARS + 1)

MhYardstick *
mh_create_yardstick(MhHost *host, int n_states)
{
	MhYardstick *yardstick = MH_NEW(host, MhYardstick, 1);

	if (yardstick == NULL)
		return NULL;
	yardstick->n_states = n_states;
	yardstick->powers = MH_NEW(host, double, N_POWERS *n_states *n_states);
	yardstick->by_age = MH_NEW(host, double, (ALL_AGES + 1) * n_states);
	return yardstick;
}

void
mh_note_length(MhYardstick *yardstick, double years)
{
	yardstick->lengths[(int) mh_min(rint(years), MH_MAX_HINDCAST_YEARS)]++;
}

void
mh_choose_interval(MhYardstick *yardstick)
{
	yardstick->interval = 1;
	for (int years = 2; years <= MH_MAX_HINDCAST_YEARS; years++)
		if (yardstick->lengths[years] > yardstick->lengths[yardstick->interval])
			yardstick->interval = years;
}

void
mh_count_move(MhYardstick *yardstick, const double *from, const double *to, double years)
{
	if (mh_is_near_interval(years, yardstick->interval,
							MH_INTERVAL_TOLERANCE * yardstick->interval))
		mh_add_least_moves(yardstick->n_states, from, to, 1, yardstick->powers);
}

int
mh_period_of_years(double years)
{
	int whole = (int) mh_min(rint(years), MH_MAX_HINDCAST_YEARS);

	return whole < 10 ? whole : whole / 10 * 10;
}

void
mh_count_age(MhYardstick *yardstick, double age, const double *shares)
{
	int n = yardstick->n_states;

	mh_add_scaled(n, 1, shares, MH_ROW(yardstick->by_age, mh_period_of_years(age), n));
	mh_add_scaled(n, 1, shares, MH_ROW(yardstick->by_age, ALL_AGES, n));
}

static void
normalise(int n, double added, double *counts)
{
	for (int j = 0; j < n; j++)
		counts[j] += added;
	mh_scale(n, 1 / mh_sum(n, counts), counts);
}

void
mh_end_yardstick(MhYardstick *yardstick)
{
	int n = yardstick->n_states;
	double *all = MH_ROW(yardstick->by_age, ALL_AGES, n);

	for (int i = 0; i < n; i++)
	{
		yardstick->powers[i * n + i] += ADDED_TO_DIAGONAL;
		normalise(n, ADDED_TO_CELL, MH_ROW(yardstick->powers, i, n));
	}
	for (int power = 1; power < N_POWERS; power++)
		mh_add_product(n, n, MH_ROW(yardstick->powers, power - 1, n * n), yardstick->powers,
					   MH_ROW(yardstick->powers, power, n * n));

	/* Each age has one more asset, with the grades of all ages. */
	normalise(n, ADDED_TO_CELL, all);
	for (int period = 0; period < ALL_AGES; period++)
	{
		mh_add_scaled(n, 1, all, MH_ROW(yardstick->by_age, period, n));
		normalise(n, 0, MH_ROW(yardstick->by_age, period, n));
	}
}

void
mh_counted_after(const MhYardstick *yardstick, const double *from, double years, double *to)
{
	int n = yardstick->n_states;
	int power = (int) mh_max(mh_min(rint(years / yardstick->interval), N_POWERS), 1);

	mh_fill(n, 0, to);
	mh_add_product(1, n, from, MH_ROW(yardstick->powers, power - 1, n * n), to);
}

const double *
mh_counted_at_age(const MhYardstick *yardstick, double age)
{
	return MH_ROW(yardstick->by_age, mh_period_of_years(age), yardstick->n_states);
}
