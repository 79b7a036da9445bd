/* A weighted set cover: choose columns, at least price, so that every row has one. */
#pragma once

#include "base/bounds.h"
#include "runtime/team.h"

struct matrix {
    int row_count, column_count;
    struct lists columns_of, rows_of; /* each list rises */
    double *price;
    bool *chosen;                    /* a cover; reductions carry it along */
    int *row_origin, *column_origin; /* the numbers in the matrix that this one was cut from; NULL for their own */
    float *demand; /* NULL, but in a relaxation with cuts: by row, how often to cover it. Lists may then repeat */
};

static inline int matrix_size(const struct matrix *matrix)
{
    return lists_size(&matrix->rows_of);
}

/* These rows, and the columns that touch them and are not `dropped` (which may be NULL). `slot` has an entry for each
 * column, NONE before and after. */
struct matrix matrix_select(struct arena *arena, const struct matrix *matrix, const int *rows, int row_count,
                            const bool *dropped, int *slot);
/* A copy without these rows and columns, or those that this leaves empty. It suits where few columns stay. */
struct matrix matrix_without(struct arena *arena, const struct matrix *matrix, const bool *dropped_rows,
                             const bool *dropped_columns);
/* The same in place. It overwrites the lists, and no other array. */
void matrix_shrink(struct worker *worker, struct arena *arena, struct matrix *matrix, const bool *dropped_rows,
                   const bool *dropped_columns);
/* The connected components. The largest takes over the matrix's lists. */
struct matrix *matrix_split(struct worker *worker, struct arena *arena, const struct matrix *matrix, int *count);
double matrix_price(const struct matrix *matrix, const bool *chosen);

/* Splits the difference between a cover and another choice of columns, which need not be one, into pieces that do not
 * depend on each other. Takes over each that leaves a cover and costs no more. Returns what that saves. */
double merge_covers(struct arena *arena, const struct matrix *matrix, bool *cover, const bool *other);

/* Marks each row that holds all the items of another row of no greater rank. A rank may be negated, and then that row
 * makes none redundant. `rank` may be NULL. */
void find_redundant_rows(struct worker *worker, const struct lists *rows, const struct lists *holders,
                         const double *rank, bool *redundant);
/* Drops dominated rows and columns and takes forced columns, whose origins go to `forced`. Keeps an optimal cover.
 * Where the worker has stopped, the result is still a matrix with a cover, but may not be reduced. It overwrites
 * the lists and the cover. */
void matrix_reduce(struct worker *worker, struct arena *arena, struct matrix *matrix, int_vec *forced);

/* Row-weighting local search from `start`, for about this many ticks. Improves matrix->chosen in place. */
void weighting_search(struct worker *worker, struct matrix *matrix, const bool *start, const float *dual, double floor,
                      int64_t ticks);
