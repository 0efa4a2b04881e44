/*
 * chain.c
 *	  The latent chain of counted moves whose intervals do not fill a year exactly.
 *
 * Shares change evenly within an interval, so each asset makes its moves an interval apart, from a
 * moment that is evenly spread.  A class is a range of those moments that fall in the same years.
 */
#include <gsl/gsl_sort.h>

#include "core/chain/span.h"
#include "core/counting/counting.h"
#include "core/markov/steps.h"

#define MAX_RANGES 64
#define SAME_MOMENT 1e-9

typedef struct Moments
{
	double interval;
	double ends[MAX_RANGES + 1]; /* in intervals from now, from 0 to 1 */
	int fewest;                  /* moves in a year */
	double *matrices;            /* of so many, of one more, and of the mean year */
} Moments;

bool
mh_is_out_of_step(const MhModel *model)
{
	return !mh_is_whole_steps(model, 1);
}

static const double *
matrix_of(const MhChain *chain, int year, int range)
{
	const Moments *moments = chain->own;
	double first = (moments->ends[range] + moments->ends[range + 1]) / 2;
	double count =
		floor((year + 1) / moments->interval - first) - floor(year / moments->interval - first);

	return MH_ROW(moments->matrices, year >= chain->n_changing ? 2 : count > moments->fewest,
				  chain->n_states * chain->n_states);
}

static void
pass(const MhChain *chain, int year, const double *from, double *to, bool back)
{
	int n = chain->n_states;
	int count = chain->n_classes;

	mh_fill(chain->size, 0, to);
	for (int m = 0; m < count; m++)
	{
		const double *matrix = matrix_of(chain, year, m);

		for (int i = 0; i < n; i++)
			for (int j = 0; j < n; j++)
				to[(back ? i : j) * count + m] +=
					matrix[i * n + j] * from[(back ? j : i) * count + m];
	}
}

static void
step(const MhChain *chain, int year, double *from, double *to)
{
	pass(chain, year, from, to, false);
}

static void
step_back(const MhChain *chain, int year, double *from, double *to)
{
	pass(chain, year, from, to, true);
}

static MhStatus
matrix_of_moves(MhHost *host, const MhRates *rates, double n_moves, double *matrix)
{
	return mh_span_matrices(host, rates, &(MhClasses){1, NULL}, 0, n_moves * rates->model->interval,
							matrix);
}

/* An asset whose next move is late in an interval has made one more since it was found. */
static MhStatus
add_found(MhHost *host, const MhChain *chain, int state, double since, double quantity,
		  double *latent)
{
	const Moments *moments = chain->own;
	MhChunk *mark = mh_mark(host);
	int n = chain->n_states;
	double *matrix = MH_NEW(host, double, n *n);
	double n_moves = floor(since / moments->interval);
	double late = 1 - (since / moments->interval - n_moves);

	for (int more = 0; more < 2 && !mh_stopped(host); more++)
	{
		matrix_of_moves(host, chain->rates, n_moves + more, matrix);
		for (int m = 0; m < chain->n_classes; m++)
		{
			double cut = mh_max(mh_min(late, moments->ends[m + 1]), moments->ends[m]);
			double part = more ? moments->ends[m + 1] - cut : cut - moments->ends[m];

			for (int j = 0; j < n; j++)
				latent[chain->offsets[j] + m] += quantity * part * matrix[state * n + j];
		}
	}
	return mh_release(host, mark);
}

/* The ends of the years cut the interval into ranges, until they come round to where they began. */
static int
find_ranges(int n_years, Moments *moments)
{
	int count = 1;

	for (; count <= n_years && count < MAX_RANGES; count++)
	{
		double moment = fmod(count / moments->interval, 1);

		if (mh_min(moment, 1 - moment) < SAME_MOMENT)
			break;
		moments->ends[count] = moment;
	}
	moments->ends[count] = 1;
	gsl_sort(moments->ends, 1, count);
	return count;
}

MhStatus
mh_build_counted_chain(MhHost *host, const MhChainRequest *request, MhChain *chain)
{
	const MhRates *rates = request->rates;
	int cells = chain->n_states * chain->n_states;

	if (!mh_is_out_of_step(rates->model))
		return mh_build_dense_chain(host, request, chain);

	Moments *moments = MH_NEW(host, Moments, 1);
	double *matrices = MH_NEW(host, double, 3 * cells);

	if (host->status != MH_OK)
		return host->status;
	*moments = (Moments){.interval = rates->model->interval,
						 .fewest = (int) (1 / rates->model->interval),
						 .matrices = matrices};
	matrix_of_moves(host, rates, moments->fewest, matrices);
	matrix_of_moves(host, rates, moments->fewest + 1, MH_ROW(matrices, 1, cells));
	matrix_of_moves(host, rates, 1 / moments->interval, MH_ROW(matrices, 2, cells));
	mh_lay_out_chain(chain, 1, find_ranges(request->n_years, moments));
	chain->n_changing = request->n_years;
	chain->step = step;
	chain->step_back = step_back;
	chain->add_found = add_found;
	chain->own = moments;
	return host->status;
}
