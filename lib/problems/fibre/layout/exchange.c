#include "problems/fibre/layout/exchange.h"

struct exchanger exchanger_new(struct layout *layout)
{
    return (struct exchanger){layout, .is_below = NEW(layout->arena, bool, layout->plant->node_count)};
}

/* Parents come before their children. It stops once there are more than these. */
static void list_below(struct exchanger *exchanger, int top, int most_nodes)
{
    struct layout *layout = exchanger->layout;
    const struct plant *plant = layout->plant;
    int_vec *below = &exchanger->below;
    below->count = 0;
    PUSH(layout->arena, *below, top);
    for (int next = 0; next < below->count && below->count <= most_nodes; next++) {
        FOR_EACH (end, plant->ends_at, below->at[next]) {
            if (layout->up[plant->end[end ^ 1]] == end / 2)
                PUSH(layout->arena, *below, plant->end[end ^ 1]);
        }
    }
    layout->ticks += 12 * (int64_t)below->count;
}

static void lift(struct exchanger *exchanger, int tier, int client)
{
    layout_lift(exchanger->layout, tier, client);
    PUSH(exchanger->layout->arena, exchanger->lifted, plant_slot(exchanger->layout->plant, tier, client));
}

static void lift_crossing(struct exchanger *exchanger, int tier)
{
    struct layout *layout = exchanger->layout;
    FOR_EACH_ITEM (node, exchanger->below.at, exchanger->below.count) {
        int hub = layout_hub_of(layout, tier, *node);
        if (hub != NONE && !exchanger->is_below[hub])
            lift(exchanger, tier, *node);
        FOR_EACH_CLIENT (client, layout, tier, *node) {
            if (!exchanger->is_below[client])
                lift(exchanger, tier, client);
        }
    }
    layout->ticks += 8 * (int64_t)exchanger->below.count;
}

static bool hangs_from(const struct layout *layout, int node, int top)
{
    while (layout->level[node] > layout->level[top])
        node = layout->parent[node];
    return node == top;
}

/* The way from the link's end up to the top turns round. */
static void rehang(struct exchanger *exchanger, struct exchange exchange, int other)
{
    struct layout *layout = exchanger->layout;
    for (int node = exchange.end, parent = other, link = exchange.link; parent != exchange.top;) {
        int above = layout->parent[node], up = layout->up[node];
        layout_set(layout, &layout->parent[node], parent);
        layout_set(layout, &layout->up[node], link);
        parent = node;
        node = above;
        link = up;
    }
    list_below(exchanger, exchange.end, INT_MAX);
    FOR_EACH_ITEM (node, exchanger->below.at, exchanger->below.count)
        layout_set(layout, &layout->level[*node], layout->level[layout->parent[*node]] + 1);
}

bool exchange_links(struct exchanger *exchanger, struct exchange exchange, int most_nodes)
{
    struct layout *layout = exchanger->layout;
    const struct plant *plant = layout->plant;
    int other = plant->end[2 * exchange.link] ^ plant->end[2 * exchange.link + 1] ^ exchange.end,
        parted = layout->up[exchange.top];
    if (parted == NONE || parted == exchange.link || plant->has_frozen_cable[parted] || layout->level[other] == NONE ||
        plant->task->opens[exchange.link] == NEVER || !hangs_from(layout, exchange.end, exchange.top) ||
        hangs_from(layout, other, exchange.top))
        return false;
    list_below(exchanger, exchange.top, most_nodes);
    if (exchanger->below.count > most_nodes)
        return false;
    exchanger->lifted.count = 0;
    FOR_EACH_ITEM (node, exchanger->below.at, exchanger->below.count)
        exchanger->is_below[*node] = true;
    for (int tier = 0; tier < plant->tier_count; tier++) {
        if (by_stage(layout, layout->load, tier * plant->link_count + parted)[plant->stage_count - 1] > 0)
            lift_crossing(exchanger, tier);
    }
    FOR_EACH_ITEM (node, exchanger->below.at, exchanger->below.count)
        exchanger->is_below[*node] = false;
    rehang(exchanger, exchange, other);
    return true;
}
