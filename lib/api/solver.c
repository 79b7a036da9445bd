/* The public entry points that solve: options, the life of a solver object, and what a cancel unwinds to. */
#include <sched.h>

#include "api/problems.h"
#include "base/clock.h"
#include "engine/formulation.h"

#include "explain/explain.h"
#include "objectives/objectives.h"
#include "problems/fibre/design/design.h"
#include "scenarios/scenarios.h"

struct rollout_solver {
    struct arena *arena;
    const rollout_instance *instance;
    struct meter meter;
    struct control control;
    struct worker leader;
    struct run run;
    atomic_bool is_ready; /* the run has its model and task, so other threads may look */
    rollout_progress reported;
};

/* Of the limit: for a plan with few changes. The rest is for the bound, and for plans that are worth more of them. */
#define SHARE_FOR_FEW_CHANGES 0.5

rollout_options rollout_default_options(void)
{
    return (rollout_options){.time_limit = 10, .work_limit = NAN, .seed = 1, .freeze_through = ROLLOUT_NO_LEVEL};
}

static void check_options(const rollout_options *options)
{
    if ((unsigned)options->algorithm > ROLLOUT_ONLINE)
        refuse("algorithm", "there is no algorithm %d", options->algorithm);
    if (!(options->time_limit >= 0))
        refuse("time_limit", "the time limit is %g; it must be 0 or more seconds", options->time_limit);
    if (options->work_limit < 0)
        refuse("work_limit", "the work limit is %g; it must be 0 or more", options->work_limit);
    if (!(options->gap >= 0 && options->gap <= 1))
        refuse("gap", "the gap is %g; it is a share between 0 and 1, such as 0.01 for 1%%", options->gap);
    if (options->threads < 0 || options->threads > ROLLOUT_MAX_THREADS)
        refuse("threads", "the thread count is %d; it must lie between 1 and %d, or be 0 for all cores",
               options->threads, ROLLOUT_MAX_THREADS);
    if (!(options->size_factor >= 0))
        refuse("size_factor", "the size factor is %g; it must be 0 or more", options->size_factor);
    if (!(options->change_cost >= 0 && options->change_cost <= 1e30))
        refuse("change_cost", "the change cost is %g; it must be an amount of 0 or more", options->change_cost);
    if (options->change_cost > 0 && !options->start)
        refuse("change_cost", "there is no earlier schedule to count changes from");
    if (options->change_cost > 0 && (options->objective == ROLLOUT_RATIO || options->algorithm > ROLLOUT_EXACT))
        refuse("change_cost", "a change cost does not go with ratio, golden, doubling or online");
    if (options->freeze_through != ROLLOUT_NO_LEVEL && !options->start)
        refuse("freeze_through", "there is no earlier schedule to freeze");
}

static int usable_cores(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? MIN(CPU_COUNT(&cores), ROLLOUT_MAX_THREADS) : 1;
}

static rollout_solver *create(struct arena *arena, const rollout_instance *instance, const rollout_options *options)
{
    check_options(options);
    rollout_solver *solver = NEW(arena, rollout_solver, 1);
    solver->arena = arena;
    solver->instance = instance;
    solver->control.counts_work = !isnan(options->work_limit);
    solver->control.threads = options->threads > 0 ? options->threads : usable_cores();
    solver->control.max_pairs =
        options->max_pairs > 0 ? options->max_pairs / (size_t)MAX(instance->scenarios.count, 1) : SIZE_MAX;
    solver->control.kernels = kernels_choose(options->portable);
    solver->run.options = *options;
    solver->control.options = &solver->run.options;
    solver->control.solvers = solvers;
    solver->run.limit = solver->control.counts_work ? options->work_limit : options->time_limit;
    solver->leader = (struct worker){&solver->control,
                                     arena_new(arena),
                                     {scramble(options->seed)},
                                     .deadline = solver->run.limit,
                                     .abandon_at = INFINITY};
    solver->meter.limit = options->max_bytes;
    arena_limit(solver->leader.arena, options->max_bytes > 0 ? &solver->meter : NULL);
    return solver;
}

rollout_result rollout_solver_new(const rollout_instance *instance, const rollout_options *options,
                                  rollout_solver **solver, rollout_error *error)
{
    struct arena *volatile arena = NULL;
    struct trap trap;
    *solver = NULL;
    if (TRAPPED(&trap, error)) {
        arena_free(arena);
        return trap.kind;
    }
    arena = arena_new(NULL);
    *solver = create(arena, instance, options);
    return trap_leave(&trap);
}

void rollout_solver_free(rollout_solver *solver)
{
    if (solver)
        arena_free(solver->arena);
}

void rollout_solver_cancel(rollout_solver *solver)
{
    solver->control.cancelled = true;
}

static double elapsed(const rollout_solver *solver)
{
    return wall_seconds() - solver->control.started;
}

static void report_progress(void *context, const struct task *task)
{
    rollout_solver *solver = context;
    rollout_progress progress = {elapsed(solver), task->value, fmin(task->bound, task->value), NAN};
    if (solver->reported.seconds > 0 && progress.value == solver->reported.value &&
        progress.lower_bound == solver->reported.lower_bound)
        return;
    solver->reported = progress;
    if (task->is_maximised)
        progress = (rollout_progress){progress.seconds, task_gain(task, progress.value),
                                      task_gain(task, progress.value), task_gain(task, progress.lower_bound)};
    double bound = task->is_maximised ? progress.upper_bound : progress.lower_bound, wanted = solver->run.options.gap;
    if (wanted > 0 && fabs(progress.value - bound) <= wanted * fmax(fabs(progress.value), fabs(bound)))
        rollout_solver_cancel(solver);
    if (solver->run.options.on_progress)
        solver->run.options.on_progress(solver->run.options.context, &progress);
}

static bool has_scenarios(const rollout_solver *solver)
{
    return solver->instance->scenarios.count > 0;
}

static void set_up_run(rollout_solver *solver, struct run *run)
{
    const struct method *method =
        solver->instance->network.tier_count > 0 ? &design_method : method_for(solver->instance->problem->name);
    if (has_scenarios(solver))
        scenarios_begin(&solver->leader, run, solver->instance, method);
    else
        run_set_up(&solver->leader, run, model_new(solver->leader.arena, solver->instance, run->options.objective),
                   method, NULL);
}

static void set_up(rollout_solver *solver)
{
    struct run *run = &solver->run;
    set_up_run(solver, run);
    run->task->change_cost = run->options.change_cost;
    run->task->on_progress = run->options.on_progress || run->options.gap > 0 ? report_progress : NULL;
    run->task->context = solver;
    solver->is_ready = true;
}

/* Sets up and does the job. A cancel is no failure: it only cuts the job short. */
static rollout_result work(rollout_solver *solver, void (*job)(rollout_solver *, void *), void *context,
                           rollout_error *error)
{
    struct trap trap;
    if (TRAPPED(&trap, error))
        return trap.kind == ROLLOUT_CANCELLED ? ROLLOUT_OK : trap.kind;
    if (solver->control.started > 0)
        refuse("", "a solver runs only once");
    solver->control.started = wall_seconds();
    set_up(solver);
    job(solver, context);
    return trap_leave(&trap);
}

static void solve_run(rollout_solver *solver, struct run *run)
{
    if (has_scenarios(solver)) {
        scenarios_solve(&solver->leader, run);
        return;
    }
    objectives_check(run);
    if (run_can_serve(solver->leader.arena, run))
        objectives_solve(&solver->leader, run);
}

static void plan(rollout_solver *solver, void *unused)
{
    (void)unused;
    if (solver->run.options.change_cost > 0) {
        struct run near = {solver->run.options, SHARE_FOR_FEW_CHANGES * solver->run.limit, true};
        run_give_incumbents(&solver->leader, &solver->run);
        set_up_run(solver, &near);
        solve_run(solver, &near);
        solver->leader.abandon_at = INFINITY;
        run_take_near_plan(&solver->leader, &solver->run, &near);
    }
    solve_run(solver, &solver->run);
}

static rollout_result write_up(const rollout_solver *solver, const struct run *run, bool is_final,
                               rollout_schedule **schedule, rollout_error *error)
{
    struct trap trap;
    if (TRAPPED(&trap, error))
        return trap.kind;
    *schedule = schedule_new(run, run->task ? elapsed(solver) : 0, is_final);
    (*schedule)->problem = solver->instance->problem->name;
    if (solver->run.options.freeze_through != ROLLOUT_NO_LEVEL)
        (*schedule)->frozen_through = (rollout_optional){true, solver->run.options.freeze_through};
    if (is_final)
        (*schedule)->seconds = elapsed(solver);
    return trap_leave(&trap);
}

rollout_result rollout_solver_run(rollout_solver *solver, rollout_schedule **schedule, rollout_error *error)
{
    *schedule = NULL;
    rollout_result result = work(solver, plan, NULL, error);
    return result == ROLLOUT_OK ? write_up(solver, &solver->run, true, schedule, error) : result;
}

rollout_result rollout_solver_best(rollout_solver *solver, rollout_schedule **schedule, rollout_error *error)
{
    struct run not_begun = {.options = solver->run.options};
    *schedule = NULL;
    return write_up(solver, solver->is_ready ? &solver->run : &not_begun, false, schedule, error);
}

rollout_result rollout_solve(const rollout_instance *instance, const rollout_options *options,
                             rollout_schedule **schedule, rollout_error *error)
{
    rollout_solver *solver = NULL;
    *schedule = NULL;
    rollout_result result = rollout_solver_new(instance, options, &solver, error);
    if (solver)
        result = rollout_solver_run(solver, schedule, error);
    rollout_solver_free(solver);
    return result;
}

static rollout_result work_once(const rollout_instance *instance, const rollout_options *options,
                                void (*job)(rollout_solver *, void *), void *context, rollout_error *error)
{
    rollout_solver *solver = NULL;
    rollout_result result = rollout_solver_new(instance, options, &solver, error);
    if (solver)
        result = work(solver, job, context, error);
    rollout_solver_free(solver);
    return result;
}

static void require_feasible(rollout_solver *solver)
{
    struct run *run = &solver->run;
    if (!(has_scenarios(solver) ? scenarios_can_serve : run_can_serve)(solver->leader.arena, run))
        refuse("levels", run->unserved.count > 0 ? "%s, such as \"%s\": %s" : "%s%s%s", run->message,
               run->unserved.count > 0 ? run->unserved.at[0].id : "",
               run->unserved.count > 0 ? run->unserved.at[0].reason : "");
}

struct separate_results {
    double *costs, *lower_bounds;
};

static void plan_separately(rollout_solver *solver, void *context)
{
    const struct separate_results *results = context;
    struct run *run = &solver->run;
    if (has_scenarios(solver))
        refuse("scenarios", "levels cannot be planned separately with \"scenarios\"; take one future at a time");
    require_feasible(solver);
    if (run->model->has_yearly_caps || run->task->is_maximised || model_special_key(run->model))
        refuse("objective",
               "levels cannot be planned separately under \"spend\", served, profit, backhaul or the radio keys");
    solve_standalone(&solver->leader, run, run->limit);
    COPY(results->costs, run->standalone_best, run->model->stage_count);
    COPY(results->lower_bounds, run->standalone_bound, run->model->stage_count);
}

rollout_result rollout_solve_separately(const rollout_instance *instance, const rollout_options *options, double *costs,
                                        double *lower_bounds, rollout_error *error)
{
    return work_once(instance, options, plan_separately, &(struct separate_results){costs, lower_bounds}, error);
}

static void explain(rollout_solver *solver, void *listener)
{
    explain_plan(&solver->leader, &solver->run, listener);
}

rollout_result rollout_explain(const rollout_instance *instance, const rollout_schedule *schedule,
                               const char *const *ids, size_t id_count,
                               void (*tell)(void *context, const rollout_explanation *explanation), void *context,
                               rollout_error *error)
{
    rollout_options options = rollout_default_options();
    options.objective = schedule->objective;
    options.start = schedule;
    options.work_limit = INFINITY;
    options.threads = 1;
    rollout_result result = rollout_check(instance, schedule, error);
    if (result == ROLLOUT_OK && schedule->scenario_count > 0)
        error_set(error, result = ROLLOUT_INVALID_INPUT, "a schedule with scenarios is explained one future at a time");
    return result == ROLLOUT_OK
               ? work_once(instance, &options, explain, &(struct listener){ids, id_count, tell, context}, error)
               : result;
}

struct text_sink {
    void (*write)(void *context, const char *text);
    void *context;
};

static void export_model(rollout_solver *solver, void *context)
{
    const struct text_sink *sink = context;
    if (solver->run.options.objective == ROLLOUT_RATIO)
        refuse("objective", "ratio has no model of its own: it needs each level's optimum first");
    require_feasible(solver);
    if (has_scenarios(solver))
        scenarios_export(&solver->leader, &solver->run, sink->write, sink->context);
    else
        formulation_export(&solver->leader, solver->run.task, sink->write, sink->context);
}

rollout_result rollout_export_lp(const rollout_instance *instance, rollout_objective objective,
                                 void (*write)(void *context, const char *text), void *context, rollout_error *error)
{
    rollout_options options = rollout_default_options();
    options.objective = objective;
    options.time_limit = INFINITY;
    return work_once(instance, &options, export_model, &(struct text_sink){write, context}, error);
}
