/* Finds the demand that even building everything, as early as allowed, would not serve. */
#include "engine/run.h"

/* The first row whose share is out of reach, or NONE. */
static int first_short_share(struct arena *arena, struct run *run, const int *served)
{
    const struct model *model = run->model;
    const struct task *task = run->task;
    const bool *unfinished = find_unfinished_areas(arena, model, served);
    double *whole = NEW(arena, double, share_row_count(task)), *missed = NEW(arena, double, share_row_count(task));
    for (int stage = 0; stage < model->stage_count; stage++) {
        for (int demand = 0; task->is_lenient[stage] && demand < model->demand_count && model->due[demand] <= stage;
             demand++) {
            add_to_shares(task, whole, model_region(model, demand), stage, model->demand[demand].weight);
            if (!is_served_at(model, served, unfinished, demand, stage))
                add_to_shares(task, missed, model_region(model, demand), stage, model->demand[demand].weight);
        }
        for (int region = 0; region <= model->region_count; region++) {
            int row = share_row(task, region, stage);
            if (missed[row] <= task->allowance[row])
                continue;
            run->message = arena_printf(
                arena, "level %d asks for a coverage of %.6g%%%s, but at most %.6g%% can be served",
                model->levels[stage].level, 100 * (1 - task->allowance[row] / whole[row]),
                region > 0 ? arena_printf(arena, " of the region \"%s\"", id_text(&model->region_names, region - 1))
                           : "",
                100 * (1 - missed[row] / whole[row]));
            return row;
        }
    }
    return NONE;
}

/* With every site standing that may, whatever its location. */
static void check_radio(struct arena *arena, struct run *run, int stage)
{
    const struct model *model = run->model;
    struct arena *scratch = arena_new(arena);
    int *plan = CLONE(scratch, model->fixed, model->plan_length), level = model->levels[stage].level;
    double *share = NEW(scratch, double, model->demand_count), missing = 0, missed = 0;
    COPY(plan, model->opens, model->object_count);
    model->problem->carry(scratch, model, plan, stage, share, NEW(scratch, double, model->site_count));
    for (int demand = 0; demand < model->demand_count && model->due[demand] <= stage; demand++) {
        double short_by = (1 - share[demand]) * model_load(model, demand) * model_growth(model, stage);
        missed += (1 - share[demand]) * model->demand[demand].weight;
        if (share[demand] >= 1 - 1e-7 || !task_requires(run->task, demand, stage))
            continue;
        bool lacks_masts = !model->has_capacity || (share[demand] == 0 && model_redundancy(model, demand) > 1);
        missing += lacks_masts ? 0 : short_by;
        const char *reason =
            lacks_masts
                ? arena_printf(arena, "it needs %d masts in reach%s, and there are not so many",
                               model_redundancy(model, demand), model->has_capacity ? " with room for its load" : "")
                : arena_printf(arena, "the sites in its reach are full, and %.6g of its load is left over", short_by);
        PUSH(arena, run->unserved, (rollout_unserved){model_demand_id(model, demand), level, reason});
    }
    arena_free(scratch);
    run->infeasible = run->unserved.count > 0 || missed > run->task->allowance[stage] * (1 + 1e-7);
    if (missing > 0)
        run->message = arena_printf(
            arena,
            "in level %d, even with every site built, the capacity is short by a load of %.6g, at %d of the points",
            level, missing, run->unserved.count);
    else if (run->unserved.count > 0)
        run->message = arena_printf(arena, "in level %d, the redundancy cannot be had at %d of the points", level,
                                    run->unserved.count);
    else if (run->infeasible)
        run->message = arena_printf(
            arena,
            "in level %d, even with every site built, a weight of %.6g goes unserved, more than its coverage allows",
            level, missed);
}

bool run_can_serve(struct arena *arena, struct run *run)
{
    const struct model *model = run->model;
    if (!run->task->method->find_served)
        return true;
    int *served = new_ints(arena, model->demand_count, NEVER), *served_unhindered = NULL;
    const char **reasons = NEW(arena, const char *, model->demand_count);
    run->task->method->find_served(arena, model, model->opens, served);
    int row = first_short_share(arena, run, served), short_stage = row == NONE ? NEVER : row % model->stage_count;

    for (int demand = 0; demand < model->demand_count; demand++) {
        bool counts =
            row < model->stage_count || model->area || model_region(model, demand) == row / model->stage_count;
        int stage = MIN(model->required[demand], counts && model->due[demand] <= short_stage ? short_stage : NEVER);
        if (served[demand] <= stage)
            continue;
        if (!served_unhindered) {
            served_unhindered = new_ints(arena, model->demand_count, NEVER);
            run->task->method->find_served(arena, model, NEW(arena, int, model->object_count), served_unhindered);
            if (run->task->method->explain)
                run->task->method->explain(arena, model, reasons);
        }
        const char *reason = reasons[demand] ? reasons[demand] : model->problem->unreachable;
        if (stage < model->closed_stages && served_unhindered[demand] != NEVER)
            reason =
                arena_printf(arena, "what is frozen through level %d does not serve it, and nothing may be added there",
                             model->levels[model->closed_stages - 1].level);
        else if (served[demand] != NEVER)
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
    for (int stage = 0; model->radio_key && stage < model->stage_count && !run->infeasible; stage++)
        check_radio(arena, run, stage);
    return !run->infeasible;
}
