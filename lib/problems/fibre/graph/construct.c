/* A first tree, by one Dijkstra search (Takahashi and Matsuyama, "An approximate solution for the Steiner problem in
 * graphs", 1980): a path that joins the tree re-enters it at distance 0. The search runs on from stage to stage, and
 * begins again only where the prices have changed their proportions. */
#include "problems/fibre/graph/tree.h"

/* Prices count as in proportion while their ratios differ by less than this factor. */
#define MOST_DRIFT 1.05

struct growth {
    struct tree *tree;
    const double *guide;
    double price_share;
    double *length; /* by arc, for coming the other way, at the stage where the search began */
    struct heap heap;
    double *distance;
    int *toward_tree;
    double *depth; /* by node of the tree, where depth has a price; else NULL */
    double depth_price;
};

static double length_at(const struct growth *growth, int arc, int stage)
{
    size_t slot = graph_slot(growth->tree->graph, arc, stage);
    return growth->price_share * growth->tree->graph->price[slot] + (growth->guide ? growth->guide[slot] : 0);
}

static void add_source(struct growth *growth, int node)
{
    growth->distance[node] = growth->depth ? growth->depth_price * growth->depth[node] : 0;
    heap_push(&growth->heap, growth->distance[node], node);
}

static void begin_search(struct growth *growth, int stage)
{
    const struct graph *graph = growth->tree->graph;
    for (int arc = 0; arc < graph->arc_count; arc++)
        growth->length[graph->arcs[arc].twin] = length_at(growth, arc, stage);
    growth->heap.count = 0;
    for (int node = 0; node < graph->node_count; node++) {
        growth->distance[node] = INFINITY;
        if (growth->tree->at[node].stage != NEVER)
            add_source(growth, node);
    }
    worker_persist(growth->tree->worker, 4 * (int64_t)graph->arc_count);
}

/* The next stage whose prices are out of proportion to those of this one, or the stage count. It reads the prices once,
 * in the order in which they lie. */
static int end_of_proportions(const struct growth *growth, int first)
{
    const struct graph *graph = growth->tree->graph;
    int end = graph->stage_count;
    double *least = new_doubles(growth->heap.arena, (size_t)end, INFINITY),
           *most = NEW(growth->heap.arena, double, end);
    for (int arc = 0; arc < graph->arc_count && end > first + 1; arc++) {
        double scale = 1 / length_at(growth, arc, first);
        for (int stage = first + 1; stage < end; stage++) {
            /* NAN where both are 0 or both infinite, and then it changes nothing. */
            double ratio = length_at(growth, arc, stage) * scale;
            least[stage] = ratio < least[stage] ? ratio : least[stage];
            most[stage] = ratio > most[stage] ? ratio : most[stage];
            if (most[stage] >= MOST_DRIFT * least[stage])
                end = stage;
        }
    }
    worker_persist(growth->tree->worker, 4 * (int64_t)graph->arc_count * (end - first - 1));
    return end;
}

/* Returns how many terminals of the stage it has joined. */
static int join(struct growth *growth, int node, int stage)
{
    struct tree *tree = growth->tree;
    int joined = 0;
    double depth = 0;
    for (int at = node; growth->depth; at = tree->graph->arcs[growth->toward_tree[at]].head) {
        depth += tree->at[at].stage == NEVER ? tree->graph->metres[growth->toward_tree[at]] : growth->depth[at];
        if (tree->at[at].stage != NEVER)
            break;
    }
    for (; tree->at[node].stage == NEVER; node = tree_parent(tree, node)) {
        tree->at[node] = (struct branch){growth->toward_tree[node], stage};
        tree->price += arc_price(tree->graph, tree->at[node].up, stage);
        joined += tree->due[node] == stage;
        if (growth->depth) {
            growth->depth[node] = depth;
            depth -= tree->graph->metres[tree->at[node].up];
        }
        add_source(growth, node);
    }
    return joined;
}

static void grow_stage(struct growth *growth, int stage)
{
    struct tree *tree = growth->tree;
    const struct graph *graph = tree->graph;
    int waiting = 0;
    for (int i = 0; i < graph->terminals.count; i++) {
        int terminal = graph->terminals.at[i];
        if (tree->due[terminal] != stage || tree->at[terminal].stage != NEVER)
            continue;
        waiting++;
        if (isfinite(growth->distance[terminal]))
            heap_push(&growth->heap, growth->distance[terminal], terminal);
    }
    while (waiting > 0 && growth->heap.count > 0) {
        struct heap_entry entry = heap_pop(&growth->heap);
        if (entry.key > growth->distance[entry.item])
            continue;
        if (tree->due[entry.item] == stage && tree->at[entry.item].stage == NEVER) {
            waiting -= join(growth, entry.item, stage);
            continue;
        }
        FOR_EACH_ARC (arc, graph, entry.item) {
            int head = graph->arcs[arc].head;
            double distance =
                entry.key + growth->length[arc] + (growth->depth ? growth->depth_price * graph->metres[arc] : 0);
            if (distance < growth->distance[head]) {
                growth->distance[head] = distance;
                growth->toward_tree[head] = graph->arcs[arc].twin;
                heap_push(&growth->heap, distance, head);
            }
        }
        worker_persist(tree->worker, 100);
    }
}

void tree_construct(struct tree *tree, const double *guide, double price_share)
{
    const struct graph *graph = tree->graph;
    struct arena *arena = arena_new(tree->worker->arena);
    struct growth growth = {tree,
                            guide,
                            price_share,
                            NEW(arena, double, graph->arc_count),
                            {arena},
                            NEW(arena, double, graph->node_count),
                            NEW(arena, int, graph->node_count)};
    growth.depth = tree->depth_price > 0 ? NEW(arena, double, graph->node_count) : NULL;
    growth.depth_price = tree->depth_price;
    tree_outdate(tree, NONE);
    FILL(tree->at, graph->node_count, ((struct branch){NONE, NEVER}));
    tree->at[ROOT].stage = 0;
    tree->price = 0;
    tree->trunk_epoch++;
    for (int stage = 0, end = 0; stage < graph->stage_count; stage++) {
        if (stage == end) {
            begin_search(&growth, stage);
            end = end_of_proportions(&growth, stage);
        }
        grow_stage(&growth, stage);
    }
    tree_keep(tree);
    arena_free(arena);
}
