/* Simulated annealing of one tree by several threads. Each tries moves on its own copy, and trades the few that are
 * accepted with the others, so the threads follow the path that one would take, only faster. */
#pragma once

#include "problems/fibre/search/moves.h"

/* A thread that misses more changes than this copies the whole tree. */
enum { JOURNAL_LENGTH = 4096 };

/* One cooling, over one region. */
struct pass {
    int centre, terminals; /* the region, as gather_region() takes it */
    double moves_each;     /* for each terminal */
    double heat;           /* at first, as a share of the region's price for each terminal; it cools down to nothing */
};

struct annealing {
    pthread_mutex_t lock; /* guards the rest */
    int64_t number;       /* of the pass */
    struct pass pass;
    int64_t moves_left; /* negative while there is no pass */
    struct branch *at;
    double price;
    int64_t version;            /* counts the changes to `at` */
    int recent[JOURNAL_LENGTH]; /* the nodes that they changed, as a ring */
};

/* A thread's own. */
struct annealer {
    struct annealing *annealing;
    struct mover mover;
    int64_t number, version; /* of the pass, when the mover's tree last matched it */
    int_vec region;
    change_vec changes;
};

struct annealing *annealing_new(struct arena *arena, const struct graph *graph);
void annealing_begin(struct annealing *annealing, const struct tree *start, struct pass pass);
/* Moves until the pass is over or the worker stops. True for one thread of each pass that ends: the mover's tree is
 * then where the pass ended. */
bool annealing_join(struct annealer *annealer);
