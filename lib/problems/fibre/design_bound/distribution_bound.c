#include "problems/fibre/design_bound/distribution_bound.h"

#include "problems/fibre/ascent/ascent.h"
#include "problems/fibre/design_bound/trenches.h"
#include "problems/fibre/graph/distances.h"

/* A home with more nodes in reach is left out, as it says little. */
enum { MOST_NODES_IN_REACH = 300, ASCENTS = 6 };
/* Each further ascent begins from this share of the last one's duals; all together have this share of the time. */
#define KEPT_SHARE 0.75
#define TIME_SHARE 0.6

struct grouping {
    struct arena *arena;
    const struct plant *plant;
    int *number; /* by node of the plant: in the graph, where all roots are one; NONE for a dead end */
    struct graph graph;
    int_vec first_arc, due, link; /* the last by arc, and NONE from a sink */
    VEC(struct arc) arcs;
    VEC(struct branch) guide;
};

static void add_streets(struct grouping *grouping, const struct layout *layout)
{
    const struct plant *plant = grouping->plant;
    struct arena *arena = grouping->arena;
    int *arc_of_end = new_ints(arena, 2 * plant->link_count, NONE), count = 0;
    RESERVE(arena, grouping->guide, 1);
    for (int node = 0; node < plant->node_count; node++)
        grouping->number[node] = node < plant->root_count ? ROOT : plant_is_dead_end(plant, node) ? NONE : ++count;
    for (int node = 0; node < plant->node_count; node++) {
        if (grouping->number[node] == grouping->due.count) {
            PUSH(arena, grouping->first_arc, grouping->arcs.count);
            PUSH(arena, grouping->due, node == 0 ? 0 : NEVER);
            PUSH(arena, grouping->guide, (struct branch){NONE, NEVER});
        }
        FOR_EACH (end, plant->ends_at, node) {
            int own = grouping->number[node], head = grouping->number[plant->end[end ^ 1]];
            if (own == NONE || head == NONE || head == own)
                continue;
            if (layout->up[node] == end / 2)
                grouping->guide.at[own] = (struct branch){grouping->arcs.count, layout->dug[end / 2]};
            arc_of_end[end] = grouping->arcs.count;
            PUSH(arena, grouping->arcs, (struct arc){head, end ^ 1});
            PUSH(arena, grouping->link, end / 2);
        }
    }
    FOR_EACH_ITEM (arc, grouping->arcs.at, grouping->arcs.count)
        arc->twin = arc_of_end[arc->twin];
}

/* A neighbour on the same street node that is no later and no nearer asks for at least as much. */
static bool is_outdone(const struct plant *plant, int home)
{
    bool is_outdone = false;
    FOR_EACH (end, plant->ends_at, plant_street_node(plant, home)) {
        int other = plant->end[end ^ 1];
        if (plant_is_dead_end(plant, other) && plant->demand[other] != NONE &&
            plant->task->due[plant->demand[other]] <= plant->task->due[plant->demand[home]])
            is_outdone |= plant_drop(plant, other) > plant_drop(plant, home) ||
                          (plant_drop(plant, other) == plant_drop(plant, home) && other < home);
    }
    return is_outdone;
}

static void add_sink(struct grouping *grouping, struct nearest *nearest, int home)
{
    const struct plant *plant = grouping->plant;
    double reach = fmax(0, lenient_metres(plant->model->tiers[0].reach) - plant_drop(plant, home));
    int first = grouping->arcs.count;
    nearest_begin(nearest);
    nearest_add(nearest, plant_street_node(plant, home), 0);
    for (int node = NONE; (node = nearest_next(nearest, reach)) != NONE;) {
        if (grouping->number[node] <= ROOT || grouping->arcs.count - first == MOST_NODES_IN_REACH) {
            grouping->arcs.count = grouping->link.count = first;
            return;
        }
        PUSH(grouping->arena, grouping->arcs, (struct arc){grouping->number[node], NONE});
        PUSH(grouping->arena, grouping->link, NONE);
    }
    PUSH(grouping->arena, grouping->graph.terminals, grouping->due.count);
    PUSH(grouping->arena, grouping->first_arc, first);
    PUSH(grouping->arena, grouping->due, plant->task->due[plant->demand[home]]);
    PUSH(grouping->arena, grouping->guide, (struct branch){NONE, NEVER});
}

static void finish_graph(struct grouping *grouping, double rate)
{
    const struct task *task = grouping->plant->task;
    struct graph *graph = &grouping->graph;
    PUSH(grouping->arena, grouping->first_arc, grouping->arcs.count);
    *graph = (struct graph){grouping->due.count,    grouping->arcs.count, task->stage_count,       true,
                            grouping->first_arc.at, grouping->arcs.at,    .due = grouping->due.at, graph->terminals};
    graph->price = NEW(grouping->arena, double, graph_slot(graph, graph->arc_count, 0));
    for (int arc = 0; arc < graph->arc_count; arc++) {
        for (int stage = 0, link = grouping->link.at[arc]; link != NONE && stage < graph->stage_count; stage++)
            graph->price[graph_slot(graph, arc, stage)] = rate * task->model->metres[link] * task->capital[stage];
    }
}

double bound_distribution(struct worker *worker, const struct plant *plant, const struct layout *layout)
{
    double rate = base_price_from(plant, 1) - base_price_from(plant, 0), bound = 0, end = worker->deadline;
    if (plant->tier_count == 1 || rate <= 0 || isinf(plant->model->tiers[0].reach))
        return 0;
    struct arena *arena = arena_new(worker->arena);
    struct grouping grouping = {arena, plant, NEW(arena, int, plant->node_count)};
    struct nearest nearest = nearest_new(arena, plant);
    nearest.skips_dead_ends = true;
    add_streets(&grouping, layout);
    FOR_EACH_ITEM (home, plant->homes.at, plant->homes.count) {
        int arcs = grouping.arcs.count;
        if (!worker->stopped && !is_outdone(plant, *home))
            add_sink(&grouping, &nearest, *home);
        worker_spend(worker, 50 + 50 * (int64_t)(grouping.arcs.count - arcs));
    }
    if (grouping.graph.terminals.count > 0 &&
        (double)grouping.arcs.count * plant->stage_count <= LARGEST_LAYERED_GRAPH) {
        finish_graph(&grouping, rate);
        struct ascent ascent = ascent_new(arena, &grouping.graph, NULL);
        for (int round = 0; round < ASCENTS && !worker->stopped; round++) {
            ascend(worker, &ascent, grouping.guide.at, 0);
            bound = fmax(bound, ascent.bound);
            ascent_relax(&ascent, KEPT_SHARE);
            if (round == 0)
                worker_set_deadline(worker, worker_share(worker, end, TIME_SHARE));
        }
        worker_set_deadline(worker, end);
    }
    arena_free(arena);
    return bound;
}
