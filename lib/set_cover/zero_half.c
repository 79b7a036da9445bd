/* A set's waste is its rows' excess cover, and the use of the columns that cover an odd number of them. An odd set's
 * cut is violated where that is below 1. A short tabu search from each tight row looks for one. */
#include "set_cover/zero_half.h"

/* The search leaves out columns that are hardly used, and rows that are covered too well or by one whole column. */
#define LEAST_USE 0.005F
#define WHOLE_USE 0.98F
#define MOST_EXCESS 0.1F
/* Weaker cuts are not worth their rows, and a longer set must waste this much less than a shorter one. */
#define MOST_WASTE 0.9F
#define LEAST_SAVING 0.02F
/* Breaks ties, differently in each round. */
#define NOISE 0.01F
enum { STEPS = 20, TABU_STEPS = 4 };

struct odd_search {
    struct matrix support;
    float *use;             /* by column; negated while it covers an odd number of the set's rows */
    float *excess, *change; /* by row: of the waste, were it to join the set or leave it */
    bool *is_member;
    int *free_at, *seen; /* by row: the step from which it may move again; the last search that came near it */
    bool *is_in_cut;
    int_vec near, moves;
    struct arena *arena;
    int search;
};

static int64_t flip(struct odd_search *search, int row)
{
    const struct matrix *support = &search->support;
    int64_t ticks = 0;
    search->change[row] += search->is_member[row] ? 2 * search->excess[row] : -2 * search->excess[row];
    search->is_member[row] = !search->is_member[row];
    FOR_EACH (column, support->columns_of, row) {
        float use = search->use[column] = -search->use[column];
        FOR_EACH (other, support->rows_of, column) {
            search->change[other] += 2 * use;
            if (search->seen[other] != search->search) {
                search->seen[other] = search->search;
                search->free_at[other] = 0;
                PUSH(search->arena, search->near, other);
            }
        }
        ticks += 5 + 2 * list_length(&support->rows_of, column);
    }
    return ticks;
}

/* NONE where all are tabu. */
static int best_move(const struct odd_search *search, int step)
{
    float least = INFINITY;
    int best = NONE;
    FOR_EACH_ITEM (row, search->near.at, search->near.count) {
        if (search->change[*row] < least && search->free_at[*row] <= step)
            least = search->change[best = *row];
    }
    return best;
}

static void search_from(struct worker *worker, struct odd_search *search, int row, struct lists_builder *found)
{
    float waste = 0, least = MOST_WASTE;
    int best_length = 0, size = 0;
    search->search++;
    search->near.count = search->moves.count = 0;
    for (int step = 0; step < STEPS && row != NONE; step++) {
        waste += search->change[row];
        size += search->is_member[row] ? -1 : 1;
        worker->work += flip(search, row) + 2 * (int64_t)search->near.count;
        search->free_at[row] = step == 0 ? STEPS : step + TABU_STEPS;
        PUSH(search->arena, search->moves, row);
        if (size % 2 == 1 && waste < least - LEAST_SAVING) {
            least = waste;
            best_length = step + 1;
        }
        row = best_move(search, step);
    }
    while (search->moves.count > best_length)
        worker->work += flip(search, POP(search->moves));
    FOR_EACH_ITEM (member, search->moves.at, search->moves.count) {
        if (search->is_member[*member]) {
            lists_add(found, search->support.row_origin[*member]);
            search->is_in_cut[*member] = true;
            worker->work += flip(search, *member);
        }
    }
    if (best_length > 0)
        lists_close(found);
}

static struct odd_search odd_search_new(struct arena *arena, struct random *random, const struct matrix *matrix,
                                        const float *primal)
{
    bool *is_unused = NEW(arena, bool, matrix->column_count), *is_loose = NEW(arena, bool, matrix->row_count);
    float *covered = NEW(arena, float, matrix->row_count);
    for (int column = 0; column < matrix->column_count; column++) {
        is_unused[column] = primal[column] < LEAST_USE;
        if (primal[column] == 0)
            continue;
        FOR_EACH (row, matrix->rows_of, column) {
            covered[row] += primal[column];
            is_loose[row] |= covered[row] > 1 + MOST_EXCESS || primal[column] > WHOLE_USE;
        }
    }
    struct matrix support = matrix_without(arena, matrix, is_loose, is_unused);
    int rows = support.row_count;
    struct odd_search search = {support,
                                NEW(arena, float, support.column_count),
                                NEW(arena, float, rows),
                                NEW(arena, float, rows),
                                NEW(arena, bool, rows),
                                NEW(arena, int, rows),
                                NEW(arena, int, rows),
                                NEW(arena, bool, rows),
                                .arena = arena};
    for (int column = 0; column < support.column_count; column++)
        search.use[column] = primal[support.column_origin[column]];
    for (int row = 0; row < rows; row++) {
        search.change[row] = search.excess[row] =
            MAX(covered[support.row_origin[row]] - 1, 0) + NOISE * (float)random_unit(random);
        FOR_EACH (column, support.columns_of, row)
            search.change[row] += search.use[column];
    }
    return search;
}

void find_zero_half_cuts(struct worker *worker, const struct matrix *matrix, const float *primal,
                         struct lists_builder *found)
{
    struct arena *arena = arena_new(worker->arena);
    struct odd_search search = odd_search_new(arena, &worker->random, matrix, primal);
    int *order = new_range(arena, search.support.row_count);
    random_shuffle(&worker->random, order, search.support.row_count);
    for (int i = 0; i < search.support.row_count && !worker_spend(worker, 10); i++) {
        if (!search.is_in_cut[order[i]])
            search_from(worker, &search, order[i], found);
    }
    arena_free(arena);
}
