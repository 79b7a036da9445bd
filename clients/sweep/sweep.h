/* A sweep: one plan for each combination of the values that --vary gives. */
#pragma once

#include "cli/destinations.h"

enum { MOST_RUNS = 1000 };

struct axis {
    enum option_id option;
    const char *name; /* with any year or class, as in coverage=2031 */
    text_vec choices; /* as the user would write them */
    double_vec sizes; /* beside them, in one unit */
    const char *prefix;
    int stride;
};

struct run {
    const rollout_schedule *schedule; /* NULL where it failed, or has not run */
    rollout_error failure;
    bool has_news;          /* a plan that its neighbours have not been offered */
    rollout_optional grant; /* under profit: what its obligations take off the value */
                            /* While they are needed, or there is room. */
    struct arena *arena;
    struct settings *settings;
    const rollout_instance *instance;
    rollout_options options;
};

typedef rollout_instance *load_fn(const struct settings *settings, const char *path, rollout_options *options);

struct sweep {
    const struct settings *settings;
    load_fn *load;
    rollout_options (*read_options)(const struct settings *settings);
    VEC(struct axis) axes;
    struct run *runs;
    int run_count;
    bool keeps_network;           /* only years, money and effort vary */
    const rollout_instance *base; /* which the others copy, where they can */
    rollout_options base_options;
    size_t items_held;
};

/* Refuses a wrong --vary. Reads no file yet. */
struct sweep sweep_new(const struct settings *settings, load_fn *load,
                       rollout_options (*read_options)(const struct settings *));
static inline int position_on(const struct axis *axis, int run)
{
    return run / axis->stride % axis->choices.count;
}

/* As in "spend=20, radius=8km". */
const char *run_name(const struct sweep *sweep, struct arena *arena, int index);
/* Makes its instance and options where it has none. They last until run_rest(). */
struct run *run_prepare(struct sweep *sweep, int index);
void run_rest(struct sweep *sweep, int index);
size_t item_count(const rollout_instance *instance);

/* Offers each plan to its neighbours, until none gains. */
void exchange_plans(struct sweep *sweep);
void report_sweep(struct sweep *sweep, struct destinations destinations);
