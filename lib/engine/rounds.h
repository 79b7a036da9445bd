/* The clock of a search that restarts from its best plan, for longer each time. Good plans then come early, and most of
 * the time still goes to one long run, wherever the limit lies. */
#pragma once

#include "engine/task.h"

struct round_lengths {
    double first;      /* seconds */
    double most_first; /* as a share of the time that there is */
    double growth;     /* from one round to the next */
    double last_from;  /* a round takes all the rest where that is less than so many times its length */
};

struct rounds {
    struct worker *worker;
    struct task *task;
    struct round_lengths lengths;
    double end, length;
    int number; /* from 0 */
};

/* Up to the worker's deadline. */
struct rounds rounds_new(struct worker *worker, struct task *task, struct round_lengths lengths);
/* False once the time is up or the task is solved. Either way, the worker's deadline is the end of all rounds. */
bool rounds_next(struct rounds *rounds);
/* Sets the worker's deadline to the end of this round, counted from now. */
void rounds_start_clock(const struct rounds *rounds);
bool rounds_next_is_last(const struct rounds *rounds);
