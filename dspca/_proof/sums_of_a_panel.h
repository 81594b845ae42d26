/* Included by sums.h once for each instruction set. Each function reads `count` `rows` of one
panel. Vectors are indexed by variable, and the panel's own variables begin at `first`. M is a Schur
complement with a zero diagonal, and B is |M_ij| s_i s_j. An entry of B over 1 fails every test, so
it is cut to 2, which keeps products in range. */

#define FAINT 1e-9 /* Added to B, whose products would otherwise be denormal, and very slow. */

typedef VECTOR(float, BYTES) NAMED(floats);
typedef VECTOR(float, BYTES / 2) NAMED(halves);
typedef VECTOR(double, BYTES) NAMED(doubles);

#define Floats NAMED(floats)
#define Doubles NAMED(doubles)
#define AT(Type, address) (*(Type *)(address))
#define EACH_VECTOR(Type, entry) \
    for (ptrdiff_t lane = 0; lane < LANES; lane += sizeof(Type) / sizeof(entry))
#define CLAMP(x, low, high) LESSER(GREATER(x, zero + low), zero + high)
#define EACH_ROW for (const int *row = rows; row < rows + count; row++)

/* The child's M + aa' and its B; and the weighted sums of B's rows before and after. */
TARGET static inline void NAMED(complement)(
    int count, const int *rows, ptrdiff_t first, const double *M, const double *a,
    const double *old_s, const double *s, const float *u, double *child, float *B,
    double *before, double *after
) {
    const Doubles zero = {0}, two = zero + 2;
    EACH_VECTOR(Doubles, double) {
        const ptrdiff_t i = first + lane;
        const Doubles ai = AT(Doubles, a + i), si = AT(Doubles, s + i);
        Doubles was = zero, now = zero;
        EACH_ROW {
            const ptrdiff_t j = *row, at = j * LANES + lane;
            const double weight = u[j];
            const Doubles old = AT(Doubles, M + at), m = old + ai * a[j];
            const Doubles b = GREATER_DOUBLE(m, -m) * s[j] * si;
            was += GREATER_DOUBLE(old, -old) * (old_s[j] * weight);
            now += b * weight;
            AT(Doubles, child + at) = m;
            NARROW(B + at, LESSER_DOUBLE(b, two) + FAINT);
        }
        AT(Doubles, before + i) = was * AT(Doubles, old_s + i);
        AT(Doubles, after + i) = now;
    }
}

TARGET static inline void NAMED(normalise)(
    int count, const int *rows, ptrdiff_t first, const double *M, const double *s, float *B
) {
    const Doubles zero = {0}, two = zero + 2;
    EACH_VECTOR(Doubles, double) {
        const Doubles si = AT(Doubles, s + first + lane);
        EACH_ROW {
            const ptrdiff_t j = *row, at = j * LANES + lane;
            const Doubles m = AT(Doubles, M + at), b = GREATER_DOUBLE(m, -m) * s[j] * si;
            NARROW(B + at, LESSER_DOUBLE(b, two) + FAINT);
        }
    }
}

/* By how much, and how often, each variable's entries of Q pass its `level`. */
TARGET static inline void NAMED(excess)(
    int count, const int *rows, ptrdiff_t first, const float *Q, const float *level, float *excess,
    float *over
) {
    const Floats zero = {0}, one = zero + 1;
    EACH_VECTOR(Floats, float) {
        const Floats own = AT(Floats, level + first + lane);
        Floats sum = zero, number = zero;
        EACH_ROW {
            const Floats more = AT(Floats, Q + (ptrdiff_t)*row * LANES + lane) - own;
            sum += GREATER(more, zero);
            number += ABOVE(more, zero, one);
        }
        AT(Floats, excess + first + lane) = sum;
        AT(Floats, over + first + lane) = number;
    }
}

/* The sum of P_ij - h_i that pruning.pyx defines, and a count of partners in which a link whose
other end carries most of it counts in part. g is u h, and `inverse` is 1 / g. */
TARGET static inline void NAMED(estimate)(
    int count, const int *rows, ptrdiff_t first, const float *B, const float *u, const float *g,
    const float *inverse, float *excess, float *partners
) {
    const Floats zero = {0};
    EACH_VECTOR(Floats, float) {
        const ptrdiff_t i = first + lane;
        const Floats ui = AT(Floats, u + i), level = AT(Floats, g + i);
        Floats sum = zero, squares = zero;
        EACH_ROW {
            const ptrdiff_t j = *row;
            const Floats b = AT(Floats, B + j * LANES + lane), scaled = b * u[j];
            const Floats spare = scaled * (b * ui * inverse[j]), part = LESSER(scaled, level);
            const Floats more = LESSER(scaled, spare) - level, square = part * part;
            sum += GREATER(more, zero);
            squares += ABOVE(spare, level, square);
        }
        AT(Floats, excess + i) = sum / ui;
        AT(Floats, partners + i) = squares / (level * level);
    }
}

/* Like exp, but the same in every C library. */
TARGET static inline Floats NAMED(growth)(Floats move) {
    const Floats zero = {0}, up = GREATER(move, zero) + 1;
    return up / (up - move);
}

/* After `estimate`, move each h towards `wanted` partners, and each u towards v = 1. A variable's
steps shrink when they change sign, and h stays under the entries above it if those all but
tie. The constants affect speed alone. */
TARGET static inline void NAMED(adjust)(
    ptrdiff_t first, float wanted, const float *excess, const float *partners, const Steps *steps,
    float *weight, float *level, float *outlook
) {
    const Floats zero = {0}, one = zero + 1;
    const float rate = wanted > 2 ? 0.8f : 0.5f;
    EACH_VECTOR(Floats, float) {
        const ptrdiff_t i = first + lane;
        const Floats u = AT(Floats, weight + i), h = AT(Floats, level + i);
        const Floats count = AT(Floats, partners + i), sum = AT(Floats, excess + i);
        const Floats error = h * wanted + sum - 1, crowd = (count - wanted) * 2 / (count + wanted);
        const Floats mean = sum / (h * GREATER(count, one * 0.5f));
        const Floats tail = CLAMP(mean, 0.035f, 0.5f);
        const Floats level_turns = ABOVE(zero, crowd * AT(Floats, steps->crowd + i), one);
        const Floats weight_turns = ABOVE(zero, error * AT(Floats, steps->error + i), one);
        const Floats level_rate = AT(Floats, steps->level_rate + i) * (0.9f - level_turns * 0.4f);
        const Floats weight_rate =
            CLAMP(AT(Floats, steps->weight_rate + i) * (1.7f - weight_turns * 0.87f), 1.0f, 3.2f);
        const Floats push = error * weight_rate * rate / (tail * 0.4f + 1);
        const Floats move = CLAMP(push + AT(Floats, steps->move + i) * 0.23f, -1.0f, 1.0f);
        const Floats moved = CLAMP(u * NAMED(growth)(move), LEAST_WEIGHT, 4.0f);
        const Floats follow = (u / moved - 1) * LESSER(u, one) * 0.4f + 1;
        const Floats rise = LESSER(level_rate * tail * crowd, mean * (mean * 60 + 0.9f));
        AT(Floats, outlook + i) = error - h * (count - wanted) * tail * crowd * 0.5f;
        AT(Floats, weight + i) = moved;
        AT(Floats, level + i) = CLAMP(h * follow * NAMED(growth)(rise), 1e-6f, 4.0f);
        AT(Floats, steps->crowd + i) = crowd;
        AT(Floats, steps->error + i) = error;
        AT(Floats, steps->move + i) = move;
        AT(Floats, steps->level_rate + i) = level_rate;
        AT(Floats, steps->weight_rate + i) = weight_rate;
    }
}

/* The sum of `estimate` in double precision, and from M itself. */
TARGET static inline void NAMED(confirm)(
    int count, const int *rows, ptrdiff_t first, const double *M, const double *s, const double *u,
    const double *g, const double *inverse, double *excess
) {
    const Doubles zero = {0}, two = zero + 2;
    EACH_VECTOR(Doubles, double) {
        const ptrdiff_t i = first + lane;
        const Doubles si = AT(Doubles, s + i), ui = AT(Doubles, u + i), level = AT(Doubles, g + i);
        Doubles sum = zero;
        EACH_ROW {
            const ptrdiff_t j = *row;
            const Doubles m = AT(Doubles, M + j * LANES + lane);
            const Doubles whole = GREATER_DOUBLE(m, -m) * s[j] * si, b = LESSER_DOUBLE(whole, two);
            const Doubles scaled = b * u[j], spare = scaled * (b * ui * inverse[j]);
            const Doubles more = LESSER_DOUBLE(scaled, spare) - level;
            sum += GREATER_DOUBLE(more, zero);
        }
        AT(Doubles, excess + i) = sum / ui;
    }
}

static const Sums NAMED(sums) = {
    NAMED(complement), NAMED(normalise), NAMED(excess), NAMED(estimate), NAMED(adjust),
    NAMED(confirm),
};

#undef BYTES
#undef LESSER
#undef ABOVE
#undef GREATER
#undef LESSER_DOUBLE
#undef GREATER_DOUBLE
#undef NAMED
#undef TARGET
