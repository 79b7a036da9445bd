/* A layout's connections, and the fibres that they put into links and hubs. layout_prices.c says what those cost. */
#include "problems/fibre/layout/layout.h"

#include "problems/fibre/layout/layout_prices.h"

/* A client looks this far among the nodes for a hub that is in use, before it opens one. */
enum { MOST_NODES_FOR_A_HUB = 2000 };

void layout_set(struct layout *layout, int *at, int value)
{
    PUSH(layout->arena, layout->ints, (struct int_entry){at, *at});
    *at = value;
}

struct layout_mark layout_mark(const struct layout *layout)
{
    return (struct layout_mark){layout->ints.count, layout->doubles.count, layout->additions.count,
                                layout->amounts.count};
}

void layout_forget(struct layout *layout)
{
    layout->ints.count = layout->doubles.count = layout->additions.count = layout->amounts.count = 0;
}

void layout_undo(struct layout *layout, struct layout_mark mark)
{
    int stages = layout->plant->stage_count;
    layout->ticks += 2 * (layout->ints.count - mark.ints + layout->doubles.count - mark.doubles) +
                     4 * (layout->additions.count - mark.additions);
    while (layout->ints.count > mark.ints) {
        struct int_entry entry = POP(layout->ints);
        *entry.at = entry.old;
    }
    while (layout->doubles.count > mark.doubles) {
        struct double_entry entry = POP(layout->doubles);
        *entry.at = entry.old;
    }
    while (layout->additions.count > mark.additions) {
        struct addition addition = POP(layout->additions);
        for (int stage = 0; stage < stages; stage++)
            addition.at[stage] -= layout->amounts.at[addition.amounts + stage];
    }
    layout->amounts.count = mark.amounts;
    for (int tier = 0; tier <= layout->plant->tier_count; tier++)
        subset_clear(&layout->stale_clients[tier]);
    for (int tier = 0; tier < layout->plant->tier_count; tier++)
        subset_clear(&layout->stale_links[tier]);
}

static void outdate(struct subset *stale, int item)
{
    if (!subset_has(stale, item))
        subset_add(stale, item);
}

/* Room for a vector in the journal. Returns its place there. */
static int new_amounts(struct layout *layout)
{
    RESERVE(layout->arena, layout->amounts, layout->amounts.count + layout->plant->stage_count);
    layout->amounts.count += layout->plant->stage_count;
    return layout->amounts.count - layout->plant->stage_count;
}

static inline void add_amounts(struct layout *layout, int *restrict at, int amounts)
{
    const int *restrict added = layout->amounts.at + amounts;
    for (int stage = 0, stages = layout->plant->stage_count; stage < stages; stage++)
        at[stage] += added[stage];
    PUSH(layout->arena, layout->additions, (struct addition){at, amounts});
}

/* Adds fibres to the client's connection, from end to end. Returns its metres. */
static double carry(struct layout *layout, int tier, int client, int amounts)
{
    const struct plant *plant = layout->plant;
    int hub = layout_hub_of(layout, tier, client);
    add_amounts(layout, by_stage(layout, layout->sent, plant_slot(plant, tier, client)), amounts);
    add_amounts(layout, by_stage(layout, layout->ports, plant_slot(plant, tier, hub)), amounts);
    outdate(&layout->stale_clients[tier + 1], hub);
    double metres = 0;
    while (client != hub) {
        if (layout->level[client] < layout->level[hub])
            SWAP(int, client, hub);
        int link = layout->up[client];
        add_amounts(layout, by_stage(layout, layout->load, tier * plant->link_count + link), amounts);
        outdate(&layout->stale_links[tier], link);
        metres += plant->model->metres[link];
        client = layout->parent[client];
        layout->ticks += 10 + 2 * plant->stage_count;
    }
    return metres;
}

void layout_lift(struct layout *layout, int tier, int client)
{
    int stages = layout->plant->stage_count;
    const int *sent = by_stage(layout, layout->sent, plant_slot(layout->plant, tier, client));
    outdate(&layout->stale_clients[tier], client);
    if (sent[stages - 1] == 0)
        return;
    int amounts = new_amounts(layout);
    for (int stage = 0; stage < stages; stage++)
        layout->amounts.at[amounts + stage] = -sent[stage];
    carry(layout, tier, client, amounts);
}

void layout_connect(struct layout *layout, int tier, int client, int hub)
{
    int base = plant_slot(layout->plant, tier, 0), slot = base + client, old = layout->hub[slot];
    if (old == hub)
        return;
    layout_lift(layout, tier, client);
    if (old != NONE) {
        int next = layout->next[slot], previous = layout->previous[slot];
        layout_set(layout, previous == NONE ? &layout->first[base + old] : &layout->next[base + previous], next);
        if (next != NONE)
            layout_set(layout, &layout->previous[base + next], previous);
    }
    layout_set(layout, &layout->hub[slot], hub);
    if (hub != NONE) {
        int next = layout->first[base + hub];
        layout_set(layout, &layout->next[slot], next);
        layout_set(layout, &layout->previous[slot], NONE);
        layout_set(layout, &layout->first[base + hub], client);
        if (next != NONE)
            layout_set(layout, &layout->previous[base + next], client);
    }
    layout->ticks += 30;
}

void layout_serve(struct layout *layout, int home, int stage)
{
    if (layout->since[home] == stage)
        return;
    price_service(layout, home, stage);
    layout_set(layout, &layout->since[home], stage);
    outdate(&layout->stale_clients[0], home);
}

double layout_distance(struct layout *layout, int from, int to)
{
    double metres = 0;
    while (from != to) {
        if (layout->level[from] < layout->level[to])
            SWAP(int, from, to);
        if (layout->level[from] <= 0)
            return INFINITY;
        metres += layout->plant->model->metres[layout->up[from]];
        from = layout->parent[from];
        layout->ticks += 4;
    }
    return metres;
}

int layout_root_of(const struct layout *layout, int node)
{
    while (layout->parent[node] != NONE)
        node = layout->parent[node];
    return node;
}

/* The nearest hub in reach that is in use; or else the nearest site, though not a dead end while another is in reach.
 */
static int find_hub(struct layout *layout, int tier, int client)
{
    const struct plant *plant = layout->plant;
    if (tier == plant->tier_count - 1)
        return layout_root_of(layout, client);
    double reach = plant->model->tiers[tier].reach;
    int site = NONE;
    nearest_begin(&layout->nearest);
    nearest_add(&layout->nearest, client, 0);
    for (int node = NONE, seen = 0; (node = nearest_next(&layout->nearest, site == NONE ? INFINITY : reach)) != NONE;
         seen++) {
        layout->ticks += 40;
        if (layout_has_hub(layout, tier, node) && plant_is_site(plant, tier, node) &&
            layout->nearest.metres[node] <= reach)
            return node;
        if (plant_is_site(plant, tier, node) && (site == NONE || plant_is_dead_end(plant, site)))
            site = node;
        if (site != NONE && seen > MOST_NODES_FOR_A_HUB)
            break;
    }
    return site == NONE ? client : site;
}

/* Brings the fibres in the client's connection to what it needs now. */
static void settle_client(struct layout *layout, int tier, int client)
{
    const struct plant *plant = layout->plant;
    int slot = plant_slot(plant, tier, client), stages = plant->stage_count, *need = layout->need;
    const int *sent = by_stage(layout, layout->sent, slot),
              *ports = tier > 0 ? by_stage(layout, layout->ports, slot - plant->node_count) : NULL;
    int split = tier > 0 ? plant->model->tiers[tier - 1].split : 1, differences = 0;
    for (int stage = 0; stage < stages; stage++) {
        need[stage] = ports                            ? (split == 1 ? ports[stage] : divide_up(ports[stage], split))
                      : stage >= layout->since[client] ? model_fibres(plant->model, plant->demand[client])
                                                       : 0;
        differences |= need[stage] ^ sent[stage];
    }
    if (need[stages - 1] == 0) {
        layout_connect(layout, tier, client, NONE);
    } else if (differences) {
        if (sent[stages - 1] == 0 && plant->frozen_hub[slot] != NONE &&
            isfinite(layout_distance(layout, client, plant->frozen_hub[slot])))
            layout_connect(layout, tier, client, plant->frozen_hub[slot]);
        else if (layout->hub[slot] == NONE || (sent[stages - 1] == 0 && plant->root_count > 1 &&
                                               isinf(layout_distance(layout, client, layout->hub[slot]))))
            layout_connect(layout, tier, client, find_hub(layout, tier, client));
        int amounts = new_amounts(layout);
        for (int stage = 0; stage < stages; stage++)
            layout->amounts.at[amounts + stage] = need[stage] - sent[stage];
        layout_put(layout, &layout->length[slot], carry(layout, tier, client, amounts));
    }
    price_client(layout, tier, client);
    if (isfinite(plant->model->max_route) && layout->hub[slot] != NONE)
        outdate(&layout->stale_clients[tier + 1], layout->hub[slot]);
    layout->ticks += 20 + 4 * stages;
}

void layout_settle_tier(struct layout *layout, int tier)
{
    struct subset *clients = &layout->stale_clients[tier], *hubs = &layout->stale_clients[tier + 1],
                  *links = &layout->stale_links[tier];
    for (int i = 0; i < clients->count; i++)
        settle_client(layout, tier, clients->member[i]);
    subset_clear(clients);
    for (int i = 0; i < links->count; i++)
        price_link(layout, tier, links->member[i]);
    subset_clear(links);
    for (int i = 0; i < hubs->count; i++)
        price_hub(layout, tier, hubs->member[i]);
    if (tier == layout->plant->tier_count - 1)
        subset_clear(hubs);
}

void layout_settle(struct layout *layout)
{
    for (int tier = 0; tier < layout->plant->tier_count; tier++)
        layout_settle_tier(layout, tier);
}

static void hang(struct layout *layout)
{
    const struct plant *plant = layout->plant;
    int_vec order = {0};
    for (int root = 0; root < plant->root_count; root++) {
        layout->level[root] = 0;
        PUSH(layout->arena, order, root);
    }
    for (int next = 0; next < order.count; next++) {
        FOR_EACH (end, plant->ends_at, order.at[next]) {
            int child = plant->end[end ^ 1];
            if (layout->up[child] != end / 2 || layout->level[child] != NONE)
                continue;
            layout->parent[child] = order.at[next];
            layout->level[child] = layout->level[order.at[next]] + 1;
            PUSH(layout->arena, order, child);
        }
    }
}

struct layout *layout_new(struct arena *arena, const struct plant *plant, const struct steering *steering,
                          const int *up)
{
    int nodes = plant->node_count, slots = plant->tier_count * nodes, lanes = plant->tier_count * plant->link_count;
    size_t stages = (size_t)plant->stage_count;
    struct layout *layout = NEW(arena, struct layout, 1);
    *layout = (struct layout){plant,
                              arena,
                              steering,
                              plant->task->is_capped,
                              NEW(arena, double, stages),
                              .up = CLONE(arena, up, nodes),
                              .parent = new_ints(arena, nodes, NONE),
                              .level = new_ints(arena, nodes, NONE),
                              .since = new_ints(arena, nodes, NEVER),
                              .hub = new_ints(arena, slots, NONE),
                              .next = NEW(arena, int, slots),
                              .previous = NEW(arena, int, slots),
                              .sent = NEW(arena, int, (size_t)slots *stages),
                              .length = NEW(arena, double, slots),
                              .client_fault = NEW(arena, double, slots),
                              .first = new_ints(arena, slots, NONE),
                              .ports = NEW(arena, int, (size_t)slots *stages),
                              .route = NEW(arena, double, slots),
                              .hub_price = NEW(arena, double, slots),
                              .hub_fault = NEW(arena, double, slots),
                              .load = NEW(arena, int, (size_t)lanes *stages),
                              .cable_price = NEW(arena, double, lanes),
                              .dug = new_ints(arena, plant->link_count, NEVER),
                              .spent = NEW(arena, double, stages),
                              .metres = NEW(arena, double, stages),
                              .missed = NEW(arena, double, share_row_count(plant->task)),
                              .waiting = NEW(arena, int, (size_t)plant->model->in_area.count *stages),
                              .nearest = nearest_new(arena, plant),
                              .known = NEW(arena, struct known_cables, KNOWN_CABLES),
                              .lots = NEW(arena, struct lot, stages + 1),
                              .need = NEW(arena, int, stages),
                              .asked = NEW(arena, int, stages),
                              .outlay = NEW(arena, double, stages)};
    layout->hub_outlay = layout->counts_money ? NEW(arena, double, (size_t)slots *stages) : NULL;
    layout->cable_outlay = layout->counts_money ? NEW(arena, double, (size_t)lanes *stages) : NULL;
    layout->nearest.up = layout->up;
    for (int tier = 0; tier <= plant->tier_count; tier++)
        layout->stale_clients[tier] = subset_new(arena, nodes);
    for (int tier = 0; tier < plant->tier_count; tier++)
        layout->stale_links[tier] = subset_new(arena, plant->link_count);
    hang(layout);
    layout_reprice(layout);
    return layout;
}

struct layout *layout_copy(struct arena *arena, const struct layout *original)
{
    const struct plant *plant = original->plant;
    struct layout *layout = layout_new(arena, plant, original->steering, original->up);
    FOR_EACH_ITEM (home, plant->homes.at, plant->homes.count)
        layout_serve(layout, *home, original->since[*home]);
    for (int slot = 0; slot < plant->tier_count * plant->node_count; slot++)
        layout_connect(layout, slot / plant->node_count, slot % plant->node_count, original->hub[slot]);
    layout_settle(layout);
    layout_forget(layout);
    return layout;
}
