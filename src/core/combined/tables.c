/*
 * tables.c
 *	  From the extra coefficients to the rates and probabilities that all assets share.
 */
#include "core/combined/combined.h"

#define MAX_LOG 30.0

/* A phase that is over at once would only make the series long. */
#define MAX_PACE 12.0

/*
 * As parts of a band's width and of the values' rounding.  Less makes the likelihood a
 * staircase.
 */
#define BAND_NOISE 0.1
#define ROUNDING_NOISE 0.2

void
mh_lay_out_combined(MhModel *model, int n_hazard_coefficients)
{
	MhCombined *combined = model->combined;
	int n = model->graph.n_states;
	int bands = model->gauge != NULL;
	int stays = mh_has_part(combined, MH_PART_STAYS) && !bands;
	int errors = mh_has_part(combined, MH_PART_ERRORS) && !bands;
	int repairs = mh_has_part(combined, MH_PART_REPAIRS);
	int sizes[MH_N_BLOCKS] = {
		[MH_BLOCK_AGE] = mh_has_part(combined, MH_PART_AGE) * n,
		[MH_BLOCK_WEAR] = stays * (n - 1) + bands * n,
		[MH_BLOCK_PACE] = stays * (n - 1),
		[MH_BLOCK_FOUND] = stays * (n - 1) + bands * n,
		[MH_BLOCK_PHASES] = stays * MH_N_PHASE_SLOPES + bands * repairs * MH_PHASE_TILT * n,
		[MH_BLOCK_KIND] = errors * (n - 1),
		[MH_BLOCK_HARSH] = errors * (n - 1),
		[MH_BLOCK_NOISE] = bands * n,
		[MH_BLOCK_GROSS] = bands,
		[MH_BLOCK_FIRST] = n,
		[MH_BLOCK_REPAIRS] = repairs * mh_repair_place(n, combined->n_kinds + 1, 0, 0),
		[MH_BLOCK_REFRESH] = bands * repairs * n,
		[MH_BLOCK_REPAIR_TERMS] = repairs * (model->n_columns - 1)};

	combined->starts[0] = n_hazard_coefficients;
	for (int block = 0; block < MH_N_BLOCKS; block++)
		combined->starts[block + 1] = combined->starts[block] + sizes[block];
	model->n_coefficients = combined->starts[MH_N_BLOCKS];
	model->n_extras = model->n_coefficients - n_hazard_coefficients;
}

MhTables
mh_lay_out_tables(const MhModel *model)
{
	const MhCombined *combined = model->combined;
	MhTables tables = {.n_states = model->graph.n_states,
					   .n_phases = model->gauge != NULL                   ? model->gauge->n_bands
								   : mh_has_part(combined, MH_PART_STAYS) ? MH_N_PHASES
																		  : 1,
					   .gauge = model->gauge,
					   .has_repairs = mh_has_part(combined, MH_PART_REPAIRS),
					   .has_errors = mh_has_part(combined, MH_PART_ERRORS)};

	tables.n_latent = tables.n_states * tables.n_phases;
	tables.n_kinds = tables.has_repairs ? combined->n_kinds : 0;
	tables.advances = tables.exits + tables.n_latent;
	tables.noise = tables.kind = tables.advances + tables.n_latent;
	tables.gross = tables.harsh = tables.kind + tables.n_latent;
	tables.first = tables.harsh + tables.n_latent;
	tables.ready = tables.first + tables.n_latent;
	tables.landing = tables.ready + tables.n_latent;
	tables.totals = tables.landing + tables.n_latent;
	tables.repairs = tables.totals + tables.n_states;
	tables.size = mh_repair_row(&tables, tables.n_kinds + 1, 0);
	return tables;
}

static double
bounded_exp(double value)
{
	return exp(mh_max(mh_min(value, MAX_LOG), -MAX_LOG));
}

/* From -1 in the first phase to 1 in the last. */
static double
position(const MhTables *tables, int phase)
{
	return tables->n_phases > 1 ? 2.0 * phase / (tables->n_phases - 1) - 1 : 0;
}

/* Leaves in first the part of a stay that is spent in each phase. */
static void
fill_stay(const MhTables *tables, double wear, double pace, double *exits, double *advances,
		  double *first)
{
	int m = tables->n_phases;
	double reached = 1;

	for (int p = 0; p < m; p++)
	{
		exits[p] = bounded_exp(wear * position(tables, p));
		advances[p] = p + 1 < m ? 1 / (bounded_exp(-pace) + 1 / MAX_PACE) : 0;
		first[p] = reached / (exits[p] + advances[p]);
		reached = first[p] * advances[p];
	}

	double mean = mh_sum(m, first);

	mh_scale(m, mean, exits);
	mh_scale(m, mean, advances);
	mh_scale(m, 1 / mean, first);
}

/* In proportion to the exponential of so many times each phase's position. */
static void
fill_slope(const MhTables *tables, double slope, bool as_shares, double *values)
{
	for (int p = 0; p < tables->n_phases; p++)
		values[p] = bounded_exp(slope * position(tables, p));
	if (as_shares)
		mh_scale(tables->n_phases, 1 / mh_sum(tables->n_phases, values), values);
}

static void
fill_repairs(const MhCombined *combined, const MhTables *tables, const double *coefficients,
			 double *values)
{
	const double *log_rates = coefficients + combined->starts[MH_BLOCK_REPAIRS];
	int n = tables->n_states;

	for (int kind = 0; kind <= tables->n_kinds; kind++)
		for (int i = 0; i < n; i++)
			for (int j = 0; j < i + (kind > 0); j++)
			{
				double rate = bounded_exp(log_rates[mh_repair_place(n, kind, i, j)]);

				values[mh_repair_row(tables, kind, i) + j] = rate;
				values[tables->totals + i] += rate;
			}
	for (int i = 0; i < mh_block_size(combined, MH_BLOCK_REFRESH); i++)
		values[tables->totals + i] += values[mh_repair_row(tables, 0, i) + i] =
			bounded_exp(coefficients[combined->starts[MH_BLOCK_REFRESH] + i]);
}

static void
fill_errors(const MhCombined *combined, const MhTables *tables, const double *coefficients,
			double tilt, double *values)
{
	int m = tables->n_phases;

	for (int l = 0; l < tables->n_latent; l++)
	{
		int i = l / m;
		double lean = tilt * position(tables, l % m);

		if (i > 0)
			values[tables->kind + l] =
				bounded_exp(coefficients[combined->starts[MH_BLOCK_KIND] + i - 1] - lean);
		if (i + 1 < tables->n_states)
			values[tables->harsh + l] =
				bounded_exp(coefficients[combined->starts[MH_BLOCK_HARSH] + i] + lean);
	}
}

static void
fill_graded(const MhCombined *combined, const MhTables *tables, const double *coefficients,
			double *values)
{
	int m = tables->n_phases;

	for (int i = 0; i + 1 < tables->n_states; i++)
	{
		double *first = MH_ROW(values + tables->first, i, m);

		fill_stay(tables, m > 1 ? coefficients[combined->starts[MH_BLOCK_WEAR] + i] : 0,
				  m > 1 ? coefficients[combined->starts[MH_BLOCK_PACE] + i] : 0,
				  MH_ROW(values + tables->exits, i, m), MH_ROW(values + tables->advances, i, m),
				  first);
		for (int p = 0; p < m && m > 1; p++)
			first[p] *= bounded_exp(coefficients[combined->starts[MH_BLOCK_FOUND] + i] *
									position(tables, p));
		mh_scale(m, 1 / mh_sum(m, first), first);
	}
	values[tables->first + tables->n_latent - m] = 1;
	if (tables->has_errors)
		fill_errors(combined, tables, coefficients,
					m > 1 ? coefficients[combined->starts[MH_BLOCK_PHASES] + MH_PHASE_TILT] : 0,
					values);
}

/* The last state's wear is the log of its speed over that of the state before. */
static void
fill_bands(const MhCombined *combined, const MhTables *tables, const double *coefficients,
		   int state, double *values)
{
	int m = tables->n_phases;
	double width = mh_band_width(tables->gauge, state);
	double least = mh_max(BAND_NOISE * width, ROUNDING_NOISE * tables->gauge->step /
												  fabs(mh_gauge_span(tables->gauge)));
	double wear = coefficients[combined->starts[MH_BLOCK_WEAR] + state];
	double *advances = MH_ROW(values + tables->advances, state, m);

	if (state + 1 < tables->n_states)
	{
		fill_slope(tables, -wear, true, advances);
		for (int p = 0; p < m; p++)
			advances[p] = 1 / advances[p];
		values[tables->exits + state * m + m - 1] = advances[m - 1];
	}
	else
		mh_fill(m, m * bounded_exp(wear) * mh_band_width(tables->gauge, state - 1) / width,
				advances);
	advances[m - 1] = 0;
	fill_slope(tables, coefficients[combined->starts[MH_BLOCK_FOUND] + state], true,
			   MH_ROW(values + tables->first, state, m));
	mh_fill(m, least + bounded_exp(coefficients[combined->starts[MH_BLOCK_NOISE] + state]),
			MH_ROW(values + tables->noise, state, m));
	mh_fill(m, bounded_exp(coefficients[combined->starts[MH_BLOCK_GROSS]]),
			MH_ROW(values + tables->gross, state, m));
}

void
mh_fill_tables(const MhModel *model, const MhTables *tables, const double *coefficients,
			   double *values)
{
	static const double no_slopes[MH_N_PHASE_SLOPES];
	const MhCombined *combined = model->combined;
	int m = tables->n_phases;

	mh_fill(tables->size, 0, values);
	if (tables->gauge == NULL)
		fill_graded(combined, tables, coefficients, values);
	for (int i = 0; i < tables->n_states; i++)
	{
		const double *slopes = mh_block_size(combined, MH_BLOCK_PHASES) == 0
								   ? no_slopes
								   : MH_ROW(coefficients + combined->starts[MH_BLOCK_PHASES],
											tables->gauge != NULL ? i : 0, MH_PHASE_TILT);

		if (tables->gauge != NULL)
			fill_bands(combined, tables, coefficients, i, values);
		mh_scale(m, bounded_exp(coefficients[combined->starts[MH_BLOCK_FIRST] + i]),
				 MH_ROW(values + tables->first, i, m));

		/* Repairs that favoured the better bands would serve a fit as more noise. */
		double readiness = tables->gauge != NULL ? log1p(bounded_exp(slopes[MH_PHASE_READY]))
												 : slopes[MH_PHASE_READY];

		fill_slope(tables, readiness, false, MH_ROW(values + tables->ready, i, m));
		fill_slope(tables, slopes[MH_PHASE_LANDING], true, MH_ROW(values + tables->landing, i, m));
	}
	mh_scale(tables->n_latent, 1 / mh_sum(tables->n_latent, values + tables->first),
			 values + tables->first);
	if (tables->has_repairs)
		fill_repairs(combined, tables, coefficients, values);
}
