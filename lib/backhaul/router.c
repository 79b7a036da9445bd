#include "backhaul/router.h"

#include "backhaul/spending.h"
#include "problems/fibre/search/routes.h"

/* A move of the tree takes as long as several of a site. */
#define TREE_MOVE_CHANCE 0.3
enum { FURTHEST_TREE_MOVE = 3 };

int due_at(const struct router *router, int node, int without)
{
    int due = node == ROOT ? 0 : NEVER;
    FOR_EACH (site, router->backhaul->sites_at, node) {
        const struct option *option = router->siting.choice[site];
        due = site != without && option->from < option->to ? MIN(due, option->from) : due;
    }
    due = MAX(due, router->backhaul->opens[node]);
    return due < router->backhaul->task->stage_count ? due : NEVER;
}

static double lift(struct backhaul_tree *backhaul_tree, int site)
{
    struct router *router = (struct router *)backhaul_tree;
    struct tree *tree = &router->mover.tree;
    int node = router->lifted = router->backhaul->node_of[site];
    if (node == NONE)
        return 0;
    router->lifted_due = tree->due[node];
    set_due(&router->mover, node, due_at(router, node, site));
    return tree->kept_price - tree->price;
}

static double price(struct backhaul_tree *backhaul_tree, int site, int stage, double limit)
{
    struct router *router = (struct router *)backhaul_tree;
    int node = router->backhaul->node_of[site];
    return node == NONE || stage < router->backhaul->opens[node] ? INFINITY
                                                                 : price_of_joining(&router->mover, node, stage, limit);
}

static bool settle(struct backhaul_tree *backhaul_tree, int site, const struct bath *bath)
{
    struct router *router = (struct router *)backhaul_tree;
    struct tree *tree = &router->mover.tree;
    int node = site == NONE ? NONE : router->backhaul->node_of[site], due = node == NONE ? NEVER : tree->due[node];
    bool is_joined = node == NONE || set_due(&router->mover, node, due_at(router, node, NONE));
    bool stands = site != NONE && is_joined && tree_is_within_limits(tree) && caps_accept(router, bath);
    if (!stands) {
        /* In this order, as both may be the same node. */
        if (node != NONE)
            tree->due[node] = due;
        if (router->lifted != NONE)
            tree->due[router->lifted] = router->lifted_due;
        tree_undo(tree);
        tree_outdate(tree, node == NONE ? ROOT : node);
        tree_outdate(tree, router->lifted == NONE ? ROOT : router->lifted);
    }
    tree_keep(tree);
    router->lifted = NONE;
    return stands;
}

/* Somewhere on the site's way up. */
static void try_tree_move(struct backhaul_tree *backhaul_tree, int site, const struct bath *bath)
{
    struct router *router = (struct router *)backhaul_tree;
    struct tree *tree = &router->mover.tree;
    struct random *random = &tree->worker->random;
    if (random_unit(random) >= TREE_MOVE_CHANCE)
        return;
    int node = router->backhaul->node_of[site];
    for (int steps = random_below(random, FURTHEST_TREE_MOVE + 1); steps > 0 && node != NONE; steps--)
        node = tree_parent(tree, node);
    if (node == NONE || tree->at[node].up == NONE)
        return;
    double temperature = bath->temperature * heat_of_stage(router->siting.zones, tree->at[node].stage);
    if (try_move(&router->mover, node, -temperature * log(1 - random_unit(random))))
        (caps_accept(router, bath) ? tree_keep : tree_undo)(tree);
}

static void keep(struct backhaul_tree *backhaul_tree)
{
    struct router *router = (struct router *)backhaul_tree;
    COPY(router->kept, router->mover.tree.at, router->graph.node_count);
}

static void offer(struct backhaul_tree *backhaul_tree, const int *sites)
{
    const struct router *router = (struct router *)backhaul_tree;
    const struct backhaul *backhaul = router->backhaul;
    const struct model *model = backhaul->task->model;
    struct worker *worker = router->siting.worker;
    struct arena *arena = arena_new(worker->arena);
    int *plan = new_ints(arena, model->plan_length, NEVER);
    COPY(plan, sites, model->site_count);
    COPY(plan + model->site_count, plan_of_branches(arena, backhaul->links, backhaul->graph, router->kept),
         model->link_count);
    if (model->has_removal)
        COPY(plan + model->object_count, sites + model->site_count, model->site_count);
    task_offer(worker, backhaul->task, plan);
    arena_free(arena);
}

struct router *router_new(struct worker *worker, const struct backhaul *backhaul)
{
    struct arena *arena = worker->arena;
    const struct graph *graph = backhaul->graph;
    struct router *router = NEW(arena, struct router, 1);
    *router = (struct router){
        {lift, price, settle, try_tree_move, account_for_links, keep, offer, 0, NEW(arena, double, graph->stage_count)},
        backhaul,
        siting_new(worker, &backhaul->zones),
        *graph,
        mover_new(worker, graph),
        NONE,
        0,
        NEW(arena, struct branch, graph->node_count),
        NEW(arena, int, backhaul->task->model->plan_length)};
    router->graph.price = CLONE(arena, graph->price, graph_slot(graph, graph->arc_count, 0));
    router->prices = usage_new(arena, &backhaul->zones);
    router->move = usage_new(arena, &backhaul->zones);
    router->is_counted = NEW(arena, bool, graph->node_count);
    router->mover.tree.graph = &router->graph;
    router->siting.backhaul_tree = &router->backhaul_tree;
    FILL(router->mover.tree.at, graph->node_count, ((struct branch){NONE, NEVER}));
    return router;
}

void grow_tree(struct router *router, const int *links)
{
    struct tree *tree = &router->mover.tree;
    struct arena *arena = arena_new(tree->worker->arena);
    for (int node = 0; node < router->graph.node_count; node++)
        tree->due[node] = due_at(router, node, NONE);
    price_links(router);
    grow_within_limits(&router->mover,
                       links ? guide_from_plan(arena, &router->graph, links, router->backhaul->task->model->link_count)
                             : NULL,
                       links ? 1e-6 : 1);
    account_for_links(&router->backhaul_tree);
    arena_free(arena);
}

void load_best(struct router *router)
{
    const struct backhaul *backhaul = router->backhaul;
    const struct model *model = backhaul->task->model;
    struct arena *arena = arena_new(router->siting.worker->arena);
    pthread_mutex_lock(&backhaul->task->lock);
    bool has_plan = backhaul->task->has_been_offered;
    COPY(router->best, backhaul->task->plan, model->plan_length);
    pthread_mutex_unlock(&backhaul->task->lock);
    int *sites = has_plan ? without_links(arena, model, router->best)
                          : CLONE(arena, backhaul->first_sites, backhaul->sites->model->plan_length);
    const int *joined = find_joined(arena, model, router->best), *start = backhaul->task->start;
    for (int site = 0; has_plan && site < model->site_count; site++) {
        if (!model->radio_key || backhaul->task->fixed[site] != NEVER)
            sites[site] = MAX(sites[site], joined[site]);
    }
    siting_load(&router->siting, sites);
    grow_tree(router, has_plan ? router->best + model->site_count : start ? start + model->site_count : NULL);
    arena_free(arena);
}

void offer_routed(struct router *router)
{
    siting_write(&router->siting, router->best);
    keep(&router->backhaul_tree);
    offer(&router->backhaul_tree, router->best);
}
