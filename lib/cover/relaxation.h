/* The linear relaxation of a set cover, by a first-order method: the primal-dual hybrid gradient with Halpern restarts
 * (Lu and Yang), and the diagonal steps of Pock and Chambolle. An iteration is two sweeps over the matrix. */
#pragma once

#include "cover/matrix.h"

/* An answer so far, from which the method can go on. */
struct relaxation {
    float *primal, *dual;
    bool is_warm; /* false before the first iteration */
};

struct relaxation relaxation_new(struct arena *arena, const struct matrix *matrix);
/* Copies the part of an answer that belongs to a matrix cut from its own. */
void relaxation_take(struct relaxation *relaxation, const struct relaxation *whole, const struct matrix *part);
void relaxation_run(struct worker *worker, const struct matrix *matrix, struct relaxation *relaxation, int iterations);

/* Which rows and columns the method works on. Each stays for some rounds after it last mattered; without that memory
 * the duals swing between the columns that are in and those that are out. */
struct leases {
    unsigned char *row, *column; /* rounds left */
};

struct leases leases_new(struct arena *arena, const struct matrix *matrix);
/* One round of relaxation_run() on the leased part only. Repeated, it converges to the same optimum at a fraction of
 * the cost. The matrix has no origins. */
void relaxation_sift(struct worker *worker, const struct matrix *matrix, struct relaxation *relaxation,
                     struct leases leases, int iterations);

/* The Lagrangian bound at these duals. It is computed in doubles and holds whatever they are. */
double lagrangian_bound(const struct matrix *matrix, const float *dual, double *reduced);
/* The same after a little coordinate ascent on a copy of the duals, which takes out much of the method's noise. */
double polished_bound(struct arena *arena, const struct matrix *matrix, const float *dual, double *reduced);
/* Marks the columns that are in no row's `depth` best by reduced price. */
void mark_outside_core(struct worker *worker, const struct matrix *matrix, const double *reduced, int depth,
                       bool *outside);
