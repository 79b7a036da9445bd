/* Simulated annealing of one tree by several threads. Each tries moves on its own copy, and trades the few that are
 * accepted with the others, so the threads follow the path that one would take, only faster. */
#pragma once

#include "steiner/moves.h"

/* A thread that misses more changes than this copies the whole tree. */
enum { WALK_MEMORY = 4096 };

struct course {
    int centre, terminals; /* the region, as gather_region() takes it */
    double moves_each;     /* for each terminal */
    double heat;           /* at first, as a share of the region's price for each terminal; it cools down to nothing */
};

struct walk {
    pthread_mutex_t lock; /* guards the rest */
    int64_t number;       /* of the course */
    struct course course;
    int64_t moves_left; /* negative while there is no course */
    struct branch *at;
    double price;
    int64_t version;         /* counts the changes to `at` */
    int recent[WALK_MEMORY]; /* the nodes that they changed, as a ring */
};

/* A thread's own. */
struct walker {
    struct walk *walk;
    struct mover mover;
    int64_t number, version; /* of the walk, when the mover's tree last matched it */
    int_vec region;
    change_vec changes;
};

struct walk *walk_new(struct arena *arena, const struct graph *graph);
void walk_begin(struct walk *walk, const struct tree *start, struct course course);
/* Moves until the course is over or the worker stops. True for one thread of each course that ends: the mover's tree is
 * then where the walk ended. */
bool walk_join(struct walker *walker);
