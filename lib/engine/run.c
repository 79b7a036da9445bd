#include "engine/run.h"
#include "model/adopt.h"
#include "verify/design.h"

void run_begin(struct arena *arena, struct run *run, struct model *model, const struct method *method)
{
    run->model = model;
    run->standalone_bound = new_doubles(arena, (size_t)model->stage_count, NAN);
    run->standalone_best = new_doubles(arena, (size_t)model->stage_count, NAN);
    run->standalone_plan = NEW(arena, int *, model->stage_count);
    run->task = task_new(arena, model, method);

    run->task->wants_proof = run->options.algorithm == ROLLOUT_EXACT;
}

/* Hubs and cables have no such prices, so a design that still holds is kept whole, and only added to. */
static void keep_design(struct arena *arena, struct model *model, const int *plan, const struct design *design)
{
    int *standing = NEW(arena, int, model->link_count);
    for (int link = 0; link < model->link_count; link++)
        standing[link] = MIN(plan[link], model->fixed[link]);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        if (error.kind != ROLLOUT_WRONG_SCHEDULE)
            fail_with(&error);
        return;
    }
    verify_design(arena, model, standing, design);
    trap_leave(&trap);
    model->frozen = design;
    for (int link = 0; link < model->link_count; link++) {
        if (standing[link] != NEVER)
            model->opens[link] = model->fixed[link] = standing[link];
    }
}

void run_set_up(struct worker *worker, struct run *run, struct model *model, const struct method *method,
                const char *scenario)
{
    struct arena *arena = worker->arena;
    const rollout_options *options = &run->options;
    const int *start =
        options->start ? model_adopt(arena, model, options->start, scenario, options->freeze_through) : NULL;
    const int *resumed =
        options->resume ? model_adopt(arena, model, options->resume, scenario, ROLLOUT_NO_LEVEL) : NULL;
    const struct design *design =
        options->start ? model_adopt_design(arena, model, options->start, scenario, options->freeze_through) : NULL;
    model->kept_plan = run->prices_changes ? start : NULL;
    model->change_cost = options->change_cost;
    if (run->prices_changes && start && design)
        keep_design(arena, model, start, design);
    if (method->prepare)
        model->prepared = method->prepare(worker, model);
    run_begin(arena, run, model, method);
    run->task->close_to = start;
    run->task->start = resumed ? resumed : start;
    run->task->close_designs = design;
    run->task->start_designs =
        resumed ? model_adopt_design(arena, model, options->resume, scenario, ROLLOUT_NO_LEVEL) : design;
}

static void give_if_valid(struct worker *worker, struct run *run, const int *plan, const struct design *designs)
{
    struct arena *arena = arena_new(worker->arena);
    bool is_valid = run->futures.count > 0 || task_allows(arena, run->task, plan);
    for (int i = 0; i < run->futures.count && is_valid; i++)
        is_valid = task_allows(arena, run->alone[i].task, plan_in_future(arena, run, plan, i));
    arena_free(arena);
    if (is_valid)
        task_give(worker, run->task, plan, designs);
}

/* Otherwise there is no point in checking the plan that builds nothing. */
static bool may_need_no_builds(const struct task *task)
{
    bool has_any = false;
    for (int object = 0; object < task->model->object_count; object++)
        has_any |= task->fixed[object] != NEVER;
    return has_any || !task_has_duties(task);
}

/* NULL without tiers. */
static const struct design *frozen_designs(struct arena *arena, const struct run *run)
{
    int count = MAX(run->futures.count, 1);
    struct design *designs = NULL;
    for (int i = 0; i < count; i++) {
        const struct model *model = run->futures.count > 0 ? run->futures.at[i].model : run->model;
        designs = designs || model->tier_count == 0 ? designs : NEW(arena, struct design, count);
        if (designs && model->frozen)
            designs[i] = *model->frozen;
    }
    return designs;
}

void run_give_incumbents(struct worker *worker, struct run *run)
{
    const struct task *task = run->task;
    if (task->close_to)
        give_if_valid(worker, run, task->close_to, task->close_designs);
    if (task->start != task->close_to)
        give_if_valid(worker, run, task->start, task->start_designs);
    if (may_need_no_builds(run->futures.count > 0 ? run->alone[0].task : task))
        give_if_valid(worker, run, new_ints(worker->arena, run->model->plan_length, NEVER),
                      frozen_designs(worker->arena, run));
}

void run_take_near_plan(struct worker *worker, struct run *run, struct run *near)
{
    if (isinf(near->task->value))
        return;
    const int *start = run->task->close_to;
    int length = run->model->plan_length, *plan = NEW(worker->arena, int, length);
    const struct design *designs = task_best_designs(worker->arena, near->task, plan);
    give_if_valid(worker, run, plan, designs);
    for (int restores_dropped = 0; restores_dropped < 2; restores_dropped++) {
        for (int entry = 0; entry < length; entry++)
            plan[entry] = restores_dropped || plan[entry] != NEVER ? MIN(plan[entry], start[entry]) : NEVER;
        give_if_valid(worker, run, plan, designs);
    }
}

int *plan_in_future(struct arena *arena, const struct run *run, const int *plan, int future)
{
    const struct model *model = run->futures.at[future].model;
    int *own = CLONE(arena, plan + (size_t)(future + 1) * (size_t)model->plan_length, model->plan_length);
    for (int entry = 0; entry < model->plan_length; entry++)
        own[entry] = MIN(own[entry], plan[entry]) < model->stage_count ? MIN(own[entry], plan[entry]) : NEVER;
    return own;
}
