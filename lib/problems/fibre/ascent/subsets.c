/* The dynamic programme over subsets of the terminals (Dreyfus and Wagner, "The Steiner problem in graphs", 1971),
 * in O(3^k n) time, on only those nodes that the ascent's reduced prices leave room for in a better tree. */
#include "problems/fibre/ascent/subsets.h"

/* Each terminal more triples the time, and doubles the table. */
enum { MOST_TERMINALS = 16, MOST_ENTRIES = 30000000 };

struct subsets {
    const struct graph *graph;
    int_vec nodes; /* the root first */
    int *position; /* by node: in `nodes`, or NONE */
    double *table; /* by subset and position: the least price of a tree from that node to those terminals */
    struct heap heap;
};

/* By reduced prices: outward from the root, or back from the terminals. */
static double *reduced_distances(struct arena *arena, const struct ascent *ascent, bool is_outward)
{
    const struct graph *graph = ascent->graph;
    double *distance = new_doubles(arena, (size_t)graph->node_count, INFINITY);
    struct heap heap = {arena};
    for (int i = 0; i < (is_outward ? 1 : graph->terminals.count); i++)
        heap_push(&heap, 0, is_outward ? ROOT : graph->terminals.at[i]);
    while (heap.count > 0) {
        struct heap_entry entry = heap_pop(&heap);
        if (entry.key >= distance[entry.item])
            continue;
        distance[entry.item] = entry.key;
        FOR_EACH_ARC (arc, graph, entry.item)
            heap_push(&heap, entry.key + ascent->slack[graph_slot(graph, is_outward ? graph->arcs[arc].twin : arc, 0)],
                      graph->arcs[arc].head);
    }
    return distance;
}

static double *row_of(const struct subsets *subsets, unsigned set)
{
    return subsets->table + (size_t)set * (size_t)subsets->nodes.count;
}

static void fill_row(struct subsets *subsets, unsigned set)
{
    const struct graph *graph = subsets->graph;
    double *row = row_of(subsets, set);
    unsigned rest = set & (set - 1);
    FILL(row, subsets->nodes.count, INFINITY);
    for (unsigned part = rest; part > 0; part = (part - 1) & rest) {
        const double *one = row_of(subsets, part), *other = row_of(subsets, set ^ part);
        for (int at = 0; at < subsets->nodes.count; at++)
            row[at] = MIN(row[at], one[at] + other[at]);
    }
    int lone = rest == 0 ? subsets->position[graph->terminals.at[__builtin_ctz(set)]] : NONE;
    if (lone != NONE)
        row[lone] = 0;
    for (int at = 0; at < subsets->nodes.count; at++) {
        if (isfinite(row[at]))
            heap_push(&subsets->heap, row[at], at);
    }
    while (subsets->heap.count > 0) {
        struct heap_entry entry = heap_pop(&subsets->heap);
        FOR_EACH_ARC (arc, graph, subsets->nodes.at[entry.item]) {
            int head = subsets->position[graph->arcs[arc].head];
            if (head != NONE && entry.key + arc_price(graph, arc, 0) < row[head])
                heap_push(&subsets->heap, row[head] = entry.key + arc_price(graph, arc, 0), head);
        }
    }
}

/* Frees, in the guide, every arc on a cheapest tree. Each pair of a subset and a node is visited once. */
static void trace(struct arena *arena, const struct subsets *subsets, unsigned whole, double *guide)
{
    const struct graph *graph = subsets->graph;
    int count = MAX(subsets->nodes.count, 1);
    bool *is_seen = NEW(arena, bool, ((size_t)whole + 1) * (size_t)count);
    int_vec pending = {0};
    PUSH(arena, pending, (int)whole * count);
    while (pending.count > 0) {
        int state = POP(pending), at = state % count;
        unsigned set = (unsigned)(state / count), rest = set & (set - 1), part = rest;
        const double *row = row_of(subsets, set);
        if (is_seen[state])
            continue;
        is_seen[state] = true;
        while (part > 0 && row_of(subsets, part)[at] + row_of(subsets, set ^ part)[at] != row[at])
            part = (part - 1) & rest;
        if (part > 0) {
            PUSH(arena, pending, (int)part * count + at);
            PUSH(arena, pending, (int)(set ^ part) * count + at);
            continue;
        }
        FOR_EACH_ARC (arc, graph, subsets->nodes.at[at]) {
            int head = subsets->position[graph->arcs[arc].head];
            if (head == NONE || row[head] + arc_price(graph, graph->arcs[arc].twin, 0) != row[at])
                continue;
            guide[graph_slot(graph, graph->arcs[arc].twin, 0)] = 0;
            PUSH(arena, pending, (int)set * count + head);
            if (row[head] < row[at])
                break;
        }
    }
}

static double best_subset(const struct subsets *subsets, const double *prize, unsigned *best)
{
    const struct graph *graph = subsets->graph;
    double least = INFINITY;
    for (unsigned set = 0; set < 1U << graph->terminals.count; set++) {
        double value = row_of(subsets, set)[0];
        for (int i = 0; i < graph->terminals.count; i++)
            value += set >> i & 1 ? 0 : prize[graph_slot(graph, graph->terminals.at[i], 0)];
        *best = value < least ? set : *best;
        least = fmin(least, value);
    }
    return least;
}

double solve_by_subsets(struct tree *tree, const struct ascent *ascent, double upper, double ticks, double *guide)
{
    const struct graph *graph = ascent->graph;
    int count = graph->terminals.count;
    if (count > MOST_TERMINALS || worker_size(tree->worker, count) > MOST_TERMINALS)
        return NAN;
    struct arena *arena = arena_new(tree->worker->arena);
    struct subsets subsets = {graph, .position = new_ints(arena, graph->node_count, NONE), .heap = {arena}};
    const double *outward = reduced_distances(arena, ascent, true), *back = reduced_distances(arena, ascent, false);
    RESERVE(arena, subsets.nodes, 1);
    for (int node = 0; node < graph->node_count; node++) {
        if (node == ROOT || safe_bound(ascent->bound + outward[node] + back[node], 0) <= upper) {
            subsets.position[node] = subsets.nodes.count;
            PUSH(arena, subsets.nodes, node);
        }
    }
    double entries = ldexp(subsets.nodes.count, count), ticks_each = pow(1.5, count) / 3 + 100, least = NAN;
    if (entries <= MOST_ENTRIES && entries * ticks_each <= ticks) {
        subsets.table = NEW(arena, double, entries);
        unsigned set = 1, best = 0;
        for (; set < 1U << count && !worker_spend(tree->worker, (int64_t)(subsets.nodes.count * ticks_each)); set++)
            fill_row(&subsets, set);
        least = set == 1U << count ? fmin(upper, best_subset(&subsets, ascent->prize, &best)) : NAN;
        COPY(guide, graph->price, graph_slot(graph, graph->arc_count, 0));
        if (best > 0)
            trace(arena, &subsets, best, guide);
        for (int i = 0; i < count && !isnan(least); i++)
            tree->due[graph->terminals.at[i]] = best >> i & 1 ? 0 : MIN(1, graph->due[graph->terminals.at[i]]);
    }
    arena_free(arena);
    return least;
}
