/* A backhaul task as each of the two solvers sees it: the sites alone, and the links alone. */
#include <float.h>

#include "backhaul/backhaul.h"
#include "problems/fibre/prizes/prizes.h"
#include "problems/fibre/steiner/steiner.h"
#include "problems/towers/towers.h"

struct model *link_model(struct arena *arena, const struct model *model)
{
    int sites = model->site_count;
    struct model *view = CLONE(arena, model, 1);
    view->object_count = view->plan_length = model->link_count;
    view->site_count = 0;
    view->object_symbol += sites;
    view->cost += sites;
    view->opex += sites;
    view->opens += sites;
    view->fixed += sites;
    view->built += sites;
    view->work = model->work ? model->work + sites : NULL;
    view->kept_plan = model->kept_plan ? model->kept_plan + sites : NULL;
    view->region = NULL;
    view->region_count = 0;
    view->radio_key = NULL;
    view->has_removal = view->has_capacity = false;
    view->has_optional_demand = true;
    view->demand_count = sites;
    view->demand = NEW(arena, struct demand, sites);
    view->due = NEW(arena, int, sites);
    view->required = new_ints(arena, sites, NEVER);
    for (int site = 0; site < sites; site++)
        view->demand[site] = (struct demand){.id = model_site_symbol(model, site), .weight = 1};
    return view;
}

struct task *link_task(struct arena *arena, const struct task *task)
{
    int sites = task->model->site_count;
    struct task *view = task_blank(arena, link_model(arena, task->model), &steiner_method, task->stage_count);
    view->cost = task->cost + sites;
    view->opex = task->opex + sites;
    view->opens = task->opens + sites;
    view->fixed = task->fixed + sites;
    view->capital = task->capital;
    view->running = task->running;
    view->is_capped = task->is_capped;
    view->most[TRENCH_CREW] = task->most[TRENCH_CREW];
    view->close_to = task->close_to ? task->close_to + sites : NULL;
    FILL(view->served_weight, task->stage_count, 1);
    return view;
}

int *find_joined(struct arena *arena, const struct model *model, const int *plan)
{
    int *joined = new_ints(arena, model->site_count, NEVER);
    steiner_find_served(arena, link_model(arena, model), plan + model->site_count, joined);
    return joined;
}

int *without_links(struct arena *arena, const struct model *model, const int *plan)
{
    int *entries = new_ints(arena, 2 * model->site_count, NEVER);
    COPY(entries, plan, model->site_count);
    if (model->has_removal)
        COPY(entries + model->site_count, plan + model->object_count, model->site_count);
    return entries;
}

struct task *site_task(struct arena *arena, const struct task *task)
{
    const struct model *whole = task->model;
    struct model *model = CLONE(arena, whole, 1);
    model->object_count = whole->site_count;
    model->plan_length = whole->site_count * (1 + whole->has_removal);
    struct task *view = task_alike(arena, task, model);
    view->method = &cover_method;
    double *cost = CLONE(arena, task->cost, whole->site_count), *opex = CLONE(arena, task->opex, whole->site_count);
    int *opens = without_links(arena, whole, task->opens), *fixed = without_links(arena, whole, task->fixed);
    const int *joined = find_joined(arena, whole, task->opens);
    struct caps caps = caps_new(arena, task);
    double *work = task->work ? CLONE(arena, task->work, whole->site_count) : NULL;
    /* A fixed site is one more choice, at no price. The radio keys also need to know that it stands. */
    for (int site = 0; site < whole->site_count; site++) {
        bool is_bound = fixed[site] != NEVER && whole->radio_key;
        cost[site] *= fixed[site] == NEVER;
        if (work)
            work[site] *= fixed[site] == NEVER;
        opex[site] *= fixed[site] == NEVER || is_bound;
        opens[site] = whole->radio_key ? opens[site] : MAX(opens[site], joined[site]);
        fixed[site] = is_bound ? fixed[site] : NEVER;
    }
    view->cost = cost;
    view->opex = opex;
    view->work = work;
    for (enum crew crew = 0; crew < CREW_KINDS; crew++)
        view->most[crew] = task->most[crew] ? caps_of_crew(arena, task, crew).spend : NULL;
    view->opens = opens;
    view->fixed = fixed;
    view->may_serve_from = whole->radio_key ? joined : NULL;
    view->spend = task->spend ? caps.spend : NULL;
    view->budget = task->budget ? caps.budget : NULL;
    view->start = task->start ? without_links(arena, whole, task->start) : NULL;
    view->close_to = task->close_to ? without_links(arena, whole, task->close_to) : NULL;
    return view;
}

static void place_sites(struct arena *arena, struct backhaul *backhaul)
{
    const struct graph *graph = backhaul->graph;
    const struct model *model = backhaul->links->model;
    int *number = new_ints(arena, model->node_count, NONE);
    number[model->root] = ROOT;
    for (int i = 0; i < graph->terminals.count; i++)
        number[model_demand_node(model, graph->demand[graph->terminals.at[i]])] = graph->terminals.at[i];
    backhaul->node_of = NEW(arena, int, model->demand_count);
    for (int site = 0; site < model->demand_count; site++)
        backhaul->node_of[site] = number[model_demand_node(model, site)];
    backhaul->sites_at = lists_group(arena, backhaul->node_of, model->demand_count, graph->node_count);
    backhaul->opens = find_reachable(arena, graph, graph->price, DBL_MAX);
}

struct backhaul *backhaul_new(struct worker *worker, struct task *task, const struct task *priced)
{
    struct arena *arena = worker->arena;
    struct backhaul *backhaul = NEW(arena, struct backhaul, 1);
    *backhaul = (struct backhaul){task, site_task(arena, priced), link_task(arena, priced)};
    backhaul->graph = graph_new(worker, backhaul->links);
    place_sites(arena, backhaul);
    backhaul->first_sites = first_siting_plan(worker, backhaul->sites);
    backhaul->zones = zones_new(worker, backhaul->sites, backhaul->first_sites);
    return backhaul;
}
