/* Dijkstra's search by the cost of what is not there yet. Under `max_route`, a node keeps each dearer route that is
 * shorter than all before it. */
#include "base/heap.h"
#include "explain/explain.h"

struct label {
    int node, link, before; /* the last two are NONE at the root */
    double cost, metres;
};

struct routes {
    const struct model *model;
    const int *links; /* their stages */
    VEC(struct label) labels;
    int *cheapest; /* by node: a label, or NONE */
};

/* Where the links must stay a forest, by node, whether a new one may not lead to it. */
static const bool *find_closed(struct arena *arena, const struct model *model, const int *links)
{
    bool *is_closed = NEW(arena, bool, model->node_count), is_forest = true;
    for (int link = 0; link < model->link_count; link++)
        is_forest &= model->fixed[model->site_count + link] == NEVER;
    for (int end = 0; is_forest && end < 2 * model->link_count; end++)
        is_closed[model->end[end]] |= links[end / 2] != NEVER;
    return is_closed;
}

struct routes *routes_new(struct arena *arena, const struct model *model, const int *plan)
{
    struct routes *routes = CLONE(
        arena,
        (&(struct routes){model, plan + model->site_count, .cheapest = new_ints(arena, model->node_count, NONE)}), 1);
    const bool *is_closed = find_closed(arena, model, routes->links);
    double *shortest = new_doubles(arena, (size_t)model->node_count, INFINITY);
    struct heap heap = {arena};
    PUSH(arena, routes->labels, (struct label){model->root, NONE, NONE});
    for (heap_push(&heap, 0, 0); heap.count > 0;) {
        int index = heap_pop(&heap).item;
        struct label here = routes->labels.at[index];
        if (here.metres >= shortest[here.node])
            continue;
        shortest[here.node] = here.metres;
        routes->cheapest[here.node] = routes->cheapest[here.node] == NONE ? index : routes->cheapest[here.node];
        FOR_EACH (end, model->ends_at, here.node) {
            int link = end / 2, object = model->site_count + link;
            bool is_new = routes->links[link] == NEVER;
            struct label next = {model->end[end ^ 1], link, index, here.cost + is_new * model->cost[object],
                                 isfinite(model->max_route) ? here.metres + model->metres[link] : 0};
            if (next.metres >= shortest[next.node] || !is_within_metres(next.metres, model->max_route) ||
                (is_new && (model->opens[object] == NEVER || is_closed[next.node])))
                continue;
            heap_push(&heap, next.cost, routes->labels.count);
            PUSH(arena, routes->labels, next);
        }
    }
    return routes;
}

double route_cost(const struct routes *routes, int node)
{
    return routes->cheapest[node] == NONE ? INFINITY : routes->labels.at[routes->cheapest[node]].cost;
}

void add_route_links(struct arena *arena, const struct routes *routes, int node, int_vec *builds)
{
    for (const struct label *label = &routes->labels.at[routes->cheapest[node]]; label->before != NONE;
         label = &routes->labels.at[label->before]) {
        if (routes->links[label->link] == NEVER)
            PUSH(arena, *builds, routes->model->site_count + label->link);
    }
}
