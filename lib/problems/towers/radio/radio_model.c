/* The exact model with the radio keys. */
#include "problems/towers/radio/radio.h"
#include "problems/towers/reach/reach.h"

struct radio_model {
    struct formulation *formulation;
    service_term *add_service;
    void *context;
    int *carried; /* beside reach->sites_of.item: the column for the share of that item that that site carries */
};

static void tie_sites(struct formulation *formulation, const struct lists *at_location, int stage)
{
    const struct model *model = formulation->task->model;
    for (int site = 0; site < model->site_count; site++) {
        if (model->base[site] == NONE)
            continue;
        formulation_add_standing(formulation, model->base[site], 0, stage);
        formulation_add_standing_times(formulation, site, 0, stage, -1);
        milp_close_row(&formulation->milp, 0, INFINITY);
    }
    for (int location = 0; location < at_location->count; location++) {
        FOR_EACH (site, *at_location, location)
            formulation_add_standing(formulation, site, 0, stage);
        milp_close_row(&formulation->milp, -INFINITY, 1);
    }
}

/* Unless the column `unreached` is 1, enough masts have a site in reach. */
static void require_masts(const struct radio_model *radio, int demand, int stage, int unreached)
{
    struct milp *milp = &radio->formulation->milp;
    const struct model *model = radio->formulation->task->model;
    const struct reach *reach = model->prepared;
    int first = milp->objective.count, need = model_redundancy(model, demand);
    FOR_EACH (site, reach->sites_of, demand) {
        bool is_first = true;
        for (int at = reach->sites_of.start[demand]; at < site_at && is_first; at++)
            is_first = model->mast[reach->sites_of.item[at]] != model->mast[site];
        if (!is_first)
            continue;
        milp_term(milp, milp_column(milp, 0, 1), -1);
        FOR_EACH (other, reach->sites_of, demand) {
            if (model->mast[other] == model->mast[site])
                radio->add_service(radio->formulation, radio->context, other, stage, 1);
        }
        milp_close_row(milp, 0, INFINITY);
    }
    for (int column = first; column < milp->objective.count; column++)
        milp_term(milp, column, 1);
    milp_term(milp, unreached, need);
    milp_close_row(milp, need, INFINITY);
}

static void split_load(const struct radio_model *radio, int demand, int stage, int left_out)
{
    struct milp *milp = &radio->formulation->milp;
    const struct reach *reach = radio->formulation->task->model->prepared;
    FOR_EACH (site, reach->sites_of, demand) {
        milp_term(milp, radio->carried[site_at] = milp_column(milp, 0, 1), -1);
        radio->add_service(radio->formulation, radio->context, site, stage, 1);
        milp_close_row(milp, 0, INFINITY);
    }
    for (int at = reach->sites_of.start[demand]; at < reach->sites_of.start[demand + 1]; at++)
        milp_term(milp, radio->carried[at], 1);
    milp_term(milp, left_out, 1);
    milp_close_row(milp, 1, INFINITY);
}

static void serve(const struct radio_model *radio, int demand, int stage)
{
    struct milp *milp = &radio->formulation->milp;
    const struct model *model = radio->formulation->task->model;
    int left_out = formulation_left_out(radio->formulation, demand, stage), unreached = left_out;
    if (model->has_capacity)
        split_load(radio, demand, stage, left_out);
    if (model->has_capacity && model_redundancy(model, demand) == 1)
        return;
    if (model->has_capacity && left_out != NONE) {
        milp_term(milp, left_out, 1);
        milp_term(milp, unreached = milp_binary(milp, 0), -1);
        milp_close_row(milp, 0, INFINITY);
    }
    require_masts(radio, demand, stage, unreached);
}

/* Each row is divided by its capacity, which GLPK's tolerances need. */
static void limit_loads(const struct radio_model *radio, const struct lists *arcs_at, const int *demand_of, int stage)
{
    const struct task *task = radio->formulation->task;
    for (int site = 0; site < task->model->site_count; site++) {
        double capacity = model_capacity(task->model, site), offered = 0;
        FOR_EACH (arc, *arcs_at, site)
            offered +=
                task->due[demand_of[arc]] <= stage ? model_load(task->model, demand_of[arc]) * task->growth[stage] : 0;
        if (offered <= capacity)
            continue;
        FOR_EACH (arc, *arcs_at, site) {
            if (task->due[demand_of[arc]] <= stage)
                milp_term(&radio->formulation->milp, radio->carried[arc],
                          -model_load(task->model, demand_of[arc]) * task->growth[stage] /
                              (capacity > 0 ? capacity : offered));
        }
        radio->add_service(radio->formulation, radio->context, site, stage, capacity > 0);
        milp_close_row(&radio->formulation->milp, 0, INFINITY);
    }
}

void formulate_radio(struct formulation *formulation, service_term *add_service, void *context)
{
    const struct task *task = formulation->task;
    const struct model *model = task->model;
    const struct lists *sites_of = &((const struct reach *)model->prepared)->sites_of;
    struct arena *arena = formulation->milp.arena;
    struct radio_model radio = {formulation, add_service, context, NEW(arena, int, lists_size(sites_of))};
    struct lists at_location = lists_group(arena, model->location, model->site_count, model->location_count);
    struct lists arcs_at = lists_group(arena, sites_of->item, lists_size(sites_of), model->site_count);
    int *demand_of = NEW(arena, int, lists_size(sites_of));
    for (int demand = 0; demand < model->demand_count; demand++)
        FILL(demand_of + sites_of->start[demand], list_length(sites_of, demand), demand);
    for (int stage = 0; stage < task->stage_count; stage++) {
        tie_sites(formulation, &at_location, stage);
        for (int demand = 0; demand < model->demand_count; demand++) {
            if (task->due[demand] <= stage)
                serve(&radio, demand, stage);
        }
        if (model->has_capacity)
            limit_loads(&radio, &arcs_at, demand_of, stage);
    }
}
