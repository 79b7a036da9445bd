/* Fibre for several futures is one directed Steiner tree. It has a copy of the network for the common stages and one
 * for each future, in which prices count by its probability. A free arc leads from each common node to its copies, and
 * none leads back: to build ahead of a gap is no cheaper than to wait. */
#include "problems/fibre/graph/graph.h"
#include "problems/fibre/steiner/steiner.h"
#include "scenarios/scenarios.h"

/* Copy 0 is the common one. Each node has the outline's arcs first, and then those to the other copies. */
struct copies {
    const struct run *run;
    const struct graph *outline;
    struct graph graph;
};

static const struct graph *outline_for_all(struct worker *worker, const struct futures *futures)
{
    struct model *model = CLONE(worker->arena, futures->at[0].model, 1);
    VEC(struct demand) demand = {0};
    RESERVE(worker->arena, demand, 1);
    for (int i = 0; i < futures->count; i++)
        APPEND(worker->arena, demand, futures->at[i].model->demand, futures->at[i].model->demand_count);
    model->demand = demand.at;
    model->demand_count = demand.count;
    struct graph *outline = graph_outline(worker, model);
    for (int node = 0; node < outline->node_count; node++)
        outline->demand[node] = outline->demand[node] == NONE ? NONE : model_demand_node(model, outline->demand[node]);
    return outline;
}

static int node_in(const struct copies *copies, int copy, int node)
{
    return copy * copies->outline->node_count + node;
}

static int arc_in(const struct copies *copies, int copy, int arc)
{
    const struct graph *outline = copies->outline;
    int tail = outline->arcs[outline->arcs[arc].twin].head;
    return copies->graph.first_arc[node_in(copies, copy, tail)] + arc - outline->first_arc[tail];
}

static void add_arcs(struct arena *arena, struct copies *copies)
{
    const struct graph *outline = copies->outline;
    struct graph *graph = &copies->graph;
    int futures = copies->run->futures.count;
    graph->first_arc = NEW(arena, int, graph->node_count + 1);
    for (int at = 0; at < graph->node_count; at++) {
        int node = at % outline->node_count;
        graph->arc_count += outline->first_arc[node + 1] - outline->first_arc[node] + (at == node ? futures : 1);
        graph->first_arc[at + 1] = graph->arc_count;
    }
    graph->arcs = NEW(arena, struct arc, graph->arc_count);
    graph->price = NEW(arena, double, graph_slot(graph, graph->arc_count, 0));
    for (int copy = 0; copy <= futures; copy++) {
        for (int arc = 0; arc < outline->arc_count; arc++)
            graph->arcs[arc_in(copies, copy, arc)] = (struct arc){node_in(copies, copy, outline->arcs[arc].head),
                                                                  arc_in(copies, copy, outline->arcs[arc].twin)};
        for (int node = 0; node < outline->node_count && copy > 0; node++) {
            int up = graph->first_arc[node_in(copies, copy, node) + 1] - 1, down = graph->first_arc[node + 1] - copy;
            graph->arcs[up] = (struct arc){node, down};
            graph->arcs[down] = (struct arc){node_in(copies, copy, node), up};
            FILL(graph->price + graph_slot(graph, down, 0), graph->stage_count, INFINITY);
        }
    }
}

static void add_price(struct graph *graph, int arc, int stage, double price)
{
    graph->price[graph_slot(graph, arc, stage)] += price;
    graph->price[graph_slot(graph, graph->arcs[arc].twin, stage)] += price;
}

/* A common link at a later stage stands for that link in every future that has the stage. */
static void add_prices(struct copies *copies, int future)
{
    const struct futures *futures = &copies->run->futures;
    const struct task *task = copies->run->alone[future].task;
    struct graph *graph = &copies->graph;
    int links = task->model->link_count;
    for (int link = 0; link < links; link++) {
        int arc = copies->outline->arc_of[link];
        int common = graph->arc_of[link] = arc == NONE ? NONE : arc_in(copies, 0, arc);
        int own = graph->arc_of[(future + 1) * links + link] = arc == NONE ? NONE : arc_in(copies, future + 1, arc);
        for (int stage = 0; stage < graph->stage_count && arc != NONE; stage++) {
            double price = task_biased_price(task, link, MIN(stage, task->stage_count - 1));
            price *= isinf(price) ? 1 : futures->at[future].probability;
            add_price(graph, common, stage, stage < task->stage_count ? price : 0);
            add_price(graph, own, stage, stage < futures->common_stages ? INFINITY : price);
        }
    }
}

static void add_terminals(struct arena *arena, struct copies *copies)
{
    const struct futures *futures = &copies->run->futures;
    struct graph *graph = &copies->graph;
    int *number = new_ints(arena, futures->at[0].model->node_count, ROOT);
    for (int node = 1; node < copies->outline->node_count; node++) {
        if (copies->outline->demand[node] != NONE)
            number[copies->outline->demand[node]] = node;
    }
    graph->due = new_ints(arena, graph->node_count, NEVER);
    graph->due[ROOT] = 0;
    for (int i = 0; i < futures->count; i++) {
        const struct model *model = futures->at[i].model;
        for (int demand = 0; demand < model->demand_count; demand++) {
            int due = model->due[demand], own = number[model_demand_node(model, demand)],
                node = node_in(copies, due < futures->common_stages ? 0 : i + 1, own);
            if (own == ROOT || graph->due[node] != NEVER)
                continue;
            graph->due[node] = due;
            PUSH(arena, graph->terminals, node);
        }
    }
}

bool futures_share_root(const struct worker *worker, const struct task *task)
{
    (void)worker;
    const struct futures *futures = &((const struct run *)task->plan_context)->futures;
    bool is_shared = true;
    FOR_EACH_ITEM (future, futures->at, futures->count) {
        int root = future->model->root;
        is_shared &=
            root != NONE && root == futures->at[0].model->root && list_length(&future->model->ends_at, root) > 0;
    }
    return is_shared;
}

void join_futures(struct worker *worker, struct task *task)
{
    const struct run *run = task->plan_context;
    struct arena *outer = worker->arena, *arena = worker->arena = arena_new(outer);
    struct copies copies = {run, outline_for_all(worker, &run->futures)};
    /* With one stage, the search would look for connectors, which takes arcs for undirected. */
    copies.graph = (struct graph){.node_count = node_in(&copies, run->futures.count + 1, 0),
                                  .stage_count = 2,
                                  .arc_of = NEW(arena, int, run->model->link_count),
                                  .forced = new_ints(arena, run->model->link_count, NEVER)};
    for (int i = 0; i < run->futures.count; i++)
        copies.graph.stage_count = MAX(copies.graph.stage_count, run->alone[i].task->stage_count);
    add_arcs(arena, &copies);
    for (int i = 0; i < run->futures.count; i++) {
        add_prices(&copies, i);
        worker_persist(worker, 20 * (int64_t)graph_slot(&copies.graph, copies.outline->arc_count, 0));
    }
    add_terminals(arena, &copies);
    join_terminals(worker, run->task, &copies.graph);
    arena_free(arena);
    worker->arena = outer;
}
