/* Incremental edge cover, solved exactly by section 3.2 of Hartline and Sharp. On its own, a node takes its cheapest
 * link at its own stage. A link between two such nodes, built at the earlier of their stages, may save on that, and the
 * links that save most between them form a maximum-weight matching. */
#include "engine/formulation.h"
#include "problems/edge_cover/edge_cover.h"
#include "problems/edge_cover/matching.h"

/* Savings are rounded up to whole numbers of at most this many bits. */
enum { SAVING_BITS = 46 };

struct needs {
    int *due, *own_link; /* by node */
    double *own_price, total, dearest;
};

static struct needs find_needs(struct arena *arena, const struct task *task)
{
    const struct model *model = task->model;
    struct needs needs = {new_ints(arena, model->node_count, NEVER), new_ints(arena, model->node_count, NONE),
                          NEW(arena, double, model->node_count)};
    for (int demand = 0; demand < model->demand_count; demand++) {
        int node = model_demand_node(model, demand), stage = needs.due[node] = task->due[demand];
        if (stage == NEVER)
            continue;
        FOR_EACH (end, model->ends_at, node) {
            if (needs.own_link[node] == NONE || task_biased_price(task, end / 2, stage) < needs.own_price[node]) {
                needs.own_link[node] = end / 2;
                needs.own_price[node] = task_biased_price(task, end / 2, stage);
            }
        }
        needs.total += needs.own_price[node];
        needs.dearest = fmax(needs.dearest, needs.own_price[node]);
    }
    return needs;
}

static void offer(struct worker *worker, struct task *task, const struct needs *needs, const int *link_of)
{
    int *plan = new_ints(worker->arena, task->model->link_count, NEVER);
    for (int node = 0; node < task->model->node_count; node++) {
        if (needs->due[node] != NEVER)
            plan[link_of[node]] = MIN(plan[link_of[node]], needs->due[node]);
    }
    task_offer(worker, task, plan);
}

void edge_cover_solve(struct worker *worker, struct task *task)
{
    const struct model *model = task->model;
    struct arena *arena = worker->arena;
    struct needs needs = find_needs(arena, task);
    offer(worker, task, &needs, needs.own_link);
    task_raise_price_bound(task, safe_bound(needs.total / 2, 0));

    int *links = NEW(arena, int, model->link_count), *ends = NEW(arena, int, 2 * model->link_count), count = 0;
    int64_t *savings = NEW(arena, int64_t, model->link_count);
    int shift = needs.dearest > 0 ? SAVING_BITS - 2 - ilogb(needs.dearest) : 0;
    for (int link = 0; link < model->link_count; link++) {
        int from = model->end[2 * link], to = model->end[2 * link + 1];
        if (from == to || needs.due[from] == NEVER || needs.due[to] == NEVER)
            continue;
        double saving = needs.own_price[from] + needs.own_price[to] -
                        task_biased_price(task, link, MIN(needs.due[from], needs.due[to]));
        if (saving > 0) {
            links[count] = link;
            COPY(ends + 2 * count, model->end + 2 * link, 2);
            savings[count++] = (int64_t)fmax(1, ceil(ldexp(saving, shift)));
        }
    }
    int *mate = NEW(arena, int, model->node_count);
    bool is_heaviest =
        heaviest_matching(worker, &(struct matching_graph){model->node_count, count, ends, savings}, mate);
    double saved = 0;
    for (int node = 0; node < model->node_count; node++) {
        if (mate[node] != NONE) {
            int matched = mate[node] / 2;
            needs.own_link[node] = links[matched];
            saved += ldexp((double)savings[matched], -shift - 1);
        }
    }
    offer(worker, task, &needs, needs.own_link);
    if (is_heaviest)
        task_raise_price_bound(task, safe_bound(needs.total - saved, 0));
}

static void find_served(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    (void)arena;
    for (int demand = 0; demand < model->demand_count; demand++) {
        FOR_EACH (end, model->ends_at, model_demand_node(model, demand))
            served[demand] = MIN(served[demand], plan[end / 2]);
    }
}

/* By the links' own ids, not the numbered graph. */
static void verify(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    (void)arena;
    for (int end = 0; end < 2 * model->link_count; end++) {
        const struct link *link = &model->instance->links.at[end / 2];
        int demand = model->demand_of_symbol[end % 2 ? link->to : link->from];
        if (demand != NONE)
            served[demand] = MIN(served[demand], plan[end / 2]);
    }
}

static void formulate(struct worker *worker, struct formulation *formulation)
{
    (void)worker;
    const struct task *task = formulation->task;
    const struct model *model = task->model;
    for (int demand = 0; demand < model->demand_count; demand++) {
        if (task->due[demand] == NEVER)
            continue;
        FOR_EACH (end, model->ends_at, model_demand_node(model, demand)) {
            if (end % 2 == 0 || model->end[end] != model->end[end ^ 1])
                formulation_add_standing(formulation, end / 2, 0, task->due[demand]);
        }
        milp_close_row(&formulation->milp, 1, INFINITY);
    }
}

static double model_size(const struct task *task)
{
    return task->model->link_count * (task->stage_count + 1.0);
}

const struct method edge_cover_method = {
    .problem = {.name = "edge-cover", .bit = IN_EDGE_COVER, .unreachable = "it has no link", .verify = verify},
    .find_served = find_served,
    .formulate = formulate,
    .model_size = model_size,
};
