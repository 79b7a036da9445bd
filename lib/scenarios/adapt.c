#include "scenarios/adapt.h"

#include "objectives/objectives.h"

void solve_future(struct worker *worker, struct run *run, double deadline)
{
    run->limit = deadline;
    if (isinf(run->task->value))
        run_give_incumbents(worker, run);
    if (run->task->is_capped || model_special_key(run->model))
        solve_capped(worker, run);
    else
        task_solve(worker, run->task, deadline);
}

/* The model in which the common stages have all that this plan builds in them, and perhaps nothing else. */
static struct model *settle(struct arena *arena, const struct model *open, struct draft common, int common_stages,
                            bool may_add)
{
    struct model *model = CLONE(arena, open, 1);
    model->opens = CLONE(arena, open->opens, 2 * open->object_count);
    model->fixed = CLONE(arena, open->fixed, 2 * open->object_count);
    for (int entry = 0; entry < model->plan_length; entry++) {
        if (common.plan[entry] < common_stages)
            model->opens[entry] = model->fixed[entry] = common.plan[entry];
        else if (model->opens[entry] < common_stages && !(may_add && entry < model->object_count))
            model->opens[entry] = common_stages < model->stage_count ? common_stages : NEVER;
    }
    if (common.designs) {
        struct design *frozen = NEW(arena, struct design, 1);
        design_add(arena, frozen, common.designs, common_stages);
        design_add_from(arena, frozen, open->frozen, common_stages);
        model->frozen = frozen;
        model->first_open = MAX(model->first_open, common_stages);
    }
    return model;
}

/* Writes the future's part of the joint plan, of which `common` is a start. False where it finds no way to go on. While
 * there is no joint plan, a future under caps may build ahead in the common stages, and adds that to `common`. */
static bool adapt(struct worker *worker, const struct run *run, int future, struct draft common, struct draft joint,
                  double deadline)
{
    struct arena *outer = worker->arena, *arena = worker->arena = arena_new(outer);
    const struct task *alone = run->alone[future].task;
    struct run settled = {run->options};
    bool may_add = alone->spend && !common.designs && isinf(run->task->value);
    run_begin(arena, &settled, settle(arena, alone->model, common, run->futures.common_stages, may_add), alone->method);
    struct task *task = settled.task;
    if (!alone->is_capped)
        task_drop_caps(task);
    task->is_capped = alone->is_capped;
    task->wants_any_plan = task->is_capped && isinf(run->task->value) && task_has_duties(task);
    task->bound_share = 0;
    int *start = plan_in_future(arena, run, joint.plan, future);
    for (int entry = 0; entry < task->model->plan_length; entry++)
        start[entry] = task->fixed[entry] != NEVER ? task->fixed[entry] : MAX(start[entry], task->opens[entry]);
    task->start = start;
    task->close_to = alone->close_to;
    task->start_designs = joint.designs ? &joint.designs[future] : NULL;
    task->close_designs = alone->close_designs;
    if (run_can_serve(arena, &settled))
        solve_future(worker, &settled, deadline);
    bool has_plan = isfinite(task->value);
    if (has_plan)
        joint_plan_take(run, joint.plan, future, task->plan);
    for (int object = 0; has_plan && may_add && object < task->model->object_count; object++)
        common.plan[object] = MIN(common.plan[object], joint.plan[object]);
    if (has_plan && joint.designs) {
        joint.designs[future] = (struct design){0};
        design_add(outer, &joint.designs[future], common.designs, run->futures.common_stages);
        design_add_from(outer, &joint.designs[future], task_best_designs(arena, task, NULL),
                        run->futures.common_stages);
    }
    arena_free(arena);
    worker->arena = outer;
    return has_plan;
}

struct draft best_of(struct arena *arena, struct task *task)
{
    int *plan = NEW(arena, int, task->model->plan_length);
    const struct design *designs = task_best_designs(arena, task, plan);
    return (struct draft){plan, designs ? CLONE(arena, designs, MAX(task->future_count, 1)) : NULL};
}

int try_common_stages(struct worker *worker, struct run *run, struct task *source, double deadline)
{
    struct arena *outer = worker->arena, *arena = worker->arena = arena_new(outer);
    struct draft common = source ? best_of(arena, source)
                                 : (struct draft){CLONE(arena, run->task->start, run->model->plan_length),
                                                  (struct design *)run->task->start_designs};
    struct draft joint = best_of(arena, run->task);
    bool fits = common.designs || run->futures.at[0].model->tier_count == 0;
    joint.designs = joint.designs || !common.designs ? joint.designs : NEW(arena, struct design, run->futures.count);
    if (!source && !common.designs)
        COPY(joint.plan, common.plan, run->model->plan_length);
    for (int i = 0; i < run->futures.count && source != run->task && (source || common.designs); i++) {
        struct draft own = best_of(arena, run->alone[i].task);
        joint_plan_take(run, joint.plan, i, own.plan);
        if (own.designs && joint.designs)
            joint.designs[i] = *own.designs;
    }
    FILL(joint.plan, run->futures.at[0].model->plan_length, NEVER);
    int stuck = NONE;
    for (int i = 0; i < run->futures.count && fits; i++) {
        fits = adapt(worker, run, i, common, joint, worker_share(worker, deadline, 1.0 / (run->futures.count - i)));
        stuck = fits ? NONE : i;
    }
    if (fits)
        task_offer_designs(worker, run->task, joint.plan, joint.designs);
    arena_free(arena);
    worker->arena = outer;
    return stuck;
}
