/* The part of a schedule that says who is served, and how full the sites are. */
#include "engine/run.h"

static void list_loads(struct arena *arena, const struct model *model, const int *plan, int stage, const double *load,
                       rollout_step *step)
{
    VEC(rollout_load) loads = {0};
    RESERVE(arena, loads, 1);
    for (int site = 0; site < model->site_count; site++) {
        if (model_stands(model, plan, site, stage))
            PUSH(arena, loads,
                 (rollout_load){arena_string(arena, model_object_id(model, site)),
                                fmin(load[site], model_capacity(model, site)), model->sites[site].capacity});
    }
    step->loads = loads.at;
    step->load_count = (size_t)loads.count;
}

/* Moves served[demand] past the stage for what it does not serve in full. */
static void add_up(const struct model *model, int stage, const double *share, int *served, rollout_step *step)
{
    double whole = 0;
    for (int demand = 0; demand < model->demand_count && model->due[demand] <= stage; demand++) {
        const struct demand *item = &model->demand[demand];
        whole += item->weight;
        step->served_weight += share[demand] * item->weight;
        step->revenue += share[demand] * item->revenue;
        step->penalties += isnan(item->penalty) ? 0 : (1 - share[demand]) * item->penalty;
        served[demand] = share[demand] < 1 - 1e-7 ? MAX(served[demand], stage + 1) : served[demand];
    }
    if (model->has_optional_demand)
        step->served_share = whole > 0 ? fmin(1, step->served_weight / whole) : 1;
}

void describe_service(struct arena *arena, const struct task *task, const int *plan, const struct design *design,
                      rollout_schedule *schedule)
{
    const struct model *model = task->model;
    struct arena *scratch = arena_new(arena);
    int *served = new_ints(scratch, model->demand_count, model->radio_key ? 0 : NEVER);
    if (design)
        served = design_served(scratch, model, design);
    else if (!model->radio_key)
        task->method->find_served(scratch, model, plan, served);
    for (int stage = 0; stage < model->stage_count; stage++) {
        struct arena *step = arena_new(scratch);
        double *share = NEW(step, double, model->demand_count), *load = NEW(step, double, model->site_count);
        for (int demand = 0; demand < model->demand_count && !model->radio_key; demand++)
            share[demand] = served[demand] <= stage;
        if (model->radio_key)
            model->problem->carry(step, model, plan, stage, share, load);
        if (model->has_capacity)
            list_loads(arena, model, plan, stage, load, &schedule->levels[stage]);
        add_up(model, stage, share, served, &schedule->levels[stage]);
        arena_free(step);
    }
    VEC(rollout_left_out) left_out = {0};
    for (int demand = 0; demand < model->demand_count; demand++) {
        if (served[demand] > model->due[demand])
            PUSH(arena, left_out,
                 (rollout_left_out){arena_string(arena, model_demand_id(model, demand)), model->demand[demand].level,
                                    served[demand] >= model->stage_count ? ROLLOUT_NO_LEVEL
                                                                         : model->levels[served[demand]].level});
    }
    schedule->left_out = left_out.at;
    schedule->left_out_count = (size_t)left_out.count;
    arena_free(scratch);
}
