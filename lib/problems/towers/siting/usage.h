/* What a siting uses of each resource, how that stands to the caps, and what their multipliers make it cost. */
#pragma once

#include "problems/towers/siting/zones.h"

/* By stage, with one more for never. It also holds the price of a unit of each. */
struct usage {
    double *of[RESOURCE_COUNT], *fees;
};

struct usage usage_new(struct arena *arena, const struct zones *zones);
void usage_clear(const struct zones *zones, struct usage usage);

/* Adds this share of building the site at the stage; -1 takes it away. */
static inline void usage_add(const struct zones *zones, struct usage usage, int site, int stage, double share)
{
    usage.of[MONEY][stage] += share * zones_outlay(zones, site);
    usage.of[SITE_WORK][stage] += share * zones_work(zones, site);
}

static inline void usage_add_option(const struct zones *zones, struct usage usage, int site,
                                    const struct option *option, double share)
{
    usage_add(zones, usage, site, option->from, share);
    usage.fees[option->to] += share * option->fee;
}

/* What the cap's row for this stage counts, where `before` is what the row before it does. */
static inline double cap_used(const struct cap *cap, struct usage usage, int stage, double before)
{
    return (cap->is_cumulative ? before : 0) + usage.of[cap->resource][stage] +
           (cap->counts_fees ? usage.fees[stage] : 0);
}

/* How much more of the resource the caps allow at this stage; below 0 where they are passed. */
double usage_room(const struct zones *zones, struct usage usage, enum resource resource, int stage);
bool usage_is_within_caps(const struct zones *zones, struct usage usage);
/* Whether it would be, if what a stage leaves unused could be used later. Building ahead may then mend it. */
bool usage_fits_in_total(const struct zones *zones, struct usage usage);

/* Lagrange multipliers, by cap_row() and by share_row(). */
struct multipliers {
    double *cap, *share;
};

struct multipliers multipliers_new(struct arena *arena, const struct zones *zones);
struct multipliers multipliers_copy(struct arena *arena, const struct zones *zones, struct multipliers multipliers);
/* What a unit of the resource at this stage adds to the Lagrangian, with these multipliers of the caps. */
double price_of_resource(const struct zones *zones, const double *multipliers, enum resource resource, int stage);
/* The same for every resource and stage. */
void write_resource_prices(const struct zones *zones, const double *multipliers, struct usage prices);

/* The zones with each cap of a single stage turned into one on the running sum. Building ahead nearly makes those the
 * same, and a search moves far more freely under the sums. The multipliers are changed to give the same prices. */
struct zones pool_caps(struct arena *arena, const struct zones *zones, struct multipliers multipliers);
/* Changes the multipliers back, for the zones as they were. */
void unpool_multipliers(const struct zones *zones, struct multipliers multipliers);

/* What such prices add to that of the option. */
static inline double price_of_usage(const struct zones *zones, struct usage prices, int site,
                                    const struct option *option)
{
    return zones_outlay(zones, site) * prices.of[MONEY][option->from] +
           zones_work(zones, site) * prices.of[SITE_WORK][option->from] + option->fee * prices.fees[option->to];
}

/* What the limits of the caps and shares are worth at these multipliers, which comes off a Lagrangian bound. */
double worth_of_limits(const struct zones *zones, struct multipliers multipliers);
