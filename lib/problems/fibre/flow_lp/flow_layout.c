#include "problems/fibre/flow_lp/flow_layout.h"

#include <stdlib.h>

/* Keeps sums of floats finite. */
#define GREATEST_HEIGHT 1e15

static struct lists regions_by_node(struct worker *worker, struct arena *arena, struct moats *moats)
{
    struct arena *scratch = arena_new(arena);
    struct lists_builder builder = lists_begin(scratch);
    for (int rank = 0; rank < moats->count; rank++) {
        moats_surround(worker, moats, rank, &builder);
        lists_close(&builder);
    }
    struct lists regions = lists_finish(&builder),
                 ranks_at = lists_transpose(arena, &regions, moats->graph->node_count);
    arena_free(scratch);
    return ranks_at;
}

/* False where that takes more lanes than these. */
static bool bundle_arcs(struct arena *arena, struct flow_layout *layout, const struct graph *graph, double most_lanes)
{
    for (int node = 0; node < graph->node_count; node++) {
        int entries = list_length(&layout->ranks_at, node), taken = 0;
        FOR_EACH_ARC (arc, graph, node) {
            if (entries == 0 || isinf(arc_price(graph, arc, graph->stage_count - 1)))
                continue;
            int lane = taken++ % LANES;
            if (lane == 0) {
                PUSH(arena, layout->bundles, (struct bundle){node, layout->row_count, {NONE, NONE, NONE, NONE}});
                layout->row_count += entries;
            }
            if ((double)LANES * layout->row_count > most_lanes)
                return false;
            struct bundle *bundle = &layout->bundles.at[layout->bundles.count - 1];
            bundle->arcs[lane] = arc;
            layout->place[arc] = LANES * bundle->first_row + lane;
        }
    }
    return true;
}

struct flow_layout *flow_layout_new(struct worker *worker, struct arena *arena, struct moats *moats, double unit,
                                    double most_lanes)
{
    struct flow_layout *layout = NEW(arena, struct flow_layout, 1);
    layout->ranks_at = regions_by_node(worker, arena, moats);
    layout->place = new_ints(arena, moats->graph->arc_count, NONE);
    bool fits = bundle_arcs(arena, layout, moats->graph, most_lanes);
    if (worker_spend(worker, 30 * (int64_t)lists_size(&layout->ranks_at) + 10 * (int64_t)layout->row_count) || !fits)
        return NULL;
    layout->height = NEW(arena, float, lists_size(&layout->ranks_at) + SPARE_ENTRIES);
    layout->flow = NEW(arena, floats, layout->row_count);
    for (int rank = 0; rank < moats->count; rank++) {
        FOR_EACH_ITEM (dual, moats->at[rank].duals.at, moats->at[rank].duals.count)
            layout->height[entry_of(layout, dual->node, rank)] = (float)fmin(dual->height / unit, GREATEST_HEIGHT);
    }
    return layout;
}

void flow_layout_inherit(struct arena *arena, struct flow_layout *layout, const struct flow_layout *old,
                         const struct moats *moats)
{
    int *was = NEW(arena, int, moats->count);
    for (int node = 0; node < moats->graph->node_count; node++) {
        match_entries(&layout->ranks_at, node, &old->ranks_at, node, was);
        FOR_EACH_ARC (arc, moats->graph, node) {
            for (int i = 0; flow_count(old, node, arc) > 0 && i < flow_count(layout, node, arc); i++)
                *flow_on(layout, arc, i) = was[i] == NONE ? 0 : *flow_on(old, arc, was[i] - old->ranks_at.start[node]);
        }
    }
}

static int compare_ints(const void *left, const void *right)
{
    return *(const int *)left - *(const int *)right;
}

int entry_of(const struct flow_layout *layout, int node, int rank)
{
    const struct lists *ranks_at = &layout->ranks_at;
    const int *found = bsearch(&rank, ranks_at->item + ranks_at->start[node], (size_t)list_length(ranks_at, node),
                               sizeof rank, compare_ints);
    return found ? (int)(found - ranks_at->item) : NONE;
}

void match_entries(const struct lists *ranks_at, int node, const struct lists *others, int other, int *found)
{
    int at = others->start[other], end = others->start[other + 1];
    FOR_EACH (rank, *ranks_at, node) {
        while (at < end && others->item[at] < rank)
            at++;
        *found++ = at < end && others->item[at] == rank ? at : NONE;
    }
}
