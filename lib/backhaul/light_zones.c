#include "backhaul/light_zones.h"

/* Of what a stage adds to a site's price. More leaves fewer flows, and less room for the prices of the shares to rise.
 */
#define LIGHT_SHARE 0.9

static double signed_prize(const struct lagrange *lagrange, int stage, int zone)
{
    const struct zones *zones = lagrange->zones;
    size_t slot = zone_slot(zones, stage, zone);
    double share = sum_of_shares(zones->task, lagrange->prices.share, zones->region[zone], stage);
    if (zones->is_required[slot])
        return INFINITY;
    return zones->loss[slot] + (zones->weight ? share * zones->weight[slot] : 0) -
           (lagrange->taken ? lagrange->taken[slot] : 0);
}

double zone_prize(const struct lagrange *lagrange, int stage, int zone)
{
    return fmax(0, signed_prize(lagrange, stage, zone));
}

double lift_of_prizes(const struct lagrange *lagrange)
{
    double sum = 0;
    for (int stage = 0; lagrange->taken && stage < lagrange->zones->stage_count; stage++) {
        for (int zone = 0; zone < lagrange->zones->count; zone++)
            sum -= fmin(0, signed_prize(lagrange, stage, zone));
    }
    return sum;
}

/* The least for having it stand by then; 0 after the last stage. */
static double price_by(const struct zones *zones, const double *option_price, int site, int stage)
{
    double least = stage < zones->stage_count ? INFINITY : 0;
    FOR_EACH_OPTION (option, zones, site)
        least = option->from <= stage && option->from < option->to ? fmin(least, option_price[option - zones->options])
                                                                   : least;
    return least;
}

bool *find_light_zones(struct arena *arena, const struct siting *siting, const struct lagrange *lagrange,
                       const double *option_price)
{
    const struct zones *zones = lagrange->zones;
    bool *is_light = NEW(arena, bool, zone_slot(zones, zones->stage_count, 0));
    struct arena *scratch = arena_new(arena);
    double *room = NEW(scratch, double, zones->site_count), *prize = NEW(scratch, double, zones->count);
    int *order = new_range(scratch, zones->count);
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (int site = 0; site < zones->site_count; site++) {
            double own = price_by(zones, option_price, site, stage);
            room[site] = isinf(own) ? INFINITY : LIGHT_SHARE * (own - price_by(zones, option_price, site, stage + 1));
        }
        for (int zone = 0; zone < zones->count; zone++)
            prize[zone] = zone_prize(lagrange, stage, zone);
        sort_by_key(order, zones->count, prize);
        FOR_EACH_ITEM (zone, order, zones->count) {
            bool fits = isfinite(prize[*zone]) && siting->cover[zone_slot(zones, stage, *zone)] == 0;
            FOR_EACH (site, zones->carriers_of, *zone)
                fits &= prize[*zone] <= room[site];
            is_light[zone_slot(zones, stage, *zone)] = fits;
            FOR_EACH (site, zones->carriers_of, *zone)
                room[site] -= fits ? prize[*zone] : 0;
        }
    }
    arena_free(scratch);
    return is_light;
}

double charge_light_zones(struct arena *arena, const struct lagrange *lagrange, const bool *is_light,
                          double *option_price)
{
    const struct zones *zones = lagrange->zones;
    double *gain = NEW(arena, double, site_slot(zones, zones->stage_count, 0)), sum = 0;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (int zone = 0; zone < zones->count; zone++) {
            if (!is_light[zone_slot(zones, stage, zone)])
                continue;
            double prize = zone_prize(lagrange, stage, zone);
            sum += prize * (1 - 1e-10);
            FOR_EACH (site, zones->carriers_of, zone)
                gain[site_slot(zones, stage, site)] += prize;
        }
    }
    for (int site = 0; site < zones->site_count; site++) {
        double least = 0;
        FOR_EACH_OPTION (option, zones, site) {
            for (int stage = option->from; stage < option->to; stage++)
                option_price[option - zones->options] -= gain[site_slot(zones, stage, site)];
            least = fmin(least, option_price[option - zones->options]);
        }
        FOR_EACH_OPTION (option, zones, site)
            option_price[option - zones->options] -= least;
        sum += least;
    }
    return sum;
}
