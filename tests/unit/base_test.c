/* The vector kernels against the plain ones, and the k-d tree against a scan. */
#include "base/random.h"
#include "base/space.h"
#include "suites.h"

static float *random_floats(struct arena *arena, struct random random, int count)
{
    float *values = NEW(arena, float, count);
    FILL(values, count, (float)random_below(&random, 64) / 16);
    return values;
}

static struct halpern_side random_side(struct arena *arena, int count)
{
    float *arrays[7];
    for (int i = 0; i < 7; i++)
        arrays[i] = random_floats(arena, (struct random){(uint64_t)i}, count);
    return (struct halpern_side){count, arrays[0], arrays[1], arrays[2], arrays[3], arrays[4], arrays[5], arrays[6], 2};
}

/* The values are sixteenths, so every order of addition gives the same sum. */
START_TEST(kernels_agree_at_every_length)
{
    const struct kernels *plain = kernels_choose(true), *fast = kernels_choose(false);
    struct arena *arena = arena_new(NULL);
    for (int count = 1; count < 70; count++) {
        const float *values = random_floats(arena, (struct random){(uint64_t)count}, count);
        ck_assert_int_eq(fast->least_score(values, count), plain->least_score(values, count));
        struct lists lists = {2, (int[]){0, count / 3, count}, new_range(arena, count)};
        float sums[2][2];
        plain->sum_lists(&lists, values, sums[0]);
        fast->sum_lists(&lists, values, sums[1]);
        ck_assert_mem_eq(sums[0], sums[1], sizeof sums[0]);
        struct halpern_side one = random_side(arena, count), other = random_side(arena, count);
        plain->halpern_step(&one, 0.25F, 0, count);
        fast->halpern_step(&other, 0.25F, 0, count / 3);
        fast->halpern_step(&other, 0.25F, count / 3, count);
        ck_assert_mem_eq(one.point, other.point, (size_t)count * sizeof(float));
        ck_assert_mem_eq(one.stepped, other.stepped, (size_t)count * sizeof(float));
    }
    arena_free(arena);
}
END_TEST

START_TEST(a_table_is_summed_like_each_of_its_rows)
{
    enum { WIDTH = 23, LISTS = 3 };
    struct arena *arena = arena_new(NULL);
    struct lists lists = {LISTS, (int[]){0, 5, 5, WIDTH}, new_range(arena, WIDTH)};
    random_shuffle(&(struct random){1}, lists.item, WIDTH);
    for (int rows = 1; rows < 3 * ROWS_AT_ONCE; rows++) {
        const float *values = random_floats(arena, (struct random){(uint64_t)rows}, rows * WIDTH);
        float *sums = NEW(arena, float, rows *LISTS), expected[LISTS];
        sum_lists_in_rows(&lists, values, rows, WIDTH, NEW(arena, float, ROWS_AT_ONCE *WIDTH), sums);
        for (int row = 0; row < rows; row++) {
            kernels_choose(true)->sum_lists(&lists, values + row * WIDTH, expected);
            ck_assert_mem_eq(sums + row * LISTS, expected, sizeof expected);
        }
    }
    arena_free(arena);
}
END_TEST

static bool is_odd(void *unused, int point)
{
    (void)unused;
    return point % 2;
}

START_TEST(the_tree_finds_what_a_scan_finds_all_over_the_globe)
{
    enum { COUNT = 1500 };
    struct arena *arena = arena_new(NULL);
    struct random random = {1};
    rollout_place places[COUNT];
    struct point points[COUNT];
    int found[COUNT];
    for (int i = 0; i < COUNT; i++) {
        places[i] = (rollout_place){ROLLOUT_GEO, 360 * random_unit(&random) - 180, 180 * random_unit(&random) - 90};
        points[i] = point_at(places[i]);
    }
    struct kd_tree tree = kd_build(arena, kernels_choose(_i), points, COUNT);
    for (int centre = 0; centre < 200; centre++) {
        double radius = 3e6 * random_unit(&random), nearest = INFINITY;
        int within = 0, count = kd_within(&tree, points[centre], chord_length(ROLLOUT_GEO, radius), found);
        for (int i = 0; i < COUNT; i++) {
            within += place_distance(places[centre], places[i]) <= radius;
            nearest = i % 2 ? fmin(nearest, place_distance(places[centre], places[i])) : nearest;
        }
        ck_assert_int_eq(count, within);
        for (int i = 0; i < count; i++)
            ck_assert_double_le(place_distance(places[centre], places[found[i]]), radius);
        ck_assert_double_eq(place_distance(places[centre], places[kd_nearest(&tree, points[centre], is_odd, NULL)]),
                            nearest);
    }
    arena_free(arena);
}
END_TEST

void add_base_tests(TCase *tests)
{
    tcase_add_test(tests, kernels_agree_at_every_length);
    tcase_add_test(tests, a_table_is_summed_like_each_of_its_rows);
    tcase_add_loop_test(tests, the_tree_finds_what_a_scan_finds_all_over_the_globe, 0, 2);
}
