#include "engine/caps.h"

struct caps caps_new(struct arena *arena, const struct task *task)
{
    int count = task->stage_count;
    struct caps caps = {NEW(arena, double, count), NEW(arena, double, count), NEW(arena, double, count)};
    long double *committed = NEW(arena, long double, count), so_far = 0;
    for (int object = 0; object < task->model->object_count; object++) {
        if (task->fixed[object] != NEVER)
            committed[task->fixed[object]] += task->cost[object];
    }
    for (int stage = 0; stage < count; stage++) {
        so_far += committed[stage];
        caps.spend[stage] = task->is_capped && task->spend ? (double)(task->spend[stage] - committed[stage]) : INFINITY;
        caps.budget[stage] = task->is_capped && task->budget ? (double)(task->budget[stage] - so_far) : INFINITY;
    }
    for (int stage = count - 2; stage >= 0; stage--)
        caps.budget[stage] = fmin(caps.budget[stage], caps.budget[stage + 1]);
    for (int stage = 0; stage < count; stage++)
        caps.total[stage] = fmin(caps.budget[stage], caps.spend[stage] + (stage > 0 ? caps.total[stage - 1] : 0));
    return caps;
}

struct caps caps_of_crew(struct arena *arena, const struct task *task, enum crew crew)
{
    size_t count = (size_t)task->stage_count;
    struct caps caps = {new_doubles(arena, count, INFINITY), new_doubles(arena, count, INFINITY),
                        NEW(arena, double, count)};
    if (task->is_capped && task->most[crew])
        COPY(caps.spend, task->most[crew], count);
    for (int object = 0; task->work && object < task->model->object_count; object++) {
        if (task->fixed[object] != NEVER && crew_of(task, object) == crew)
            caps.spend[task->fixed[object]] -= task->work[object];
    }
    for (size_t stage = 0; stage < count; stage++)
        caps.total[stage] = caps.spend[stage] + (stage > 0 ? caps.total[stage - 1] : 0);
    return caps;
}
