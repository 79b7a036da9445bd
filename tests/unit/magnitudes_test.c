/* Neither a price that means "never" nor the unit of money changes an optimum. The instances are large enough that GLPK
 * has to prove many of them. */
#include "sample.h"
#include "suites.h"

enum { SEEDS = 25 };

/* INFINITY where it is proven that there is no plan. */
static double proven_optimum(const struct sample *sample, rollout_objective objective, int seed)
{
    rollout_options options = repeatable_options(objective, ROLLOUT_AUTO);
    rollout_schedule *schedule = solve_sample(sample, &options);
    ck_assert_msg(schedule->status == ROLLOUT_OPTIMAL || schedule->status == ROLLOUT_INFEASIBLE,
                  "seed %d: status %d, value %.12g, bound %.12g", seed, schedule->status, schedule->value,
                  schedule->lower_bound);
    double value = schedule->status == ROLLOUT_OPTIMAL ? schedule->value : INFINITY;
    rollout_schedule_free(schedule);
    return value;
}

/* Each a little below or above what the plan without budgets has. */
static void tighten_budgets(struct random *random, struct sample *sample)
{
    rollout_options options = repeatable_options(ROLLOUT_NPV, ROLLOUT_AUTO);
    rollout_schedule *schedule = solve_sample(sample, &options);
    for (size_t stage = 0; stage < schedule->level_count; stage++)
        sample->levels[stage].budget = schedule->levels[stage].total_cost * (0.9 + 0.05 * random_below(random, 6));
    rollout_schedule_free(schedule);
}

static struct sample ordinary_sample(struct random *random, enum kind kind, rollout_objective objective)
{
    static const struct size sizes[KINDS] = {{24, 30, 3}, {18, 10, 3}, {30, 16, 3}, {24, 8, 3}};
    struct sample sample = sample_new(random, kind, sizes[kind], true);
    if (rollout_is_maximised(objective))
        sample_add_money(random, &sample);
    else if (kind <= STEINER && objective != ROLLOUT_RATIO)
        sample_constrain(random, &sample);
    for (int stage = 0; stage < sample.size.stages; stage++)
        sample.levels[stage].weight += 0.5;
    if (objective == ROLLOUT_BUDGET)
        tighten_budgets(random, &sample);
    return sample;
}

static struct sample scaled(struct sample sample, double factor)
{
    for (int i = 0; i < sample.size.objects; i++) {
        sample.objects[i].terms.cost *= factor;
        sample.objects[i].terms.opex *= factor;
    }
    for (int node = 0; node < sample.size.nodes; node++) {
        sample.nodes[node].penalty *= factor;
        sample.nodes[node].revenue *= factor;
    }
    for (int stage = 0; stage < sample.size.stages; stage++) {
        sample.levels[stage].budget *= factor;
        sample.levels[stage].spend.value *= factor;
    }
    return sample;
}

/* In a cut, a link that is never cut leads to a node of its own. A penalty goes to demand that had to be served. */
static struct sample with_dear_items(struct random *random, struct sample sample, double price,
                                     rollout_objective objective)
{
    int added = sample.size.objects++;
    sample.objects[added] = sample.objects[random_below(random, added)];
    sample.objects[added].covers = random_bits(random);
    sample.objects[added].to = sample.kind == CUT ? sample.size.nodes++ : random_below(random, sample.size.nodes);
    sample.objects[added].from = sample.kind == CUT ? 1 : sample.objects[added].from;
    sample.objects[added].terms = rollout_default_site("").terms;
    sample.objects[added].terms.cost = price;
    bool is_strict = sample.kind <= STEINER && objective != ROLLOUT_RATIO && !rollout_is_maximised(objective);
    for (int stage = 0; stage < sample.size.stages; stage++)
        is_strict &= isnan(sample.levels[stage].coverage);
    for (int node = 0; is_strict && node < sample.size.nodes; node += 3)
        sample.nodes[node].penalty = isnan(sample.nodes[node].penalty) ? price : sample.nodes[node].penalty;
    return sample;
}

static struct sample *with_last_budget(struct sample *sample)
{
    rollout_level *last = &sample->levels[sample->size.stages - 1];
    last->budget = fmin(last->budget, 1000);
    return sample;
}

START_TEST(dear_items_and_other_units_change_no_optimum)
{
    rollout_objective objective = (rollout_objective)(_i / KINDS);
    int feasible = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct random random = {(uint64_t)(seed * 100 + _i)};
        struct sample sample = ordinary_sample(&random, (enum kind)(_i % KINDS), objective);
        double optimum = proven_optimum(&sample, objective, seed), factor = pow(10, random_below(&random, 22) - 9);
        struct sample other = scaled(sample, factor);
        double value = proven_optimum(&other, objective, seed) /
                       (objective == ROLLOUT_RATIO || objective == ROLLOUT_SERVED ? 1 : factor);
        ck_assert_msg(value == optimum || fabs(value - optimum) <= 1e-6 * fabs(optimum),
                      "seed %d, times %g: %.12g, not %.12g", seed, factor, value, optimum);
        if (isinf(optimum))
            continue;
        feasible++;
        /* Serving is free under this objective, so only a cap keeps a dear item out. */
        if (objective == ROLLOUT_SERVED)
            optimum = proven_optimum(with_last_budget(&sample), objective, seed);
        other = with_dear_items(&random, sample, pow(10, 6 + seed % 10), objective);
        value = proven_optimum(&other, objective, seed);
        ck_assert_msg(fabs(value - optimum) <= 1e-6 * fabs(optimum), "seed %d: %.12g, not %.12g", seed, value, optimum);
    }
    ck_assert_int_gt(feasible, SEEDS / 8);
}
END_TEST

void add_magnitudes_tests(TCase *tests)
{
    tcase_add_loop_test(tests, dear_items_and_other_units_change_no_optimum, 0, 4 * KINDS);
    for (int objective = ROLLOUT_SERVED; objective <= ROLLOUT_PROFIT; objective++)
        tcase_add_loop_test(tests, dear_items_and_other_units_change_no_optimum, objective * KINDS,
                            objective * KINDS + 2);
}
