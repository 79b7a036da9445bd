#include "set_cover/pricing.h"

/* Each is a sweep over the matrix, and adds less to the bound than the one before. */
enum { POLISH_PASSES = 2 };

struct sweep {
    const struct matrix *matrix;
    const float *dual;
    double *reduced;
    float *key;
    atomic_uchar *place;
    int depth;
    const double *surcharge;
};

struct pricing pricing_new(struct arena *arena, const struct matrix *matrix)
{
    return (struct pricing){0, NEW(arena, double, matrix->column_count),
                            NEW(arena, atomic_uchar, matrix->column_count)};
}

static int64_t reduce_prices(void *context, int first, int end)
{
    const struct sweep *sweep = context;
    const struct lists *rows_of = &sweep->matrix->rows_of;
    for (int column = first; column < end; column++) {
        /* Two sums, as each addition waits for the one before. */
        double even = 0, odd = 0;
        int at = rows_of->start[column], last = rows_of->start[column + 1] - 1;
        for (; at < last; at += 2) {
            even += sweep->dual[rows_of->item[at]];
            odd += sweep->dual[rows_of->item[at + 1]];
        }
        even += at == last ? sweep->dual[rows_of->item[at]] : 0;
        sweep->reduced[column] =
            sweep->matrix->price[column] - (even + odd) - (sweep->surcharge ? sweep->surcharge[column] : 0);
    }
    return rows_of->start[end] - rows_of->start[first];
}

static double lagrangian_bound(struct worker *worker, const struct matrix *matrix, const float *dual,
                               const double *surcharge, double *reduced)
{
    double charged = 0, overdrawn = 0;
    team_for(worker, matrix->column_count, matrix_size(matrix), reduce_prices,
             &(struct sweep){matrix, dual, reduced, .surcharge = surcharge});
    for (int row = 0; row < matrix->row_count; row++)
        charged += dual[row];
    for (int column = 0; column < matrix->column_count; column++)
        overdrawn -= MIN(reduced[column], 0);
    return charged * (1 - 1e-11) - overdrawn * (1 + 1e-11);
}

static void lower_place(atomic_uchar *place, unsigned char reached)
{
    for (unsigned char known = *place; reached < known && !atomic_compare_exchange_weak(place, &known, reached);)
        continue;
}

static int64_t place_columns(void *context, int first, int end)
{
    const struct sweep sweep = *(const struct sweep *)context;
    const struct lists *columns_of = &sweep.matrix->columns_of;
    for (int row = first; row < end; row++) {
        float best_key[DEEPEST_CORE], worst = INFINITY;
        int best[DEEPEST_CORE], count = 0;
        FOR_EACH (column, *columns_of, row) {
            float key = sweep.key[column];
            if (key >= worst)
                continue;
            int place = count < sweep.depth ? count++ : count - 1;
            for (; place > 0 && best_key[place - 1] > key; place--) {
                best_key[place] = best_key[place - 1];
                best[place] = best[place - 1];
            }
            best_key[place] = key;
            best[place] = column;
            worst = count == sweep.depth ? best_key[count - 1] : INFINITY;
        }
        for (int place = 0; place < count; place++)
            lower_place(&sweep.place[best[place]], (unsigned char)place);
    }
    return columns_of->start[end] - columns_of->start[first] + 40 * (int64_t)(end - first) * sweep.depth;
}

void pricing_update(struct worker *worker, struct pricing *pricing, const struct matrix *matrix, const float *dual,
                    int depth)
{
    struct arena *arena = arena_new(worker->arena);
    float *key = NEW(arena, float, matrix->column_count);
    pricing->bound = lagrangian_bound(worker, matrix, dual, pricing->surcharge, pricing->reduced);
    for (int column = 0; column < matrix->column_count; column++) {
        key[column] = (float)MAX(pricing->reduced[column] / matrix->price[column], -1e30);
        atomic_init(&pricing->place[column], DEEPEST_CORE);
    }
    team_for(worker, matrix->row_count, 2 * (int64_t)matrix_size(matrix), place_columns,
             &(struct sweep){matrix, .key = key, pricing->place, depth});
    arena_free(arena);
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

double polished_bound(struct worker *worker, const struct pricing *pricing, const struct matrix *matrix,
                      const float *dual, double *reduced)
{
    struct arena *arena = arena_new(worker->arena);
    float *polished = CLONE(arena, dual, matrix->row_count);
    COPY(reduced, pricing->reduced, matrix->column_count);
    for (int pass = 0; pass < POLISH_PASSES && !worker_spend(worker, matrix_size(matrix)); pass++)
        polish_duals(matrix, polished, reduced);
    double bound = lagrangian_bound(worker, matrix, polished, pricing->surcharge, reduced);
    arena_free(arena);
    return bound;
}
