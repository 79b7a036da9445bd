#include "backhaul/spending.h"

/* Where links have no other price, money keeps this one, so that the tree stays short. */
#define LEAST_PRICE_OF_MONEY 1e-9
enum { ACCOUNTS_BETWEEN_PRICINGS = 20 };

/* In the zones' unit. */
static double work_of(const struct router *router, int arc)
{
    return router->graph.work ? router->graph.work[arc] * router->backhaul->zones.crew_unit[TRENCH_CREW] : 0;
}

void price_links(struct router *router)
{
    const struct graph *graph = router->backhaul->graph;
    struct tree *tree = &router->mover.tree;
    double money = 0, work = 0;
    write_resource_prices(router->siting.zones, router->siting.multipliers.cap, router->prices);
    for (int stage = graph->stage_count - 1; stage >= 0; stage--) {
        money = router->prices.of[MONEY][stage] = fmax(money + LEAST_PRICE_OF_MONEY, router->prices.of[MONEY][stage]);
        work = router->prices.of[TRENCH_WORK][stage] = fmax(work, router->prices.of[TRENCH_WORK][stage]);
        for (int arc = 0; arc < graph->arc_count; arc++)
            router->graph.price[graph_slot(graph, arc, stage)] =
                arc_price(graph, arc, stage) + money * graph->cost[arc] + work * work_of(router, arc);
    }
    tree->price = 0;
    for (int node = 0; node < graph->node_count; node++)
        tree->price += branch_price(&router->graph, tree->at[node]);
    tree_keep(tree);
    tree->worker->work += 2 * (int64_t)graph_slot(graph, graph->arc_count, 0);
}

void account_for_links(struct backhaul_tree *backhaul_tree)
{
    struct router *router = (struct router *)backhaul_tree;
    const struct backhaul *backhaul = router->backhaul;
    const struct tree *tree = &router->mover.tree;
    backhaul_tree->value = tree->price;
    if (!backhaul->task->is_capped)
        return;
    for (int stage = 0; stage < backhaul->task->stage_count; stage++)
        router->siting.usage.of[MONEY][stage] -= backhaul_tree->spent[stage];
    FILL(backhaul_tree->spent, backhaul->task->stage_count, 0);
    backhaul_tree->value = 0;
    FILL(router->siting.usage.of[TRENCH_WORK], backhaul->task->stage_count, 0);
    for (int node = 0; node < router->graph.node_count; node++) {
        backhaul_tree->value += branch_price(backhaul->graph, tree->at[node]);
        if (tree->at[node].up == NONE)
            continue;
        backhaul_tree->spent[tree->at[node].stage] += backhaul->graph->cost[tree->at[node].up];
        router->siting.usage.of[TRENCH_WORK][tree->at[node].stage] += work_of(router, tree->at[node].up);
    }
    for (int stage = 0; stage < backhaul->task->stage_count; stage++)
        router->siting.usage.of[MONEY][stage] += backhaul_tree->spent[stage];
    tree->worker->work += 3 * (int64_t)router->graph.node_count;
    if (++router->accounts % ACCOUNTS_BETWEEN_PRICINGS == 0)
        price_links(router);
}

static void add_outlay(struct router *router, struct branch branch, int sign)
{
    if (branch.up == NONE || branch.stage == NEVER)
        return;
    router->move.of[MONEY][branch.stage] += sign * router->graph.cost[branch.up];
    router->move.of[TRENCH_WORK][branch.stage] += sign * work_of(router, branch.up);
}

bool caps_accept(struct router *router, const struct bath *bath)
{
    struct tree *tree = &router->mover.tree;
    int stages = router->backhaul->task->stage_count;
    if (!bath || !router->backhaul->task->is_capped)
        return true;
    usage_clear(router->siting.zones, router->move);
    FOR_EACH_ITEM (change, tree->journal.at, tree->journal.count) {
        if (!router->is_counted[change->node]) {
            add_outlay(router, change->branch, -1);
            add_outlay(router, tree->at[change->node], 1);
        }
        router->is_counted[change->node] = true;
    }
    FOR_EACH_ITEM (change, tree->journal.at, tree->journal.count)
        router->is_counted[change->node] = false;
    double surprise = bath_energy_of(bath, router->move);
    for (int stage = 0; stage < stages; stage++)
        surprise -= router->prices.of[MONEY][stage] * router->move.of[MONEY][stage] +
                    router->prices.of[TRENCH_WORK][stage] * router->move.of[TRENCH_WORK][stage];
    if (surprise > -bath->temperature * log(1 - random_unit(&tree->worker->random)))
        return false;
    for (int stage = 0; stage < stages; stage++) {
        router->backhaul_tree.spent[stage] += router->move.of[MONEY][stage];
        router->siting.usage.of[MONEY][stage] += router->move.of[MONEY][stage];
        router->siting.usage.of[TRENCH_WORK][stage] += router->move.of[TRENCH_WORK][stage];
    }
    return true;
}
