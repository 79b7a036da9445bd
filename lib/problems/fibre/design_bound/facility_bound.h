/* One tier's hubs at one stage, as a facility location problem with modular capacities:
 *
 *     min  sum over hubs j of  H(fibres at j)  +  sum over homes i of  rate * fibres(i) * metres(i, its hub)
 *
 * where H counts whole boxes, and shares of splitters. The bound is a feasible dual: a price p(i) for each fibre, such
 * that no hub could take in any fibres in its reach for less than their prices. Then no solution costs less than the
 * sum of the prices. Metres are those between street nodes, as the drops are paid for elsewhere. */
#pragma once

#include "problems/fibre/layout/plant.h"

struct facilities {
    const struct plant *plant;
    int tier;
    double box_fibres, splitter_fibres; /* the most fibres from homes that one can serve */
    double rate;                        /* for a metre of one such fibre */
    double reach;                       /* from a home */
};

/* 0 where the worker stops first. */
double bound_facilities(struct worker *worker, const struct facilities *facilities, int stage);
