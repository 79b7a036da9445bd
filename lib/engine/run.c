#include "engine/run.h"

void run_begin(struct arena *arena, struct run *run, struct model *model, const struct method *method, const int *start)
{
    run->model = model;
    run->standalone_bound = new_doubles(arena, (size_t)model->stage_count, NAN);
    run->standalone_best = new_doubles(arena, (size_t)model->stage_count, NAN);
    run->standalone_plan = NEW(arena, int *, model->stage_count);
    run->task = task_new(arena, model, method);
    run->task->start = run->task->close_to = start;
    run->task->wants_proof = run->options.algorithm == ROLLOUT_EXACT;
}

int *plan_in_future(struct arena *arena, const struct run *run, const int *plan, int future)
{
    const struct model *model = run->futures.at[future].model;
    int *own = CLONE(arena, plan + (size_t)(future + 1) * (size_t)model->plan_length, model->plan_length);
    for (int entry = 0; entry < model->plan_length; entry++)
        own[entry] = MIN(own[entry], plan[entry]) < model->stage_count ? MIN(own[entry], plan[entry]) : NEVER;
    return own;
}
