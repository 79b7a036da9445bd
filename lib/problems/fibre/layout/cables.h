/* The cheapest cables for one link and tier: an unbounded knapsack at each stage, and lot sizing over the stages. */
#pragma once

#include "model/tiers.h"

/* Fibres count in units, the greatest that divide all of the tier's sizes. */
struct cable_table {
    const struct tier *tier;
    int unit;
    int bulk; /* the cable with the cheapest fibres */
    struct bundle_of_cables {
        double cost; /* for a metre */
        int units;   /* that it has, which may be more than were asked for */
        int cable;   /* one of its cables; the others are the bundle for the rest */
                     /* The knapsack's table ends here, which limits its time and memory. */
    } * cheapest;    /* by the units asked for, up to TABLED_UNITS */
};

enum { TABLED_UNITS = 4096 };

struct cable_table cable_table_new(struct arena *arena, const struct tier *tier);
struct bundle_of_cables cheapest_bundle(const struct cable_table *table, int units);
/* Adds that bundle to `count`, by cable. */
void count_bundle(const struct cable_table *table, int units, int *count);
/* A cost for a metre of any bundle, whatever its fibres: where the line under the thin and the bulk cables starts. */
double least_base_price(const struct cable_table *table);
/* The greatest price for each fibre with which `base` + price * fibres is never above the cheapest cables for them. */
double least_fibre_price(const struct cable_table *table, double base);

/* Room for cables_schedule(), with an entry for each stage and one more. */
struct lot {
    int stage, need;        /* at which the need rises, and to what */
    double price;           /* of the cheapest way to meet all needs before this one */
    int units, from, asked; /* what that way has laid; and its last purchase: for which lot, and how much */
};

/* `need` has the units by stage, and never falls. Writes the units to ask for at each stage, and returns their price
 * for a metre. A purchase is made only when the cables are full, and meets the need of some later stage. */
double cables_schedule(const struct cable_table *table, const int *need, const double *weight, int stage_count,
                       struct lot *lots, int *asked);
