/* The best stages on a fixed tree are a dynamic programme: strong pruning (Johnson, Minkoff and Phillips, "The prize
 * collecting Steiner tree problem: theory and practice", 2000), with stages. */
#include "problems/fibre/prizes/timetable.h"

#include "problems/fibre/graph/plans.h"

/* Where each stage's `topping_up` begins. The search varies it. */
#define USUAL_TOPPING_UP 0.05

struct timetable timetable_new(struct worker *worker, const struct prizes *prizes)
{
    struct arena *arena = worker->arena;
    int count = prizes->graph->node_count, *parent = NEW(arena, int, count);
    struct timetable timetable = {prizes,
                                  worker,
                                  0,
                                  NEW(arena, int, count),
                                  NEW(arena, int, count),
                                  parent,
                                  NEW(arena, int, count + 1),
                                  NEW(arena, int, count),
                                  NEW(arena, int, count),
                                  NEW(arena, int, count),
                                  prizes->loss,
                                  prizes->weight,
                                  CLONE(arena, prizes->allowance, share_row_count(prizes->task)),
                                  .multipliers = prize_multipliers_new(arena, prizes->task),
                                  new_doubles(arena, (size_t)prizes->spare, USUAL_TOPPING_UP),
                                  NEW(arena, double, prizes->limit_count *(prizes->spare + 1)),
                                  NEW(arena, double, graph_slot(prizes->graph, count, 0)),
                                  NEW(arena, int, count),
                                  subtrees_new(arena, parent, count),
                                  {arena}};
    if (prizes->graph->metres) {
        timetable.loss = NEW(arena, double, graph_slot(prizes->graph, count, 0));
        timetable.weight = NEW(arena, double, graph_slot(prizes->graph, count, 0));
        timetable.depth = NEW(arena, double, count);
    }
    return timetable;
}

void clear_stages(struct timetable *timetable)
{
    FILL(timetable->spent, timetable->prizes->limit_count * (timetable->prizes->spare + 1), 0);
    FILL(timetable->stage + 1, timetable->count - 1, timetable->prizes->spare);
}

static void forfeit_far_terminals(struct timetable *timetable)
{
    const struct prizes *prizes = timetable->prizes;
    const struct graph *graph = prizes->graph;
    timetable->forfeited = 0;
    COPY(timetable->allowance, prizes->allowance, share_row_count(prizes->task));
    for (int at = 1; at < timetable->count; at++) {
        timetable->depth[at] = timetable->depth[timetable->parent[at]] + graph->metres[timetable->arc[at]];
        bool is_lost = is_too_far(timetable, at);
        timetable->shortfall += is_lost && timetable->deadline[at] < prizes->spare;
        for (int stage = 0; stage < prizes->spare; stage++) {
            size_t slot = graph_slot(graph, timetable->node[at], stage);
            timetable->loss[slot] = is_lost ? 0 : prizes->loss[slot];
            timetable->weight[slot] = is_lost ? 0 : prizes->weight[slot];
            timetable->forfeited += is_lost ? prizes->loss[slot] : 0;
            if (is_lost)
                add_to_shares(prizes->task, timetable->allowance, region_at(prizes, timetable->node[at]), stage,
                              -prizes->weight[slot]);
        }
    }
}

static void list_nodes(struct timetable *timetable, const struct tree *tree)
{
    const struct graph *graph = tree->graph;
    int count = 1;
    for (int at = 0; at < count; at++) {
        timetable->first_child[at] = count;
        timetable->deadline[at] = MIN(graph->due[timetable->node[at]], timetable->prizes->spare);
        FOR_EACH_ARC (arc, graph, timetable->node[at]) {
            if (!leads_down(tree, arc))
                continue;
            timetable->node[count] = graph->arcs[arc].head;
            timetable->arc[count] = graph->arcs[arc].twin;
            timetable->parent[count++] = at;
        }
    }
    timetable->first_child[timetable->count = count] = count;
}

/* table[position][stage] becomes the least value of its subtree if it is built at exactly that stage. Of equal stages
 * the latest wins, so nothing useless is built. */
static void find_ideal_stages(struct timetable *timetable)
{
    const struct prizes *prizes = timetable->prizes;
    const struct graph *graph = prizes->graph;
    int spare = prizes->spare;
    FILL(timetable->table, graph_slot(graph, timetable->count, 0), 0);
    for (int at = timetable->count - 1; at > 0; at--) {
        double *own = timetable->table + graph_slot(graph, at, 0),
               *above = timetable->table + graph_slot(graph, timetable->parent[at], 0);
        const double *loss = timetable->loss + graph_slot(graph, timetable->node[at], 0),
                     *price = graph->price + graph_slot(graph, timetable->arc[at], 0);
        double lost = 0, least = INFINITY;
        for (int stage = 0; stage <= spare; lost += loss[stage++])
            own[stage] += stage > timetable->deadline[at] ? INFINITY : lost + (stage < spare ? price[stage] : 0);
        for (int stage = spare; stage >= 0; stage--)
            above[stage] += least = MIN(least, own[stage]);
    }
    for (int at = 1; at < timetable->count; at++) {
        const double *own = timetable->table + graph_slot(graph, at, 0);
        int best = spare;
        for (int stage = spare - 1; stage >= timetable->ideal[timetable->parent[at]]; stage--)
            best = own[stage] < own[best] ? stage : best;
        timetable->ideal[at] = best;
    }
    timetable->value = timetable->table[0];
}

static double value_of_stages(const struct timetable *timetable)
{
    const struct prizes *prizes = timetable->prizes;
    double value = 0;
    for (int at = 1; at < timetable->count; at++) {
        value += timetable->stage[at] < prizes->spare
                     ? arc_price(prizes->graph, timetable->arc[at], timetable->stage[at])
                     : 0;
        for (int stage = 0; stage < timetable->stage[at]; stage++)
            value += timetable->loss[graph_slot(prizes->graph, timetable->node[at], stage)];
    }
    return value;
}

static void make_for_areas(struct timetable *timetable, const struct tree *tree)
{
    if (!timetable->areas)
        timetable->areas = area_search_new(timetable->heap.arena, timetable);
    timetable->value = schedule_areas(timetable, tree);
    reserve_duties(timetable);
    for (int at = 1; at < timetable->count; at++)
        timetable->value += price_at(timetable, at, timetable->stage[at]);
    worker_spend(timetable->worker, 200 + (40 + 5 * (int64_t)timetable->prizes->spare) * timetable->count);
}

void timetable_make(struct timetable *timetable, const struct tree *tree)
{
    const struct task *task = timetable->prizes->task;
    list_nodes(timetable, tree);
    timetable->shortfall = 0;
    if (timetable->depth)
        forfeit_far_terminals(timetable);
    if (timetable->prizes->lots.count > 0) {
        make_for_areas(timetable, tree);
        return;
    }
    if (task_has_shares(task))
        meet_shares_on_tree(timetable);
    find_ideal_stages(timetable);
    if (task->is_capped && isfinite(timetable->value)) {
        ration_stages(timetable);
        timetable->value = value_of_stages(timetable);
    } else {
        COPY(timetable->stage, timetable->ideal, timetable->count);
    }
    timetable->value += timetable->forfeited;
    worker_spend(timetable->worker, 200 + (25 + 5 * (int64_t)task->stage_count) * timetable->count);
}

void timetable_impose(const struct timetable *timetable, struct tree *tree)
{
    const struct prizes *prizes = timetable->prizes;
    for (int at = 1; at < timetable->count; at++) {
        int node = timetable->node[at];
        tree->due[node] = tree->graph->demand[node] == NONE ? NEVER : MAX(timetable->stage[at], prizes->first[node]);
        if (tree->due[node] != NEVER && is_too_far(timetable, at))
            tree->due[node] = MIN(prizes->spare, tree->graph->due[node]);
        tree->at[node].stage = tree->due[node];
    }
    tree->price = 0;
    for (int at = timetable->count - 1; at > 0; at--) {
        struct branch *branch = &tree->at[timetable->node[at]],
                      *above = &tree->at[timetable->node[timetable->parent[at]]];
        above->stage = MIN(above->stage, branch->stage);
        tree->price += branch_price(tree->graph, *branch);
    }
    tree_outdate(tree, NONE);
    tree_keep(tree);
    timetable->worker->work += 10 * (int64_t)timetable->count;
}

void timetable_offer(const struct timetable *timetable)
{
    const struct graph *graph = timetable->prizes->graph;
    if (timetable->shortfall > 0 || isinf(timetable->value))
        return;
    struct arena *arena = arena_new(timetable->worker->arena);
    struct branch *branches = NEW(arena, struct branch, graph->node_count);
    FILL(branches, graph->node_count, ((struct branch){NONE, NEVER}));
    for (int at = 1; at < timetable->count; at++)
        branches[timetable->node[at]] = (struct branch){timetable->arc[at], timetable->stage[at]};
    offer_branches(timetable->worker, timetable->prizes->task, graph, branches);
    arena_free(arena);
}
