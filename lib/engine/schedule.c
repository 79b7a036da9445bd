/* Writes up the best plan of a run as a schedule, and has it verified. */
#include "engine/held_designs.h"
#include "engine/run.h"
#include "verify/verify.h"

struct owned_schedule {
    rollout_schedule schedule;
    struct arena *arena;
};

void rollout_schedule_free(rollout_schedule *schedule)
{
    if (schedule)
        arena_free(((struct owned_schedule *)schedule)->arena);
}

/* Copies what the solver threads may be changing. */
static void take_snapshot(const struct run *run, rollout_schedule *schedule, int *plan, struct held_designs **designs)
{
    struct task *task = run->task;
    pthread_mutex_lock(&task->lock);
    held_designs_put(designs, task->designs);
    COPY(plan, task->plan, run->model->plan_length);
    schedule->value = task->value;
    schedule->lower_bound = task->bound;
    for (int stage = 0; stage < task->stage_count; stage++) {
        schedule->levels[stage].total_cost = task->totals[stage];
        schedule->levels[stage].standalone_bound = task->divisor ? task->divisor[stage] : NAN;
        schedule->levels[stage].standalone_best = task->divisor ? run->standalone_best[stage] : NAN;
    }
    pthread_mutex_unlock(&task->lock);
}

static void list_builds(struct arena *arena, const struct model *model, const int *plan, rollout_schedule *schedule)
{
    struct lists builds = lists_group(arena, plan, model->object_count, model->stage_count);
    schedule->level_count = (size_t)model->stage_count;
    for (int stage = 0; stage < model->stage_count; stage++) {
        rollout_step *step = &schedule->levels[stage];
        step->level = model->levels[stage].level;
        step->label = arena_string(arena, symbol_text(model->instance, model->levels[stage].label));
        step->served_share = NAN;
        step->build = NEW(arena, const char *, list_length(&builds, stage));
        FOR_EACH (object, builds, stage) {
            if (!model->built[object])
                step->build[step->build_count++] = arena_string(arena, model_object_id(model, object));
            step->build_cost += model->cost[object];
        }
    }
}

static void list_removals(struct arena *arena, const struct model *model, const int *plan, rollout_schedule *schedule)
{
    struct lists removals = lists_group(arena, plan + model->object_count, model->object_count, model->stage_count);
    for (int stage = 0; stage < model->stage_count; stage++) {
        rollout_step *step = &schedule->levels[stage];
        step->remove = NEW(arena, const char *, list_length(&removals, stage));
        FOR_EACH (site, removals, stage)
            step->remove[step->remove_count++] = arena_string(arena, model_object_id(model, site));
    }
}

static void explain_absence(struct arena *arena, const struct run *run, rollout_schedule *schedule)
{
    schedule->status = run->infeasible ? ROLLOUT_INFEASIBLE : ROLLOUT_UNKNOWN;
    schedule->message = arena_string(arena, run->message ? run->message : "stopped before the first schedule");
    schedule->over_budget = CLONE(arena, run->over_budget.at, run->over_budget.count);
    schedule->over_budget_count = (size_t)run->over_budget.count;
    schedule->unserved = CLONE(arena, run->unserved.at, run->unserved.count);
    schedule->unserved_count = (size_t)run->unserved.count;
    for (size_t i = 0; i < schedule->unserved_count; i++) {
        schedule->unserved[i].id = arena_string(arena, schedule->unserved[i].id);
        schedule->unserved[i].reason = arena_string(arena, schedule->unserved[i].reason);
    }
}

static void describe_plan(struct arena *arena, const struct task *task, const int *plan, const struct design *design,
                          rollout_schedule *schedule)
{
    const struct model *model = task->model;
    list_builds(arena, model, plan, schedule);
    if (design)
        design_write(arena, model, design, schedule->levels);
    if (model->has_removal)
        list_removals(arena, model, plan, schedule);
    if (has_service_to_describe(model))
        describe_service(arena, task, plan, design, schedule);
}

static void describe_outcomes(struct arena *arena, const struct run *run, const int *plan, const struct design *designs,
                              rollout_schedule *schedule)
{
    size_t common = (size_t)run->futures.common_stages;
    schedule->scenarios = NEW(arena, rollout_outcome, run->futures.count);
    for (int i = 0; i < run->futures.count; i++) {
        struct arena *scratch = arena_new(arena);
        const struct task *task = run->alone[i].task;
        const int *own = plan_in_future(scratch, run, plan, i);
        const struct design *design = designs ? &designs[i] : NULL;
        double *totals = NEW(scratch, double, task->stage_count),
               value = task_evaluate(scratch, task, own, design, totals);
        rollout_schedule whole = {.levels = NEW(arena, rollout_step, task->stage_count)};
        for (int stage = 0; stage < task->stage_count; stage++)
            whole.levels[stage] =
                (rollout_step){.total_cost = totals[stage], .standalone_bound = NAN, .standalone_best = NAN};
        describe_plan(arena, task, own, design, &whole);
        schedule->levels = whole.levels;
        schedule->level_count = common;
        schedule->scenarios[schedule->scenario_count++] =
            (rollout_outcome){arena_string(arena, run->futures.at[i].name),
                              run->futures.at[i].probability,
                              task->is_maximised ? task_gain(task, value) : value,
                              whole.levels + common,
                              whole.level_count - common,
                              whole.left_out,
                              whole.left_out_count};
        arena_free(scratch);
    }
}

static void write_plan(struct arena *arena, const struct run *run, rollout_schedule *schedule)
{
    const struct model *model = run->model;
    int *plan = NEW(arena, int, model->plan_length);
    schedule->levels = NEW(arena, rollout_step, model->stage_count);
    struct held_designs **held = held_designs_slot(arena);
    take_snapshot(run, schedule, plan, held);
    const struct design *designs = *held ? (*held)->at : NULL;
    if (isinf(schedule->value)) {
        schedule->value = schedule->lower_bound = NAN;
        return;
    }
    /* Only rounding is smoothed over: a bound really above the value is a fault, and the verifier says so. */
    if (bound_rounds_to(schedule->lower_bound, schedule->value) &&
        bound_rounds_to(schedule->value, schedule->lower_bound))
        schedule->lower_bound = schedule->value;
    schedule->status =
        task_is_proof(run->task, schedule->lower_bound, schedule->value) ? ROLLOUT_OPTIMAL : ROLLOUT_FEASIBLE;
    double gap = schedule->value - schedule->lower_bound, size = schedule->value;
    if (run->task->is_maximised) {
        schedule->upper_bound = task_gain(run->task, schedule->lower_bound);
        schedule->lower_bound = schedule->value = task_gain(run->task, schedule->value);
        size = fmax(fabs(schedule->value), fabs(schedule->upper_bound));
    }
    schedule->gap = size > 0 ? gap / size : 0;
    if (run->futures.count > 0) {
        describe_outcomes(arena, run, plan, designs, schedule);
        verify_outcomes(arena, &run->futures, schedule);
    } else {
        describe_plan(arena, run->task, plan, designs, schedule);
        verify_schedule(arena, model, schedule);
    }
}

static rollout_schedule *write_schedule(struct arena *arena, const struct run *run, double seconds, bool is_final)
{
    struct owned_schedule *owned = NEW(arena, struct owned_schedule, 1);
    *owned = (struct owned_schedule){{.objective = run->options.objective,
                                      .status = ROLLOUT_UNKNOWN,
                                      .value = NAN,
                                      .lower_bound = NAN,
                                      .gap = NAN,
                                      .seconds = seconds,
                                      .upper_bound = NAN},
                                     arena};
    if (run->task)
        write_plan(arena, run, &owned->schedule);
    if (is_final && owned->schedule.status == ROLLOUT_UNKNOWN)
        explain_absence(arena, run, &owned->schedule);
    return &owned->schedule;
}

rollout_schedule *schedule_new(const struct run *run, double seconds, bool is_final)
{
    struct arena *arena = arena_new(NULL);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        if (error.kind == ROLLOUT_WRONG_SCHEDULE)
            fail(ROLLOUT_INTERNAL, "the verifier rejected the solver's schedule: %s", error.message);
        fail_with(&error);
    }
    rollout_schedule *schedule = write_schedule(arena, run, seconds, is_final);
    trap_leave(&trap);
    return schedule;
}
