/* The proof's inner sums, compiled once for each instruction set, and the choice among them.

A matrix is held in panels of LANES columns, each panel row after row. A lane adds up its own
variable's terms in the order of the rows, so every instruction set gives the same bits. */

#include <stddef.h>

#define LANES 16

#define LEAST_WEIGHT 1e-3f

/* What `adjust` remembers of each variable's last step. */
typedef struct {
    float *crowd, *error, *move, *level_rate, *weight_rate;
} Steps;

typedef struct {
    void (*complement)(int, const int *, ptrdiff_t, const double *, const double *, const double *,
                       const double *, const float *, double *, float *, double *, double *);
    void (*normalise)(int, const int *, ptrdiff_t, const double *, const double *, float *);
    void (*excess)(int, const int *, ptrdiff_t, const float *, const float *, float *, float *);
    void (*estimate)(int, const int *, ptrdiff_t, const float *, const float *, const float *,
                     const float *, float *, float *);
    void (*adjust)(ptrdiff_t, float, const float *, const float *, const Steps *, float *, float *,
                   float *);
    void (*confirm)(int, const int *, ptrdiff_t, const double *, const double *, const double *,
                    const double *, const double *, double *);
} Sums;

/* Each instruction set says what its vectors are. Compilers do not find this on their own.
ABOVE(a, b, x) is x where a > b, and 0 elsewhere. NARROW stores doubles as floats. */
#if defined(__GNUC__)
#define VECTOR(type, bytes) type __attribute__((vector_size(bytes), aligned(4), may_alias))
#define NARROW(to, x) (*(NAMED(halves) *)(to) = __builtin_convertvector(x, NAMED(halves)))
#define KEEP(mask, x) ((__typeof__(x))((mask) & (__typeof__(mask))(x)))
#define EITHER(mask, a, b) \
    ((__typeof__(a))(((mask) & (__typeof__(mask))(a)) | (~(mask) & (__typeof__(mask))(b))))
#define BYTES 16
#define LESSER(a, b) EITHER((a) < (b), a, b)
#define ABOVE(a, b, x) KEEP((a) > (b), x)
#define GREATER(a, b) EITHER((a) > (b), a, b)
#else
#define VECTOR(type, bytes) type
#define NARROW(to, x) (*(to) = (float)(x))
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define ABOVE(a, b, x) ((a) > (b) ? (x) : 0)
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#endif
#define LESSER_DOUBLE LESSER
#define GREATER_DOUBLE GREATER
#define NAMED(name) portable_##name
#define TARGET
#include "sums_of_a_panel.h"

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>

#define BYTES 32
#define LESSER _mm256_min_ps
#define ABOVE(a, b, x) KEEP((a) > (b), x)
#define GREATER _mm256_max_ps
#define LESSER_DOUBLE _mm256_min_pd
#define GREATER_DOUBLE _mm256_max_pd
#define NAMED(name) avx2_##name
#define TARGET __attribute__((target("avx2")))
#include "sums_of_a_panel.h"

#define BYTES 64
#define LESSER _mm512_min_ps
#define ABOVE(a, b, x) _mm512_maskz_mov_ps(_mm512_cmp_ps_mask(a, b, _CMP_GT_OQ), x)
#define GREATER _mm512_max_ps
#define LESSER_DOUBLE _mm512_min_pd
#define GREATER_DOUBLE _mm512_max_pd
#define NAMED(name) avx512_##name
#define TARGET __attribute__((target("avx512f")))
#include "sums_of_a_panel.h"
#endif

/* 0 is portable, 1 is AVX2 and 2 is AVX-512. NULL if this processor lacks it. */
static inline const Sums *sums_for(int instructions) {
#if defined(__GNUC__) && defined(__x86_64__)
    if (instructions == 2 && __builtin_cpu_supports("avx512f"))
        return &avx512_sums;
    if (instructions == 1 && __builtin_cpu_supports("avx2"))
        return &avx2_sums;
#endif
    return instructions == 0 ? &portable_sums : NULL;
}
