/* A first tree. One Dijkstra search runs through each stage; a path that joins the tree re-enters it at distance 0. */
#include "steiner/tree.h"

struct growth {
    struct tree *tree;
    struct heap heap;
    double *distance;
    int *toward_tree;
};

static void add_source(struct growth *growth, int node)
{
    growth->distance[node] = 0;
    heap_push(&growth->heap, 0, node);
}

static void join(struct growth *growth, int node, int stage)
{
    struct tree *tree = growth->tree;
    for (; tree->at[node].stage == NEVER; node = tree_parent(tree, node)) {
        tree->at[node] = (struct branch){growth->toward_tree[node], stage};
        tree->price += arc_price(tree->graph, tree->at[node].up, stage);
        add_source(growth, node);
    }
}

static void grow_stage(struct growth *growth, int stage, const double *guide, double price_share)
{
    struct tree *tree = growth->tree;
    const struct graph *graph = tree->graph;
    int waiting = 0;
    growth->heap.count = 0;
    for (int node = 0; node < graph->node_count; node++) {
        growth->distance[node] = INFINITY;
        if (tree->at[node].stage != NEVER)
            add_source(growth, node);
        else
            waiting += graph->due[node] == stage;
    }
    while (waiting > 0 && growth->heap.count > 0) {
        struct heap_entry entry = heap_pop(&growth->heap);
        if (entry.key > growth->distance[entry.item])
            continue;
        if (graph->due[entry.item] == stage && tree->at[entry.item].stage == NEVER) {
            for (int node = entry.item; tree->at[node].stage == NEVER;
                 node = graph->arcs[growth->toward_tree[node]].head)
                waiting -= graph->due[node] == stage;
            join(growth, entry.item, stage);
            continue;
        }
        FOR_EACH_ARC (arc, graph, entry.item) {
            int head = graph->arcs[arc].head;
            size_t back = graph_slot(graph, graph->arcs[arc].twin, stage);
            double distance = entry.key + price_share * graph->price[back] + (guide ? guide[back] : 0);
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
    struct growth growth = {tree, {arena}, NEW(arena, double, graph->node_count), NEW(arena, int, graph->node_count)};
    FILL(tree->at, graph->node_count, ((struct branch){NONE, NEVER}));
    tree->at[ROOT].stage = 0;
    tree->price = 0;
    for (int stage = 0; stage < graph->stage_count; stage++)
        grow_stage(&growth, stage, guide, price_share);
    tree_keep(tree);
    arena_free(arena);
}
