#include "engine/solver.h"

#include "engine/formulation.h"

/* The search gets this long with a small model before GLPK takes over, and fifty times as long with a middling one. */
#define HEAD_START_SECONDS 0.01

static const char *const feature_names[FEATURE_COUNT] = {
    "optional demand", "\"coverage\"", "caps on money",       "the radio keys",  "\"scenarios\"",
    "\"max_route\"",   "\"tiers\"",    "\"region_coverage\"", "limits on crews", "\"area\""};

unsigned task_features(const struct task *task)
{
    if (task->features_of_futures)
        return task->features_of_futures;
    return (task->has_optional_demand ? OPTIONAL_DEMAND : 0) | (task_has_shares(task) ? SHARES : 0) |
           (task->is_capped ? CAPS : 0) | (task->model->radio_key ? RADIO : 0) |
           (isfinite(task->model->max_route) ? MAX_ROUTE : 0) | (task->model->tier_count > 0 ? TIERS : 0) |
           (task->model->region_count > 0 ? REGIONS : 0) |
           (task->most[SITE_CREW] || task->most[TRENCH_CREW] ? CREWS : 0) | (task->model->area ? AREAS : 0);
}

const struct solver *solver_for(const struct worker *worker, const struct task *task, enum solver_kind kind)
{
    unsigned features = task_features(task);
    for (const struct solver *solver = worker->control->solvers; solver->name; solver++) {
        bool takes_features = (solver->needs & ~features) == 0 && (features & ~(solver->needs | solver->supports)) == 0;
        if (solver->kind == kind && (!solver->method || solver->method == task->method) && takes_features &&
            (!solver->suits || solver->suits(worker, task)))
            return solver;
    }
    return NULL;
}

static void run(struct worker *worker, const struct solver *solver, struct task *task)
{
    struct control *control = (struct control *)worker->control;
    uint64_t bit = UINT64_C(1) << (solver - control->solvers);
    if (!(atomic_fetch_or(&control->solvers_run, bit) & bit) && control->options && control->options->on_solver)
        control->options->on_solver(control->options->context, solver->name);
    solver->solve(worker, task);
}

static _Noreturn void fail_unsupported(struct arena *arena, const struct task *task)
{
    const char *list = "";
    for (int feature = 0; feature < FEATURE_COUNT; feature++) {
        if (task_features(task) & (1U << feature))
            list = arena_printf(arena, "%s, %s", list, feature_names[feature]);
    }
    fail(ROLLOUT_INTERNAL, "no solver takes all of %s%s", task->method->problem.name, list);
}

void task_search(struct worker *worker, struct task *task)
{
    const struct solver *solver = solver_for(worker, task, SEARCH);
    if (!solver)
        fail_unsupported(worker->arena, task);
    run(worker, solver, task);
}

void task_solve_exactly(struct worker *worker, struct task *task, double deadline)
{
    worker_set_deadline(worker, deadline);
    const struct solver *solver = worker->stopped || task_is_solved(task) ? NULL : solver_for(worker, task, EXACT);
    if (solver)
        run(worker, solver, task);
}

static void search_until(struct worker *worker, struct task *task, double deadline)
{
    worker_set_deadline(worker, deadline);
    if ((!task_has_own_plan(task) || !worker->stopped) && !task_is_solved(task))
        task_search(worker, task);
}

void task_solve(struct worker *worker, struct task *task, double deadline)
{
    struct arena *outer = worker->arena;
    const int *start = task->start;
    bool has_exact_model = solver_for(worker, task, EXACT);
    worker->arena = arena_new(outer);
    if (has_exact_model && formulation_is_small(worker, task)) {
        search_until(worker, task, fmin(deadline, worker_now(worker) + HEAD_START_SECONDS));
        task_solve_exactly(worker, task, worker_share(worker, deadline, 0.5));
    } else if (has_exact_model && !task->method->proves_parts && !task->parent && !task->has_optional_demand) {
        search_until(worker, task,
                     fmin(worker_share(worker, deadline, 0.1), worker_now(worker) + 50 * HEAD_START_SECONDS));
        task_solve_exactly(worker, task, worker_share(worker, deadline, task->wants_proof ? 0.8 : 0.3));
    }
    if (task_has_own_plan(task))
        task->start = CLONE(worker->arena, task->plan, task->model->plan_length);
    search_until(worker, task, deadline);
    task_solve_exactly(worker, task, deadline);
    task->start = start;
    arena_free(worker->arena);
    worker->arena = outer;
}
