#include "problems/fibre/design_bound/trenches.h"

#include "engine/caps.h"
#include "problems/fibre/steiner/steiner.h"

double least_box_cost(const struct model *model)
{
    double cost = 0, ports = 1;
    FOR_EACH_ITEM (tier, model->tiers, model->tier_count) {
        cost += ports * (tier->cost / tier->ports + tier->splitter_cost / tier->split);
        ports /= tier->split;
    }
    return cost;
}

double base_price_from(const struct plant *plant, int first_tier)
{
    double base = INFINITY;
    for (int tier = first_tier; tier < plant->tier_count; tier++)
        base = fmin(base, least_base_price(&plant->cables[tier]));
    return base;
}

/* For a metre, or NAN where it is no drop. A drop holds the home's own fibres, or the cable of a hub in the home. */
static double least_cable_cost(const struct plant *plant, int link)
{
    int home = plant->end[2 * link + plant_is_dead_end(plant, plant->end[2 * link + 1])];
    if (!plant_is_dead_end(plant, home) || plant->demand[home] == NONE)
        return NAN;
    double cost = cheapest_bundle(&plant->cables[0],
                                  divide_up(model_fibres(plant->model, plant->demand[home]), plant->cables[0].unit))
                      .cost;
    bool is_site = false;
    for (int tier = 0; tier < plant->tier_count; tier++)
        is_site |= plant_is_site(plant, tier, home);
    /* Any hub there that is in use has an uplink, of some tier above the first. */
    for (int tier = 1; tier < plant->tier_count && is_site; tier++)
        cost = fmin(cost, plant->cables[tier].cheapest[1].cost);
    return cost;
}

static double cost_of_built_boxes(const struct plant *plant)
{
    double cost = 0;
    FOR_EACH_ITEM (tier, plant->model->tiers, plant->tier_count) {
        FOR_EACH_ITEM (symbol, plant->symbol, plant->node_count)
            cost += tier->built[*symbol] * tier->cost;
    }
    return cost;
}

/* Each home moves to a node of its own, behind a link of no length that costs its boxes. */
static void add_box_links(struct arena *arena, struct model *model)
{
    model->node_of_symbol = CLONE(arena, model->node_of_symbol, model->instance->by_id.count);
    for (int demand = 0; demand < model->demand_count; demand++) {
        int link = model->link_count + demand;
        model->end[2 * link] = model_demand_node(model, demand);
        model->end[2 * link + 1] = model->node_of_symbol[model->demand[demand].id] = model->node_count++;
        model->cost[link] = least_box_cost(model) * model_fibres(model, demand);
    }
    model->link_count += model->demand_count;
    model->ends_at = lists_group(arena, model->end, 2 * model->link_count, model->node_count);
}

#define GROWN(arena, items, count, room) \
    memcpy(arena_allocate(arena, (size_t)(room), sizeof *(items)), items, (size_t)(count) * sizeof *(items))

/* No link stands in any case here, as none holds a cable for nothing. */
static struct model *relaxed_model(struct arena *arena, const struct plant *plant, struct trenches trenches)
{
    const struct task *task = plant->task;
    double base = base_price_from(plant, 0);
    struct model *model = CLONE(arena, task->model, 1);
    int links = model->link_count, count = links + (trenches.has_shares_of_boxes ? model->demand_count : 0);
    model->end = GROWN(arena, model->end, 2 * links, 2 * count);
    model->metres = GROWN(arena, model->metres, links, count);
    model->opens = GROWN(arena, task->opens, links, 2 * count);
    model->object_symbol = GROWN(arena, model->object_symbol, links, count);
    model->fixed = new_ints(arena, 2 * count, NEVER);
    model->built = NEW(arena, bool, count);
    model->cost = NEW(arena, double, count);
    model->opex = NEW(arena, double, count);
    for (int link = 0; link < links; link++) {
        model->cost[link] = (task->fixed[link] == NEVER ? task->cost[link] : 0) +
                            fmax(base, least_cable_cost(plant, link)) * model->metres[link];
        model->opex[link] = task->fixed[link] == NEVER ? task->opex[link] : 0;
    }
    if (trenches.has_shares_of_boxes)
        add_box_links(arena, model);
    model->object_count = model->plan_length = count;
    model->tier_count = 0;
    model->frozen = NULL;
    model->has_yearly_caps = false;
    model->kept_plan = NULL;
    model->work = model->work ? GROWN(arena, model->work, links, count) : NULL;
    for (int link = 0; model->work && link < links; link++)
        model->work[link] *= task->fixed[link] == NEVER;
    return model;
}

static const int *widened(struct arena *arena, const int *plan, int links, int count)
{
    int *wide = plan ? new_ints(arena, count, 0) : NULL;
    if (plan)
        COPY(wide, plan, links);
    return wide;
}

struct trenches trenches_new(struct arena *arena, const struct plant *plant)
{
    const struct task *whole = plant->task;
    struct trenches trenches = {.has_shares_of_boxes = whole->has_optional_demand};
    struct model *model = relaxed_model(arena, plant, trenches);
    struct task *task = trenches.task = task_alike(arena, whole, model);
    double built = trenches.has_shares_of_boxes ? cost_of_built_boxes(plant) : 0;
    trenches.credit = built * whole->capital[0];
    task->method = &steiner_method;
    task->cost = model->cost;
    task->opex = model->opex;
    task->opens = model->opens;
    task->fixed = model->fixed;
    task->constant = 0;
    task->is_maximised = false;
    /* Shares of boxes could be bought in any year, so only the totals are capped. */

    task->is_capped = whole->is_capped && trenches.has_shares_of_boxes;
    task->work = model->work;
    task->most[TRENCH_CREW] =
        task->is_capped && whole->most[TRENCH_CREW] ? caps_of_crew(arena, whole, TRENCH_CREW).spend : NULL;
    /* Under `max_metres`, it may build ahead as the design may. */
    model->has_yearly_caps = task->most[TRENCH_CREW];
    task->spend = model->has_yearly_caps ? new_doubles(arena, (size_t)task->stage_count, INFINITY) : NULL;
    task->budget = task->is_capped ? caps_new(arena, whole).total : NULL;
    for (int stage = 0; task->budget && stage < task->stage_count; stage++)
        task->budget[stage] += built;
    task->start = widened(arena, whole->start, plant->link_count, model->link_count);
    task->close_to = widened(arena, whole->close_to, plant->link_count, model->link_count);
    return trenches;
}
