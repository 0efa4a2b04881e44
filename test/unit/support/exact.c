/*
 * exact.c
 *	  F(u) is the sum over i of exp(-u[i]) / the product over j != i of (u[j] - u[i]).
 *
 * Equal nodes are parted by far less than a double can tell, and derivatives are differences.
 */
#include "exact.h"

#include <mpfr.h>

#include "core/bounds.h"

#define PARTING 0x1p-90
#define STEP 0x1p-60

/* Each tie cancels as many bits as its parting has. */
#define PRECISION(n) (96 * (n) + 400)

/* Adds sign * log F to the sum, with nodes a and b a step further on; -1 names no node. */
static void
add_log_integral(mpfr_t sum, int sign, int n, const double *u, int a, int b)
{
	mpfr_t nodes[MH_MAX_STATES];
	mpfr_t total;
	mpfr_t term;
	mpfr_t product;
	mpfr_t gap;

	mpfr_set_emin(mpfr_get_emin_min());
	mpfr_inits2(PRECISION(n), total, term, product, NULL);
	mpfr_init2(gap, 320);
	for (int i = 0; i < n; i++)
	{
		mpfr_init2(nodes[i], 320);
		mpfr_set_d(nodes[i], u[i], MPFR_RNDN);
		mpfr_add_d(nodes[i], nodes[i], i * PARTING + ((i == a) + (i == b)) * STEP, MPFR_RNDN);
	}
	mpfr_set_zero(total, 1);
	for (int i = 0; i < n; i++)
	{
		mpfr_set_ui(product, 1, MPFR_RNDN);
		for (int j = 0; j < n; j++)
			if (j != i)
			{
				mpfr_sub(gap, nodes[j], nodes[i], MPFR_RNDN);
				mpfr_mul(product, product, gap, MPFR_RNDN);
			}
		mpfr_neg(gap, nodes[i], MPFR_RNDN);
		mpfr_exp(term, gap, MPFR_RNDN);
		mpfr_div(term, term, product, MPFR_RNDN);
		mpfr_add(total, total, term, MPFR_RNDN);
	}
	mpfr_log(total, total, MPFR_RNDN);
	mpfr_mul_si(total, total, sign, MPFR_RNDN);
	mpfr_add(sum, sum, total, MPFR_RNDN);
	for (int i = 0; i < n; i++)
		mpfr_clear(nodes[i]);
	mpfr_clears(total, term, product, gap, NULL);
}

/* The forward difference of log F along each of a and b that is not -1. */
static double
difference(int n, const double *u, int a, int b)
{
	MPFR_DECL_INIT(sum, 400);

	mpfr_set_zero(sum, 1);
	add_log_integral(sum, 1, n, u, a, b);
	if (a >= 0)
		add_log_integral(sum, -1, n, u, -1, b);
	if (b >= 0)
	{
		add_log_integral(sum, -1, n, u, a, -1);
		add_log_integral(sum, 1, n, u, -1, -1);
	}
	return mpfr_get_d(sum, MPFR_RNDN);
}

double
exact_log_integral(int n, const double *u)
{
	return difference(n, u, -1, -1);
}

double
exact_mean(int n, const double *u, int a)
{
	return -difference(n, u, a, -1) / STEP;
}

double
exact_covariance(int n, const double *u, int a, int b)
{
	return difference(n, u, a, b) / (STEP * STEP);
}
