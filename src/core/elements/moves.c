/*
 * moves.c
 *	  What two sets of shares say of the moves between them, without a model.
 */
#include "core/elements/elements.h"

#include "core/numeric/vector.h"

/*
 * Parts of an element that come back across one boundary between states.  The first is work if half
 * of the damage has gone too, and the second is work in any case.
 */
#define DOUBTFUL_GAIN 0.05
#define SURE_GAIN 0.25

/* A share this small is the rounding of a sum. */
#define NEGLIGIBLE 1e-13

double
mh_damage(int n, const double *shares)
{
	double sum = 0;

	for (int i = 1; i < n; i++)
		sum += i * shares[i];
	return sum;
}

bool
mh_looks_repaired(int n, const double *earlier, const double *later)
{
	double gain = 0;
	double most = 0;

	for (int i = 0; i + 1 < n; i++)
	{
		gain += later[i] - earlier[i];
		most = mh_max(most, gain - NEGLIGIBLE);
	}
	return most > SURE_GAIN ||
		   (most > DOUBTFUL_GAIN && mh_damage(n, later) < mh_damage(n, earlier) / 2 - NEGLIGIBLE);
}

void
mh_add_least_moves(int n, const double *earlier, const double *later, double weight, double *moves)
{
	double left = earlier[0];
	double room = later[0];

	for (int i = 0, j = 0; i < n && j < n;)
	{
		double moved = mh_min(left, room);

		moves[i * n + j] += moved > NEGLIGIBLE ? weight * moved : 0;
		left -= moved;
		room -= moved;
		if (left <= 0)
			left = ++i < n ? earlier[i] : 0;
		else
			room = ++j < n ? later[j] : 0;
	}
}
