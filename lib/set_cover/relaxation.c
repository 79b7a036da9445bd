#include "set_cover/relaxation.h"
#include "lp/halpern.h"

#include <float.h>

/* A restart comes once this share of all iterations has passed since the last, as in PDLP. */
#define RESTART_SHARE 0.3
enum { SHORTEST_RUN = 12 };
/* How much of the step length goes to the duals. Adapting it, as PDLP does, only made the bound noisier. */
#define DUAL_WEIGHT 3
/* A row or column matters while its slack is within this share, or the column is among a row's best few. */
#define NEARLY_TIGHT 0.05
enum { ROUNDS_KEPT = 5 };

struct iteration {
    const struct matrix *matrix;
    struct halpern_side primal, dual;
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

void relaxation_give(const struct relaxation *relaxation, struct relaxation *whole, const struct matrix *part,
                     int all_columns)
{
    FILL(whole->primal, all_columns, 0);
    for (int column = 0; column < part->column_count; column++)
        whole->primal[part->column_origin[column]] = relaxation->primal[column];
    for (int row = 0; row < part->row_count; row++)
        whole->dual[part->row_origin[row]] = relaxation->dual[row];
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
    struct iteration lp = {matrix, halpern_side_new(arena, columns, 1), halpern_side_new(arena, rows, FLT_MAX),
                           row_scales(arena, matrix, scale)};
    float *weight = NEW(arena, float, rows);
    for (int row = 0; row < rows; row++) {
        weight[row] = (float)(DUAL_WEIGHT * fmax(scale[row] / lp.unit, 1e-4));
        lp.dual.target[row] = matrix->demand ? matrix->demand[row] : 1;
        lp.dual.stepped[row] = (float)fmin((start->is_warm ? start->dual[row] : scale[row]) / lp.unit, 1e20);
        lp.dual.rate[row] = -weight[row] / (float)list_length(&matrix->columns_of, row);
    }
    kernels->sum_lists(&matrix->rows_of, weight, lp.primal.rate);
    for (int column = 0; column < columns; column++) {
        lp.primal.target[column] = (float)fmin(matrix->price[column] / lp.unit, 1e20);
        lp.primal.stepped[column] = start->primal[column];
        lp.primal.rate[column] = 0.99F / lp.primal.rate[column];
    }
    return lp;
}

struct half_step {
    const struct kernels *kernels;
    const struct lists *lists;
    const float *other_side;
    const struct halpern_side *side;
    float anchor_share;
};

static int64_t step_chunk(void *context, int first, int end)
{
    const struct half_step *step = context;
    struct lists chunk = {end - first, step->lists->start + first, step->lists->item};
    step->kernels->sum_lists(&chunk, step->other_side, step->side->product + first);
    step->kernels->halpern_step(step->side, step->anchor_share, first, end);
    return 50 + (step->lists->start[end] - step->lists->start[first]) / 2 + 5 * (int64_t)(end - first);
}

static void take_half_step(struct worker *worker, const struct lists *lists, const float *other_side,
                           const struct halpern_side *side, float anchor_share)
{
    team_for(worker, lists->count, lists_size(lists) / 2, step_chunk,
             &(struct half_step){worker->control->kernels, lists, other_side, side, anchor_share});
}

static void iterate(struct worker *worker, void *model, struct halpern_step step)
{
    const struct iteration *lp = model;
    take_half_step(worker, &lp->matrix->rows_of, lp->dual.point, &lp->primal, step.anchor_weight);
    take_half_step(worker, &lp->matrix->columns_of, lp->primal.reflected, &lp->dual, step.anchor_weight);
}

void relaxation_run(struct worker *worker, const struct matrix *matrix, struct relaxation *relaxation, int iterations)
{
    struct arena *arena = arena_new(worker->arena);
    int run_length = relaxation->is_warm ? iterations : SHORTEST_RUN;
    struct iteration lp = iteration_new(worker->control->kernels, arena, matrix, relaxation);
    for (int done = 0; done < iterations && !worker->stopped;) {
        halpern_restart(&lp.primal);
        halpern_restart(&lp.dual);
        done += halpern_run(worker, iterate, &lp, MIN(run_length, iterations - done), INFINITY);
        run_length = MAX(run_length, SHORTEST_RUN + (int)(RESTART_SHARE * (done - 1)));
    }
    relaxation->is_warm = true;
    COPY(relaxation->primal, lp.primal.stepped, matrix->column_count);
    for (int row = 0; row < matrix->row_count; row++)
        relaxation->dual[row] = (float)fmin(fmax(lp.dual.stepped[row] * lp.unit, 0), FLT_MAX);
    arena_free(arena);
}

struct working_set working_set_new(struct arena *arena, const struct matrix *matrix)
{
    return (struct working_set){NEW(arena, unsigned char, matrix->row_count),
                                NEW(arena, unsigned char, matrix->column_count)};
}

/* False once it has not mattered for that many rounds. */
static bool renew(unsigned char *rounds_left, bool matters)
{
    *rounds_left = (unsigned char)(matters ? ROUNDS_KEPT : MAX(*rounds_left - 1, 0));
    return *rounds_left > 0;
}

struct matrix working_part(struct arena *arena, const struct matrix *matrix, const struct relaxation *relaxation,
                           const struct pricing *pricing, struct working_set working_set)
{
    bool *idle_row = NEW(arena, bool, matrix->row_count), *idle_column = NEW(arena, bool, matrix->column_count);
    float *covered = NEW(arena, float, matrix->row_count);
    for (int column = 0; column < matrix->column_count; column++) {
        bool matters = is_in_core(pricing, column, SIFTING_DEPTH) || relaxation->primal[column] > 0 ||
                       pricing->reduced[column] < NEARLY_TIGHT * matrix->price[column];
        idle_column[column] = !renew(&working_set.column[column], matters);
        if (relaxation->primal[column] == 0)
            continue;
        FOR_EACH (row, matrix->rows_of, column)
            covered[row] += relaxation->primal[column];
    }
    for (int row = 0; row < matrix->row_count; row++)
        idle_row[row] =
            !renew(&working_set.row[row], row == 0 || relaxation->dual[row] > 0 || covered[row] < 1 + 2 * NEARLY_TIGHT);
    return matrix_without(arena, matrix, idle_row, idle_column);
}

void relaxation_sift(struct worker *worker, const struct matrix *matrix, struct relaxation *relaxation,
                     const struct pricing *pricing, struct working_set working_set, int iterations)
{
    struct arena *arena = arena_new(worker->arena);
    struct matrix working = working_part(arena, matrix, relaxation, pricing, working_set);
    struct relaxation answer = relaxation_new(arena, &working);
    relaxation_take(&answer, relaxation, &working);
    worker_spend(worker, 10 * (int64_t)(matrix->column_count + matrix_size(&working)));
    relaxation_run(worker, &working, &answer, iterations);
    relaxation_give(&answer, relaxation, &working, matrix->column_count);
    arena_free(arena);
}
