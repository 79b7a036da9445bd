/* Annealing alone settles early on trunk routes that it cannot leave. The relaxation sees the whole map, and though it
 * builds many things a little, the good routes are among them. */
#include "backhaul/backhaul.h"

/* The core has what the flows build this much of. Less keeps more routes open, and slows the search. */
#define LEAST_USE 0.01

struct backhaul *core_new(struct worker *worker, struct task *task, const double *use, double discount)
{
    struct arena *arena = worker->arena;
    int objects = task->model->object_count, stages = task->stage_count;
    struct task *core = task_alike(arena, task, task->model);
    int *opens = CLONE(arena, task->opens, task->model->plan_length);
    double *cost = CLONE(arena, task->cost, objects), *opex = CLONE(arena, task->opex, objects);
    for (int object = 0; object < objects; object++) {
        double favour = 0, last_use = 0;
        for (int stage = 0; stage < stages; stage++) {
            last_use = use[(size_t)stage * (size_t)objects + (size_t)object];
            /* The square root lets a small use count, as flows spread over all the ways that are nearly as good. */
            favour += sqrt(last_use) / stages;
        }
        cost[object] *= 1 - discount * favour;
        opex[object] *= 1 - discount * favour;
        if (last_use < LEAST_USE && task->plan[object] == NEVER)
            opens[object] = NEVER;
    }
    core->cost = cost;
    core->opex = opex;
    core->opens = opens;
    return backhaul_new(worker, task, core);
}
