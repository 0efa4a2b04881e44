/*
 * check.h
 *	  What every test has: a host, seeded random numbers, memory, and comparisons of doubles.
 */
#ifndef TEST_CHECK_H
#define TEST_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <gsl/gsl_randist.h>

#include "core/host.h"
#include "core/numeric/vector.h"

#define LENGTH(array) ((int) (sizeof(array) / sizeof((array)[0])))

/* A host over malloc that counts its calls, and can be told to fail one of them. */
typedef struct TestHost
{
	MhHost host;
	long n_allocations;
	long n_polls;
	long failing_allocation; /* counted from 1; 0 for none */
	long failing_poll;
} TestHost;

extern TestHost test_host(void);

/* Both start afresh for each test, so no test depends on those before it. */
extern MhHost *const host;
extern gsl_rng *rng;

extern int begin_test(void **state);
extern int end_test(void **state);

#define TEST(function) cmocka_unit_test_setup_teardown(function, begin_test, end_test)

/* Zeroed memory that lasts until the test ends. */
#define NEW(type, ...) MH_NEW(host, type, __VA_ARGS__)

extern double uniform(double low, double high);
extern double log_uniform(double low, double high);
extern int uniform_int(int low, int high); /* both ends included */
extern double *normal_vector(int n);

/* Passes if the two are equal, or at most absolute + relative * |expected| apart.  NaN fails. */
#define assert_close(actual, expected, relative, absolute)                                         \
	check_close(actual, expected, relative, absolute, #actual, __FILE__, __LINE__)

extern void check_close(double actual, double expected, double relative, double absolute,
						const char *expression, const char *file, int line);

#endif
