#include "problems/towers/siting/zones.h"

#include "problems/towers/radio/radio.h"
#include "problems/towers/reach/implied.h"

/* Of the sites that might outdo one, at most this many are compared with it in full. */
enum { MOST_RIVALS = 20 };

static bool fits_caps(const struct zones *zones, int site, int stage)
{
    return zones->task->cost[site] <= fmin(zones->caps[SPEND].limit[stage], zones->caps[BUDGET].limit[stage]);
}

static bool is_affordable(const struct zones *zones, int site)
{
    const struct task *task = zones->task;
    bool fits = task->fixed[site] != NEVER;
    for (int stage = task->opens[site]; stage < task->stage_count && !fits; stage++)
        fits = fits_caps(zones, site, stage);
    return fits;
}

/* Items can share a zone only if they count for the same shares, need as many masts, and if it never matters which of
 * their loads is carried. */
static void sort_into_kinds(struct arena *arena, const struct task *task, int *kind_of)
{
    const struct model *model = task->model;
    int most = 1;
    for (int demand = 0; demand < model->demand_count; demand++)
        most = MAX(most, model_redundancy(model, demand));
    int *kind = new_ints(arena, most * (model->region_count + 1), NONE);
    for (int demand = 0; demand < model->demand_count; demand++) {
        int *shared = &kind[most * model_region(model, demand) + model_redundancy(model, demand) - 1];
        *shared = *shared == NONE ? demand : *shared;
        kind_of[demand] = model->has_capacity && task->has_optional_demand ? demand : *shared;
    }
}

/* Items with the same sites get the same number, by refining the partition site by site. Returns how many there are. */
static int number_zones(struct worker *worker, struct arena *arena, const struct task *task, const struct reach *reach,
                        const bool *is_dropped, int *zone_of)
{
    int demand_count = task->model->demand_count, count = 0;
    /* A zone that has lost all its items gives up its number, so there are hardly more numbers than items. */
    int *size = NEW(arena, int, demand_count + 2), *split_by = new_ints(arena, demand_count + 2, NONE),
        *heir = NEW(arena, int, demand_count + 2);
    int_vec unused = {0};
    RESERVE(arena, unused, demand_count + 2);
    sort_into_kinds(arena, task, zone_of);
    for (int demand = 0; demand < demand_count; demand++)
        size[zone_of[demand]]++;
    for (int zone = demand_count + 1; zone >= 0; zone--) {
        if (size[zone] == 0)
            PUSH(arena, unused, zone);
    }
    for (int site = 0; site < task->model->object_count; site++) {
        if (is_dropped[site])
            continue;
        FOR_EACH (demand, reach->demand_of, site) {
            int zone = zone_of[demand];
            if (split_by[zone] != site)
                heir[zone] = POP(unused);
            split_by[zone] = site;
            size[zone_of[demand] = heir[zone]]++;
            if (--size[zone] == 0) {
                split_by[zone] = NONE;
                PUSH(arena, unused, zone);
            }
        }
        worker_persist(worker, 8 * (int64_t)list_length(&reach->demand_of, site));
    }
    /* In the order of the sites, which keeps neighbours close in memory. */
    int *number = new_ints(arena, demand_count + 2, NONE);
    for (int at = 0; at < lists_size(&reach->demand_of) + demand_count; at++) {
        int zone = zone_of[at < lists_size(&reach->demand_of) ? reach->demand_of.item[at]
                                                              : at - lists_size(&reach->demand_of)];
        number[zone] = number[zone] == NONE ? count++ : number[zone];
    }
    for (int demand = 0; demand < demand_count; demand++)
        zone_of[demand] = number[zone_of[demand]];
    return count;
}

static bool is_no_worse(const struct task *task, int rival, int site)
{
    if (task->fixed[rival] != NEVER)
        return task->fixed[rival] <= task->opens[site];
    return task->cost[rival] <= task->cost[site] && task->opex[rival] <= task->opex[site] &&
           task->opens[rival] <= task->opens[site];
}

static bool reaches_all(const struct lists *demand_of, int rival, int site, const int *reached_by)
{
    int spare = list_length(demand_of, rival) - list_length(demand_of, site);
    FOR_EACH (demand, *demand_of, rival) {
        if ((spare -= reached_by[demand] != site) < 0)
            return false;
    }
    return true;
}

/* Whether another site reaches as much, as early, for no more. */
static bool is_outdone(struct worker *worker, const struct task *task, const struct reach *reach, int site,
                       const bool *is_dropped, int *reached_by)
{
    int rarest = NONE, compared = 0;
    FOR_EACH (demand, reach->demand_of, site) {
        reached_by[demand] = site;
        if (rarest == NONE || list_length(&reach->sites_of, demand) < list_length(&reach->sites_of, rarest))
            rarest = demand;
    }
    if (rarest == NONE)
        return true;
    worker_persist(worker, 10 * (int64_t)list_length(&reach->demand_of, site));
    FOR_EACH (rival, reach->sites_of, rarest) {
        if (rival == site || is_dropped[rival] ||
            list_length(&reach->demand_of, rival) < list_length(&reach->demand_of, site) ||
            !is_no_worse(task, rival, site))
            continue;
        if (reaches_all(&reach->demand_of, rival, site, reached_by))
            return true;
        if (++compared == MOST_RIVALS)
            break;
    }
    return false;
}

static void list_sites(struct arena *arena, struct zones *zones, const struct reach *reach, const int *zone_of,
                       const bool *is_dropped)
{
    struct lists_builder builder = lists_begin(arena);
    int *listed_by = new_ints(arena, zones->count, NONE);
    for (int site = 0; site < zones->site_count; site++) {
        FOR_EACH (demand, reach->demand_of, site) {
            if (!is_dropped[site] && listed_by[zone_of[demand]] != site)
                lists_add(&builder, zone_of[demand]);
            listed_by[zone_of[demand]] = site;
        }
        lists_close(&builder);
    }
    zones->zones_of = zones->carried_by = lists_finish(&builder);
    zones->sites_of = zones->carriers_of = lists_transpose(arena, &zones->zones_of, zones->count);
}

static void leave_out_upgrades(struct arena *arena, struct zones *zones)
{
    const struct model *model = zones->task->model;
    zones->upgrades_of = lists_group(arena, model->base, zones->site_count, zones->site_count);
    zones->at_location = lists_group(arena, model->location, zones->site_count, model->location_count);
    if (lists_size(&zones->upgrades_of) == 0)
        return;
    struct lists_builder builder = lists_begin(arena);
    int *reaches = new_ints(arena, zones->site_count, NONE);
    for (int zone = 0; zone < zones->count; zone++) {
        FOR_EACH (site, zones->carriers_of, zone)
            reaches[site] = zone;
        FOR_EACH (site, zones->carriers_of, zone) {
            int base = model->base[site];
            while (base != NONE && reaches[base] != zone)
                base = model->base[base];
            if (base == NONE)
                lists_add(&builder, site);
        }
        lists_close(&builder);
    }
    zones->sites_of = lists_finish(&builder);
    zones->zones_of = lists_transpose(arena, &zones->sites_of, zones->site_count);
}

static void add_up_demand(struct arena *arena, struct zones *zones, const int *zone_of, const bool *is_implied)
{
    const struct task *task = zones->task;
    size_t size = zone_slot(zones, zones->stage_count, 0);
    zones->loss = NEW(arena, double, size);
    zones->weight = task_has_shares(task) ? NEW(arena, double, size) : NULL;
    zones->is_required = NEW(arena, bool, size);
    zones->load = task->model->has_capacity ? NEW(arena, double, size) : NULL;
    zones->worth = task->model->has_capacity ? NEW(arena, double, size) : NULL;
    zones->whole = NEW(arena, double, share_row_count(task));
    zones->need = NEW(arena, int, zones->count);
    zones->region = NEW(arena, int, zones->count);
    for (int demand = 0; demand < task->model->demand_count; demand++) {
        zones->need[zone_of[demand]] = model_redundancy(task->model, demand);
        zones->region[zone_of[demand]] = model_region(task->model, demand);
    }
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (int demand = 0; demand < task->model->demand_count; demand++) {
            size_t slot = zone_slot(zones, stage, zone_of[demand]);
            if (task->due[demand] > stage)
                continue;
            add_to_shares(task, zones->whole, model_region(task->model, demand), stage,
                          task->model->demand[demand].weight);
            if (is_implied && is_implied[demand])
                continue;
            zones->is_required[slot] |= task_requires(task, demand, stage);
            zones->loss[slot] += task_loss(task, demand, stage);
            if (zones->weight)
                zones->weight[slot] += task->model->demand[demand].weight;
            if (!zones->load)
                continue;
            zones->load[slot] += model_load(task->model, demand) * task->growth[stage];
            zones->worth[slot] = worth_of_load(task, demand, stage);
        }
    }
}

/* A zone that weighs more than a share can spare must be served. */
static void require_heavy_zones(struct zones *zones)
{
    const struct task *task = zones->task;
    for (int stage = 0; stage < zones->stage_count && zones->weight && !zones->load; stage++) {
        for (int zone = 0; zone < zones->count; zone++) {
            size_t slot = zone_slot(zones, stage, zone);
            zones->is_required[slot] |=
                zones->weight[slot] >
                fmin(task->allowance[stage], task->allowance[share_row(task, zones->region[zone], stage)]);
        }
    }
}

static void list_reaches(struct arena *arena, struct zones *zones)
{
    int count = zones->task->model->region_count + 1, *listed_by = new_ints(arena, count, NONE);
    struct lists_builder regions = lists_begin(arena);
    for (int site = 0; site < zones->site_count; site++) {
        FOR_EACH (zone, zones->zones_of, site) {
            if (listed_by[zones->region[zone]] != site)
                lists_add(&regions, zones->region[zone]);
            listed_by[zones->region[zone]] = site;
        }
        lists_close(&regions);
    }
    zones->regions_of = lists_finish(&regions);
    zones->in_region = lists_group(arena, zones->region, zones->count, count);
    zones->reach_at = NEW(arena, int, lists_size(&zones->sites_of));
    for (int zone = 0; zone < zones->count; zone++) {
        for (int at = zones->sites_of.start[zone]; at < zones->sites_of.start[zone + 1]; at++) {
            int reach = zones->regions_of.start[zones->sites_of.item[at]];
            while (zones->regions_of.item[reach] != zones->region[zone])
                reach++;
            zones->reach_at[at] = reach;
        }
    }
}

typedef VEC(struct option) option_vec;

/* Those that begin at this stage, the shortest first. */
static void add_options(struct arena *arena, option_vec *options, const struct task *task, int site, int from)
{
    const struct model *model = task->model;
    int count = task->stage_count, entry = model->object_count + site;
    if (!model_is_removable(model, site)) {
        PUSH(arena, *options, (struct option){from, count, task_biased_price(task, site, from)});
        return;
    }
    for (int to = MIN(MAX(from + !model->built[site], task->opens[entry]), count); to <= MIN(task->fixed[entry], count);
         to++)
        PUSH(arena, *options,
             (struct option){from, to, task_interval_price(task, site, from, to),
                             to < count ? model->sites[site].removal : 0});
}

/* Each option of a fixed site becomes one for each stage from which it could serve, the idle one first. */
static void add_idle_options(struct arena *arena, option_vec *options, const struct zones *zones, int site)
{
    const struct task *task = zones->task;
    option_vec standing = {0};
    struct arena *scratch = arena_new(arena);
    add_options(scratch, &standing, task, site, task->fixed[site]);
    /* The relaxations let an upgrade serve only with its base, though it may have links of its own. */
    int first = list_length(&zones->upgrades_of, site) > 0 ? 0 : task->may_serve_from[site];
    FOR_EACH_ITEM (option, standing.at, standing.count) {
        for (int from = option->to; from >= MIN(MAX(first, option->from), option->to); from--)
            PUSH(arena, *options, (struct option){from, option->to, option->price, option->fee});
    }
    arena_free(scratch);
}

static void list_options(struct arena *arena, struct zones *zones, const bool *is_dropped)
{
    const struct task *task = zones->task;
    int count = zones->stage_count;
    option_vec options = {0};
    RESERVE(arena, options, zones->site_count + 1);
    zones->first_option = NEW(arena, int, zones->site_count + 1);
    for (int site = 0; site < zones->site_count; site++) {
        if (task->fixed[site] != NEVER && task->may_serve_from)
            add_idle_options(arena, &options, zones, site);
        else if (task->fixed[site] != NEVER)
            add_options(arena, &options, task, site, task->fixed[site]);
        else
            PUSH(arena, options, (struct option){count, count});
        for (int stage = count - 1; stage >= task->opens[site] && task->fixed[site] == NEVER && !is_dropped[site];
             stage--) {
            if (fits_caps(zones, site, stage))
                add_options(arena, &options, task, site, stage);
        }
        zones->first_option[site + 1] = options.count;
    }
    zones->options = options.at;
}

static double find_step(struct arena *arena, const struct zones *zones)
{
    double_vec amounts = {0};
    PUSH(arena, amounts, price_step(zones->loss, zone_slot(zones, zones->stage_count, 0)));
    if ((amounts.at[0] == 0 || zones->load) && zones->task->has_optional_demand)
        return 0;
    for (int option = 0; option < zones->first_option[zones->site_count]; option++)
        PUSH(arena, amounts, zones->options[option].price);
    return price_step(amounts.at, (size_t)amounts.count);
}

/* The units are powers of two, which keeps a count of sites exact. */
static void set_crew_units(struct zones *zones)
{
    const struct task *task = zones->task;
    const struct model *model = task->model;
    double cost[CREW_KINDS] = {0}, work[CREW_KINDS] = {0};
    for (int object = 0; task->work && object < model->site_count + (task->most[TRENCH_CREW] ? model->link_count : 0);
         object++) {
        cost[crew_of(task, object)] += model->cost[object];
        work[crew_of(task, object)] += model->work[object];
    }
    for (enum crew crew = 0; crew < CREW_KINDS; crew++)
        zones->crew_unit[crew] = cost[crew] > 0 && work[crew] > 0 ? exp2(round(log2(cost[crew] / work[crew]))) : 1;
}

static const double *limit_of_crew(struct arena *arena, const struct zones *zones, enum crew crew)
{
    double *limit = caps_of_crew(arena, zones->task, crew).spend;
    for (int stage = 0; stage < zones->stage_count; stage++)
        limit[stage] *= zones->crew_unit[crew];
    return limit;
}

static void list_caps(struct arena *arena, struct zones *zones)
{
    struct caps money = caps_new(arena, zones->task);
    set_crew_units(zones);
    zones->most_in_all = money.total;
    zones->caps[SPEND] = (struct cap){MONEY, .counts_fees = true, .limit = money.spend};
    zones->caps[BUDGET] = (struct cap){MONEY, .is_cumulative = true, .limit = money.budget};
    zones->caps[MAX_SITES] = (struct cap){SITE_WORK, .limit = limit_of_crew(arena, zones, SITE_CREW)};
    zones->caps[MAX_METRES] = (struct cap){TRENCH_WORK, .limit = limit_of_crew(arena, zones, TRENCH_CREW)};
    for (enum cap_kind kind = 0; kind < CAP_KINDS; kind++) {
        for (int stage = 0; stage < zones->stage_count; stage++)
            zones->caps[kind].is_set |= isfinite(zones->caps[kind].limit[stage]);
    }
}

struct zones zones_new(struct worker *worker, const struct task *task, const int *plan)
{
    const struct model *model = task->model;
    struct arena *arena = worker->arena, *scratch = arena_new(arena);
    struct zones zones = {task, 0, model->object_count, task->stage_count};
    list_caps(arena, &zones);
    const bool *is_implied = find_implied_demand(worker, scratch, task);
    struct reach reach = reach_without(scratch, model->prepared, is_implied);
    bool *is_dropped = NEW(scratch, bool, zones.site_count);
    int *zone_of = new_ints(scratch, model->demand_count, NONE);
    for (int site = 0; site < zones.site_count; site++)
        is_dropped[site] = !is_affordable(&zones, site);
    for (int site = 0; site < zones.site_count; site++) {
        bool is_kept = model_special_key(model) || task->fixed[site] != NEVER || plan[site] != NEVER;
        is_dropped[site] =
            is_dropped[site] || (!is_kept && is_outdone(worker, task, &reach, site, is_dropped, zone_of));
    }
    zones.count = number_zones(worker, scratch, task, &reach, is_dropped, zone_of);

    list_sites(arena, &zones, &reach, zone_of, is_dropped);
    leave_out_upgrades(arena, &zones);
    add_up_demand(arena, &zones, zone_of, is_implied);
    require_heavy_zones(&zones);
    if (model->region && zones.weight)
        list_reaches(arena, &zones);
    list_options(arena, &zones, is_dropped);
    zones.step = find_step(scratch, &zones);
    arena_free(scratch);
    return zones;
}
