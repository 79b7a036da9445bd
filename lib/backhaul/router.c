#include "backhaul/router.h"

/* Where links have no other price, money keeps this one, so that the tree stays short. */
#define LEAST_PRICE_OF_MONEY 1e-9
/* A move of the tree takes as long as several of a site. */
#define SHAKE_CHANCE 0.3
enum { ACCOUNTS_BETWEEN_PRICINGS = 20, FURTHEST_SHAKE = 3 };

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

static double lift(struct partner *partner, int site)
{
    struct router *router = (struct router *)partner;
    struct tree *tree = &router->mover.tree;
    int node = router->lifted = router->backhaul->node_of[site];
    if (node == NONE)
        return 0;
    router->lifted_due = tree->due[node];
    set_due(&router->mover, node, due_at(router, node, site));
    return tree->kept_price - tree->price;
}

static double price(struct partner *partner, int site, int stage, double limit)
{
    struct router *router = (struct router *)partner;
    int node = router->backhaul->node_of[site];
    return node == NONE || stage < router->backhaul->opens[node] ? INFINITY
                                                                 : price_of_joining(&router->mover, node, stage, limit);
}

static void settle(struct partner *partner, int site)
{
    struct router *router = (struct router *)partner;
    struct tree *tree = &router->mover.tree;
    if (site == NONE && router->lifted != NONE) {
        tree->due[router->lifted] = router->lifted_due;
        tree_undo(tree);
    }
    int node = site == NONE ? NONE : router->backhaul->node_of[site];
    if (node != NONE)
        set_due(&router->mover, node, due_at(router, node, NONE));
    tree_keep(tree);
    router->lifted = NONE;
}

/* Somewhere on the site's way up. */
static void shake(struct partner *partner, int site, double temperature)
{
    struct router *router = (struct router *)partner;
    struct tree *tree = &router->mover.tree;
    struct random *random = &tree->worker->random;
    if (random_unit(random) >= SHAKE_CHANCE)
        return;
    int node = router->backhaul->node_of[site];
    for (int steps = random_below(random, FURTHEST_SHAKE + 1); steps > 0 && node != NONE; steps--)
        node = tree_parent(tree, node);
    if (node == NONE || tree->at[node].up == NONE)
        return;
    temperature *= heat_of_stage(router->siting.zones, tree->at[node].stage);
    if (try_move(&router->mover, node, -temperature * log(1 - random_unit(random))))
        tree_keep(tree);
}

static void set_prices(struct router *router)
{
    const struct graph *graph = router->backhaul->graph;
    struct tree *tree = &router->mover.tree;
    int stages = router->backhaul->task->stage_count;
    double money = 0;
    for (int stage = graph->stage_count - 1; stage >= 0; stage--) {
        money = fmax(money + LEAST_PRICE_OF_MONEY, price_of_money(&router->siting.multipliers, stage, stages));
        for (int arc = 0; arc < graph->arc_count; arc++)
            router->graph.price[graph_slot(graph, arc, stage)] =
                arc_price(graph, arc, stage) + money * graph->cost[arc];
    }
    tree->price = 0;
    for (int node = 0; node < graph->node_count; node++)
        tree->price += branch_price(&router->graph, tree->at[node]);
    tree_keep(tree);
    tree->worker->work += 2 * (int64_t)graph_slot(graph, graph->arc_count, 0);
}

static void account(struct partner *partner)
{
    struct router *router = (struct router *)partner;
    const struct backhaul *backhaul = router->backhaul;
    const struct tree *tree = &router->mover.tree;
    partner->value = tree->price;
    if (!backhaul->task->is_capped)
        return;
    for (int stage = 0; stage < backhaul->task->stage_count; stage++)
        router->siting.spent[stage] -= partner->spent[stage];
    FILL(partner->spent, backhaul->task->stage_count, 0);
    partner->value = 0;
    for (int node = 0; node < router->graph.node_count; node++) {
        partner->value += branch_price(backhaul->graph, tree->at[node]);
        if (tree->at[node].up != NONE)
            partner->spent[tree->at[node].stage] += backhaul->graph->cost[tree->at[node].up];
    }
    for (int stage = 0; stage < backhaul->task->stage_count; stage++)
        router->siting.spent[stage] += partner->spent[stage];
    tree->worker->work += 3 * (int64_t)router->graph.node_count;
    if (++router->accounts % ACCOUNTS_BETWEEN_PRICINGS == 0)
        set_prices(router);
}

static void keep(struct partner *partner)
{
    struct router *router = (struct router *)partner;
    COPY(router->kept, router->mover.tree.at, router->graph.node_count);
}

static void offer(struct partner *partner, const int *sites)
{
    const struct router *router = (struct router *)partner;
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
    *router =
        (struct router){{lift, price, settle, shake, account, keep, offer, 0, NEW(arena, double, graph->stage_count)},
                        backhaul,
                        siting_new(worker, &backhaul->zones),
                        *graph,
                        mover_new(worker, graph),
                        NONE,
                        0,
                        NEW(arena, struct branch, graph->node_count),
                        NEW(arena, int, backhaul->task->model->plan_length)};
    router->graph.price = CLONE(arena, graph->price, graph_slot(graph, graph->arc_count, 0));
    router->mover.tree.graph = &router->graph;
    router->siting.partner = &router->partner;
    FILL(router->mover.tree.at, graph->node_count, ((struct branch){NONE, NEVER}));
    return router;
}

void grow_tree(struct router *router, const int *links)
{
    struct tree *tree = &router->mover.tree;
    struct arena *arena = arena_new(tree->worker->arena);
    for (int node = 0; node < router->graph.node_count; node++)
        tree->due[node] = due_at(router, node, NONE);
    set_prices(router);
    tree_construct(
        tree, links ? guide_from_plan(arena, &router->graph, links, router->backhaul->task->model->link_count) : NULL,
        links ? 1e-6 : 1);
    account(&router->partner);
    arena_free(arena);
}

void load_best(struct router *router)
{
    const struct backhaul *backhaul = router->backhaul;
    const struct model *model = backhaul->task->model;
    struct arena *arena = arena_new(router->siting.worker->arena);
    pthread_mutex_lock(&backhaul->task->lock);
    bool has_plan = isfinite(backhaul->task->value);
    COPY(router->best, backhaul->task->plan, model->plan_length);
    pthread_mutex_unlock(&backhaul->task->lock);
    int *sites = has_plan ? without_links(arena, model, router->best)
                          : CLONE(arena, backhaul->first_sites, backhaul->sites->model->plan_length);
    const int *joined = find_joined(arena, model, router->best), *start = backhaul->task->start;
    for (int site = 0; has_plan && !model->radio_key && site < model->site_count; site++)
        sites[site] = MAX(sites[site], joined[site]);
    siting_load(&router->siting, sites);
    grow_tree(router, has_plan ? router->best + model->site_count : start ? start + model->site_count : NULL);
    arena_free(arena);
}

void offer_routed(struct router *router)
{
    siting_write(&router->siting, router->best);
    keep(&router->partner);
    offer(&router->partner, router->best);
}
