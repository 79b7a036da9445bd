#include "problems/fibre/ascent/fixing.h"

/* A node's two least distances, by way of different neighbours: a tree does not go back the way it came. */
struct ways {
    double least, second;
    int neighbour;
};

/* By the slack, either from the root or to a terminal. */
struct distances {
    bool is_from_root;
    double *at;
    struct ways *ways;
};

static double slack_towards(const struct ascent *ascent, const struct distances *distances, int arc, int stage)
{
    const struct graph *graph = ascent->graph;
    return ascent->slack[graph_slot(graph, distances->is_from_root ? graph->arcs[arc].twin : arc, stage)];
}

static void offer_way(struct ways *ways, double length, int neighbour)
{
    if (length < ways->least)
        *ways = (struct ways){length, ways->neighbour == neighbour ? ways->second : ways->least, neighbour};
    else if (neighbour != ways->neighbour)
        ways->second = MIN(ways->second, length);
}

/* Lowers the distances that are given, by the arcs of one stage, as far as `limit`. */
static void spread(struct heap *heap, const struct ascent *ascent, struct distances *distances, int stage, double limit)
{
    const struct graph *graph = ascent->graph;
    for (int node = 0; node < graph->node_count; node++) {
        distances->ways[node] = (struct ways){distances->at[node], distances->at[node], NONE};
        if (isfinite(distances->at[node]))
            heap_push(heap, distances->at[node], node);
    }
    while (heap->count > 0) {
        struct heap_entry entry = heap_pop(heap);
        if (entry.key > distances->at[entry.item])
            continue;
        FOR_EACH_ARC (arc, graph, entry.item) {
            int head = graph->arcs[arc].head;
            double farther = entry.key + slack_towards(ascent, distances, arc, stage);
            offer_way(&distances->ways[head], farther, entry.item);
            if (farther < distances->at[head] && farther <= limit)
                heap_push(heap, distances->at[head] = farther, head);
        }
    }
}

static double avoiding(const struct distances *distances, int node, int neighbour)
{
    const struct ways *ways = &distances->ways[node];
    return ways->neighbour == neighbour ? ways->second : ways->least;
}

/* No price rises with the stage, so an arc is built just when a terminal beyond it is due. */
void fix_arcs(struct worker *worker, struct ascent *ascent, double upper, const struct branch *kept)
{
    const struct graph *graph = ascent->graph;
    int nodes = graph->node_count;
    struct arena *arena = arena_new(worker->arena);
    struct heap heap = {arena};
    struct distances from_root = {true, new_doubles(arena, (size_t)nodes, INFINITY), NEW(arena, struct ways, nodes)};
    struct distances to_terminal = {false, NEW(arena, double, nodes), NEW(arena, struct ways, nodes)};
    double room = upper * (1 + 1e-9) - graph->step - ascent->bound;
    bool *is_open = NEW(arena, bool, graph->arc_count);
    from_root.at[ROOT] = 0;
    for (int stage = 0; stage < graph->stage_count; stage++) {
        for (int node = 0; node < nodes; node++)
            to_terminal.at[node] = node != ROOT && graph->due[node] == stage ? 0 : INFINITY;
        spread(&heap, ascent, &from_root, stage, room);
        spread(&heap, ascent, &to_terminal, stage, room);
        for (int node = 0; node < nodes; node++) {
            FOR_EACH_ARC (arc, graph, node) {
                int parent = graph->arcs[arc].head;
                size_t slot = graph_slot(graph, arc, stage);
                double least =
                    avoiding(&from_root, parent, node) + ascent->slack[slot] + avoiding(&to_terminal, node, parent);
                is_open[arc] |=
                    (node != ROOT && least <= room) || (kept && kept[node].up == arc && kept[node].stage == stage);
                if (!is_open[arc])
                    graph->price[slot] = ascent->slack[slot] = INFINITY;
            }
        }
        worker_spend(worker, 100 * (int64_t)nodes + 20 * (int64_t)graph->arc_count);
    }
    arena_free(arena);
}

void close_arc(struct ascent *ascent, int arc, int stage)
{
    for (size_t slot = graph_slot(ascent->graph, arc, 0); slot <= graph_slot(ascent->graph, arc, stage); slot++)
        ascent->graph->price[slot] = ascent->slack[slot] = INFINITY;
}
