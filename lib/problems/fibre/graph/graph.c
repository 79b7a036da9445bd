/* Reductions that hold with any number of stages. Links that are loops, dead ends, or never cheaper than a parallel
 * link go. A terminal's only link is forced, at the terminal's stage. The two links at a bare node of degree two are
 * always built together, so they become one. With one stage, the distance tests then drop and force more. */
#include "problems/fibre/graph/graph.h"

#include "base/sets.h"
#include "problems/fibre/graph/distance_tests.h"
#include "problems/fibre/graph/distances.h"

/* Parallel links are looked for only at nodes of at most this degree. */
enum { MOST_NEIGHBOURS_SCANNED = 16 };
/* Under caps, a trunk may be built over several years, so a merged link stays below this share of the least cap. */
#define LONGEST_PIECE 0.02
/* The distance tests are repeated while a round takes away this share of the links, for at most this share of the time.
 */
#define LEAST_GAIN_OF_A_ROUND 0.01
#define SHARE_OF_DISTANCE_TESTS 0.15
enum { TICKS_TO_TEST_A_LINK = 400 };

struct reduction {
    const struct task *task;
    struct graph *graph;
    struct lists ends_at; /* a merged link takes over a slot at its new end */
    int *end, *slot_of;
    int *degree, *due;
    int *merged_into; /* disjoint sets of links; only a set's leader can be alive */
    int *next_piece;  /* a ring through each of those sets */
    bool *is_alive;
    struct subset pending;
    double *cost, longest;  /* by link, where there are caps; else 0 */
    int *demand;            /* by node, where the solver chooses; else NONE */
    double *metres, *limit; /* by link and by node, under `max_route`; else NULL */
    bool keeps_parallels;
    double *work, most_work; /* as the cost, under `max_metres`; else NULL */
};

/* Of a link with all that is merged into it. A table of these would be as large as the graph's own. */
static double price_of(const struct reduction *reduction, int link, int stage)
{
    double price = 0;
    int piece = link;
    do
        price += task_biased_price(reduction->task, piece, MIN(stage, reduction->task->stage_count - 1));
    while ((piece = reduction->next_piece[piece]) != link);
    return price;
}

static void revisit(struct reduction *reduction, int node)
{
    if (!subset_has(&reduction->pending, node))
        subset_add(&reduction->pending, node);
}

static void drop(struct reduction *reduction, int link)
{
    reduction->is_alive[link] = false;
    for (int end = 2 * link; end < 2 * link + 2; end++) {
        reduction->degree[reduction->end[end]]--;
        revisit(reduction, reduction->end[end]);
    }
}

static bool never_dearer(const struct reduction *reduction, int link, int other)
{
    for (int stage = 0; stage < reduction->graph->stage_count; stage++) {
        if (price_of(reduction, link, stage) > price_of(reduction, other, stage))
            return false;
    }
    return reduction->cost[link] <= reduction->cost[other] &&
           (!reduction->work || reduction->work[link] <= reduction->work[other]) &&
           (!reduction->metres || reduction->metres[link] <= reduction->metres[other]);
}

static void drop_if_useless(struct reduction *reduction, int link)
{
    int from = reduction->end[2 * link], to = reduction->end[2 * link + 1];
    if (from == to || reduction->task->opens[link] >= reduction->task->stage_count) {
        drop(reduction, link);
        return;
    }
    if (reduction->keeps_parallels || list_length(&reduction->ends_at, from) > MOST_NEIGHBOURS_SCANNED)
        return;
    FOR_EACH (end, reduction->ends_at, from) {
        int other = end / 2;
        if (other == link || !reduction->is_alive[other] || reduction->end[end ^ 1] != to)
            continue;
        if (never_dearer(reduction, other, link)) {
            drop(reduction, link);
            return;
        }
        if (never_dearer(reduction, link, other))
            drop(reduction, other);
    }
}

static void trim_leaf(struct reduction *reduction, int node, int end)
{
    int due = reduction->due[node], *neighbour_due = &reduction->due[reduction->end[end ^ 1]];
    drop(reduction, end / 2);
    if (due == NEVER)
        return;
    reduction->graph->forced[end / 2] = due;
    reduction->graph->forced_price += price_of(reduction, end / 2, due);
    *neighbour_due = MIN(*neighbour_due, due);
    reduction->due[node] = NEVER;
    if (reduction->metres) {
        double *limit = &reduction->limit[reduction->end[end ^ 1]];
        *limit = fmin(*limit, reduction->limit[node] - reduction->metres[end / 2]);
    }
}

/* The link of end `kept` grows over that of end `absorbed`. It is the lower of the two, and so stays the leader. */
static void bypass(struct reduction *reduction, int node, int kept, int absorbed)
{
    SWAP(int, reduction->next_piece[kept / 2], reduction->next_piece[absorbed / 2]);
    reduction->cost[kept / 2] += reduction->cost[absorbed / 2];
    if (reduction->work)
        reduction->work[kept / 2] += reduction->work[absorbed / 2];
    if (reduction->metres)
        reduction->metres[kept / 2] += reduction->metres[absorbed / 2];
    set_join(reduction->merged_into, kept / 2, absorbed / 2);
    reduction->is_alive[absorbed / 2] = false;
    reduction->degree[node] = 0;
    reduction->end[kept] = reduction->end[absorbed ^ 1];
    reduction->slot_of[kept] = reduction->slot_of[absorbed ^ 1];
    reduction->ends_at.item[reduction->slot_of[kept]] = kept;
    drop_if_useless(reduction, kept / 2);
}

static void simplify_node(struct reduction *reduction, int node)
{
    int degree = reduction->degree[node], ends[2] = {0}, count = 0;
    if (node == reduction->task->model->root || reduction->demand[node] != NONE ||
        !(degree == 1 || (degree == 2 && reduction->due[node] == NEVER)))
        return;
    FOR_EACH (end, reduction->ends_at, node) {
        if (reduction->is_alive[end / 2])
            ends[count++] = end;
    }
    if (degree == 1)
        trim_leaf(reduction, node, ends[0]);
    else if (reduction->cost[ends[0] / 2] + reduction->cost[ends[1] / 2] <= reduction->longest &&
             (!reduction->work || reduction->work[ends[0] / 2] + reduction->work[ends[1] / 2] <= reduction->most_work))
        bypass(reduction, node, MIN(ends[0], ends[1]), MAX(ends[0], ends[1]));
}

static struct reduction reduction_begin(struct arena *arena, const struct task *task, struct graph *graph)
{
    const struct model *model = task->model;
    int links = model->link_count, nodes = model->node_count;
    struct reduction reduction = {task,
                                  graph,
                                  model->ends_at,
                                  CLONE(arena, model->end, 2 * links),
                                  NEW(arena, int, 2 * links),
                                  NEW(arena, int, nodes),
                                  new_ints(arena, nodes, NEVER),
                                  new_range(arena, links),
                                  new_range(arena, links),
                                  NEW(arena, bool, links),
                                  subset_new(arena, nodes),
                                  NEW(arena, double, links),
                                  INFINITY,
                                  new_ints(arena, nodes, NONE)};
    reduction.ends_at.start = CLONE(arena, model->ends_at.start, nodes + 1);
    reduction.ends_at.item = CLONE(arena, model->ends_at.item, 2 * links);
    for (int slot = 0; slot < 2 * links; slot++)
        reduction.slot_of[model->ends_at.item[slot]] = slot;
    for (int link = 0; link < links; link++) {
        reduction.is_alive[link] = true;
        reduction.cost[link] = task->is_capped && task->fixed[link] == NEVER ? task->cost[link] : 0;
    }
    for (int stage = 0; task->is_capped && stage < task->stage_count; stage++) {
        double cap = fmin(task->spend ? task->spend[stage] : INFINITY, task->budget ? task->budget[stage] : INFINITY);
        reduction.longest = cap > 0 ? fmin(reduction.longest, LONGEST_PIECE * cap) : reduction.longest;
    }

    for (int node = 0; node < nodes; node++) {
        reduction.degree[node] = list_length(&model->ends_at, node);
        revisit(&reduction, node);
    }
    for (int demand = 0; demand < model->demand_count; demand++) {
        reduction.due[model_demand_node(model, demand)] = task->required[demand];
        if (chooses_demand(task) && task_wants_served(task, demand))
            reduction.demand[model_demand_node(model, demand)] = demand;
    }
    reduction.due[model->root] = 0;
    return reduction;
}

static void count_work(struct arena *arena, struct reduction *reduction)
{
    const struct task *task = reduction->task;
    reduction->work = NEW(arena, double, task->model->link_count);
    reduction->most_work = INFINITY;
    for (int link = 0; link < task->model->link_count; link++)
        reduction->work[link] = task->fixed[link] == NEVER ? task->work[link] : 0;
    FOR_EACH_ITEM (most, task->most[TRENCH_CREW], task->stage_count)
        reduction->most_work = *most > 0 ? fmin(reduction->most_work, LONGEST_PIECE * *most) : reduction->most_work;
}

/* Drops the links that lie on no route within the limit. */
static void limit_routes(struct arena *arena, struct reduction *reduction)
{
    const struct model *model = reduction->task->model;
    const double *shortest =
        measure_routes(arena, model, reduction->task->opens, reduction->task->stage_count - 1, NULL);
    double limit = lenient_metres(model->max_route);
    reduction->metres = CLONE(arena, model->metres, model->link_count);
    reduction->limit = new_doubles(arena, (size_t)model->node_count, limit);
    for (int link = 0; link < model->link_count; link++) {
        if (fmin(shortest[model->end[2 * link]], shortest[model->end[2 * link + 1]]) + model->metres[link] > limit)
            drop(reduction, link);
    }
}

static void write_metres(struct arena *arena, const struct reduction *reduction, const int *order,
                         const int *arc_of_end)
{
    struct graph *graph = reduction->graph;
    graph->served_stages = reduction->task->stage_count;
    graph->metres = NEW(arena, double, graph->arc_count);
    graph->limit = NEW(arena, double, graph->node_count);
    for (int node = 0; node < graph->node_count; node++)
        graph->limit[node] = reduction->limit[order[node]];
    for (int end = 0; end < 2 * reduction->task->model->link_count; end++) {
        if (arc_of_end[end] != NONE)
            graph->metres[arc_of_end[end]] = reduction->metres[end / 2];
    }
    graph_measure(arena, graph);
}

static void write_prices(const struct reduction *reduction, const int *arc_of_end)
{
    struct graph *graph = reduction->graph;
    for (int link = 0; link < reduction->task->model->link_count; link++) {
        for (int stage = 0; arc_of_end[2 * link] != NONE && stage < graph->stage_count; stage++)
            graph->price[graph_slot(graph, arc_of_end[2 * link], stage)] =
                graph->price[graph_slot(graph, arc_of_end[2 * link + 1], stage)] = price_of(reduction, link, stage);
    }
    graph->step = price_step(graph->price, graph_slot(graph, graph->arc_count, 0));
    if (graph->step > 0 || graph->arc_count == 0)
        graph->step = price_step((const double[]){graph->step, graph->forced_price}, 2);
}

/* Numbers what is left breadth first from the root, which also leaves out islands. */
static void write_graph(struct arena *arena, struct arena *scratch, struct reduction *reduction)
{
    const struct model *model = reduction->task->model;
    struct graph *graph = reduction->graph;
    int *number = new_ints(scratch, model->node_count, NONE), *order = NEW(scratch, int, model->node_count);
    int *arc_of_end = new_ints(scratch, 2 * model->link_count, NONE);
    graph->first_arc = NEW(arena, int, model->node_count + 1);
    order[graph->node_count++] = model->root;
    number[model->root] = ROOT;
    for (int node = 0; node < graph->node_count; node++) {
        FOR_EACH (end, reduction->ends_at, order[node]) {
            int head = reduction->end[end ^ 1];
            if (!reduction->is_alive[end / 2])
                continue;
            arc_of_end[end] = graph->arc_count++;
            if (number[head] == NONE)
                order[number[head] = graph->node_count++] = head;
        }
        graph->first_arc[node + 1] = graph->arc_count;
    }

    graph->due = NEW(arena, int, graph->node_count);
    graph->demand = NEW(arena, int, graph->node_count);
    for (int node = 0; node < graph->node_count; node++) {
        graph->due[node] = reduction->due[order[node]];
        graph->demand[node] = node == ROOT ? NONE : reduction->demand[order[node]];
        if (node != ROOT && (graph->due[node] != NEVER || graph->demand[node] != NONE))
            PUSH(arena, graph->terminals, node);
    }
    graph->arcs = NEW(arena, struct arc, graph->arc_count);
    graph->cost = NEW(arena, double, graph->arc_count);
    graph->work = reduction->work ? NEW(arena, double, graph->arc_count) : NULL;
    graph->price = NEW(arena, double, graph_slot(graph, graph->arc_count, 0));
    for (int end = 0; end < 2 * model->link_count; end++) {
        int arc = arc_of_end[end], leader = set_find(reduction->merged_into, end / 2);
        graph->arc_of[end / 2] = arc_of_end[2 * leader];
        graph->forced[end / 2] = graph->forced[leader];
        if (arc != NONE) {
            graph->arcs[arc] = (struct arc){number[reduction->end[end ^ 1]], arc_of_end[end ^ 1]};
            graph->cost[arc] = reduction->cost[end / 2];
            if (graph->work)
                graph->work[arc] = reduction->work[end / 2];
        }
    }
    write_prices(reduction, arc_of_end);
    if (reduction->metres)
        write_metres(arena, reduction, order, arc_of_end);
}

static void simplify(struct worker *worker, struct reduction *reduction)
{
    for (int link = 0; link < reduction->task->model->link_count; link++) {
        if (reduction->is_alive[link])
            drop_if_useless(reduction, link);
        worker_persist(worker, reduction->is_alive[link] ? 100 : 1);
    }
    while (reduction->pending.count > 0) {
        int node = reduction->pending.member[reduction->pending.count - 1];
        subset_remove(&reduction->pending, node);
        simplify_node(reduction, node);
        worker_persist(worker, 50);
    }
}

/* Lists the living links afresh, after their ends have changed. */
static void list_ends(struct arena *arena, struct reduction *reduction)
{
    const struct model *model = reduction->task->model;
    struct arena *scratch = arena_new(arena);
    int *node_at = NEW(scratch, int, 2 * model->link_count);
    for (int end = 0; end < 2 * model->link_count; end++)
        node_at[end] = reduction->is_alive[end / 2] ? reduction->end[end] : NONE;
    struct lists ends_at = lists_group(scratch, node_at, 2 * model->link_count, model->node_count);
    COPY(reduction->ends_at.start, ends_at.start, model->node_count + 1);
    COPY(reduction->ends_at.item, ends_at.item, lists_size(&ends_at));
    for (int slot = 0; slot < lists_size(&ends_at); slot++)
        reduction->slot_of[ends_at.item[slot]] = slot;
    for (int node = 0; node < model->node_count; node++)
        reduction->degree[node] = list_length(&ends_at, node);
    arena_free(scratch);
}

/* The ends of each forced link become one terminal, which is the root where that is among them. */
static void apply_verdicts(struct arena *arena, struct reduction *reduction, const enum verdict *verdicts)
{
    const struct model *model = reduction->task->model;
    int *leader = new_range(arena, model->node_count);
    for (int link = 0; link < model->link_count; link++) {
        if (verdicts[link] != LINK_OPEN)
            drop(reduction, link);
        if (verdicts[link] != LINK_FORCED)
            continue;
        reduction->graph->forced[link] = 0;
        reduction->graph->forced_price += price_of(reduction, link, 0);
        int kept = set_find(leader, reduction->end[2 * link]), gone = set_find(leader, reduction->end[2 * link + 1]);
        if (gone == model->root)
            SWAP(int, kept, gone);
        leader[gone] = kept;
        reduction->due[gone] = NEVER;
        reduction->due[kept] = 0;
    }
    for (int end = 0; end < 2 * model->link_count; end++)
        reduction->end[end] = set_find(leader, reduction->end[end]);
    list_ends(arena, reduction);
}

static void run_distance_tests(struct worker *worker, struct reduction *reduction)
{
    const struct model *model = reduction->task->model;
    double end = worker_share(worker, worker->deadline, SHARE_OF_DISTANCE_TESTS);
    for (double before = INFINITY; !worker_poll(worker) && worker_now(worker) < end;) {
        list_ends(worker->arena, reduction);
        int links = lists_size(&reduction->ends_at) / 2;
        if (links >= before * (1 - LEAST_GAIN_OF_A_ROUND))
            return;
        before = links;
        struct arena *arena = arena_new(worker->arena);
        double *price = NEW(arena, double, model->link_count);
        bool *is_terminal = NEW(arena, bool, model->node_count);
        for (int link = 0; link < model->link_count; link++)
            price[link] = reduction->is_alive[link] ? price_of(reduction, link, 0) : 0;
        for (int node = 0; node < model->node_count; node++)
            is_terminal[node] = reduction->due[node] == 0;
        struct steiner_network network = {reduction->ends_at, reduction->end, model->link_count, price, is_terminal};
        apply_verdicts(arena, reduction, test_distances(arena, &network));
        arena_free(arena);
        worker_persist(worker, TICKS_TO_TEST_A_LINK * (int64_t)links + 30 * (int64_t)model->link_count);
        simplify(worker, reduction);
    }
}

static struct graph *reduce(struct worker *worker, const struct task *task, bool keeps_parallels)
{
    int links = task->model->link_count;
    struct arena *arena = worker->arena, *scratch = arena_new(arena);
    struct graph *graph = NEW(arena, struct graph, 1);
    *graph = (struct graph){.stage_count = task->stage_count + chooses_demand(task),
                            .arc_of = NEW(arena, int, links),
                            .forced = new_ints(arena, links, NEVER)};
    struct reduction reduction = reduction_begin(scratch, task, graph);
    reduction.keeps_parallels = keeps_parallels;
    if (task->is_capped && task->most[TRENCH_CREW])
        count_work(scratch, &reduction);
    if (isfinite(task->model->max_route))
        limit_routes(scratch, &reduction);
    simplify(worker, &reduction);
    if (graph->stage_count == 1 && !reduction.metres)
        run_distance_tests(worker, &reduction);
    write_graph(arena, scratch, &reduction);
    arena_free(scratch);
    return graph;
}

struct graph *graph_new(struct worker *worker, const struct task *task)
{
    return reduce(worker, task, false);
}

struct graph *graph_outline(struct worker *worker, const struct model *model)
{
    struct task *task = task_blank(worker->arena, model, NULL, 1);
    task->opens = task->due = task->required = NEW(worker->arena, int, MAX(model->link_count, model->demand_count));
    task->has_optional_demand = true;
    return reduce(worker, task, true);
}
