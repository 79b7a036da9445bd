/* The exact model. One unit flows from the root to each terminal over directed arcs, which is as strong as the directed
 * cut relaxation. Where that is too large to write down, one flow for each stage serves all its terminals. */
#include "problems/fibre/graph/distances.h"
#include "problems/fibre/steiner/steiner.h"

/* Coefficients. Beyond them, the weaker model with one flow for each stage is written. */
#define LARGEST_STRONG_MODEL 2e7

double steiner_model_size(const struct task *task)
{
    double terminals = 0;
    for (int demand = 0; demand < task->model->demand_count; demand++)
        terminals += MAX(0, MIN(task->required[demand], task->stage_count - 1) - task->due[demand] + 1);
    return (terminals + 1) * (task->model->link_count * (7.0 + task->stage_count) + task->model->node_count);
}

/* What a node keeps of a flow: this amount, unless it is left out. */
struct intake {
    double amount;
    int left_out;
};

/* Column flow + e leaves the node at end e of its link. */
static void add_inflow(struct formulation *formulation, int flow, int node)
{
    const struct model *model = formulation->task->model;
    FOR_EACH (end, model->ends_at, node) {
        if (model->end[end ^ 1] != node) {
            milp_term(&formulation->milp, flow + (end ^ 1), 1);
            milp_term(&formulation->milp, flow + end, -1);
        }
    }
}

static void conserve(struct formulation *formulation, int flow, const struct intake *intake)
{
    const struct model *model = formulation->task->model;
    for (int node = 0; node < model->node_count; node++) {
        if (node == model->root)
            continue;
        add_inflow(formulation, flow, node);
        milp_term(&formulation->milp, intake[node].left_out, intake[node].amount);
        milp_close_row(&formulation->milp, intake[node].amount, intake[node].amount);
    }
}

static int add_arc_columns(struct formulation *formulation)
{
    int first = formulation->milp.objective.count;
    for (int end = 0; end < 2 * formulation->task->model->link_count; end++)
        milp_column(&formulation->milp, 0, INFINITY);
    return first;
}

/* The two arcs of each link carry `capacity` between them where it is built from `first` to `stage`. */
static void limit_arcs(struct formulation *formulation, int arcs, int first, int stage, double capacity)
{
    for (int link = 0; link < formulation->task->model->link_count; link++) {
        for (int built = first; built <= stage; built++)
            milp_term(&formulation->milp, formulation_build(formulation, link, built), capacity);
        milp_term(&formulation->milp, arcs + 2 * link, -1);
        milp_term(&formulation->milp, arcs + 2 * link + 1, -1);
        milp_close_row(&formulation->milp, 0, INFINITY);
    }
}

/* A flow is a mixture of routes, so the shortest of them is within the limit if their mean is. */
static void limit_route(struct formulation *formulation, int flow, int left_out)
{
    const struct model *model = formulation->task->model;
    for (int end = 0; end < 2 * model->link_count; end++)
        milp_term(&formulation->milp, flow + end, model->metres[end / 2]);
    milp_term(&formulation->milp, left_out, model->max_route);
    milp_close_row(&formulation->milp, -INFINITY, lenient_metres(model->max_route));
}

/* A shortcut could pay under `max_route`, so the rule against cycles needs rows: one arc at most enters each node. */
static void forbid_cycles(struct formulation *formulation, const int *direction)
{
    const struct task *task = formulation->task;
    const struct model *model = task->model;
    struct milp *milp = &formulation->milp;
    for (int stage = 0; stage < task->stage_count; stage++) {
        for (int link = 0; link < model->link_count; link++) {
            for (int arc = direction[stage] + 2 * link; arc < direction[stage] + 2 * link + 2; arc++) {
                milp->is_integer.at[arc] = true;
                milp->upper.at[arc] = 1;
                milp_term(milp, arc, 1);
            }
            milp_term(milp, formulation_build(formulation, link, stage), -1);
            milp_close_row(milp, 0, INFINITY);
        }
    }
    for (int node = 0; node < model->node_count; node++) {
        FOR_EACH (end, model->ends_at, node) {
            for (int stage = 0; stage < task->stage_count; stage++)
                milp_term(milp, direction[stage] + (end ^ 1), 1);
        }
        milp_close_row(milp, -INFINITY, node != model->root);
    }
}

/* Without a direction for each link, the flow may use it either way. */
static void flow_to_terminal(struct formulation *formulation, const int *direction, int demand, int stage,
                             struct intake *intake)
{
    const struct model *model = formulation->task->model;
    int flow = add_arc_columns(formulation), node = model_demand_node(model, demand);
    intake[node] = (struct intake){1, formulation_left_out(formulation, demand, stage)};
    conserve(formulation, flow, intake);
    intake[node].amount = 0;
    if (isfinite(model->max_route))
        limit_route(formulation, flow, intake[node].left_out);
    if (!direction)
        limit_arcs(formulation, flow, 0, stage, 1);
    for (int end = 0; direction && end < 2 * model->link_count; end++) {
        for (int built = 0; built <= stage; built++)
            milp_term(&formulation->milp, direction[built] + end, 1);
        milp_term(&formulation->milp, flow + end, -1);
        milp_close_row(&formulation->milp, 0, INFINITY);
    }
}

static void flow_by_terminal(struct formulation *formulation, struct intake *intake)
{
    const struct task *task = formulation->task;
    bool is_limited = isfinite(task->model->max_route);
    /* A later shortcut may turn the direction in which a link is used. */
    int *direction = is_limited && !has_forest_rule(task) ? NULL : NEW(formulation->milp.arena, int, task->stage_count);
    for (int stage = 0; direction && stage < task->stage_count; stage++) {
        direction[stage] = add_arc_columns(formulation);
        limit_arcs(formulation, direction[stage], stage, stage, 1);
    }
    if (is_limited && direction)
        forbid_cycles(formulation, direction);
    for (int demand = 0; demand < task->model->demand_count; demand++) {
        for (int stage = task->due[demand]; stage <= MIN(task->required[demand], task->stage_count - 1); stage++)
            flow_to_terminal(formulation, direction, demand, stage, intake);
    }
}

static void flow_by_stage(struct formulation *formulation, struct intake *intake)
{
    const struct task *task = formulation->task;
    for (int stage = 0; stage < task->stage_count; stage++) {
        int demand = 0, flow = add_arc_columns(formulation);
        for (; demand < task->model->demand_count && task->due[demand] <= stage; demand++)
            intake[model_demand_node(task->model, demand)] =
                (struct intake){1, formulation_left_out(formulation, demand, stage)};
        conserve(formulation, flow, intake);
        limit_arcs(formulation, flow, 0, stage, demand);
    }
}

/* Each link that is chosen at the stage draws a unit from the root, at its first end. */
static void join_when_built(struct formulation *formulation, int stage)
{
    const struct task *task = formulation->task;
    const struct model *model = task->model;
    int flow = add_arc_columns(formulation);
    for (int node = 0; node < model->node_count; node++) {
        if (node == model->root)
            continue;
        add_inflow(formulation, flow, node);
        FOR_EACH (end, model->ends_at, node) {
            if (end % 2 == 0 && task->fixed[end / 2] == NEVER)
                milp_term(&formulation->milp, formulation_build(formulation, end / 2, stage), -1);
        }
        milp_close_row(&formulation->milp, 0, 0);
    }
    limit_arcs(formulation, flow, 0, stage, model->link_count);
}

void steiner_formulate(struct worker *worker, struct formulation *formulation)
{
    const struct task *task = formulation->task;
    struct intake *intake = NEW(worker->arena, struct intake, task->model->node_count);
    if (steiner_model_size(task) > LARGEST_STRONG_MODEL && isfinite(task->model->max_route))
        refuse("network.max_route", "the model with \"max_route\" is too large to export");
    if (steiner_model_size(task) <= LARGEST_STRONG_MODEL)
        flow_by_terminal(formulation, intake);
    else
        flow_by_stage(formulation, intake);
    for (int stage = 0; task->spend && stage + 1 < task->stage_count; stage++)
        join_when_built(formulation, stage);
}
