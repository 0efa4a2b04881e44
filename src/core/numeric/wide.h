/*
 * wide.h
 *	  Loops over rows, compiled once for each width of vector and chosen at run time.
 */
#ifndef MH_WIDE_H
#define MH_WIDE_H

#include <stdbool.h>

typedef enum MhSimd
{
	MH_SIMD_PORTABLE,
	MH_SIMD_AVX2,
	MH_SIMD_AVX512
} MhSimd;

/* The width in use; portable until it is set.  Never change it while a fit runs. */
extern MhSimd mh_simd;

extern MhSimd mh_widest_simd(void);

/* In place, to within 4 units in the last place. */
extern void mh_exp_all(int n, double *values);
extern void mh_log_all(int n, double *values);

/*
 * Defines name, a function without a result, as body: a static function with the same parameters.
 * body and all that it calls within its file are compiled into each variant.
 */
#if defined(__x86_64__) && defined(__GNUC__)

#define MH_X86_VARIANTS
#define MH_AVX2 __attribute__((target("avx2,fma")))
#ifdef __clang__
#define MH_AVX512 __attribute__((target("avx512f,avx512dq,avx512vl,fma"), min_vector_width(512)))
#else
#define MH_AVX512 __attribute__((target("avx512f,avx512dq,avx512vl,fma,prefer-vector-width=512")))
#endif

#define MH_WIDE(name, body, parameters, arguments)                                                 \
	MH_AVX512 __attribute__((flatten)) static void name##_avx512 parameters                        \
	{                                                                                              \
		body arguments;                                                                            \
	}                                                                                              \
	MH_AVX2 __attribute__((flatten)) static void name##_avx2 parameters                            \
	{                                                                                              \
		body arguments;                                                                            \
	}                                                                                              \
	void name parameters                                                                           \
	{                                                                                              \
		if (mh_simd == MH_SIMD_AVX512)                                                             \
			name##_avx512 arguments;                                                               \
		else if (mh_simd == MH_SIMD_AVX2)                                                          \
			name##_avx2 arguments;                                                                 \
		else                                                                                       \
			body arguments;                                                                        \
	}                                                                                              \
	extern int mh_takes_a_semicolon

#else

#define MH_WIDE(name, body, parameters, arguments)                                                 \
	void name parameters                                                                           \
	{                                                                                              \
		body arguments;                                                                            \
	}                                                                                              \
	extern int mh_takes_a_semicolon

#endif

#endif
