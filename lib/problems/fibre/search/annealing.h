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

/* Who hands out the moves of a pass, and hears of those that are accepted. */
struct move_source {
    /* Returns how many were left, counting this one; 0 or less ends the pass. */
    int64_t (*take)(void *context);
    /* The move is in the tree's journal. */
    void (*accept)(void *context, double tolerance);
    void *context;
};

/* The pass over these nodes, by the Metropolis rule. Without a source, it makes all moves and keeps those accepted.
 * Returns what the source gave last. */
int64_t anneal_region(struct mover *mover, const int_vec *region, struct pass pass, const struct move_source *source);

struct annealing *annealing_new(struct arena *arena, const struct graph *graph);
void annealing_begin(struct annealing *annealing, const struct tree *start, struct pass pass);
/* Moves until the pass is over or the worker stops. True for one thread of each pass that ends: the mover's tree is
 * then where the pass ended. */
bool annealing_join(struct annealer *annealer);
