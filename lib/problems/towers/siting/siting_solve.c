/* The order of work where towers are no plain set cover: a first plan, and then annealing on every thread, from the
 * best plan and for longer each time. The first thread takes time out for the bound. */
#include "engine/building_ahead.h"
#include "problems/towers/cover/cover.h"
#include "problems/towers/siting/completion.h"
#include "problems/towers/siting/load_bound.h"
#include "problems/towers/siting/siting.h"

/* Faster growth puts more of the time into the last and best annealing, and gives fewer good plans early. */
static const struct round_lengths ROUNDS = {.first = 0.05, .most_first = 0.05, .growth = 3.5, .last_from = 3.5};
/* The bound's share of one thread's time: where that is the only thread, under capacities, and otherwise. A second
 * thread adds little to most annealings, so the bound may have it for as long as it rises. */
#define BOUND_SHARE_ALONE 0.35
#define BOUND_SHARE_WITH_CAPACITIES 0.6
#define BOUND_SHARE_IN_TEAM 0.97

/* Of the time left. The rest mends and improves what the dive has found. */
#define DIVE_SHARE 0.85
#define RUIN_NOISE 0.5
enum { MOST_RUINED = 3, MOST_HOPS = 200 };

struct siting_search {
    struct task *task;
    const struct siting *first;
};

int *first_siting_plan(struct worker *worker, struct task *task)
{
    int count = task->model->plan_length,
        *plan = task->start ? CLONE(worker->arena, task->start, count) : new_ints(worker->arena, count, NEVER);
    if (task_has_own_plan(task))
        return CLONE(worker->arena, task->plan, count);
    if (task_has_duties(task) && !task->model->radio_key) {
        struct task *bare = task_bare(worker->arena, task);
        greedy_repair(worker, bare, plan, NULL);
        build_ahead(worker->arena, task, plan);
    }
    return plan;
}

static void copy_best(struct task *task, int *plan)
{
    pthread_mutex_lock(&task->lock);
    if (isfinite(task->value))
        COPY(plan, task->plan, task->model->plan_length);
    pthread_mutex_unlock(&task->lock);
}

/* Gives the site and its upgrades their least options. */
static void ruin(const struct zones *zones, int *plan, int site)
{
    const struct model *model = zones->task->model;
    const struct option *least = &zones->options[zones->first_option[site]];
    plan[site] = zones->task->fixed[site];
    if (model->has_removal)
        plan[model->object_count + site] = least->to < zones->stage_count ? least->to : NEVER;
    FOR_EACH (upgrade, zones->upgrades_of, site)
        ruin(zones, plan, upgrade);
}

static int random_neighbour(struct random *random, const struct zones *zones, int site)
{
    if (list_length(&zones->carried_by, site) == 0)
        return random_below(random, zones->site_count);
    return random_member(random, &zones->carriers_of, random_member(random, &zones->carried_by, site));
}

/* Where load may be left over, no table tells what a site gains. So this takes out a few neighbouring sites, completes
 * the plan with noise, and lets the task evaluate it. */
static void ruin_and_recreate(const struct siting *siting, struct task *task, int *plan)
{
    struct worker *worker = siting->worker;
    const struct zones *zones = siting->zones;
    while (!worker_poll(worker) && !task_is_solved(task)) {
        copy_best(task, plan);
        int site = random_below(&worker->random, zones->site_count);
        for (int hops = 0, ruined = random_below(&worker->random, MOST_RUINED); hops < MOST_HOPS && ruined >= 0;
             hops++) {
            ruined -= plan[site] != NEVER;
            ruin(zones, plan, site);
            site = random_neighbour(&worker->random, zones, site);
        }
        complete_plan(worker, zones, plan, RUIN_NOISE * random_unit(&worker->random));
        task_offer(worker, task, plan);
    }
}

/* Where load may be left over, the relaxation also gives the best plans. */
static void run_relaxation(const struct siting *siting, struct task *task, double end)
{
    struct worker *worker = siting->worker;
    struct arena *arena = arena_new(worker->arena);
    double share = worker->control->threads == 1 ? BOUND_SHARE_ALONE
                   : siting->zones->load         ? BOUND_SHARE_WITH_CAPACITIES
                                                 : BOUND_SHARE_IN_TEAM;
    worker_set_deadline(worker, worker_share(worker, end, share));
    const struct load_relaxation *loads =
        zones_may_leave_load(siting->zones) ? load_relaxation_new(arena, siting) : NULL;
    if (loads)
        load_bound(loads, task);
    else
        siting_bound(siting, task, NULL);
    worker_set_deadline(worker, worker_share(worker, end, DIVE_SHARE));
    if (loads && !task->close_to && !task_is_solved(task))
        load_dive(loads, task);
    arena_free(arena);
}

static void run_jobs(struct worker *worker, void *context)
{
    const struct siting_search *search = context;
    struct task *task = search->task;
    struct siting siting = siting_new(worker, search->first->zones);
    int *plan = NEW(worker->arena, int, task->model->plan_length);
    siting_write(search->first, plan);
    siting.multipliers = multipliers_copy(worker->arena, siting.zones, search->first->multipliers);
    bool owes_bound = worker->index == 0 && task->bound_share > 0;
    for (struct rounds rounds = rounds_new(worker, task, ROUNDS); rounds_next(&rounds);) {
        if (siting_round_restarts(&rounds)) {
            copy_best(task, plan);
            siting_load(&siting, plan);
        }
        if (owes_bound && rounds.number > 0 &&
            (isfinite(task_best_price(task)) || zones_may_leave_load(siting.zones))) {
            run_relaxation(&siting, task, rounds.end);
            owes_bound = false;
        }
        if (zones_may_leave_load(siting.zones) && isfinite(task_best_price(task))) {
            rounds_start_clock(&rounds);
            ruin_and_recreate(&siting, task, plan);
        } else {
            siting_anneal_round(&siting, &rounds, 1);
        }
    }
    team_stop(worker);
}

void solve_siting(struct worker *worker, struct task *task)
{
    int *plan = first_siting_plan(worker, task);
    struct zones zones = zones_new(worker, task, plan);
    if (task->model->radio_key && !task_has_own_plan(task)) {
        complete_plan(worker, &zones, plan, 0);
        build_ahead(worker->arena, task, plan);
        task_offer(worker, task, plan);
    }
    struct siting siting = siting_new(worker, &zones);
    siting_load(&siting, plan);
    if (!siting_is_feasible(&siting) && !task_has_duties(task))
        siting_load(&siting, task->fixed);
    siting_fill(&siting);
    siting_write(&siting, plan);
    task_offer(worker, task, plan);
    double end = worker->deadline;
    worker_set_deadline(worker, 0);
    siting_bound(&siting, task, NULL);
    if (!task_has_own_plan(task) && zones.site_count > 0)
        siting_anneal(&siting, task, LOW_HEAT);
    worker_set_deadline(worker, end);
    if (!worker->stopped && zones.site_count > 0)
        team_run(worker, run_jobs, &(struct siting_search){task, &siting});
}
