/* Knapsack covers (Wolsey, "An analysis of the greedy algorithm for the submodular set covering problem", 1982) for
 * a region's share. Grant that some zones are covered. The sites must make up the rest, and none counts for more
 * than that rest. Mixed-integer rounding then counts in whole sites. */
#include "problems/towers/siting/cuts.h"

/* A cut that is broken by less would cost more in iterations than it adds to the bound. */
#define LEAST_VIOLATION 0.02
/* The zones that are granted are those that the relaxation covers at least this often. */
static const double GRANTED_FROM[] = {INFINITY, 1.6, 1.3, 1.1, 0.99, 0.9, 0.75, 0.6, 0.45};

struct separation {
    const struct zones *zones;
    const double *standing;
    int stage, region;
    double *covered; /* by zone */
    double *reached; /* by site: the weight in its reach that is not granted */
    int_vec sites;   /* that have any */
    int_vec support; /* by zone of the region, in turn: its sites that stand at all, and then NONE */
};

/* A cut in which a site counts by its weight in units, and these are rounded. */
struct rounding {
    double rest, unit, violation;
    int level;
};

static double coefficient(struct rounding rounding, double weight)
{
    double need = rounding.rest / rounding.unit, part = need - ceil(need) + 1,
           own = fmin(weight, rounding.rest) / rounding.unit;
    return fmin(1, (floor(own) + fmin(1, (own - floor(own)) / part * (1 + 1e-9))) / ceil(need));
}

/* Returns the weight that is still needed. */
static double grant(struct arena *arena, struct separation *separation, int level, bool is_whole)
{
    const struct zones *zones = separation->zones;
    const int *support = separation->support.at;
    double rest = -zones->task->allowance[share_row(zones->task, separation->region, separation->stage)];
    while (separation->sites.count > 0)
        separation->reached[POP(separation->sites)] = 0;
    FOR_EACH (zone, zones->in_region, separation->region) {
        double weight = separation->covered[zone] >= GRANTED_FROM[level]
                            ? 0
                            : zones->weight[zone_slot(zones, separation->stage, zone)];
        int count = 0;
        while (support[count] != NONE)
            count++;
        rest += weight;
        FOR_EACH_ITEM (site, is_whole ? zones->sites_of.item + zones->sites_of.start[zone] : support,
                       weight == 0 ? 0
                       : is_whole  ? list_length(&zones->sites_of, zone)
                                   : count) {
            if (separation->reached[*site] == 0)
                PUSH(arena, separation->sites, *site);
            separation->reached[*site] += weight;
        }
        support += count + 1;
    }
    return rest * (1 - 1e-9);
}

static struct rounding most_violated(struct arena *arena, struct separation *separation)
{
    struct rounding best = {.violation = LEAST_VIOLATION};
    for (int level = 0; level < LENGTH(GRANTED_FROM); level++) {
        double rest = grant(arena, separation, level, false);
        for (int i = 0; i < separation->sites.count && rest > 0; i++) {
            struct rounding rounding = {rest, fmin(separation->reached[separation->sites.at[i]], rest), 1, level};
            double need = rest / rounding.unit;
            if (need > 20 || need - ceil(need) + 1 < 1e-6)
                continue;
            FOR_EACH_ITEM (site, separation->sites.at, separation->sites.count)
                rounding.violation -= separation->standing[*site] * coefficient(rounding, separation->reached[*site]);
            best = rounding.violation > best.violation ? rounding : best;
        }
    }
    return best;
}

void separate_share_cuts(struct worker *worker, const struct zones *zones, int stage, const double *standing,
                         struct cuts *cuts, int most)
{
    struct arena *arena = arena_new(worker->arena);
    struct separation separation = {
        zones, standing, stage, 1, NEW(arena, double, zones->count), NEW(arena, double, zones->site_count)};
    for (; separation.region < zones->in_region.count && cuts->all.count < most; separation.region++) {
        if (isinf(zones->task->allowance[share_row(zones->task, separation.region, stage)]))
            continue;
        separation.support.count = 0;
        FOR_EACH (zone, zones->in_region, separation.region) {
            FOR_EACH (site, zones->sites_of, zone) {
                separation.covered[zone] += standing[site];
                if (standing[site] > 1e-3)
                    PUSH(arena, separation.support, site);
            }
            PUSH(arena, separation.support, NONE);
        }
        struct rounding best = most_violated(arena, &separation);
        if (best.rest == 0)
            continue;
        grant(arena, &separation, best.level, true);
        cuts_open(cuts, stage, 1);
        FOR_EACH_ITEM (site, separation.sites.at, separation.sites.count)
            cuts_add_term(cuts, *site, coefficient(best, separation.reached[*site]));
    }
    worker_spend(worker, 10 * (int64_t)lists_size(&zones->sites_of));
    arena_free(arena);
}
