/* The set cover's reductions, its split into parts and its bounds, against brute force on tiny matrices. */
#include "set_cover/tightening.h"
#include "suites.h"

enum { SEEDS = 2000, MOST_ROWS = 12, MOST_COLUMNS = 11 };

/* Short columns and few prices, so that lists are often equal or nested. Every column is chosen. */
static struct matrix random_matrix(struct arena *arena, struct random *random)
{
    int rows = 1 + random_below(random, MOST_ROWS), columns = 1 + random_below(random, MOST_COLUMNS);
    struct lists_builder columns_of = lists_begin(arena);
    for (int row = 0; row < rows; row++) {
        int first = random_below(random, columns), second = (first + 1) % columns;
        for (int column = 0; column < columns; column++) {
            if (column == first || random_below(random, column == second ? 2 : 12) == (column == second))
                lists_add(&columns_of, column);
        }
        lists_close(&columns_of);
    }
    struct matrix matrix = {rows, columns, lists_finish(&columns_of), .price = NEW(arena, double, columns),
                            NEW(arena, bool, columns)};
    matrix.rows_of = lists_transpose(arena, &matrix.columns_of, columns);
    FILL(matrix.price, columns, random_below(random, 20) ? 1 + random_below(random, 3) : 0);
    FILL(matrix.chosen, columns, true);
    return matrix;
}

static bool is_cover(const struct matrix *matrix, const bool *chosen)
{
    for (int row = 0; row < matrix->row_count; row++) {
        bool is_covered = false;
        FOR_EACH (column, matrix->columns_of, row)
            is_covered |= chosen[column];
        if (!is_covered)
            return false;
    }
    return true;
}

static double optimum_of(const struct matrix *matrix)
{
    double optimum = INFINITY;
    for (int choice = 0; choice < 1 << matrix->column_count; choice++) {
        bool chosen[MOST_COLUMNS] = {0};
        for (int column = 0; column < matrix->column_count; column++)
            chosen[column] = choice >> column & 1;
        if (is_cover(matrix, chosen))
            optimum = fmin(optimum, matrix_price(matrix, chosen));
    }
    return optimum;
}

static double solved_by_parts(struct worker *worker, struct matrix *matrix, int *part_count)
{
    const double *price = matrix->price;
    int_vec forced = {0};
    double total = 0;
    matrix_reduce(worker, worker->arena, matrix, &forced);
    for (int i = 0; i < forced.count; i++)
        total += price[forced.at[i]];
    const struct matrix *parts = matrix_split(worker, worker->arena, matrix, part_count);
    for (const struct matrix *part = parts; part != parts + *part_count; part++) {
        ck_assert(is_cover(part, part->chosen));
        for (int column = 0; column < part->column_count; column++)
            ck_assert_double_eq(part->price[column], price[part->column_origin[column]]);
        total += optimum_of(part);
    }
    return total;
}

START_TEST(reductions_and_parts_keep_the_optimum)
{
    struct control control = {.counts_work = true, 1, SIZE_MAX, kernels_choose(false)};
    int seen[3] = {0};
    for (int seed = 0; seed < SEEDS; seed++) {
        struct worker worker = {&control, arena_new(NULL), {(uint64_t)seed}, .deadline = INFINITY};
        struct matrix matrix = random_matrix(worker.arena, &worker.random);
        double optimum = optimum_of(&matrix);
        int parts = 0;
        ck_assert_msg(solved_by_parts(&worker, &matrix, &parts) == optimum, "seed %d", seed);
        seen[MIN(parts, 2)]++;
        arena_free(worker.arena);
    }
    ck_assert(seen[0] > 0 && seen[1] > 0 && seen[2] > 0);
}
END_TEST

START_TEST(bounds_hold_at_any_duals_and_rise_with_the_relaxation)
{
    struct control control = {.counts_work = true, 1, SIZE_MAX, kernels_choose(_i)};
    double optima = 0, bounds = 0, reduced[MOST_COLUMNS];
    for (int seed = 0; seed < SEEDS / 4; seed++) {
        struct arena *arena = arena_new(NULL);
        struct worker worker = {&control, arena, {(uint64_t)seed}, .deadline = INFINITY};
        struct matrix whole = random_matrix(arena, &worker.random);
        FILL(whole.price, whole.column_count, 1 + random_below(&worker.random, 3));
        struct matrix matrix =
            matrix_without(arena, &whole, NEW(arena, bool, MOST_ROWS), NEW(arena, bool, MOST_COLUMNS));
        matrix.row_origin = matrix.column_origin = NULL;
        struct relaxation relaxation = relaxation_new(arena, &matrix);
        struct pricing pricing = pricing_new(arena, &matrix);
        struct working_set working_set = working_set_new(arena, &matrix);
        double optimum = optimum_of(&matrix);
        FILL(relaxation.dual, matrix.row_count, (float)(3 * random_unit(&worker.random)));
        relaxation.is_warm = true;
        for (int round = 0; round < 8; round++) {
            pricing_update(&worker, &pricing, &matrix, relaxation.dual, SIFTING_DEPTH);
            ck_assert_double_le(pricing.bound, optimum);
            ck_assert_double_le(polished_bound(&worker, &pricing, &matrix, relaxation.dual, reduced), optimum);
            relaxation_sift(&worker, &matrix, &relaxation, &pricing, working_set, 50);
        }
        optima += optimum;
        bounds += pricing.bound;
        arena_free(arena);
    }
    ck_assert_double_ge(bounds, 0.97 * optima);
}
END_TEST

/* Each row has two or three columns anywhere, which makes odd cycles. */
static struct matrix matrix_with_cycles(struct arena *arena, struct random *random)
{
    struct lists_builder columns_of = lists_begin(arena);
    for (int row = 0; row < 2 * MOST_ROWS; row++) {
        int first = row % MOST_COLUMNS, second = (first + 1 + random_below(random, MOST_COLUMNS - 1)) % MOST_COLUMNS;
        for (int column = 0; column < MOST_COLUMNS; column++) {
            if (column == first || column == second || random_below(random, 20) == 0)
                lists_add(&columns_of, column);
        }
        lists_close(&columns_of);
    }
    struct matrix matrix = {2 * MOST_ROWS, MOST_COLUMNS, lists_finish(&columns_of),
                            .price = NEW(arena, double, MOST_COLUMNS)};
    matrix.rows_of = lists_transpose(arena, &matrix.columns_of, MOST_COLUMNS);
    FILL(matrix.price, MOST_COLUMNS, random_below(random, 30) ? 2 + random_below(random, 2) : 0);
    return matrix;
}

START_TEST(cuts_hold_and_close_most_of_the_relaxations_gap)
{
    struct control control = {.counts_work = true, 1, SIZE_MAX, kernels_choose(false)};
    double gaps_before = 0, gaps_after = 0;
    for (int seed = 0; seed < SEEDS / 8; seed++) {
        struct arena *arena = arena_new(NULL);
        struct worker worker = {&control, arena, {(uint64_t)seed}, .deadline = INFINITY, INFINITY};
        struct matrix matrix =
            seed % 4 ? matrix_with_cycles(arena, &worker.random) : random_matrix(arena, &worker.random);
        struct relaxation relaxation = relaxation_new(arena, &matrix);
        double optimum = optimum_of(&matrix), best = 0;
        if (seed % 4 == 0)
            matrix = matrix_without(arena, &matrix, NEW(arena, bool, matrix.row_count),
                                    NEW(arena, bool, matrix.column_count));
        matrix.row_origin = matrix.column_origin = NULL;
        relaxation_run(&worker, &matrix, &relaxation, 1000);
        struct pricing pricing = pricing_new(arena, &matrix);
        pricing_update(&worker, &pricing, &matrix, relaxation.dual, 1);
        struct tightening *tightening = tightening_new(&worker, arena, &matrix, &relaxation);
        for (int round = 0; round < 8; round++)
            best = fmax(best, tighten(&worker, tightening));
        ck_assert_msg(best <= optimum, "seed %d: bound %.9g, optimum %.9g", seed, best, optimum);
        gaps_before += optimum - pricing.bound;
        gaps_after += optimum - best;
        arena_free(arena);
    }
    ck_assert_double_gt(gaps_before, 0.1 * SEEDS / 8);
    ck_assert_double_lt(gaps_after, 0.2 * gaps_before);
}
END_TEST

void add_matrix_tests(TCase *tests)
{
    tcase_add_test(tests, reductions_and_parts_keep_the_optimum);
    tcase_add_test(tests, cuts_hold_and_close_most_of_the_relaxations_gap);
    tcase_add_loop_test(tests, bounds_hold_at_any_duals_and_rise_with_the_relaxation, 0, 2);
}
