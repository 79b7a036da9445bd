/* Each problem's own solver against GLPK alone, on instances too large for brute force. Here no exact solve can cover
 * for a wrong reduction or bound. */
#include "engine/formulation.h"
#include "sample.h"
#include "suites.h"

enum { SEEDS = 40 };

struct verdict {
    double optimum, value, bound;
};

static struct verdict solve_both_ways(const struct sample *sample, rollout_objective objective)
{
    rollout_instance *instance = sample_instance(sample);
    struct control control = {.counts_work = true, 1, SIZE_MAX, kernels_choose(false)};
    struct worker worker = {&control, arena_new(NULL), .abandon_at = INFINITY};
    struct model *model = model_new(worker.arena, instance);
    model->shape = model->problem->prepare ? model->problem->prepare(&worker, model) : NULL;
    struct task *exact = task_new(worker.arena, model, objective), *own = task_new(worker.arena, model, objective);
    exact->wants_proof = true;
    formulation_solve(&worker, exact, INFINITY);
    ck_assert(task_is_solved(exact));
    if (isfinite(exact->value)) {
        worker_set_deadline(&worker, worker_now(&worker) + 0.02);
        model->problem->solve(&worker, own);
    }
    struct verdict verdict = {exact->value, own->value, own->bound};
    arena_free(worker.arena);
    rollout_instance_free(instance);
    return verdict;
}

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

void add_solvers_tests(TCase *tests)
{
    tcase_add_loop_test(tests, bounds_hold_and_plans_come_close, 0, KINDS + 2);
}
