/* What duals say of a set cover: a Lagrangian bound,
 *
 *     L(y) = demand'y + sum over columns of min(0, price - the y of its rows),
 *
 * and which columns are worth a look. The bound is computed in doubles, and holds whatever the duals are. */
#pragma once

#include "set_cover/matrix.h"

/* The most columns that are ranked for each row. More lets the search see more, and slows it. */
enum { DEEPEST_CORE = 16 };

struct pricing {
    double bound;
    double *reduced;     /* by column: its price less its rows' duals */
    atomic_uchar *place; /* by column: its best place in any row, by reduced price */
    double *surcharge;   /* NULL, or by column: what the duals of cuts take of its price. The bound lacks their gain */
};

struct pricing pricing_new(struct arena *arena, const struct matrix *matrix);
/* Tells the first `depth` places apart. */
void pricing_update(struct worker *worker, struct pricing *pricing, const struct matrix *matrix, const float *dual,
                    int depth);
/* A little coordinate ascent on a copy of the pricing's duals, which takes out much of the relaxation's noise. Returns
 * the bound, and writes its reduced prices. */
double polished_bound(struct worker *worker, const struct pricing *pricing, const struct matrix *matrix,
                      const float *dual, double *reduced);

static inline bool is_in_core(const struct pricing *pricing, int column, int depth)
{
    return pricing->place[column] < depth || pricing->reduced[column] <= 0;
}
