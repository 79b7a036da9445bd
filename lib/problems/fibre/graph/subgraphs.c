/* Depth-first search with low points (Hopcroft and Tarjan, "Efficient algorithms for graph manipulation", 1973). */
#include "problems/fibre/graph/subgraphs.h"

struct descent {
    int *order, *parent; /* the nodes as they were found; by node */
    int *found, *low;    /* by node: its place in `order`, and the least that a link from its subtree reaches */
    int count;
};

static bool is_usable(const struct graph *graph, int arc)
{
    int last = graph->stage_count - 1;
    return isfinite(arc_price(graph, arc, last)) || isfinite(arc_price(graph, graph->arcs[arc].twin, last));
}

/* Brings each node's `due` forward to the earliest in its subtree. */
static struct descent descend(struct arena *arena, const struct graph *graph, int *due)
{
    int nodes = graph->node_count, *next_arc = CLONE(arena, graph->first_arc, nodes);
    struct descent descent = {NEW(arena, int, nodes), new_ints(arena, nodes, NONE), new_ints(arena, nodes, NONE),
                              NEW(arena, int, nodes), 1};
    descent.found[ROOT] = 0;
    for (int node = ROOT; node != ROOT || next_arc[ROOT] < graph->first_arc[ROOT + 1];) {
        if (next_arc[node] == graph->first_arc[node + 1]) {
            int parent = descent.parent[node];
            descent.low[parent] = MIN(descent.low[parent], descent.low[node]);
            due[parent] = MIN(due[parent], due[node]);
            node = parent;
            continue;
        }
        int arc = next_arc[node]++, head = graph->arcs[arc].head;
        if (!is_usable(graph, arc))
            continue;
        if (descent.found[head] == NONE) {
            descent.parent[head] = node;
            descent.low[head] = descent.found[head] = descent.count;
            node = descent.order[descent.count++] = head;
        } else {
            descent.low[node] = MIN(descent.low[node], descent.found[head]);
        }
    }
    return descent;
}

struct split split_at_cut_nodes(struct arena *arena, const struct graph *graph)
{
    int nodes = graph->node_count, *below = CLONE(arena, graph->due, nodes);
    struct descent descent = descend(arena, graph, below);
    struct split split = {.block_of = new_ints(arena, nodes, NONE),
                          NEW(arena, int, nodes),
                          CLONE(arena, graph->due, nodes),
                          NEW(arena, int, graph->arc_count)};
    int_vec roots = {0};
    for (int i = 1; i < descent.count; i++) {
        int node = descent.order[i], parent = descent.parent[node];
        if (descent.low[node] < descent.found[parent]) {
            split.block_of[node] = split.block_of[parent];
        } else if (below[node] != NEVER) {
            split.block_of[node] = roots.count;
            split.due[parent] = MIN(split.due[parent], below[node]);
            PUSH(arena, roots, parent);
        }
    }
    struct lists members = lists_group(arena, split.block_of, nodes, roots.count);
    struct lists_builder blocks = lists_begin(arena);
    for (int block = 0; block < roots.count; block++) {
        int arcs = 0;
        lists_add(&blocks, roots.at[block]);
        FOR_EACH (node, members, block) {
            split.position[node] = lists_open_length(&blocks);
            lists_add(&blocks, node);
            FOR_EACH_ARC (arc, graph, node) {
                int head = graph->arcs[arc].head;
                arcs += is_usable(graph, arc) * (head == roots.at[block] ? 2 : split.block_of[head] == block);
            }
        }
        lists_close(&blocks);
        split.most_arcs = MAX(split.most_arcs, arcs);
    }
    split.nodes = lists_finish(&blocks);
    return split;
}

/* The block's arcs by their tails. The root's are found from their twins, as a root may have many blocks. */
static int_vec arcs_of_block(struct arena *arena, const struct graph *from, const struct split *split, int block,
                             int *first_arc)
{
    const int *nodes = split->nodes.item + split->nodes.start[block];
    int count = list_length(&split->nodes, block);
    int_vec arcs = {0};
    for (int i = 1; i < count; i++) {
        FOR_EACH_ARC (arc, from, nodes[i]) {
            if (from->arcs[arc].head == nodes[ROOT] && is_usable(from, arc))
                PUSH(arena, arcs, from->arcs[arc].twin);
        }
    }
    for (int i = 1; i < count; i++) {
        first_arc[i] = arcs.count;
        FOR_EACH_ARC (arc, from, nodes[i]) {
            int head = from->arcs[arc].head;
            if (is_usable(from, arc) && (split->block_of[head] == block || head == nodes[ROOT]))
                PUSH(arena, arcs, arc);
        }
    }
    first_arc[count] = arcs.count;
    return arcs;
}

struct subgraph subgraph_of_block(struct arena *arena, const struct subgraph *parent, const struct split *split,
                                  int block)
{
    const struct graph *from = &parent->graph;
    int count = list_length(&split->nodes, block), *first_arc = NEW(arena, int, count + 1);
    int *nodes = CLONE(arena, split->nodes.item + split->nodes.start[block], count);
    int_vec arcs = arcs_of_block(arena, from, split, block, first_arc);
    struct graph graph = {count,
                          arcs.count,
                          from->stage_count,
                          .first_arc = first_arc,
                          NEW(arena, struct arc, arcs.count),
                          NEW(arena, double, graph_slot(from, arcs.count, 0)),
                          NEW(arena, int, count),
                          .step = from->step};
    for (int arc = 0; arc < arcs.count; arc++)
        split->arc_number[arcs.at[arc]] = arc;
    for (int arc = 0; arc < arcs.count; arc++) {
        struct arc was = from->arcs[arcs.at[arc]];
        graph.arcs[arc] =
            (struct arc){was.head == nodes[ROOT] ? ROOT : split->position[was.head], split->arc_number[was.twin]};
        COPY(graph.price + graph_slot(from, arc, 0), from->price + graph_slot(from, arcs.at[arc], 0),
             from->stage_count);
        arcs.at[arc] = parent->arc_origin ? parent->arc_origin[arcs.at[arc]] : arcs.at[arc];
    }
    for (int node = 0; node < count; node++) {
        graph.due[node] = node == ROOT ? 0 : split->due[nodes[node]];
        if (node != ROOT && graph.due[node] != NEVER)
            PUSH(arena, graph.terminals, node);
        nodes[node] = parent->node_origin ? parent->node_origin[nodes[node]] : nodes[node];
    }
    return (struct subgraph){graph, nodes, arcs.at};
}

struct subgraph subgraph_of_whole(struct arena *arena, const struct graph *graph)
{
    struct subgraph subgraph = {*graph, new_range(arena, graph->node_count), new_range(arena, graph->arc_count)};
    subgraph.graph.price = CLONE(arena, graph->price, graph_slot(graph, graph->arc_count, 0));
    return subgraph;
}

struct graph *graph_with_fewer_stages(struct arena *arena, const struct graph *graph, int stage_count,
                                      struct branch *at)
{
    struct graph *coarse = CLONE(arena, graph, 1);
    int *group = NEW(arena, int, graph->stage_count), *last = NEW(arena, int, stage_count);
    for (int stage = 0; stage < graph->stage_count; stage++)
        last[group[stage] = stage * stage_count / graph->stage_count] = stage;
    coarse->stage_count = stage_count;
    coarse->price = NEW(arena, double, graph_slot(coarse, graph->arc_count, 0));
    coarse->due = NEW(arena, int, graph->node_count);
    for (int arc = 0; arc < graph->arc_count; arc++) {
        for (int stage = 0; stage < stage_count; stage++)
            coarse->price[graph_slot(coarse, arc, stage)] = arc_price(graph, arc, last[stage]);
    }
    for (int node = 0; node < graph->node_count; node++) {
        coarse->due[node] = graph->due[node] == NEVER ? NEVER : group[graph->due[node]];
        at[node].stage = at[node].stage == NEVER ? NEVER : group[at[node].stage];
    }
    return coarse;
}
