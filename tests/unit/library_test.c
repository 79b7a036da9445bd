/* The public interface: instances, the verifier, and repeatable solves. */
#include "sample.h"
#include "suites.h"

START_TEST(a_revert_undoes_every_change)
{
    struct sample sample = sample_new(&(struct random){3}, STEINER, (struct size){7, 5, 2}, true);
    rollout_instance *instance = sample_instance(&sample);
    rollout_counts before = rollout_get_counts(instance);
    rollout_link link = rollout_default_link("0", "new");
    rollout_demand demand = rollout_default_demand("new", 1990);
    rollout_error error;
    ASSERT_OK(rollout_mark(instance, &error));
    rollout_clear_demand(instance, sample.levels[0].level);
    ASSERT_OK(rollout_add_link(instance, &link, &error));
    ASSERT_OK(rollout_add_demand(instance, &demand, &error));
    ck_assert(rollout_find_demand(instance, "new", &demand));
    rollout_revert(instance);
    rollout_counts after = rollout_get_counts(instance);
    ck_assert_mem_eq(&before, &after, sizeof before);
    ck_assert(!rollout_find_demand(instance, "new", &demand));
    rollout_instance_free(instance);
}
END_TEST

/* With no free or spare objects, an optimal plan can neither lose a build nor put one off. */
START_TEST(the_verifier_rejects_each_kind_of_fault)
{
    struct sample sample = sample_new(&(struct random){5}, (enum kind)_i, (struct size){20, 8, 2}, true);
    for (int i = 0; i < sample.size.objects; i++)
        sample.objects[i].terms.cost = 1;
    sample.levels[0].weight = sample.levels[1].weight = 1;
    rollout_options options = repeatable_options(ROLLOUT_SUM, ROLLOUT_AUTO);
    rollout_instance *instance = sample_instance(&sample);
    rollout_schedule *schedule = solve_sample(&sample, &options);
    ck_assert_uint_gt(schedule->levels[0].build_count, 0);
    for (int fault = 0; fault <= 6; fault++) {
        rollout_step steps[2] = {schedule->levels[0], schedule->levels[1]};
        rollout_schedule wrong = *schedule;
        wrong.levels = steps;
        if (fault == 1) {
            steps[0].build_count--;
            steps[0].build_cost = --steps[0].total_cost;
            steps[1].total_cost--;
            wrong.lower_bound = wrong.value -= 2;
        }
        wrong.value += fault == 2;
        wrong.lower_bound += (fault == 3) - (fault == 4);
        steps[1].total_cost += fault == 5;
        wrong.level_count -= fault == 6;
        ck_assert_msg(rollout_check(instance, &wrong, NULL) == (fault ? ROLLOUT_WRONG_SCHEDULE : ROLLOUT_OK),
                      "fault %d", fault);
    }
    rollout_schedule_free(schedule);
    rollout_instance_free(instance);
}
END_TEST

START_TEST(one_thread_and_a_work_limit_repeat_exactly)
{
    struct sample sample =
        sample_new(&(struct random){7}, (enum kind)_i, (struct size){MOST_OBJECTS, MOST_NODES, MOST_STAGES}, true);
    rollout_options options = repeatable_options(ROLLOUT_SUM, ROLLOUT_AUTO);
    options.work_limit = 0.002;
    rollout_schedule *one = solve_sample(&sample, &options), *other = solve_sample(&sample, &options);
    ck_assert_double_eq(one->lower_bound, other->lower_bound);
    for (int stage = 0; stage < MOST_STAGES; stage++) {
        ck_assert_uint_eq(one->levels[stage].build_count, other->levels[stage].build_count);
        for (size_t i = 0; i < one->levels[stage].build_count; i++)
            ck_assert_str_eq(one->levels[stage].build[i], other->levels[stage].build[i]);
    }
    rollout_schedule_free(one);
    rollout_schedule_free(other);
}
END_TEST

START_TEST(costs_of_any_scale_give_the_same_plan)
{
    for (int seed = 0; seed < 60; seed++) {
        struct sample sample =
            sample_new(&(struct random){(uint64_t)seed}, (enum kind)_i, (struct size){7, 5, 3}, true);
        double optimum = oracle_optimum(&sample, ROLLOUT_SUM), scale = seed % 2 ? 1e-12 : 1e20;
        for (int i = 0; i < sample.size.objects; i++)
            sample.objects[i].terms.cost *= scale;
        rollout_options options = repeatable_options(ROLLOUT_SUM, ROLLOUT_AUTO);
        rollout_schedule *schedule = solve_sample(&sample, &options);
        ck_assert_int_eq(schedule->status, ROLLOUT_OPTIMAL);
        ASSERT_CLOSE(schedule->value / scale, optimum);
        rollout_schedule_free(schedule);
    }
}
END_TEST

void add_library_tests(TCase *tests)
{
    tcase_add_test(tests, a_revert_undoes_every_change);
    tcase_add_loop_test(tests, the_verifier_rejects_each_kind_of_fault, 0, KINDS);
    tcase_add_loop_test(tests, one_thread_and_a_work_limit_repeat_exactly, 0, KINDS);
    tcase_add_loop_test(tests, costs_of_any_scale_give_the_same_plan, 0, KINDS);
}
