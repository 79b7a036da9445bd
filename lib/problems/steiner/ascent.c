/* Raising a terminal's cuts one after the other is a backward Dijkstra search over the slacks, so one search does many
 * steps of Wong's algorithm. The terminal with the smallest cut goes next (Pajor, Uchoa and Werneck). */
#include "problems/steiner/ascent.h"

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

struct cut_search {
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

static inline void reach(struct cut_search *cut, int node, int stage, double distance)
{
    size_t slot = graph_slot(cut->ascent->graph, node, stage);
    struct reached *reached = &cut->ascent->reached[slot];
    if (reached->search >= cut->ascent->search && reached->distance <= distance)
        return;
    *reached = (struct reached){distance, cut->ascent->search};
    if (distance <= cut->height)
        PUSH(cut->frontier.arena, cut->ready, (struct layered){node, stage});
    else
        heap_push(&cut->frontier, distance, (int)slot);
}

static void take_inside(struct cut_search *cut, struct layered at)
{
    const struct ascent *ascent = cut->ascent;
    const struct graph *graph = ascent->graph;
    ascent->reached[graph_slot(graph, at.node, at.stage)].search = ascent->search + 1;
    PUSH(cut->frontier.arena, cut->inside, at);
    FOR_EACH_ARC (arc, graph, at.node) {
        int head = graph->arcs[arc].head;
        if (ascent->reached[graph_slot(graph, head, at.stage)].search > ascent->search) {
            cut->cut_size--;
            cut->tree_crossings -= cut->tree[head].up == graph->arcs[arc].twin && cut->tree[head].stage == at.stage;
        } else {
            cut->cut_size++;
            cut->tree_crossings += cut->tree[at.node].up == arc && cut->tree[at.node].stage == at.stage;
            reach(cut, head, at.stage, cut->height + ascent->slack[graph_slot(graph, arc, at.stage)]);
        }
    }
    if (at.stage > 0)
        reach(cut, at.node, at.stage - 1, cut->height);
}

/* Takes in all that is at the current height. False where that meets the root or another active terminal. */
static bool flood(struct cut_search *cut, int terminal)
{
    const struct graph *graph = cut->ascent->graph;
    while (cut->ready.count > 0) {
        struct layered at = POP(cut->ready);
        if (cut->is_active[at.node] && at.node != terminal && graph->due[at.node] <= at.stage)
            return false;
        if (cut->ascent->reached[graph_slot(graph, at.node, at.stage)].search == cut->ascent->search)
            take_inside(cut, at);
    }
    return true;
}

static void step_up(struct cut_search *cut)
{
    int stages = cut->ascent->graph->stage_count;
    struct heap_entry entry = heap_pop(&cut->frontier);
    while (cut->ascent->reached[entry.item].search > cut->ascent->search)
        entry = heap_pop(&cut->frontier);
    cut->height = entry.key;
    PUSH(cut->frontier.arena, cut->ready, (struct layered){entry.item / stages, entry.item % stages});
}

/* Each arc pays for the part of the rise during which it was in the cut. */
static void pay(struct cut_search *cut)
{
    struct ascent *ascent = cut->ascent;
    const struct graph *graph = ascent->graph;
    for (int i = 0; i < cut->inside.count; i++) {
        struct layered at = cut->inside.at[i];
        double entered = ascent->reached[graph_slot(graph, at.node, at.stage)].distance;
        FOR_EACH_ARC (arc, graph, at.node) {
            const struct reached *other = &ascent->reached[graph_slot(graph, graph->arcs[arc].head, at.stage)];
            double left = MIN(other->distance, cut->height), *slack = &ascent->slack[graph_slot(graph, arc, at.stage)];
            if (left > entered)
                *slack = entered + *slack <= left ? 0 : MAX(0, *slack - (left - entered));
        }
    }
    ascent->bound += cut->height;
}

/* The arcs in the cut, for each layer that it spans, times how often the tree crosses it: an optimal tree and an
 * optimal cut cross once. Without the division, late terminals wait until the early ones have used up their arcs. */
static double crowding(const struct cut_search *cut, int terminal)
{
    return (double)cut->cut_size * MAX(cut->tree_crossings, 1) / (cut->ascent->graph->due[terminal] + 1);
}

/* Returns how crowded the terminal's cut has become, or INFINITY once it is joined. */
static double raise_terminal(struct cut_search *cut, int terminal, double rival)
{
    cut->ascent->search += 2;
    cut->frontier.count = cut->inside.count = cut->ready.count = 0;
    cut->height = cut->cut_size = cut->tree_crossings = 0;
    reach(cut, terminal, cut->ascent->graph->due[terminal], 0);
    bool is_open = flood(cut, terminal);
    double limit = GROWTH * fmax(rival, crowding(cut, terminal));
    while (is_open && crowding(cut, terminal) <= limit) {
        step_up(cut);
        is_open = flood(cut, terminal);
    }
    if (cut->height > 0)
        pay(cut);
    worker_spend(cut->worker, 100 + 70 * (int64_t)cut->inside.count);
    return is_open ? crowding(cut, terminal) : INFINITY;
}

bool ascend(struct worker *worker, struct ascent *ascent, const struct branch *tree, int64_t least_ticks)
{
    const struct graph *graph = ascent->graph;
    struct arena *arena = arena_new(worker->arena);
    struct cut_search cut = {worker, ascent, tree, NEW(arena, bool, graph->node_count), {arena}};
    struct heap turns = {arena};
    cut.is_active[ROOT] = true;
    for (int i = 0; i < graph->terminals.count; i++) {
        cut.is_active[graph->terminals.at[i]] = true;
        heap_push(&turns, 1 + random_unit(&worker->random), graph->terminals.at[i]);
    }
    for (int64_t until = worker->work + least_ticks; turns.count > 0 && !(worker->stopped && worker->work >= until);) {
        int terminal = heap_pop(&turns).item;
        double crowded = raise_terminal(&cut, terminal, heap_least(&turns));
        cut.is_active[terminal] = isfinite(crowded);
        if (isfinite(crowded))
            heap_push(&turns, crowded * (1 + JITTER * random_unit(&worker->random)), terminal);
    }
    arena_free(arena);
    return turns.count == 0;
}
