/* Both the plan and the bound come from maximum flows.
 *
 * A plan is one side of the source for each stage. With the other stages held, the best common side for a run of stages
 * is a minimum cut, where a link costs what cutting it then adds.
 *
 * A bound is one flow for each stage, such that a link's loads from any stage on add up to no more than its price at
 * that stage: the dual of the exact model's relaxation. With the other flows held, the best for one stage is a maximum
 * flow. */
#include <float.h>

#include "adapters/flow.h"
#include "base/heap.h"
#include "problems/cut/cut.h"

/* The search gives up after this many rounds without any gain, which leaves the time to GLPK. */
enum { MOST_IDLE_ROUNDS = 60 };
/* How far a kick disturbs the capacities, at most. */
#define KICK 0.6
enum { GRAIN_BITS = 31, FLOWS_WHEN_LATE = 8 };

struct cutter {
    struct worker *worker;
    struct task *task;
    struct flow_network network;
    const int *appears;
    bool *sides, *kept_sides; /* by stage, then node: whether it is with the source */
    double *loads, *flow;     /* by stage, then link; and by stage */
    double *capacity, kept_price;
    int *plan;
    double grain;
};

static bool *side_of(const struct cutter *cutter, int stage)
{
    return cutter->sides + (size_t)stage * (size_t)cutter->network.node_count;
}

static double *loads_of(const struct cutter *cutter, int stage)
{
    return cutter->loads + (size_t)stage * (size_t)cutter->network.link_count;
}

/* The first stage outside `first` to `last` that cuts the link, or NEVER. */
static int first_cut(const struct cutter *cutter, int link, int first, int last)
{
    for (int stage = cutter->appears[link]; stage < cutter->task->stage_count; stage++) {
        bool from = side_of(cutter, stage)[cutter->network.end[2 * link]],
             to = side_of(cutter, stage)[cutter->network.end[2 * link + 1]];
        if ((stage < first || stage > last) && from != to && (from || !cutter->network.directed))
            return stage;
    }
    return NEVER;
}

static double price_at(const struct cutter *cutter, int link, int stage)
{
    return stage >= cutter->task->stage_count ? 0 : task_price(cutter->task, link, stage);
}

/* A power of two, far below every price. */
static double grain_of(const double *prices, size_t count)
{
    double least = INFINITY;
    for (size_t i = 0; i < count; i++)
        least = prices[i] > 0 ? fmin(least, prices[i]) : least;
    return isinf(least) ? 1 : fmax(ldexp(1, ilogb(least) - GRAIN_BITS), DBL_MIN);
}

/* The narrowest link on the widest path from the source to the sink, or 0. */
static double bottleneck(const struct cutter *cutter)
{
    const struct model *model = cutter->task->model;
    struct arena *arena = arena_new(cutter->worker->arena);
    double *width = NEW(arena, double, model->node_count);
    struct heap heap = {arena};
    heap_push(&heap, -INFINITY, model->source);
    while (heap.count > 0 && width[model->sink] == 0) {
        struct heap_entry widest = heap_pop(&heap);
        if (width[widest.item] > 0)
            continue;
        width[widest.item] = -widest.key;
        FOR_EACH (end, model->ends_at, widest.item) {
            if (cutter->capacity[end / 2] > 0 && (end % 2 == 0 || !cutter->network.directed))
                heap_push(&heap, fmax(widest.key, -cutter->capacity[end / 2]), model->end[end ^ 1]);
        }
    }
    double narrowest = width[model->sink];
    arena_free(arena);
    return narrowest;
}

/* No minimum cut is above the bottleneck times the number of links. Capacities far beyond that would swamp the rest. */
static void cap_capacities(struct cutter *cutter)
{
    double largest = 0;
    for (int link = 0; link < cutter->network.link_count; link++)
        largest = fmax(largest, cutter->capacity[link]);
    if (largest < ldexp(cutter->grain, DBL_MANT_DIG - 2))
        return;
    double cap = 2 * fmax(bottleneck(cutter), cutter->grain) * cutter->network.link_count;
    for (int link = 0; link < cutter->network.link_count; link++)
        cutter->capacity[link] = fmin(cutter->capacity[link], cap);
}

/* Capacities are rounded down to whole grains, so that their sums are exact. Otherwise the flow spends most of its time
 * on moving rounding errors about. */
static double flow_in_grains(struct cutter *cutter, double *load, int stage)
{
    cap_capacities(cutter);
    for (int link = 0; link < cutter->network.link_count; link++)
        cutter->capacity[link] -= fmod(cutter->capacity[link], cutter->grain);
    return max_flow(cutter->worker, &cutter->network, cutter->capacity, load, side_of(cutter, stage));
}

static void recut(struct cutter *cutter, int first, int last, double noise)
{
    for (int link = 0; link < cutter->network.link_count; link++) {
        int stage = MAX(first, cutter->appears[link]);
        double extra =
            stage > last ? 0
                         : price_at(cutter, link, stage) - price_at(cutter, link, first_cut(cutter, link, first, last));
        cutter->capacity[link] = fmax(0, extra) * (1 + noise * (2 * random_unit(&cutter->worker->random) - 1));
    }
    flow_in_grains(cutter, NULL, first);
    for (int stage = first + 1; stage <= last; stage++)
        COPY(side_of(cutter, stage), side_of(cutter, first), cutter->network.node_count);
}

/* Keeps the current sides if they are no worse, and otherwise goes back. */
static void settle(struct cutter *cutter)
{
    size_t size = (size_t)cutter->task->stage_count * (size_t)cutter->network.node_count;
    double price = 0;
    for (int link = 0; link < cutter->network.link_count; link++) {
        cutter->plan[link] = first_cut(cutter, link, NEVER, NEVER);
        price += price_at(cutter, link, cutter->plan[link]);
    }
    task_offer(cutter->worker, cutter->task, cutter->plan);
    if (price <= cutter->kept_price) {
        cutter->kept_price = price;
        COPY(cutter->kept_sides, cutter->sides, size);
    }
    COPY(cutter->sides, cutter->kept_sides, size);
}

static void descend(struct cutter *cutter)
{
    int count = cutter->task->stage_count, shift = random_below(&cutter->worker->random, count);
    for (int i = 0; i < count && !worker_poll(cutter->worker); i++)
        recut(cutter, (i + shift) % count, (i + shift) % count, 0);
    settle(cutter);
}

/* What the other stages' flows leave of the link for this one. */
static double room(const struct cutter *cutter, int link, int stage)
{
    double least = INFINITY, used = 0;
    for (int from = cutter->task->stage_count - 1; from >= cutter->appears[link]; from--) {
        used += from == stage ? 0 : loads_of(cutter, from)[link];
        least = from <= stage ? fmin(least, price_at(cutter, link, from) - used) : least;
    }
    return isinf(least) ? 0 : fmax(0, least);
}

/* At first each stage gets only its own part of the price. Leaves the flow's minimum cut as the stage's side. */
static void reflow(struct cutter *cutter, int stage, bool is_first)
{
    for (int link = 0; link < cutter->network.link_count; link++) {
        double own =
            cutter->appears[link] > stage ? 0 : price_at(cutter, link, stage) - price_at(cutter, link, stage + 1);
        cutter->capacity[link] = is_first ? fmax(0, own) : room(cutter, link, stage);
    }
    cutter->flow[stage] = flow_in_grains(cutter, loads_of(cutter, stage), stage);
}

/* Once time is short, most stages take the cut of a later one, which holds for them too. */
static void first_flows(struct cutter *cutter)
{
    int count = cutter->task->stage_count, stride = (count + FLOWS_WHEN_LATE - 1) / FLOWS_WHEN_LATE;
    double late = worker_share(cutter->worker, cutter->worker->deadline, 0.5);
    for (int stage = count - 1; stage >= 0; stage--) {
        if ((count - 1 - stage) % stride == 0 || worker_now(cutter->worker) < late) {
            reflow(cutter, stage, true);
        } else {
            COPY(side_of(cutter, stage), side_of(cutter, stage + 1), cutter->network.node_count);
            FILL(loads_of(cutter, stage), cutter->network.link_count, 0);
        }
    }
}

static void report_bound(struct cutter *cutter, double step)
{
    double bound = 0;
    for (int stage = 0; stage < cutter->task->stage_count; stage++)
        bound += cutter->flow[stage];
    task_raise_price_bound(cutter->task, safe_bound(bound, step));
}

/* Scaling every flow down first lets the stages trade links. */
static void ascend(struct cutter *cutter, int round)
{
    int count = cutter->task->stage_count, shift = random_below(&cutter->worker->random, count);
    double share = round == 0 ? 1 : 1 - 0.3 / sqrt(round);
    for (int stage = 0; stage < count; stage++) {
        cutter->flow[stage] *= share;
        for (int link = 0; link < cutter->network.link_count; link++)
            loads_of(cutter, stage)[link] *= share;
    }
    for (int i = 0; i < count && !worker_poll(cutter->worker); i++)
        reflow(cutter, (i + shift) % count, false);
}

static void improve(struct cutter *cutter, double step)
{
    struct task *task = cutter->task;
    struct random *random = &cutter->worker->random;
    for (int round = 0, idle = 0; idle++ < MOST_IDLE_ROUNDS && !worker_poll(cutter->worker) && !task_is_solved(task);
         round++) {
        double gap = task->value - task->bound;
        int one = random_below(random, task->stage_count), other = random_below(random, task->stage_count);
        if (round > 0)
            recut(cutter, MIN(one, other), MAX(one, other), KICK * random_unit(random));
        descend(cutter);
        ascend(cutter, round);
        report_bound(cutter, step);
        descend(cutter);
        idle = task->value - task->bound < gap * 0.999 ? 0 : idle;
    }
}

void cut_solve(struct worker *worker, struct task *task)
{
    const struct model *model = task->model;
    struct arena *arena = worker->arena;
    size_t stages = (size_t)task->stage_count, nodes = (size_t)model->node_count, links = (size_t)model->link_count;
    struct cutter cutter = {worker,
                            task,
                            {model->node_count, model->link_count, model->end, model->instance->network.directed,
                             model->source, model->sink},
                            cut_appearances(arena, model, task->due),
                            NEW(arena, bool, stages *nodes),
                            NEW(arena, bool, stages *nodes),
                            NEW(arena, double, stages *links),
                            NEW(arena, double, stages),
                            NEW(arena, double, links),
                            INFINITY,
                            NEW(arena, int, links)};
    for (int stage = 0; stage < task->stage_count; stage++) {
        for (int link = 0; link < model->link_count; link++)
            loads_of(&cutter, stage)[link] = price_at(&cutter, link, stage);
    }
    double step = price_step(cutter.loads, stages * links);
    cutter.grain = grain_of(cutter.loads, stages * links);
    first_flows(&cutter);
    settle(&cutter);
    report_bound(&cutter, step);
    /* A flow cannot be interrupted, so none begins that would end too late. */
    double end = worker->deadline;
    worker_set_deadline(worker, end - worker->longest_blocking);
    improve(&cutter, step);
    worker_set_deadline(worker, end);
}
