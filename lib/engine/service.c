/* The part of a schedule that says who is served, and how full the sites are. */
#include "engine/run.h"
#include "model/sales.h"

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

/* In the order in which the forecast first names them. */
static void list_regions(struct arena *arena, struct arena *scratch, const struct model *model, int stage,
                         const double *share, rollout_step *step)
{
    VEC(rollout_region_service) regions = {0};
    int *number = NULL;
    for (int demand = 0; demand < model->demand_count && model->due[demand] <= stage; demand++) {
        const struct demand *item = &model->demand[demand];
        if (item->region == NONE)
            continue;
        number = number ? number : new_ints(scratch, model->instance->by_id.count, NONE);
        if (number[item->region] == NONE) {
            number[item->region] = regions.count;
            PUSH(arena, regions,
                 (rollout_region_service){arena_string(arena, symbol_text(model->instance, item->region))});
        }
        regions.at[number[item->region]].demand += item->weight;
        regions.at[number[item->region]].served += share[demand] * item->weight;
    }
    step->regions = regions.at;
    step->region_count = (size_t)regions.count;
}

static void add_sale(rollout_sales *sales, int start, const struct demand *item, double share)
{
    if (start != NEVER)
        sales[start] =
            (rollout_sales){sales[start].weight + share * item->weight, sales[start].revenue + share * item->revenue,
                            sales[start].connection_cost + share * item->connection_cost};
}

/* Service at a stage moves the start of sales there, from where it would be if service began a stage later. */
static void add_sales(const struct model *model, int stage, const double *share, rollout_sales *sales,
                      rollout_step *steps)
{
    for (int demand = 0; demand < model->demand_count && model->due[demand] <= stage; demand++) {
        const int *start = &model->sales_start[model_slot(model, demand, stage)];
        if (*start != stage || share[demand] == 0)
            continue;
        add_sale(sales, stage, &model->demand[demand], share[demand]);
        add_sale(sales, stage + 1 < model->stage_count ? start[1] : NEVER, &model->demand[demand], -share[demand]);
    }
    steps[stage].sales = &sales[stage];
    steps[stage].revenue = 0;
    for (int start = 0; start <= stage; start++)
        steps[stage].revenue += sales[start].revenue * take_up_after(&model->instance->network,
                                                                     (double)steps[stage].level - steps[start].level);
}

bool has_service_to_describe(const struct model *model)
{
    bool has_region = false;
    FOR_EACH_ITEM (item, model->demand, model->demand_count)
        has_region |= item->region != NONE;
    return has_region || model->has_optional_demand || model->has_capacity;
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
    const int *joined = CLONE(scratch, served, model->demand_count);
    const bool *unfinished = find_unfinished_areas(scratch, model, joined);
    rollout_sales *sales = model->earning ? NEW(arena, rollout_sales, model->stage_count) : NULL;
    for (int stage = 0; stage < model->stage_count; stage++) {
        struct arena *step = arena_new(scratch);
        double *share = NEW(step, double, model->demand_count), *load = NEW(step, double, model->site_count);
        for (int demand = 0; demand < model->demand_count && !model->radio_key; demand++)
            share[demand] = is_served_at(model, joined, unfinished, demand, stage);
        if (model->radio_key)
            model->problem->carry(step, model, plan, stage, share, load);
        if (model->has_capacity)
            list_loads(arena, model, plan, stage, load, &schedule->levels[stage]);
        add_up(model, stage, share, served, &schedule->levels[stage]);
        list_regions(arena, step, model, stage, share, &schedule->levels[stage]);
        if (sales)
            add_sales(model, stage, share, sales, schedule->levels);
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
