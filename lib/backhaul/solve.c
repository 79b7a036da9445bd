/* The order of work: a first plan and bound, the annealing of the whole map, and where it applies that of regions. The
 * first thread takes time out for the bound. */
#include <float.h>

#include "backhaul/regions.h"
#include "problems/cover/completion.h"
#include "problems/steiner/prizes.h"

#define FIRST_ANNEALING_SECONDS 0.05
#define ANNEALING_GROWTH 5
/* Where regions follow, the whole map gets this share of the time; less where the bound is waiting for it. */
#define SHARE_OF_THE_WHOLE 0.25
#define SHARE_BEFORE_FLOWS 0.08
/* The most of the first thread's time that goes to the bound. Flows may take it all, unless it is the only one. */
#define BOUND_SHARE 0.25
#define FLOWS_SHARE_ALONE 0.4
#define HEAT 0.7
#define HEAT_OF_A_REPLAN 0.1
enum { FIRST_BOUND_TICKS = 200000000 };

static void raise_bound(struct router *router)
{
    struct worker *worker = router->siting.worker;
    const struct backhaul *backhaul = router->backhaul;
    double end = worker->deadline;
    load_best(router);
    worker_set_deadline(worker, worker->control->threads > 1 ? end : worker_share(worker, end, FLOWS_SHARE_ALONE));
    if (!backhaul->has_flows || !backhaul_bound_by_flows(backhaul, &router->siting, &router->mover.tree)) {
        worker_set_deadline(worker, worker_share(worker, end, BOUND_SHARE));
        backhaul_bound(backhaul, &router->siting, &router->mover.tree, FIRST_BOUND_TICKS);
    }
    worker_set_deadline(worker, end);
}

/* From the best plan, and for longer each time. */
static void anneal_whole_map(struct worker *worker, void *context)
{
    const struct backhaul *backhaul = context;
    struct task *task = backhaul->task;
    struct router *router = router_new(worker, backhaul);
    double end = worker->deadline, length = fmin(FIRST_ANNEALING_SECONDS, (end - worker_now(worker)) / 20);
    router->siting.multipliers = multipliers_copy(worker->arena, &backhaul->first_multipliers, task->stage_count);
    for (int round = 0; !worker_poll(worker) && !task_is_solved(task); round++, length *= ANNEALING_GROWTH) {
        if (round == 1 && worker->index == 0 && !backhaul->has_regions)
            raise_bound(router);
        load_best(router);
        double now = worker_now(worker);
        worker_set_deadline(worker, now + ANNEALING_GROWTH * length > end ? end : now + length);
        siting_anneal(&router->siting, task, task->close_to ? HEAT_OF_A_REPLAN : HEAT);
        worker_set_deadline(worker, end);
    }
}

static void run_regions(struct worker *worker, void *context)
{
    const struct backhaul *backhaul = context;
    struct router *router = router_new(worker, backhaul);
    if (worker->index == 0)
        raise_bound(router);
    anneal_regions(backhaul->regions, router);
    team_stop(worker);
}

static void place_sites(struct arena *arena, struct backhaul *backhaul)
{
    const struct graph *graph = backhaul->graph;
    const struct model *model = backhaul->links->model;
    int *number = new_ints(arena, model->node_count, NONE);
    number[model->root] = ROOT;
    for (int i = 0; i < graph->terminals.count; i++)
        number[model_demand_node(model, graph->demand[graph->terminals.at[i]])] = graph->terminals.at[i];
    backhaul->node_of = NEW(arena, int, model->demand_count);
    for (int site = 0; site < model->demand_count; site++)
        backhaul->node_of[site] = number[model_demand_node(model, site)];
    backhaul->sites_at = lists_group(arena, backhaul->node_of, model->demand_count, graph->node_count);
    backhaul->opens = find_reachable(arena, graph, graph->price, DBL_MAX);
}

static void first_plan(struct router *router, struct backhaul *backhaul)
{
    struct siting *siting = &router->siting;
    struct task *task = backhaul->task;
    load_best(router);
    router->partner.keep(&router->partner);
    router->partner.offer(&router->partner, backhaul->first_sites);
    if (task->is_capped) {
        fill_within_caps(router);
        offer_routed(router);
    } else {
        siting_fill(siting);
        grow_tree(router, NULL);
    }
    backhaul->first_multipliers = multipliers_copy(siting->worker->arena, &siting->multipliers, task->stage_count);
    if (task->model->site_count > 0 && (isinf(task->value) || task->has_optional_demand))
        siting_anneal(siting, task, HEAT_OF_A_REPLAN);
}

void backhaul_solve(struct worker *worker, struct task *task)
{
    struct arena *arena = worker->arena;
    struct backhaul backhaul = {task, site_task(arena, task), link_task(arena, task)};
    backhaul.graph = graph_new(worker, backhaul.links);
    backhaul.has_regions = !task->is_capped && !task->model->radio_key && !task_has_shares(task);
    backhaul.has_flows = backhaul.has_regions && !task->has_optional_demand;
    place_sites(arena, &backhaul);
    backhaul.first_sites = first_siting_plan(worker, backhaul.sites);
    backhaul.zones = zones_new(worker, backhaul.sites, backhaul.first_sites);
    if (task->model->radio_key)
        complete_plan(worker, &backhaul.zones, backhaul.first_sites, 0);
    struct router *router = router_new(worker, &backhaul);
    double end = worker->deadline;
    worker_set_deadline(worker, 0);
    first_plan(router, &backhaul);
    if (task->model->site_count > 0)
        backhaul_bound(&backhaul, &router->siting, &router->mover.tree, FIRST_BOUND_TICKS);
    double share = backhaul.has_flows ? SHARE_BEFORE_FLOWS : SHARE_OF_THE_WHOLE;
    worker_set_deadline(worker, backhaul.has_regions ? worker_share(worker, end, share) : end);
    if (!worker->stopped && task->model->site_count > 0)
        team_run(worker, anneal_whole_map, &backhaul);
    worker_set_deadline(worker, end);
    if (worker->stopped || !backhaul.has_regions || task->model->site_count == 0)
        return;
    load_best(router);
    backhaul.regions = regions_new(arena, router);
    if (siting_is_feasible(&router->siting))
        team_run(worker, run_regions, &backhaul);
}
