/* What a plan loses under the radio keys, by the solver's own reckoning. */
#include "problems/towers/radio/radio.h"
#include "problems/towers/radio/traffic.h"
#include "problems/towers/reach/reach.h"

double worth_of_load(const struct task *task, int demand, int stage)
{
    if (task_requires(task, demand, stage))
        return INFINITY;
    double worth = task->is_lenient[stage] ? task->model->demand[demand].weight : task_loss(task, demand, stage);
    return model_load(task->model, demand) > 0 ? worth / model_load(task->model, demand) : 0;
}

int count_masts(const struct model *model, const struct lists *sites_of, int item, const double *capacity,
                int *counted_in, int visit)
{
    int count = 0;
    FOR_EACH (site, *sites_of, item) {
        if (isnan(capacity[site]))
            continue;
        count += counted_in[model->mast[site]] != visit;
        counted_in[model->mast[site]] = visit;
    }
    return count;
}

static bool is_legal(struct arena *arena, const struct task *task, const int *plan, int stage)
{
    const struct model *model = task->model;
    int *standing = NEW(arena, int, model->location_count);
    for (int site = 0; site < model->site_count; site++) {
        if (model_removed(model, plan, site) == stage &&
            (stage < task->opens[model->object_count + site] || !(plan[site] < stage || model->built[site])))
            return false;
        if (!model_stands(model, plan, site, stage))
            continue;
        if ((model->base[site] != NONE && !model_stands(model, plan, model->base[site], stage)) ||
            (model->location[site] != NONE && standing[model->location[site]]++ > 0))
            return false;
    }
    return true;
}

static double tally_stage(struct arena *arena, const struct task *task, const double *capacity, int stage,
                          double *missed)
{
    const struct model *model = task->model;
    const struct reach *reach = model->prepared;
    int count = model->demand_count, *counted_in = new_ints(arena, model->site_count, NONE),
        *reached_by = NEW(arena, int, count);
    double *load = NEW(arena, double, count), *worth = NEW(arena, double, count), *lost = NEW(arena, double, count),
           sum = 0;
    for (int site = 0; site < model->site_count; site++) {
        for (int at = reach->demand_of.start[site]; !isnan(capacity[site]) && at < reach->demand_of.start[site + 1];
             at++)
            reached_by[reach->demand_of.item[at]]++;
    }
    for (int demand = 0; demand < count; demand++) {
        if (task->due[demand] > stage)
            continue;
        int need = model_redundancy(model, demand);
        lost[demand] = reached_by[demand] < need ||
                       (need > 1 && count_masts(model, &reach->sites_of, demand, capacity, counted_in, demand) < need);
        load[demand] = lost[demand] == 0 && model->has_capacity ? model_load(model, demand) * task->growth[stage] : 0;
        worth[demand] = worth_of_load(task, demand, stage);
    }
    struct traffic traffic =
        route_traffic(arena, &(struct traffic_question){count, &reach->demand_of, load, worth, capacity});
    for (int demand = 0; demand < count; demand++) {
        double share = lost[demand] + traffic_lost(&traffic, demand);
        add_to_shares(task, missed, model_region(model, demand), stage, share * model->demand[demand].weight);
        sum += share == 0 ? 0 : task_requires(task, demand, stage) ? INFINITY : share * task_loss(task, demand, stage);
    }
    return sum;
}

double tally_radio(struct arena *arena, const struct task *task, const int *plan, const int *joined, double *missed)
{
    const struct model *model = task->model;
    double sum = 0;
    for (int stage = 0; stage < task->stage_count && isfinite(sum); stage++) {
        struct arena *scratch = arena_new(arena);
        double *capacity = NEW(scratch, double, model->site_count);
        for (int site = 0; site < model->site_count; site++)
            capacity[site] = model_stands(model, plan, site, stage) && (!joined || joined[site] <= stage)
                                 ? model_capacity(model, site)
                                 : NAN;
        sum += is_legal(scratch, task, plan, stage) ? tally_stage(scratch, task, capacity, stage, missed) : INFINITY;
        arena_free(scratch);
    }
    return sum;
}
