#include "backhaul/combined_flows.h"
#include "backhaul/light_zones.h"

/* After so many, with prices that have settled, the thread does more good in the search. */
enum { STALLED_ROUNDS = 3 };
/* Before this round, the flows say little about what a price should be. */
enum { FIRST_PRICED_ROUND = 2 };
/* Of what the flows say that they use: usually, and with prizes until the bound has stalled. */
#define USUAL_ERROR 0.03
#define ERROR_WITH_PRIZES 0.8

static int zone_at(const struct combined_graph *combined, int node)
{
    return (node - combined->first_zone) % combined->backhaul->zones.count;
}

/* The stage that a copy of a zone stands for, or NEVER where it asks for nothing. A single copy is due when it is first
 * required. */
static int due_of(const struct combined_graph *combined, int node)
{
    const struct zones *zones = &combined->backhaul->zones;
    int zone = zone_at(combined, node), own = (node - combined->first_zone) / zones->count, required = 0;
    while (required < zones->stage_count && !zones->is_required[zone_slot(zones, required, zone)])
        required++;
    if (!zones->task->has_optional_demand)
        return required < zones->stage_count ? required : NEVER;
    size_t slot = zone_slot(zones, own, zone);
    return own == required || (own < required && (zones->loss[slot] > 0 || (zones->weight && zones->weight[slot] > 0)))
               ? own
               : NEVER;
}

/* Hangs each terminal from the site that stands first. Returns the elders, for the moats. */
static const int *list_terminals(struct arena *arena, struct combined_graph *combined)
{
    struct graph *graph = &combined->graph;
    int count = 0, *elder = new_ints(arena, graph->node_count, NONE),
        *latest = new_ints(arena, combined->backhaul->zones.count, NONE);
    graph->due = new_ints(arena, graph->node_count, NEVER);
    graph->due[ROOT] = 0;
    FOR_EACH_ITEM (terminal, graph->terminals.at, graph->terminals.count) {
        int node = *terminal;
        if ((graph->due[node] = due_of(combined, node)) == NEVER)
            continue;
        FOR_EACH_ARC (arc, graph, node) {
            int stage = combined->guide[graph->arcs[arc].head].stage;
            if (stage < combined->guide[node].stage && stage <= graph->due[node])
                combined->guide[node] = (struct branch){arc, stage};
        }
        elder[node] = latest[zone_at(combined, node)];
        latest[zone_at(combined, node)] = graph->terminals.at[count++] = node;
    }
    graph->terminals.count = count;
    return elder;
}

/* Returns the prices of the resources. */
static struct usage price_options(struct arena *arena, struct combined_flows *relaxation)
{
    const struct zones *zones = relaxation->lagrange.zones;
    struct usage resources = usage_new(arena, zones);
    write_resource_prices(zones, relaxation->lagrange.prices.cap, resources);
    /* The flows cannot tell when a site is removed, so its fee goes unpriced. That only relaxes the caps. */
    FILL(resources.fees, zones->stage_count, 0);
    for (int site = 0; site < zones->site_count; site++) {
        FOR_EACH_OPTION (option, zones, site)
            relaxation->option_price[option - zones->options] =
                price_of_usage(zones, resources, site, option) +
                (relaxation->radio ? relaxation->radio->option[option - zones->options] : option->price);
    }
    return resources;
}

static void set_prices(struct arena *parent, struct combined_flows *relaxation)
{
    struct combined_graph *combined = &relaxation->combined;
    const struct zones *zones = &combined->backhaul->zones;
    const struct lagrange *lagrange = &relaxation->lagrange;
    struct arena *arena = arena_new(parent);
    struct usage resources = price_options(arena, relaxation);
    relaxation->offset = (relaxation->radio ? relaxation->radio->bound : 0) -
                         (worth_of_limits(zones, lagrange->prices) + lift_of_prizes(lagrange)) * (1 + 1e-12);
    if (relaxation->is_light)
        relaxation->offset += charge_light_zones(arena, lagrange, relaxation->is_light, relaxation->option_price);
    combined_write_prices(combined, resources, relaxation->option_price, combined->graph.price);
    FOR_EACH_ITEM (node, combined->graph.terminals.at, combined->graph.terminals.count)
        combined->prize[graph_slot(&combined->graph, *node, combined->graph.due[*node])] =
            zone_prize(lagrange, combined->graph.due[*node], zone_at(combined, *node));
    arena_free(arena);
}

static void count_light_zones(const struct combined_flows *relaxation, const double *use, double *missed_of_row)
{
    const struct combined_graph *combined = &relaxation->combined;
    const struct zones *zones = &combined->backhaul->zones;
    for (int slot = 0; zones->weight && slot < zones->count * zones->stage_count; slot++) {
        int zone = slot % zones->count, stage = slot / zones->count;
        if (!relaxation->is_light[slot])
            continue;
        double missed = 1;
        FOR_EACH (site, zones->carriers_of, zone) {
            FOR_EACH_ARC (arc, &combined->graph, combined->first_site + site)
                missed -= use[graph_slot(&combined->graph, arc, stage)];
        }
        add_to_shares(zones->task, missed_of_row, zones->region[zone], stage, zones->weight[slot] * fmax(0, missed));
    }
}

/* Adds what an arc takes of the limits. `use` is its part of the flows' use. */
static void count_use(const struct zones *zones, struct usage usage, const double *use, double cost, enum resource crew,
                      double work)
{
    for (int stage = 0; stage < zones->stage_count; stage++) {
        double built = use[stage] - (stage > 0 ? use[stage - 1] : 0);
        usage.of[MONEY][stage] += built * cost;
        usage.of[crew][stage] += built * work;
    }
}

/* Also adds up the weight that the flows leave out of each share's row. */
static struct usage measure_usage(struct arena *arena, const struct combined_flows *relaxation, double *missed)
{
    const struct combined_graph *combined = &relaxation->combined;
    const struct zones *zones = &combined->backhaul->zones;
    const struct graph *graph = &combined->graph, *links = combined->backhaul->graph;
    const double *use = flows_use(arena, relaxation->flows);
    struct usage usage = usage_new(arena, zones);
    for (int arc = 0; arc < links->arc_count; arc++)
        count_use(zones, usage, use + graph_slot(graph, arc, 0), links->cost[arc], TRENCH_WORK,
                  links->work ? links->work[arc] * zones->crew_unit[TRENCH_CREW] : 0);
    for (int site = 0; site < zones->site_count; site++) {
        FOR_EACH_ARC (arc, graph, combined->first_site + site)
            count_use(zones, usage, use + graph_slot(graph, arc, 0), zones_outlay(zones, site), SITE_WORK,
                      zones_work(zones, site));
    }
    for (int rank = 0; zones->weight && rank < relaxation->flows->moats.count; rank++) {
        int node = relaxation->flows->moats.at[rank].terminal, zone = zone_at(combined, node), stage = graph->due[node];
        add_to_shares(zones->task, missed, zones->region[zone], stage,
                      zones->weight[zone_slot(zones, stage, zone)] * (1 - flows_served(relaxation->flows, rank)));
    }
    if (relaxation->is_light)
        count_light_zones(relaxation, use, missed);
    return usage;
}

struct combined_flows *combined_flows_new(struct arena *arena, const struct backhaul *backhaul,
                                          const struct siting *siting, const struct tree *tree,
                                          const struct residual *radio)
{
    double price = task_best_price(backhaul->task);
    int copies = backhaul->task->has_optional_demand ? backhaul->zones.stage_count : 1;
    if (isinf(price) || backhaul->zones.count == 0 || !fits_in_layers(backhaul, copies))
        return NULL;
    struct arena *own = arena_new(arena);
    struct combined_flows *relaxation = NEW(own, struct combined_flows, 1);
    struct combined_graph *combined = &relaxation->combined;
    int options = backhaul->zones.first_option[backhaul->zones.site_count];
    *relaxation = (struct combined_flows){
        .lagrange = lagrange_new(own, siting), .option_price = NEW(own, double, options), -INFINITY, radio};
    relaxation->lagrange.taken = radio ? radio->taken : NULL;
    price_options(own, relaxation);
    if (backhaul->task->has_optional_demand)
        relaxation->is_light = find_light_zones(own, siting, &relaxation->lagrange, relaxation->option_price);
    *combined = combined_new(own, backhaul, siting, tree, relaxation->is_light);
    const int *elder = list_terminals(own, combined);
    FILL(combined->prize, graph_slot(&combined->graph, combined->graph.node_count, 0), 0);
    set_prices(own, relaxation);
    relaxation->ascent =
        ascent_new(own, &combined->graph, backhaul->task->has_optional_demand ? combined->prize : NULL);
    if (combined->graph.terminals.count > 0)
        relaxation->flows =
            flows_new(own, &(struct tree){&combined->graph, siting->worker, combined->guide, .price = price},
                      &relaxation->ascent, MOST_FLOWS, elder);
    if (relaxation->flows)
        return relaxation;
    arena_free(own);
    return NULL;
}

/* False where they have settled. */
static bool move_prices(struct worker *worker, struct combined_flows *relaxation)
{
    const struct task *task = relaxation->combined.backhaul->task;
    if (!task->is_capped && !task_has_shares(task))
        return false;
    struct arena *arena = arena_new(worker->arena);
    double *missed = NEW(arena, double, share_row_count(task));
    bool has_moved =
        lagrange_step(&relaxation->lagrange, measure_usage(arena, relaxation, missed), missed,
                      relaxation->is_light && relaxation->flows->stalled_rounds == 0 ? ERROR_WITH_PRIZES : USUAL_ERROR);
    relaxation->priced_round = relaxation->flows->rounds;
    set_prices(arena, relaxation);
    worker_spend(worker,
                 10 * (int64_t)graph_slot(&relaxation->combined.graph, relaxation->combined.graph.arc_count, 0));
    arena_free(arena);
    return has_moved;
}

void combined_flows_run(struct worker *worker, struct combined_flows *relaxation, int rounds)
{
    struct task *task = relaxation->combined.backhaul->task;
    struct flows *flows = relaxation->flows;
    while (!relaxation->is_over && flows->rounds < rounds && !worker_poll(worker) && !task_is_solved(task)) {
        bool has_moved = flows->rounds >= FIRST_PRICED_ROUND && flows->rounds > relaxation->priced_round &&
                         move_prices(worker, relaxation);

        int settled = flows->rounds;
        relaxation->is_over = !flows_round(worker, flows, task_best_price(task) - relaxation->offset) ||
                              (flows->stalled_rounds >= STALLED_ROUNDS && !has_moved);
        /* A round that was stopped has left the slack and the bound of the old prices. */
        if (flows->rounds > settled)
            relaxation->bound = fmax(relaxation->bound, safe_bound(relaxation->ascent.bound, 0) + relaxation->offset);
        task_raise_price_bound(task, relaxation->bound);
    }
}

double *combined_flows_use(struct arena *arena, const struct combined_flows *relaxation)
{
    const struct combined_graph *combined = &relaxation->combined;
    const struct graph *graph = &combined->graph;
    const struct model *model = combined->backhaul->task->model;
    const double *on_arc = flows_use(arena, relaxation->flows);
    double *use = NEW(arena, double, (size_t)graph->stage_count *(size_t)model->object_count);
    for (int stage = 0; stage < graph->stage_count; stage++) {
        double *of_site = use + (size_t)stage * (size_t)model->object_count, *of_link = of_site + model->site_count;
        for (int site = 0; site < model->site_count; site++) {
            FOR_EACH_ARC (arc, graph, combined->first_site + site)
                of_site[site] = on_arc[graph_slot(graph, arc, stage)];
        }
        for (int link = 0; link < model->link_count; link++) {
            int arc = combined->backhaul->graph->arc_of[link];
            if (arc != NONE)
                of_link[link] = fmin(1, on_arc[graph_slot(graph, arc, stage)] +
                                            on_arc[graph_slot(graph, graph->arcs[arc].twin, stage)]);
        }
    }
    return use;
}
