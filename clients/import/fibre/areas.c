/* Cuts a network into connected areas of about equal weight, along its cheapest spanning forest. An area ends at a
 * junction where it can, so that a street is dug once. */
#include <math.h>
#include <string.h>

#include "base/sets.h"
#include "import/fibre/fibre.h"
#include "import/networks/scenarios.h"
#include "settings/notes.h"

/* As shares of the weight that is asked for: an area that may end at a junction, one that must end, and a remainder
 * that joins its neighbour. */
#define ENOUGH 0.8
#define TOO_MUCH 1.3
#define TOO_LITTLE 0.4

struct cutting {
    struct arena *arena;
    struct id_table nodes;
    int count, *order, *parent; /* the first breadth first from the roots */
    struct lists children;
    int *leader;    /* sets of nodes, each of which becomes an area */
    double *weight; /* by leader */
};

static void span_network(struct cutting *cutting, const struct fibre *fibre)
{
    struct arena *arena = cutting->arena;
    int links = (int)rollout_get_counts(fibre->instance).links, *by_cost = new_range(arena, links),
        *ends = NEW(arena, int, 2 * links);
    double *cost = NEW(arena, double, links);
    FOR_EACH_ITEM (root, fibre->roots.at, fibre->roots.count)
        id_intern(arena, &cutting->nodes, fibre->ends.at[*root].id);
    int roots = id_count(&cutting->nodes);
    FOR_EACH_ITEM (end, fibre->ends.at, fibre->ends.count)
        id_intern(arena, &cutting->nodes, end->id);
    for (int i = 0; i < links; i++) {
        rollout_link link = rollout_get_link(fibre->instance, (size_t)i);
        ends[2 * i] = id_intern(arena, &cutting->nodes, link.from);
        ends[2 * i + 1] = id_intern(arena, &cutting->nodes, link.to);
        cost[i] = link.terms.built ? 0 : link.terms.cost;
    }
    int count = id_count(&cutting->nodes), *joined = new_range(arena, count);
    FILL(joined, roots, 0);
    sort_by_key(by_cost, links, cost);
    FOR_EACH_ITEM (link, by_cost, links) {
        if (!set_join(joined, ends[2 * *link], ends[2 * *link + 1]))
            ends[2 * *link] = ends[2 * *link + 1] = NONE;
    }
    struct lists ends_at = lists_group(arena, ends, 2 * links, count);
    cutting->order = NEW(arena, int, count);
    cutting->parent = new_ints(arena, count, NONE);
    bool *is_seen = NEW(arena, bool, count);
    for (int start = 0, next = 0; start < count; start++) {
        if (!is_seen[start])
            is_seen[cutting->order[cutting->count++] = start] = true;
        for (; next < cutting->count; next++) {
            FOR_EACH (end, ends_at, cutting->order[next]) {
                if (is_seen[ends[end ^ 1]])
                    continue;
                is_seen[cutting->order[cutting->count++] = ends[end ^ 1]] = true;
                cutting->parent[ends[end ^ 1]] = cutting->order[next];
            }
        }
    }
    cutting->children = lists_group(arena, cutting->parent, count, count);
}

static void merge(const struct cutting *cutting, int one, int other)
{
    double sum = cutting->weight[set_find(cutting->leader, one)] + cutting->weight[set_find(cutting->leader, other)];
    set_join(cutting->leader, one, other);
    cutting->weight[set_find(cutting->leader, one)] = sum;
}

/* Takes in what is open below the node, the lightest first, unless that is an area by itself. */
static void gather(const struct cutting *cutting, int node, double size, double *below)
{
    int *children = cutting->children.item + cutting->children.start[node],
        count = list_length(&cutting->children, node), streets = 0;
    FOR_EACH_ITEM (child, children, count) {
        streets += list_length(&cutting->children, *child) > 0;
        below[*child] = cutting->weight[set_find(cutting->leader, *child)];
    }
    sort_by_key(children, count, below);
    FOR_EACH_ITEM (child, children, count) {
        double together = below[*child] + cutting->weight[set_find(cutting->leader, node)];
        bool is_area = (streets > 1 && below[*child] >= ENOUGH * size) ||
                       (together > TOO_MUCH * size && below[*child] >= TOO_LITTLE * size);
        if (!is_area)
            merge(cutting, node, *child);
    }
}

static void join_remainders(const struct cutting *cutting, double size)
{
    for (int i = 0; i < cutting->count; i++) {
        int node = cutting->order[i], parent = cutting->parent[node],
            above = parent == NONE ? NONE : set_find(cutting->leader, parent);
        if (above != NONE && above != set_find(cutting->leader, node) && cutting->weight[above] < TOO_LITTLE * size)
            merge(cutting, node, parent);
    }
}

/* The forecast is added again, as demand cannot be changed. */
static void replace_forecast(const struct fibre *fibre, const struct points *demand)
{
    forecast_vec forecasts = all_forecasts(fibre->import->arena, fibre->instance);
    FOR_EACH_ITEM (forecast, forecasts.at, forecasts.count) {
        for (size_t i = 0; i < rollout_get_counts(*forecast).levels; i++)
            rollout_clear_demand(*forecast, rollout_get_level(*forecast, i).level);
    }
    add_forecast_from(fibre->instance, demand, INT_MAX);
}

void form_areas(const struct fibre *fibre, struct points *demand, double size)
{
    struct arena *arena = arena_new(fibre->import->arena);
    struct cutting cutting = {arena};
    span_network(&cutting, fibre);
    cutting.leader = new_range(arena, cutting.count);
    cutting.weight = NEW(arena, double, cutting.count);
    FOR_EACH_ROW (row, demand->table)
        cutting.weight[id_find(&cutting.nodes, demand->id[row])] =
            grown_from(demand, row) ? 0 : demand_in_row(demand, row).weight;
    double *below = NEW(arena, double, cutting.count), least = INFINITY, most = 0;
    for (int i = cutting.count - 1; i >= 0; i--)
        gather(&cutting, cutting.order[i], size, below);
    join_remainders(&cutting, size);
    const char **names = NEW(arena, const char *, cutting.count);
    demand->area = NEW(fibre->import->arena, const char *, demand->table->row_count);
    int count = 0;
    FOR_EACH_ROW (row, demand->table) {
        int leader = set_find(cutting.leader, id_find(&cutting.nodes, grown_from(demand, row) ? grown_from(demand, row)
                                                                                              : demand->id[row]));
        demand->area[row] = names[leader] =
            names[leader] ? names[leader] : arena_printf(fibre->import->arena, "area %d", ++count);
        least = fmin(least, cutting.weight[leader]);
        most = fmax(most, cutting.weight[leader]);
    }
    note("--areas: %d area%s, of %g to %g homes", count, plural(count), least, most);
    replace_forecast(fibre, demand);
    arena_free(arena);
}
