#include "problems/fibre/graph/depth_layers.h"

/* Deeper limits seldom bind, and their ascents are slow. */
enum { MOST_LAYERS = 16, MOST_ENTRIES = 3000000 };

static void add_arc(struct depth_layers *layers, int head, int origin)
{
    layers->origin[layers->graph.arc_count] = origin;
    layers->graph.arcs[layers->graph.arc_count++] = (struct arc){head, NONE};
}

struct depth_layers *depth_layers_new(struct arena *arena, const struct graph *graph)
{
    double unit = INFINITY;
    for (int arc = 0; arc < graph->arc_count; arc++)
        unit = fmin(unit, graph->metres[arc]);
    double depths = floor(graph->limit[ROOT] / unit);
    if (!(depths >= 1 && depths <= MOST_LAYERS) || depths * graph->arc_count * graph->stage_count > MOST_ENTRIES)
        return NULL;
    int count = graph->node_count, nodes = count * (1 + (int)depths),
        most_arcs = (graph->arc_count + count) * (int)depths;
    struct depth_layers *layers = NEW(arena, struct depth_layers, 1);
    *layers = (struct depth_layers){{nodes, 0, graph->stage_count, false, NEW(arena, int, nodes + 1),
                                     NEW(arena, struct arc, most_arcs), .terminals = graph->terminals},
                                    NEW(arena, int, most_arcs)};
    for (int at = 1; at < nodes; at++) {
        int node = at % count, depth = at / count;
        for (int copy = 1; depth == 0 && copy <= (int)depths; copy++)
            add_arc(layers, copy * count + node, NONE);
        FOR_EACH_ARC (arc, graph, node) {
            int head = graph->arcs[arc].head;
            double above = depth - floor(graph->metres[arc] / unit);
            if (depth > 0 && node != ROOT && (head == ROOT ? above == 0 : above > 0))
                add_arc(layers, (int)above * count + head, arc);
        }
        layers->graph.first_arc[at + 1] = layers->graph.arc_count;
    }
    layers->graph.price = NEW(arena, double, graph_slot(graph, layers->graph.arc_count, 0));
    return layers;
}

void depth_layers_price(const struct depth_layers *layers, const double *price)
{
    const struct graph *graph = &layers->graph;
    for (int arc = 0; arc < graph->arc_count; arc++) {
        if (layers->origin[arc] != NONE)
            COPY(graph->price + graph_slot(graph, arc, 0), price + graph_slot(graph, layers->origin[arc], 0),
                 graph->stage_count);
    }
}
