/* The general algorithms of Hartline and Sharp, "An Incremental Model for Combinatorial Minimization", section 4. Each
 * stage takes the standalone plan of a stage at or after it, and keeps all that earlier stages took. The problem's
 * legalise() then drops what a union must not hold: cycles in a tree, links cut before they exist. */
#include "objectives/objectives.h"

/* Whether `earliest` lets the plan of a later stage stand at this one. */
static bool may_stand(const struct run *run, int later, int stage)
{
    for (int object = 0; object < run->model->object_count; object++) {
        if (run->standalone_plan[later][object] != NEVER && run->model->opens[object] > stage)
            return false;
    }
    return true;
}

static void offer_union(struct worker *worker, struct arena *arena, struct run *run, const int *taken)
{
    int *plan = new_ints(arena, run->model->object_count, NEVER);
    for (int stage = 0; stage < run->model->stage_count; stage++) {
        const int *part = run->standalone_plan[may_stand(run, taken[stage], stage) ? taken[stage] : stage];
        for (int object = 0; object < run->model->object_count; object++) {
            if (part[object] != NEVER)
                plan[object] = MIN(plan[object], stage);
        }
    }
    task_offer(worker, run->task, plan);
}

/* Theorem 4.1: within a factor of phi, for two levels. */
void offer_golden(struct worker *worker, struct run *run)
{
    struct arena *arena = arena_new(worker->arena);
    int last = run->model->stage_count - 1;
    bool grows_much = run->standalone_best[last] > (1 + sqrt(5)) / 2 * run->standalone_best[0];
    offer_union(worker, arena, run, (const int[]){grows_much ? 0 : last, last});
    arena_free(arena);
}

/* Interval i holds the costs from 2^(i-1) up to 2^i times the first that is not 0. Interval 0 holds those that are. */
static int interval_of(double cost, double first_cost)
{
    int interval = 0;
    while (cost > 0 && cost >= ldexp(first_cost, interval))
        interval++;
    return interval;
}

/* Theorem 4.2: within a factor of 4, at every level. */
void offer_doubling(struct worker *worker, struct run *run)
{
    struct arena *arena = arena_new(worker->arena);
    const double *cost = run->standalone_best;
    int count = run->model->stage_count, *taken = new_range(arena, count);
    double first_cost = 0;

    /* The theorem needs costs that rise. A heuristic's need not, but a later plan also serves an earlier stage. */
    for (int stage = count - 1; stage >= 0; stage--) {
        if (stage + 1 < count && cost[taken[stage + 1]] < cost[stage])
            taken[stage] = taken[stage + 1];
        first_cost = cost[taken[stage]] > 0 ? cost[taken[stage]] : first_cost;
    }
    for (int stage = count - 2; stage >= 0; stage--) {
        if (interval_of(cost[taken[stage]], first_cost) == interval_of(cost[taken[stage + 1]], first_cost))
            taken[stage] = taken[stage + 1];
    }
    offer_union(worker, arena, run, taken);
    arena_free(arena);
}

void offer_theorems(struct worker *worker, struct run *run)
{
    offer_doubling(worker, run);
    if (run->model->stage_count == 2)
        offer_golden(worker, run);
}
