/*
 * faure.c
 *	  The chance of a course, as a mean over a generalised Faure sequence.
 *
 * Each point places every move in its window.  Coordinate j of a point is its number's digits times
 * the j-th power of Pascal's matrix, and then times a lower triangular matrix of its own.  Where m
 * moves share a window, the first is placed like the least of m draws, so that the later ones are
 * not crowded into its end.
 */
#include "core/numeric/random.h"
#include "core/numeric/vector.h"
#include "core/numeric/wide.h"
#include "core/weibull/course.h"

#define LEAST_POINTS 4096
#define MAX_DIGITS 16

/* Each array has a place for each point. */
typedef struct Faure
{
	MhIntegrator integrator;
	int n_stays;
	int n_digits;
	int n_points;
	bool has_points;
	double *points;  /* by stay: the log of 1 less the flattened coordinate */
	double *slopes;  /* by stay: the log of the flattening's slope */
	double *logs;    /* by stay: of its length */
	double *hazards; /* by stay */
	double *scores;  /* by parameter */
	double *rests;   /* of the window of the last move */
	double *log_rests;
	double *weights;
	double *scratch;
} Faure;

int
mh_faure_base(int n_dimensions)
{
	int base = n_dimensions > 2 ? n_dimensions : 2;

	for (int divisor = 2; divisor < base; divisor++)
		if (base % divisor == 0)
		{
			base++;
			divisor = 1;
		}
	return base;
}

static void
find_generator(int base, int n_digits, int dimension, int generator[MAX_DIGITS][MAX_DIGITS])
{
	int pascal[MAX_DIGITS][MAX_DIGITS] = {{1}};

	for (int c = 1; c < n_digits; c++)
		for (int r = 0; r <= c; r++)
			pascal[r][c] =
				((r > 0 ? pascal[r - 1][c - 1] : 0) + dimension * pascal[r][c - 1]) % base;
	for (int r = 0; r < n_digits; r++)
		for (int s = 0; s <= r; s++)
		{
			uint64_t hash = mh_mix(((uint64_t) dimension * MAX_DIGITS + r) * MAX_DIGITS + s + 1);
			int entry = (int) (s == r ? 1 + hash % (base - 1) : hash % base);

			for (int c = 0; c < n_digits; c++)
				generator[r][c] = (generator[r][c] + entry * pascal[s][c]) % base;
		}
}

void
mh_faure_coordinate(int base, int n_digits, int dimension, double *cells)
{
	int generator[MAX_DIGITS][MAX_DIGITS] = {{0}};
	int digits[MAX_DIGITS] = {0};

	find_generator(base, n_digits, dimension, generator);

	/* A digit that goes up by one, or wraps round, adds its column once. */
	for (int number = 0, count = (int) lround(pow(base, n_digits)); number < count; number++)
	{
		cells[number] = 0;
		for (int r = 0; r < n_digits; r++)
			cells[number] = cells[number] * base + digits[r];
		for (int c = 0, left = number; c < n_digits; c++, left /= base)
		{
			for (int r = 0; r < n_digits; r++)
				digits[r] = (digits[r] + generator[r][c]) % base;
			if (left % base != base - 1)
				break;
		}
	}
}

static __attribute__((noinline)) void
make_points(Faure *faure)
{
	for (int k = 0; k < faure->n_stays; k++)
	{
		double *points = MH_ROW(faure->points, k, faure->n_points);
		double *slopes = MH_ROW(faure->slopes, k, faure->n_points);

		/* Unshifted, the first point would lie in the corner where every density is singular. */
		double shift = (double) (mh_mix(k + 1) % faure->n_points);

		mh_faure_coordinate(mh_faure_base(faure->n_stays), faure->n_digits, k, points);
		for (int i = 0; i < faure->n_points; i++)
		{
			double u = (fmod(points[i] + shift, faure->n_points) + 0.5) / faure->n_points;

			/* Flatter at 0, where the stay's density may be singular: 1 - u^3 (4 - 3u). */
			points[i] = (1 - u) * (1 - u) * (1 + u * (2 + 3 * u));
			slopes[i] = 12 * u * u * (1 - u);
		}
		mh_log_all(faure->n_points, points);
		mh_log_all(faure->n_points, slopes);
	}
	faure->has_points = true;
}

/* Leaves the stay's lengths in logs, and adds the log of each point's measure to its weight. */
static void
place_move(Faure *faure, const MhCourse *course, int k, int n)
{
	const double *points = MH_ROW(faure->points, k, faure->n_points);
	const double *slopes = MH_ROW(faure->slopes, k, faure->n_points);
	double *lengths = MH_ROW(faure->logs, k, n);
	double gap =
		(k < course->last ? course->after[k] : course->age) - (k > 0 ? course->by[k - 1] : 0);

	if (k == course->last)
	{
		for (int i = 0; i < n; i++)
			lengths[i] = mh_max(gap + faure->rests[i], 1e-300);
		mh_log_all(n, lengths);
		return;
	}
	if (mh_shares_window(course, k))
		mh_copy(n, faure->rests, lengths);
	else
	{
		double width = course->by[k] - course->after[k];

#pragma omp simd
		for (int i = 0; i < n; i++)
			lengths[i] = gap + width + faure->rests[i];
		mh_fill(n, log(mh_max(width, 1e-300)), faure->log_rests);
	}

	double root = 1.0 / mh_count_sharing(course, k);
	double log_root = log(root);

	/* So far the lengths run to the end of the window. */
#pragma omp simd
	for (int i = 0; i < n; i++)
	{
		faure->log_rests[i] += root * points[i];
		faure->weights[i] += faure->log_rests[i] + log_root + slopes[i] - points[i];
		faure->rests[i] = faure->log_rests[i];
	}
	mh_exp_all(n, faure->rests);
#pragma omp simd
	for (int i = 0; i < n; i++)
		lengths[i] = mh_max(lengths[i] - faure->rests[i], 1e-300);
	mh_log_all(n, lengths);
}

static void
weigh_stay(Faure *faure, const MhStays *stays, int k, double ended, int n)
{
	const double *logs = MH_ROW(faure->logs, k, n);
	double *hazards = MH_ROW(faure->hazards, k, n);
	double *by_rate = MH_ROW(faure->scores, 2 * k, n);
	double log_rate = stays->log_rates[k];
	double shape = stays->shapes[k];
	double constant = log(shape) + log_rate;

#pragma omp simd
	for (int i = 0; i < n; i++)
		hazards[i] = mh_max(mh_min(log_rate + shape * logs[i], 100), -150);
	mh_exp_all(n, hazards);
#pragma omp simd
	for (int i = 0; i < n; i++)
	{
		faure->weights[i] += ended * (constant + (shape - 1) * logs[i]) - hazards[i];
		by_rate[i] = ended - hazards[i];
		by_rate[n + i] = ended / shape + logs[i] * by_rate[i];
	}
}

static void
find_hessian(Faure *faure, const MhStays *stays, const MhCourse *course, int n,
			 MhIntegral *integral)
{
	int width = 2 * mh_count_stays(stays, course);

	for (int a = 0; a < width; a++)
	{
		mh_multiply(n, faure->weights, MH_ROW(faure->scores, a, n), faure->scratch);
		for (int b = 0; b <= a; b++)
			integral->hessian[a * width + b] = integral->hessian[b * width + a] =
				mh_dot(n, faure->scratch, MH_ROW(faure->scores, b, n)) -
				integral->gradient[a] * integral->gradient[b];
	}
	for (int k = 0; k < width / 2; k++)
	{
		const double *logs = MH_ROW(faure->logs, k, n);
		double *corner = MH_ROW(integral->hessian, 2 * k, width + 1);

		mh_multiply(n, faure->weights, MH_ROW(faure->hazards, k, n), faure->scratch);
		corner[0] -= mh_sum(n, faure->scratch);
		mh_multiply(n, faure->scratch, logs, faure->scratch);
		corner[1] -= mh_sum(n, faure->scratch);
		corner[width] = corner[1];
		corner[width + 1] -= mh_dot(n, faure->scratch, logs) +
							 (k < course->last) / (stays->shapes[k] * stays->shapes[k]);
	}
}

static void
average(MhIntegrator *self, const MhStays *stays, const MhCourse *course, MhIntegral *integral)
{
	Faure *faure = (Faure *) self;
	int count = mh_count_stays(stays, course);
	int n = course->last > 0 ? faure->n_points : 1;
	double largest = -INFINITY;

	if (!faure->has_points)
		make_points(faure);
	mh_fill(n, 0, faure->rests);
	mh_fill(n, 0, faure->weights);
	for (int k = 0; k < count; k++)
	{
		place_move(faure, course, k, n);
		weigh_stay(faure, stays, k, k < course->last, n);
	}
#pragma omp simd reduction(max : largest)
	for (int i = 0; i < n; i++)
		largest = mh_max(largest, faure->weights[i]);
#pragma omp simd
	for (int i = 0; i < n; i++)
		faure->weights[i] = mh_max(faure->weights[i] - largest, -400);
	mh_exp_all(n, faure->weights);

	double total = mh_sum(n, faure->weights);

	integral->value = largest + log(total / n);
	if (integral->gradient == NULL)
		return;
	mh_scale(n, 1 / total, faure->weights);
	for (int a = 0; a < 2 * count; a++)
		integral->gradient[a] = mh_dot(n, faure->weights, MH_ROW(faure->scores, a, n));
	if (integral->hessian != NULL)
		find_hessian(faure, stays, course, n, integral);
}

static void integrate(MhIntegrator *self, const MhStays *stays, const MhCourse *course,
					  MhIntegral *integral);
MH_WIDE(integrate, average,
		(MhIntegrator * self, const MhStays *stays, const MhCourse *course, MhIntegral *integral),
		(self, stays, course, integral));

MhIntegrator *
mh_faure_create(MhHost *host, int n_stays)
{
	Faure parts = {.integrator = {integrate}, .n_stays = n_stays, .n_points = 1};

	for (; parts.n_points < LEAST_POINTS; parts.n_digits++)
		parts.n_points *= mh_faure_base(n_stays);

	Faure *faure = MH_NEW(host, Faure, 1);
	double *arrays = mh_reserve(host, (size_t) parts.n_points * (6 * n_stays + 4), sizeof(double));

	if (host->status != MH_OK)
		return NULL;
	parts.points = arrays;
	parts.slopes = MH_ROW(parts.points, n_stays, parts.n_points);
	parts.logs = MH_ROW(parts.slopes, n_stays, parts.n_points);
	parts.hazards = MH_ROW(parts.logs, n_stays, parts.n_points);
	parts.scores = MH_ROW(parts.hazards, n_stays, parts.n_points);
	parts.rests = MH_ROW(parts.scores, 2 * n_stays, parts.n_points);
	parts.log_rests = parts.rests + parts.n_points;
	parts.weights = parts.log_rests + parts.n_points;
	parts.scratch = parts.weights + parts.n_points;
	*faure = parts;
	return &faure->integrator;
}
