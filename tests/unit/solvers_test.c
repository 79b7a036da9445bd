/* Each problem's own solver against GLPK alone, on instances too large for brute force. Here no exact solve can cover
 * for a wrong reduction or bound. */
#include <stdio.h>

#include "api/problems.h"
#include "engine/formulation.h"
#include "engine/solver.h"
#include "sample.h"
#include "suites.h"

enum { SEEDS = 40 };

struct verdict {
    double optimum, value, bound;
};

/* Frees the instance. */
static struct verdict solve_instance_both_ways(rollout_instance *instance, rollout_objective objective, double seconds)
{
    struct control control = {.counts_work = true, 1, SIZE_MAX, kernels_choose(false), .solvers = solvers};
    struct worker worker = {&control, arena_new(NULL), .abandon_at = INFINITY};
    struct model *model = model_new(worker.arena, instance, objective);
    const struct method *method = method_for(model->problem->name);
    model->prepared = method->prepare ? method->prepare(&worker, model) : NULL;
    struct task *exact = task_new(worker.arena, model, method), *own = task_new(worker.arena, model, method);
    exact->wants_proof = true;
    task_solve_exactly(&worker, exact, INFINITY);
    ck_assert(task_is_solved(exact));
    if (isfinite(exact->value)) {
        worker_set_deadline(&worker, worker_now(&worker) + seconds);
        task_search(&worker, own);
    }
    struct verdict verdict = {exact->value, own->value, own->bound};
    arena_free(worker.arena);
    rollout_instance_free(instance);
    return verdict;
}

static struct verdict solve_both_ways(const struct sample *sample, rollout_objective objective)
{
    return solve_instance_both_ways(sample_instance(sample), objective, 0.02);
}

/* Values are the task's: prices and losses. */
START_TEST(bounds_hold_and_plans_come_close_with_money)
{
    static const rollout_objective objectives[] = {ROLLOUT_SERVED, ROLLOUT_PROFIT, ROLLOUT_NPV};
    double optima = 0, values = 0, bounds = 0;
    int feasible = 0, found = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct random random = {(uint64_t)(seed * 100 + 20 + _i)};
        struct sample sample = sample_new(&random, _i % 2 ? STEINER : TOWERS,
                                          _i % 2 ? (struct size){22, 14, 3} : (struct size){24, 36, 3}, true);
        sample_add_money(&random, &sample);
        struct verdict verdict = solve_both_ways(&sample, objectives[_i / 2]);
        feasible += isfinite(verdict.optimum);
        if (isinf(verdict.value))
            continue;
        ck_assert_msg(verdict.bound <= verdict.optimum * (1 + 1e-7) + 1e-9 &&
                          verdict.optimum <= verdict.value * (1 + 1e-7) + 1e-9,
                      "seed %d: %.9g, %.9g, %.9g", seed, verdict.bound, verdict.optimum, verdict.value);
        found++;
        optima += verdict.optimum;
        values += verdict.value;
        bounds += verdict.bound;
    }
    ck_assert_int_gt(feasible, SEEDS / 5);
    ck_assert_msg(found >= 0.9 * feasible && values <= 1.03 * optima && bounds >= 0.75 * optima,
                  "%d of %d found; values %g, bounds %g", found, feasible, values / optima, bounds / optima);
}
END_TEST

START_TEST(bounds_hold_and_plans_come_close)
{
    static const struct size sizes[KINDS] = {{30, 40, 3}, {45, 28, 3}, {120, 60, 4}, {70, 14, 4}};
    enum kind kind = (enum kind)(_i % KINDS);
    double optima = 0, values = 0, bounds = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct random random = {(uint64_t)(seed * 100 + _i)};
        struct sample sample = sample_new(&random, kind, sizes[kind], true);
        if (_i >= KINDS)
            sample_constrain(&random, &sample);
        struct verdict verdict = solve_both_ways(&sample, _i >= KINDS ? ROLLOUT_NPV : ROLLOUT_SUM);
        if (isinf(verdict.optimum))
            continue;
        ck_assert_msg(verdict.bound <= verdict.optimum * (1 + 1e-8), "seed %d: bound %.9g, optimum %.9g", seed,
                      verdict.bound, verdict.optimum);
        ck_assert_msg(verdict.value >= verdict.optimum * (1 - 1e-8), "seed %d: value %.9g, optimum %.9g", seed,
                      verdict.value, verdict.optimum);
        optima += verdict.optimum;
        values += verdict.value;
        bounds += verdict.bound;
    }
    ck_assert_double_gt(optima, 0);
    ck_assert_double_le(values, optima * (kind == EDGE_COVER ? 1 + 1e-9 : 1.01));
    /* On so few points, relaxing a coverage share leaves a wide gap. */
    ck_assert_double_ge(bounds, optima * (kind == EDGE_COVER ? 1 - 1e-9 : _i == KINDS + TOWERS ? 0.85 : 0.95));
}
END_TEST

/* The sites of one sample stand at the nodes of another's links, and both have terms. */
static rollout_instance *instance_with_backhaul(struct random *random)
{
    struct sample towers = sample_new(random, TOWERS, (struct size){9, 12, 3}, true),
                  links = sample_new(random, STEINER, (struct size){14, 9, 3}, true);
    sample_constrain(random, &links);
    char names[MOST_NODES][12], id[16];
    for (int i = 0; i < MOST_NODES; i++)
        snprintf(names[i], sizeof names[i], "%d", i);
    rollout_instance *instance = NULL;
    rollout_error error;
    ASSERT_OK(
        rollout_instance_new(&(rollout_network){"backhaul", ROLLOUT_EXPLICIT, NAN, .root = "0"}, &instance, &error));
    for (int i = 0; i < links.size.objects; i++) {
        snprintf(id, sizeof id, "link %d", i);
        ASSERT_OK(rollout_add_link(
            instance,
            &(rollout_link){id, names[links.objects[i].from], names[links.objects[i].to], links.objects[i].terms},
            &error));
    }
    for (int i = 0; i < towers.size.objects; i++) {
        const char *covered[MOST_NODES];
        rollout_site site = {names[i], .radius = NAN, towers.objects[i].terms, covered};
        for (int node = 0; node < towers.size.nodes; node++) {
            if (towers.objects[i].covers >> node & 1)
                covered[site.cover_count++] = names[node];
        }
        ASSERT_OK(rollout_add_site(instance, &site, &error));
    }
    for (int stage = 0; stage < links.size.stages; stage++)
        ASSERT_OK(rollout_set_level(instance, &links.levels[stage], &error));
    for (int node = 0; node < towers.size.nodes; node++) {
        rollout_demand demand =
            rollout_default_demand(names[node], links.levels[towers.nodes[node].due % links.size.stages].level);
        ASSERT_OK(rollout_add_demand(instance, &demand, &error));
    }
    return instance;
}

START_TEST(flows_bound_backhaul_closely)
{
    double optima = 0, bounds = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct random random = {(uint64_t)seed};
        struct verdict verdict = solve_instance_both_ways(instance_with_backhaul(&random), ROLLOUT_SUM, 0.05);
        if (isinf(verdict.optimum))
            continue;
        ck_assert_msg(verdict.bound <= verdict.optimum * (1 + 1e-8), "seed %d: bound %.9g, optimum %.9g", seed,
                      verdict.bound, verdict.optimum);
        optima += verdict.optimum;
        bounds += verdict.bound;
    }
    ck_assert_double_gt(optima, 0);
    ck_assert_double_ge(bounds, 0.99 * optima);
}
END_TEST

/* One level, links of nearly one price and a few dear ones, and mostly between a terminal and a bare node. */
static struct sample sample_with_hubs(struct random *random)
{
    enum { NODES = 30, HUBS = 10 };
    struct sample sample = sample_new(random, STEINER, (struct size){75, NODES, 1}, true);
    for (int node = 0; node < NODES; node++)
        sample.nodes[node].due = node < NODES - HUBS ? 0 : 1;
    for (int i = 0; i < sample.size.objects; i++) {
        bool is_spine = i + 1 < NODES;
        sample.objects[i].to = is_spine ? sample.objects[i].to : NODES - 1 - random_below(random, HUBS);
        sample.objects[i].terms.cost = (is_spine && random_below(random, 2) ? 200 : 100) + random_below(random, 10);
    }
    return sample;
}

START_TEST(trees_through_hubs_are_sound)
{
    struct random random = {(uint64_t)_i};
    struct sample sample = sample_with_hubs(&random);
    struct verdict verdict = solve_both_ways(&sample, ROLLOUT_SUM);
    ck_assert_double_le(verdict.bound, verdict.optimum * (1 + 1e-8));
    ck_assert_double_ge(verdict.value, verdict.optimum * (1 - 1e-8));
    ck_assert_double_le(verdict.value, verdict.optimum * 1.01);
}
END_TEST

/* A tree of 1145 links exists. In this time, moves of paths alone stay above 1170. */
START_TEST(few_hubs_join_the_even_corners_of_a_hypercube)
{
    enum { DIMENSIONS = 11, CORNERS = 1 << DIMENSIONS };
    static char names[CORNERS][12];
    for (int corner = 0; corner < CORNERS; corner++)
        snprintf(names[corner], sizeof names[corner], "%d", corner);
    rollout_instance *instance = NULL;
    rollout_schedule *schedule = NULL;
    rollout_error error;
    ASSERT_OK(rollout_instance_new(&(rollout_network){"steiner", .radius = NAN, .root = "0"}, &instance, &error));
    for (int corner = 0; corner < CORNERS; corner++) {
        for (int bit = 1; bit < CORNERS && !__builtin_parity(corner); bit *= 2) {
            rollout_link link = rollout_default_link(names[corner], names[corner ^ bit]);
            link.terms.cost = 1;
            ASSERT_OK(rollout_add_link(instance, &link, &error));
        }
    }
    for (int corner = 1; corner < CORNERS; corner++) {
        rollout_demand demand = rollout_default_demand(names[corner], 1);
        if (!__builtin_parity(corner))
            ASSERT_OK(rollout_add_demand(instance, &demand, &error));
    }
    rollout_options options = repeatable_options(ROLLOUT_SUM, ROLLOUT_AUTO);
    options.work_limit = 0.3;
    ASSERT_OK(rollout_solve(instance, &options, &schedule, &error));
    ck_assert_double_le(schedule->value, 1158);
    ck_assert_double_le(schedule->lower_bound, 1145);
    rollout_schedule_free(schedule);
    rollout_instance_free(instance);
}
END_TEST

void add_solvers_tests(TCase *tests)
{
    tcase_add_loop_test(tests, bounds_hold_and_plans_come_close_with_money, 0, 6);
    tcase_add_loop_test(tests, bounds_hold_and_plans_come_close, 0, KINDS + 2);
    tcase_add_test(tests, flows_bound_backhaul_closely);
    tcase_add_loop_test(tests, trees_through_hubs_are_sound, 0, SEEDS);
    tcase_add_test(tests, few_hubs_join_the_even_corners_of_a_hypercube);
}
