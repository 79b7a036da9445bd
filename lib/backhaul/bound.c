/* Dual ascent alone is weak on the covering, so it begins with what the relaxation of the sites has left of their
 * prices. */
#include "backhaul/combined.h"
#include "problems/fibre/ascent/ascent.h"

/* Of the time; the ascent gets the rest. */
#define RELAXATION_SHARE 0.6

/* A zone that no site can serve by some stage has lost that stage's prize. */
static double forfeit_unreachable(const struct combined_graph *combined, double *prize)
{
    const struct graph *graph = &combined->graph;
    double lost = 0;
    for (int i = 0; i < graph->terminals.count; i++) {
        int node = graph->terminals.at[i];
        for (int stage = 0; stage < graph->stage_count && graph->first_arc[node] == graph->first_arc[node + 1];
             stage++) {
            lost += prize[graph_slot(graph, node, stage)];
            prize[graph_slot(graph, node, stage)] = 0;
        }
    }
    return lost;
}

void backhaul_bound(const struct backhaul *backhaul, const struct siting *siting, const struct tree *tree,
                    int64_t least_ticks)
{
    const struct zones *zones = siting->zones;
    struct worker *worker = siting->worker;
    struct arena *arena = arena_new(worker->arena);
    struct residual residual = residual_new(arena, zones);
    double end = worker->deadline;
    worker_set_deadline(worker, worker_share(worker, end, RELAXATION_SHARE));
    siting_bound(siting, backhaul->task, &residual);
    worker_set_deadline(worker, end);
    if (!worker->control->cancelled && fits_in_layers(backhaul, 1)) {
        struct combined_graph combined = combined_new(arena, backhaul, siting, tree, NULL);
        combined_write_prices(&combined, residual.prices, residual.option, combined.graph.price);
        struct ascent ascent = ascent_new(arena, &combined.graph, combined.prize);
        for (int i = 0; i < combined.graph.terminals.count; i++) {
            for (int stage = 0, node = combined.graph.terminals.at[i]; stage < zones->stage_count; stage++)
                ascent.prize_left[graph_slot(&combined.graph, node, stage)] =
                    residual.loss[zone_slot(zones, stage, node - combined.first_zone)];
        }
        double lost = forfeit_unreachable(&combined, combined.prize);
        ascent.bound = residual.bound + forfeit_unreachable(&combined, ascent.prize_left) - lost;
        if (isfinite(lost)) {
            ascend(worker, &ascent, combined.guide, least_ticks);
            task_raise_price_bound(backhaul->task, safe_bound(ascent.bound + lost, 0));
        }
    }
    arena_free(arena);
}
