/* The linear relaxation of a set cover, min c'x over 0 <= x <= 1 with Ax >= demand, where A has only zeros and ones; by
 * lp/halpern.h. An iteration is two sweeps over the matrix. */
#pragma once

#include "set_cover/pricing.h"

/* An answer so far, from which the method can go on. */
struct relaxation {
    float *primal, *dual;
    bool is_warm; /* false before the first iteration */
};

struct relaxation relaxation_new(struct arena *arena, const struct matrix *matrix);
/* Copies the part of an answer that belongs to a matrix cut from its own. */
void relaxation_take(struct relaxation *relaxation, const struct relaxation *whole, const struct matrix *part);
/* The other way. Columns that the part lacks get 0. */
void relaxation_give(const struct relaxation *relaxation, struct relaxation *whole, const struct matrix *part,
                     int all_columns);
void relaxation_run(struct worker *worker, const struct matrix *matrix, struct relaxation *relaxation, int iterations);

/* Which rows and columns the method works on. Each stays for some rounds after it last mattered; without that memory
 * the duals swing between the columns that are in and those that are out. */
struct working_set {
    unsigned char *row, *column; /* rounds left */
};

/* The depth of pricing that a round needs. */
enum { SIFTING_DEPTH = 2 };

struct working_set working_set_new(struct arena *arena, const struct matrix *matrix);
/* Renews the working set, and returns its rows and columns. */
struct matrix working_part(struct arena *arena, const struct matrix *matrix, const struct relaxation *relaxation,
                           const struct pricing *pricing, struct working_set working_set);
/* One round of relaxation_run() on the working set only, from a warm relaxation and the pricing of its duals. Repeated,
 * it converges to the same optimum at a fraction of the cost. The matrix has no origins. */
void relaxation_sift(struct worker *worker, const struct matrix *matrix, struct relaxation *relaxation,
                     const struct pricing *pricing, struct working_set working_set, int iterations);
