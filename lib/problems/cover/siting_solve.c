/* The order of work where towers are no plain set cover: a first plan, and then annealing on every thread, from the
 * best plan and for longer each time. The last thread takes time out for the bound. */
#include "problems/cover/cover.h"
#include "problems/cover/siting.h"

#define FIRST_ANNEALING_SECONDS 0.05
#define ANNEALING_GROWTH 3.5
/* The bound's share of one thread's time, where that is the only thread and where there are more. */
#define BOUND_SHARE_ALONE 0.35
#define BOUND_SHARE_IN_TEAM 0.6
/* A replan stays cool, so that it stays close to its start. */
#define HEAT_OF_A_REPLAN 0.1

struct siting_search {
    struct task *task;
    const struct siting *first;
};

/* A year that cannot pay for its builds hands some to the year before, as few as it can. */
static void bring_forward(struct arena *arena, const struct task *task, int *plan)
{
    struct caps caps = caps_new(arena, task);
    for (int stage = task->stage_count - 1; stage > 0; stage--) {
        int_vec movable = {0};
        double excess = -caps.spend[stage];
        for (int site = 0; site < task->model->object_count; site++) {
            excess += plan[site] == stage && task->fixed[site] == NEVER ? task->cost[site] : 0;
            if (plan[site] == stage && task->opens[site] < stage)
                PUSH(arena, movable, site);
        }
        sort_by_key(movable.at, movable.count, task->cost);
        for (int i = 0; i < movable.count && excess > 0; i++) {
            plan[movable.at[i]]--;
            excess -= task->cost[movable.at[i]];
        }
    }
}

/* The start, where it will do. Otherwise the least that serves what must be. */
static int *first_plan(struct worker *worker, struct task *task)
{
    int count = task->model->object_count,
        *plan = task->start ? CLONE(worker->arena, task->start, count) : new_ints(worker->arena, count, NEVER);
    if (isfinite(task->value))
        return CLONE(worker->arena, task->plan, count);
    if (task_has_duties(task)) {
        struct task *bare = task_bare(worker->arena, task);
        greedy_repair(worker, bare, plan, NULL);
        bring_forward(worker->arena, task, plan);
    }
    return plan;
}

static void load_best(struct siting *siting, struct task *task, int *plan)
{
    pthread_mutex_lock(&task->lock);
    if (isfinite(task->value))
        COPY(plan, task->plan, task->model->object_count);
    pthread_mutex_unlock(&task->lock);
    siting_load(siting, plan);
}

static void run_jobs(struct worker *worker, void *context)
{
    const struct siting_search *search = context;
    struct task *task = search->task;
    const struct multipliers *first = &search->first->multipliers;
    struct siting siting = siting_new(worker, search->first->zones);
    int *plan = NEW(worker->arena, int, task->model->object_count), threads = worker->control->threads;
    siting_write(search->first, plan);
    COPY(siting.multipliers.spend, first->spend, task->stage_count);
    COPY(siting.multipliers.budget, first->budget, task->stage_count);
    COPY(siting.multipliers.share, first->share, task->stage_count);
    double end = worker->deadline, length = fmin(FIRST_ANNEALING_SECONDS, (end - worker_now(worker)) / 20);
    for (int round = 0; !worker_poll(worker) && !task_is_solved(task); round++, length *= ANNEALING_GROWTH) {
        load_best(&siting, task, plan);
        if (round == 1 && worker->index == 0) {
            worker_set_deadline(worker,
                                worker_share(worker, end, threads > 1 ? BOUND_SHARE_IN_TEAM : BOUND_SHARE_ALONE));
            siting_bound(&siting, task);
        }
        double now = worker_now(worker);
        worker_set_deadline(worker, now + ANNEALING_GROWTH * length > end ? end : now + length);
        siting_anneal(&siting, task, task->close_to ? HEAT_OF_A_REPLAN : 1);
        worker_set_deadline(worker, end);
    }
    team_stop(worker);
}

void solve_siting(struct worker *worker, struct task *task)
{
    int *plan = first_plan(worker, task);
    struct zones zones = zones_new(worker, task, plan);
    struct siting siting = siting_new(worker, &zones);
    siting_load(&siting, plan);
    if (!siting_is_feasible(&siting) && !task_has_duties(task))
        siting_load(&siting, task->fixed);
    siting_fill(&siting);
    siting_write(&siting, plan);
    task_offer(worker, task, plan);
    double end = worker->deadline;
    worker_set_deadline(worker, 0);
    siting_bound(&siting, task);
    if (isinf(task->value) && zones.site_count > 0)
        siting_anneal(&siting, task, HEAT_OF_A_REPLAN);
    worker_set_deadline(worker, end);
    if (!worker->stopped && zones.site_count > 0)
        team_run(worker, run_jobs, &(struct siting_search){task, &siting});
}
