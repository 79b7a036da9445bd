#include "problems/fibre/graph/enclosure.h"

struct enclosure *enclosure_new(struct arena *arena, const struct graph *graph)
{
    struct arena *scratch = arena_new(arena);
    struct lists_builder builder = lists_begin(scratch);
    for (int node = 0; node < graph->node_count; node++) {
        FOR_EACH_ARC (arc, graph, node) {
            if (graph->arcs[arc].twin == NONE)
                lists_add(&builder, graph->arcs[arc].head);
        }
        lists_close(&builder);
    }
    struct lists above = lists_finish(&builder);
    struct enclosure *enclosure = NEW(arena, struct enclosure, 1);
    *enclosure = (struct enclosure){graph, lists_transpose(arena, &above, graph->node_count),
                                    NEW(arena, int, graph->node_count), NEW(arena, int, graph->node_count)};
    arena_free(scratch);
    return enclosure;
}

static void touch(struct enclosure *enclosure, int node)
{
    if (enclosure->arcs_inside[node] == 0)
        enclosure->touched[enclosure->touched_count++] = node;
}

int enclose(struct enclosure *enclosure, int node, const int *rank)
{
    const int *first_arc = enclosure->graph->first_arc;
    int *arcs_inside = enclosure->arcs_inside, least = rank[node];
    if (arcs_inside[node] == NONE)
        return INT_MAX;
    touch(enclosure, node);
    arcs_inside[node] = NONE;
    FOR_EACH (below, enclosure->below, node) {
        if (arcs_inside[below] == NONE)
            continue;
        touch(enclosure, below);
        if (++arcs_inside[below] == first_arc[below + 1] - first_arc[below]) {
            int enclosed = enclose(enclosure, below, rank);
            least = MIN(least, enclosed);
        }
    }
    return least;
}

int64_t enclosure_clear(struct enclosure *enclosure)
{
    int64_t ticks = 0;
    while (enclosure->touched_count > 0) {
        int node = enclosure->touched[--enclosure->touched_count];
        ticks += 3 + 2 * list_length(&enclosure->below, node);
        enclosure->arcs_inside[node] = 0;
    }
    return ticks;
}
