/* Seeded random instances, and an oracle that tries every plan. It shares no code with the library. */
#pragma once

#include "base/random.h"

enum { MOST_OBJECTS = 200, MOST_NODES = 64, MOST_STAGES = 5, MOST_TINY_OBJECTS = 7 };
enum kind { TOWERS, STEINER, EDGE_COVER, CUT, KINDS };

struct size {
    int objects, nodes, stages;
};

/* Nodes are the demand points of towers. A stage equal to the count means never. */
struct sample {
    enum kind kind;
    struct size size;
    rollout_metric metric;
    bool directed;
    double rate;
    int extra_years; /* of the horizon */
    bool has_two_roots;
    struct {
        int from, to;
        uint64_t covers;
        int appears;
        rollout_terms terms;
    } objects[MOST_OBJECTS];
    struct {
        int due;
        double weight, penalty, revenue;
        bool required;
    } nodes[MOST_NODES];
    rollout_level levels[MOST_STAGES];
};

/* Zero and fractional costs, parallel links, loops and empty levels all occur. With `is_served`, every item can be. */
struct sample sample_new(struct random *random, enum kind kind, struct size size, bool is_served);
struct sample tiny_sample(struct random *random, enum kind kind);
/* Adds built, committed, earliest, opex, a rate, and for towers perhaps coverage and penalties. */
void sample_constrain(struct random *random, struct sample *sample);
/* Adds those for fibre too, and revenue, required demand, a horizon, and perhaps caps and a second root. */
void sample_add_money(struct random *random, struct sample *sample);
rollout_instance *sample_instance(const struct sample *sample);

/* INFINITY where there is no plan. */
double oracle_optimum(const struct sample *sample, rollout_objective objective);
double oracle_standalone(const struct sample *sample, int stage);

/* On one thread, by counted work, so that a failure repeats. */
rollout_options repeatable_options(rollout_objective objective, rollout_algorithm algorithm);
rollout_schedule *solve_sample(const struct sample *sample, const rollout_options *options);
