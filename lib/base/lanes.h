/* Four numbers side by side, in the vectors that every processor has. */
#pragma once

enum { LANES = 4 };
typedef float floats __attribute__((vector_size(LANES * sizeof(float))));
typedef int ints __attribute__((vector_size(LANES * sizeof(int))));

static inline floats lanes_all(float value)
{
    return (floats){value, value, value, value};
}

/* The values where the mask is set, and 0 elsewhere. */
static inline floats lanes_where(ints mask, floats values)
{
    return (floats)(mask & (ints)values);
}

static inline floats lanes_min(floats left, floats right)
{
#ifdef __SSE__
    return __builtin_ia32_minps(left, right);
#else
    return lanes_where(left < right, left) + lanes_where(left >= right, right);
#endif
}

static inline floats lanes_max(floats left, floats right)
{
#ifdef __SSE__
    return __builtin_ia32_maxps(left, right);
#else
    return lanes_where(left > right, left) + lanes_where(left <= right, right);
#endif
}

static inline float lanes_sum(floats values)
{
    return (values[0] + values[2]) + (values[1] + values[3]);
}

/* The positions are read from memory one by one, which is quicker than taking them out of a register. */
static inline floats lanes_gather(const float *values, const ints *positions)
{
    const int *at = (const int *)positions;
    return (floats){values[at[0]], values[at[1]], values[at[2]], values[at[3]]};
}

static inline void lanes_scatter_add(float *sums, const ints *positions, floats values)
{
    const int *at = (const int *)positions;
    for (int lane = 0; lane < LANES; lane++)
        sums[at[lane]] += values[lane];
}
