#include "problems/fibre/graph/distances.h"

#include "base/heap.h"

void extend_routes(struct arena *arena, const struct model *model, const int *plan, int stage, double *metres,
                   int *last_link)
{
    struct heap heap = {arena};
    for (int node = 0; node < model->node_count; node++) {
        if (isfinite(metres[node]))
            heap_push(&heap, metres[node], node);
    }
    while (heap.count > 0) {
        struct heap_entry entry = heap_pop(&heap);
        if (entry.key > metres[entry.item])
            continue;
        FOR_EACH (end, model->ends_at, entry.item) {
            int other = model->end[end ^ 1];
            if (plan[end / 2] > stage || entry.key + model->metres[end / 2] >= metres[other])
                continue;
            heap_push(&heap, metres[other] = entry.key + model->metres[end / 2], other);
            if (last_link)
                last_link[other] = end / 2;
        }
    }
}

double *measure_routes(struct arena *arena, const struct model *model, const int *plan, int stage, int *last_link)
{
    double *metres = new_doubles(arena, (size_t)model->node_count, INFINITY);
    if (model->root != NONE)
        metres[model->root] = 0;
    extend_routes(arena, model, plan, stage, metres, last_link);
    return metres;
}

/* Routes only get shorter, so each stage's search goes on from the arcs that open then. */
void graph_measure(struct arena *arena, struct graph *graph)
{
    graph->shortest = NEW(arena, double, graph_slot(graph, graph->node_count, 0));
    struct arena *scratch = arena_new(arena);
    double *metres = new_doubles(scratch, (size_t)graph->node_count, INFINITY);
    struct heap heap = {scratch};
    heap_push(&heap, metres[ROOT] = 0, ROOT);
    for (int stage = 0; stage < graph->stage_count; stage++) {
        for (int arc = 0; stage > 0 && arc < graph->arc_count; arc++) {
            if (isinf(arc_price(graph, arc, stage - 1)) && isfinite(arc_price(graph, arc, stage)))
                heap_push(&heap, metres[graph->arcs[arc].head], graph->arcs[arc].head);
        }
        while (heap.count > 0) {
            struct heap_entry entry = heap_pop(&heap);
            if (entry.key > metres[entry.item])
                continue;
            FOR_EACH_ARC (arc, graph, entry.item) {
                int head = graph->arcs[arc].head;
                if (isfinite(arc_price(graph, arc, stage)) && entry.key + graph->metres[arc] < metres[head])
                    heap_push(&heap, metres[head] = entry.key + graph->metres[arc], head);
            }
        }
        for (int node = 0; node < graph->node_count; node++)
            graph->shortest[graph_slot(graph, node, stage)] = metres[node];
    }
    arena_free(scratch);
}
