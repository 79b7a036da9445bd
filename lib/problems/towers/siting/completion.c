#include "problems/towers/siting/completion.h"

#include "base/heap.h"
#include "problems/towers/radio/radio.h"
#include "problems/towers/radio/traffic.h"
#include "problems/towers/siting/usage.h"

struct completion {
    struct worker *worker;
    const struct zones *zones;
    const struct model *model;
    int *plan, stage;
    struct usage usage;
    double *bias;     /* by site */
    double *capacity; /* by site: NAN where it does not stand */
    int *counted_in, visit;

    /* By zone, in this round. */
    int *lacking;   /* masts */
    double *left;   /* load */
    double *value;  /* of all that it lacks; 0 where it is not wanted */
    bool is_duty;   /* the round is about what must be served, and so about its worth alone */
    double *excess; /* by region, at this stage */
};

/* What it costs more to have the site stand at the stage, with its bases. INFINITY where it may not. */
static double price_of_standing(const struct completion *completion, int site, double *outlay)
{
    const struct model *model = completion->model;
    const struct task *task = completion->zones->task;
    int stage = completion->stage, count = task->stage_count;
    double price = 0;
    for (; site != NONE && isnan(completion->capacity[site]); site = model->base[site]) {
        int from = completion->plan[site], to = MIN(model_removed(model, completion->plan, site), count);
        if (stage < task->opens[site] || model_removed(model, task->fixed, site) <= stage ||
            completion->zones->first_option[site + 1] - completion->zones->first_option[site] == 1)
            return INFINITY;
        for (int at = 0;
             model->location[site] != NONE && at < list_length(&completion->zones->at_location, model->location[site]);
             at++) {
            int rival =
                completion->zones->at_location.item[completion->zones->at_location.start[model->location[site]] + at];
            if (rival != site && completion->plan[rival] != NEVER &&
                model_removed(model, completion->plan, rival) > MIN(from, stage))
                return INFINITY;
        }
        *outlay += from > stage ? task->cost[site] : 0;
        if (from > stage)
            price += task_price(task, site, stage) - (from == NEVER ? 0 : task_price(task, site, from));
        else
            price += task->opex[site] * task->running[to];
    }
    return price;
}

static void make_stand(struct completion *completion, int site)
{
    const struct model *model = completion->model;
    for (; site != NONE && isnan(completion->capacity[site]); site = model->base[site]) {
        int *from = &completion->plan[site];
        completion->capacity[site] = model_capacity(model, site);
        if (*from > completion->stage) {
            usage_add(completion->zones, completion->usage, site, MIN(*from, completion->zones->stage_count), -1);
            usage_add(completion->zones, completion->usage, site, *from = completion->stage, 1);
        } else {
            completion->plan[model->object_count + site] = NEVER;
        }
    }
}

static double room_left(const struct completion *completion, enum resource resource)
{
    return usage_room(completion->zones, completion->usage, resource, completion->stage);
}

/* Also gives the share of the load left in its reach that it could take. */
static double gain_of(const struct completion *completion, int site, double *share)
{
    const struct zones *zones = completion->zones;
    double load = 0, by_load = 0, by_masts = 0;
    bool is_new_mast = isnan(completion->capacity[completion->model->mast[site]]);
    FOR_EACH (zone, zones->carried_by, site) {
        double value = completion->value[zone];
        if (value == 0)
            continue;
        load += completion->left[zone];
        by_load += completion->left[zone] > 0 ? value : 0;
        if (completion->lacking[zone] > 0 && (is_new_mast || completion->lacking[zone] == zones->need[zone]))
            by_masts += completion->is_duty || completion->left[zone] == 0 ? value / completion->lacking[zone] : 0;
    }
    *share = load > 0 ? fmin(1, model_capacity(completion->model, site) / load) : 0;
    worker_persist(completion->worker, 30 + 2 * (int64_t)list_length(&zones->carried_by, site));
    return *share * by_load + by_masts;
}

/* Its gain for the money, or 0 where it is not worth building. */
static double return_on(const struct completion *completion, int site, double *share)
{
    double outlay = 0, price = price_of_standing(completion, site, &outlay);
    if (isinf(price) || !isnan(completion->capacity[site]))
        return 0;
    double gain = gain_of(completion, site, share);
    int mast = completion->model->mast[site];
    bool lacks_crews =
        isnan(completion->capacity[mast]) && zones_work(completion->zones, mast) > room_left(completion, SITE_WORK);
    if (gain == 0 || (!completion->is_duty && (gain <= price || outlay > room_left(completion, MONEY) || lacks_crews)))
        return 0;
    return gain / (completion->zones->task->is_capped ? outlay : price) / completion->bias[site];
}

/* Returns how many sites it has added. */
static int add_greedily(struct completion *completion, struct arena *arena, double most_gain)
{
    const struct zones *zones = completion->zones;
    struct heap offers = {arena};
    double share = 0;
    int added = 0;
    for (int site = 0; site < zones->site_count; site++) {
        double ratio = return_on(completion, site, &share);
        if (ratio > 0)
            heap_push(&offers, -ratio, site);
    }
    while (offers.count > 0 && most_gain > 0) {
        int site = heap_pop(&offers).item;
        double ratio = return_on(completion, site, &share);
        if (ratio > 0 && -ratio > heap_least(&offers))
            heap_push(&offers, -ratio, site);
        if (ratio == 0 || -ratio > heap_least(&offers))
            continue;
        most_gain -= gain_of(completion, site, &share);
        make_stand(completion, site);
        added++;
        FOR_EACH (zone, zones->carried_by, site) {
            completion->lacking[zone] = MAX(0, completion->lacking[zone] - 1);
            completion->value[zone] *= completion->lacking[zone] > 0 || completion->left[zone] == 0 ? 1 : 1 - share;
            completion->left[zone] *= 1 - share;
        }
    }
    return added;
}

/* Finds what each zone lacks. Returns the flow. */
static struct traffic survey(struct completion *completion, struct arena *arena)
{
    const struct zones *zones = completion->zones;
    size_t first = zone_slot(zones, completion->stage, 0);
    double *load = NEW(arena, double, zones->count);
    for (int zone = 0; zone < zones->count; zone++) {
        int masts = count_masts(completion->model, &zones->sites_of, zone, completion->capacity, completion->counted_in,
                                ++completion->visit);
        completion->lacking[zone] = MAX(0, zones->need[zone] - masts);
        load[zone] = zones->load && completion->lacking[zone] == 0 ? zones->load[first + (size_t)zone] : 0;
    }
    struct traffic traffic = route_traffic(arena, &(struct traffic_question){zones->count, &zones->carried_by, load,
                                                                             zones->worth ? zones->worth + first : load,
                                                                             completion->capacity});
    for (int zone = 0; zone < zones->count && zones->load; zone++)
        completion->left[zone] =
            zones->load[first + (size_t)zone] * (completion->lacking[zone] > 0 ? 1 : traffic_lost(&traffic, zone));
    worker_persist(completion->worker, traffic.ticks + lists_size(&zones->sites_of));
    return traffic;
}

static double lost_share(const struct completion *completion, int zone)
{
    if (completion->lacking[zone] > 0)
        return 1;
    return completion->left[zone] > 0
               ? completion->left[zone] / completion->zones->load[zone_slot(completion->zones, completion->stage, zone)]
               : 0;
}

/* Where no new site reaches the load that is left, one may relieve the full sites that do. */
static int relieve(struct completion *completion, struct arena *arena, const struct traffic *traffic)
{
    const struct zones *zones = completion->zones;
    for (int zone = 0; zone < zones->count; zone++) {
        bool is_stuck = traffic->group_of[zone] != NONE;
        for (int at = 0; is_stuck && at < list_length(&traffic->sites_of, traffic->group_of[zone]); at++)
            is_stuck =
                traffic->is_blocked[traffic->sites_of.item[traffic->sites_of.start[traffic->group_of[zone]] + at]];
        completion->value[zone] = completion->left[zone] =
            is_stuck ? zones->load[zone_slot(zones, completion->stage, zone)] : 0;
    }
    return add_greedily(completion, arena, 1e-300);
}

/* The region whose share is furthest from being met, with all demand as the last resort. Leaves its excess. */
static int neediest_region(const struct completion *completion, double *excess)
{
    const struct zones *zones = completion->zones;
    const struct task *task = zones->task;
    int neediest = 0;
    for (int region = 0; region <= task->model->region_count; region++)
        completion->excess[region] = -task->allowance[share_row(task, region, completion->stage)];
    for (int zone = 0; zone < zones->count && zones->weight; zone++) {
        double lost = lost_share(completion, zone) * zones->weight[zone_slot(zones, completion->stage, zone)];
        completion->excess[0] += lost;
        completion->excess[zones->region[zone]] += zones->region[zone] > 0 ? lost : 0;
    }
    for (int region = 1; region <= task->model->region_count; region++)
        neediest = completion->excess[region] > (neediest > 0 ? completion->excess[neediest] : 0) ? region : neediest;
    *excess = completion->excess[neediest];
    return neediest;
}

/* One round for what is required, or else for the share, or else for what pays. False once it adds nothing. */
static bool add_round(struct completion *completion, struct arena *arena)
{
    const struct zones *zones = completion->zones;
    int stage = completion->stage;
    struct traffic traffic = survey(completion, arena);
    double unmet = 0, excess = 0;
    int region = neediest_region(completion, &excess);
    for (int zone = 0; zone < zones->count; zone++) {
        size_t slot = zone_slot(zones, stage, zone);
        double lost = lost_share(completion, zone);
        unmet += completion->value[zone] = !zones->is_required[slot] || lost == 0 ? 0
                                           : completion->left[zone] > 0           ? completion->left[zone]
                                                                                  : 1;
    }
    completion->is_duty = unmet > 0 || excess > 0;
    for (int zone = 0; zone < zones->count && unmet == 0; zone++) {
        completion->value[zone] = excess > 0 && zones->weight && (region == 0 || zones->region[zone] == region)
                                      ? fmin(excess, zones->weight[zone_slot(zones, stage, zone)])
                                      : 0;
        for (int later = stage;
             excess <= 0 && later < zones->stage_count && zones->loss[zone_slot(zones, stage, zone)] > 0; later++)
            completion->value[zone] += zones->loss[zone_slot(zones, later, zone)];
        completion->value[zone] *= lost_share(completion, zone);
    }
    if (!completion->is_duty && !zones->task->has_optional_demand)
        return false;
    return add_greedily(completion, arena, unmet == 0 && excess > 0 ? excess : INFINITY) > 0 ||
           (completion->is_duty && zones->load && relieve(completion, arena, &traffic) > 0);
}

static struct completion completion_new(struct worker *worker, struct arena *arena, const struct zones *zones,
                                        int *plan)
{
    const struct model *model = zones->task->model;
    int sites = zones->site_count;
    return (struct completion){worker,
                               zones,
                               model,
                               plan,
                               0,
                               usage_new(arena, zones),
                               NEW(arena, double, sites),
                               NEW(arena, double, sites),
                               NEW(arena, int, sites),
                               0,
                               NEW(arena, int, zones->count),
                               NEW(arena, double, zones->count),
                               NEW(arena, double, zones->count),
                               .excess = NEW(arena, double, model->region_count + 1)};
}

static void note_standing(struct completion *completion)
{
    const struct model *model = completion->model;
    for (int site = 0; site < completion->zones->site_count; site++)
        completion->capacity[site] =
            model_stands(model, completion->plan, site, completion->stage) ? model_capacity(model, site) : NAN;
}

void complete_plan(struct worker *worker, const struct zones *zones, int *plan, double noise)
{
    const struct model *model = zones->task->model;
    struct arena *arena = arena_new(worker->arena);
    int sites = zones->site_count;
    struct completion completion = completion_new(worker, arena, zones, plan);
    for (int entry = 0; entry < model->plan_length; entry++)
        plan[entry] = MIN(MAX(plan[entry], zones->task->opens[entry]), zones->task->fixed[entry]);
    for (int site = 0; site < sites; site++) {
        usage_add(zones, completion.usage, site, MIN(plan[site], zones->stage_count), 1);
        completion.bias[site] = 1 + noise * random_unit(&worker->random);
    }
    for (; completion.stage < zones->stage_count; completion.stage++) {
        note_standing(&completion);
        for (int site = 0; site < sites; site++) {
            if (!isnan(completion.capacity[site]))
                make_stand(&completion, model->base[site]);
        }
        for (bool has_added = true; has_added;) {
            struct arena *round = arena_new(arena);
            has_added = add_round(&completion, round);
            arena_free(round);
        }
    }
    arena_free(arena);
}

struct zones zones_with_service_required(struct worker *worker, const struct zones *zones, int *plan, double share)
{
    size_t slots = zone_slot(zones, zones->stage_count, 0);
    struct zones required = *zones;
    required.loss = NEW(worker->arena, double, slots);
    required.load = CLONE(worker->arena, zones->load, slots);
    required.worth = new_doubles(worker->arena, slots, INFINITY);
    required.is_required = CLONE(worker->arena, zones->is_required, slots);
    required.weight = NULL;
    required.reach_at = NULL;
    struct arena *arena = arena_new(worker->arena);
    struct completion completion = completion_new(worker, arena, zones, plan);
    for (; completion.stage < zones->stage_count; completion.stage++) {
        note_standing(&completion);
        survey(&completion, arena);
        for (int zone = 0; zone < zones->count; zone++) {
            size_t slot = zone_slot(zones, completion.stage, zone);
            if (zones->is_required[slot])
                continue;
            double carried = 1 - lost_share(&completion, zone);
            required.is_required[slot] =
                carried > 0 && (zones->loss[slot] > 0 || (zones->weight && zones->weight[slot] > 0));
            required.load[slot] *= required.is_required[slot] ? carried * share : 0;
        }
    }
    arena_free(arena);
    return required;
}
