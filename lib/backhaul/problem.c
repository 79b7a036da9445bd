/* The problem's entry in the table: what its plans serve, and its exact model. */
#include "backhaul/backhaul.h"
#include "problems/fibre/steiner/steiner.h"
#include "problems/towers/radio/radio.h"
#include "problems/towers/towers.h"
#include "verify/problems.h"

/* Turns the stages from which the sites are joined into those from which they serve. */
static const int *in_service(const struct model *model, const int *plan, int *joined)
{
    for (int site = 0; site < model->site_count; site++)
        joined[site] = MAX(joined[site], plan[site]);
    return joined;
}

static void find_served(struct arena *arena, const struct model *model, const int *plan, int *served)
{
    cover_find_served(arena, model, in_service(model, plan, find_joined(arena, model, plan)), served);
}

static double tally(struct arena *arena, const struct task *task, const int *plan, double *missed)
{
    return tally_radio(arena, task, plan, find_joined(arena, task->model, plan), missed);
}

static void legalise(struct arena *arena, const struct task *task, int *plan)
{
    struct task *links = link_task(arena, task);
    links->due = plan;
    steiner_legalise(arena, links, plan + task->model->site_count);
}

static void add_service(struct formulation *formulation, void *first, int site, int stage, double coefficient)
{
    milp_term(&formulation->milp, *(int *)first + 2 * (site * formulation->task->stage_count + stage), coefficient);
}

/* Each site has two columns at each stage: it serves, or it is left out of the links' demand. */
static void formulate(struct worker *worker, struct formulation *formulation)
{
    const struct task *task = formulation->task;
    struct milp *milp = &formulation->milp;
    int first = milp->objective.count, count = task->model->site_count * task->stage_count,
        *left_out = NEW(milp->arena, int, count);
    for (int slot = 0; slot < count; slot++) {
        int serves = milp_binary(milp, 0);
        milp_term(milp, serves, 1);
        milp_term(milp, left_out[slot] = milp_column(milp, 0, 1), 1);
        milp_close_row(milp, 1, 1);
    }
    for (int slot = 0; slot < count; slot++) {
        formulation_add_standing(formulation, slot / task->stage_count, 0, slot % task->stage_count);
        milp_term(milp, first + 2 * slot, -1);
        milp_close_row(milp, 0, INFINITY);
    }
    struct task *links = link_task(milp->arena, task);
    links->spend = task->spend;
    struct formulation view = {links, *milp, formulation->column_of + count, .left_out = left_out};
    steiner_formulate(worker, &view);
    *milp = view.milp;
    formulate_radio(formulation, add_service, &first);
}

static double model_size(const struct task *task)
{
    const struct model *model = task->model;
    double flows = (double)model->site_count * task->stage_count + 1;
    return flows * (model->link_count * (7.0 + task->stage_count) + model->node_count) +
           cover_method.model_size(task) * task->stage_count;
}

const struct method backhaul_method = {
    .problem = {.name = "backhaul",
                .bit = IN_BACKHAUL | IN_TOWERS | IN_FIBRE,
                .unreachable = "no site that links can join to a root, within any \"max_route\", has it in reach",
                .builds_sites = true,
                .verify = backhaul_verify,
                .carry = backhaul_carry},
    .prepare = cover_prepare,
    .find_served = find_served,
    .tally = tally,
    .legalise = legalise,
    .formulate = formulate,
    .model_size = model_size,
};
