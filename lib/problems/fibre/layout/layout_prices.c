#include "problems/fibre/layout/layout_prices.h"

#include "problems/fibre/graph/distances.h"

/* Replaces one term of a sum. */
static inline void put_term(struct layout *layout, double *sum, double *term, double value)
{
    if (*term == value)
        return;
    layout_put(layout, sum, *sum + (value - *term));
    layout_put(layout, term, value);
}

/* From layout->outlay. */
static void put_outlay(struct layout *layout, double *table, int row)
{
    int stages = layout->plant->stage_count;
    for (int stage = 0; stage < stages; stage++)
        put_term(layout, &layout->spent[stage], table + (size_t)row * (size_t)stages + stage, layout->outlay[stage]);
}

static void add_missed(struct layout *layout, int row, double weight)
{
    double allowance = layout->plant->task->allowance[row], before = layout->missed[row];
    layout_put(layout, &layout->missed[row], before + weight);
    if (before > allowance || before + weight > allowance)
        layout_put(layout, &layout->beyond_shares,
                   layout->beyond_shares + MAX(0, before + weight - allowance) - MAX(0, before - allowance));
}

/* The sign is 1 where the item is now left out at this stage. Returns what that adds to the price. */
static double leave_out(struct layout *layout, int demand, int stage, int sign)
{
    const struct task *task = layout->plant->task;
    int region = model_region(task->model, demand);
    double weight = task->model->demand[demand].weight;
    add_missed(layout, stage, sign * weight);
    if (region > 0)
        add_missed(layout, share_row(task, region, stage), sign * weight);
    return sign *
           (task_loss(task, demand, stage) + sum_of_shares(task, layout->steering->weight, region, stage) * weight);
}

/* An area is lost with the first of its homes that waits, and won with the last. */
static double leave_out_of_area(struct layout *layout, int area, int stage, int sign)
{
    const struct task *task = layout->plant->task;
    int *waiting = by_stage(layout, layout->waiting, area) + stage;
    double loss = 0;
    layout_set(layout, waiting, *waiting + sign);
    if (*waiting != (sign > 0))
        return 0;
    FOR_EACH (demand, task->model->in_area, area)
        loss += task->due[demand] <= stage ? leave_out(layout, demand, stage, sign) : 0;
    return loss;
}

void price_service(struct layout *layout, int home, int stage)
{
    const struct task *task = layout->plant->task;
    int demand = layout->plant->demand[home], before = layout->since[home], sign = stage > before ? 1 : -1;
    int area = task->model->area ? task->model->area[demand] : NONE;
    double loss = 0;
    for (int between = MIN(stage, before); between < MIN(MAX(stage, before), task->stage_count); between++)
        loss +=
            area == NONE ? leave_out(layout, demand, between, sign) : leave_out_of_area(layout, area, between, sign);
    layout_put(layout, &layout->price, layout->price + loss);
}

/* It grows with the excess, which shows the search the way back. */
static double fault_of(double metres, double limit)
{
    return metres > lenient_metres(limit) ? 1 + 10 * (metres - limit) / metres : 0;
}

void price_client(struct layout *layout, int tier, int client)
{
    const struct plant *plant = layout->plant;
    int slot = plant_slot(plant, tier, client);
    double fault = 0;
    if (layout->hub[slot] != NONE) {
        double below = tier > 0 ? layout->route[slot - plant->node_count] : 0;
        fault = fault_of(layout->length[slot], plant->model->tiers[tier].reach) +
                (tier == plant->tier_count - 1 ? fault_of(below + layout->length[slot], plant->model->max_route) : 0);
        fault += plant->frozen_hub[slot] != NONE && plant->frozen_hub[slot] != layout->hub[slot];
    }
    put_term(layout, &layout->faults, &layout->client_fault[slot], fault);
}

void layout_count_boxes(const struct layout *layout, int slot, enum equipment kind, int *added)
{
    const struct plant *plant = layout->plant;
    const struct tier *tier = &plant->model->tiers[slot / plant->node_count];
    const int *ports = by_stage(layout, layout->ports, slot),
              *stock = (kind == BOX ? plant->boxes : plant->splitters)[slot];
    int size = kind == BOX ? tier->ports : tier->split;
    for (int stage = 0, bought = 0; stage < plant->stage_count; stage++) {
        int64_t room = (int64_t)size * (bought + (stock ? stock[stage] : 0));
        added[stage] =
            ports[stage] <= room || (kind == SPLITTER && size == 1) ? 0 : divide_up((int)(ports[stage] - room), size);
        bought += added[stage];
    }
}

void price_hub(struct layout *layout, int tier, int node)
{
    const struct plant *plant = layout->plant;
    const struct tier *kind = &plant->model->tiers[tier];
    int slot = plant_slot(plant, tier, node), *boxes = layout->need, *splitters = layout->asked, box_count = 0;
    double price = 0, route = 0;
    layout_count_boxes(layout, slot, BOX, boxes);
    layout_count_boxes(layout, slot, SPLITTER, splitters);
    for (int stage = 0; stage < plant->stage_count; stage++) {
        layout->outlay[stage] = boxes[stage] * kind->cost + splitters[stage] * kind->splitter_cost;
        price += layout->outlay[stage] * layout->weight[stage];
        box_count += boxes[stage];
    }
    put_term(layout, &layout->price, &layout->hub_price[slot], price);
    put_term(layout, &layout->faults, &layout->hub_fault[slot], kind->takes_boxes[plant->symbol[node]] ? 0 : box_count);
    if (layout->counts_money)
        put_outlay(layout, layout->hub_outlay, slot);
    layout->ticks += 30 + 8 * plant->stage_count;
    if (isinf(plant->model->max_route) || tier == plant->tier_count - 1)
        return;
    FOR_EACH_CLIENT (client, layout, tier, node) {
        int own = plant_slot(plant, tier, client);
        route = MAX(route, layout->length[own] + (tier > 0 ? layout->route[own - plant->node_count] : 0));
        layout->ticks += 4;
    }
    layout_put(layout, &layout->route[slot], route);
}

void layout_count_units(const struct layout *layout, int tier, int link, int *need)
{
    const struct plant *plant = layout->plant;
    const int *load = by_stage(layout, layout->load, tier * plant->link_count + link),
              *stock = plant->fibres[tier * plant->link_count + link];
    unsigned unit = (unsigned)plant->cables[tier].unit;
    for (int stage = 0, most = 0; stage < plant->stage_count; stage++) {
        most = MAX(most, load[stage] - (stock ? stock[stage] : 0));
        need[stage] = unit == 1 ? most : (int)(((unsigned)most + unit - 1) / unit);
    }
}

/* For a metre. Where money is counted, it also leaves the outlays for a metre. */
static double price_cables(struct layout *layout, int tier, int link)
{
    const struct cable_table *table = &layout->plant->cables[tier];
    int stages = layout->plant->stage_count;
    layout_count_units(layout, tier, link, layout->need);
    uint64_t key = scramble((uint64_t)tier + 1);
    for (int stage = 0; stage < stages; stage++)
        key = (key + (uint64_t)layout->need[stage]) * 0x9E3779B97F4A7C15U;
    struct known_cables *known = &layout->known[(key >> 40) % KNOWN_CABLES];
    if (known->key == key && !layout->counts_money)
        return known->price;
    *known = (struct known_cables){
        key, cables_schedule(table, layout->need, layout->weight, stages, layout->lots, layout->asked)};
    for (int stage = 0; stage < stages && layout->counts_money; stage++)
        layout->outlay[stage] = cheapest_bundle(table, layout->asked[stage]).cost * layout->plant->model->metres[link];
    layout->ticks += 12 * (int64_t)stages;
    return known->price;
}

static void add_trench(struct layout *layout, int link, int stage, double sign)
{
    const struct task *task = layout->plant->task;
    if (stage == NEVER)
        return;
    if (stage < task->opens[link])
        layout_put(layout, &layout->faults, layout->faults + sign);
    if (task->fixed[link] != NEVER)
        return;
    layout_put(layout, &layout->price,
               layout->price +
                   sign * (task->cost[link] * layout->weight[stage] + task->opex[link] * task->running[stage]));
    if (layout->counts_money)
        layout_put(layout, &layout->spent[stage], layout->spent[stage] + sign * task->cost[link]);
    if (!task->most[TRENCH_CREW])
        return;
    layout_put(layout, &layout->metres[stage], layout->metres[stage] + sign * task->work[link]);
    layout_put(layout, &layout->price, layout->price + sign * task->work[link] * layout->steering->digging[stage]);
}

void price_link(struct layout *layout, int tier, int link)
{
    const struct plant *plant = layout->plant;
    int lane = tier * plant->link_count + link, stages = plant->stage_count, dug = stages;
    put_term(layout, &layout->price, &layout->cable_price[lane],
             price_cables(layout, tier, link) * plant->model->metres[link]);
    if (layout->counts_money)
        put_outlay(layout, layout->cable_outlay, lane);
    layout->ticks += 15 + 3 * stages;
    /* Most changes leave the first fibre where it was. */
    const int *own = by_stage(layout, layout->load, lane);
    int before = layout->dug[link];
    if (before != NEVER && own[before] > 0 && (before == 0 || own[before - 1] == 0))
        return;
    for (int other = 0; other < plant->tier_count; other++) {
        const int *load = by_stage(layout, layout->load, other * plant->link_count + link);
        while (dug > 0 && load[dug - 1] > 0)
            dug--;
    }
    dug = dug == stages ? NEVER : dug;
    if (dug == before)
        return;
    add_trench(layout, link, before, -1);
    add_trench(layout, link, dug, 1);
    layout_set(layout, &layout->dug[link], dug);
}

/* Sums are made afresh, which also sheds their rounding. */
void layout_reprice(struct layout *layout)
{
    const struct plant *plant = layout->plant;
    const struct task *task = plant->task;
    int slots = plant->tier_count * plant->node_count, stages = plant->stage_count;
    for (int stage = 0; stage < stages; stage++) {
        layout->weight[stage] = task->capital[stage] + layout->steering->money[stage];
        layout->spent[stage] = layout->metres[stage] = 0;
    }
    layout->price = layout->faults = layout->beyond_shares = 0;
    FILL(layout->missed, share_row_count(task), 0);
    FILL(layout->waiting, task->model->in_area.count * stages, 0);
    FILL(layout->known, KNOWN_CABLES, (struct known_cables){0});
    FILL(layout->hub_outlay, layout->counts_money ? (size_t)slots * (size_t)stages : 0, 0);
    FILL(layout->cable_outlay,
         layout->counts_money ? (size_t)(plant->tier_count * plant->link_count) * (size_t)stages : 0, 0);
    FOR_EACH_ITEM (home, plant->homes.at, plant->homes.count) {
        int since = layout->since[*home];
        layout->since[*home] = task->due[plant->demand[*home]];
        price_service(layout, *home, since);
        layout->since[*home] = since;
        layout_forget(layout);
    }
    for (int slot = 0; slot < slots; slot++) {
        layout->faults += layout->client_fault[slot];
        layout->hub_price[slot] = layout->hub_fault[slot] = 0;
        if (layout->first[slot] != NONE)
            price_hub(layout, slot / plant->node_count, slot % plant->node_count);
        layout_forget(layout);
    }
    for (int link = 0; link < plant->link_count; link++) {
        add_trench(layout, link, layout->dug[link], 1);
        for (int tier = 0; tier < plant->tier_count && layout->dug[link] != NEVER; tier++) {
            layout->cable_price[tier * plant->link_count + link] = 0;
            price_link(layout, tier, link);
        }
        layout_forget(layout);
    }
    layout->ticks += 4 * (int64_t)slots + KNOWN_CABLES;
}

double layout_energy(const struct layout *layout)
{
    const struct steering *steering = layout->steering;
    const struct task *task = layout->plant->task;
    double energy = layout->price + steering->fault * (layout->faults > 0.5 ? layout->faults : 0) +
                    steering->shortfall * layout->beyond_shares,
           total = 0, dug = 0;
    for (int stage = 0; stage < task->stage_count && layout->counts_money; stage++) {
        total += layout->spent[stage];
        dug += layout->metres[stage];
        energy += steering->overspending * MAX(0, total - steering->total[stage]) +
                  steering->overdigging * MAX(0, dug - steering->most_dug[stage]);
    }
    return energy;
}
