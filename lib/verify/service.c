/* Whom a stage of a plan serves, and whether that is enough. */
#include "verify/audit.h"

static void check_masts(const struct audit *audit, struct arena *arena, int stage)
{
    const struct model *model = audit->model;
    int *holder = new_ints(arena, model->location_count, NONE), level = model->levels[stage].level;
    for (int site = 0; site < model->site_count; site++) {
        int base = model->base[site], location = model->location[site];
        if (!model_stands(model, audit->plan, site, stage))
            continue;
        if (base != NONE && !model_stands(model, audit->plan, base, stage))
            WRONG("at level %d, \"%s\" stands without \"%s\", which it requires", level, model_object_id(model, site),
                  model_object_id(model, base));
        if (location != NONE && holder[location] != NONE)
            WRONG("at level %d, \"%s\" and \"%s\" stand at one location", level,
                  model_object_id(model, holder[location]), model_object_id(model, site));
        if (location != NONE)
            holder[location] = site;
    }
}

/* Many assignments are equally good, so only the limits and the sum of the stated loads are checked. */
static void check_loads(const struct audit *audit, int stage, const double *load)
{
    const struct model *model = audit->model;
    const rollout_step *step = &audit->schedule->levels[stage];
    double stated = 0, carried = 0;
    FOR_EACH_ITEM (entry, step->loads, step->load_count) {
        int site = model_find_object(model, entry->id);
        if (site == NONE || site >= model->site_count || !model_stands(model, audit->plan, site, stage))
            WRONG("level %d states a load for \"%s\", which does not stand", step->level, entry->id);
        if (!(entry->load >= 0 && entry->load <= model_capacity(model, site) * (1 + 1e-7)))
            WRONG("level %d states a load of %.12g for \"%s\", which it cannot carry", step->level, entry->load,
                  entry->id);
        stated += entry->load;
    }
    for (int site = 0; site < model->site_count; site++)
        carried += load[site];
    if (step->load_count > 0 && !agrees(stated, carried))
        WRONG("level %d states loads of %.12g in all, but carries %.12g", step->level, stated, carried);
}

static void drop_unfinished_areas(const struct model *model, struct arena *arena, int stage, double *share)
{
    bool *is_unfinished = NEW(arena, bool, model->instance->by_id.count);
    for (int demand = 0; demand < model->demand_count && model->due[demand] <= stage; demand++) {
        if (model->demand[demand].area != NONE)
            is_unfinished[model->demand[demand].area] |= share[demand] == 0;
    }
    for (int demand = 0; demand < model->demand_count; demand++)
        share[demand] =
            model->demand[demand].area != NONE && is_unfinished[model->demand[demand].area] ? 0 : share[demand];
}

static void check_regions(const struct audit *audit, struct arena *arena, int stage, const double *share)
{
    const struct model *model = audit->model;
    const struct level *level = &model->levels[stage];
    const rollout_step *step = &audit->schedule->levels[stage];
    if (level->region_coverage.count + step->region_count == 0)
        return;
    /* By symbol, after one for a name that the instance does not have. */
    rollout_region_service *regions = NEW(arena, rollout_region_service, model->instance->by_id.count + 1);
    for (int demand = 0; demand < model->demand_count && model->due[demand] <= stage; demand++) {
        const struct demand *item = &model->demand[demand];
        regions[1 + item->region].demand += item->region != NONE ? item->weight : 0;
        regions[1 + item->region].served += item->region != NONE ? share[demand] * item->weight : 0;
    }
    FOR_EACH_ITEM (asked, level->region_coverage.at, level->region_coverage.count) {
        rollout_region_service region = regions[1 + find_symbol(model->instance, asked->region)];
        if (region.served < asked->share * region.demand * (1 - 1e-9))
            WRONG("level %d serves a share of %.6g of the region \"%s\", short of %.6g", level->level,
                  region.served / region.demand, asked->region, asked->share);
    }
    FOR_EACH_ITEM (stated, step->regions, step->region_count) {
        rollout_region_service region = regions[1 + find_symbol(model->instance, stated->region)];
        if (!agrees(stated->demand, region.demand) || !agrees(stated->served, region.served))
            WRONG("level %d states %.12g of %.12g served in the region \"%s\", but has %.12g of %.12g", level->level,
                  stated->served, stated->demand, stated->region, region.served, region.demand);
    }
}

static double *find_shares(const struct audit *audit, struct arena *arena, int stage)
{
    const struct model *model = audit->model;
    double *share = NEW(arena, double, model->demand_count), *load = NEW(arena, double, model->site_count);
    for (int demand = 0; demand < model->demand_count && !model->radio_key; demand++)
        share[demand] = audit->served[demand] <= stage;
    if (model->radio_key) {
        check_masts(audit, arena, stage);
        model->problem->carry(arena, model, audit->plan, stage, share, load);
        check_loads(audit, stage, load);
    }
    if (problem_is(model->problem, IN_STEINER))
        drop_unfinished_areas(model, arena, stage, share);
    check_regions(audit, arena, stage, share);
    return share;
}

struct service check_service(const struct audit *audit, int stage)
{
    const struct model *model = audit->model;
    struct arena *arena = arena_new(audit->arena);
    const double *shares = find_shares(audit, arena, stage);
    const struct level *level = &model->levels[stage];
    struct service service = {0};
    double whole = 0;
    bool is_strict = !level_is_lenient(level) && !rollout_is_maximised(model->objective);
    for (int demand = 0; demand < model->demand_count && model->due[demand] <= stage; demand++) {
        const struct demand *item = &model->demand[demand];
        double share = shares[demand];
        if (share < 1 - 1e-7 && (item->required || (is_strict && isnan(item->penalty))))
            WRONG("\"%s\" is not served at level %d", model_demand_id(model, demand), level->level);
        whole += item->weight;
        service.weight += share * item->weight;
        service.revenue += share * item->revenue;
        service.earned += model->earning ? share * model->earning[model_slot(model, demand, stage)] : 0;
        service.penalties += isnan(item->penalty) ? 0 : (1 - share) * item->penalty;
    }
    if (service.weight < level->coverage * whole * (1 - 1e-9))
        WRONG("level %d serves a share of %.6g, short of %.6g", level->level, service.weight / whole, level->coverage);
    double stated = audit->schedule->levels[stage].served_share;
    if (!isnan(stated) && whole > 0 && !agrees(stated, service.weight / whole))
        WRONG("level %d states a served share of %.6g but has %.6g", level->level, stated, service.weight / whole);
    arena_free(arena);
    return service;
}
