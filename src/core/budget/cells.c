/*
 * cells.c
 *	  Again and again, the cell that varies most is cut at its mean along the rate that varies
 *	  most.  That owes nothing to the order of the assets.  Of a few kinds, each ends up alone.
 */
#include "core/budget/cells.h"

#include "core/model/family.h"
#include "core/model/gauge.h"
#include "core/numeric/wide.h"

/* A rate's coordinate is the log of it, per year, plus this, so that tiny rates count as alike. */
#define SLOW_RATE 0.002
#define UNKNOWN_COORDINATE (-20.0)

/* With a memory, so much of each counts as much as a factor of e in a rate. */
#define DISPERSION_UNIT 1.0
#define STATE_UNIT 0.01
#define POSITION_UNIT 0.5
#define SINCE_UNIT 8.0
#define AGE_UNIT 15.0

/* The places in a point. */
enum
{
	WEIGHT,
	ASSET,
	COORDINATES
};

#define N_PAST_AXES 4
#define N_SCALE_AXES 2
#define MAX_COORDINATES (MH_MAX_TRANSITIONS + N_PAST_AXES + N_SCALE_AXES)

/* Added to an asset's scales, which may be 0, before their logs are taken. */
#define LEAST_SCALE 0.01
#define POLL_POINTS 4096

typedef struct Cell
{
	int first;
	int end;
	double scatter; /* 0 if it cannot be cut */
	int axis;
	double cut;
} Cell;

typedef struct Cloud
{
	int n_axes;
	double *points;
} Cloud;

static double *
point_at(const Cloud *cloud, int i)
{
	return MH_ROW(cloud->points, i, COORDINATES + cloud->n_axes);
}

/* A Weibull rate is of a power of time, and would otherwise seem tiny. */
static double
per_year(double rate, double power)
{
	return power == 1 ? rate : pow(rate, 1 / power);
}

static void
place_past(const MhModel *model, const double *asset, double *past)
{
	int n_rates = model->graph.n_transitions;
	const double *dispersions = asset + mh_asset_factors(model) + MH_FACTORS_DISPERSIONS;

	past[0] = model->family->counts_stays ? asset[MH_ASSET_STATE] / STATE_UNIT : 0;
	if (model->gauge != NULL && !isnan(asset[mh_asset_measurement(model)]))
		past[0] =
			mh_gauge_position(model->gauge, asset[mh_asset_measurement(model)]) / POSITION_UNIT;
	past[1] = asset[MH_ASSET_SINCE] / SINCE_UNIT;
	past[2] = asset[MH_ASSET_AGE] / AGE_UNIT;
	past[3] =
		mh_has_factors(model) ? sqrt(mh_sum(n_rates, dispersions) / n_rates) / DISPERSION_UNIT : 0;
}

static void
place_assets(MhHost *host, const MhAssets *assets, const Cloud *cloud)
{
	int n_rates = assets->model->graph.n_transitions;
	double powers[MH_MAX_TRANSITIONS];

	for (int k = 0; k < n_rates; k++)
		powers[k] = mh_time_power(assets->model, k);
	for (int i = 0; i < assets->count && (i % POLL_POINTS != 0 || !mh_stopped(host)); i++)
	{
		const double *asset = mh_asset(assets, i);
		double *point = point_at(cloud, i);

		point[WEIGHT] = asset[MH_ASSET_QUANTITY];
		point[ASSET] = i;
		for (int k = 0; k < n_rates; k++)
			point[COORDINATES + k] =
				isnan(asset[MH_ASSET_RATES + k])
					? exp(UNKNOWN_COORDINATE)
					: mh_min(per_year(asset[MH_ASSET_RATES + k], powers[k]), MH_MAX_MAGNITUDE) +
						  SLOW_RATE;
		mh_log_all(n_rates, point + COORDINATES);
		if (mh_has_memory(assets->model))
			place_past(assets->model, asset, point + COORDINATES + n_rates);
		if (assets->scales == NULL)
			continue;
		point[COORDINATES + cloud->n_axes - 2] = log(assets->scales[i].importance + LEAST_SCALE);
		point[COORDINATES + cloud->n_axes - 1] = log(assets->scales[i].cost_factor + LEAST_SCALE);
	}
}

/* Sums are of offsets from the first point, so that an axis without variation gives exact zeros. */
static Cell
measure_cell(MhHost *host, const Cloud *cloud, int first, int end, double *means)
{
	const double *origin = point_at(cloud, first) + COORDINATES;
	double squares[MAX_COORDINATES];
	double total = 0;
	double widest = 0;
	Cell cell = {.first = first, .end = end};

	mh_fill(cloud->n_axes, 0, means);
	mh_fill(cloud->n_axes, 0, squares);
	for (int i = first; i < end && ((i + 1) % POLL_POINTS != 0 || !mh_stopped(host)); i++)
	{
		const double *point = point_at(cloud, i);

		total += point[WEIGHT];
#pragma omp simd
		for (int a = 0; a < cloud->n_axes; a++)
		{
			double offset = point[COORDINATES + a] - origin[a];

			means[a] += point[WEIGHT] * offset;
			squares[a] += point[WEIGHT] * offset * offset;
		}
	}
	for (int a = 0; a < cloud->n_axes; a++)
	{
		double scatter = mh_max(squares[a] - means[a] * (means[a] / total), 0);

		means[a] = origin[a] + means[a] / total;
		cell.scatter += scatter;

		/* Of axes that are equal but for rounding, the first is taken. */
		if (scatter > widest * (1 + 1e-9))
		{
			widest = scatter;
			cell.axis = a;
			cell.cut = means[a];
		}
	}
	return cell;
}

/* Returns where the points above the cut begin. */
static int
partition(MhHost *host, const Cloud *cloud, const Cell *cell)
{
	int width = COORDINATES + cloud->n_axes;
	int low = cell->first;

	for (int i = cell->first; i < cell->end && ((i + 1) % POLL_POINTS != 0 || !mh_stopped(host));
		 i++)
	{
		double *point = point_at(cloud, i);
		double *other = point_at(cloud, low);

		low += point[COORDINATES + cell->axis] <= cell->cut;
		for (int a = 0; a < width; a++)
		{
			double kept = point[a];

			point[a] = other[a];
			other[a] = kept;
		}
	}
	return low;
}

static int
cut_cells(MhHost *host, const Cloud *cloud, int n_points, int most, Cell *cells)
{
	double means[MAX_COORDINATES];
	int count = 1;

	cells[0] = measure_cell(host, cloud, 0, n_points, means);
	while (count < most && !mh_stopped(host))
	{
		Cell *widest = cells;

		for (int c = 1; c < count; c++)
			widest = cells[c].scatter > widest->scatter ? &cells[c] : widest;
		if (widest->scatter == 0)
			break;

		int middle = partition(host, cloud, widest);

		widest->scatter = 0;
		if (middle == widest->first || middle == widest->end)
			continue;
		cells[count++] = measure_cell(host, cloud, middle, widest->end, means);
		*widest = measure_cell(host, cloud, widest->first, middle, means);
	}
	return count;
}

static void
take_rates(MhHost *host, const MhAssets *assets, const Cloud *cloud, const Cell *cell,
		   double *rates)
{
	const double *point = point_at(cloud, cell->first);
	const double *asset = mh_asset(assets, (int) point[ASSET]);
	double means[MAX_COORDINATES];

	(void) measure_cell(host, cloud, cell->first, cell->end, means);
	for (int k = 0; k < assets->model->graph.n_transitions; k++)
		rates[k] =
			means[k] == point[COORDINATES + k] ? asset[MH_ASSET_RATES + k]
			: means[k] < log(SLOW_RATE) - 1
				? NAN
				: mh_min(pow(mh_max(exp(means[k]) - SLOW_RATE, 0), mh_time_power(assets->model, k)),
						 MH_MAX_MAGNITUDE);
}

int
mh_cut_cells(MhHost *host, const MhAssets *assets, int most, int *cell_of, double *rates)
{
	MhChunk *mark = mh_mark(host);
	int n_rates = assets->model->graph.n_transitions;
	Cloud cloud = {n_rates + N_PAST_AXES * mh_has_memory(assets->model) +
					   N_SCALE_AXES * (assets->scales != NULL),
				   NULL};
	Cell *cells = MH_NEW(host, Cell, most);
	int count = 0;

	cloud.points =
		mh_reserve(host, (size_t) assets->count * (COORDINATES + cloud.n_axes), sizeof(double));
	if (host->status == MH_OK)
		place_assets(host, assets, &cloud);
	if (host->status == MH_OK)
		count = cut_cells(host, &cloud, assets->count, most, cells);
	for (int c = 0; c < count && !mh_stopped(host); c++)
	{
		take_rates(host, assets, &cloud, &cells[c], MH_ROW(rates, c, n_rates));
		for (int i = cells[c].first; i < cells[c].end; i++)
			cell_of[(int) point_at(&cloud, i)[ASSET]] = c;
	}
	return mh_release(host, mark) == MH_OK ? count : 0;
}
