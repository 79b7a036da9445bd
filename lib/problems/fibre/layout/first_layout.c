#include "problems/fibre/layout/first_layout.h"

#include <float.h>

/* Below 0 for the links that are preferred, the better the lower. */
static double *rank_links(struct arena *arena, const struct plant *plant, const int *plan, const struct design *design)
{
    const struct task *task = plant->task;
    double *rank = NEW(arena, double, plant->link_count);
    for (int link = 0; link < plant->link_count; link++)
        rank[link] = task->opens[link] == NEVER ? INFINITY
                     : plan[link] != NEVER
                         ? -1
                         : (task->fixed[link] == NEVER ? task->cost[link] : 0) + 1e-6 * plant->model->metres[link];
    FOR_EACH_ITEM (purchase, design->purchases.at, design ? design->purchases.count : 0) {
        if (purchase->kind == CABLE && task->opens[purchase->place] != NEVER)
            rank[purchase->place] = -2;
    }
    for (int link = 0; link < plant->link_count; link++)
        rank[link] = plant->has_frozen_cable[link] ? -3 : rank[link];
    return rank;
}

int *span_forest(struct arena *arena, const struct plant *plant, const int *plan, const struct design *design)
{
    int *up = new_ints(arena, plant->node_count, NONE);
    struct arena *scratch = arena_new(arena);
    const double *rank = rank_links(scratch, plant, plan, design);
    double *key = new_doubles(scratch, (size_t)plant->node_count, INFINITY);
    struct heap heap = {scratch};
    for (int root = 0; root < plant->root_count; root++)
        heap_push(&heap, key[root] = -4, root);
    while (heap.count > 0) {
        struct heap_entry entry = heap_pop(&heap);
        if (entry.key > key[entry.item])
            continue;
        key[entry.item] = -INFINITY;
        FOR_EACH (end, plant->ends_at, entry.item) {
            int other = plant->end[end ^ 1];
            double offer = rank[end / 2] + (rank[end / 2] < 0 ? 0 : fmax(entry.key, 0));
            if (offer < key[other]) {
                up[other] = end / 2;
                heap_push(&heap, key[other] = offer, other);
            }
        }
    }
    arena_free(scratch);
    return up;
}

/* The clients of one tier on their way up. */
struct packing {
    struct layout *layout;
    int tier;
    int *order; /* the nodes of the forest, children first */
    int count;
    double *depth;  /* by node: its metres from the root */
    double *lowest; /* by node: minus the depth, to sort the deepest first */
    int *site_above;
    struct waiting {
        int first, last; /* a list of clients, through `next` */
        int64_t fibres;
        double deepest;
    } * waiting; /* by node */
    int *next;
    int_vec sorted;
};

static int fibres_of(const struct packing *packing, int client)
{
    const struct layout *layout = packing->layout;
    const struct plant *plant = layout->plant;
    if (packing->tier == 0)
        return layout->since[client] == NEVER ? 0 : model_fibres(plant->model, plant->demand[client]);
    int ports = by_stage(layout, layout->ports, plant_slot(plant, packing->tier - 1, client))[plant->stage_count - 1];
    return divide_up(ports, plant->model->tiers[packing->tier - 1].split);
}

static void join_lists(struct packing *packing, struct waiting *list, struct waiting more)
{
    if (more.fibres == 0)
        return;
    if (list->fibres > 0)
        packing->next[list->last] = more.first;
    *list = (struct waiting){list->fibres > 0 ? list->first : more.first, more.last, list->fibres + more.fibres,
                             fmax(list->deepest, more.deepest)};
}

static void wait_at(struct packing *packing, int node, int client)
{
    packing->next[client] = NONE;
    join_lists(packing, &packing->waiting[node],
               (struct waiting){client, client, fibres_of(packing, client), packing->depth[client]});
}

/* Takes those that are deeper than this, and fills the boxes with the deepest of the others. */
static void open_hub(struct packing *packing, int node, double too_deep)
{
    struct layout *layout = packing->layout;
    struct waiting all = packing->waiting[node];
    int64_t ports = layout->plant->model->tiers[packing->tier].ports, room = all.fibres / ports * ports;
    packing->sorted.count = 0;
    for (int client = all.first; client != NONE; client = packing->next[client])
        PUSH(layout->arena, packing->sorted, client);
    sort_by_key(packing->sorted.at, packing->sorted.count, packing->lowest);
    packing->waiting[node] = (struct waiting){0};
    FOR_EACH_ITEM (client, packing->sorted.at, packing->sorted.count) {
        int fibres = fibres_of(packing, *client);
        while (packing->depth[*client] > too_deep && room < fibres)
            room += ports;
        if (fibres > room) {
            wait_at(packing, node, *client);
            continue;
        }
        room -= fibres;
        layout_connect(layout, packing->tier, *client, node);
    }
}

static void pack_tier(struct packing *packing)
{
    struct layout *layout = packing->layout;
    const struct plant *plant = layout->plant;
    const struct tier *kind = &plant->model->tiers[packing->tier];
    for (int i = packing->count - 1; i >= 0; i--) {
        int node = packing->order[i], parent = layout->parent[node];
        packing->site_above[node] = parent == NONE                             ? NONE
                                    : kind->takes_boxes[plant->symbol[parent]] ? parent
                                                                               : packing->site_above[parent];
        packing->waiting[node] = (struct waiting){0};
    }
    FOR_EACH_ITEM (node, packing->order, packing->count) {
        if (layout_hub_of(layout, packing->tier, *node) == NONE &&
            plant->frozen_hub[plant_slot(plant, packing->tier, *node)] == NONE)
            wait_at(packing, *node, *node);
        struct waiting *waiting = &packing->waiting[*node];
        int above = packing->site_above[*node];
        double too_deep = above == NONE ? -1 : packing->depth[above] + kind->reach;
        bool is_due =
            waiting->deepest > too_deep || (waiting->fibres >= kind->ports && !plant_is_dead_end(plant, *node));
        if (waiting->fibres > 0 && is_due && kind->takes_boxes[plant->symbol[*node]])
            open_hub(packing, *node, too_deep);
        /* Who has passed the last site in reach is left to layout_settle(), which also looks downwards. */
        if (above != NONE && waiting->deepest <= too_deep)
            join_lists(packing, &packing->waiting[layout->parent[*node]], *waiting);
    }
}

static struct packing packing_new(struct arena *arena, struct layout *layout)
{
    const struct plant *plant = layout->plant;
    int nodes = plant->node_count;
    struct lists by_level = lists_group(arena, layout->level, nodes, nodes);
    struct packing packing = {layout,
                              0,
                              NEW(arena, int, nodes),
                              lists_size(&by_level),
                              NEW(arena, double, nodes),
                              NEW(arena, double, nodes),
                              NEW(arena, int, nodes),
                              NEW(arena, struct waiting, nodes),
                              NEW(arena, int, nodes)};
    for (int i = 0; i < packing.count; i++) {
        int node = packing.order[packing.count - 1 - i] = by_level.item[i];
        packing.depth[node] =
            layout->up[node] == NONE ? 0 : packing.depth[layout->parent[node]] + plant->model->metres[layout->up[node]];
        packing.lowest[node] = -packing.depth[node];
    }
    return packing;
}

static void keep_connections(struct layout *layout, int tier, const struct design *design)
{
    const struct plant *plant = layout->plant;
    FOR_EACH_ITEM (connection, design->connections.at, design->connections.count) {
        int client = plant->node_of[connection->client], hub = plant->node_of[connection->hub];
        if (connection->tier == tier && plant_is_site(plant, tier, hub) &&
            layout_distance(layout, client, hub) <= fmin(2 * plant->model->tiers[tier].reach, DBL_MAX))
            layout_connect(layout, tier, client, hub);
    }
}

void fill_layout(struct layout *layout, const struct neighbourhood *neighbourhood, const int *served,
                 const struct design *design)
{
    const struct plant *plant = layout->plant;
    struct arena *arena = arena_new(layout->arena);
    FOR_EACH_ITEM (home, plant->homes.at, plant->homes.count) {
        if (layout->level[*home] != NONE)
            layout_serve(
                layout, *home,
                MIN(MAX(served[plant->demand[*home]], neighbourhood->earliest[*home]), neighbourhood->latest[*home]));
    }
    struct packing packing = packing_new(arena, layout);
    for (; packing.tier < plant->tier_count; packing.tier++) {
        if (design)
            keep_connections(layout, packing.tier, design);
        /* Beside an earlier design, the few new clients go to the nearest hubs. */
        if (packing.tier < plant->tier_count - 1 && !(design && 2 * design->connections.count > plant->homes.count))
            pack_tier(&packing);
        layout_settle_tier(layout, packing.tier);
        layout_forget(layout);
    }
    arena_free(arena);
}
