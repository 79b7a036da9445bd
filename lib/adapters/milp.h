/* A mixed-integer program: minimise over columns that are at least 0, at prices that are at least 0. */
#pragma once

#include "runtime/worker.h"

struct milp {
    struct arena *arena;
    double_vec objective, upper;
    VEC(bool) is_integer;
    struct lists_builder rows;
    double_vec coefficients; /* beside rows.item */
    double_vec row_low, row_high;
};

struct milp milp_new(struct arena *arena);
int milp_column(struct milp *milp, double price, double upper);
int milp_binary(struct milp *milp, double price);
/* Adds to the open row, in which a column may appear once. The column NONE is skipped. */
void milp_term(struct milp *milp, int column, double coefficient);
/* One side is infinite, or the two are equal. */
void milp_close_row(struct milp *milp, double low, double high);

double milp_dearest(const struct milp *milp);

/* notes[column] may say what a column stands for. Where it is negated, the file maximises the opposite. */
void milp_write_lp(const struct milp *milp, double constant, bool is_negated, const char *const *notes,
                   void (*write)(void *, const char *), void *context);

struct milp_outcome {
    double bound;           /* INFINITY where there is no solution at all */
    const double *solution; /* the best found, or NULL */
};

/* Branch and bound by GLPK, until nothing can beat `cutoff`, the worker stops, or the ticks are spent. A row
 * with only an upper limit and only binary columns is met exactly. */
struct milp_outcome milp_solve(struct worker *worker, const struct milp *milp, double cutoff, int64_t ticks);
