/* The order of work: a first plan and bound, then the annealing of the whole map, of the flow relaxation's core, and of
 * regions. The last two only where they apply. The first thread takes time out for the bound. */
#include "backhaul/combined_flows.h"
#include "backhaul/optional_load.h"
#include "backhaul/regions.h"
#include "engine/solver.h"
#include "problems/towers/siting/completion.h"
#include "problems/towers/siting/load_bound.h"

/* Faster growth puts more of the time into the last and best annealing, and gives fewer good plans early. */
static const struct round_lengths ROUNDS = {.first = 0.05, .most_first = 0.05, .growth = 5, .last_from = 5};
#define HEAT 0.7
#define SECOND_HEAT 0.25

/* Shares of the time that is left: for the whole map where regions follow, and for the core and its regions. */
#define SHARE_OF_THE_WHOLE 0.3
#define SHARE_OF_THE_CORE 0.55
#define SHARE_OF_ITS_REGIONS 0.85
/* Before those, where the sites are first planned on their own. */
#define SHARE_OF_SITES_FIRST 0.25
#define DISCOUNT 0.4
/* The most of the first thread's time that goes to the bound. Flows may take it all, unless it is the only one. */
#define BOUND_SHARE 0.25
#define FLOWS_SHARE_ALONE 0.4
#define RADIO_SHARE 0.15
enum { FIRST_BOUND_TICKS = 200000000 };
/* Of the relaxation: until it can guide the search, and until it gives way to the regions. */
enum { ROUNDS_TO_GUIDE = 3, ENOUGH_ROUNDS = 8 };

struct search {
    const struct backhaul *backhaul; /* of this step */
    struct regions *regions;
    double end; /* of the whole solve */
    bool has_regions;

    /* The first thread's. */

    struct arena *arena;
    struct combined_flows *relaxation; /* or NULL */
    struct multipliers multipliers;    /* of its annealing, when the relaxation began */
};

static bool is_over(struct worker *worker, const struct search *search)
{
    return worker_poll(worker) || task_is_solved(search->backhaul->task);
}

static int rounds_to_guide(const struct task *task)
{
    return (task->has_optional_demand ? 2 : 1) * ROUNDS_TO_GUIDE;
}

/* With the radio keys, a plan needs more than the flows use. */
static bool can_guide(const struct search *search)
{
    const struct task *task = search->backhaul->task;
    return search->relaxation && search->relaxation->flows->rounds >= rounds_to_guide(task) && !task->close_to &&
           !task->model->radio_key;
}

static double deadline_of_flows(const struct worker *worker, double end)
{
    return worker->control->threads > 1 ? end : worker_share(worker, end, FLOWS_SHARE_ALONE);
}

/* Returns what the flows can build on. */
static const struct residual *bound_radio(const struct search *search, const struct siting *siting)
{
    struct task *task = search->backhaul->task;
    worker_set_deadline(siting->worker, worker_share(siting->worker, search->end, RADIO_SHARE));
    struct residual *residual =
        CLONE(search->arena, (struct residual[]){residual_new(search->arena, siting->zones)}, 1);
    struct arena *arena = arena_new(search->arena);
    const struct load_relaxation *loads =
        zones_may_leave_load(siting->zones) ? load_relaxation_new(arena, siting) : NULL;
    if (loads) {
        load_bound(loads, task);
        load_residual(arena, loads, residual);
    } else {
        siting_bound_radio(siting, task, residual);
    }
    arena_free(arena);
    return residual;
}

/* The bound's time is measured against the end of the whole solve. */
static void begin_bound(struct search *search, struct router *router)
{
    struct worker *worker = router->siting.worker;
    struct task *task = search->backhaul->task;
    double deadline = worker->deadline, end = search->end;
    load_best(router);
    const struct residual *radio = task->model->radio_key ? bound_radio(search, &router->siting) : NULL;
    worker_set_deadline(worker, deadline_of_flows(worker, end));
    search->relaxation =
        combined_flows_new(search->arena, search->backhaul, &router->siting, &router->mover.tree, radio);
    if (search->relaxation)
        combined_flows_run(worker, search->relaxation, rounds_to_guide(task));
    /* The search's multipliers may also have misled the flows. */
    worker_set_deadline(worker, worker_share(worker, end, BOUND_SHARE));
    if (!search->relaxation || (search->relaxation->bound < task_best_price(task) / 2 && !worker->stopped))
        backhaul_bound(search->backhaul, &router->siting, &router->mover.tree, 0);
    worker_set_deadline(worker, deadline_of_flows(worker, end));
    if (search->relaxation && !search->has_regions && !can_guide(search))
        combined_flows_run(worker, search->relaxation, INT_MAX);
    search->multipliers = multipliers_copy(search->arena, router->siting.zones, router->siting.multipliers);
    worker_set_deadline(worker, deadline);
    if (can_guide(search))
        team_stop(worker);
}

static void continue_bound(struct worker *worker, struct search *search, int rounds)
{
    double end = worker->deadline;
    if (worker->index > 0 || !search->relaxation)
        return;
    worker_set_deadline(worker, deadline_of_flows(worker, end));
    combined_flows_run(worker, search->relaxation, rounds);
    worker_set_deadline(worker, end);
}

/* From the best plan, and for longer each time. */
static void anneal_whole_map(struct worker *worker, void *context)
{
    struct search *search = context;
    struct task *task = search->backhaul->task;
    struct router *router = router_new(worker, search->backhaul);
    router->siting.multipliers =
        multipliers_copy(worker->arena, router->siting.zones, search->backhaul->first_multipliers);
    bool owes_bound = worker->index == 0 && task->bound_share > 0;
    for (struct rounds rounds = rounds_new(worker, task, ROUNDS); rounds_next(&rounds);) {
        if (siting_round_restarts(&rounds))
            load_best(router);
        if (rounds.number > 0 && has_load_to_choose(search->backhaul))
            anneal_with_optional_load(router, &rounds, HEAT);
        else
            siting_anneal_round(&router->siting, &rounds, HEAT);
        /* The bound begins from the search's multipliers, which take a round more to settle. */
        bool has_multipliers = task->is_capped || task_has_shares(task);
        if (owes_bound && (rounds.number > 0 || !has_multipliers || rounds_next_is_last(&rounds)) &&
            isfinite(task_best_price(task)) && !is_over(worker, search)) {
            begin_bound(search, router);
            owes_bound = false;
        }
    }
}

static void anneal_core(struct worker *worker, void *context)
{
    struct search *search = context;
    struct router *router = router_new(worker, search->backhaul);
    continue_bound(worker, search, INT_MAX);
    if (worker_poll(worker))
        return;
    router->siting.multipliers = multipliers_copy(worker->arena, router->siting.zones, search->multipliers);
    load_best(router);
    worker_set_deadline(worker,
                        search->has_regions ? worker->deadline : worker_share(worker, search->end, SHARE_OF_THE_CORE));
    siting_anneal(&router->siting, search->backhaul->task, HEAT);
    if (search->has_regions)
        return;
    worker_set_deadline(worker, search->end);
    load_best(router);
    siting_anneal(&router->siting, search->backhaul->task, SECOND_HEAT);
}

static void run_regions(struct worker *worker, void *context)
{
    struct search *search = context;
    struct router *router = router_new(worker, search->backhaul);
    continue_bound(worker, search, ENOUGH_ROUNDS);
    anneal_regions(search->regions, router);
    team_stop(worker);
}

static void run_step(struct worker *worker, struct search *search, void (*job)(struct worker *, void *), double share)
{
    worker_set_deadline(worker, share < 1 ? worker_share(worker, search->end, share) : search->end);
    if (!is_over(worker, search))
        team_run(worker, job, search);
    worker_set_deadline(worker, search->end);
}

static void search_regions(struct worker *worker, struct search *search, struct router *router, double share)
{
    search->backhaul = router->backhaul;
    load_best(router);
    search->regions = regions_new(worker->arena, router);
    if (siting_is_feasible(&router->siting))
        run_step(worker, search, run_regions, share);
}

/* Where regions follow at the true prices, it favours what the relaxation uses. */
static void search_core(struct worker *worker, struct search *search)
{
    struct task *task = search->backhaul->task;
    search->backhaul = core_new(worker, task, combined_flows_use(worker->arena, search->relaxation),
                                search->has_regions ? DISCOUNT : 0);
    run_step(worker, search, anneal_core, search->has_regions ? SHARE_OF_THE_CORE : 1);
    if (!search->has_regions || is_over(worker, search))
        return;
    const struct backhaul *core = core_new(worker, task, combined_flows_use(worker->arena, search->relaxation), 0);
    search_regions(worker, search, router_new(worker, core), SHARE_OF_ITS_REGIONS);
}

static void first_plan(struct router *router, struct backhaul *backhaul)
{
    struct siting *siting = &router->siting;
    struct task *task = backhaul->task;
    load_best(router);
    router->backhaul_tree.keep(&router->backhaul_tree);
    router->backhaul_tree.offer(&router->backhaul_tree, backhaul->first_sites);
    if (task->is_capped) {
        fill_within_caps(router);
        offer_routed(router);
    } else {
        siting_fill(siting);
        grow_tree(router, NULL);
    }
    backhaul->first_multipliers = multipliers_copy(siting->worker->arena, siting->zones, siting->multipliers);
    if (task->model->site_count > 0 && (!task_has_own_plan(task) || task->has_optional_demand))
        siting_anneal(siting, task, LOW_HEAT);
}

void backhaul_solve(struct worker *worker, struct task *task)
{
    struct backhaul *backhaul = backhaul_new(worker, task, task);
    if (task->model->radio_key)
        complete_plan(worker, &backhaul->zones, backhaul->first_sites, 0);
    struct router *router = router_new(worker, backhaul);
    bool has_regions = (task_features(task) & ~(unsigned)OPTIONAL_DEMAND) == 0;
    struct search search = {backhaul, .end = worker->deadline, has_regions, .arena = arena_new(worker->arena)};
    /* The first bound cannot be interrupted, so a task that is solved again does not repeat it. */
    bool has_bound = task_has_own_plan(task) && task->bound > task->constant;
    worker_set_deadline(worker, 0);
    first_plan(router, backhaul);
    if (task->model->site_count == 0)
        return;
    if (!has_bound && task->bound_share > 0)
        backhaul_bound(backhaul, &router->siting, &router->mover.tree, FIRST_BOUND_TICKS);
    worker_set_deadline(worker, worker_share(worker, search.end, SHARE_OF_SITES_FIRST));
    if (has_load_to_choose(backhaul) && !task->close_to && !is_over(worker, &search))
        plan_sites_first(router);
    run_step(worker, &search, anneal_whole_map, has_regions ? SHARE_OF_THE_WHOLE : 1);
    if (can_guide(&search) && !is_over(worker, &search))
        search_core(worker, &search);
    if (has_regions && !is_over(worker, &search))
        search_regions(worker, &search, router, 1);
}
