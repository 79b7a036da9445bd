/* Finds the demand that even building everything, as early as allowed, would not serve. */
#include "engine/run.h"

/* The first stage whose coverage share is out of reach, or NEVER. */
static int first_short_stage(struct arena *arena, struct run *run, const int *served)
{
    const struct model *model = run->model;
    for (int stage = 0; stage < model->stage_count; stage++) {
        double whole = 0, missed = 0;
        if (isinf(run->task->allowance[stage]))
            continue;
        for (int demand = 0; demand < model->demand_count && model->due[demand] <= stage; demand++) {
            whole += model->demand[demand].weight;
            missed += served[demand] > stage ? model->demand[demand].weight : 0;
        }
        if (missed > run->task->allowance[stage]) {
            run->message = arena_printf(
                arena, "level %d asks for a coverage of %.6g%%, but at most %.6g%% can be served",
                model->levels[stage].level, 100 * model->levels[stage].coverage, 100 * (1 - missed / whole));
            return stage;
        }
    }
    return NEVER;
}

bool run_can_serve(struct arena *arena, struct run *run)
{
    const struct model *model = run->model;
    if (!run->task->method->find_served)
        return true;
    int *served = new_ints(arena, model->demand_count, NEVER), *served_unhindered = NULL;
    run->task->method->find_served(arena, model, model->opens, served);
    int short_stage = first_short_stage(arena, run, served);

    for (int demand = 0; demand < model->demand_count; demand++) {
        int stage = MIN(model->required[demand], model->due[demand] <= short_stage ? short_stage : NEVER);
        if (served[demand] <= stage)
            continue;
        if (!served_unhindered) {
            served_unhindered = new_ints(arena, model->demand_count, NEVER);
            run->task->method->find_served(arena, model, NEW(arena, int, model->object_count), served_unhindered);
        }
        const char *reason = model->problem->unreachable;
        if (served[demand] != NEVER)
            reason = arena_printf(arena, "what could serve it may not be built before level %d (earliest or committed)",
                                  model->levels[served[demand]].level);
        else if (served_unhindered[demand] != NEVER)
            reason = "what could serve it has its earliest level after the last level";
        PUSH(arena, run->unserved,
             (rollout_unserved){model_demand_id(model, demand), model->levels[stage].level, reason});
    }
    run->infeasible = run->unserved.count > 0;
    if (run->infeasible && !run->message)
        run->message =
            arena_printf(arena, "%d of %d demand items cannot be served", run->unserved.count, model->demand_count);
    return !run->infeasible;
}
