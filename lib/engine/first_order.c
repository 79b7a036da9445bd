#include "engine/first_order.h"

/* Larger moves the duals faster, and the columns slower. */
#define DUAL_PACE 2
/* What a column at 0 counts as in the steps, beside one at 1. */
#define LEAST_COLUMN 0.1F

/* The rows or the columns, each with the terms that it has of the other side. */
struct lp_side {
    struct lists terms;
    float *coefficient; /* beside their items */
    float *point, *stepped, *reflected, *anchor, *rate, *target, *pace, *floor, *ceiling;
};

struct first_order {
    const struct milp *milp;
    double unit; /* of price, so that floats suit any scale */
    struct lp_side rows, columns;
    float *usual;
    double *reduced; /* by column */
};

static struct lp_side side_new(struct arena *arena, struct lists terms)
{
    struct lp_side side = {terms, NEW(arena, float, lists_size(&terms))};
    float **tables[] = {&side.point,  &side.stepped, &side.reflected, &side.anchor, &side.rate,
                        &side.target, &side.pace,    &side.floor,     &side.ceiling};
    for (int i = 0; i < LENGTH(tables); i++)
        *tables[i] = NEW(arena, float, terms.count);
    return side;
}

struct first_order *first_order_new(struct arena *arena, const struct milp *milp, const double *usual,
                                    const double *start)
{
    struct lists rows = {milp->row_low.count, milp->rows.start.at, milp->rows.item.at};
    struct first_order *lp = NEW(arena, struct first_order, 1);
    *lp = (struct first_order){milp,
                               0,
                               side_new(arena, rows),
                               side_new(arena, lists_transpose(arena, &rows, milp->objective.count)),
                               NEW(arena, float, rows.count),
                               NEW(arena, double, milp->objective.count)};
    for (int row = 0; row < rows.count; row++)
        lp->unit += log(usual[row]) / rows.count;
    lp->unit = exp(lp->unit);
    int *next = CLONE(arena, lp->columns.terms.start, milp->objective.count);
    for (int row = 0; row < rows.count; row++) {
        FOR_EACH (column, rows, row) {
            lp->columns.coefficient[next[column]++] = (float)milp->coefficients.at[column_at];
            lp->rows.coefficient[column_at] = (float)-milp->coefficients.at[column_at];
        }
        lp->rows.target[row] = (float)-milp->row_low.at[row];
        lp->rows.ceiling[row] = 1e20F;
        lp->usual[row] = (float)fmin(fmax(usual[row] / lp->unit, 1e-12), 1e12);
    }
    for (int column = 0; column < milp->objective.count; column++) {
        lp->columns.target[column] = (float)fmin(milp->objective.at[column] / lp->unit, 1e20);
        lp->columns.ceiling[column] = (float)milp->upper.at[column];
        lp->columns.stepped[column] = (float)start[column];
    }
    return lp;
}

/* Each moves by its rate times how far its terms pass its target. A row has both negated, so that the two sides agree.
 */
static void step(struct lp_side *side, const float *other, float anchor_share)
{
    const int *start = side->terms.start, *item = side->terms.item;
    const float *coefficient = side->coefficient;
    for (int i = 0; i < side->terms.count; i++) {
        float sum = -side->target[i];
        for (int at = start[i]; at < start[i + 1]; at++)
            sum += coefficient[at] * other[item[at]];
        side->stepped[i] = sum;
    }
#pragma omp simd
    for (int i = 0; i < side->terms.count; i++) {
        float moved = side->point[i] + side->rate[i] * side->stepped[i],
              floored = moved > side->floor[i] ? moved : side->floor[i],
              stepped = floored < side->ceiling[i] ? floored : side->ceiling[i],
              reflected = 2 * stepped - side->point[i];
        side->stepped[i] = stepped;
        side->reflected[i] = reflected;
        side->point[i] = reflected + anchor_share * (side->anchor[i] - reflected);
    }
}

static void restart(struct lp_side *side, const struct lp_side *other)
{
    for (int i = 0; i < side->terms.count; i++) {
        float load = 1e-20F;
        FOR_EACH (term, side->terms, i)
            load += fabsf(side->coefficient[term_at]) * other->pace[term];
        side->rate[i] = fminf(0.995F * side->pace[i] / load, 1e12F);
        side->point[i] = side->anchor[i] = side->stepped[i];
    }
}

static double lagrangian(const struct first_order *lp)
{
    const struct milp *milp = lp->milp;
    double sum = 0, size = 0;
    COPY(lp->reduced, milp->objective.at, milp->objective.count);
    for (int row = 0; row < lp->rows.terms.count; row++) {
        double dual = lp->unit * lp->rows.stepped[row];
        sum += dual * milp->row_low.at[row];
        size += fabs(dual * milp->row_low.at[row]);
        for (int at = lp->rows.terms.start[row]; dual > 0 && at < lp->rows.terms.start[row + 1]; at++) {
            lp->reduced[lp->rows.terms.item[at]] -= dual * milp->coefficients.at[at];
            size += fabs(dual * milp->coefficients.at[at]);
        }
    }
    for (int column = 0; column < milp->objective.count; column++)
        sum += lp->reduced[column] < 0 ? lp->reduced[column] * milp->upper.at[column] : 0;
    return isfinite(size) ? sum - 1e-12 * size : -INFINITY;
}

double first_order_run(struct worker *worker, struct first_order *lp, int iterations)
{
    int64_t ticks =
        2 * (int64_t)lists_size(&lp->rows.terms) + 3 * (int64_t)(lp->rows.terms.count + lp->columns.terms.count) + 100;

    for (int row = 0; row < lp->rows.terms.count; row++)
        lp->rows.pace[row] = DUAL_PACE * (lp->usual[row] + 3 * lp->rows.stepped[row]) / 4;
    for (int column = 0; column < lp->columns.terms.count; column++)
        lp->columns.pace[column] = LEAST_COLUMN + lp->columns.stepped[column];
    restart(&lp->rows, &lp->columns);
    restart(&lp->columns, &lp->rows);
    for (int i = 0; i < iterations && !worker_spend(worker, ticks); i++) {
        step(&lp->columns, lp->rows.point, 1 / (float)(i + 2));
        step(&lp->rows, lp->columns.reflected, 1 / (float)(i + 2));
    }
    worker->work += 3 * ticks;
    return lagrangian(lp);
}

const float *first_order_values(const struct first_order *lp)
{
    return lp->columns.stepped;
}

void first_order_fix(struct first_order *lp, int column, float value)
{
    lp->columns.floor[column] = lp->columns.ceiling[column] = lp->columns.stepped[column] = value;
}
