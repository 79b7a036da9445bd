/* One route or one site is found exactly. Anything more is a small task of its own, for the usual solvers. */
#include "engine/solver.h"
#include "explain/explain.h"
#include "problems/towers/reach/reach.h"

/* Of counted work for such a task: at least, and for each object. */
#define LEAST_WORK 0.02
#define WORK_EACH 5e-6

static struct remedy by_route(struct arena *arena, const struct explainer *explainer, int demand)
{
    int node = model_demand_node(explainer->task->model, demand);
    struct remedy remedy = {isfinite(route_cost(explainer->routes, node))};
    if (remedy.exists)
        add_route_links(arena, explainer->routes, node, &remedy.builds);
    return remedy;
}

static struct remedy by_site(struct arena *arena, const struct explainer *explainer, int demand)
{
    const struct model *model = explainer->task->model;
    const struct reach *reach = model->prepared;
    int best = NONE;
    double least = INFINITY;
    FOR_EACH (site, reach->sites_of, demand) {
        double cost = explainer->plan[site] != NEVER ? 0 : model->opens[site] != NEVER ? model->cost[site] : INFINITY;
        cost += explainer->routes ? route_cost(explainer->routes, model->node_of_symbol[model_site_symbol(model, site)])
                                  : 0;
        best = cost < least ? site : best;
        least = fmin(least, cost);
    }
    struct remedy remedy = {best != NONE};
    if (remedy.exists && explainer->plan[best] == NEVER)
        PUSH(arena, remedy.builds, best);
    if (remedy.exists && explainer->routes)
        add_route_links(arena, explainer->routes, model->node_of_symbol[model_site_symbol(model, best)],
                        &remedy.builds);
    return remedy;
}

/* Moves what follows the first purchases and connections to this stage. */
static void restage(struct design *design, const struct design *first, int stage)
{
    for (int i = first->purchases.count; i < design->purchases.count; i++)
        design->purchases.at[i].stage = stage;
    for (int i = first->connections.count; i < design->connections.count; i++)
        design->connections.at[i].stage = stage;
}

/* The last stage alone, with the plan standing. It must serve the point and its area, and under capacities all that is
 * served already. */
static struct task *task_for(struct arena *arena, const struct explainer *explainer, int demand)
{
    const struct model *whole = explainer->task->model;
    struct task *task = task_standalone(arena, explainer->task, explainer->last);
    struct model *model = (struct model *)task->model;
    for (int object = 0; object < model->object_count; object++) {
        bool stands = model_stands(whole, explainer->plan, object, explainer->last);
        model->opens[object] = stands ? 0 : explainer->plan[object] == NEVER ? model->opens[object] : NEVER;
        model->fixed[object] = stands ? 0 : NEVER;
        model->opens[model->object_count + object] = model->fixed[model->object_count + object] = NEVER;
    }
    for (int other = 0; other < model->demand_count; other++) {
        bool is_mate = model->area && model->area[demand] != NONE && model->area[other] == model->area[demand];
        model->required[other] =
            other == demand || is_mate || (model->has_capacity && explainer->share[other] >= 1 - 1e-7) ? 0 : NEVER;
    }
    if (explainer->design) {
        struct design *frozen = NEW(arena, struct design, 1);
        design_add(arena, frozen, explainer->design, NEVER);
        restage(frozen, &(struct design){0}, 0);
        model->frozen = task->start_designs = frozen;
    }
    model->area = NULL;
    model->in_area.count = 0;
    model->has_yearly_caps = task->is_lenient[0] = false;
    FILL(task->allowance, share_row_count(task), INFINITY);
    task->constant = task->bound = 0;
    task->has_optional_demand = true;
    return task;
}

static struct remedy by_solving(struct arena *arena, const struct explainer *explainer, int demand)
{
    struct worker *worker = explainer->worker;
    struct run run = {.task = task_for(arena, explainer, demand)};
    const struct model *model = run.model = (struct model *)run.task->model;
    if (run_can_serve(arena, &run))
        task_solve(worker, run.task, worker_now(worker) + LEAST_WORK + WORK_EACH * model->object_count);
    struct remedy remedy = {isfinite(run.task->value)};
    for (int object = 0; remedy.exists && object < model->object_count; object++) {
        if (run.task->plan[object] != NEVER && explainer->plan[object] == NEVER)
            PUSH(arena, remedy.builds, object);
    }
    if (remedy.exists && explainer->design) {
        design_add(arena, &remedy.design, task_best_designs(arena, run.task, NULL), NEVER);
        COPY(remedy.design.purchases.at, explainer->design->purchases.at, explainer->design->purchases.count);
        COPY(remedy.design.connections.at, explainer->design->connections.at, explainer->design->connections.count);
        restage(&remedy.design, explainer->design, explainer->last);
    }
    return remedy;
}

struct remedy find_remedy(struct arena *arena, const struct explainer *explainer, int demand)
{
    const struct model *model = explainer->task->model;
    if (model->radio_key || model->tier_count > 0 || (model->area && model->area[demand] != NONE))
        return by_solving(arena, explainer, demand);
    return (model->site_count > 0 || !explainer->routes ? by_site : by_route)(arena, explainer, demand);
}
