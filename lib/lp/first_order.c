#include "lp/first_order.h"

/* Larger moves the duals faster, and the columns slower. */
#define DUAL_WEIGHT 2
/* What a column at 0 counts as in the steps, beside one at 1. */
#define LEAST_COLUMN 0.1F

/* The rows or the columns, each with the terms that it has of the other side. */
struct lp_side {
    struct lists terms;
    float *coefficient; /* beside their items */
    struct halpern_side iterate;
    float *weight; /* its share of the step length */
};

struct first_order {
    const struct milp *milp;
    double unit; /* of price, so that floats suit any scale */
    struct lp_side rows, columns;
    float *usual;
    double *reduced; /* by column */
    bool *is_fixed;  /* likewise */
};

static struct lp_side side_new(struct arena *arena, struct lists terms, float ceiling)
{
    return (struct lp_side){terms, NEW(arena, float, lists_size(&terms)), halpern_side_new(arena, terms.count, ceiling),
                            NEW(arena, float, terms.count)};
}

struct first_order *first_order_new(struct arena *arena, const struct milp *milp, const double *usual,
                                    const double *start)
{
    struct lists rows = {milp->row_low.count, milp->rows.start.at, milp->rows.item.at};
    struct first_order *lp = NEW(arena, struct first_order, 1);
    *lp = (struct first_order){milp,
                               0,
                               side_new(arena, rows, 1e20F),
                               side_new(arena, lists_transpose(arena, &rows, milp->objective.count), 1),
                               NEW(arena, float, rows.count),
                               NEW(arena, double, milp->objective.count),
                               NEW(arena, bool, milp->objective.count)};
    for (int row = 0; row < rows.count; row++)
        lp->unit += log(usual[row]) / rows.count;
    lp->unit = exp(lp->unit);
    int *next = CLONE(arena, lp->columns.terms.start, milp->objective.count);
    for (int row = 0; row < rows.count; row++) {
        FOR_EACH (column, rows, row) {
            lp->columns.coefficient[next[column]++] = (float)milp->coefficients.at[column_at];
            lp->rows.coefficient[column_at] = (float)-milp->coefficients.at[column_at];
        }
        lp->rows.iterate.target[row] = (float)-milp->row_low.at[row];

        lp->usual[row] = (float)fmin(fmax(usual[row] / lp->unit, 1e-12), 1e12);
    }
    for (int column = 0; column < milp->objective.count; column++) {
        lp->columns.iterate.target[column] = (float)fmin(milp->objective.at[column] / lp->unit, 1e20);

        lp->columns.iterate.stepped[column] = (float)start[column];
    }
    return lp;
}

/* Each moves by its rate times how far its terms pass its target. A row has both negated, so that the two sides agree.
 */
static void step_side(struct worker *worker, const struct lp_side *side, const float *other, float anchor_weight)
{
    const int *start = side->terms.start, *item = side->terms.item;
    const float *coefficient = side->coefficient;
    for (int i = 0; i < side->terms.count; i++) {
        float sum = 0;
        for (int at = start[i]; at < start[i + 1]; at++)
            sum += coefficient[at] * other[item[at]];
        side->iterate.product[i] = sum;
    }
    worker->control->kernels->halpern_step(&side->iterate, anchor_weight, 0, side->terms.count);
    worker_spend(worker, lists_size(&side->terms) + 3 * (int64_t)side->terms.count + 50);
}

static void iterate(struct worker *worker, void *model, struct halpern_step step)
{
    const struct first_order *lp = model;
    step_side(worker, &lp->columns, lp->rows.iterate.point, step.anchor_weight);
    step_side(worker, &lp->rows, lp->columns.iterate.reflected, step.anchor_weight);
}

static void restart(const struct lp_side *side, const struct lp_side *other)
{
    for (int i = 0; i < side->terms.count; i++) {
        float load = 1e-20F;
        FOR_EACH (term, side->terms, i)
            load += fabsf(side->coefficient[term_at]) * other->weight[term];
        side->iterate.rate[i] = fminf(0.995F * side->weight[i] / load, 1e12F);
    }
    halpern_restart(&side->iterate);
}

double first_order_price_rows(const struct first_order *lp, const bool *is_priced, double *reduced)
{
    const struct milp *milp = lp->milp;
    double sum = 0, size = 0;
    COPY(reduced, milp->objective.at, milp->objective.count);
    for (int row = 0; row < lp->rows.terms.count; row++) {
        double dual = !is_priced || is_priced[row] ? lp->unit * lp->rows.iterate.stepped[row] : 0;
        sum += dual * milp->row_low.at[row];
        size += fabs(dual * milp->row_low.at[row]);
        for (int at = lp->rows.terms.start[row]; dual > 0 && at < lp->rows.terms.start[row + 1]; at++) {
            reduced[lp->rows.terms.item[at]] -= dual * milp->coefficients.at[at];
            size += fabs(dual * milp->coefficients.at[at]);
        }
    }
    return isfinite(size) ? sum - 1e-12 * size : -INFINITY;
}

static double lagrangian(const struct first_order *lp)
{
    double sum = first_order_price_rows(lp, NULL, lp->reduced);
    for (int column = 0; column < lp->milp->objective.count; column++)
        sum += fmin(lp->reduced[column], 0);
    return sum;
}

double first_order_run(struct worker *worker, void *model, int iterations)
{
    struct first_order *lp = model;
    for (int row = 0; row < lp->rows.terms.count; row++)
        lp->rows.weight[row] = DUAL_WEIGHT * (lp->usual[row] + 3 * lp->rows.iterate.stepped[row]) / 4;
    for (int column = 0; column < lp->columns.terms.count; column++)
        lp->columns.weight[column] = LEAST_COLUMN + lp->columns.iterate.stepped[column];
    restart(&lp->rows, &lp->columns);
    restart(&lp->columns, &lp->rows);
    for (int column = 0; column < lp->columns.terms.count; column++)
        lp->columns.iterate.rate[column] *= !lp->is_fixed[column];
    halpern_run(worker, iterate, lp, iterations, INFINITY);
    worker->work +=
        6 * (int64_t)lists_size(&lp->rows.terms) + 9 * (int64_t)(lp->rows.terms.count + lp->columns.terms.count);
    return lagrangian(lp);
}

const float *first_order_values(const struct first_order *lp)
{
    return lp->columns.iterate.stepped;
}

void first_order_fix(struct first_order *lp, int column, float value)
{
    lp->columns.iterate.stepped[column] = value;
    lp->is_fixed[column] = true;
}
