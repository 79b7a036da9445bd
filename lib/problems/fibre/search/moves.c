#include "problems/fibre/search/moves.h"
#include "problems/fibre/search/routes.h"
#include <float.h>

/* Key paths in one move. Larger moves reach further, but take longer and fail more often. */
enum { MOST_CUTS = 4 };
#define JUNCTION_CHANCE 0.4
#define WAYPOINT_CHANCE 0.35
/* Half the moves see each price off by up to this share. The rest see just enough noise to break ties. */
#define MOST_NOISE 0.3
#define TIE_NOISE 1e-3
/* A search looks this much further than the move can afford, as a path may also free others that it crosses. */
#define HOPE 1.15
/* Most moves follow the forest only a few arcs from a cut, and one in several hundred this many times as far. */
enum { FEWEST_DISCOUNTS = 3, LONGEST_SHOT = 500 };

struct mover mover_new(struct worker *worker, const struct graph *graph)
{
    return (struct mover){tree_new(worker, graph), NEW(worker->arena, struct label, graph->node_count),
                          graph->metres ? NEW(worker->arena, struct route_label, graph->node_count) : NULL,
                          graph->metres ? typical_metre_price(graph) : 0, .heap = {worker->arena}};
}

static bool chance(struct mover *mover, double probability)
{
    return random_unit(&mover->tree.worker->random) < probability;
}

/* The child of a node that is no terminal and has only that one; otherwise NONE. */
static int only_child(const struct tree *tree, int node)
{
    int child = NONE;
    if (tree->due[node] != NEVER)
        return NONE;
    FOR_EACH_ARC (arc, tree->graph, node) {
        if (!leads_down(tree, arc))
            continue;
        if (child != NONE)
            return NONE;
        child = tree->graph->arcs[arc].head;
    }
    return child;
}

static int key_node_below(const struct tree *tree, int node)
{
    for (int child = only_child(tree, node); child != NONE; child = only_child(tree, node))
        node = child;
    return node;
}

static void cut_key_path(struct mover *mover, int node)
{
    int top = key_node_below(&mover->tree, node);
    tree_cut(&mover->tree, top);
    PUSH(mover->heap.arena, mover->tops, top);
}

static void begin_queue(struct mover *mover, int centre)
{
    mover->queue.count = 0;
    mover->labels[centre].search = ++mover->search;
    PUSH(mover->heap.arena, mover->queue, centre);
}

static void enqueue_neighbours(struct mover *mover, int node)
{
    FOR_EACH_ARC (arc, mover->tree.graph, node) {
        int head = mover->tree.graph->arcs[arc].head;
        if (mover->labels[head].search != mover->search)
            PUSH(mover->heap.arena, mover->queue, head);
        mover->labels[head].search = mover->search;
    }
    mover->tree.worker->work += 20;
}

void gather_region(struct mover *mover, int centre, int terminals)
{
    begin_queue(mover, centre);
    for (int next = 0; next < mover->queue.count && terminals > 0; next++) {
        terminals -= mover->tree.due[mover->queue.at[next]] != NEVER;
        enqueue_neighbours(mover, mover->queue.at[next]);
    }
}

/* Cuts the key paths that a breadth-first walk meets first, whether or not they are neighbours in the tree. */
static void cut_nearby(struct mover *mover, int centre, int count)
{
    begin_queue(mover, centre);
    for (int next = 0; next < mover->queue.count && mover->tops.count < count; next++) {
        int node = mover->queue.at[next];
        if (mover->tree.at[node].up != NONE)
            cut_key_path(mover, node);
        enqueue_neighbours(mover, node);
    }
}

static void cut_junction(struct mover *mover, int centre)
{
    struct tree *tree = &mover->tree;
    int junction = key_node_below(tree, centre);
    FOR_EACH_ARC (arc, tree->graph, junction) {
        if (leads_down(tree, arc))
            cut_key_path(mover, tree->graph->arcs[arc].head);
    }
    if (tree->at[junction].up != NONE)
        cut_key_path(mover, junction);
}

double step_price(const struct tree *tree, struct view *view, int node, int arc)
{
    const struct graph *graph = tree->graph;
    int head = graph->arcs[arc].head;
    double price = arc_price(graph, arc, view->stage);
    int standing = tree->at[node].up == arc ? tree->at[node].stage : NEVER;
    standing = leads_down(tree, arc) ? tree->at[head].stage : standing;
    if (standing != NEVER && (standing > view->stage || view->discounts-- > 0))
        price -= arc_price(graph, arc, MAX(standing, view->stage)) * (1 - 1e-4);
    uint32_t hash = ((uint32_t)arc ^ view->salt) * 0x9E3779B1U;
    return price * (1 + view->noise * (double)(int32_t)((hash ^ (hash >> 15)) * 0x85EBCA6BU));
}

/* The nearest node that is joined to the root by the view's stage, or NONE beyond the limit. The way may run along and
 * across anything else in the forest. */
static int search_for_tree(struct mover *mover, int top, struct view view, double limit)
{
    struct tree *tree = &mover->tree;
    if (mover->routes)
        return search_within_limits(mover, top, view, limit);
    mover->heap.count = 0;
    mover->labels[top] = (struct label){0, ++mover->search, NONE};
    heap_push(&mover->heap, 0, top);
    tree->epoch++;
    while (mover->heap.count > 0) {
        struct heap_entry entry = heap_pop(&mover->heap);
        int node = entry.item;
        if (entry.key > mover->labels[node].distance)
            continue;
        if (tree->at[node].stage <= view.stage && tree_reaches_root(tree, node))
            return node;
        FOR_EACH_ARC (arc, tree->graph, node) {
            struct label *label = &mover->labels[tree->graph->arcs[arc].head];
            bool is_known = label->search == mover->search;
            if (is_known && label->distance <= entry.key)
                continue;
            double distance = entry.key + step_price(tree, &view, node, arc);
            if (distance <= limit && (!is_known || distance < label->distance)) {
                *label = (struct label){distance, mover->search, tree->graph->arcs[arc].twin};
                heap_push(&mover->heap, distance, tree->graph->arcs[arc].head);
            }
        }
        tree->worker->work += 30 + 10 * (tree->graph->first_arc[node + 1] - tree->graph->first_arc[node]);
    }
    return NONE;
}

/* Every node on the way turns towards the new parent, and brings along what hangs from it. */
void follow_way(struct mover *mover, int target)
{
    const struct graph *graph = mover->tree.graph;
    mover->path.count = 0;
    for (int arc = mover->labels[target].back; arc != NONE; arc = mover->labels[graph->arcs[arc].head].back)
        PUSH(mover->heap.arena, mover->path, (struct change){graph->arcs[arc].head, {graph->arcs[arc].twin, NEVER}});
    tree_rehang(&mover->tree, mover->path.at, mover->path.count, false);
}

/* Takes out the piece of the earliest stage, trimmed down to its first key node. NONE when all are joined. */
static int next_piece(struct mover *mover)
{
    struct tree *tree = &mover->tree;
    while (mover->tops.count > 0) {
        int *tops = mover->tops.at, last = mover->tops.count - 1;
        for (int i = 0; i < last; i++) {
            if (tree->at[tops[i]].stage < tree->at[tops[last]].stage)
                SWAP(int, tops[i], tops[last]);
        }
        int top = POP(mover->tops);
        if (tree->at[top].up != NONE || tree->at[top].stage == NEVER)
            continue;
        int key = key_node_below(tree, top);
        if (key != top)
            tree_cut(tree, key);
        return key;
    }
    return NONE;
}

static bool rejoin(struct mover *mover, double ceiling)
{
    struct tree *tree = &mover->tree;
    struct random *random = &tree->worker->random;
    double noise = (chance(mover, 0.5) ? MOST_NOISE * random_unit(random) : TIE_NOISE) * 0x1p-31;
    int discounts = (int)(FEWEST_DISCOUNTS / (random_unit(random) + 1.0 / LONGEST_SHOT));
    for (int top = next_piece(mover); top != NONE; top = next_piece(mover)) {
        struct view view = {tree->at[top].stage, (uint32_t)random_bits(random), noise, discounts,
                            mover->routes ? draw_metre_price(mover) : 0};
        int target = search_for_tree(mover, top, view, (ceiling - tree->price) * HOPE);
        if (target == NONE)
            return false;
        follow_way(mover, target);
    }
    return true;
}

/* A node off the forest, a short random walk away; or NONE. */
static int pick_waypoint(struct mover *mover, int node)
{
    const struct graph *graph = mover->tree.graph;
    struct random *random = &mover->tree.worker->random;
    if (mover->queue.count > 1)
        node = mover->queue.at[random_below(random, mover->queue.count)];
    for (int steps = random_below(random, 3); steps > 0; steps--)
        node = graph
                   ->arcs[graph->first_arc[node] +
                          random_below(random, graph->first_arc[node + 1] - graph->first_arc[node])]
                   .head;
    return mover->tree.at[node].stage == NEVER ? node : NONE;
}

bool try_move(struct mover *mover, int centre, double tolerance)
{
    struct tree *tree = &mover->tree;
    struct random *random = &tree->worker->random;
    double ceiling = tree->price + tolerance;
    mover->tops.count = mover->queue.count = 0;
    if (chance(mover, JUNCTION_CHANCE))
        cut_junction(mover, centre);
    else
        cut_nearby(mover, centre, 1 + random_below(random, MOST_CUTS));
    random_shuffle(random, mover->tops.at, mover->tops.count);

    int waypoint = mover->tops.count > 1 && chance(mover, WAYPOINT_CHANCE) ? pick_waypoint(mover, centre) : NONE;
    if (waypoint != NONE) {
        tree->due[waypoint] = tree->at[mover->tops.at[0]].stage;
        tree_refresh(tree, waypoint);
        PUSH(mover->heap.arena, mover->tops, waypoint);
    }
    bool is_joined = rejoin(mover, ceiling);
    if (waypoint != NONE) {
        tree->due[waypoint] = NEVER;
        tree_refresh(tree, waypoint);
    }
    worker_spend(tree->worker, 200);
    if (is_joined && tree->price <= ceiling && tree_is_within_limits(tree))
        return true;
    tree_undo(tree);
    return false;
}

double price_of_joining(struct mover *mover, int node, int stage, double limit)
{
    if (mover->tree.at[node].stage <= stage)
        return 0;
    int target = search_for_tree(mover, node, (struct view){stage}, limit);
    return target == NONE ? INFINITY : mover->labels[target].distance;
}

bool set_due(struct mover *mover, int node, int stage)
{
    struct tree *tree = &mover->tree;
    bool is_sooner = stage < tree->at[node].stage;
    if (is_sooner && tree->at[node].up != NONE)
        tree_cut(tree, node);
    tree->due[node] = stage;
    tree_refresh(tree, node);
    int target = is_sooner ? search_for_tree(mover, node, (struct view){stage}, DBL_MAX) : NONE;
    if (target != NONE)
        follow_way(mover, target);
    return !is_sooner || (target != NONE && isfinite(tree->price));
}
