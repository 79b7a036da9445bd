#include "problems/fibre/branch/branching.h"

#include "problems/fibre/ascent/fixing.h"

/* A subproblem first ascends from its block's duals. Then it ascends afresh, and from half of that. */
static const double duals_kept[] = {1, 0, 0.5};

struct decision {
    int parent; /* the one before it, or NONE */
    int node, stage;
    int arc; /* NONE, or the question is whether the node has no other way in */
    bool answer;
};

struct branching {
    VEC(struct decision) decisions;
    struct heap open; /* the subproblems by their bounds, each as its last decision */
};

struct subproblem {
    struct graph graph;
    struct ascent ascent;
    struct tree tree; /* on the graph without the decisions */
    double bound;
};

struct branching *branching_new(struct arena *arena)
{
    struct branching *branching = NEW(arena, struct branching, 1);
    *branching = (struct branching){.open = {arena}};
    heap_push(&branching->open, 0, NONE);
    return branching;
}

static struct subproblem *subproblem_new(struct arena *arena, struct worker *worker, const struct graph *whole)
{
    size_t slots = graph_slot(whole, whole->arc_count, 0);
    struct subproblem *subproblem = NEW(arena, struct subproblem, 1);
    *subproblem = (struct subproblem){*whole, .tree = tree_new(worker, whole)};
    subproblem->graph.price = NEW(arena, double, slots);
    subproblem->graph.due = NEW(arena, int, whole->node_count);
    subproblem->graph.terminals = (int_vec){0};
    APPEND(arena, subproblem->graph.terminals, whole->terminals.at, whole->terminals.count);
    subproblem->ascent = ascent_new(arena, &subproblem->graph, NULL);
    return subproblem;
}

static void decide(struct arena *arena, struct subproblem *subproblem, struct decision decision)
{
    struct graph *graph = &subproblem->graph;
    if (decision.arc == NONE && decision.answer) {
        if (graph->due[decision.node] == NEVER)
            PUSH(arena, graph->terminals, decision.node);
        graph->due[decision.node] = MIN(graph->due[decision.node], decision.stage);
        return;
    }
    FOR_EACH_ARC (arc, graph, decision.node) {
        if (decision.arc == NONE || (arc == decision.arc) != decision.answer)
            close_arc(&subproblem->ascent, arc, decision.stage);
    }
}

static void set_up(struct arena *arena, struct subproblem *subproblem, const struct branching *branching,
                   const struct ascent *start, struct heap_entry entry)
{
    const struct graph *whole = start->graph;
    struct graph *graph = &subproblem->graph;
    COPY(graph->price, whole->price, graph_slot(whole, whole->arc_count, 0));
    COPY(subproblem->ascent.slack, start->slack, graph_slot(whole, whole->arc_count, 0));
    COPY(graph->due, whole->due, whole->node_count);
    graph->terminals.count = whole->terminals.count;
    subproblem->ascent.bound = start->bound;
    subproblem->bound = entry.key;
    for (int at = entry.item; at != NONE; at = branching->decisions.at[at].parent)
        decide(arena, subproblem, branching->decisions.at[at]);
}

static bool is_open(const struct subproblem *subproblem, const struct tree *best)
{
    return !best->worker->stopped && !bound_rounds_to(subproblem->bound, best->price);
}

static void bound_subproblem(struct subproblem *subproblem, struct tree *best)
{
    struct ascent *ascent = &subproblem->ascent;
    struct tree *tree = &subproblem->tree;
    for (int round = 0; round < LENGTH(duals_kept); round++) {
        ascent_relax(ascent, duals_kept[round]);
        ascend(best->worker, ascent, round == 0 ? best->at : tree->at, 0);
        subproblem->bound = fmax(subproblem->bound, safe_bound(ascent->bound, subproblem->graph.step));
        if (!is_open(subproblem, best))
            return;
        tree_construct(tree, ascent->slack, GUIDED_PRICE_SHARE);
        if (tree->price < best->price)
            tree_load(best, tree->at, tree->price);
        fix_arcs(best->worker, ascent, best->price, NULL);
    }
}

/* The question on which most arcs hang: of the last tree above all, and then of those that are used up. */
static struct decision choose_node(const struct subproblem *subproblem)
{
    const struct graph *graph = &subproblem->graph;
    const struct tree *tree = &subproblem->tree;
    struct decision choice = {.node = NONE};
    for (int node = 1, most = -1; node < graph->node_count; node++) {
        for (int stage = 0; stage < MIN(graph->due[node], graph->stage_count); stage++) {
            bool has_way_in = false;
            int score = 0;
            FOR_EACH_ARC (arc, graph, node) {
                has_way_in |= isfinite(arc_price(graph, arc, stage));
                score += subproblem->ascent.slack[graph_slot(graph, graph->arcs[arc].twin, stage)] == 0;
                score += leads_down(tree, arc) && tree->at[node].stage == stage ? 2 : 0;
            }
            if (has_way_in && score > most) {
                most = score;
                choice = (struct decision){.node = node, stage, NONE};
            }
        }
    }
    return choice;
}

static struct decision choose_arc(const struct graph *graph)
{
    for (int node = 1, last = graph->stage_count - 1; node < graph->node_count; node++) {
        int ways_in = 0;
        FOR_EACH_ARC (arc, graph, node) {
            if (isfinite(arc_price(graph, arc, last)) && ++ways_in > 1)
                return (struct decision){.node = node, last, arc};
        }
    }
    return (struct decision){.node = NONE};
}

/* One that is not to be divided goes back as it is, to keep its bound. */
static void branch(struct branching *branching, const struct subproblem *subproblem, int last, bool divides)
{
    struct decision decision = divides ? choose_node(subproblem) : (struct decision){.node = NONE};
    if (divides && decision.node == NONE)
        decision = choose_arc(&subproblem->graph);
    if (decision.node == NONE)
        heap_push(&branching->open, subproblem->bound, last);
    for (int answer = 0; answer < 2 && decision.node != NONE; answer++) {
        heap_push(&branching->open, subproblem->bound, branching->decisions.count);
        PUSH(branching->open.arena, branching->decisions,
             (struct decision){last, decision.node, decision.stage, decision.arc, answer});
    }
}

double branch_and_bound(struct branching *branching, const struct ascent *start, struct tree *best, int64_t ticks)
{
    struct worker *worker = best->worker;
    struct arena *arena = arena_new(worker->arena);
    struct subproblem *subproblem = subproblem_new(arena, worker, start->graph);
    for (int64_t until = worker->work + ticks;
         worker->work <= until && !worker->stopped && !bound_rounds_to(heap_least(&branching->open), best->price);) {
        struct heap_entry entry = heap_pop(&branching->open);
        set_up(arena, subproblem, branching, start, entry);
        bound_subproblem(subproblem, best);
        worker_spend(worker, 10 * (int64_t)graph_slot(start->graph, start->graph->arc_count, 0));
        if (subproblem->bound < best->price)
            branch(branching, subproblem, entry.item, is_open(subproblem, best));
    }
    arena_free(arena);
    return fmin(heap_least(&branching->open), best->price);
}
