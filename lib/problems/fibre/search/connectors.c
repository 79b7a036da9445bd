/* The terminals and the chosen connectors fall into islands, and each island needs one more connector on its shore.
 * The shores are the rows of the set cover, added as they turn up (after Fischetti and others, "Thinning out Steiner
 * trees: a node-based model for uniform edge costs", 2017). This only proposes trees: no bound rests on it. */
#include "problems/fibre/search/connectors.h"

#include "base/sets.h"
#include "set_cover/matrix.h"

/* A link has the usual price up to this many times the least. */
#define MOST_SPREAD 1.25
enum { FEWEST_TERMINALS_PER_HUB = 2 };
/* A search's ticks for each arc. They double from one proposal to the next. */
enum { FIRST_EFFORT = 2000, MOST_EFFORT = 64000 };
/* The searches that join the islands: how many, and the share of the effort that each gets. */
enum { MOST_ROUNDS = 8 };
#define ROUND_SHARE 0.1
/* What the new tree is charged for leaving the islands, in units. */
enum { STRAY_PRICE = 10 };

struct connectors *connectors_new(struct arena *arena, const struct tree *tree)
{
    const struct graph *graph = tree->graph;
    if (graph->stage_count > 1)
        return NULL;
    int used = 0;
    double unit = INFINITY;
    for (int node = 0; node < graph->node_count; node++)
        used += graph->due[node] == NEVER && tree->at[node].stage != NEVER;
    for (int arc = 0; arc < graph->arc_count; arc++)
        unit = MIN(unit, MOST_SPREAD * arc_price(graph, arc, 0));
    if (graph->terminals.count < FEWEST_TERMINALS_PER_HUB * used ||
        tree->price >= unit * (graph->terminals.count + used))
        return NULL;
    struct connectors *connectors = NEW(arena, struct connectors, 1);
    *connectors = (struct connectors){graph, unit, NEW(arena, bool, graph->node_count), FIRST_EFFORT};
    return connectors;
}

static bool is_land(const struct connectors *connectors, int node)
{
    return connectors->graph->due[node] != NEVER || connectors->chosen[node];
}

static bool leads_to_land(const struct connectors *connectors, int arc)
{
    return is_land(connectors, connectors->graph->arcs[arc].head) &&
           arc_price(connectors->graph, arc, 0) <= connectors->unit;
}

/* Each island's nodes, listed under its lowest. */
static struct lists find_islands(struct arena *arena, const struct connectors *connectors)
{
    const struct graph *graph = connectors->graph;
    int *leader = new_range(arena, graph->node_count), *island = NEW(arena, int, graph->node_count);
    for (int node = 0; node < graph->node_count; node++) {
        FOR_EACH_ARC (arc, graph, node) {
            if (is_land(connectors, node) && leads_to_land(connectors, arc))
                set_join(leader, node, graph->arcs[arc].head);
        }
    }
    for (int node = 0; node < graph->node_count; node++)
        island[node] = is_land(connectors, node) ? set_find(leader, node) : NONE;
    return lists_group(arena, island, graph->node_count, graph->node_count);
}

/* False where it adds none, as all is one island. */
static bool add_shores(struct lists_builder *shores, const struct connectors *connectors)
{
    const struct graph *graph = connectors->graph;
    struct lists islands = find_islands(shores->arena, connectors);
    if (list_length(&islands, ROOT) == lists_size(&islands))
        return false;
    int *seen_from = new_ints(shores->arena, graph->node_count, NONE), before = shores->item.count;
    for (int island = 0; island < islands.count; island++) {
        FOR_EACH (node, islands, island) {
            FOR_EACH_ARC (arc, graph, node) {
                int head = graph->arcs[arc].head;
                if (!is_land(connectors, head) && seen_from[head] != island)
                    lists_add(shores, head);
                seen_from[head] = island;
            }
        }
        if (lists_open_length(shores) > 0)
            lists_close(shores);
    }
    return shores->item.count > before;
}

static void cover_shores(struct worker *worker, struct connectors *connectors, struct lists shores)
{
    struct arena *arena = arena_new(worker->arena);
    int nodes = connectors->graph->node_count;
    struct matrix matrix = {shores.count,
                            nodes,
                            .rows_of = lists_transpose(arena, &shores, nodes),
                            NEW(arena, double, nodes),
                            connectors->chosen,
                            new_range(arena, shores.count),
                            new_range(arena, nodes)};
    matrix.columns_of = lists_transpose(arena, &matrix.rows_of, shores.count);
    FILL(matrix.price, nodes, 1);
    for (int shore = 0; shore < shores.count; shore++) {
        bool has_connector = false;
        FOR_EACH (node, shores, shore)
            has_connector |= connectors->chosen[node];
        connectors->chosen[shores.item[shores.start[shore]]] |= !has_connector;
    }
    weighting_search(worker, &matrix, CLONE(arena, connectors->chosen, nodes), NEW(arena, float, shores.count), 0,
                     (int64_t)(connectors->effort * connectors->graph->arc_count));
    arena_free(arena);
}

static void grow_over_land(struct arena *arena, struct tree *tree, const struct connectors *connectors)
{
    double *guide = NEW(arena, double, connectors->graph->arc_count);
    for (int arc = 0; arc < connectors->graph->arc_count; arc++)
        guide[arc] = leads_to_land(connectors, arc) ? 0 : STRAY_PRICE * connectors->unit;
    tree_construct(tree, guide, 1);
}

bool connectors_propose(struct connectors *connectors, struct tree *tree)
{
    struct worker *worker = tree->worker;
    struct arena *arena = arena_new(worker->arena);
    struct lists_builder shores = lists_begin(arena);
    struct connectors trial = {connectors->graph, connectors->unit, NEW(arena, bool, connectors->graph->node_count),
                               ROUND_SHARE * connectors->effort};
    if (add_shores(&shores, &trial))
        cover_shores(worker, connectors, lists_finish(&shores));
    connectors->effort = fmin(2 * connectors->effort, MOST_EFFORT);

    /* The connectors that only join islands stay out of the next proposal's start. */
    COPY(trial.chosen, connectors->chosen, connectors->graph->node_count);
    for (int round = 0; round < MOST_ROUNDS && !worker->stopped && add_shores(&shores, &trial); round++)
        cover_shores(worker, &trial, lists_finish(&shores));
    bool has_time = !worker->stopped;
    if (has_time)
        grow_over_land(arena, tree, &trial);
    arena_free(arena);
    return has_time;
}
