/* A cut is kept as its rows, and is spelled out only on the columns that the relaxation works on. */
#include "set_cover/tightening.h"

#include "set_cover/zero_half.h"

/* Of a round. Short rounds add cuts often, and long ones let the duals catch up with them. */
enum { FIRST_ITERATIONS = 100, ITERATIONS_ADDED = 5, MOST_ITERATIONS = 400 };

struct cuts {
    struct arena *arena;
    struct lists rows;
    float *dual;
};

struct tightening {
    struct arena *arena;
    const struct matrix *matrix;
    struct relaxation relaxation;
    struct pricing pricing;
    struct working_set working_set;
    struct cuts cuts;
    int rounds;
};

struct tightening *tightening_new(struct worker *worker, struct arena *arena, const struct matrix *matrix,
                                  const struct relaxation *start)
{
    struct tightening *tightening = NEW(arena, struct tightening, 1);
    *tightening = (struct tightening){
        arena,
        matrix,
        {CLONE(arena, start->primal, matrix->column_count), CLONE(arena, start->dual, matrix->row_count), true},
        pricing_new(arena, matrix),
        working_set_new(arena, matrix)};
    pricing_update(worker, &tightening->pricing, matrix, start->dual, SIFTING_DEPTH);
    tightening->pricing.surcharge = NEW(arena, double, matrix->column_count);
    return tightening;
}

/* Drops those without a dual, and adds those that are violated. */
static void renew_cuts(struct worker *worker, struct tightening *tightening)
{
    struct cuts old = tightening->cuts, *cuts = &tightening->cuts;
    struct arena *arena = arena_new(tightening->arena);
    struct lists_builder rows = lists_begin(arena);
    int kept = 0;
    for (int cut = 0; cut < old.rows.count; cut++) {
        if (old.dual[cut] == 0)
            continue;
        old.dual[kept++] = old.dual[cut];
        FOR_EACH (row, old.rows, cut)
            lists_add(&rows, row);
        lists_close(&rows);
    }
    find_zero_half_cuts(worker, tightening->matrix, tightening->relaxation.primal, &rows);
    *cuts = (struct cuts){arena, lists_finish(&rows)};
    cuts->dual = NEW(arena, float, cuts->rows.count);
    for (int cut = 0; cut < kept; cut++)
        cuts->dual[cut] = old.dual[cut];
    arena_free(old.arena);
}

static float cut_demand(const struct cuts *cuts, int cut)
{
    return (float)(list_length(&cuts->rows, cut) + 1) / 2;
}

/* Whether a column counts once more for the cut, as it does for the first of every two rows. `seen` is by column. */
static bool counts_again(int *seen, int column, int cut)
{
    seen[column] = seen[column] == cut + 1 ? 0 : cut + 1;
    return seen[column] != 0;
}

/* Lists each column as often as it counts. */
static void spell_out(const struct tightening *tightening, int cut, const int *number, int *seen,
                      struct lists_builder *columns)
{
    FOR_EACH (row, tightening->cuts.rows, cut) {
        FOR_EACH (column, tightening->matrix->columns_of, row) {
            if (number[column] != NONE && counts_again(seen, column, cut))
                lists_add(columns, number[column]);
        }
    }
    lists_close(columns);
}

static struct matrix with_cuts(struct arena *arena, const struct tightening *tightening, const struct matrix *working)
{
    const struct cuts *cuts = &tightening->cuts;
    struct matrix matrix = {working->row_count + cuts->rows.count, working->column_count, .price = working->price};
    int *number = new_ints(arena, tightening->matrix->column_count, NONE),
        *seen = NEW(arena, int, tightening->matrix->column_count);
    for (int column = 0; column < working->column_count; column++)
        number[working->column_origin[column]] = column;
    struct lists_builder columns = lists_begin(arena);
    matrix.demand = NEW(arena, float, matrix.row_count);
    for (int row = 0; row < working->row_count; row++) {
        matrix.demand[row] = 1;
        FOR_EACH (column, working->columns_of, row)
            lists_add(&columns, column);
        lists_close(&columns);
    }
    for (int cut = 0; cut < cuts->rows.count; cut++) {
        matrix.demand[working->row_count + cut] = cut_demand(cuts, cut);
        spell_out(tightening, cut, number, seen, &columns);
    }
    matrix.columns_of = lists_finish(&columns);
    matrix.rows_of = lists_transpose(arena, &matrix.columns_of, matrix.column_count);
    return matrix;
}

static void solve_again(struct worker *worker, struct arena *arena, struct tightening *tightening)
{
    struct relaxation *relaxation = &tightening->relaxation;
    struct cuts *cuts = &tightening->cuts;
    struct matrix working =
        working_part(arena, tightening->matrix, relaxation, &tightening->pricing, tightening->working_set);
    struct matrix matrix = with_cuts(arena, tightening, &working);
    struct relaxation answer = relaxation_new(arena, &matrix);
    relaxation_take(&answer, relaxation, &working);
    COPY(answer.dual + working.row_count, cuts->dual, cuts->rows.count);
    worker_spend(worker, 10 * (int64_t)(tightening->matrix->column_count + 2 * matrix_size(&matrix)));
    relaxation_run(worker, &matrix, &answer,
                   MIN(FIRST_ITERATIONS + ITERATIONS_ADDED * tightening->rounds, MOST_ITERATIONS));
    tightening->rounds++;
    relaxation_give(&answer, relaxation, &working, tightening->matrix->column_count);
    COPY(cuts->dual, answer.dual + working.row_count, cuts->rows.count);
}

/* Writes the columns' surcharges, and returns what the cuts' duals gain. */
static double charge_cuts(struct worker *worker, struct arena *arena, struct tightening *tightening)
{
    const struct matrix *matrix = tightening->matrix;
    const struct cuts *cuts = &tightening->cuts;
    double gain = 0, *surcharge = tightening->pricing.surcharge;
    int *seen = NEW(arena, int, matrix->column_count);
    FILL(surcharge, matrix->column_count, 0);
    for (int cut = 0; cut < cuts->rows.count; cut++) {
        if (cuts->dual[cut] == 0)
            continue;
        gain += (double)cuts->dual[cut] * cut_demand(cuts, cut);
        FOR_EACH (row, cuts->rows, cut) {
            FOR_EACH (column, matrix->columns_of, row)
                surcharge[column] += counts_again(seen, column, cut) ? cuts->dual[cut] : 0;
            worker->work += 4 * (int64_t)list_length(&matrix->columns_of, row);
        }
    }
    return gain * (1 - 1e-11);
}

double tighten(struct worker *worker, struct tightening *tightening)
{
    const struct matrix *matrix = tightening->matrix;
    struct arena *arena = arena_new(worker->arena);
    renew_cuts(worker, tightening);
    solve_again(worker, arena, tightening);
    double bound = charge_cuts(worker, arena, tightening);
    pricing_update(worker, &tightening->pricing, matrix, tightening->relaxation.dual, SIFTING_DEPTH);
    bound += polished_bound(worker, &tightening->pricing, matrix, tightening->relaxation.dual,
                            NEW(arena, double, matrix->column_count));
    arena_free(arena);
    return bound;
}
