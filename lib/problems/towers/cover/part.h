/* One connected component of the reduced set cover. Several threads may improve it at once. */
#pragma once

#include "engine/task.h"
#include "runtime/effort.h"
#include "set_cover/tightening.h"

struct part {
    const struct task *task;
    struct matrix matrix; /* without origins or a cover, and never changed */
    int *column_origin;   /* in the expansion */
    double step;

    /* Owned by the one thread that has set `is_bounding`. */
    struct working_set working_set;
    struct pricing pricing;
    struct arena *arena;
    struct tightening *tightening; /* or NULL */
    atomic_int bound_jobs;         /* others may read it */
    int64_t proof_ticks;
    double unrounded_bound;

    pthread_mutex_t lock; /* guards the rest */
    bool *chosen;
    int chosen_count, *times_covered;
    struct relaxation relaxation;
    bool *outside_core; /* columns that the search leaves alone */
    double price, bound;
    double intensity; /* grows while regions bring nothing, and with it their size and the time spent on each */
    struct effort searching, bounding;
    int64_t probe_ticks; /* of the search's */
    bool is_bounding;
};

/* A thread's working space, large enough for every part. */
struct region_space {
    int *slot;
    bool *outside_core;
    int *rows, *freed, *times_freed;
    int *row_seen, *column_seen, visit;
};

struct region_space region_space_new(struct arena *arena, int row_count, int column_count);
void part_init(struct arena *arena, struct part *part, const struct task *task, struct matrix matrix, double step,
               const struct relaxation *start);
/* Does one job: raises the bound, or searches a region. */
void part_work(struct worker *worker, struct part *part, struct region_space *space);
/* Returns what it saves. */
double part_search_region(struct worker *worker, struct part *part, struct region_space *space);
/* With the lock held. Swaps columns where that leaves a cover at no higher price. */
bool part_exchange(struct part *part, const int_vec *removed, const int_vec *added);
