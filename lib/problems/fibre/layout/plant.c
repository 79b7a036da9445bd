#include "problems/fibre/layout/plant.h"

static int number_node(struct plant *plant, int symbol)
{
    if (plant->node_of[symbol] == NONE)
        plant->symbol[plant->node_of[symbol] = plant->node_count++] = symbol;
    return plant->node_of[symbol];
}

/* Breadth first from the roots, so that neighbours lie close in memory. */
static void number_nodes(struct arena *arena, struct plant *plant)
{
    const struct model *model = plant->model;
    int symbols = model->instance->by_id.count;
    plant->symbol = NEW(arena, int, symbols);
    plant->node_of = new_ints(arena, symbols, NONE);
    plant->end = NEW(arena, int, 2 * model->link_count);
    for (int link = 0; link < model->link_count; link++) {
        plant->end[2 * link] = model->instance->links.at[link].from;
        plant->end[2 * link + 1] = model->instance->links.at[link].to;
    }
    struct lists by_symbol = lists_group(arena, plant->end, 2 * model->link_count, symbols);
    for (int symbol = 0; symbol < symbols; symbol++) {
        if (model->root != NONE && model->node_of_symbol[symbol] == model->root)
            number_node(plant, symbol);
    }
    plant->root_count = plant->node_count;
    for (int node = 0; node < plant->node_count; node++) {
        FOR_EACH (end, by_symbol, plant->symbol[node])
            number_node(plant, plant->end[end ^ 1]);
    }
    for (int symbol = 0; symbol < symbols; symbol++) {
        if (model->node_of_symbol[symbol] != NONE)
            number_node(plant, symbol);
    }
    for (int end = 0; end < 2 * model->link_count; end++)
        plant->end[end] = plant->node_of[plant->end[end]];
    plant->ends_at = lists_group(arena, plant->end, 2 * model->link_count, plant->node_count);
}

static void add_stock(struct arena *arena, const struct plant *plant, int **stock, int first, double count)
{
    *stock = *stock ? *stock : NEW(arena, int, plant->stage_count);
    for (int stage = first; stage < plant->stage_count; stage++)
        (*stock)[stage] = (int)fmin((*stock)[stage] + count, INT_MAX / 2);
}

static void take_in_frozen(struct arena *arena, struct plant *plant, const struct design *frozen)
{
    FOR_EACH_ITEM (purchase, frozen->purchases.at, frozen->purchases.count) {
        plant->frozen_spent[purchase->stage] += purchase_cost(plant->model, purchase);
        if (purchase->kind == CABLE) {
            double fibres = purchase->count * plant->model->tiers[purchase->tier].cables[purchase->cable].fibres;
            add_stock(arena, plant, &plant->fibres[purchase->tier * plant->link_count + purchase->place],
                      purchase->stage, fibres);
            plant->has_frozen_cable[purchase->place] = true;
        } else {
            int **stocks = purchase->kind == BOX ? plant->boxes : plant->splitters;
            add_stock(arena, plant, &stocks[plant_slot(plant, purchase->tier, plant->node_of[purchase->place])],
                      purchase->stage, purchase->count);
        }
    }
    FOR_EACH_ITEM (connection, frozen->connections.at, frozen->connections.count) {
        int slot = plant_slot(plant, connection->tier, plant->node_of[connection->client]);
        plant->frozen_hub[slot] = plant->node_of[connection->hub];
        plant->frozen_since[slot] = connection->stage;
    }
}

struct plant *plant_new(struct arena *arena, const struct task *task)
{
    const struct model *model = task->model;
    struct plant *plant = NEW(arena, struct plant, 1);
    *plant = (struct plant){task, model, model->tier_count, task->stage_count, .link_count = model->link_count};
    number_nodes(arena, plant);
    int slots = plant->tier_count * plant->node_count;
    plant->demand = NEW(arena, int, plant->node_count);
    plant->cables = NEW(arena, struct cable_table, plant->tier_count);
    plant->boxes = NEW(arena, int *, slots);
    plant->splitters = NEW(arena, int *, slots);
    plant->fibres = NEW(arena, int *, plant->tier_count * plant->link_count);
    plant->has_frozen_cable = NEW(arena, bool, plant->link_count);
    plant->frozen_hub = new_ints(arena, slots, NONE);
    plant->frozen_since = new_ints(arena, slots, NEVER);
    plant->frozen_spent = NEW(arena, double, plant->stage_count);
    for (int node = 0; node < plant->node_count; node++) {
        int demand = model->demand_of_symbol[plant->symbol[node]];
        plant->demand[node] = demand != NONE && task->due[demand] != NEVER ? demand : NONE;
        if (plant->demand[node] != NONE)
            PUSH(arena, plant->homes, node);
    }
    for (int tier = 0; tier < plant->tier_count; tier++) {
        plant->cables[tier] = cable_table_new(arena, &model->tiers[tier]);
        for (int node = 0; node < plant->node_count; node++) {
            if (model->tiers[tier].built[plant->symbol[node]] > 0)
                add_stock(arena, plant, &plant->boxes[plant_slot(plant, tier, node)], 0,
                          model->tiers[tier].built[plant->symbol[node]]);
        }
    }
    if (model->frozen)
        take_in_frozen(arena, plant, model->frozen);
    return plant;
}

struct nearest nearest_new(struct arena *arena, const struct plant *plant)
{
    return (struct nearest){plant, {arena}, NEW(arena, double, plant->node_count), NEW(arena, int, plant->node_count)};
}

void nearest_begin(struct nearest *nearest)
{
    nearest->heap.count = 0;
    if (nearest->number == INT_MAX) {
        FILL(nearest->search, nearest->plant->node_count, 0);
        nearest->number = 0;
    }
    nearest->number++;
}

void nearest_add(struct nearest *nearest, int node, double metres)
{
    if (nearest->search[node] == nearest->number && nearest->metres[node] <= metres)
        return;
    nearest->search[node] = nearest->number;
    heap_push(&nearest->heap, nearest->metres[node] = metres, node);
}

int nearest_next(struct nearest *nearest, double furthest)
{
    const struct plant *plant = nearest->plant;
    while (nearest->heap.count > 0 && heap_least(&nearest->heap) <= furthest) {
        struct heap_entry entry = heap_pop(&nearest->heap);
        if (entry.key > nearest->metres[entry.item])
            continue;
        FOR_EACH (end, plant->ends_at, entry.item) {
            int other = plant->end[end ^ 1], link = end / 2;
            bool is_allowed = !nearest->up || nearest->up[entry.item] == link || nearest->up[other] == link;
            if (is_allowed && !(nearest->skips_dead_ends && plant_is_dead_end(plant, other)))
                nearest_add(nearest, other, entry.key + plant->model->metres[link]);
        }
        return entry.item;
    }
    return NONE;
}
