/*
 * measures.c
 *	  What an inspection records of a latent state: a grade, or a measurement and its grade.
 *
 * A measurement is anywhere in its band, plus logistic noise.  Now and then it is a gross error,
 * which is anywhere on the gauge.  A survey's lean shifts all its measurements.
 */
#include "core/combined/process.h"

#define N_LEANS 3

/* Beyond this, the logistic function is 0 or 1 to nine digits. */
#define FAR 21.0

/* The lean of a survey, or where that is not known a few that stand for all. */
typedef struct Leans
{
	int count;
	double values[N_LEANS];
	double weights[N_LEANS];
} Leans;

static Leans
leans_of(const MhProcess *process, double year)
{
	const MhCombined *combined = process->model->combined;

	if (process->future != NULL)
		return (Leans){1, {mh_future_lean(process->future, year)}, {1}};
	if (combined->n_years > 0 && year < combined->first_year + combined->n_years)
	{
		int y = mh_drift_year(combined->n_years, year - combined->first_year);

		return (Leans){1,
					   {combined->effects[MH_DRIFT_LEAN * MH_N_SPANS + MH_PASSING][y] +
						combined->effects[MH_DRIFT_LEAN * MH_N_SPANS + MH_LASTING][y]},
					   {1}};
	}

	double reach = sqrt(3 * mh_drift_variance(combined, MH_DRIFT_LEAN, 1));

	/* Gauss and Hermite's rule. */
	return reach > 0 ? (Leans){N_LEANS, {-reach, 0, reach}, {1.0 / 6, 2.0 / 3, 1.0 / 6}}
					 : (Leans){1, {0}, {1}};
}

/* The probabilities of a grade one too good, right, and one too bad, by latent state. */
static void
find_gradings(const MhProcess *process, const Leans *leans, double gradings[][3])
{
	const MhTables *tables = &process->tables;

	mh_fill((size_t) 3 * tables->n_latent, 0, gradings[0]);
	for (int point = 0; point < leans->count; point++)
	{
		double factor = exp(leans->values[point]);

		for (int l = 0; l < tables->n_latent; l++)
		{
			double odds[] = {process->values[tables->kind + l] / factor, 1,
							 process->values[tables->harsh + l] * factor};

			mh_add_scaled(3, leans->weights[point] / mh_sum(3, odds), odds, gradings[l]);
		}
	}
}

static double
logistic(double x)
{
	return fabs(x) > FAR ? x > 0 : 1 / (1 + exp(-x));
}

/* The integral of that. */
static double
softplus(double x)
{
	return fabs(x) > FAR ? mh_max(x, 0) : log1p(exp(x));
}

/*
 * By latent state, the density of a measurement at a position, or the probability of one before it.
 */
static void
find_measures(const MhProcess *process, const Leans *leans, double position, bool cumulative,
			  double *measures)
{
	const MhTables *tables = &process->tables;
	int m = tables->n_phases;

	for (int i = 0; i < tables->n_states; i++)
	{
		double noise = *MH_ROW(process->values + tables->noise, i, m);
		double odds = *MH_ROW(process->values + tables->gross, i, m);
		double width = mh_band_width(tables->gauge, i);
		double past = (position - mh_state_start(tables->gauge, i)) / noise;
		double sums[MH_MAX_BANDS + 1] = {0};

		for (int point = 0; point < leans->count; point++)
			for (int p = 0; p <= m; p++)
			{
				double distance = past - (p * width + MH_LEAN_UNIT * leans->values[point]) / noise;

				sums[p] += leans->weights[point] *
						   (cumulative ? noise * softplus(distance) : logistic(distance));
			}
		for (int p = 0; p < m; p++)
			measures[i * m + p] =
				((sums[p] - sums[p + 1]) / width + odds * (cumulative ? position : 1)) / (1 + odds);
	}
}

/* By latent state, the probability of a measurement in a better grade than this. */
static void
find_better(const MhProcess *process, const Leans *leans, int grade, double *chances)
{
	if (grade > 0 && grade < process->tables.n_states)
		find_measures(process, leans, mh_state_start(process->tables.gauge, grade), true, chances);
	else
		mh_fill(process->tables.n_latent, grade > 0, chances);
}

static void
find_likelihoods(const MhProcess *process, double year, int grade, double *likelihoods)
{
	Leans leans = leans_of(process, year);
	double gradings[MH_MAX_LATENT][3];
	double better[MH_MAX_LATENT];

	if (process->tables.gauge != NULL)
	{
		find_better(process, &leans, grade + 1, likelihoods);
		find_better(process, &leans, grade, better);
		for (int l = 0; l < process->tables.n_latent; l++)
			likelihoods[l] = mh_max(likelihoods[l] - better[l], 0);
		return;
	}
	find_gradings(process, &leans, gradings);
	for (int l = 0; l < process->tables.n_latent; l++)
	{
		int error = grade - l / process->tables.n_phases;

		likelihoods[l] = error >= -1 && error <= 1 ? gradings[l][error + 1] : 0;
	}
}

static void
weigh(const MhProcess *process, const double *likelihoods, double *latent)
{
	for (int attempt = 0; attempt < 2; attempt++)
	{
		mh_multiply(process->tables.n_latent, likelihoods, latent, latent);
		if (mh_rescale_latent(process, latent))
			return;
		mh_begin_history(process, latent);
	}
}

void
mh_take_grade(const MhProcess *process, double year, int grade, double *latent)
{
	double likelihoods[MH_MAX_LATENT];

	find_likelihoods(process, year, grade, likelihoods);
	weigh(process, likelihoods, latent);
}

void
mh_take_position(const MhProcess *process, double year, double position, double *latent)
{
	Leans leans = leans_of(process, year);
	double likelihoods[MH_MAX_LATENT];

	find_measures(process, &leans, position, false, likelihoods);
	weigh(process, likelihoods, latent);
}

void
mh_latent_to_grades(const MhProcess *process, double year, const double *latent, double *grades)
{
	Leans leans = leans_of(process, year);
	double gradings[MH_MAX_LATENT][3];
	double padded[MH_MAX_COMBINED_STATES + 2] = {0};

	if (process->tables.gauge != NULL)
	{
		double better[MH_MAX_LATENT];

		for (int j = 1; j <= process->tables.n_states; j++)
		{
			find_better(process, &leans, j, better);
			padded[j] = mh_dot(process->tables.n_latent, latent, better);
			grades[j - 1] = mh_max(padded[j] - padded[j - 1], 0);
		}
		return;
	}
	find_gradings(process, &leans, gradings);
	for (int l = 0; l < process->tables.n_latent; l++)
		mh_add_scaled(3, latent[l], gradings[l], padded + l / process->tables.n_phases);
	mh_copy(process->tables.n_states, padded + 1, grades);
}
