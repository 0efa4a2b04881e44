/*
 * check.c
 *	  The host and the random numbers of a test.
 */
#include "check.h"

#include <stdlib.h>

#include "core/numeric/wide.h"

static TestHost shared_host;
MhHost *const host = &shared_host.host;
gsl_rng *rng;

static void *
allocate(MhHost *base, size_t bytes)
{
	TestHost *self = (TestHost *) base;

	return ++self->n_allocations == self->failing_allocation ? NULL : malloc(bytes);
}

static bool
interrupted(MhHost *base)
{
	TestHost *self = (TestHost *) base;

	return ++self->n_polls == self->failing_poll;
}

TestHost
test_host(void)
{
	return (TestHost){.host = {.allocate = allocate, .release = free, .interrupted = interrupted}};
}

/* TEST_SEED tries other random cases than the usual ones.  TEST_SIMD is an MhSimd. */
int
begin_test(void **state)
{
	const char *seed = getenv("TEST_SEED");

	const char *simd = getenv("TEST_SIMD");

	mh_simd = simd != NULL ? (MhSimd) strtol(simd, NULL, 10) : mh_widest_simd();
	assert_true(mh_simd <= mh_widest_simd());
	shared_host = test_host();
	rng = gsl_rng_alloc(gsl_rng_mt19937);
	gsl_rng_set(rng, seed != NULL ? strtoul(seed, NULL, 10) : 1);
	return 0;
}

int
end_test(void **state)
{
	gsl_rng_free(rng);
	return mh_release(host, NULL) == MH_OK ? 0 : -1;
}

double
uniform(double low, double high)
{
	return gsl_ran_flat(rng, low, high);
}

double
log_uniform(double low, double high)
{
	return exp(uniform(log(low), log(high)));
}

int
uniform_int(int low, int high)
{
	return low + (int) gsl_rng_uniform_int(rng, high - low + 1);
}

double *
normal_vector(int n)
{
	double *vector = NEW(double, n);

	for (int i = 0; i < n; i++)
		vector[i] = gsl_ran_ugaussian(rng);
	return vector;
}

void
check_close(double actual, double expected, double relative, double absolute,
			const char *expression, const char *file, int line)
{
	double allowed = absolute + relative * fabs(expected);

	if (actual == expected || (isfinite(expected) && fabs(actual - expected) <= allowed))
		return;
	print_error("# %s is %.17g, not %.17g: off by %.3g where %.3g is allowed\n", expression, actual,
				expected, fabs(actual - expected), allowed);
	_fail(file, line);
}
