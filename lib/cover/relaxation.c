#include "cover/relaxation.h"

#include <float.h>

/* A restart comes once this share of all iterations has passed since the last, as in PDLP. */
#define RESTART_SHARE 0.3
enum { SHORTEST_RUN = 12, POLISH_PASSES = 2 };
/* How much of the step length goes to the duals. Adapting it, as PDLP does, only made the bound noisier. */
#define DUAL_PACE 3
/* A row or column matters while its slack is within this share, or the column is among a row's best few. */
#define NEARLY_TIGHT 0.05
enum { SIFTING_DEPTH = 2, LEASE_ROUNDS = 5 };

struct iteration {
    struct halpern_side primal, dual;
    float *primal_anchor, *dual_anchor, *primal_rate, *dual_rate;
    double unit; /* of price, so that floats suit any scale */
};

struct relaxation relaxation_new(struct arena *arena, const struct matrix *matrix)
{
    return (struct relaxation){NEW(arena, float, matrix->column_count), NEW(arena, float, matrix->row_count)};
}

void relaxation_take(struct relaxation *relaxation, const struct relaxation *whole, const struct matrix *part)
{
    relaxation->is_warm = whole->is_warm;
    for (int column = 0; column < part->column_count; column++)
        relaxation->primal[column] = whole->primal[part->column_origin[column]];
    for (int row = 0; row < part->row_count; row++)
        relaxation->dual[row] = whole->dual[part->row_origin[row]];
}

static struct halpern_side new_side(struct arena *arena, int count, const float *anchor, const float *rate,
                                    const float *target, float ceiling)
{
    return (struct halpern_side){count,
                                 CLONE(arena, anchor, count),
                                 CLONE(arena, anchor, count),
                                 NEW(arena, float, count),
                                 anchor,
                                 rate,
                                 target,
                                 NEW(arena, float, count),
                                 ceiling};
}

/* What each row's dual is about: the least that a column of it charges for each of its rows. Returns their mean. */
static double row_scales(struct arena *arena, const struct matrix *matrix, double *scale)
{
    double *charge = NEW(arena, double, matrix->column_count), sum = DBL_MIN;
    for (int column = 0; column < matrix->column_count; column++)
        charge[column] = matrix->price[column] / list_length(&matrix->rows_of, column);
    for (int row = 0; row < matrix->row_count; row++) {
        double least = INFINITY;
        FOR_EACH (column, matrix->columns_of, row)
            least = MIN(least, charge[column]);
        sum += scale[row] = least;
    }
    return sum / matrix->row_count;
}

static struct iteration iteration_new(const struct kernels *kernels, struct arena *arena, const struct matrix *matrix,
                                      const struct relaxation *start)
{
    int rows = matrix->row_count, columns = matrix->column_count;
    double *scale = NEW(arena, double, rows);
    struct iteration lp = {.primal_anchor = CLONE(arena, start->primal, columns),
                           NEW(arena, float, rows),
                           NEW(arena, float, columns),
                           NEW(arena, float, rows),
                           row_scales(arena, matrix, scale)};
    float *price = NEW(arena, float, columns), *one = NEW(arena, float, rows), *pace = NEW(arena, float, rows);
    for (int row = 0; row < rows; row++) {
        one[row] = 1;
        pace[row] = (float)(DUAL_PACE * fmax(scale[row] / lp.unit, 1e-4));
        lp.dual_anchor[row] = (float)fmin((start->is_warm ? start->dual[row] : scale[row]) / lp.unit, 1e20);
        lp.dual_rate[row] = -pace[row] / (float)list_length(&matrix->columns_of, row);
    }
    kernels->sum_lists(&matrix->rows_of, pace, lp.primal_rate);
    for (int column = 0; column < columns; column++) {
        price[column] = (float)fmin(matrix->price[column] / lp.unit, 1e20);
        lp.primal_rate[column] = 0.99F / lp.primal_rate[column];
    }
    lp.primal = new_side(arena, columns, lp.primal_anchor, lp.primal_rate, price, 1);
    lp.dual = new_side(arena, rows, lp.dual_anchor, lp.dual_rate, one, FLT_MAX);
    return lp;
}

static void restart(const struct halpern_side *side, float *anchor)
{
    COPY(anchor, side->stepped, side->count);
    COPY(side->point, side->stepped, side->count);
}

void relaxation_run(struct worker *worker, const struct matrix *matrix, struct relaxation *relaxation, int iterations)
{
    const struct kernels *kernels = worker->control->kernels;
    struct arena *arena = arena_new(worker->arena);
    int64_t ticks = 100 + matrix_size(matrix) + 5 * (int64_t)(matrix->row_count + matrix->column_count);
    int run_length = relaxation->is_warm ? iterations : SHORTEST_RUN;
    struct iteration lp = iteration_new(kernels, arena, matrix, relaxation);
    for (int i = 0, since_restart = 0; i < iterations && !worker_spend(worker, ticks); i++) {
        float anchor_share = 1 / (float)(since_restart + 2);
        kernels->sum_lists(&matrix->rows_of, lp.dual.point, lp.primal.product);
        kernels->halpern_step(&lp.primal, anchor_share);
        kernels->sum_lists(&matrix->columns_of, lp.primal.reflected, lp.dual.product);
        kernels->halpern_step(&lp.dual, anchor_share);
        if (++since_restart >= run_length) {
            restart(&lp.primal, lp.primal_anchor);
            restart(&lp.dual, lp.dual_anchor);
            run_length = MAX(run_length, SHORTEST_RUN + (int)(RESTART_SHARE * i));
            since_restart = 0;
        }
    }
    relaxation->is_warm = true;
    COPY(relaxation->primal, lp.primal.stepped, matrix->column_count);
    for (int row = 0; row < matrix->row_count; row++)
        relaxation->dual[row] = (float)fmin(fmax(lp.dual.stepped[row] * lp.unit, 0), FLT_MAX);
    arena_free(arena);
}

double lagrangian_bound(const struct matrix *matrix, const float *dual, double *reduced)
{
    double charged = 0, overdrawn = 0;
    COPY(reduced, matrix->price, matrix->column_count);
    for (int row = 0; row < matrix->row_count; row++) {
        if (dual[row] == 0)
            continue;
        charged += dual[row];
        FOR_EACH (column, matrix->columns_of, row)
            reduced[column] -= dual[row];
    }
    for (int column = 0; column < matrix->column_count; column++)
        overdrawn -= MIN(reduced[column], 0);
    return charged * (1 - 1e-11) - overdrawn * (1 + 1e-11);
}

static void polish_duals(const struct matrix *matrix, float *dual, double *reduced)
{
    for (int row = 0; row < matrix->row_count; row++) {
        double least = INFINITY, second = INFINITY;
        if (dual[row] == 0)
            continue;
        FOR_EACH (column, matrix->columns_of, row) {
            second = MIN(second, MAX(least, reduced[column]));
            least = MIN(least, reduced[column]);
        }
        double change = fmax(isinf(second) ? least : (least + second) / 2, -dual[row]);
        dual[row] = (float)(dual[row] + change);
        FOR_EACH (column, matrix->columns_of, row)
            reduced[column] -= change;
    }
}

double polished_bound(struct arena *arena, const struct matrix *matrix, const float *dual, double *reduced)
{
    float *polished = CLONE(arena, dual, matrix->row_count);
    lagrangian_bound(matrix, polished, reduced);
    for (int pass = 0; pass < POLISH_PASSES; pass++)
        polish_duals(matrix, polished, reduced);
    return lagrangian_bound(matrix, polished, reduced);
}

void mark_outside_core(struct worker *worker, const struct matrix *matrix, const double *reduced, int depth,
                       bool *outside)
{
    struct arena *arena = arena_new(worker->arena);
    double *key = NEW(arena, double, matrix->column_count), *best_key = NEW(arena, double, depth);
    int *best = NEW(arena, int, depth);
    for (int column = 0; column < matrix->column_count; column++) {
        key[column] = reduced[column] / matrix->price[column];
        outside[column] = reduced[column] > 0;
    }
    for (int row = 0; row < matrix->row_count; row++) {
        FILL(best_key, depth, INFINITY);
        FOR_EACH (column, matrix->columns_of, row) {
            if (!(key[column] < best_key[depth - 1]))
                continue;
            int place = depth - 1;
            for (; place > 0 && best_key[place - 1] > key[column]; place--) {
                best_key[place] = best_key[place - 1];
                best[place] = best[place - 1];
            }
            best_key[place] = key[column];
            best[place] = column;
        }
        for (int place = 0; place < depth && isfinite(best_key[place]); place++)
            outside[best[place]] = false;
    }
    worker_spend(worker, 2 * (int64_t)matrix_size(matrix) + 40 * (int64_t)matrix->row_count * depth);
    arena_free(arena);
}

struct leases leases_new(struct arena *arena, const struct matrix *matrix)
{
    return (struct leases){NEW(arena, unsigned char, matrix->row_count),
                           NEW(arena, unsigned char, matrix->column_count)};
}

/* False once the lease has run out. */
static bool renew(unsigned char *lease, bool matters)
{
    *lease = (unsigned char)(matters ? LEASE_ROUNDS : MAX(*lease - 1, 0));
    return *lease > 0;
}

static struct matrix leased_part(struct worker *worker, struct arena *arena, const struct matrix *matrix,
                                 const struct relaxation *relaxation, struct leases leases)
{
    double *reduced = NEW(arena, double, matrix->column_count);
    bool *outside = NEW(arena, bool, matrix->column_count);
    float *covered = NEW(arena, float, matrix->row_count);
    lagrangian_bound(matrix, relaxation->dual, reduced);
    mark_outside_core(worker, matrix, reduced, SIFTING_DEPTH, outside);
    for (int column = 0; column < matrix->column_count; column++) {
        bool matters = !outside[column] || relaxation->primal[column] > 0 ||
                       reduced[column] < NEARLY_TIGHT * matrix->price[column];
        outside[column] = !renew(&leases.column[column], matters);
        if (relaxation->primal[column] == 0)
            continue;
        FOR_EACH (row, matrix->rows_of, column)
            covered[row] += relaxation->primal[column];
    }
    int_vec rows = {0};
    for (int row = 0; row < matrix->row_count; row++) {
        if (renew(&leases.row[row], row == 0 || relaxation->dual[row] > 0 || covered[row] < 1 + 2 * NEARLY_TIGHT))
            PUSH(arena, rows, row);
    }
    return matrix_select(arena, matrix, rows.at, rows.count, outside, new_ints(arena, matrix->column_count, NONE));
}

void relaxation_sift(struct worker *worker, const struct matrix *matrix, struct relaxation *relaxation,
                     struct leases leases, int iterations)
{
    struct arena *arena = arena_new(worker->arena);
    if (!relaxation->is_warm)
        relaxation_run(worker, matrix, relaxation, iterations);
    struct matrix working = leased_part(worker, arena, matrix, relaxation, leases);
    struct relaxation answer = relaxation_new(arena, &working);
    relaxation_take(&answer, relaxation, &working);
    worker_spend(worker, 2 * (int64_t)matrix_size(matrix) + 10 * (int64_t)matrix_size(&working));
    relaxation_run(worker, &working, &answer, iterations);
    FILL(relaxation->primal, matrix->column_count, 0);
    for (int column = 0; column < working.column_count; column++)
        relaxation->primal[working.column_origin[column]] = answer.primal[column];
    for (int row = 0; row < working.row_count; row++)
        relaxation->dual[working.row_origin[row]] = answer.dual[row];
    relaxation->is_warm = true;
    arena_free(arena);
}
