/*
 * process.c
 *	  The same series as in lanes.c, for one asset, forwards or back, with or without repairs.
 */
#include "core/combined/process.h"

#include "core/combined/panel.h"

#define SERIES_TOLERANCE 1e-13
#define FUTURE_TOLERANCE 1e-7 /* since a future only sets the width of a range */

/*
 * A wait with more expected moves is taken in pieces.  A state faster than all of those is slowed.
 */
#define MAX_EVENTS 40.0
#define MAX_PIECES 25

MhStatus
mh_create_process(MhHost *host, const MhModel *model, const double *coefficients,
				  MhProcess *process)
{
	*process = (MhProcess){model, coefficients, mh_lay_out_tables(model), NULL, NULL};
	process->values = MH_NEW(host, double, process->tables.size);
	if (process->values != NULL)
		mh_fill_tables(model, &process->tables, coefficients, process->values);
	return host->status;
}

void
mh_set_rates(const MhProcess *process, const double *hazards, const double *columns,
			 MhCircumstances *circumstances)
{
	const MhModel *model = process->model;
	const double *slopes = process->coefficients + model->combined->starts[MH_BLOCK_REPAIR_TERMS];
	int n = process->tables.n_states;
	double sum = 0;

	mh_copy(n - 1, hazards, circumstances->rates);
	for (int c = 1; c <= mh_block_size(model->combined, MH_BLOCK_REPAIR_TERMS) && columns != NULL;
		 c++)
		sum += slopes[c - 1] * (columns[c] - model->columns[c].center) / model->columns[c].scale;
	circumstances->rates[n - 1] = exp(mh_min(sum, MH_MAX_REPAIR_TERMS));
}

/* Of the years that were fitted.  Later ones are at the last lasting level, which is 0. */
static double
mean_effect(const MhCombined *combined, MhDrift drift, double begins, double years)
{
	const double *passing = combined->effects[drift * MH_N_SPANS + MH_PASSING];
	const double *lasting = combined->effects[drift * MH_N_SPANS + MH_LASTING];
	double sum = 0;

	if (isnan(begins) || years == 0)
		return 0;
	begins -= combined->first_year;
	for (int y = mh_drift_year(combined->n_years + 1, begins);
		 y < combined->n_years && (y == 0 || y < begins + years); y++)
		sum +=
			mh_year_share(combined->n_years + 1, y, begins, years) * expm1(passing[y] + lasting[y]);
	return log1p(sum);
}

void
mh_find_exposures(const MhProcess *process, const MhCircumstances *circumstances, double years,
				  double *exposures)
{
	const MhCombined *combined = process->model->combined;
	int n = process->tables.n_states;

	mh_fill(n - 1, mean_effect(combined, MH_DRIFT_WEAR, circumstances->year, years), exposures);
	exposures[n - 1] = mean_effect(combined, MH_DRIFT_REPAIRS, circumstances->year, years);
	if (mh_has_part(combined, MH_PART_AGE) && circumstances->age + years / 2 >= 0)
		mh_add_scaled(n, mh_age_term(circumstances->age + years / 2) - combined->age_center,
					  process->coefficients + combined->starts[MH_BLOCK_AGE], exposures);
	for (int k = 0; k < n; k++)
		exposures[k] = circumstances->rates[k] * years * exp(mh_min(exposures[k], 50));
	if (process->future != NULL)
		mh_apply_future(process->future, n, circumstances->elapsed, years, exposures);
}

/* The entries of one piece's matrix, which is shifted so that none is negative. */
typedef struct Piece
{
	int n;
	int m;
	double exits[MH_MAX_LATENT];
	double advances[MH_MAX_LATENT];
	double stays[MH_MAX_LATENT];
	double ready[MH_MAX_LATENT];
	const double *landing;
	double repairs[MH_MAX_COMBINED_STATES][MH_MAX_COMBINED_STATES];
	double refreshes[MH_MAX_COMBINED_STATES];
	bool has_repairs;
	double shift;
} Piece;

static void
gather_repairs(const MhProcess *process, MhRepairing repairing, Piece *piece)
{
	const MhTables *tables = &process->tables;

	for (int i = 0; i < piece->n; i++)
	{
		mh_copy(i + 1, process->values + mh_repair_row(tables, 0, i), piece->repairs[i]);
		piece->refreshes[i] = piece->repairs[i][i];
		piece->repairs[i][i] = 0;
		for (int kind = 1; kind <= tables->n_kinds && repairing == MH_USUAL_REPAIRS; kind++)
			mh_add_scaled(i + 1, 1, process->values + mh_repair_row(tables, kind, i),
						  piece->repairs[i]);
	}
}

/* Returns the number of pieces. */
static int
build_piece(const MhProcess *process, const double *exposures, MhRepairing repairing, Piece *piece)
{
	const MhTables *tables = &process->tables;
	const double *values = process->values;
	int n = piece->n = tables->n_states;
	int m = piece->m = tables->n_phases;
	double most = MAX_EVENTS * MAX_PIECES;

	piece->has_repairs = tables->has_repairs && repairing != MH_NO_REPAIRS;
	piece->landing = values + tables->landing;
	piece->shift = 0;
	if (piece->has_repairs)
		gather_repairs(process, repairing, piece);
	mh_set_scaled(n * m, piece->has_repairs ? exposures[n - 1] : 0, values + tables->ready,
				  piece->ready);
	mh_scale(
		n * m,
		mh_min(1, most / (mh_largest(n * m, piece->ready) * mh_largest(n, values + tables->totals) +
						  1e-300)),
		piece->ready);
	for (int l = 0; l < n * m; l++)
	{
		double exposure =
			mh_min(exposures[mh_pacing(tables, l / m)],
				   most / (values[tables->exits + l] + values[tables->advances + l] + 1e-9));

		piece->exits[l] = exposure * values[tables->exits + l];
		piece->advances[l] = exposure * values[tables->advances + l];
		piece->stays[l] =
			piece->exits[l] + piece->advances[l] + piece->ready[l] * values[tables->totals + l / m];
		piece->shift = mh_max(piece->shift, piece->stays[l]);
	}

	int count = 1 + (int) mh_min(piece->shift / MAX_EVENTS, 2 * MAX_PIECES);

	for (int l = 0; l < n * m; l++)
		piece->stays[l] = (piece->shift - piece->stays[l]) / count;
	mh_scale(n * m, 1.0 / count, piece->exits);
	mh_scale(n * m, 1.0 / count, piece->advances);
	mh_scale(n * m, 1.0 / count, piece->ready);
	piece->shift /= count;
	return count;
}

static void
multiply(const Piece *piece, double times, const double *term, double *next)
{
	double landed[MH_MAX_COMBINED_STATES] = {0};
	double refreshed[MH_MAX_COMBINED_STATES] = {0};
	double entering = 0;
	int m = piece->m;

	for (int i = 0; i < piece->n && piece->has_repairs; i++)
	{
		double repaired = mh_dot(m, MH_ROW(piece->ready, i, m), MH_ROW(term, i, m));

		mh_add_scaled(i + 1, repaired, piece->repairs[i], landed);
		refreshed[i] = repaired * piece->refreshes[i];
	}
	for (int i = 0; i < piece->n; i++)
	{
		double leaving = 0;

		entering += refreshed[i];
		for (int p = 0, l = i * m; p < m; p++, l++)
		{
			next[l] =
				times * (piece->stays[l] * term[l] + entering + piece->landing[l] * landed[i]);
			leaving += piece->exits[l] * term[l];
			entering = piece->advances[l] * term[l];
		}
		entering = leaving;
	}
}

static void
multiply_back(const Piece *piece, double times, const double *term, double *next)
{
	double landed[MH_MAX_COMBINED_STATES];
	int m = piece->m;

	for (int i = 0; i < piece->n; i++)
	{
		landed[i] = mh_dot(m, MH_ROW(piece->landing, i, m), MH_ROW(term, i, m));

		double repaired = piece->has_repairs ? mh_dot(i + 1, piece->repairs[i], landed) +
												   piece->refreshes[i] * *MH_ROW(term, i, m)
											 : 0;
		double entered = i + 1 < piece->n ? *MH_ROW(term, i + 1, m) : 0;

		for (int p = 0, l = i * m; p < m; p++, l++)
			next[l] = times * (piece->stays[l] * term[l] + piece->exits[l] * entered +
							   (p + 1 < m ? piece->advances[l] * term[l + 1] : 0) +
							   piece->ready[l] * repaired);
	}
}

void
mh_flow(const MhProcess *process, const double *exposures, MhRepairing repairing, bool back,
		double *latent)
{
	int size = process->tables.n_latent;
	double terms[2][MH_MAX_LATENT];
	double tolerance = process->future != NULL ? FUTURE_TOLERANCE : SERIES_TOLERANCE;
	Piece piece;

	for (int left = build_piece(process, exposures, repairing, &piece); left > 0; left--)
	{
		double weight = exp(-piece.shift);

		mh_scale(size, weight, latent);
		mh_copy(size, latent, terms[0]);
		for (int k = 1; k < piece.n || k <= piece.shift || weight > tolerance; k++)
		{
			(back ? multiply_back : multiply)(&piece, 1.0 / k, terms[(k + 1) % 2], terms[k % 2]);
			mh_add_scaled(size, 1, terms[k % 2], latent);
			weight *= piece.shift / k;
		}
	}
}

bool
mh_rescale_latent(const MhProcess *process, double *latent)
{
	double total = mh_sum(process->tables.n_latent, latent);

	if (!(total > 1e-290))
		return false;
	mh_scale(process->tables.n_latent, 1 / total, latent);
	return true;
}

void
mh_pass_time(const MhProcess *process, MhRepairing repairing, double years,
			 MhCircumstances *circumstances, double *latent)
{
	int count = (int) mh_min(ceil(years / MH_MAX_STEP_YEARS), MH_MAX_WAIT_PIECES);
	double exposures[MH_MAX_COMBINED_STATES];

	for (int piece = 0; piece < count; piece++)
	{
		mh_find_exposures(process, circumstances, years / count, exposures);
		mh_flow(process, exposures, repairing, false, latent);
		if (repairing == MH_UNRECORDED_REPAIRS && !mh_rescale_latent(process, latent))
			mh_begin_history(process, latent);
		circumstances->year += years / count;
		circumstances->age += years / count;
		circumstances->elapsed += years / count;
	}
}

void
mh_begin_history(const MhProcess *process, double *latent)
{
	mh_copy(process->tables.n_latent, process->values + process->tables.first, latent);
}

void
mh_take_work(const MhProcess *process, int kind, double *latent)
{
	const MhTables *tables = &process->tables;
	int m = tables->n_phases;
	double landed[MH_MAX_COMBINED_STATES] = {0};

	for (int own = 1; own <= tables->n_kinds; own++)
		for (int l = 0; l < tables->n_latent && (kind == own || kind == 0); l++)
			mh_add_scaled(l / m + 1, latent[l] * process->values[tables->ready + l],
						  process->values + mh_repair_row(tables, own, l / m), landed);
	for (int l = 0; l < tables->n_latent; l++)
		latent[l] = landed[l / m] * process->values[tables->landing + l];
	if (!mh_rescale_latent(process, latent))
		mh_begin_history(process, latent);
}

void
mh_latent_to_states(const MhProcess *process, const double *latent, double *states)
{
	for (int i = 0; i < process->tables.n_states; i++)
		states[i] = mh_sum(process->tables.n_phases, MH_ROW(latent, i, process->tables.n_phases));
}

void
mh_latent_to_positions(const MhProcess *process, const double *latent, double *states)
{
	int m = process->tables.n_phases;

	mh_fill(process->tables.n_states, 0, states);
	for (int l = 0; l < process->tables.n_latent; l++)
		states[l / m] += latent[l] * mh_band_position(process->tables.gauge, l / m, l % m + 0.5);
}

double
mh_drift_variance(const MhCombined *combined, MhDrift drift, double years)
{
	double passing = combined->spreads[drift * MH_N_SPANS + MH_PASSING];
	double lasting = combined->spreads[drift * MH_N_SPANS + MH_LASTING];

	return passing * passing / mh_max(years, 1) + lasting * lasting * (1 + years / 3);
}

void
mh_foresee(const MhProcess *process, const MhCircumstances *circumstances, double years,
		   const double *latent, double *later)
{
	const MhCombined *combined = process->model->combined;
	int n = process->tables.n_states;
	int size = process->tables.n_latent;
	int n_points = combined->n_years > 0 && years > 0 ? 4 : 1;
	double wear = n_points > 1 ? sqrt(mh_drift_variance(combined, MH_DRIFT_WEAR, years)) : 0;
	double repairs = n_points > 1 ? sqrt(mh_drift_variance(combined, MH_DRIFT_REPAIRS, years)) : 0;

	mh_fill(size, 0, later);
	for (int point = 0; point < n_points; point++)
	{
		MhCircumstances own = *circumstances;
		double shares[MH_MAX_LATENT];

		mh_scale(n - 1, exp(point % 2 == 0 ? wear : -wear) / cosh(wear), own.rates);
		own.rates[n - 1] *= exp(point / 2 == 0 ? repairs : -repairs) / cosh(repairs);
		mh_copy(size, latent, shares);
		mh_pass_time(process, MH_USUAL_REPAIRS, years, &own, shares);
		mh_add_scaled(size, 1.0 / n_points, shares, later);
	}
}
