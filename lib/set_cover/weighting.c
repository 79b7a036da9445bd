/* Row-weighting local search (Gao, Yao, Weise and Li, "An efficient local search heuristic with row weighting for
 * the unicost set covering problem", 2015). It keeps a choice of columns cheaper than the best cover, covers one
 * open row at a time, and makes rows that stay open weigh more. A step costs the rows of the columns that it swaps,
 * times the columns of those rows that open or close. */
#include "base/sets.h"
#include "set_cover/matrix.h"

/* A row with the average dual starts out this many steps heavier. More would make the search slow to learn. */
enum { DUAL_WEIGHT = 3 };

struct row_state {
    int times_covered;
    int owners; /* the exclusive or of its chosen columns, which names the only one */
    int64_t weight;
};

struct column_state {
    int64_t score; /* the weight that would close by adding it, or open by removing it */
    float inverse_price;
    int changed_at;
};

struct search {
    struct worker *worker;
    struct matrix *matrix;
    struct row_state *rows;
    struct column_state *columns;
    struct subset open, members;
    bool *chosen;
    float *loss; /* score for price, beside members.member */
    double price, target;
    int step;
    int64_t ticks;
};

static void add_to_loss(struct search *search, int column, int64_t weight)
{
    struct column_state *state = &search->columns[column];
    state->score += weight;
    search->loss[search->members.position[column]] = (float)state->score * state->inverse_price;
}

static void add_to_gains(struct search *search, int row, int64_t weight)
{
    FOR_EACH (column, search->matrix->columns_of, row)
        search->columns[column].score += weight;
    search->ticks += 8 + list_length(&search->matrix->columns_of, row);
}

static void note_flip(struct search *search, int column, int64_t score)
{
    search->columns[column].score = score;
    search->columns[column].changed_at = search->step;
    search->chosen[column] = !search->chosen[column];
    search->price += search->chosen[column] ? search->matrix->price[column] : -search->matrix->price[column];
    search->ticks += 30 + 6 * list_length(&search->matrix->rows_of, column);
}

static void add_column(struct search *search, int column)
{
    int64_t score = search->columns[column].score;
    FOR_EACH (row, search->matrix->rows_of, column) {
        struct row_state *state = &search->rows[row];
        if (state->times_covered == 0) {
            subset_remove(&search->open, row);
            add_to_gains(search, row, -state->weight);
        } else if (state->times_covered == 1) {
            add_to_loss(search, state->owners, -state->weight);
        }
        state->times_covered++;
        state->owners ^= column;
    }
    note_flip(search, column, 0);
    subset_add(&search->members, column);
    add_to_loss(search, column, score);
}

static void remove_column(struct search *search, int column)
{
    int64_t score = search->columns[column].score;
    search->loss[search->members.position[column]] = search->loss[search->members.count - 1];
    subset_remove(&search->members, column);
    FOR_EACH (row, search->matrix->rows_of, column) {
        struct row_state *state = &search->rows[row];
        state->times_covered--;
        state->owners ^= column;
        if (state->times_covered == 0) {
            subset_add(&search->open, row);
            add_to_gains(search, row, state->weight);
        } else if (state->times_covered == 1) {
            add_to_loss(search, state->owners, state->weight);
        }
    }
    note_flip(search, column, score);
}

/* The column of a random open row that closes most weight for its price, unless it has only just been removed. */
static int best_addition(struct search *search)
{
    int row = search->open.member[random_below(&search->worker->random, search->open.count)], best = NONE;
    int tabu_after = search->step - 2 - random_below(&search->worker->random, 3);
    float most = -1;
    FOR_EACH (column, search->matrix->columns_of, row) {
        const struct column_state *state = &search->columns[column];
        float gain = state->changed_at > tabu_after ? 0 : (float)state->score * state->inverse_price;
        if (gain > most || (gain == most && state->changed_at < search->columns[best].changed_at)) {
            most = gain;
            best = column;
        }
    }
    search->ticks += 3 * (int64_t)list_length(&search->matrix->columns_of, row);
    return best;
}

static void get_below_target(struct search *search, int spared)
{
    while (search->price >= search->target && search->members.count > 0) {
        if (search->chosen[spared])
            search->loss[search->members.position[spared]] = INFINITY;
        int least = search->worker->control->kernels->least_score(search->loss, search->members.count);
        search->ticks += search->members.count / 4;
        remove_column(search, search->members.member[least]);
    }
    if (search->chosen[spared])
        add_to_loss(search, spared, 0);
}

static struct search search_new(struct worker *worker, struct arena *arena, struct matrix *matrix, const float *dual)
{
    int rows = matrix->row_count, columns = matrix->column_count;
    struct search search = {worker,
                            matrix,
                            NEW(arena, struct row_state, rows),
                            NEW(arena, struct column_state, columns),
                            subset_new(arena, rows),
                            subset_new(arena, columns),
                            NEW(arena, bool, columns),
                            NEW(arena, float, columns)};
    double mean = matrix_price(matrix, matrix->chosen) / rows, unit = DUAL_WEIGHT / mean;
    for (int column = 0; column < columns; column++)
        search.columns[column] = (struct column_state){0, (float)fmin(mean / matrix->price[column], 1e12), INT_MIN};
    for (int row = 0; row < rows; row++) {
        search.rows[row].weight = 1 + (int64_t)fmin(dual[matrix->row_origin[row]] * unit, 1e9);
        subset_add(&search.open, row);
        add_to_gains(&search, row, search.rows[row].weight);
    }
    return search;
}

static void keep_gains(struct search *search, struct arena *arena)
{
    merge_covers(arena, search->matrix, search->matrix->chosen, search->chosen);
    search->target = matrix_price(search->matrix, search->matrix->chosen) * (1 - 1e-12);
    search->price = matrix_price(search->matrix, search->chosen);
    search->ticks += 8 * (int64_t)(search->matrix->row_count + search->matrix->column_count);
}

void weighting_search(struct worker *worker, struct matrix *matrix, const bool *start, const float *dual, double floor,
                      int64_t ticks)
{
    struct arena *arena = arena_new(worker->arena);
    struct search search = search_new(worker, arena, matrix, dual);
    for (int column = 0; column < matrix->column_count; column++) {
        if (start[matrix->column_origin[column]])
            add_column(&search, column);
    }
    keep_gains(&search, arena);
    int merge_period = matrix->row_count + matrix->column_count, added = 0;
    for (search.step = 1; ticks > 0 && search.target > floor && !worker->stopped; search.step++) {
        get_below_target(&search, added);
        if (search.open.count == 0 || search.step % merge_period == 0)
            keep_gains(&search, arena);
        for (int i = 0; i < search.open.count; i++) {
            search.rows[search.open.member[i]].weight++;
            add_to_gains(&search, search.open.member[i], 1);
        }
        if (search.open.count > 0) {
            added = best_addition(&search);
            add_column(&search, added);
        }
        ticks -= search.ticks + 1;
        worker_spend(worker, search.ticks + 1);
        search.ticks = 0;
    }
    arena_free(arena);
}
