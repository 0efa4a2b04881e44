/*
 * exact.h
 *	  The closed form of Tsuda et al. (2005), in so many digits that its cancellation is harmless.
 */
#ifndef TEST_EXACT_H
#define TEST_EXACT_H

/* log F of core/markov/path.h, and its derivatives as the mean and covariance of shares. */
extern double exact_log_integral(int n, const double *u);
extern double exact_mean(int n, const double *u, int a);
extern double exact_covariance(int n, const double *u, int a, int b);

#endif
