/* The task that stands for all futures, and how its plans are valued. */

#include "engine/building_ahead.h"
#include "engine/solver.h"
#include "scenarios/scenarios.h"

int *joint_plan_new(struct arena *arena, const struct run *run)
{
    return new_ints(arena, run->model->plan_length, NEVER);
}

void joint_plan_take(const struct run *run, int *joint, int future, const int *plan)
{
    int length = run->futures.at[future].model->plan_length, *own = joint + (size_t)(future + 1) * (size_t)length;
    for (int entry = 0; entry < length; entry++) {
        bool is_common = plan[entry] < run->futures.common_stages;
        joint[entry] = is_common ? MIN(joint[entry], plan[entry]) : joint[entry];
        own[entry] = is_common ? NEVER : plan[entry];
    }
}

/* Each future drops what it has no use for. What one of them keeps of the common stages stays in all, and is removed
 * when the offer said. */
static void legalise(struct arena *arena, const struct run *run, int *plan)
{
    const int *offered = CLONE(arena, plan, run->model->plan_length);
    FILL(plan, run->model->plan_length, NEVER);
    for (int i = 0; i < run->futures.count; i++) {
        struct arena *scratch = arena_new(arena);
        joint_plan_take(run, plan, i,
                        task_legalise(scratch, run->alone[i].task, plan_in_future(scratch, run, offered, i)));
        arena_free(scratch);
    }
    const struct model *model = run->futures.at[0].model;
    for (int part = 1; part <= run->futures.count && model->has_removal; part++) {
        for (int site = 0, first = part * model->plan_length + model->object_count; site < model->site_count; site++)
            plan[first + site] =
                plan[site] == NEVER ? plan[first + site] : MIN(plan[first + site], offered[first + site]);
    }
}

/* What one future builds ahead in the common stages, all have. */
static void build_ahead_in_each(struct arena *arena, const struct run *run, int *plan)
{
    for (int i = 0; i < run->futures.count; i++) {
        struct arena *scratch = arena_new(arena);
        int *own = plan_in_future(scratch, run, plan, i);
        if (run->alone[i].task->spend && build_ahead(scratch, run->alone[i].task, own)) {
            joint_plan_take(run, plan, i, own);
            legalise(scratch, run, plan);
        }
        arena_free(scratch);
    }
}

static bool agree_in_common_stages(struct arena *arena, const struct run *run, const struct design *designs)
{
    struct design first = {0};
    design_add(arena, &first, &designs[0], run->futures.common_stages);
    for (int i = 1; i < run->futures.count; i++) {
        struct design own = {0};
        design_add(arena, &own, &designs[i], run->futures.common_stages);
        if (!design_is_same(&first, &own))
            return false;
    }
    return true;
}

static double evaluate_joint(struct arena *arena, const void *context, int *plan, const struct design *designs)
{
    const struct run *run = context;
    double expected = !designs || agree_in_common_stages(arena, run, designs) ? 0 : INFINITY;
    legalise(arena, run, plan);
    if (!designs)
        build_ahead_in_each(arena, run, plan);
    for (int i = 0; i < run->futures.count && isfinite(expected); i++) {
        struct arena *scratch = arena_new(arena);
        const struct task *task = run->alone[i].task;
        double *totals = NEW(scratch, double, task->stage_count),
               value = task_evaluate(scratch, task, plan_in_future(scratch, run, plan, i), designs ? &designs[i] : NULL,
                                     totals);
        for (int stage = 0; task->budget && stage < task->stage_count; stage++)
            value = totals[stage] > task->budget[stage] ? INFINITY : value;
        expected += isfinite(value) ? run->futures.at[i].probability * value : INFINITY;
        arena_free(scratch);
    }
    return expected;
}

static void begin_future(struct worker *worker, struct run *run, int index, const struct method *method)
{
    const struct future *future = &run->futures.at[index];
    struct model *model = future->model;
    run->alone[index].options = run->options;
    run->alone[index].prices_changes = run->prices_changes;
    run_set_up(worker, &run->alone[index], model, method, future->name);
    const int *first = run->futures.at[0].model->fixed;
    for (int entry = 0; entry < model->plan_length; entry++) {
        int stage = MIN(model->fixed[entry], first[entry]);
        if (model->fixed[entry] != first[entry] && stage < run->futures.common_stages)
            refuse("freeze_through", "level %d is common to all scenarios now, but the earlier plan's differ in it",
                   model->levels[stage].level);
    }

    run->alone[index].task->is_capped |= run->alone[index].task->budget != NULL;
}

static void gather_designs(struct arena *arena, struct task *task, const struct run *run)
{
    struct design *starts = NEW(arena, struct design, run->futures.count),
                  *close = NEW(arena, struct design, run->futures.count);
    for (int i = 0; i < run->futures.count; i++) {
        const struct task *own = run->alone[i].task;
        design_add(arena, &starts[i], own->start_designs, NEVER);
        design_add(arena, &close[i], own->close_designs, NEVER);
        task->start_designs = own->start_designs ? starts : NULL;
        task->close_designs = own->close_designs ? close : NULL;
    }
}

/* From the futures' own tasks. */
static struct task *joint_task_new(struct arena *arena, struct run *run, const struct method *method)
{
    struct task *task = task_blank(arena, run->model, method, 0);
    int *close_to = run->options.start ? joint_plan_new(arena, run) : NULL;
    int *start = run->options.resume ? joint_plan_new(arena, run) : close_to;
    for (int i = 0; i < run->futures.count; i++) {
        const struct task *own = run->alone[i].task;
        task->bound = task->constant += run->futures.at[i].probability * own->constant;
        task->ceiling += run->futures.at[i].probability * own->ceiling;
        task->model_size += method->model_size(own) + 1;
        task->features_of_futures |= SCENARIOS | task_features(own);
        if (close_to)
            joint_plan_take(run, close_to, i, own->close_to);
        if (start)
            joint_plan_take(run, start, i, own->start);
    }
    task->is_maximised = rollout_is_maximised(run->options.objective);
    task->wants_proof = run->options.algorithm == ROLLOUT_EXACT;
    task->start = start;
    task->close_to = close_to;
    gather_designs(arena, task, run);
    task->future_count = run->futures.count;
    task->evaluate_joint = evaluate_joint;
    task->plan_context = run;
    return task;
}

struct run *scenarios_uncapped(struct arena *arena, const struct run *run)
{
    struct run *uncapped = CLONE(arena, (&(struct run){run->options, .model = run->model, .futures = run->futures}), 1);
    uncapped->alone = CLONE(arena, run->alone, run->futures.count);
    for (int i = 0; i < run->futures.count; i++)
        uncapped->alone[i].task = task_uncapped(arena, run->alone[i].task);
    uncapped->task = joint_task_new(arena, uncapped, run->task->method);
    uncapped->task->parent = run->task;
    return uncapped;
}

void scenarios_begin(struct worker *worker, struct run *run, const rollout_instance *instance,
                     const struct method *method)
{
    struct arena *arena = worker->arena;
    run->futures = futures_new(arena, instance, run->options.objective);
    run->alone = NEW(arena, struct run, run->futures.count);
    const struct model *first = run->futures.at[0].model;
    if (((double)run->futures.count + 1) * first->plan_length > INT_MAX / 2)
        fail(ROLLOUT_TOO_LARGE, "%d scenarios are too many for a network of %d sites and links", run->futures.count,
             first->object_count);
    int length = (run->futures.count + 1) * first->plan_length;
    run->model =
        CLONE(arena, (&(struct model){.object_count = length, .plan_length = length, .link_count = length}), 1);
    for (int i = 0; i < run->futures.count; i++)
        begin_future(worker, run, i, method);
    run->task = joint_task_new(arena, run, method);
}

void blame_future(struct arena *arena, struct run *run, int future)
{
    const struct run *alone = &run->alone[future];
    run->infeasible = alone->infeasible;
    run->message = arena_printf(arena, "in the scenario \"%s\", %s", run->futures.at[future].name, alone->message);
    APPEND(arena, run->unserved, alone->unserved.at, alone->unserved.count);
    APPEND(arena, run->over_budget, alone->over_budget.at, alone->over_budget.count);
}

bool scenarios_can_serve(struct arena *arena, struct run *run)
{
    for (int i = 0; i < run->futures.count && !run->infeasible; i++) {
        if (!run_can_serve(arena, &run->alone[i]))
            blame_future(arena, run, i);
    }
    return !run->infeasible;
}
