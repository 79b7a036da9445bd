#include "backhaul/combined.h"

#include "problems/fibre/ascent/ascent.h"
#include "set_cover/matrix.h"

bool fits_in_layers(const struct backhaul *backhaul, int copies)
{
    const struct zones *zones = &backhaul->zones;
    return ((double)backhaul->graph->arc_count + (double)copies * lists_size(&zones->carriers_of)) *
               zones->stage_count <=
           LARGEST_LAYERED_GRAPH;
}

/* A zone whose sites include all of another's is served with it, where both are required alike. */
static bool *find_redundant_zones(struct worker *worker, struct arena *arena, const struct zones *zones)
{
    bool *is_redundant = NEW(arena, bool, zones->count);
    double *rank = NEW(arena, double, zones->count);
    if (zones->task->has_optional_demand)
        return is_redundant;
    for (int zone = 0; zone < zones->count; zone++) {
        for (int stage = 0; stage < zones->stage_count; stage++)
            rank[zone] += !zones->is_required[zone_slot(zones, stage, zone)];
        rank[zone]++;
    }
    find_redundant_rows(worker, &zones->carriers_of, &zones->carried_by, rank, is_redundant);
    return is_redundant;
}

static void add_arc(struct graph *graph, int tail, int head)
{
    graph->arcs[graph->arc_count++] = (struct arc){head, NONE};
    graph->first_arc[tail + 1] = graph->arc_count;
}

/* An upgrade adds no way to a zone that a base at its own node reaches. */
static bool is_needless(const struct backhaul *backhaul, int site, const int *last_zone, int zone)
{
    const int *base = backhaul->zones.task->model->base;
    for (int below = base[site]; below != NONE; below = base[below]) {
        if (last_zone[below] == zone && backhaul->node_of[below] == backhaul->node_of[site])
            return true;
    }
    return false;
}

/* `last_zone` is by site. */
static void add_zone(struct arena *arena, struct combined_graph *combined, int node, int *last_zone)
{
    const struct zones *zones = &combined->backhaul->zones;
    struct graph *graph = &combined->graph;
    int zone = (node - combined->first_zone) % zones->count;
    PUSH(arena, graph->terminals, node);
    FOR_EACH (site, zones->carriers_of, zone)
        last_zone[site] = zone;
    FOR_EACH (site, zones->carriers_of, zone) {
        if (combined->backhaul->node_of[site] != NONE && !is_needless(combined->backhaul, site, last_zone, zone))
            add_arc(graph, node, combined->first_site + site);
    }
    for (int stage = 0; stage < zones->stage_count; stage++) {
        size_t slot = zone_slot(zones, stage, zone);
        combined->prize[graph_slot(graph, node, stage)] = zones->is_required[slot] ? INFINITY : zones->loss[slot];
    }
}

struct combined_graph combined_new(struct arena *arena, const struct backhaul *backhaul, const struct siting *siting,
                                   const struct tree *tree, const bool *is_light)
{
    const struct zones *zones = siting->zones;
    int copies = is_light ? zones->stage_count : 1;
    const struct graph *links = backhaul->graph;
    int nodes = links->node_count + zones->site_count + copies * zones->count,
        most_arcs = links->arc_count + zones->site_count + copies * lists_size(&zones->carriers_of),
        *last_zone = new_ints(arena, zones->site_count, NONE);
    struct combined_graph combined = {backhaul,
                                      {nodes, links->arc_count, zones->stage_count, true, NEW(arena, int, nodes + 1),
                                       NEW(arena, struct arc, most_arcs)},
                                      links->node_count,
                                      links->node_count + zones->site_count,
                                      NEW(arena, double, (size_t)nodes *(size_t)zones->stage_count),
                                      NEW(arena, struct branch, nodes)};
    struct graph *graph = &combined.graph;
    COPY(graph->first_arc, links->first_arc, links->node_count + 1);
    COPY(graph->arcs, links->arcs, links->arc_count);
    FILL(combined.guide, nodes, ((struct branch){NONE, NEVER}));
    COPY(combined.guide, tree->at, links->node_count);
    const bool *is_redundant = find_redundant_zones(siting->worker, arena, zones);
    for (int node = combined.first_site; node < nodes; node++) {
        int site = node - combined.first_site, zone = node - combined.first_zone;
        graph->first_arc[node + 1] = graph->arc_count;
        if (zone < 0 && backhaul->node_of[site] != NONE) {
            combined.guide[node] = (struct branch){graph->arc_count, siting->choice[site]->from};
            add_arc(graph, node, backhaul->node_of[site]);
        } else if (zone >= 0 && !(is_light ? is_light : is_redundant)[zone]) {
            add_zone(arena, &combined, node, last_zone);
        }
    }
    graph->price = NEW(arena, double, graph_slot(graph, graph->arc_count, 0));

    return combined;
}

void combined_write_prices(const struct combined_graph *combined, struct usage resources, const double *option_price,
                           double *price)
{
    const struct graph *graph = &combined->graph, *links = combined->backhaul->graph;
    const struct zones *zones = &combined->backhaul->zones;
    for (int arc = 0; arc < links->arc_count; arc++) {
        double least = INFINITY;
        for (int stage = 0; stage < graph->stage_count; stage++)
            price[graph_slot(graph, arc, stage)] = least =
                fmin(least, arc_price(links, arc, stage) + resources.of[MONEY][stage] * links->cost[arc] +
                                (links->work ? resources.of[TRENCH_WORK][stage] * zones->crew_unit[TRENCH_CREW] *
                                                   links->work[arc]
                                             : 0));
    }
    for (int site = 0; site < zones->site_count; site++) {
        FOR_EACH_ARC (arc, graph, combined->first_site + site) {
            double *prices = price + graph_slot(graph, arc, 0);
            FILL(prices, graph->stage_count, INFINITY);
            FOR_EACH_OPTION (option, zones, site) {
                for (int stage = option->from; stage < graph->stage_count && option->from < option->to; stage++)
                    prices[stage] = fmin(prices[stage], option_price[option - zones->options]);
            }
        }
    }
}
