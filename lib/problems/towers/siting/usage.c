#include "problems/towers/siting/usage.h"

struct usage usage_new(struct arena *arena, const struct zones *zones)
{
    struct usage usage = {.fees = NEW(arena, double, zones->stage_count + 1)};
    for (enum resource resource = 0; resource < RESOURCE_COUNT; resource++)
        usage.of[resource] = NEW(arena, double, zones->stage_count + 1);
    return usage;
}

void usage_clear(const struct zones *zones, struct usage usage)
{
    FILL(usage.fees, zones->stage_count + 1, 0);
    for (enum resource resource = 0; resource < RESOURCE_COUNT; resource++)
        FILL(usage.of[resource], zones->stage_count + 1, 0);
}

double usage_room(const struct zones *zones, struct usage usage, enum resource resource, int stage)
{
    double room = INFINITY;
    FOR_EACH_CAP (cap, zones) {
        double used = 0;
        int first = cap->is_cumulative ? 0 : stage, end = cap->is_cumulative ? zones->stage_count : stage + 1;
        for (int other = first; other < end && cap->resource == resource; other++) {
            used = cap_used(cap, usage, other, used);
            room = other >= stage ? fmin(room, cap->limit[other] - used) : room;
        }
    }
    return room;
}

bool usage_is_within_caps(const struct zones *zones, struct usage usage)
{
    FOR_EACH_CAP (cap, zones) {
        double used = 0;
        for (int stage = 0; stage < zones->stage_count; stage++) {
            if ((used = cap_used(cap, usage, stage, used)) > cap->limit[stage])
                return false;
        }
    }
    return true;
}

bool usage_fits_in_total(const struct zones *zones, struct usage usage)
{
    FOR_EACH_CAP (cap, zones) {
        double used = 0, allowed = 0;
        for (int stage = 0; stage < zones->stage_count; stage++) {
            used += usage.of[cap->resource][stage];
            allowed = cap->resource == MONEY ? zones->most_in_all[stage] : allowed + cap->limit[stage];
            if (used > allowed)
                return false;
        }
    }
    return true;
}

struct multipliers multipliers_new(struct arena *arena, const struct zones *zones)
{
    return (struct multipliers){NEW(arena, double, cap_row_count(zones)),
                                NEW(arena, double, share_row_count(zones->task))};
}

struct multipliers multipliers_copy(struct arena *arena, const struct zones *zones, struct multipliers multipliers)
{
    return (struct multipliers){CLONE(arena, multipliers.cap, cap_row_count(zones)),
                                CLONE(arena, multipliers.share, share_row_count(zones->task))};
}

double price_of_resource(const struct zones *zones, const double *multipliers, enum resource resource, int stage)
{
    double price = 0;
    FOR_EACH_CAP (cap, zones) {
        int end = cap->is_cumulative ? zones->stage_count : MIN(stage + 1, zones->stage_count);
        for (int other = stage; other < end && cap->resource == resource; other++)
            price += multipliers[cap_row(zones, cap, other)];
    }
    return price;
}

void write_resource_prices(const struct zones *zones, const double *multipliers, struct usage prices)
{
    usage_clear(zones, prices);
    FOR_EACH_CAP (cap, zones) {
        double price = 0;
        for (int stage = zones->stage_count - 1; stage >= 0; stage--) {
            price = (cap->is_cumulative ? price : 0) + multipliers[cap_row(zones, cap, stage)];
            prices.of[cap->resource][stage] += price;
            prices.fees[stage] += cap->counts_fees ? price : 0;
        }
    }
}

struct zones pool_caps(struct arena *arena, const struct zones *zones, struct multipliers multipliers)
{
    struct zones pooled = *zones;
    int stages = zones->stage_count;
    FOR_EACH_CAP (cap, zones) {
        if (cap->is_cumulative)
            continue;
        double *sums = CLONE(arena, cap->limit, stages), *multiplier = multipliers.cap + cap_row(zones, cap, 0);
        for (int stage = 1; stage < stages; stage++) {
            sums[stage] += sums[stage - 1];
            multiplier[stage - 1] = fmax(0, multiplier[stage - 1] - multiplier[stage]);
        }
        pooled.caps[cap - zones->caps] = (struct cap){cap->resource, .is_cumulative = true, .limit = sums, true};
    }
    return pooled;
}

void unpool_multipliers(const struct zones *zones, struct multipliers multipliers)
{
    FOR_EACH_CAP (cap, zones) {
        double *multiplier = multipliers.cap + cap_row(zones, cap, 0);
        for (int stage = zones->stage_count - 1; stage > 0 && !cap->is_cumulative; stage--)
            multiplier[stage - 1] += multiplier[stage];
    }
}

double worth_of_limits(const struct zones *zones, struct multipliers multipliers)
{
    double worth = 0;
    FOR_EACH_CAP (cap, zones) {
        for (int stage = 0; stage < zones->stage_count; stage++) {
            double multiplier = multipliers.cap[cap_row(zones, cap, stage)];
            worth += multiplier > 0 ? multiplier * cap->limit[stage] : 0;
        }
    }
    for (int row = 0; row < share_row_count(zones->task); row++)
        worth += multipliers.share[row] > 0 ? multipliers.share[row] * zones->task->allowance[row] : 0;
    return worth;
}
