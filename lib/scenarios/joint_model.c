/* The exact model: those of the futures side by side, with rows that make their common stages agree. */
#include "engine/formulation.h"
#include "scenarios/scenarios.h"

struct joint_model {
    struct milp milp;
    struct formulation *futures;
};

static void tie_common_stages(struct joint_model *joint, int future, int common_stages)
{
    const struct formulation *first = &joint->futures[0], *own = &joint->futures[future];
    for (int entry = 0; entry < own->task->model->plan_length; entry++) {
        for (int stage = 0; stage < common_stages; stage++) {
            int column = own->column_of[(size_t)entry * (size_t)own->task->stage_count + (size_t)stage];
            if (column == NONE)
                continue;
            milp_term(&joint->milp, column, 1);
            milp_term(&joint->milp, first->column_of[(size_t)entry * (size_t)first->task->stage_count + (size_t)stage],
                      -1);
            milp_close_row(&joint->milp, 0, 0);
        }
    }
}

static struct joint_model formulate(struct worker *worker, struct arena *arena, const struct run *run)
{
    const struct futures *futures = &run->futures;
    struct joint_model joint = {milp_new(arena), NEW(arena, struct formulation, futures->count)};
    for (int i = 0; i < futures->count; i++) {
        int column = joint.milp.objective.count;
        joint.futures[i] = formulation_append(worker, joint.milp, run->alone[i].task, futures->common_stages);
        joint.milp = joint.futures[i].milp;
        for (; column < joint.milp.objective.count; column++)
            joint.milp.objective.at[column] *= futures->at[i].probability;
        if (i > 0)
            tie_common_stages(&joint, i, futures->common_stages);
    }
    return joint;
}

void solve_joint_model(struct worker *worker, struct task *task)
{
    const struct run *run = task->plan_context;
    struct arena *arena = arena_new(worker->arena);
    struct joint_model joint = formulate(worker, arena, run);
    struct milp_outcome outcome = milp_solve(worker, &joint.milp, task->value - task->constant, INT64_MAX);
    if (outcome.solution) {
        int *plan = joint_plan_new(arena, run);
        for (int i = 0; i < run->futures.count; i++)
            joint_plan_take(run, plan, i, formulation_plan(&joint.futures[i], outcome.solution));
        task_offer(worker, task, plan);
    }
    task_raise_bound(task, fmin(outcome.bound + task->constant, task->value));
    arena_free(arena);
}

void scenarios_export(struct worker *worker, const struct run *run, void (*write)(void *, const char *), void *context)
{
    struct arena *arena = worker->arena;
    struct joint_model joint = formulate(worker, arena, run);
    const char **notes = NEW(arena, const char *, joint.milp.objective.count);
    for (int i = 0; i < run->futures.count; i++)
        formulation_annotate(&joint.futures[i], arena_printf(arena, " in %s", run->futures.at[i].name), notes);
    milp_write_lp(&joint.milp, run->task->constant - run->task->ceiling, run->task->is_maximised, notes, write,
                  context);
}
