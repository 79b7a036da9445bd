/* Tiny instances must come out proven, and equal to brute force. */
#include "sample.h"
#include "suites.h"

enum { SEEDS = 300 };

static void check_progress(void *optimum, const rollout_progress *progress)
{
    double best = *(double *)optimum;
    ck_assert_double_le(progress->lower_bound, best + 1e-7 * fabs(best) + 1e-9);
    ck_assert_double_ge(isnan(progress->upper_bound) ? progress->value : progress->upper_bound,
                        best - 1e-7 * fabs(best) - 1e-9);
}

/* Around the standalone optima, where budgets bind and often conflict. */
static void set_budgets(struct random *random, struct sample *sample)
{
    for (int stage = 0; stage < sample->size.stages; stage++) {
        double alone = oracle_standalone(sample, stage),
               factor = (double[]){NAN, 0.9, 1, 1, 1, 1.1, 1.3, 1.6}[random_below(random, 8)];
        sample->levels[stage].budget = isinf(alone) ? NAN : alone * factor;
    }
}

/* The excess that an infeasible answer names must be needed. */
static void check_overruns(struct sample sample, const rollout_schedule *schedule)
{
    ck_assert_uint_gt(schedule->unserved_count + schedule->over_budget_count, 0);
    for (int stage = 0; stage < sample.size.stages; stage++) {
        double raised = NAN;
        for (size_t i = 0; i < schedule->over_budget_count; i++) {
            if (schedule->over_budget[i].level == sample.levels[stage].level)
                raised = sample.levels[stage].budget + 0.99 * schedule->over_budget[i].excess;
        }
        sample.levels[stage].budget = raised;
    }
    ck_assert(isinf(oracle_optimum(&sample, ROLLOUT_BUDGET)));
}

/* Returns whether it has a plan. */
static bool compare(struct sample *sample, struct random *random, rollout_objective objective, int seed, bool has_money)
{
    if (objective == ROLLOUT_BUDGET)
        set_budgets(random, sample);
    double optimum = oracle_optimum(sample, objective);
    rollout_options options = repeatable_options(objective, seed % 5 ? ROLLOUT_AUTO : ROLLOUT_EXACT);
    options.on_progress = check_progress;
    options.context = &optimum;
    rollout_schedule *schedule = solve_sample(sample, &options);
    ck_assert_msg(schedule->status == (isinf(optimum) ? ROLLOUT_INFEASIBLE : ROLLOUT_OPTIMAL),
                  "seed %d: status %d, value %g, bound %g, optimum %g", seed, schedule->status, schedule->value,
                  schedule->lower_bound, optimum);
    if (isinf(optimum) && !has_money)
        check_overruns(*sample, schedule);
    if (isfinite(optimum))
        ck_assert_msg(fabs(schedule->value - optimum) <= 1e-6 * fmax(1, optimum), "seed %d: %.9g, not %.9g", seed,
                      schedule->value, optimum);
    rollout_schedule_free(schedule);
    return isfinite(optimum);
}

START_TEST(every_problem_and_objective)
{
    int feasible = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct random random = {(uint64_t)(seed * 100 + _i)};
        struct sample sample = tiny_sample(&random, (enum kind)(_i % KINDS));
        feasible += compare(&sample, &random, (rollout_objective)(_i / KINDS), seed, false);
    }
    ck_assert_int_gt(feasible, SEEDS / 3);
}
END_TEST

START_TEST(planning_constraints_in_any_mix)
{
    int feasible = 0;
    for (int seed = 0; seed < 2 * SEEDS; seed++) {
        struct random random = {(uint64_t)(seed * 100 + 50 + _i)};
        struct sample sample = tiny_sample(&random, _i % 2 ? STEINER : TOWERS);
        sample_constrain(&random, &sample);
        feasible += compare(&sample, &random, (rollout_objective[]){ROLLOUT_SUM, ROLLOUT_NPV, ROLLOUT_BUDGET}[_i / 2],
                            seed, false);
    }
    ck_assert_int_gt(feasible, SEEDS / 2);
}
END_TEST

START_TEST(money_in_any_mix)
{
    static const rollout_objective objectives[] = {ROLLOUT_SERVED, ROLLOUT_PROFIT, ROLLOUT_SUM, ROLLOUT_NPV,
                                                   ROLLOUT_BUDGET};
    int feasible = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct random random = {(uint64_t)(seed * 100 + 80 + _i)};
        struct sample sample = tiny_sample(&random, _i % 2 ? STEINER : TOWERS);
        sample_add_money(&random, &sample);
        feasible += compare(&sample, &random, objectives[_i / 2], seed, true);
    }
    ck_assert_int_gt(feasible, SEEDS / 4);
}
END_TEST

START_TEST(a_start_from_another_forecast_costs_nothing)
{
    for (int seed = 0; seed < SEEDS; seed++) {
        struct random random = {(uint64_t)(seed * 100 + 70 + _i)};
        struct sample sample = sample_new(&random, (enum kind)_i, (struct size){7, 5, 3}, true);
        rollout_options options = repeatable_options(ROLLOUT_SUM, ROLLOUT_AUTO);
        rollout_schedule *old = solve_sample(&sample, &options);
        sample.nodes[random_below(&random, 5)].due = sample.objects[random_below(&random, 7)].appears =
            random_below(&random, 3);
        options.start = old;
        rollout_schedule *new = solve_sample(&sample, &options);
        ck_assert_int_eq(new->status, ROLLOUT_OPTIMAL);
        ASSERT_CLOSE(new->value, oracle_optimum(&sample, ROLLOUT_SUM));
        rollout_schedule_free(old);
        rollout_schedule_free(new);
    }
}
END_TEST

void add_brute_force_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_problem_and_objective, 0, 4 * KINDS);
    tcase_add_loop_test(tests, planning_constraints_in_any_mix, 0, 6);
    tcase_add_loop_test(tests, money_in_any_mix, 0, 10);
    tcase_add_loop_test(tests, a_start_from_another_forecast_costs_nothing, 0, KINDS);
}
