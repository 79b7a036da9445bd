/* Backhaul is a directed Steiner tree: from the root along links to a node, on to a site at its price, and from there
 * to the zones in its reach. Dual ascent alone is weak on the covering, so it begins with what the relaxation of the
 * sites has left of their prices. Where all demand is required, the flow relaxation solves both together. */
#include "backhaul/backhaul.h"
#include "problems/steiner/flows.h"
#include "set_cover/matrix.h"

/* Of the time; the ascent gets the rest. */
#define RELAXATION_SHARE 0.6
enum { CALM_ROUNDS = 3 };

/* Its nodes are the links', then the sites, then the zones. */
struct joint {
    const struct backhaul *backhaul;
    struct graph graph;
    int first_site, first_zone;
    double *prize;
    struct branch *guide;
};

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

static void add_zone(struct arena *arena, struct joint *joint, const struct siting *siting, int zone)
{
    const struct zones *zones = siting->zones;
    struct graph *graph = &joint->graph;
    int node = joint->first_zone + zone;
    PUSH(arena, graph->terminals, node);
    FOR_EACH (site, zones->carriers_of, zone) {
        if (joint->backhaul->node_of[site] != NONE)
            add_arc(graph, node, joint->first_site + site);
    }
    for (int stage = 0; stage < zones->stage_count; stage++) {
        size_t slot = zone_slot(zones, stage, zone);
        joint->prize[graph_slot(graph, node, stage)] = zones->is_required[slot] ? INFINITY : zones->loss[slot];
    }
}

static struct joint joint_new(struct arena *arena, const struct backhaul *backhaul, const struct siting *siting,
                              const struct tree *tree)
{
    const struct zones *zones = siting->zones;
    const struct graph *links = backhaul->graph;
    int nodes = links->node_count + zones->site_count + zones->count,
        most_arcs = links->arc_count + zones->site_count + lists_size(&zones->carriers_of);
    struct joint joint = {backhaul,
                          {nodes, links->arc_count, zones->stage_count, true, NEW(arena, int, nodes + 1),
                           NEW(arena, struct arc, most_arcs)},
                          links->node_count,
                          links->node_count + zones->site_count,
                          NEW(arena, double, (size_t)nodes *(size_t)zones->stage_count),
                          NEW(arena, struct branch, nodes)};
    struct graph *graph = &joint.graph;
    COPY(graph->first_arc, links->first_arc, links->node_count + 1);
    COPY(graph->arcs, links->arcs, links->arc_count);
    FILL(joint.guide, nodes, ((struct branch){NONE, NEVER}));
    COPY(joint.guide, tree->at, links->node_count);
    const bool *is_redundant = find_redundant_zones(siting->worker, arena, zones);
    for (int node = joint.first_site; node < nodes; node++) {
        int site = node - joint.first_site, zone = node - joint.first_zone;
        graph->first_arc[node + 1] = graph->arc_count;
        if (zone < 0 && backhaul->node_of[site] != NONE) {
            joint.guide[node] = (struct branch){graph->arc_count, siting->choice[site]->from};
            add_arc(graph, node, backhaul->node_of[site]);
        } else if (zone >= 0 && !is_redundant[zone]) {
            add_zone(arena, &joint, siting, zone);
        }
    }
    graph->price = NEW(arena, double, graph_slot(graph, graph->arc_count, 0));
    return joint;
}

/* What is built can be used at any later stage, so no price rises with the stage. The residual may be NULL. */
static void write_prices(const struct joint *joint, const struct residual *residual, double *price)
{
    const struct graph *graph = &joint->graph, *links = joint->backhaul->graph;
    const struct zones *zones = &joint->backhaul->zones;
    for (int arc = 0; arc < links->arc_count; arc++) {
        double least = INFINITY;
        for (int stage = 0; stage < graph->stage_count; stage++)
            price[graph_slot(graph, arc, stage)] = least =
                fmin(least, arc_price(links, arc, stage) + (residual ? residual->money[stage] * links->cost[arc] : 0));
    }
    for (int site = 0; site < zones->site_count; site++) {
        FOR_EACH_ARC (arc, graph, joint->first_site + site) {
            double *prices = price + graph_slot(graph, arc, 0);
            FILL(prices, graph->stage_count, INFINITY);
            FOR_EACH_OPTION (option, zones, site) {
                for (int stage = option->from; stage < graph->stage_count && option->from < option->to; stage++)
                    prices[stage] =
                        fmin(prices[stage], residual ? residual->option[option - zones->options] : option->price);
            }
        }
    }
}

/* A zone that no site can serve by some stage has lost that stage's prize. */
static double forfeit_unreachable(const struct joint *joint, double *prize)
{
    const struct graph *graph = &joint->graph;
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

static bool fits_in_layers(const struct backhaul *backhaul)
{
    const struct zones *zones = &backhaul->zones;
    return ((double)backhaul->graph->arc_count + lists_size(&zones->carriers_of)) * zones->stage_count <=
           LARGEST_LAYERED_GRAPH;
}

/* Makes each zone due when it is first required, and hangs it from the site that stands first. */
static void require_zones(struct arena *arena, struct joint *joint)
{
    const struct zones *zones = &joint->backhaul->zones;
    struct graph *graph = &joint->graph;
    int count = 0;
    graph->due = new_ints(arena, graph->node_count, NEVER);
    graph->due[ROOT] = 0;
    FOR_EACH_ITEM (terminal, graph->terminals.at, graph->terminals.count) {
        int node = *terminal;
        for (int stage = graph->stage_count - 1; stage >= 0; stage--)
            graph->due[node] =
                zones->is_required[zone_slot(zones, stage, node - joint->first_zone)] ? stage : graph->due[node];
        FOR_EACH_ARC (arc, graph, node) {
            if (joint->guide[graph->arcs[arc].head].stage < joint->guide[node].stage)
                joint->guide[node] = (struct branch){arc, joint->guide[graph->arcs[arc].head].stage};
        }
        if (graph->due[node] != NEVER)
            graph->terminals.at[count++] = node;
    }
    graph->terminals.count = count;
}

bool backhaul_bound_by_flows(const struct backhaul *backhaul, const struct siting *siting, const struct tree *tree)
{
    struct worker *worker = siting->worker;
    struct task *task = backhaul->task;
    if (isinf(task_best_price(task)) || !fits_in_layers(backhaul))
        return false;
    struct arena *arena = arena_new(worker->arena);
    struct joint joint = joint_new(arena, backhaul, siting, tree);
    require_zones(arena, &joint);
    write_prices(&joint, NULL, joint.graph.price);
    struct ascent ascent = ascent_new(arena, &joint.graph, NULL);
    struct flows *flows = flows_new(
        arena, &(struct tree){&joint.graph, worker, joint.guide, .price = task_best_price(task)}, &ascent, MOST_FLOWS);
    while (flows && flows->calm_rounds < CALM_ROUNDS && !worker_poll(worker) && !task_is_solved(task) &&
           flows_round(worker, flows, task_best_price(task)))
        task_raise_price_bound(task, safe_bound(ascent.bound, 0));
    bool has_run = flows;
    arena_free(arena);
    return has_run;
}

void backhaul_bound(const struct backhaul *backhaul, const struct siting *siting, const struct tree *tree,
                    int64_t least_ticks)
{
    const struct zones *zones = siting->zones;
    struct worker *worker = siting->worker;
    struct arena *arena = arena_new(worker->arena);
    struct residual residual = {0, NEW(arena, double, zones->first_option[zones->site_count]),
                                NEW(arena, double, zone_slot(zones, zones->stage_count, 0)),
                                NEW(arena, double, zones->stage_count)};
    double end = worker->deadline;
    worker_set_deadline(worker, worker_share(worker, end, RELAXATION_SHARE));
    siting_bound(siting, backhaul->task, &residual);
    worker_set_deadline(worker, end);
    if (!worker->control->cancelled && fits_in_layers(backhaul)) {
        struct joint joint = joint_new(arena, backhaul, siting, tree);
        write_prices(&joint, NULL, joint.graph.price);
        struct ascent ascent = ascent_new(arena, &joint.graph, joint.prize);
        write_prices(&joint, &residual, ascent.slack);
        for (int i = 0; i < joint.graph.terminals.count; i++) {
            for (int stage = 0, node = joint.graph.terminals.at[i]; stage < zones->stage_count; stage++)
                ascent.funds[graph_slot(&joint.graph, node, stage)] =
                    residual.loss[zone_slot(zones, stage, node - joint.first_zone)];
        }
        double lost = forfeit_unreachable(&joint, joint.prize);
        ascent.bound = residual.bound + forfeit_unreachable(&joint, ascent.funds) - lost;
        if (isfinite(lost)) {
            ascend(worker, &ascent, joint.guide, least_ticks);
            task_raise_price_bound(backhaul->task, safe_bound(ascent.bound + lost, 0));
        }
    }
    arena_free(arena);
}
