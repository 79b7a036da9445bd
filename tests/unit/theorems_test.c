/* The factors of Theorems 4.1 and 4.2 at every level, and the online algorithm's blindness. */
#include "sample.h"
#include "suites.h"

enum { SEEDS = 200 };

static void check_factor(enum kind kind, rollout_algorithm algorithm, int stages, double factor)
{
    for (int seed = 0; seed < SEEDS; seed++) {
        struct random random = {(uint64_t)seed};
        struct sample sample = sample_new(&random, kind, (struct size){7, 6, stages}, true);
        for (int i = 0; i < sample.size.objects; i++)
            sample.objects[i].terms.cost *= sample.objects[i].terms.cost;
        rollout_options options = repeatable_options(ROLLOUT_SUM, algorithm);
        rollout_schedule *theirs = solve_sample(&sample, &options);
        for (int stage = 0; stage < stages; stage++)
            ck_assert_msg(theirs->levels[stage].total_cost <= factor * oracle_standalone(&sample, stage) + 1e-9,
                          "seed %d, stage %d", seed, stage);
        options.algorithm = ROLLOUT_AUTO;
        rollout_schedule *ours = solve_sample(&sample, &options);
        ck_assert_double_le(ours->value, theirs->value + 1e-9);
        ck_assert_double_le(theirs->lower_bound, ours->value + 1e-9);
        rollout_schedule_free(theirs);
        rollout_schedule_free(ours);
    }
}

START_TEST(golden_is_within_phi)
{
    check_factor((enum kind)_i, ROLLOUT_GOLDEN, 2, (1 + sqrt(5)) / 2);
}
END_TEST

START_TEST(doubling_is_within_four)
{
    check_factor((enum kind)_i, ROLLOUT_DOUBLING, MOST_STAGES, 4);
}
END_TEST

/* Site i alone serves the first i + 1 levels, at cost[i]. */
static void check_totals(rollout_algorithm algorithm, int count, const double *cost, const double *expected)
{
    struct sample sample = sample_new(&(struct random){1}, TOWERS, (struct size){count, count, count}, true);
    for (int i = 0; i < count; i++) {
        sample.nodes[i].due = i;
        sample.objects[i].covers = (2U << i) - 1;
        sample.objects[i].terms.cost = cost[i];
    }
    rollout_options options = repeatable_options(ROLLOUT_SUM, algorithm);
    rollout_schedule *schedule = solve_sample(&sample, &options);
    for (int i = 0; i < count; i++)
        ASSERT_CLOSE(schedule->levels[i].total_cost, expected[i]);
    rollout_schedule_free(schedule);
}

START_TEST(the_algorithms_take_the_papers_steps)
{
    check_totals(ROLLOUT_GOLDEN, 2, (double[]){10, 16}, (double[]){16, 16});
    check_totals(ROLLOUT_GOLDEN, 2, (double[]){10, 17}, (double[]){10, 27});
    check_totals(ROLLOUT_DOUBLING, 5, (double[]){0, 10, 15, 21, 39}, (double[]){0, 15, 15, 54, 54});
    check_totals(ROLLOUT_ONLINE, 3, (double[]){10, 11, 12}, (double[]){10, 21, 33});
}
END_TEST

START_TEST(online_begins_with_the_first_levels_optimum)
{
    for (int seed = 0; seed < SEEDS; seed++) {
        struct sample sample =
            sample_new(&(struct random){(uint64_t)seed}, (enum kind)_i, (struct size){7, 6, 3}, true);
        rollout_options options = repeatable_options(ROLLOUT_SUM, ROLLOUT_ONLINE);
        rollout_schedule *schedule = solve_sample(&sample, &options);
        ASSERT_CLOSE(schedule->levels[0].total_cost, oracle_standalone(&sample, 0));
        ck_assert_double_le(schedule->lower_bound, oracle_optimum(&sample, ROLLOUT_SUM) + 1e-9);
        rollout_schedule_free(schedule);
    }
}
END_TEST

void add_theorems_tests(TCase *tests)
{
    tcase_add_loop_test(tests, golden_is_within_phi, 0, KINDS);
    tcase_add_loop_test(tests, doubling_is_within_four, 0, KINDS);
    tcase_add_test(tests, the_algorithms_take_the_papers_steps);
    tcase_add_loop_test(tests, online_begins_with_the_first_levels_optimum, 0, KINDS);
}
