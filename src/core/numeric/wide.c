/*
 * wide.c
 *	  What the processor can do, and exp and log from glibc's vector library where there is one.
 */
#include "core/numeric/wide.h"

#include <math.h>

MhSimd mh_simd = MH_SIMD_PORTABLE;

MhSimd
mh_widest_simd(void)
{
#ifdef MH_X86_VARIANTS
	if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
		__builtin_cpu_supports("avx512vl"))
		return MH_SIMD_AVX512;
	if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
		return MH_SIMD_AVX2;
#endif
	return MH_SIMD_PORTABLE;
}

#if defined(MH_X86_VARIANTS) && defined(__GLIBC__)
#if __GLIBC_PREREQ(2, 22)
#define HAVE_LIBMVEC
#endif
#endif

#ifdef HAVE_LIBMVEC

#include <immintrin.h>

/* The names are those of the x86-64 vector function ABI; -lm brings them in. */
MH_AVX2 extern __m256d exp_of_4(__m256d) __asm__("_ZGVdN4v_exp");
MH_AVX2 extern __m256d log_of_4(__m256d) __asm__("_ZGVdN4v_log");

#if __GLIBC_PREREQ(2, 35)

/* Those of base 2 keep their tables in registers, and take half the time. */
MH_AVX512 extern __m512d exp2_of_8(__m512d) __asm__("_ZGVeN8v_exp2");
MH_AVX512 extern __m512d log2_of_8(__m512d) __asm__("_ZGVeN8v_log2");

/* What M_LOG2E lacks of log2(e). */
#define LOG2E_REST 2.0355273740931033e-17

/* Classes of the vfpclass instruction. */
#define ZERO_OR_INFINITE 0x0A

MH_AVX512 static inline __m512d
exp_of_8(__m512d x)
{
	__m512d power = x * M_LOG2E;
	__m512d rounded_off = _mm512_fmsub_pd(x, _mm512_set1_pd(M_LOG2E), power) + x * LOG2E_REST;
	__m512d result = exp2_of_8(power);
	__mmask8 in_range = ~_mm512_fpclass_pd_mask(result, ZERO_OR_INFINITE);

	return _mm512_mask3_fmadd_pd(result, rounded_off * M_LN2, result, in_range);
}

MH_AVX512 static inline __m512d
log_of_8(__m512d x)
{
	return log2_of_8(x) * M_LN2;
}

#else

MH_AVX512 extern __m512d exp_of_8(__m512d) __asm__("_ZGVeN8v_exp");
MH_AVX512 extern __m512d log_of_8(__m512d) __asm__("_ZGVeN8v_log");

#endif

/* The last few values go through the same function, so a result does not depend on its place. */
MH_AVX512 static void
apply_avx512(bool logarithm, int n, double *values)
{
	int i = 0;

	for (; i + 8 <= n; i += 8)
	{
		__m512d x = _mm512_loadu_pd(values + i);

		_mm512_storeu_pd(values + i, logarithm ? log_of_8(x) : exp_of_8(x));
	}
	if (i == n)
		return;

	__mmask8 wanted = (1U << (n - i)) - 1;
	__m512d x = _mm512_mask_loadu_pd(_mm512_set1_pd(1), wanted, values + i);

	_mm512_mask_storeu_pd(values + i, wanted, logarithm ? log_of_8(x) : exp_of_8(x));
}

MH_AVX2 static void
apply_avx2(bool logarithm, int n, double *values)
{
	int i = 0;

	for (; i + 4 <= n; i += 4)
	{
		__m256d x = _mm256_loadu_pd(values + i);

		_mm256_storeu_pd(values + i, logarithm ? log_of_4(x) : exp_of_4(x));
	}
	if (i == n)
		return;

	__m256i wanted = _mm256_cmpgt_epi64(_mm256_set1_epi64x(n - i), _mm256_set_epi64x(3, 2, 1, 0));
	__m256d x = _mm256_blendv_pd(_mm256_set1_pd(1), _mm256_maskload_pd(values + i, wanted),
								 _mm256_castsi256_pd(wanted));

	_mm256_maskstore_pd(values + i, wanted, logarithm ? log_of_4(x) : exp_of_4(x));
}

#endif

static void
apply(bool logarithm, int n, double *values)
{
#ifdef HAVE_LIBMVEC
	if (mh_simd != MH_SIMD_PORTABLE)
	{
		(mh_simd == MH_SIMD_AVX512 ? apply_avx512 : apply_avx2)(logarithm, n, values);
		return;
	}
#endif
	for (int i = 0; i < n; i++)
		values[i] = logarithm ? log(values[i]) : exp(values[i]);
}

void
mh_exp_all(int n, double *values)
{
	apply(false, n, values);
}

void
mh_log_all(int n, double *values)
{
	apply(true, n, values);
}
