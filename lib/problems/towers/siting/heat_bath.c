#include "problems/towers/siting/heat_bath.h"

/* Successors this many temperatures worse than the best are never drawn. */
#define REACH_OF_HEAT 12
/* In temperatures. Without it, a search with backhaul fills the map with idle sites, which pin the backhaul tree down.
 */
#define STANDING_CHARGE 1.2

/* Falling short of a region's share at all costs as much as falling short by this part of it. */
#define STEP_OF_A_SHORTFALL 0.03

struct bath bath_new(struct arena *arena, struct siting *siting)
{
    const struct zones *zones = siting->zones;
    return (struct bath){
        siting,
        .freed = NEW(arena, double, site_slot(zones, zones->stage_count, 0)),
        NEW(arena, bool, zones->site_count),
        NEW(arena, int, zones->site_count + 1),
        .freed_weight = siting->open ? NEW(arena, double, reach_slot(zones, 0, lists_size(&zones->regions_of))) : NULL,
        NEW(arena, double, share_row_count(zones->task))};
}

/* What the site would make up of its regions' shortfalls over these stages. */
static double relief_of(const struct bath *bath, int site, const struct option *option)
{
    const struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    double relief = 0;

    for (int reach = zones->regions_of.start[site]; reach < zones->regions_of.start[site + 1]; reach++) {
        for (int stage = option->from; stage < option->to && zones->regions_of.item[reach] > 0; stage++) {
            int row = share_row(zones->task, zones->regions_of.item[reach], stage);
            double shortfall = siting->missed[row] + bath->freed_of_row[row] - zones->task->allowance[row];
            double weight =
                siting->open[reach_slot(zones, stage, reach)] + bath->freed_weight[reach_slot(zones, stage, reach)];
            if (shortfall > 0)
                relief += siting->shortfall_price[row] *
                          (MIN(weight, shortfall) / zones->whole[row] + (weight >= shortfall) * STEP_OF_A_SHORTFALL);
        }
    }
    return relief;
}

/* The change in the augmented Lagrangian term of one row, max(0, multiplier + stiffness * excess)^2 / (2 stiffness). */
static inline double row_energy(const struct bath *bath, const struct cap *cap, int stage, double used, double more)
{
    double excess = used - cap->limit[stage],
           multiplier = bath->siting->multipliers.cap[cap_row(bath->siting->zones, cap, stage)];
    if (isinf(excess) || more == 0)
        return 0;
    if (isinf(bath->stiffness))
        return excess + more > 0 && more > 0 ? INFINITY : 0;
    excess += bath_slack(bath, cap);
    double before = MAX(0, multiplier + bath->stiffness * excess),
           after = MAX(0, multiplier + bath->stiffness * (excess + more));
    return (after - before) * (after + before) / (2 * bath->stiffness);
}

/* As bath_energy_of(), but it visits only the rows that count the option. */
static double energy_of_option(const struct bath *bath, int site, const struct option *option)
{
    const struct zones *zones = bath->siting->zones;
    struct usage usage = bath->siting->usage;
    const double more[RESOURCE_COUNT] = {[MONEY] = zones_outlay(zones, site), [SITE_WORK] = zones_work(zones, site)};
    double energy = 0;
    FOR_EACH_CAP (cap, zones) {
        double used = 0;
        int end = cap->is_cumulative ? zones->stage_count : MIN(option->from + 1, zones->stage_count);
        for (int stage = cap->is_cumulative ? 0 : option->from; stage < end; stage++) {
            used = cap_used(cap, usage, stage, used);
            energy += stage >= option->from ? row_energy(bath, cap, stage, used, more[cap->resource]) : 0;
        }
        if (cap->counts_fees && option->fee > 0)
            energy += row_energy(bath, cap, option->to, cap_used(cap, usage, option->to, 0), option->fee);
    }
    return energy;
}

double bath_energy_of(const struct bath *bath, struct usage more)
{
    const struct zones *zones = bath->siting->zones;
    double energy = 0;
    FOR_EACH_CAP (cap, zones) {
        double used = 0, added = 0;
        for (int stage = 0; stage < zones->stage_count; stage++) {
            used = cap_used(cap, bath->siting->usage, stage, used);
            added = cap_used(cap, more, stage, added);
            energy += row_energy(bath, cap, stage, used, added);
        }
    }
    return energy;
}

/* Draws by adding Gumbel noise, and keeping the least. */
static void consider(struct bath *bath, int site, const struct option *option, double energy)
{
    const struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    energy += option->price + (option->from < option->to ? bath->standing_charge : 0);
    for (int stage = option->from; stage < option->to; stage++)
        energy -= siting->gain[site_slot(zones, stage, site)] + bath->freed[site_slot(zones, stage, site)];
    energy -= siting->open ? relief_of(bath, site, option) : 0;
    double limit = bath->least + REACH_OF_HEAT * bath->temperature;
    if (energy > limit || !siting_allows(siting, site, option))
        return;
    energy += energy_of_option(bath, site, option);
    double noise = bath->temperature * logf(-logf((float)(1e-7 + 0.9999998 * random_unit(&siting->worker->random))));
    if (siting->backhaul_tree && option->from < option->to) {
        double room = bath->best.score - noise - energy;
        energy += option == bath->lifted.option ? bath->lifted.score
                  : room <= 0                   ? INFINITY
                              : siting->backhaul_tree->price(siting->backhaul_tree, site, option->from, room);
    }
    bath->least = MIN(bath->least, energy);
    double score = energy + noise;
    if (score < bath->best.score)
        bath->best = (struct successor){site, option, score};
}

static void lift(struct bath *bath, int site)
{
    const struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    const struct option *option = siting->choice[site];
    int count = 0;
    int64_t work = 0;
    FOR_EACH (zone, zones->zones_of, site) {
        bool is_freed = false;
        for (int stage = option->from; stage < option->to; stage++) {
            size_t slot = zone_slot(zones, stage, zone);
            double stake = siting->stake[slot], *freed = bath->freed + site_slot(zones, stage, 0);
            if (siting->open && siting->cover[slot] == zones->need[zone]) {
                spread_weight(zones, stage, zone, zones->weight[slot], bath->freed_weight);
                bath->freed_of_row[share_row(zones->task, zones->region[zone], stage)] += zones->weight[slot];
                work += 2 * list_length(&zones->sites_of, zone);
                is_freed = true;
            }
            if (siting->cover[slot] > zones->need[zone] || stake == 0)
                continue;
            FOR_EACH (other, zones->sites_of, zone)
                freed[other] += stake;
            work += list_length(&zones->sites_of, zone);
            is_freed = true;
        }
        work += 10;
        if (!is_freed)
            continue;
        FOR_EACH (other, zones->sites_of, zone) {
            bath->neighbours[count] = other;
            count += !bath->is_neighbour[other];
            bath->is_neighbour[other] = true;
        }
    }
    bath->neighbour_count = count;
    siting->worker->work += work + 30 * (int64_t)count;
}

static void meet_neighbour(struct bath *bath, int site)
{
    bath->neighbours[bath->neighbour_count] = site;
    bath->neighbour_count += !bath->is_neighbour[site];
    bath->is_neighbour[site] = true;
}

static void credit(struct bath *bath, const struct term *term)
{
    const struct cut *cut = &bath->siting->cuts.all.at[term->cut];
    if (cut->have >= cut->need)
        return;
    bath->freed[site_slot(bath->siting->zones, cut->stage, term->site)] +=
        cut->violation_price * MIN(term->share, cut->need - cut->have);
    meet_neighbour(bath, term->site);
}

/* What each site would make up of the cuts that are short without this one. For one that does not stand, only its own.
 */
static void lift_from_cuts(struct bath *bath, int site, const struct option *option)
{
    struct siting *siting = bath->siting;
    const struct cuts *cuts = &siting->cuts;
    siting->worker->work += 6 * (int64_t)list_length(&cuts->terms_of, site);
    if (option->from == option->to) {
        FOR_EACH (at, cuts->terms_of, site)
            credit(bath, &cuts->terms.at[at]);
        return;
    }
    siting_shift_cuts(siting, site, option, -1);
    FOR_EACH_ITEM (cut, cuts->all.at, cuts->all.count) {
        for (int term = cut->first; cut->have < cut->need && term < cut->end; term++)
            credit(bath, &cuts->terms.at[term]);
        siting->worker->work += cut->have < cut->need ? 4 * (cut->end - cut->first) : 1;
    }
    siting_shift_cuts(siting, site, option, 1);
}

/* A neighbour takes over the lifted site's interval, where that site can do without one. */
static void consider_neighbours(struct bath *bath, int site, const struct option *now)
{
    const struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    const struct option *least = siting->choice[site];
    bool can_go = least->from == least->to && siting_allows(siting, site, least);
    for (int i = 0; i < bath->neighbour_count; i++) {
        int other = bath->neighbours[i];
        const struct option *own = siting->choice[other];
        if (can_go && other != site && own->from == own->to) {
            FOR_EACH_OPTION (option, zones, other) {
                if (option->from == now->from && option->to == now->to)
                    consider(bath, other, option, least->price - own->price);
            }
        }
        bath->is_neighbour[other] = false;
        for (int stage = 0; stage < zones->stage_count; stage++)
            bath->freed[site_slot(zones, stage, other)] = 0;
        if (siting->open)
            FILL(bath->freed_weight + reach_slot(zones, 0, zones->regions_of.start[other]),
                 reach_slot(zones, 0, list_length(&zones->regions_of, other)), 0);
    }
    for (int i = 0; siting->open && i < list_length(&zones->regions_of, site); i++)
        FILL(bath->freed_of_row + share_row(zones->task, zones->regions_of.item[zones->regions_of.start[site] + i], 0),
             zones->stage_count, 0);
}

/* True where the siting has changed. */
static bool adopt_best(struct bath *bath, int site)
{
    struct siting *siting = bath->siting;
    struct backhaul_tree *backhaul_tree = siting->backhaul_tree;
    int heir = bath->best.site;
    const struct option *now = siting->choice[site], *heirs = siting->choice[heir];
    if (bath->best.option == now) {
        if (backhaul_tree)
            backhaul_tree->settle(backhaul_tree, NONE, bath);
        return false;
    }
    siting_choose(siting, heir, bath->best.option);
    if (heir != site)
        siting_choose(siting, site, &siting->zones->options[siting->zones->first_option[site]]);
    if (!backhaul_tree || backhaul_tree->settle(backhaul_tree, heir, bath))
        return true;
    siting_choose(siting, site, now);
    siting_choose(siting, heir, heirs);
    return false;
}

void bath_redraw(struct bath *bath, int site)
{
    struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    const struct option *now = siting->choice[site];
    double *money = &siting->usage.of[MONEY][now->from], *fees = &siting->usage.fees[now->to];
    const double before[] = {*money, *fees};
    bath->neighbour_count = 0;
    if (now->from < now->to)
        lift(bath, site);
    if (siting->cuts.all.count > 0)
        lift_from_cuts(bath, site, now);
    usage_add_option(zones, siting->usage, site, now, -1);
    siting->choice[site] = &zones->options[zones->first_option[site]];
    double temperature = bath->temperature;
    if (siting->backhaul_tree) {
        bath->lifted = (struct successor){
            site, now, now->from < now->to ? siting->backhaul_tree->lift(siting->backhaul_tree, site) : 0};
        bath->standing_charge = STANDING_CHARGE * temperature;
        bath->temperature *= heat_of_stage(zones, now->from);
    }
    bath->best = (struct successor){site, now, INFINITY};
    bath->least = INFINITY;
    consider(bath, site, now, 0);
    FOR_EACH_OPTION (option, zones, site) {
        if (option != now)
            consider(bath, site, option, 0);
    }
    consider_neighbours(bath, site, now);
    siting->choice[site] = now;
    /* Put back as they were, so that rounding errors do not add up. */
    usage_add(zones, siting->usage, site, now->from, 1);
    *money = before[0];
    *fees = before[1];
    siting->worker->work += 100;
    bath->temperature = temperature;
    if (adopt_best(bath, site) && bath->on_change)
        bath->on_change(bath);
}

/* Or NONE. */
static int pick_standing(const struct siting *siting, struct district district)
{
    struct random *random = &siting->worker->random;
    if (!district.sites)
        return siting->active.count > 0 ? siting->active.member[random_below(random, siting->active.count)] : NONE;
    for (int tries = 0; tries < 4 * district.count / district.standing; tries++) {
        int site = district.sites[random_below(random, district.count)];
        if (subset_has(&siting->active, site))
            return site;
    }
    return NONE;
}

void bath_step(struct bath *bath, struct district district, double violation_price)
{
    struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    struct random *random = &siting->worker->random;
    int site = pick_standing(siting, district);
    if (site != NONE)
        bath_redraw(bath, site);
    if (siting->backhaul_tree && (site = pick_standing(siting, district)) != NONE)
        siting->backhaul_tree->try_tree_move(siting->backhaul_tree, site, bath);
    for (int i = 0; i < district.insertions; i++) {
        int position = random_below(random, district.count);
        if (!subset_has(&siting->active, site = district.sites ? district.sites[position] : position))
            bath_redraw(bath, site);
    }
    if (siting->unmet.count > 0) {
        int slot = siting->unmet.member[random_below(random, siting->unmet.count)], zone = slot % zones->count;
        siting_raise_violation_price(siting, slot, (float)violation_price);
        if (list_length(&zones->sites_of, zone) > 0)
            bath_redraw(bath, random_member(random, &zones->sites_of, zone));
    }
}
