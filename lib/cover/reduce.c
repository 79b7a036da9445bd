/* The classic set cover reductions (Beasley). A list's supersets all hold its rarest item, so only that item's holders
 * are tested, and most of those by a 64-bit signature alone. */
#include "cover/matrix.h"

/* Passes go on while each leaves at most this share of the matrix. */
#define WORTHWHILE_SHRINKAGE 0.95

struct containment {
    struct worker *worker;
    struct arena *arena;
    const struct lists *lists, *holders;
    uint64_t *signature;
    struct lists by_length;
};

static struct containment containment_begin(struct worker *worker, const struct lists *lists,
                                            const struct lists *holders)
{
    struct arena *arena = arena_new(worker->arena);
    struct containment test = {worker, arena, lists, holders, NEW(arena, uint64_t, lists->count)};
    int *length = NEW(arena, int, lists->count), longest = 0;
    for (int list = 0; list < lists->count; list++) {
        length[list] = list_length(lists, list);
        longest = MAX(longest, length[list]);
        FOR_EACH (item, *lists, list)
            test.signature[list] |= (uint64_t)1 << ((unsigned)item % 64);
    }
    test.by_length = lists_group(arena, length, lists->count, longest + 1);
    return test;
}

/* NONE for an empty list. */
static int rarest_item(const struct containment *test, int list)
{
    int rarest = NONE, fewest = INT_MAX;
    FOR_EACH (item, *test->lists, list) {
        if (list_length(test->holders, item) < fewest) {
            rarest = item;
            fewest = list_length(test->holders, item);
        }
    }
    worker_spend(test->worker, rarest == NONE ? 0 : 4 * (int64_t)(fewest + list_length(test->lists, list)));
    return rarest;
}

static bool contains(const struct containment *test, int outer, int inner)
{
    if (outer == inner || (test->signature[inner] & ~test->signature[outer]))
        return false;
    const struct lists *lists = test->lists;
    const int *wanted = lists->item + lists->start[inner], *wanted_end = lists->item + lists->start[inner + 1];
    const int *held = lists->item + lists->start[outer], *held_end = lists->item + lists->start[outer + 1];
    for (; wanted != wanted_end && held_end - held >= wanted_end - wanted && *held <= *wanted; held++)
        wanted += *held == *wanted;
    test->worker->work += 10;
    return wanted == wanted_end;
}

void find_redundant_rows(struct worker *worker, const struct lists *rows, const struct lists *holders,
                         const double *rank, bool *redundant)
{
    struct containment test = containment_begin(worker, rows, holders);
    for (int i = 0; i < rows->count && !worker->stopped; i++) {
        int row = test.by_length.item[i];
        int rarest = redundant[row] || (rank && rank[row] < 0) ? NONE : rarest_item(&test, row);
        if (rarest == NONE)
            continue;
        FOR_EACH (other, *holders, rarest) {
            if (!redundant[other] && (!rank || rank[row] <= fabs(rank[other])) && contains(&test, other, row))
                redundant[other] = true;
        }
    }
    arena_free(test.arena);
}

static void find_dominated_columns(struct worker *worker, struct matrix *matrix, bool *dominated)
{
    struct containment test = containment_begin(worker, &matrix->rows_of, &matrix->columns_of);
    for (int i = matrix->column_count - 1; i >= 0 && !worker->stopped; i--) {
        int column = test.by_length.item[i], rarest = rarest_item(&test, column);
        if (rarest == NONE)
            continue;
        FOR_EACH (other, matrix->columns_of, rarest) {
            if (!dominated[other] && matrix->price[other] <= matrix->price[column] && contains(&test, other, column)) {
                dominated[column] = true;
                matrix->chosen[other] |= matrix->chosen[column];
                break;
            }
        }
    }
    arena_free(test.arena);
}

/* A row's only column is in every cover, and a free column may as well be. */
static void take_forced(struct arena *arena, const struct matrix *matrix, bool *dropped, bool *covered, int_vec *forced)
{
    for (int row = 0; row < matrix->row_count; row++) {
        int count = 0, last = NONE, free_column = NONE;
        FOR_EACH (column, matrix->columns_of, row) {
            count += !dropped[column];
            last = dropped[column] ? last : column;
            free_column = !dropped[column] && matrix->price[column] == 0 ? column : free_column;
        }
        int taken = count == 1 ? last : free_column;
        if (covered[row] || taken == NONE)
            continue;
        PUSH(arena, *forced, matrix->column_origin ? matrix->column_origin[taken] : taken);
        FOR_EACH (other, matrix->rows_of, taken)
            covered[other] = true;
    }
}

struct matrix matrix_reduce(struct worker *worker, struct arena *arena, const struct matrix *matrix, int_vec *forced)
{
    struct matrix current = *matrix;
    current.chosen = CLONE(arena, matrix->chosen, matrix->column_count);
    struct arena *previous = NULL;
    for (double before = INFINITY; matrix_size(&current) < WORTHWHILE_SHRINKAGE * before;) {
        before = matrix_size(&current);
        struct arena *pass = arena_new(arena);
        bool *dropped = NEW(pass, bool, current.column_count), *settled = NEW(pass, bool, current.row_count);
        find_dominated_columns(worker, &current, dropped);
        if (worker_poll(worker))
            break;
        int forced_before = forced->count;
        take_forced(arena, &current, dropped, settled, forced);
        find_redundant_rows(worker, &current.columns_of, &current.rows_of, NULL, settled);
        if (worker_poll(worker)) {
            forced->count = forced_before;
            break;
        }
        int *rows = NEW(pass, int, current.row_count), count = 0;
        for (int row = 0; row < current.row_count; row++) {
            if (!settled[row])
                rows[count++] = row;
        }
        current = matrix_select(pass, &current, rows, count, dropped, new_ints(pass, current.column_count, NONE));
        arena_free(previous);
        previous = pass;
        if (worker_spend(worker, 15 * (int64_t)before))
            break;
    }
    return current;
}
