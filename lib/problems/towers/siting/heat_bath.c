#include "problems/towers/siting/heat_bath.h"

/* Successors this many temperatures worse than the best are never drawn. */
#define REACH_OF_HEAT 12
/* In temperatures. Without it, a search with a partner fills the map with idle sites, which pin the partner down. */
#define TOLL 1.2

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
                relief += siting->row_pressure[row] *
                          (MIN(weight, shortfall) / zones->whole[row] + (weight >= shortfall) * STEP_OF_A_SHORTFALL);
        }
    }
    return relief;
}

static double cap_energy(const struct bath *bath, double multiplier, double excess, double more)
{
    if (isinf(excess))
        return 0;
    if (isinf(bath->stiffness))
        return excess + more > 0 && more > 0 ? INFINITY : 0;
    double before = MAX(0, multiplier + bath->stiffness * (excess + bath->slack));
    double after = MAX(0, multiplier + bath->stiffness * (excess + bath->slack + more));
    return (after - before) * (after + before) / (2 * bath->stiffness);
}

static double money_energy(const struct bath *bath, int stage, double outlay)
{
    const struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    if (stage == zones->stage_count)
        return 0;
    double energy = cap_energy(bath, siting->multipliers.spend[stage], siting_overspent(siting, stage), outlay),
           total = 0;
    for (int other = 0; other < zones->stage_count && isfinite(zones->caps.budget[other]); other++) {
        total += siting->spent[other];
        if (other >= stage)
            energy += cap_energy(bath, siting->multipliers.budget[other], total - zones->caps.budget[other], outlay);
    }
    return energy;
}

static double crew_energy(const struct bath *bath, enum crew crew, int stage, double more)
{
    const struct siting *siting = bath->siting;
    if (more == 0 || stage == siting->zones->stage_count)
        return 0;
    /* Sites come whole, so a limit on them can be met exactly, and needs no slack. */
    double excess =
        siting_overworked(siting, crew, stage) - (crew == SITE_CREW && isfinite(bath->stiffness) ? bath->slack : 0);
    return cap_energy(bath, siting->multipliers.crew[crew][stage], excess, more);
}

double bath_energy_of(const struct bath *bath, const double *more, const double *dug)
{
    const struct siting *siting = bath->siting;
    double energy = 0, total = 0, total_more = 0;
    for (int stage = 0; stage < siting->zones->stage_count; stage++) {
        total += siting->spent[stage];
        total_more += more[stage];
        energy += crew_energy(bath, TRENCH_CREW, stage, dug[stage]);
        energy +=
            cap_energy(bath, siting->multipliers.spend[stage], siting_overspent(siting, stage), more[stage]) +
            cap_energy(bath, siting->multipliers.budget[stage], total - siting->zones->caps.budget[stage], total_more);
    }
    return energy;
}

/* Draws by adding Gumbel noise, and keeping the least. */
static void consider(struct bath *bath, int site, const struct option *option, double energy)
{
    const struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    energy += option->price + (option->from < option->to ? bath->toll : 0);
    for (int stage = option->from; stage < option->to; stage++)
        energy -= siting->gain[site_slot(zones, stage, site)] + bath->freed[site_slot(zones, stage, site)];
    energy -= siting->open ? relief_of(bath, site, option) : 0;
    double limit = bath->least + REACH_OF_HEAT * bath->temperature;
    if (energy > limit || !siting_allows(siting, site, option))
        return;
    energy += money_energy(bath, option->from, zones_outlay(zones, site)) +
              crew_energy(bath, SITE_CREW, option->from, zones_work(zones, site));
    if (option->fee > 0)
        energy +=
            cap_energy(bath, siting->multipliers.spend[option->to], siting_overspent(siting, option->to), option->fee);
    double noise = bath->temperature * logf(-logf((float)(1e-7 + 0.9999998 * random_unit(&siting->worker->random))));
    if (siting->partner && option->from < option->to) {
        double room = bath->best.score - noise - energy;
        energy += option == bath->lifted.option ? bath->lifted.score
                  : room <= 0                   ? INFINITY
                                                : siting->partner->price(siting->partner, site, option->from, room);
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
        cut->pressure * MIN(term->share, cut->need - cut->have);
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
    struct partner *partner = siting->partner;
    int heir = bath->best.site;
    const struct option *now = siting->choice[site], *heirs = siting->choice[heir];
    if (bath->best.option == now) {
        if (partner)
            partner->settle(partner, NONE, bath);
        return false;
    }
    siting_choose(siting, heir, bath->best.option);
    if (heir != site)
        siting_choose(siting, site, &siting->zones->options[siting->zones->first_option[site]]);
    if (!partner || partner->settle(partner, heir, bath))
        return true;
    siting_choose(siting, site, now);
    siting_choose(siting, heir, heirs);
    return false;
}

bool bath_redraw(struct bath *bath, int site)
{
    struct siting *siting = bath->siting;
    const struct zones *zones = siting->zones;
    const struct option *now = siting->choice[site];
    double spent = siting->spent[now->from], fees = siting->fees[now->to];
    bath->neighbour_count = 0;
    if (now->from < now->to)
        lift(bath, site);
    if (siting->cuts.all.count > 0)
        lift_from_cuts(bath, site, now);
    siting->spent[now->from] -= zones_outlay(zones, site);
    siting->fees[now->to] -= now->fee;
    siting->worked[SITE_CREW][now->from] -= zones_work(zones, site);
    siting->choice[site] = &zones->options[zones->first_option[site]];
    double temperature = bath->temperature;
    if (siting->partner) {
        bath->lifted =
            (struct successor){site, now, now->from < now->to ? siting->partner->lift(siting->partner, site) : 0};
        bath->toll = TOLL * temperature;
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
    siting->fees[now->to] = fees;
    siting->worked[SITE_CREW][now->from] += zones_work(zones, site);
    siting->spent[now->from] = spent;
    siting->worker->work += 100;
    bath->temperature = temperature;
    return adopt_best(bath, site);
}
