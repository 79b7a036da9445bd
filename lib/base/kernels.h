/* The hot sweeps, in plain C and with AVX2. The choice is made at run time, so one binary suits every x86-64. */
#pragma once

#include "base/lists.h"

/* One side of a primal-dual step, in the reflected Halpern form (Lu and Yang). */
struct halpern_side {
    int count;
    float *point;     /* the iterate */
    float *stepped;   /* clamp(point + rate * (product - target), 0, ceiling) */
    float *reflected; /* 2 * stepped - point */
    float *anchor;    /* the iterate moves to a mix of `reflected` and this */
    float *rate, *target, *product;
    float ceiling;
};

struct kernels {
    /* sums[i] is the sum of `values` over list i. */
    void (*sum_lists)(const struct lists *lists, const float *values, float *sums);
    void (*halpern_step)(const struct halpern_side *side, float anchor_share, int first, int end);
    /* Of count > 0 scores, the position of the first that is least. */
    int (*least_score)(const float *scores, int count);
    /* Writes the positions of the points within the radius, and returns how many. */
    int (*points_within)(const double *const axes[3], int count, const double centre[3], double squared_radius,
                         int *found);
};

const struct kernels *kernels_choose(bool portable);

/* So many rows of a table are summed at once. */
enum { ROWS_AT_ONCE = 8 };

/* As `sum_lists`, for each row of a table of this width. It first lays each column's values side by side, so that an
 * item costs one look-up for all rows. `columns` has room for ROWS_AT_ONCE times the width. */
void sum_lists_in_rows(const struct lists *lists, const float *values, int rows, int width, float *columns,
                       float *sums);
