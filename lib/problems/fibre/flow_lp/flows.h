/* The flow relaxation. Each terminal t draws a unit of flow f[t] from the root, or from a terminal of earlier rank,
 * and an arc is paid for as far as the largest flow on it:
 *
 *     min  sum over arcs a and stages s of  (price[a][s] - price[a][s + 1]) * max of f[t][a] over the t due by s
 *
 * It is as strong as the directed cuts (Polzin and Vahdati Daneshmand, "A comparison of Steiner tree relaxations",
 * 2001), and its duals are the moats. A flow is followed only through a region around its moat, and is free beyond.
 * The regions move with the moats. */
#pragma once

#include "problems/fibre/flow_lp/flow_layout.h"

/* Lanes that are left over count too. Each takes some 35 bytes, with its share of the moats. */
enum { MODEST_FLOWS = 2700000, MOST_FLOWS = 27000000 };

struct flows {
    struct moats moats;
    double unit; /* of price, so that floats suit any scale */
    double most_flows;
    double primal_weight;     /* how much of the step length goes to the flows */
    int rounds;               /* that have written their duals */
    double seconds_to_settle; /* in the last round */
    double bound;             /* of the last round */
    int stalled_rounds;       /* the latest, that have added little */

    struct flow_layout *layout;
    struct arena *arena; /* of that, or NULL where it is another's */
};

/* Begins with the tree's flows and a fresh ascent. NULL where that takes more flows than these, or more time or
 * memory than there is. Later there may be half as many more. `elder` is for the moats. */
struct flows *flows_new(struct arena *arena, const struct tree *tree, struct ascent *ascent, int most_flows,
                        const int *elder);
/* To go on with another ascent, whose graph differs only in the arcs that are closed. The original must
 * stay as it is until the copy has had a round. */
struct flows *flows_copy(struct arena *arena, const struct flows *flows, struct ascent *ascent);
/* Iterates for a while, and writes the duals to the ascent. `upper` is the price of the best tree. False where the
 * regions have grown too large to go on. */
bool flows_round(struct worker *worker, struct flows *flows, double upper);
/* An arc that the flows use in part, near where the tree loses most against the bound; or NONE. Its node has another.
 */
int flows_doubtful_arc(struct arena *arena, struct flows *flows, const struct tree *tree);
/* Laid out like the prices: how far each arc is built by then, from 0 to 1. */
double *flows_use(struct arena *arena, const struct flows *flows);
/* How much of its unit the terminal of this rank draws, from 0 to 1. */
double flows_served(const struct flows *flows, int rank);
/* Likewise: the part of each price that the flows do not pay for. */
double *flows_guide(struct arena *arena, const struct flows *flows);

/* The first-order method. It ends at the moment `until`, if that comes first. Returns how many iterations it has done.
 */
int flows_iterate(struct worker *worker, struct flows *flows, int iterations, double until);
