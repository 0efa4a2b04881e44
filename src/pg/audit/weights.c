/*
 * weights.c
 *	  Tells weights that are areas from those that are counts.  In a table of counts each move has
 *	  about as many rows, and the weights tell which is common.  Where weights are areas, the rows
 *	  alone tell it, and the weights agree with them.
 */
#include "postgres.h"

#include "pg/audit/audit.h"

/*
 * Weights are doubted from so many rows and so large a mean on.  Counts are whole, and often
 * small.
 */
#define LEAST_WEIGHTED_ROWS 50
#define LEAST_MEAN_FRACTIONAL 1.5
#define LEAST_MEAN_WHOLE 5.0

void
mh_weigh_moves(int count, const double *weights, const double *n_rows, MhWeighing *weighing)
{
	double weight = mh_sum(count, weights);
	double n_all = mh_sum(count, n_rows);

	for (int i = 0; i < count && count > 1; i++)
	{
		double share = mh_max(weights[i] / weight, 1e-300);

		weighing->from_rows += n_all * share * log(share * n_all / n_rows[i]);
		weighing->from_even += n_all * share * log(share * count);
	}
}

void
mh_doubt_weights(MhEstimation *estimation, MhWeighing weighing)
{
	const MhRowCounts *rows = &estimation->model.rows;
	const MhOptions *options = estimation->intake->options;
	double mean = rows->weight_used / (double) rows->n_pairs;

	if (options->usage == MH_FOR_PAIRS && !options->clustered &&
		options->method != MH_METHOD_COUNTING && rows->n_pairs >= LEAST_WEIGHTED_ROWS &&
		weighing.from_rows < weighing.from_even / 4 &&
		mean >= (rows->weight_used == rint(rows->weight_used) ? LEAST_MEAN_WHOLE
															  : LEAST_MEAN_FRACTIONAL))
		mh_add_doubt(
			&estimation->model.warnings, MH_DOUBT_AREA_WEIGHTS, (MhCases){0},
			psprintf(
				"the weights look like areas or lengths, but count as copies of the rows, so intervals are %g times too narrow",
				rint(10 * sqrt(mean)) / 10),
			"Name the asset's field in the option \"cluster\". If the weights are counts of pairs, nothing is wrong.");
}
