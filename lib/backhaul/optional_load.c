#include "backhaul/optional_load.h"

#include "problems/towers/siting/completion.h"

/* What one more mast adds to the links, as a share of their cost for each mast. It is less than all, as it finds the
 * trunks there. */
#define MARGINAL_SHARE_OF_LINKS 0.6
/* Of the load that a plan carries. Where every site is full, hardly another choice of sites would carry it all. */
#define REQUIRED_SHARE_OF_LOAD 0.98
/* Of a round. The usual annealing is the better where few sites fill up, and of no use where most do. */
#define SHARE_OF_THE_USUAL 0.4

bool has_load_to_choose(const struct backhaul *backhaul)
{
    return zones_may_leave_load(&backhaul->zones) && backhaul->task->model->objective != ROLLOUT_SERVED &&
           isfinite(task_best_price(backhaul->task));
}

static bool is_new_mast(const struct task *task, int site)
{
    return task->fixed[site] == NEVER && task->model->base[site] == NONE;
}

static double cost_of_links_for_a_mast(const struct task *task, const int *plan)
{
    double cost = 0;
    int masts = 0;
    for (int site = 0; site < task->model->site_count; site++)
        masts += plan[site] != NEVER && is_new_mast(task, site);
    for (int link = task->model->site_count; link < task->model->object_count; link++)
        cost += plan[link] != NEVER && task->fixed[link] == NEVER ? task->cost[link] : 0;
    return cost / MAX(masts, 1);
}

void plan_sites_first(struct router *router)
{
    struct worker *worker = router->siting.worker;
    struct arena *outer = worker->arena, *arena = worker->arena = arena_new(outer);
    const struct task *task = router->backhaul->task;
    struct task *sites = site_task(arena, task);
    double *cost = CLONE(arena, sites->cost, task->model->site_count),
           links = MARGINAL_SHARE_OF_LINKS * cost_of_links_for_a_mast(task, task->plan);
    for (int site = 0; site < task->model->site_count; site++)
        cost[site] += is_new_mast(task, site) ? links : 0;
    sites->cost = cost;
    sites->may_serve_from = NULL;
    solve_siting(worker, sites);
    if (isfinite(sites->value)) {
        siting_load(&router->siting, sites->plan);
        grow_tree(router, NULL);
        offer_routed(router);
    }
    arena_free(arena);
    worker->arena = outer;
}

/* All that the loaded plan serves is required, and nothing else counts. */
static void anneal_for_same_service(const struct router *loaded, double heat)
{
    struct worker *worker = loaded->siting.worker;
    struct arena *outer = worker->arena, *arena = worker->arena = arena_new(outer);
    struct backhaul backhaul = *loaded->backhaul;
    int *sites = NEW(arena, int, backhaul.sites->model->plan_length);
    siting_write(&loaded->siting, sites);
    backhaul.zones =
        zones_with_service_required(worker, &backhaul.zones, sites, backhaul.zones.weight ? 1 : REQUIRED_SHARE_OF_LOAD);
    struct router *router = router_new(worker, &backhaul);
    router->siting.multipliers = multipliers_copy(arena, &backhaul.zones, loaded->siting.multipliers);
    load_best(router);
    siting_anneal(&router->siting, backhaul.task, heat);
    /* Its last state may leave a little load over, which the task itself allows. */
    offer_routed(router);
    arena_free(arena);
    worker->arena = outer;
}

void anneal_with_optional_load(struct router *router, struct rounds *rounds, double heat)
{
    struct worker *worker = rounds->worker;
    heat = rounds->task->close_to ? LOW_HEAT : heat;
    rounds_start_clock(rounds);
    double end = worker->deadline;
    worker_set_deadline(worker, worker_share(worker, end, SHARE_OF_THE_USUAL));
    siting_anneal(&router->siting, rounds->task, heat);
    worker_set_deadline(worker, end);
    load_best(router);
    anneal_for_same_service(router, heat);
    worker_set_deadline(worker, rounds->end);
}
