#include "lp/halpern.h"

/* Short runs give a bound early and adapt the rates often; long ones converge further. */
enum { FIRST_RUN = 20 };
#define RUN_GROWTH 1.25

struct halpern_side halpern_side_new(struct arena *arena, int count, float ceiling)
{
    struct halpern_side side = {count, .ceiling = ceiling};
    float **tables[] = {&side.point, &side.stepped, &side.reflected, &side.anchor,
                        &side.rate,  &side.target,  &side.product};
    for (int i = 0; i < LENGTH(tables); i++)
        *tables[i] = NEW(arena, float, count);
    return side;
}

void halpern_restart(const struct halpern_side *side)
{
    COPY(side->anchor, side->stepped, side->count);
    COPY(side->point, side->stepped, side->count);
}

int halpern_run(struct worker *worker, halpern_iteration *iterate, void *model, int iterations, double until)
{
    int done = 0;
    for (bool is_last = false; !is_last && !worker->stopped; done++) {
        is_last = done >= iterations - 1 || (isfinite(until) && worker_now(worker) >= until);
        iterate(worker, model, (struct halpern_step){1 / (float)(done + 2), is_last});
    }
    return done;
}

void halpern_raise_bound(struct worker *worker, struct task *task, bounding_run *run, void *model,
                         struct stopping_rule rule, double step)
{
    double best = -INFINITY, length = FIRST_RUN;
    for (int stalled = 0; stalled < rule.most_stalled_runs && !worker_poll(worker) && !task_is_solved(task);) {
        double bound = run(worker, model, (int)ceil(length));
        task_raise_price_bound(task, safe_bound(bound, step));
        bool has_gained = bound - best >= rule.least_gain * fmin(task_best_price(task) - best, fabs(best));
        stalled = has_gained || length < rule.longest_run ? 0 : stalled + 1;
        best = fmax(best, bound);
        length = fmin(length * RUN_GROWTH, rule.longest_run);
    }
}
