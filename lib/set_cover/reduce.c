/* The classic set cover reductions (Beasley, "An algorithm for set covering problem", 1987). A list's supersets all
 * hold its rarest item, so only that item's holders are tested, and most of those by their fingerprint alone. Of
 * equal lists the first stays, so that threads can share the tests in any order. */
#include "set_cover/matrix.h"

/* Columns and rows take turns while each turn leaves at most this share of the matrix. */
#define WORTHWHILE_SHRINKAGE 0.95

struct fingerprint {
    uint64_t signature; /* a bit for each item, modulo 64 */
    int first, last;
};

struct containment {
    const struct lists *lists, *holders;
    struct fingerprint *fingerprint;
};

static int64_t fingerprint_lists(void *context, int first, int end)
{
    const struct containment *test = context;
    const struct lists *lists = test->lists;
    for (int list = first; list < end; list++) {
        uint64_t signature = 0;
        FOR_EACH (item, *lists, list)
            signature |= (uint64_t)1 << ((unsigned)item % 64);
        if (signature)
            test->fingerprint[list] = (struct fingerprint){signature, lists->item[lists->start[list]],
                                                           lists->item[lists->start[list + 1] - 1]};
    }
    return lists->start[end] - lists->start[first];
}

static struct containment containment_begin(struct worker *worker, struct arena *arena, const struct lists *lists,
                                            const struct lists *holders)
{
    struct containment test = {lists, holders, NEW(arena, struct fingerprint, lists->count)};
    team_for(worker, lists->count, lists_size(lists), fingerprint_lists, &test);
    return test;
}

/* NONE for an empty list. */
static int rarest_item(const struct containment *test, int list, int64_t *ticks)
{
    int rarest = NONE, fewest = INT_MAX;
    FOR_EACH (item, *test->lists, list) {
        int holders = list_length(test->holders, item);
        rarest = holders < fewest ? item : rarest;
        fewest = MIN(fewest, holders);
    }
    *ticks += rarest == NONE ? 0 : 4 * (int64_t)(fewest + list_length(test->lists, list));
    return rarest;
}

static bool may_contain(struct fingerprint outer, struct fingerprint inner)
{
    return ((inner.signature & ~outer.signature) == 0) & (outer.first <= inner.first) & (outer.last >= inner.last);
}

static bool contains(const struct lists *lists, int outer, int inner)
{
    const int *wanted = lists->item + lists->start[inner], *wanted_end = lists->item + lists->start[inner + 1];
    const int *held = lists->item + lists->start[outer], *held_end = lists->item + lists->start[outer + 1];
    for (; wanted != wanted_end && held_end - held >= wanted_end - wanted && *held <= *wanted; held++)
        wanted += *held == *wanted;
    return wanted == wanted_end;
}

struct row_test {
    struct containment test;
    const double *rank;
    const int *shortest_first; /* most redundant rows are then marked before their turn */
    atomic_bool *redundant;
};

static bool outranks(const struct row_test *rows, int row, int other)
{
    if (rows->rank && rows->rank[row] != rows->rank[other])
        return rows->rank[row] <= fabs(rows->rank[other]);
    return row < other || list_length(rows->test.lists, row) < list_length(rows->test.lists, other);
}

static int64_t mark_supersets(void *context, int first, int end)
{
    const struct row_test rows = *(const struct row_test *)context;
    int64_t ticks = 0;
    for (int i = first; i < end; i++) {
        int row = rows.shortest_first[i];
        int rarest =
            rows.redundant[row] || (rows.rank && rows.rank[row] < 0) ? NONE : rarest_item(&rows.test, row, &ticks);
        if (rarest == NONE)
            continue;
        struct fingerprint fingerprint = rows.test.fingerprint[row];
        FOR_EACH (other, *rows.test.holders, rarest) {
            if (may_contain(rows.test.fingerprint[other], fingerprint) && !rows.redundant[other] &&
                outranks(&rows, row, other) && contains(rows.test.lists, other, row))
                atomic_store_explicit(&rows.redundant[other], true, memory_order_relaxed);
        }
    }
    return ticks;
}

void find_redundant_rows(struct worker *worker, const struct lists *rows, const struct lists *holders,
                         const double *rank, bool *redundant)
{
    struct arena *arena = arena_new(worker->arena);
    int *length = NEW(arena, int, rows->count), longest = 0;
    for (int row = 0; row < rows->count; row++) {
        length[row] = list_length(rows, row);
        longest = MAX(longest, length[row]);
    }
    struct row_test test = {containment_begin(worker, arena, rows, holders), rank,
                            lists_group(arena, length, rows->count, longest + 1).item,
                            NEW(arena, atomic_bool, rows->count)};
    team_for_a_while(worker, rows->count, 10 * (int64_t)lists_size(rows), mark_supersets, &test);
    for (int row = 0; row < rows->count; row++)
        redundant[row] = test.redundant[row];
    arena_free(arena);
}

struct column_test {
    struct containment test;
    const double *price;
    int *dominator; /* or NONE */
};

static bool undercuts(const struct column_test *columns, int column, int other)
{
    if (columns->price[column] != columns->price[other])
        return columns->price[column] < columns->price[other];
    return column < other || list_length(columns->test.lists, column) > list_length(columns->test.lists, other);
}

static int64_t find_dominators(void *context, int first, int end)
{
    const struct column_test columns = *(const struct column_test *)context;
    int64_t ticks = 0;
    for (int column = first; column < end; column++) {
        int rarest = rarest_item(&columns.test, column, &ticks);
        if (rarest == NONE)
            continue;
        struct fingerprint fingerprint = columns.test.fingerprint[column];
        double price = columns.price[column];
        FOR_EACH (other, *columns.test.holders, rarest) {
            if ((may_contain(columns.test.fingerprint[other], fingerprint) & (columns.price[other] <= price)) &&
                undercuts(&columns, other, column) && contains(columns.test.lists, other, column)) {
                columns.dominator[column] = other;
                break;
            }
        }
    }
    return ticks;
}

/* A dominated column hands its place in the cover to one that stays. */
static void find_dominated_columns(struct worker *worker, struct matrix *matrix, bool *dominated)
{
    struct arena *arena = arena_new(worker->arena);
    struct column_test test = {containment_begin(worker, arena, &matrix->rows_of, &matrix->columns_of), matrix->price,
                               new_ints(arena, matrix->column_count, NONE)};
    team_for_a_while(worker, matrix->column_count, 10 * (int64_t)matrix_size(matrix), find_dominators, &test);
    for (int column = 0; column < matrix->column_count; column++) {
        int heir = column;
        while (matrix->chosen[column] && test.dominator[heir] != NONE)
            heir = test.dominator[heir];
        matrix->chosen[heir] |= matrix->chosen[column];
        dominated[column] = test.dominator[column] != NONE;
    }
    arena_free(arena);
}

/* A row's only column is in every cover, and a free column may as well be. */
static void take_forced(struct arena *arena, const struct matrix *matrix, bool *covered, int_vec *forced)
{
    for (int column = 0; column < matrix->column_count; column++) {
        bool is_forced = false;
        /* An only column is in the current cover. */
        if (!matrix->chosen[column] && matrix->price[column] > 0)
            continue;
        FOR_EACH (row, matrix->rows_of, column)
            is_forced |= matrix->price[column] == 0 ? !covered[row] : list_length(&matrix->columns_of, row) == 1;
        if (!is_forced)
            continue;
        PUSH(arena, *forced, matrix->column_origin ? matrix->column_origin[column] : column);
        FOR_EACH (row, matrix->rows_of, column)
            covered[row] = true;
    }
}

void matrix_reduce(struct worker *worker, struct arena *arena, struct matrix *matrix, int_vec *forced)
{
    for (int turn = 0;; turn++) {
        struct arena *scratch = arena_new(worker->arena);
        double before = matrix_size(matrix);
        bool *dominated = NEW(scratch, bool, matrix->column_count), *settled = NEW(scratch, bool, matrix->row_count);
        if (turn % 2 == 0)
            find_dominated_columns(worker, matrix, dominated);
        else
            find_redundant_rows(worker, &matrix->columns_of, &matrix->rows_of, NULL, settled);
        take_forced(arena, matrix, settled, forced);
        matrix_shrink(worker, arena, matrix, settled, dominated);
        arena_free(scratch);
        if (worker->stopped || (turn > 0 && matrix_size(matrix) >= WORTHWHILE_SHRINKAGE * before))
            return;
    }
}
