/* Raising a terminal's cuts one after the other is a backward Dijkstra search over the slacks, so one search does
 * many steps of Wong's algorithm. The terminal with the smallest cut goes next (Pajor, Uchoa and Werneck, "A robust
 * and scalable algorithm for the Steiner problem in graphs", 2018).
 *
 * With prizes, a node has a terminal at each stage, and cuts rise only as far as the prizes inside them pay for
 * (after Leitner, Ljubić, Luipersbeck and Sinnl, "A dual ascent-based branch-and-bound framework for the
 * prize-collecting Steiner tree and related problems", 2018). A terminal whose cut meets another's waits until that
 * one has run out. */
#include "problems/fibre/ascent/ascent.h"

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
    int *front; /* by node: the stage of its terminal that is active, or NEVER */
    struct heap frontier;
    VEC(struct layered) inside, ready;
    double height;
    int cut_size, tree_crossings;
    int met; /* the root, or the active terminal that the cut has reached; or NONE */

    double prize_left; /* of the terminals inside */
    int_vec payers;    /* their slots, in the order in which they came in */
    struct heap turns;
    int *first_waiting, *next_waiting; /* by node */
    int64_t next_spread;
    node_dual_vec duals;
};

struct ascent ascent_new(struct arena *arena, const struct graph *graph, const double *prize)
{
    size_t slots = graph_slot(graph, graph->node_count, 0);
    return (struct ascent){graph,
                           CLONE(arena, graph->price, graph_slot(graph, graph->arc_count, 0)),
                           0,
                           NEW(arena, struct reached, slots),
                           0,
                           prize,
                           prize ? CLONE(arena, prize, slots) : NULL};
}

void ascent_relax(struct ascent *ascent, double share)
{
    const double *price = ascent->graph->price;
    size_t count = graph_slot(ascent->graph, ascent->graph->arc_count, 0);
    for (size_t slot = 0; slot < count; slot++)
        ascent->slack[slot] = isinf(price[slot]) ? INFINITY : share * ascent->slack[slot] + (1 - share) * price[slot];
    for (size_t slot = 0; ascent->prize && slot < graph_slot(ascent->graph, ascent->graph->node_count, 0); slot++)
        ascent->prize_left[slot] = share * ascent->prize_left[slot] + (1 - share) * ascent->prize[slot];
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

static inline size_t prize_slot_of(const struct ascent *ascent, int node, int stage)
{
    size_t slot = graph_slot(ascent->graph, node, stage);
    return ascent->prize_slot ? (size_t)ascent->prize_slot[slot] : slot;
}

static void take_prize(struct cut_search *cut, size_t prize_slot)
{
    const struct ascent *ascent = cut->ascent;
    if (ascent->prize_left[prize_slot] == 0 || (ascent->prize_slot && ascent->opened[prize_slot] == ascent->search))
        return;
    if (ascent->prize_slot)
        ascent->opened[prize_slot] = ascent->search;
    cut->prize_left += ascent->prize_left[prize_slot];
    PUSH(cut->frontier.arena, cut->payers, (int)prize_slot);
}

static void take_inside(struct cut_search *cut, struct layered at)
{
    const struct ascent *ascent = cut->ascent;
    const struct graph *graph = ascent->graph;
    ascent->reached[graph_slot(graph, at.node, at.stage)].search = ascent->search + 1;
    PUSH(cut->frontier.arena, cut->inside, at);
    if (ascent->prize_left)
        take_prize(cut, prize_slot_of(ascent, at.node, at.stage));
    FOR_EACH_ARC (arc, graph, at.node) {
        int head = graph->arcs[arc].head;
        if (ascent->reached[graph_slot(graph, head, at.stage)].search > ascent->search) {
            cut->cut_size -= graph->arcs[arc].twin != NONE;
            cut->tree_crossings -= cut->tree[head].up == graph->arcs[arc].twin && cut->tree[head].up != NONE &&
                                   cut->tree[head].stage == at.stage;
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
        if (cut->front[at.node] <= at.stage && at.node != terminal) {
            cut->met = at.node;
            return false;
        }
        if (cut->ascent->reached[graph_slot(graph, at.node, at.stage)].search == cut->ascent->search)
            take_inside(cut, at);
    }
    return true;
}

/* False where the prizes run out first, or no arc leads into the cut. */
static bool step_up(struct cut_search *cut)
{
    int stages = cut->ascent->graph->stage_count;
    while (cut->frontier.count > 0 && cut->ascent->reached[cut->frontier.at[0].item].search > cut->ascent->search)
        heap_pop(&cut->frontier);
    if (isinf(heap_least(&cut->frontier)) && isinf(cut->prize_left)) {
        cut->ascent->bound = INFINITY;
        cut->met = ROOT;
        return false;
    }
    struct heap_entry entry = heap_pop(&cut->frontier);
    cut->height = MIN(entry.key, cut->prize_left);
    PUSH(cut->frontier.arena, cut->ready, (struct layered){entry.item / stages, entry.item % stages});
    return entry.key <= cut->prize_left;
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
    double owed = cut->height;
    for (int i = 0; i < cut->payers.count; i++) {
        double *prize_left = &ascent->prize_left[cut->payers.at[i]],
               paid = cut->height < cut->prize_left ? MIN(owed, *prize_left) : *prize_left;
        *prize_left -= paid;
        owed -= paid;
    }
    ascent->bound += cut->height;
}

static void tell_turn(struct cut_search *cut, int terminal)
{
    const struct ascent *ascent = cut->ascent;
    cut->duals.count = 0;
    FOR_EACH_ITEM (at, cut->inside.at, cut->inside.count) {
        double height = cut->height - ascent->reached[graph_slot(ascent->graph, at->node, at->stage)].distance;
        if (at->stage == cut->front[terminal] && height > 0)
            PUSH(cut->frontier.arena, cut->duals, (struct node_dual){at->node, height});
    }
    ascent->on_turn(ascent->context, terminal, &cut->duals);
}

/* The arcs in the cut, for each layer that it spans, times how often the tree crosses it: an optimal tree and an
 * optimal cut cross once. Without the division, late terminals wait until the early ones have used up their arcs. */
static double crowding(const struct cut_search *cut, int terminal)
{
    return (double)cut->cut_size * MAX(cut->tree_crossings, 1) / (cut->front[terminal] + 1);
}

/* Returns how crowded the terminal's cut has become, or INFINITY once it can rise no further. */
static double raise_terminal(struct cut_search *cut, int terminal, double rival)
{
    cut->ascent->search += 2;
    cut->frontier.count = cut->inside.count = cut->ready.count = cut->payers.count = 0;
    cut->prize_left = cut->ascent->prize_left ? 0 : INFINITY;
    cut->met = NONE;
    cut->height = cut->cut_size = cut->tree_crossings = 0;
    reach(cut, terminal, cut->front[terminal], 0);
    bool is_open = flood(cut, terminal);
    double limit = GROWTH * fmax(rival, crowding(cut, terminal));
    while (is_open && crowding(cut, terminal) <= limit)
        is_open = step_up(cut) && flood(cut, terminal);
    if (cut->height > 0)
        pay(cut);
    if (cut->ascent->on_turn)
        tell_turn(cut, terminal);
    worker_spend(cut->worker, 100 + 70 * (int64_t)cut->inside.count);
    return is_open ? crowding(cut, terminal) : INFINITY;
}

/* Makes the node's first terminal with some prize left active. One without any passes the turn on to those that wait
 * for it.
 */
static void activate(struct cut_search *cut, int node, double crowded)
{
    const struct ascent *ascent = cut->ascent;
    int stage = ascent->prize_left ? 0 : ascent->graph->due[node];
    while (ascent->prize_left && stage < ascent->graph->stage_count &&
           ascent->prize_left[prize_slot_of(ascent, node, stage)] == 0)
        stage++;
    cut->front[node] = stage < ascent->graph->stage_count ? stage : NEVER;
    heap_push(&cut->turns, cut->front[node] == NEVER ? 0 : crowded, node);
}

static void release_waiting(struct cut_search *cut, int node, double crowded)
{
    for (int waiting = cut->first_waiting[node]; waiting != NONE; waiting = cut->next_waiting[waiting])
        activate(cut, waiting, crowded);
    cut->first_waiting[node] = NONE;
}

static void take_turn(struct cut_search *cut)
{
    struct heap_entry turn = heap_pop(&cut->turns);
    int terminal = turn.item;
    if (cut->front[terminal] == NEVER) {
        release_waiting(cut, terminal, heap_least(&cut->turns) < INFINITY ? heap_least(&cut->turns) : 1);
        return;
    }
    double crowded = raise_terminal(cut, terminal, heap_least(&cut->turns));
    if (isfinite(crowded)) {
        heap_push(&cut->turns, crowded * (1 + JITTER * random_unit(&cut->worker->random)), terminal);
    } else if (cut->met == NONE) {
        release_waiting(cut, terminal, turn.key);
        activate(cut, terminal, turn.key);
    } else {
        cut->front[terminal] = NEVER;
        cut->next_waiting[terminal] = cut->first_waiting[cut->met];
        cut->first_waiting[cut->met] = terminal;
    }
}

/* Where no terminal can stop another's cut, each would have to find the root. So what it reaches already stands for it.
 */
static void spread_root(struct cut_search *cut)
{
    const struct graph *graph = cut->ascent->graph;
    struct arena *arena = arena_new(cut->frontier.arena);
    int *reached = new_ints(arena, graph->node_count, NEVER), *order = NEW(arena, int, graph->node_count), count = 1;
    reached[ROOT] = 0;
    for (int stage = 0; stage < graph->stage_count; stage++) {
        for (int next = 0; next < count; next++) {
            FOR_EACH_ARC (arc, graph, order[next]) {
                int head = graph->arcs[arc].head;
                if (reached[head] == NEVER && cut->ascent->slack[graph_slot(graph, graph->arcs[arc].twin, stage)] == 0)
                    cut->front[order[count++] = head] = reached[head] = stage;
            }
        }
    }
    cut->next_spread = cut->worker->work + 20 * (int64_t)count * graph->stage_count + graph->node_count;
    arena_free(arena);
}

bool ascend(struct worker *worker, struct ascent *ascent, const struct branch *tree, int64_t least_ticks)
{
    const struct graph *graph = ascent->graph;
    struct arena *arena = arena_new(worker->arena);
    struct cut_search cut = {worker,
                             ascent,
                             tree,
                             new_ints(arena, graph->node_count, NEVER),
                             {arena},
                             .turns = {arena},
                             new_ints(arena, graph->node_count, NONE),
                             NEW(arena, int, graph->node_count)};
    cut.front[ROOT] = 0;
    for (int i = 0; i < graph->terminals.count; i++)
        activate(&cut, graph->terminals.at[i], 1 + random_unit(&worker->random));
    for (int64_t until = worker->work + least_ticks;
         cut.turns.count > 0 && !(worker->stopped && worker->work >= until);) {
        if (graph->has_sinks && worker->work >= cut.next_spread)
            spread_root(&cut);
        take_turn(&cut);
    }
    arena_free(arena);
    return cut.turns.count == 0;
}
