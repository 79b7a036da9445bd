/* Failures inside a solve cost that solve alone. The linker sends the library's allocations through here. */
#include <glpk.h>
#include <stdatomic.h>

#include "sample.h"
#include "suites.h"

static atomic_long allocations_left = LONG_MAX;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);

void *__wrap_calloc(size_t count, size_t size)
{
    return allocations_left-- == 0 ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size)
{
    return allocations_left-- == 0 ? NULL : __real_realloc(block, size);
}
/* NOLINTEND(bugprone-reserved-identifier) */

START_TEST(any_allocation_may_fail)
{
    struct sample sample = sample_new(&(struct random){11}, (enum kind)(_i % KINDS), (struct size){24, 14, 3}, true);
    rollout_instance *instance = sample_instance(&sample);
    rollout_options options = repeatable_options(_i < KINDS ? ROLLOUT_SUM : ROLLOUT_RATIO, ROLLOUT_AUTO);
    options.threads = 1 + _i / KINDS;
    long failures = 0;
    for (rollout_result result = ROLLOUT_NO_MEMORY; result != ROLLOUT_OK; failures += 1 + failures / 200) {
        rollout_schedule *schedule = NULL;
        rollout_error error;
        allocations_left = failures;
        result = rollout_solve(instance, &options, &schedule, &error);
        allocations_left = LONG_MAX;
        ck_assert_msg(result == (schedule ? ROLLOUT_OK : ROLLOUT_NO_MEMORY), "%s", error.message);
        rollout_schedule_free(schedule);
    }
    ck_assert_int_gt(failures, 50);
    rollout_instance_free(instance);
}
END_TEST

START_TEST(an_error_in_glpk_is_only_a_failed_solve)
{
    struct sample sample = sample_new(&(struct random){2}, CUT, (struct size){MOST_OBJECTS, 30, MOST_STAGES}, true);
    rollout_instance *instance = sample_instance(&sample);
    rollout_options options = repeatable_options(ROLLOUT_RATIO, ROLLOUT_EXACT);
    rollout_schedule *schedule = NULL;
    rollout_error error;
    glp_mem_limit(1);
    void *ballast = glp_alloc(1000, 1000);
    ck_assert_ptr_nonnull(ballast);
    ck_assert_int_eq(rollout_solve(instance, &options, &schedule, &error), ROLLOUT_NO_MEMORY);
    ck_assert_ptr_nonnull(strstr(error.message, "GLPK"));
    options.work_limit = 0.5;
    ASSERT_OK(rollout_solve(instance, &options, &schedule, &error));
    rollout_schedule_free(schedule);
    rollout_instance_free(instance);
}
END_TEST

void add_memory_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_allocation_may_fail, 0, 2 * KINDS);
    tcase_add_test(tests, an_error_in_glpk_is_only_a_failed_solve);
}
