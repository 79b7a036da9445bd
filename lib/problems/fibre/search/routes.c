/* A cheapest way of limited length is NP-hard to find. This search keeps one label for each node, by price plus a price
 * for each metre, and only labels from which the shortest route would still do. So it finds a way wherever there is
 * one, and the price of a metre decides how soon that turns towards the root. */
#include "problems/fibre/search/routes.h"

#include <float.h>

/* The price of a metre is 0 in this share of the draws, and otherwise between these multiples of the typical one. */
#define PLAIN_SHARE 0.25
#define LEAST_METRE_PRICE 0.03
#define MOST_METRE_PRICE 6.0
/* A try at shortening asks for at least this share of what is needed. */
#define LEAST_GAIN 0.05
enum { TRIES = 8 };

double typical_metre_price(const struct graph *graph)
{
    double price = 0, metres = 0;
    for (int arc = 0; arc < graph->arc_count; arc++) {
        int stage = isfinite(arc_price(graph, arc, 0)) ? 0 : graph->served_stages - 1;
        price += isfinite(arc_price(graph, arc, stage)) ? arc_price(graph, arc, stage) : 0;
        metres += graph->metres[arc];
    }
    return metres > 0 ? price / metres : 0;
}

double draw_metre_price(struct mover *mover)
{
    struct random *random = &mover->tree.worker->random;
    if (random_unit(random) < PLAIN_SHARE)
        return 0;
    return mover->metre_price * LEAST_METRE_PRICE * pow(MOST_METRE_PRICE / LEAST_METRE_PRICE, random_unit(random));
}

/* INFINITY where it does not hang from the root. Answers last until tree->epoch changes. */
static double depth_of(struct mover *mover, int node)
{
    struct tree *tree = &mover->tree;
    struct route_label *routes = mover->routes;
    int_vec *stack = &tree->stack;
    for (stack->count = 0; routes[node].depth_epoch != tree->epoch && tree->at[node].up != NONE;
         node = tree_parent(tree, node))
        PUSH(tree->worker->arena, *stack, node);
    double depth = node == ROOT ? 0 : routes[node].depth_epoch == tree->epoch ? routes[node].depth : INFINITY;
    tree->worker->work += 8 * (int64_t)stack->count;
    while (stack->count > 0) {
        node = POP(*stack);
        routes[node].depth = depth += tree->graph->metres[tree->at[node].up];
        routes[node].depth_epoch = tree->epoch;
    }
    return depth;
}

/* The room of the node without its children beyond these two arcs, which the way turns round or has counted. */
static double room_without(struct tree *tree, int node, int arc, int other)
{
    const struct graph *graph = tree->graph;
    double room = tree->due[node] < graph->served_stages ? graph->limit[node] : INFINITY;
    FOR_EACH_ARC (down, graph, node) {
        if (down != arc && down != other && leads_down(tree, down))
            room = fmin(room, tree_room(tree, graph->arcs[down].head) - graph->metres[down]);
    }
    return room;
}

/* What hangs from a node that is too deep only gains by the new way, so it sets no limit. */
static void expand(struct mover *mover, int node, struct view *view, bool is_too_deep, double limit)
{
    struct tree *tree = &mover->tree;
    const struct graph *graph = tree->graph;
    struct route_label own = mover->routes[node];
    view->stage = MIN(own.stage, tree->at[node].stage);
    bool carries = !is_too_deep && tree->at[node].stage != NEVER;
    double whole = carries ? room_without(tree, node, NONE, mover->labels[node].back) : INFINITY;
    FOR_EACH_ARC (arc, graph, node) {
        int head = graph->arcs[arc].head;
        struct label *label = &mover->labels[head];
        bool is_known = label->search == mover->search;
        if (is_known && label->distance <= mover->labels[node].distance)
            continue;
        double carried =
            carries && leads_down(tree, arc) ? room_without(tree, node, arc, mover->labels[node].back) : whole;
        double room = fmin(own.room, carried + view->excess) - graph->metres[arc];
        if (room < graph->shortest[graph_slot(graph, head, view->stage)])
            continue;
        double step = step_price(tree, view, node, arc);
        /* Metres count by the detour that they make from the shortest route. */
        double detour = graph->metres[arc] + graph->shortest[graph_slot(graph, head, graph->stage_count - 1)] -
                        graph->shortest[graph_slot(graph, node, graph->stage_count - 1)];
        double distance =
            mover->labels[node].distance + step + (isfinite(room) ? view->metre_price * fmax(detour, 0) : 0);
        if (own.price + step > limit || (is_known && distance >= label->distance))
            continue;
        *label = (struct label){distance, mover->search, graph->arcs[arc].twin};
        mover->routes[head].room = room;
        mover->routes[head].price = own.price + step;
        mover->routes[head].stage = view->stage;
        heap_push(&mover->heap, distance, head);
    }
    tree->worker->work += 40 + 20 * (graph->first_arc[node + 1] - graph->first_arc[node]);
}

int search_within_limits(struct mover *mover, int top, struct view view, double limit)
{
    struct tree *tree = &mover->tree;
    mover->heap.count = 0;
    mover->labels[top] = (struct label){0, ++mover->search, NONE};
    mover->routes[top].room = view.stage < tree->graph->served_stages && tree->at[top].stage > view.stage
                                  ? tree->graph->limit[top]
                                  : INFINITY;
    mover->routes[top].price = 0;
    mover->routes[top].stage = view.stage;
    heap_push(&mover->heap, 0, top);
    tree->epoch++;
    while (mover->heap.count > 0) {
        struct heap_entry entry = heap_pop(&mover->heap);
        int node = entry.item;
        if (entry.key > mover->labels[node].distance)
            continue;
        double depth = tree->at[node].stage == NEVER ? INFINITY : depth_of(mover, node);
        bool is_too_deep = depth > mover->routes[node].room;
        if (isfinite(depth) && !is_too_deep && tree->at[node].stage <= mover->routes[node].stage)
            return node;
        expand(mover, node, &view, isfinite(depth) && is_too_deep, fmin(limit, DBL_MAX));
    }
    return NONE;
}

/* Lists the way from the root to the terminal that is furthest beyond its limit, in mover->queue. */
static void find_worst_route(struct mover *mover)
{
    struct tree *tree = &mover->tree;
    const struct graph *graph = tree->graph;
    mover->queue.count = 0;
    for (int node = ROOT, next = ROOT; next != NONE; node = next) {
        double least = tree->due[node] < graph->served_stages ? graph->limit[node] : INFINITY;
        next = NONE;
        FOR_EACH_ARC (arc, graph, node) {
            double room =
                leads_down(tree, arc) ? tree_room(tree, graph->arcs[arc].head) - graph->metres[arc] : INFINITY;
            next = room < least ? graph->arcs[arc].head : next;
            least = fmin(least, room);
        }
        if (next != NONE)
            PUSH(tree->worker->arena, mover->queue, next);
    }
}

/* A new way up from one node of the route. */
struct shortcut {
    int top;
    struct view view;
    double rate; /* its price for each metre that it takes off the excess */
};

/* Returns the metres that it takes off, or 0; the tree is then to be undone. */
static double take_shortcut(struct mover *mover, struct shortcut shortcut, double most_price)
{
    struct tree *tree = &mover->tree;
    tree->epoch++;
    double before = depth_of(mover, shortcut.top);
    tree_cut(tree, shortcut.top);
    int target = search_within_limits(mover, shortcut.top, shortcut.view, most_price + tree->kept_price - tree->price);
    if (target == NONE)
        return 0;
    follow_way(mover, target);
    tree->epoch++;
    return isfinite(tree->price) ? before - depth_of(mover, shortcut.top) : 0;
}

/* The first try mends the route from its end, which is sure to work. The others mend a part, from anywhere on it. */
static bool shorten_worst_route(struct mover *mover, int tries)
{
    struct tree *tree = &mover->tree;
    struct random *random = &tree->worker->random;
    double excess = -tree_room(tree, ROOT);
    find_worst_route(mover);
    struct shortcut best = {NONE, .rate = INFINITY};
    for (int try = 0; try < tries && mover->queue.count > 0; try++) {
        int top = mover->queue.at[try == 0 ? mover->queue.count - 1 : random_below(random, mover->queue.count)];
        double left = try == 0 ? 0 : excess * (1 - pow(LEAST_GAIN, random_unit(random)));
        struct shortcut shortcut = {top, {tree->at[top].stage, .discounts = INT_MAX, draw_metre_price(mover), left}};
        double gain = fmin(take_shortcut(mover, shortcut, fmax(best.rate, 0) * excess), excess);
        shortcut.rate = (tree->price - tree->kept_price) / gain;
        best = gain > 0 && shortcut.rate < best.rate ? shortcut : best;
        tree_undo(tree);
        worker_persist(tree->worker, 200);
    }
    bool has_gained = best.top != NONE && take_shortcut(mover, best, INFINITY) > 0 && tree_room(tree, ROOT) >= -excess;
    (has_gained ? tree_keep : tree_undo)(tree);
    return has_gained;
}

bool shorten_routes(struct mover *mover, int tries)
{
    struct tree *tree = &mover->tree;
    tree_keep(tree);
    /* Each terminal is mended once by first tries alone, so that many more steps mean a circle. */
    for (int steps = 0, failures = 0; !tree_is_within_limits(tree); steps++) {
        bool hurries = tree->worker->stopped || steps > 4 * tree->graph->node_count;
        failures += !shorten_worst_route(mover, hurries ? 1 : tries);
        if (failures > 8 + steps / 4 || steps > 8 * tree->graph->node_count)
            return false;
    }
    return true;
}

bool grow_within_limits(struct mover *mover, const double *guide, double price_share)
{
    struct tree *tree = &mover->tree;
    tree_construct(tree, guide, price_share);
    if (shorten_routes(mover, TRIES))
        return true;
    /* Nearly the tree of shortest routes. */
    double depth_price = tree->depth_price;
    tree->depth_price = 1e6 * (mover->metre_price + 1e-6);
    tree_construct(tree, NULL, 1);
    tree->depth_price = depth_price;
    return shorten_routes(mover, 1);
}
