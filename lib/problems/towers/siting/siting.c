#include "problems/towers/siting/siting.h"

#include "base/heap.h"

/* Stakes are floats, and one that dwarfs the rest would swamp their sums. */
#define GREATEST_STAKE 1e25
/* The search keeps this many cuts, and one more for each site in use. */
enum { MOST_CUTS = 300 };

double price_of_limits(const struct siting *siting, int site, int stage)
{
    const struct zones *zones = siting->zones;
    return zones_outlay(zones, site) * price_of_resource(zones, siting->multipliers.cap, MONEY, stage) +
           zones_work(zones, site) * price_of_resource(zones, siting->multipliers.cap, SITE_WORK, stage);
}

static void spread_stake(struct siting *siting, int stage, int zone, double stake)
{
    double *gain = siting->gain + site_slot(siting->zones, stage, 0);
    FOR_EACH (site, siting->zones->sites_of, zone)
        gain[site] += stake;
    siting->worker->work += list_length(&siting->zones->sites_of, zone);
}

void spread_weight(const struct zones *zones, int stage, int zone, double weight, double *table)
{
    for (int at = zones->sites_of.start[zone]; at < zones->sites_of.start[zone + 1]; at++)
        table[reach_slot(zones, stage, zones->reach_at[at])] += weight;
}

/* The sign is 1 where the zone has lost its cover, and -1 where it has gained it. */
static void count_as_missed(struct siting *siting, int stage, int zone, int sign)
{
    const struct zones *zones = siting->zones;
    size_t slot = zone_slot(zones, stage, zone);
    siting->value += sign * zones->loss[slot];
    if (zones->weight)
        add_to_shares(zones->task, siting->missed, zones->region[zone], stage, sign * zones->weight[slot]);
    if (zones->weight && siting->open) {
        spread_weight(zones, stage, zone, sign * zones->weight[slot], siting->open);
        siting->worker->work += list_length(&zones->sites_of, zone);
    }
    if (zones->is_required[slot])
        (sign > 0 ? subset_add : subset_remove)(&siting->unmet, (int)slot);
    if (siting->stake[slot] > 0)
        spread_stake(siting, stage, zone, sign * (double)siting->stake[slot]);
}

void siting_shift_cuts(struct siting *siting, int site, const struct option *option, int sign)
{
    FOR_EACH (at, siting->cuts.terms_of, site) {
        const struct term *term = &siting->cuts.terms.at[at];
        struct cut *cut = &siting->cuts.all.at[term->cut];
        cut->have += cut->stage >= option->from && cut->stage < option->to ? sign * term->share : 0;
    }
}

static void book_option(struct siting *siting, int site, const struct option *option, int sign)
{
    siting->value += sign * option->price;
    usage_add_option(siting->zones, siting->usage, site, option, sign);
    siting_shift_cuts(siting, site, option, sign);
}

void siting_choose(struct siting *siting, int site, const struct option *option)
{
    const struct zones *zones = siting->zones;
    const struct option *old = siting->choice[site];
    for (int stage = MIN(old->from, option->from); stage < zones->stage_count; stage++) {
        int change = (stage >= option->from && stage < option->to) - (stage >= old->from && stage < old->to);
        uint16_t *cover = siting->cover + zone_slot(zones, stage, 0);
        if (change == 0)
            continue;
        FOR_EACH (zone, zones->zones_of, site) {
            cover[zone] = (uint16_t)(cover[zone] + change);
            if (cover[zone] == zones->need[zone] - (change < 0))
                count_as_missed(siting, stage, zone, -change);
        }
        siting->worker->work += 4 * (int64_t)list_length(&zones->zones_of, site);
    }
    book_option(siting, site, old, -1);
    book_option(siting, site, option, 1);
    siting->choice[site] = option;
    bool is_active = option->from < option->to && zones->first_option[site + 1] - zones->first_option[site] > 1;
    if (is_active != subset_has(&siting->active, site))
        (is_active ? subset_add : subset_remove)(&siting->active, site);
}

void siting_refresh(struct siting *siting)
{
    const struct zones *zones = siting->zones;
    FILL(siting->gain, site_slot(zones, zones->stage_count, 0), 0);
    FILL(siting->usage.of[MONEY], zones->stage_count + 1, 0);
    FILL(siting->usage.of[SITE_WORK], zones->stage_count + 1, 0);
    FILL(siting->usage.fees, zones->stage_count + 1, 0);
    for (int i = 0; i < siting->cuts.all.count; i++)
        siting->cuts.all.at[i].have = 0;

    FILL(siting->missed, share_row_count(zones->task), 0);
    subset_clear(&siting->unmet);
    FILL(siting->open, siting->open ? reach_slot(zones, 0, lists_size(&zones->regions_of)) : 0, 0);
    siting->value = 0;
    if (siting->backhaul_tree)
        COPY(siting->usage.of[MONEY], siting->backhaul_tree->spent, zones->stage_count);
    for (int site = 0; site < zones->site_count; site++) {
        if (siting->choice[site]->from < zones->stage_count || siting->choice[site]->price > 0)
            book_option(siting, site, siting->choice[site], 1);
    }
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (int zone = 0; zone < zones->count; zone++) {
            size_t slot = zone_slot(zones, stage, zone);
            double stake = zones->loss[slot] + (zones->weight ? sum_of_shares(zones->task, siting->multipliers.share,
                                                                              zones->region[zone], stage) *
                                                                    zones->weight[slot]
                                                              : 0);
            siting->stake[slot] =
                (float)fmin(stake / zones->need[zone] + (zones->is_required[slot] ? siting->violation_price[slot] : 0),
                            GREATEST_STAKE);
            if (siting->cover[slot] < zones->need[zone])
                count_as_missed(siting, stage, zone, 1);
        }
    }
    worker_persist(siting->worker, 6 * (int64_t)zone_slot(zones, zones->stage_count, 0));
}

void siting_raise_violation_price(struct siting *siting, int slot, float more)
{
    float before = siting->stake[slot];
    siting->violation_price[slot] += more;
    siting->stake[slot] += more;
    spread_stake(siting, slot / siting->zones->count, slot % siting->zones->count,
                 (double)siting->stake[slot] - before);
}

struct siting siting_new(struct worker *worker, const struct zones *zones)
{
    static const struct option nothing = {0};
    struct arena *arena = worker->arena;
    size_t slots = zone_slot(zones, zones->stage_count, 0);
    if (slots > INT_MAX)
        fail(ROLLOUT_TOO_LARGE, "there are too many points and levels to plan under caps");
    struct siting siting = {worker,
                            zones,
                            NEW(arena, const struct option *, zones->site_count),
                            subset_new(arena, zones->site_count),
                            NEW(arena, uint16_t, slots),
                            NEW(arena, float, slots),
                            NEW(arena, float, slots),
                            NEW(arena, double, site_slot(zones, zones->stage_count, 0)),
                            .usage = usage_new(arena, zones),
                            NEW(arena, double, share_row_count(zones->task)),
                            subset_new(arena, (int)slots),
                            multipliers_new(arena, zones),
                            cuts_new(arena, zones->site_count)};
    siting.open = zones->reach_at ? NEW(arena, double, reach_slot(zones, 0, lists_size(&zones->regions_of))) : NULL;
    siting.shortfall_price = NEW(arena, double, share_row_count(zones->task));
    FILL(siting.choice, zones->site_count, &nothing);
    siting_refresh(&siting);
    for (int site = 0; site < zones->site_count; site++)
        siting_choose(&siting, site, &zones->options[zones->first_option[site]]);
    return siting;
}

struct interval {
    int from, to;
};

static struct interval interval_standing(const struct zones *zones, int site, const struct option *option)
{
    return (struct interval){MIN(option->from, zones->task->fixed[site]), option->to};
}

static bool contains(struct interval outer, struct interval inner)
{
    return inner.from == inner.to || (outer.from <= inner.from && inner.to <= outer.to);
}

/* An upgrade stands only while its base does, and likewise serves. */
static bool supports(const struct zones *zones, int base, const struct option *of_base, int upgrade,
                     const struct option *of_upgrade)
{
    return contains(interval_standing(zones, base, of_base), interval_standing(zones, upgrade, of_upgrade)) &&
           contains((struct interval){of_base->from, of_base->to}, (struct interval){of_upgrade->from, of_upgrade->to});
}

bool siting_allows(const struct siting *siting, int site, const struct option *option)
{
    const struct zones *zones = siting->zones;
    const struct model *model = zones->task->model;
    if (!model->radio_key)
        return true;
    int base = model->base[site];
    bool is_allowed = base == NONE || supports(zones, base, siting->choice[base], site, option);
    FOR_EACH (upgrade, zones->upgrades_of, site)
        is_allowed &= supports(zones, site, option, upgrade, siting->choice[upgrade]);
    if (model->location[site] == NONE)
        return is_allowed;
    struct interval own = interval_standing(zones, site, option);
    FOR_EACH (rival, zones->at_location, model->location[site]) {
        struct interval other = interval_standing(zones, rival, siting->choice[rival]);
        is_allowed &= rival == site || MAX(own.from, other.from) >= MIN(own.to, other.to);
    }
    return is_allowed;
}

bool siting_separate(struct siting *siting, double violation_price)
{
    const struct zones *zones = siting->zones;
    struct cuts *cuts = &siting->cuts;
    struct arena *arena = arena_new(siting->worker->arena);
    double *capacity = NEW(arena, double, zones->site_count);
    int before = cuts->all.count;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (int site = 0; site < zones->site_count; site++)
            capacity[site] = stage >= siting->choice[site]->from && stage < siting->choice[site]->to
                                 ? model_capacity(zones->task->model, site)
                                 : NAN;
        for (int added = separate_hall_cuts(siting->worker, zones, stage, capacity, cuts); added > 0; added--) {
            struct cut *cut = &cuts->all.at[cuts->all.count - added];
            for (int term = cut->first; term < cut->end; term++)
                cut->have += isnan(capacity[cuts->terms.at[term].site]) ? 0 : cuts->terms.at[term].share;
            cut->violation_price = violation_price;
            cut->last_short = siting->worker->work;
        }
    }
    arena_free(arena);
    if (cuts->all.count == before)
        return true;
    cuts_index(cuts, MOST_CUTS + siting->active.count);
    siting->worker->work += 8 * (int64_t)cuts->terms.count;
    return false;
}

void siting_load(struct siting *siting, const int *plan)
{
    const struct zones *zones = siting->zones;
    for (int site = 0; site < zones->site_count; site++) {
        int chosen = zones->first_option[site],
            to = MIN(model_removed(zones->task->model, plan, site), zones->stage_count);
        /* A fixed site serves as soon after the plan's stage as it can. */
        int first = MIN(plan[site], to), last = zones->task->fixed[site] == NEVER ? first : to;
        for (int i = chosen; i < zones->first_option[site + 1]; i++)
            chosen = zones->options[i].from >= first && zones->options[i].from <= last && zones->options[i].to == to
                         ? i
                         : chosen;
        siting_choose(siting, site, &zones->options[chosen]);
    }
    siting_refresh(siting);
}

void siting_write(const struct siting *siting, int *plan)
{
    for (int site = 0; site < siting->zones->site_count; site++) {
        const struct option *option = siting->choice[site];
        plan[site] = option->from < siting->zones->stage_count ? option->from : NEVER;
        if (siting->zones->task->model->has_removal)
            plan[siting->zones->task->model->object_count + site] =
                option->to < siting->zones->stage_count ? option->to : NEVER;
    }
}

bool siting_does_duties(const struct siting *siting)
{
    for (int row = 0; row < share_row_count(siting->zones->task); row++) {
        if (siting->missed[row] > siting->zones->task->allowance[row])
            return false;
    }
    return siting->unmet.count == 0;
}

bool siting_is_feasible(const struct siting *siting)
{
    return usage_is_within_caps(siting->zones, siting->usage) && siting_does_duties(siting);
}

double siting_scale(const struct siting *siting)
{
    const struct zones *zones = siting->zones;
    struct arena *arena = arena_new(siting->worker->arena);
    int count = siting->active.count, *order = new_range(arena, count);
    double *price = NEW(arena, double, count), scale = 0;
    for (int i = 0; i < count; i++) {
        int site = siting->active.member[i];
        price[i] = siting->choice[site]->price + price_of_limits(siting, site, siting->choice[site]->from);
    }
    sort_by_key(order, count, price);
    for (int i = count / 2; i < count && scale == 0; i++)
        scale = price[order[i]];
    arena_free(arena);
    for (size_t slot = 0; scale == 0 && slot < site_slot(zones, zones->stage_count, 0); slot++)
        scale = fmax(0, siting->gain[slot]);
    return scale > 0 ? scale : 1;
}

double siting_gain(const struct siting *siting, int site, int stage, const struct option **best)
{
    const struct zones *zones = siting->zones;
    double most = 0;
    FOR_EACH_OPTION (option, zones, site) {
        double gain = -option->price;
        for (int later = stage; option->from == stage && later < option->to; later++)
            gain += siting->gain[site_slot(zones, later, site)];
        if (gain > most && option->fee == 0 && siting_allows(siting, site, option)) {
            most = gain;
            *best = option;
        }
    }
    return most;
}

/* For each unit of money. */
static double return_on(const struct siting *siting, int site, int stage, const struct option **best)
{
    double gain = siting_gain(siting, site, stage, best);
    return gain > 0 ? gain / zones_outlay(siting->zones, site) : 0;
}

/* Returns the best return that the caps turned down. */
static double fill_stage(struct siting *siting, struct heap *offers, int stage)
{
    const struct zones *zones = siting->zones;
    const struct option *option = NULL;
    double turned_down = 0;
    for (int site = 0; site < zones->site_count; site++) {
        if (siting->choice[site]->from == zones->stage_count)
            heap_push(offers, -return_on(siting, site, stage, &option), site);
    }
    while (offers->count > 0) {
        int site = heap_pop(offers).item;
        double ratio = return_on(siting, site, stage, &option);
        worker_persist(siting->worker, 100);
        if (ratio == 0 || !option)
            continue;
        if (-ratio > heap_least(offers))
            heap_push(offers, -ratio, site);
        else if (!zones->load && zones_outlay(zones, site) <= usage_room(zones, siting->usage, MONEY, stage) &&
                 zones_work(zones, site) <= usage_room(zones, siting->usage, SITE_WORK, stage))
            siting_choose(siting, site, option);
        else if (isfinite(ratio))
            turned_down = fmax(turned_down, ratio);
    }
    return turned_down;
}

void siting_fill(struct siting *siting)
{
    const struct zones *zones = siting->zones;
    struct heap offers = {arena_new(siting->worker->arena)};
    double *marginal_return = NEW(offers.arena, double, zones->stage_count + 1);
    bool has_stakes = zones->task->has_optional_demand || siting->unmet.count > 0;
    for (int stage = 0; stage < zones->stage_count && has_stakes; stage++)
        marginal_return[stage] = fill_stage(siting, &offers, stage);
    siting_set_multipliers(siting, marginal_return);
    arena_free(offers.arena);
}

void siting_set_multipliers(struct siting *siting, const double *marginal_return)
{
    const struct zones *zones = siting->zones;
    double *multipliers = siting->multipliers.cap;
    FILL(multipliers, cap_row(zones, &zones->caps[MAX_METRES], 0), 0);
    for (int stage = zones->stage_count - 1; stage >= 0; stage--) {
        double left_to_spend = zones->caps[SPEND].limit[stage] - siting->usage.of[MONEY][stage];
        enum cap_kind binding = usage_room(zones, siting->usage, SITE_WORK, stage) < zones->crew_unit[SITE_CREW]
                                    ? MAX_SITES
                                : left_to_spend <= usage_room(zones, siting->usage, MONEY, stage) ? SPEND
                                                                                                  : BUDGET;
        const struct cap *cap = &zones->caps[binding];
        if (isfinite(cap->limit[stage]))
            multipliers[cap_row(zones, cap, stage)] =
                fmax(0, marginal_return[stage] - price_of_resource(zones, multipliers, cap->resource, stage));
    }
}
