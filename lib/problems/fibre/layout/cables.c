#include "problems/fibre/layout/cables.h"

/* A purchase looks no further ahead than this many rises, so that many stages stay quick. */
enum { MOST_RISES_AHEAD = 8 };
enum { THICK_FIBRES = 8 };

static int units_of(const struct cable_table *table, int cable)
{
    return (int)table->tier->cables[cable].fibres / MAX(table->unit, 1);
}

static double fibre_price(const rollout_cable *cable)
{
    return cable->cost_per_metre / cable->fibres;
}

struct cable_table cable_table_new(struct arena *arena, const struct tier *tier)
{
    struct cable_table table = {tier, 0, 0, NEW(arena, struct bundle_of_cables, TABLED_UNITS + 1)};
    for (int cable = 0; cable < tier->cable_count; cable++) {
        for (int rest = (int)tier->cables[cable].fibres; rest > 0;) {
            table.unit %= rest;
            SWAP(int, table.unit, rest);
        }
        table.bulk = fibre_price(&tier->cables[cable]) < fibre_price(&tier->cables[table.bulk]) ? cable : table.bulk;
    }
    for (int units = 1; units <= TABLED_UNITS; units++) {
        struct bundle_of_cables *best = &table.cheapest[units];
        best->cost = INFINITY;
        for (int cable = 0; cable < tier->cable_count; cable++) {
            struct bundle_of_cables rest = table.cheapest[MAX(0, units - units_of(&table, cable))];
            struct bundle_of_cables own = {rest.cost + tier->cables[cable].cost_per_metre,
                                           rest.units + units_of(&table, cable), cable};
            *best = own.cost < best->cost || (own.cost == best->cost && own.units > best->units) ? own : *best;
        }
    }
    return table;
}

static int bulk_count(const struct cable_table *table, int units)
{
    return divide_up(units - TABLED_UNITS, units_of(table, table->bulk));
}

struct bundle_of_cables cheapest_bundle(const struct cable_table *table, int units)
{
    if (units <= TABLED_UNITS)
        return table->cheapest[units];
    int count = bulk_count(table, units), covered = count * units_of(table, table->bulk);
    struct bundle_of_cables rest = table->cheapest[MAX(0, units - covered)];
    return (struct bundle_of_cables){rest.cost + count * table->tier->cables[table->bulk].cost_per_metre,
                                     rest.units + covered, table->bulk};
}

void count_bundle(const struct cable_table *table, int units, int *count)
{
    count[table->bulk] += bulk_count(table, units);
    units -= bulk_count(table, units) * units_of(table, table->bulk);
    for (; units > 0; units -= units_of(table, table->cheapest[units].cable))
        count[table->cheapest[units].cable]++;
}

double least_base_price(const struct cable_table *table)
{
    const rollout_cable *bulk = &table->tier->cables[table->bulk];
    /* With one size only, a thick cable is seldom needed twice, and a thin one often. */
    double base = bulk->fibres >= THICK_FIBRES || table->unit < bulk->fibres ? bulk->cost_per_metre : 0;
    FOR_EACH_ITEM (cable, table->tier->cables, table->tier->cable_count) {
        if (cable->fibres < bulk->fibres)
            base = fmin(base, (cable->cost_per_metre * bulk->fibres - bulk->cost_per_metre * cable->fibres) /
                                  (bulk->fibres - cable->fibres));
    }
    return fmax(0, fmin(base, table->cheapest[1].cost));
}

/* A bundle has at least one cable, and pays the base only once. */
double least_fibre_price(const struct cable_table *table, double base)
{
    double least = INFINITY;
    FOR_EACH_ITEM (cable, table->tier->cables, table->tier->cable_count)
        least = fmin(least, (cable->cost_per_metre - base) / cable->fibres);
    return least;
}

static void improve_lot(struct lot *lot, double price, int units, int from, int asked)
{
    if (price < lot->price || (price == lot->price && units > lot->units))
        *lot = (struct lot){lot->stage, lot->need, price, units, from, asked};
}

double cables_schedule(const struct cable_table *table, const int *need, const double *weight, int stage_count,
                       struct lot *lots, int *asked)
{
    int count = 0;
    for (int stage = 0; stage < stage_count; stage++) {
        asked[stage] = 0;
        if (need[stage] > (count > 0 ? lots[count - 1].need : 0))
            lots[count++] = (struct lot){stage, need[stage], INFINITY};
    }
    lots[count].price = INFINITY;
    lots[0].price = lots[0].units = 0;
    for (int first = 0; first < count; first++) {
        const struct lot *lot = &lots[first];
        if (lot->units >= lot->need)
            improve_lot(&lots[first + 1], lot->price, lot->units, first, 0);
        for (int last = first; lot->units < lot->need && last < MIN(count, first + MOST_RISES_AHEAD); last++) {
            struct bundle_of_cables bundle = cheapest_bundle(table, lots[last].need - lot->units);
            improve_lot(&lots[last + 1], lot->price + bundle.cost * weight[lot->stage], lot->units + bundle.units,
                        first, lots[last].need - lot->units);
        }
    }
    for (int at = count; at > 0; at = lots[at].from)
        asked[lots[lots[at].from].stage] = lots[at].asked;
    return lots[count].price;
}
