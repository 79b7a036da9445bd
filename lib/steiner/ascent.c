/* Raising a terminal's cuts one after the other is a backward Dijkstra search over the slacks, so one search does many
 * steps of Wong's algorithm. The terminal with the smallest cut goes next (Pajor, Uchoa and Werneck). */
#include "steiner/ascent.h"

/* A turn lasts until the cut is this much more crowded than the next terminal's, so that turns are few. */
#define GROWTH 1.3
#define JITTER 0.01

/* A node of one layer. It is inside the cut where `search` is the current one plus 1. */
struct reached {
    double distance;
    int64_t search;
};

struct layered {
    int node, stage;
};

struct climb {
    struct worker *worker;
    struct ascent *ascent;
    const struct branch *tree;
    bool *is_active;
    struct heap frontier;
    VEC(struct layered) inside, ready;
    double height;
    int cut_size, tree_crossings;
};

struct ascent ascent_new(struct arena *arena, const struct graph *graph)
{
    return (struct ascent){graph, CLONE(arena, graph->price, graph_slot(graph, graph->arc_count, 0)), 0,
                           NEW(arena, struct reached, graph_slot(graph, graph->node_count, 0))};
}

void ascent_relax(struct ascent *ascent, double share)
{
    const double *price = ascent->graph->price;
    size_t count = graph_slot(ascent->graph, ascent->graph->arc_count, 0);
    for (size_t slot = 0; slot < count; slot++)
        ascent->slack[slot] = isinf(price[slot]) ? INFINITY : share * ascent->slack[slot] + (1 - share) * price[slot];
    ascent->bound *= share;
}

static inline void reach(struct climb *climb, int node, int stage, double distance)
{
    size_t slot = graph_slot(climb->ascent->graph, node, stage);
    struct reached *reached = &climb->ascent->reached[slot];
    if (reached->search >= climb->ascent->search && reached->distance <= distance)
        return;
    *reached = (struct reached){distance, climb->ascent->search};
    if (distance <= climb->height)
        PUSH(climb->frontier.arena, climb->ready, (struct layered){node, stage});
    else
        heap_push(&climb->frontier, distance, (int)slot);
}

static void take_inside(struct climb *climb, struct layered at)
{
    const struct ascent *ascent = climb->ascent;
    const struct graph *graph = ascent->graph;
    ascent->reached[graph_slot(graph, at.node, at.stage)].search = ascent->search + 1;
    PUSH(climb->frontier.arena, climb->inside, at);
    FOR_EACH_ARC (arc, graph, at.node) {
        int head = graph->arcs[arc].head;
        if (ascent->reached[graph_slot(graph, head, at.stage)].search > ascent->search) {
            climb->cut_size--;
            climb->tree_crossings -=
                climb->tree[head].up == graph->arcs[arc].twin && climb->tree[head].stage == at.stage;
        } else {
            climb->cut_size++;
            climb->tree_crossings += climb->tree[at.node].up == arc && climb->tree[at.node].stage == at.stage;
            reach(climb, head, at.stage, climb->height + ascent->slack[graph_slot(graph, arc, at.stage)]);
        }
    }
    if (at.stage > 0)
        reach(climb, at.node, at.stage - 1, climb->height);
}

/* Takes in all that is at the current height. False where that meets the root or another active terminal. */
static bool flood(struct climb *climb, int terminal)
{
    const struct graph *graph = climb->ascent->graph;
    while (climb->ready.count > 0) {
        struct layered at = POP(climb->ready);
        if (climb->is_active[at.node] && at.node != terminal && graph->due[at.node] <= at.stage)
            return false;
        if (climb->ascent->reached[graph_slot(graph, at.node, at.stage)].search == climb->ascent->search)
            take_inside(climb, at);
    }
    return true;
}

static void step_up(struct climb *climb)
{
    int stages = climb->ascent->graph->stage_count;
    struct heap_entry entry = heap_pop(&climb->frontier);
    while (climb->ascent->reached[entry.item].search > climb->ascent->search)
        entry = heap_pop(&climb->frontier);
    climb->height = entry.key;
    PUSH(climb->frontier.arena, climb->ready, (struct layered){entry.item / stages, entry.item % stages});
}

/* Each arc pays for the stretch of the climb during which it was in the cut. */
static void pay(struct climb *climb)
{
    struct ascent *ascent = climb->ascent;
    const struct graph *graph = ascent->graph;
    for (int i = 0; i < climb->inside.count; i++) {
        struct layered at = climb->inside.at[i];
        double entered = ascent->reached[graph_slot(graph, at.node, at.stage)].distance;
        FOR_EACH_ARC (arc, graph, at.node) {
            const struct reached *other = &ascent->reached[graph_slot(graph, graph->arcs[arc].head, at.stage)];
            double left = MIN(other->distance, climb->height),
                   *slack = &ascent->slack[graph_slot(graph, arc, at.stage)];
            if (left > entered)
                *slack = entered + *slack <= left ? 0 : MAX(0, *slack - (left - entered));
        }
    }
    ascent->bound += climb->height;
}

/* The arcs in the cut, for each layer that it spans, times how often the tree crosses it: an optimal tree and an
 * optimal cut cross once. Without the division, late terminals wait until the early ones have used up their arcs. */
static double crowding(const struct climb *climb, int terminal)
{
    return (double)climb->cut_size * MAX(climb->tree_crossings, 1) / (climb->ascent->graph->due[terminal] + 1);
}

/* Returns how crowded the terminal's cut has become, or INFINITY once it is joined. */
static double raise_terminal(struct climb *climb, int terminal, double rival)
{
    climb->ascent->search += 2;
    climb->frontier.count = climb->inside.count = climb->ready.count = 0;
    climb->height = climb->cut_size = climb->tree_crossings = 0;
    reach(climb, terminal, climb->ascent->graph->due[terminal], 0);
    bool is_open = flood(climb, terminal);
    double limit = GROWTH * fmax(rival, crowding(climb, terminal));
    while (is_open && crowding(climb, terminal) <= limit) {
        step_up(climb);
        is_open = flood(climb, terminal);
    }
    if (climb->height > 0)
        pay(climb);
    worker_spend(climb->worker, 100 + 70 * (int64_t)climb->inside.count);
    return is_open ? crowding(climb, terminal) : INFINITY;
}

bool ascend(struct worker *worker, struct ascent *ascent, const struct branch *tree, int64_t least_ticks)
{
    const struct graph *graph = ascent->graph;
    struct arena *arena = arena_new(worker->arena);
    struct climb climb = {worker, ascent, tree, NEW(arena, bool, graph->node_count), {arena}};
    struct heap turns = {arena};
    climb.is_active[ROOT] = true;
    for (int i = 0; i < graph->terminals.count; i++) {
        climb.is_active[graph->terminals.at[i]] = true;
        heap_push(&turns, 1 + random_unit(&worker->random), graph->terminals.at[i]);
    }
    for (int64_t until = worker->work + least_ticks; turns.count > 0 && !(worker->stopped && worker->work >= until);) {
        int terminal = heap_pop(&turns).item;
        double crowded = raise_terminal(&climb, terminal, heap_least(&turns));
        climb.is_active[terminal] = isfinite(crowded);
        if (isfinite(crowded))
            heap_push(&turns, crowded * (1 + JITTER * random_unit(&worker->random)), terminal);
    }
    arena_free(arena);
    return turns.count == 0;
}
