/*
 * cohorts.c
 *	  Again and again, the cohort that varies most is cut at its mean along the rate that varies
 *	  most.  That owes nothing to the order of the assets.  Of a few kinds, each ends up alone.
 */
#include "core/budget/inventory.h"
#include "core/budget/lanes.h"
#include "core/numeric/vector.h"
#include "core/numeric/wide.h"

/* A rate's coordinate is the log of it plus this, so that tiny rates count as alike. */
#define SLOW_RATE 0.002
#define UNKNOWN_COORDINATE (-20.0)

/* With a past, so much of each counts as much as a factor of e in a rate. */
#define STATE_UNIT 0.01
#define SINCE_UNIT 8.0
#define AGE_UNIT 15.0

/* The places in a point. */
enum
{
	WEIGHT,
	ASSET,
	COORDINATES
};

#define MOST_COORDINATES (MH_MAX_TRANSITIONS + 3)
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

static void
place_assets(MhHost *host, const MhAssets *assets, const Cloud *cloud)
{
	int n_rates = assets->model->graph.n_transitions;

	for (int i = 0; i < assets->count && (i % POLL_POINTS != 0 || !mh_stopped(host)); i++)
	{
		const double *asset = mh_asset(assets, i);
		double *point = point_at(cloud, i);
		double *past = point + COORDINATES + n_rates;

		point[WEIGHT] = asset[MH_ASSET_QUANTITY];
		point[ASSET] = i;
		for (int k = 0; k < n_rates; k++)
			point[COORDINATES + k] = isnan(asset[MH_ASSET_RATES + k])
										 ? exp(UNKNOWN_COORDINATE)
										 : asset[MH_ASSET_RATES + k] + SLOW_RATE;
		mh_log_all(n_rates, point + COORDINATES);
		if (cloud->n_axes == n_rates)
			continue;
		past[0] = asset[MH_ASSET_STATE] / STATE_UNIT;
		past[1] = asset[MH_ASSET_SINCE] / SINCE_UNIT;
		past[2] = asset[MH_ASSET_AGE] / AGE_UNIT;
	}
}

/* Sums are of offsets from the first point, so that an axis without variation gives exact zeros. */
static Cell
survey(MhHost *host, const Cloud *cloud, int first, int end, double *means)
{
	const double *origin = point_at(cloud, first) + COORDINATES;
	double squares[MOST_COORDINATES];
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
	double means[MOST_COORDINATES];
	int count = 1;

	cells[0] = survey(host, cloud, 0, n_points, means);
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
		cells[count++] = survey(host, cloud, middle, widest->end, means);
		*widest = survey(host, cloud, widest->first, middle, means);
	}
	return count;
}

static void
take_rates(MhHost *host, const MhAssets *assets, const Cloud *cloud, const Cell *cell,
		   MhCohort *cohort)
{
	const double *point = point_at(cloud, cell->first);
	const double *asset = mh_asset(assets, (int) point[ASSET]);
	double means[MOST_COORDINATES];

	(void) survey(host, cloud, cell->first, cell->end, means);
	for (int k = 0; k < assets->model->graph.n_transitions; k++)
		cohort->rates[k] = means[k] == point[COORDINATES + k] ? asset[MH_ASSET_RATES + k]
						   : means[k] < log(SLOW_RATE) - 1
							   ? NAN
							   : mh_min(mh_max(exp(means[k]) - SLOW_RATE, 0), MH_MAX_MAGNITUDE);
}

static void
add_assets(MhHost *host, const MhAssets *assets, const int *cohort_of, MhInventory *inventory)
{
	const MhModel *model = assets->model;
	int n = model->graph.n_states;
	MhAssetLanes lanes;

	mh_create_lanes(host, assets, &lanes);
	for (int i = 0; i < assets->count; i++)
	{
		const double *asset = mh_asset(assets, i);
		MhCohort *cohort = &inventory->cohorts[cohort_of[i]];
		double quantity = asset[MH_ASSET_QUANTITY];
		int state = (int) asset[MH_ASSET_STATE];

		if (i % MH_ASSET_LANES == 0 && mh_stopped(host))
			return;
		if (i % MH_ASSET_LANES == 0)
			mh_load_lanes(host, &lanes, i, false);
		for (int j = 0; j < n; j++)
			cohort->now[j] +=
				quantity * mh_max(MH_ROW(lanes.shares, j, MH_ASSET_LANES)[i % MH_ASSET_LANES], 0);
		cohort->seen[state] += quantity;
		cohort->since[state] += quantity * asset[MH_ASSET_SINCE];
		cohort->age += quantity * asset[MH_ASSET_AGE];
		mh_add_scaled(model->n_columns, quantity,
					  asset + MH_ASSET_RATES + model->graph.n_transitions, cohort->columns);
	}
	for (MhCohort *cohort = inventory->cohorts; cohort < inventory->cohorts + inventory->n_cohorts;
		 cohort++)
	{
		double total = mh_sum(n, cohort->seen);

		cohort->age /= total;
		for (int c = 0; c < model->n_columns; c++)
			cohort->columns[c] /= total;
		for (int j = 0; j < n; j++)
			cohort->since[j] = cohort->seen[j] > 0
								   ? mh_min(cohort->since[j] / cohort->seen[j], MH_MAX_HORIZON)
								   : 0;
	}
}

MhStatus
mh_form_cohorts(MhHost *host, const MhAssets *assets, int most, bool by_past,
				MhInventory *inventory)
{
	const MhModel *model = assets->model;
	size_t n = model->graph.n_states;
	int n_rates = model->graph.n_transitions;
	size_t width = 3 * n + n_rates + model->n_columns;

	most = most < assets->count ? most : assets->count;
	*inventory = (MhInventory){model, 0, MH_NEW(host, MhCohort, most)};

	double *values = MH_NEW(host, double, most *width);
	MhChunk *mark = mh_mark(host);
	Cloud cloud = {n_rates + 3 * by_past, NULL};
	Cell *cells = MH_NEW(host, Cell, most);
	int *cohort_of = MH_NEW(host, int, assets->count);

	cloud.points =
		mh_reserve(host, (size_t) assets->count * (COORDINATES + cloud.n_axes), sizeof(double));
	if (host->status != MH_OK || most == 0)
		return mh_release(host, mark);
	place_assets(host, assets, &cloud);
	if (host->status == MH_OK)
		inventory->n_cohorts = cut_cells(host, &cloud, assets->count, most, cells);
	for (int c = 0; c < inventory->n_cohorts && !mh_stopped(host); c++, values += width)
	{
		inventory->cohorts[c] = (MhCohort){values, values + n,     values + 2 * n,
										   0,      values + 3 * n, values + 3 * n + n_rates};
		take_rates(host, assets, &cloud, &cells[c], &inventory->cohorts[c]);
		for (int i = cells[c].first; i < cells[c].end; i++)
			cohort_of[(int) point_at(&cloud, i)[ASSET]] = c;
	}
	if (host->status == MH_OK)
		add_assets(host, assets, cohort_of, inventory);
	return mh_release(host, mark);
}
