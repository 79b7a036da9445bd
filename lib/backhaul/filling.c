/* A first plan under caps. Stage by stage, it adds the site that gains most for its own cost and that of its way to the
 * tree. */
#include "backhaul/router.h"

struct filling {
    struct router *router;
    int stage;
    double *distance; /* by node: the money that joins it at this stage */
    bool *is_tried;   /* by site */
    struct heap heap;
};

struct candidate {
    int site;
    const struct option *option;
    double yield; /* for each unit of money */
};

/* Goes on from the nodes that have joined since the last time. */
static void update_distances(struct filling *filling)
{
    const struct graph *graph = filling->router->backhaul->graph;
    const struct tree *tree = &filling->router->mover.tree;
    for (int node = 0; node < graph->node_count; node++) {
        if (tree->at[node].stage <= filling->stage && filling->distance[node] > 0)
            heap_push(&filling->heap, filling->distance[node] = 0, node);
    }
    while (filling->heap.count > 0) {
        struct heap_entry entry = heap_pop(&filling->heap);
        FOR_EACH_ARC (arc, graph, entry.item) {
            int head = graph->arcs[arc].head;
            if (isfinite(arc_price(graph, arc, filling->stage)) &&
                entry.key + graph->cost[arc] < filling->distance[head])
                heap_push(&filling->heap, filling->distance[head] = entry.key + graph->cost[arc], head);
        }
        tree->worker->work += 50;
    }
}

/* Also raises `turned_down` to the best yield that the caps have no room for. */
static struct candidate best_candidate(const struct filling *filling, double *turned_down)
{
    const struct siting *siting = &filling->router->siting;
    const struct zones *zones = siting->zones;
    struct candidate best = {NONE};
    double room = usage_room(zones, siting->usage, MONEY, filling->stage),
           room_for_work = usage_room(zones, siting->usage, SITE_WORK, filling->stage);
    for (int site = 0; site < zones->site_count; site++) {
        int node = filling->router->backhaul->node_of[site];
        if (node == NONE || filling->is_tried[site] || siting->choice[site]->from < zones->stage_count)
            continue;
        const struct option *option = NULL;
        double way = filling->distance[node], money = zones_outlay(zones, site) + way,
               gain = siting_gain(siting, site, filling->stage, &option) - way * zones->task->capital[filling->stage];
        if (gain > 0 && (money > room || zones_work(zones, site) > room_for_work))
            *turned_down = fmax(*turned_down, money > 0 ? gain / money : 0);
        else if (gain > 0 && gain / money > best.yield)
            best = (struct candidate){site, option, gain / money};
    }
    worker_persist(siting->worker, 30 * (int64_t)zones->site_count);
    return best;
}

/* The tree may take another way than the distances did, so the caps have the last word. */
static void try_candidate(struct filling *filling, struct candidate candidate)
{
    struct router *router = filling->router;
    struct siting *siting = &router->siting;
    const struct option *before = siting->choice[candidate.site];
    filling->is_tried[candidate.site] = true;
    for (int attempt = 0;
         attempt == 0 || (attempt == 1 && (usage_room(siting->zones, siting->usage, MONEY, filling->stage) < 0 ||
                                           usage_room(siting->zones, siting->usage, TRENCH_WORK, filling->stage) < 0));
         attempt++) {
        siting_choose(siting, candidate.site, attempt == 0 ? candidate.option : before);
        router->backhaul_tree.settle(&router->backhaul_tree, candidate.site, NULL);
        router->backhaul_tree.account(&router->backhaul_tree);
    }
}

void fill_within_caps(struct router *router)
{
    struct siting *siting = &router->siting;
    const struct zones *zones = siting->zones;
    struct arena *arena = arena_new(siting->worker->arena);
    double *marginal_return = NEW(arena, double, zones->stage_count);
    struct filling filling = {
        router, 0, NEW(arena, double, router->graph.node_count), NEW(arena, bool, zones->site_count), {arena}};
    for (; filling.stage < zones->stage_count && !zones->load; filling.stage++) {
        FILL(filling.distance, router->graph.node_count, INFINITY);
        FILL(filling.is_tried, zones->site_count, false);
        for (struct candidate candidate = {0}; candidate.site != NONE;) {
            update_distances(&filling);
            if ((candidate = best_candidate(&filling, &marginal_return[filling.stage])).site != NONE)
                try_candidate(&filling, candidate);
        }
    }
    siting_set_multipliers(siting, marginal_return);
    arena_free(arena);
}
