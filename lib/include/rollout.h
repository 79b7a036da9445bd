/* librollout: nested build schedules with proven lower bounds.
 *
 * Describe a network and its demand in an instance, hand it to a solver, and read the schedule. Functions that can fail
 * return a rollout_result and, where `error` is not NULL, describe the failure there. Strings passed in are copied.
 * Strings read from an instance stay valid until it changes. Any number of threads may read an instance that none
 * changes.
 *
 * Structs grow only at their end, and a new member that is zero means what the struct meant without it, so source code
 * keeps working. A release that changes a layout raises ROLLOUT_ABI, which is the number in the library's soname.
 *
 * SPDX-License-Identifier: GPL-3.0-or-later */
#ifndef ROLLOUT_H
#define ROLLOUT_H

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ROLLOUT_API __attribute__((visibility("default")))
#define ROLLOUT_VERSION "1.2.0"
#define ROLLOUT_ABI 3

/* An optional level that is absent. An absent double is NAN, an absent string NULL. */
#define ROLLOUT_NO_LEVEL INT_MIN
#define ROLLOUT_MAX_LEVELS 1000
#define ROLLOUT_MAX_SCENARIOS 1000
#define ROLLOUT_MAX_THREADS 256
#define ROLLOUT_MAX_TIERS 8

/* Errors */

typedef enum {
    ROLLOUT_OK,
    ROLLOUT_INVALID_INPUT,
    ROLLOUT_WRONG_SCHEDULE,
    ROLLOUT_TOO_LARGE,
    ROLLOUT_NO_MEMORY,
    ROLLOUT_INTERNAL,
    ROLLOUT_CANCELLED,
    /* The rest arise only in the programs around the library. */
    ROLLOUT_NOT_FOUND,
    ROLLOUT_BUSY,
    ROLLOUT_UNAUTHORIZED,
    ROLLOUT_IO,
    ROLLOUT_CONFLICT
} rollout_result;

typedef struct {
    rollout_result kind;
    char path[160]; /* the field at fault, as the JSON format names it, or "" */
    char message[640];
} rollout_error;

/* Instances */

typedef struct rollout_instance rollout_instance;

/* A number that may be absent, as it is when all zero. */
typedef struct {
    bool is_given;
    double value;
} rollout_optional;

typedef enum { ROLLOUT_NO_METRIC, ROLLOUT_GEO, ROLLOUT_PLANE, ROLLOUT_GRAPH, ROLLOUT_EXPLICIT } rollout_metric;

typedef struct {
    const char *name;
    double fibres;
    double cost_per_metre;
} rollout_cable;

/* Boxes that stand already, empty. */
typedef struct {
    const char *node;
    double boxes;
} rollout_built_hub;

/* A kind of hub, such as a terminal or a cabinet. */
typedef struct {
    const char *name;
    double cost;            /* of a box */
    rollout_optional ports; /* of a box; no limit where absent */
    rollout_optional split; /* the ports that share one fibre up; 1 where absent */
    double splitter_cost;
    rollout_optional reach; /* the most metres to what it serves */
    rollout_optional loss;  /* only for reports: in dB, through a hub */
    bool lists_nodes;       /* even while it has none; otherwise boxes may be put at any node */
    const char *const *nodes;
    size_t node_count;
    const rollout_built_hub *built;
    size_t built_count;
    const rollout_cable *cables; /* that may run from its hubs down */
    size_t cable_count;
} rollout_tier;

typedef struct {
    const char *problem; /* "r-domination", "steiner", "backhaul", "edge-cover" or "cut" */
    rollout_metric metric;
    double radius;
    bool lists_sites; /* even while it has none; otherwise the demand points stand in for them */
    const char *root;
    const char *source;
    const char *sink;
    bool directed;
    double discount_rate;
    rollout_optional horizon; /* the last year in which opex and revenue count */
    const char *const *roots; /* in place of `root`: any of them will do */
    size_t root_count;
    rollout_optional max_route; /* the most metres from a root */
    const rollout_tier *tiers;  /* from the homes up; the last stands only at roots */
    size_t tier_count;
    const double *take_up; /* the share of customers in each year of sales; all at once where there is none */
    size_t take_up_count;
} rollout_network;

typedef struct {
    rollout_metric metric; /* ROLLOUT_GEO (x is the longitude, y the latitude), ROLLOUT_PLANE, or none */
    double x;
    double y;
} rollout_place;

/* What building a site or link costs, and when it may or must happen. */
typedef struct {
    double cost;
    double opex;
    bool built;
    int committed;
    int earliest;
} rollout_terms;

typedef struct {
    const char *id;
    const char *name;
    rollout_place place;
    double radius;
    rollout_terms terms;
    const char *const *covers;
    size_t cover_count;
    rollout_optional capacity;
    const char *base;         /* the key "requires": the site that this one upgrades */
    const char *location;     /* of the sites that share one, at most one stands at a time */
    rollout_optional removal; /* the price at which it may be taken down */
    const char *node;         /* for backhaul: where it joins the links; its own id where absent */
} rollout_site;

typedef struct {
    const char *id;
    const char *name;
    rollout_place place;
} rollout_node;

typedef struct {
    const char *id; /* NULL for its position, from 1 */
    const char *from;
    const char *to;
    rollout_terms terms;
    /* Only for reports. */
    const char *name;
    const char *street_class; /* the key "class" */
    rollout_optional length;  /* in metres, where it is not that of the straight line */
} rollout_link;

typedef struct {
    const char *region;
    double share;
} rollout_region_share;

typedef struct {
    int level;
    const char *label;
    double weight;
    double budget;
    double coverage;
    size_t demand_count;                         /* filled in when read, ignored when set */
    rollout_optional spend;                      /* the most that this level may pay */
    rollout_optional growth;                     /* multiplies every load so far; 1 where absent */
    const rollout_region_share *region_coverage; /* NULL where absent */
    size_t region_coverage_count;
    rollout_optional max_sites, max_metres; /* the most that it may build, upgrades aside */
} rollout_level;

typedef struct {
    const char *id;
    const char *name;
    int level;
    rollout_place place;
    double weight;
    double penalty;
    double revenue; /* in each year in which it is served */
    bool required;
    rollout_optional load;       /* its weight where absent */
    rollout_optional redundancy; /* how many masts must reach it; 1 where absent */
    rollout_optional fibres;     /* how many it needs, where there are tiers; 1 where absent */
    const char *region;
    const char *area;       /* it is served only while all of these that are due are */
    double connection_cost; /* of all its customers */
} rollout_demand;

typedef struct {
    size_t sites, nodes, links, levels, demand;
    size_t covers;    /* entries in all sites' `covers` */
    size_t scenarios; /* whose levels and demand are counted in their own forecasts */
} rollout_counts;

/* One way in which the forecast may go on after the instance's own levels. */
typedef struct {
    const char *name;
    double probability;
    const rollout_instance *forecast; /* its later levels and their demand, and nothing else */
} rollout_scenario;

/* Start each struct from its defaults: some of them are not zero. */
ROLLOUT_API rollout_network rollout_default_network(const char *problem);
ROLLOUT_API rollout_site rollout_default_site(const char *id);
ROLLOUT_API rollout_link rollout_default_link(const char *from, const char *to);
ROLLOUT_API rollout_level rollout_default_level(int number);
ROLLOUT_API rollout_demand rollout_default_demand(const char *id, int level);

ROLLOUT_API rollout_result rollout_instance_new(const rollout_network *network, rollout_instance **instance,
                                                rollout_error *error);
ROLLOUT_API rollout_result rollout_instance_copy(const rollout_instance *original, rollout_instance **copy,
                                                 rollout_error *error);
ROLLOUT_API void rollout_instance_free(rollout_instance *instance);

/* Adding an item again changes nothing; the same id with other values is an error. Only demand that comes again may
 * bring a new name, or the place that it lacked. Levels come in any order, and demand creates its level where that is
 * new. */
ROLLOUT_API rollout_result rollout_add_site(rollout_instance *instance, const rollout_site *site, rollout_error *error);
ROLLOUT_API rollout_result rollout_add_node(rollout_instance *instance, const rollout_node *node, rollout_error *error);
ROLLOUT_API rollout_result rollout_add_link(rollout_instance *instance, const rollout_link *link, rollout_error *error);
ROLLOUT_API rollout_result rollout_add_demand(rollout_instance *instance, const rollout_demand *demand,
                                              rollout_error *error);
ROLLOUT_API rollout_result rollout_set_level(rollout_instance *instance, const rollout_level *level,
                                             rollout_error *error);
/* Each replaces the item of that id, which must be there. */
ROLLOUT_API rollout_result rollout_set_site(rollout_instance *instance, const rollout_site *site, rollout_error *error);
ROLLOUT_API rollout_result rollout_set_node(rollout_instance *instance, const rollout_node *node, rollout_error *error);
ROLLOUT_API rollout_result rollout_set_link(rollout_instance *instance, const rollout_link *link, rollout_error *error);
ROLLOUT_API void rollout_clear_demand(rollout_instance *instance, int level);
ROLLOUT_API rollout_result rollout_set_discount_rate(rollout_instance *instance, double rate, rollout_error *error);
ROLLOUT_API rollout_result rollout_set_horizon(rollout_instance *instance, rollout_optional year, rollout_error *error);
ROLLOUT_API rollout_result rollout_set_take_up(rollout_instance *instance, const double *shares, size_t count,
                                               rollout_error *error);
/* Replaces the tiers, whose `nodes` may be known only once the links are. */
ROLLOUT_API rollout_result rollout_set_tiers(rollout_instance *instance, const rollout_tier *tiers, size_t count,
                                             rollout_error *error);

/* Makes the scenario where it is new; a probability of NAN leaves that as it is. `forecast` takes the scenario's levels
 * and demand, through the functions above. It belongs to the instance, and is marked, reverted and freed with it. */
ROLLOUT_API rollout_result rollout_set_scenario(rollout_instance *instance, const char *name, double probability,
                                                rollout_instance **forecast, rollout_error *error);
/* A new instance without scenarios, in which this one has come true. */
ROLLOUT_API rollout_result rollout_instance_future(const rollout_instance *instance, size_t scenario,
                                                   rollout_instance **future, rollout_error *error);

/* rollout_revert() undoes every change to items and levels since the last rollout_mark(). */
ROLLOUT_API rollout_result rollout_mark(rollout_instance *instance, rollout_error *error);
ROLLOUT_API void rollout_revert(rollout_instance *instance);

/* Items are numbered in the order added, levels in rising order. A site is read without `covers`, whose entries
 * rollout_get_covered() gives. */
ROLLOUT_API rollout_network rollout_get_network(const rollout_instance *instance);
ROLLOUT_API rollout_counts rollout_get_counts(const rollout_instance *instance);
ROLLOUT_API rollout_site rollout_get_site(const rollout_instance *instance, size_t index);
ROLLOUT_API const char *rollout_get_covered(const rollout_instance *instance, size_t site, size_t index);
ROLLOUT_API rollout_node rollout_get_node(const rollout_instance *instance, size_t index);
ROLLOUT_API rollout_link rollout_get_link(const rollout_instance *instance, size_t index);
ROLLOUT_API rollout_level rollout_get_level(const rollout_instance *instance, size_t index);
ROLLOUT_API rollout_scenario rollout_get_scenario(const rollout_instance *instance, size_t index);
/* Steps through the demand of all levels in the order added. Start with *cursor at 0. */
ROLLOUT_API bool rollout_next_demand(const rollout_instance *instance, size_t *cursor, rollout_demand *demand);

/* Each is false where the instance has no such item. Demand is found at its first level. */
ROLLOUT_API bool rollout_find_site(const rollout_instance *instance, const char *id, rollout_site *site);
ROLLOUT_API bool rollout_find_node(const rollout_instance *instance, const char *id, rollout_node *node);
ROLLOUT_API bool rollout_find_link(const rollout_instance *instance, const char *id, rollout_link *link);
ROLLOUT_API bool rollout_find_demand(const rollout_instance *instance, const char *id, rollout_demand *demand);
ROLLOUT_API bool rollout_find_demand_at(const rollout_instance *instance, const char *id, int level,
                                        rollout_demand *demand);
ROLLOUT_API bool rollout_find_level(const rollout_instance *instance, int number, rollout_level *level);

/* Schedules */

/* The last two are maximised. */
typedef enum {
    ROLLOUT_SUM,
    ROLLOUT_RATIO,
    ROLLOUT_BUDGET,
    ROLLOUT_NPV,
    ROLLOUT_SERVED,
    ROLLOUT_PROFIT
} rollout_objective;
typedef enum { ROLLOUT_OPTIMAL, ROLLOUT_FEASIBLE, ROLLOUT_INFEASIBLE, ROLLOUT_UNKNOWN } rollout_status;

typedef struct {
    const char *id;
    double load;
    double capacity; /* NAN for no limit */
} rollout_load;

/* What a level adds to a hub. */
typedef struct {
    const char *tier, *node;
    int boxes, splitters;
    const char **serves; /* demand in the first tier, and above it the nodes of the hubs below */
    size_t serve_count;
} rollout_hub;

typedef struct {
    const char *link, *tier, *cable;
    int count;
} rollout_laid_cable;

/* By weight, of the demand so far. */
typedef struct {
    const char *region;
    double demand, served;
} rollout_region_service;

/* The demand whose sales start at a level, with all its customers. Below 0 where service is lost. */
typedef struct {
    double weight, revenue, connection_cost;
} rollout_sales;

typedef struct {
    int level;
    const char *label;
    const char **build; /* ids of what is new at this level */
    size_t build_count;
    double build_cost;
    double total_cost;
    double standalone_bound; /* the cheapest way to serve this level alone lies between these two */
    double standalone_best;
    double served_share; /* by weight, of all demand so far; set where demand may go unserved */
    const char **remove; /* ids of what is taken down at this level */
    size_t remove_count;
    rollout_load *loads; /* of the sites that stand, where any has a capacity */
    size_t load_count;
    double served_weight, revenue, penalties; /* in the level's own year, where the objective is maximised */
    rollout_hub *hubs;                        /* what is new, where there are tiers */
    size_t hub_count;
    rollout_laid_cable *cables;
    size_t cable_count;
    rollout_region_service *regions; /* where any demand has one */
    size_t region_count;
    rollout_sales *sales; /* under profit, with take-up or connection costs; otherwise NULL */
} rollout_step;

typedef struct {
    const char *id;
    int level;
    const char *reason;
} rollout_unserved;

typedef struct {
    const char *id;
    int level;
    int served_from; /* a later level, or ROLLOUT_NO_LEVEL for never */
} rollout_left_out;

typedef struct {
    int level;
    double budget; /* or the cap on spending that is passed */
    double excess;
} rollout_overrun;

/* How a schedule goes on in one scenario. */
typedef struct {
    const char *name;
    double probability;
    double value;         /* with the common levels */
    rollout_step *levels; /* its own; `total_cost` runs on */
    size_t level_count;
    rollout_left_out *left_out;
    size_t left_out_count;
} rollout_outcome;

typedef struct {
    const char *problem;
    rollout_objective objective;
    rollout_status status;
    const char *message; /* why the status is infeasible or unknown */
    double value;
    double lower_bound;
    double gap;
    double seconds;
    rollout_step *levels; /* none unless the status is optimal or feasible */
    size_t level_count;
    rollout_unserved *unserved; /* demand that nothing can serve */
    size_t unserved_count;
    rollout_left_out *left_out; /* optional demand that this schedule serves late or never */
    size_t left_out_count;
    rollout_overrun *over_budget; /* infeasible: the proven least excess; unknown: that of the nearest miss */
    size_t over_budget_count;
    double upper_bound; /* only where the objective is maximised; then `lower_bound` repeats the value */
    rollout_outcome
        *scenarios; /* in the instance's order. `levels` are then the common ones, and `value` is expected */
    size_t scenario_count;
    rollout_optional frozen_through; /* the status and the bounds hold among the plans that keep what was frozen */
} rollout_schedule;

static inline bool rollout_is_maximised(rollout_objective objective)
{
    return objective == ROLLOUT_SERVED || objective == ROLLOUT_PROFIT;
}

/* The schedule for rollout_instance_future(), which claims no bound. It keeps its levels in `room`, which must hold the
 * common ones and the scenario's. */
static inline rollout_schedule rollout_schedule_future(const rollout_schedule *schedule, size_t scenario,
                                                       rollout_step *room)
{
    const rollout_outcome *outcome = &schedule->scenarios[scenario];
    rollout_schedule future = *schedule;
    future.status = ROLLOUT_FEASIBLE;
    future.value = outcome->value;
    future.lower_bound = rollout_is_maximised(schedule->objective) ? outcome->value : 0;
    future.upper_bound = INFINITY;
    future.gap = 1;
    future.levels = room;
    future.level_count += outcome->level_count;
    for (size_t i = 0; i < future.level_count; i++)
        room[i] = i < schedule->level_count ? schedule->levels[i] : outcome->levels[i - schedule->level_count];
    future.left_out = outcome->left_out;
    future.left_out_count = outcome->left_out_count;
    future.scenarios = NULL;
    future.scenario_count = 0;
    return future;
}

/* Only for schedules that the library made. */
ROLLOUT_API void rollout_schedule_free(rollout_schedule *schedule);

/* ROLLOUT_WRONG_SCHEDULE unless the schedule serves the instance and its figures are true. */
ROLLOUT_API rollout_result rollout_check(const rollout_instance *instance, const rollout_schedule *schedule,
                                         rollout_error *error);

/* The same, and it must also keep what `start` does up to the frozen level. */
ROLLOUT_API rollout_result rollout_check_replan(const rollout_instance *instance, const rollout_schedule *schedule,
                                                const rollout_schedule *start, int freeze_through,
                                                rollout_error *error);

/* Solving */

typedef enum { ROLLOUT_AUTO, ROLLOUT_EXACT, ROLLOUT_GOLDEN, ROLLOUT_DOUBLING, ROLLOUT_ONLINE } rollout_algorithm;

typedef struct {
    double seconds;
    double value;
    double lower_bound;
    double upper_bound; /* as in a schedule; otherwise NAN */
} rollout_progress;

typedef struct {
    rollout_objective objective;
    rollout_algorithm algorithm;
    double time_limit; /* seconds; the first schedule is always finished */
    double work_limit; /* replaces time_limit by counted work, in units of roughly a second: one thread then repeats */
    int threads;       /* 0 for all cores */
    uint64_t seed;
    bool portable;                 /* keeps to plain instructions where the processor has vector ones */
    size_t max_pairs;              /* refuses more pairs of a site and a point in its reach; 0 for no limit */
    const rollout_schedule *start; /* an earlier plan to start from and stay close to */
    int freeze_through;            /* keeps what `start` builds up to this level */
    /* Called on a solver thread, one call at a time, when the value or the bound improves. */
    void (*on_progress)(void *context, const rollout_progress *progress);
    void *context;
    double gap;       /* the solve ends once its proven gap is at most this share */
    size_t max_bytes; /* past about this much memory, it fails with ROLLOUT_NO_MEMORY; 0 for no limit */
    /* The best plan of this same solve before it was interrupted. The search goes on from it, and stays close only to
     * `start`. */
    const rollout_schedule *resume;
    /* Called on a solver thread with `context`, the first time that each solver runs. */
    void (*on_solver)(void *context, const char *name);
    /* Solvers are chosen as for an instance this many times as large, so that a small one can test them; 0 for 1. */
    double size_factor;
    /* Called with `context` on each further thread of the solve, as it starts. */
    void (*on_thread)(void *context);
    /* A plan is chosen as if each build that differs from `start` cost this much more. Its value and bound are without
     * that. */
    double change_cost;
} rollout_options;

ROLLOUT_API rollout_options rollout_default_options(void);

/* An infeasible instance is not an error: the schedule's status says so. */
ROLLOUT_API rollout_result rollout_solve(const rollout_instance *instance, const rollout_options *options,
                                         rollout_schedule **schedule, rollout_error *error);

/* One solve that other threads can watch and stop. The instance, `start` and `resume` must outlive it, unchanged. */
typedef struct rollout_solver rollout_solver;

ROLLOUT_API rollout_result rollout_solver_new(const rollout_instance *instance, const rollout_options *options,
                                              rollout_solver **solver, rollout_error *error);
/* Call it once. After a cancel it returns the best schedule so far, or the status unknown. */
ROLLOUT_API rollout_result rollout_solver_run(rollout_solver *solver, rollout_schedule **schedule,
                                              rollout_error *error);
/* Safe from any thread and from a signal handler. */
ROLLOUT_API void rollout_solver_cancel(rollout_solver *solver);
/* The best schedule so far. Safe from any thread, but not from on_progress. */
ROLLOUT_API rollout_result rollout_solver_best(rollout_solver *solver, rollout_schedule **schedule,
                                               rollout_error *error);
ROLLOUT_API void rollout_solver_free(rollout_solver *solver);

/* Plans each level on its own, within the options' limit. Both arrays have one entry for each level. */
ROLLOUT_API rollout_result rollout_solve_separately(const rollout_instance *instance, const rollout_options *options,
                                                    double *costs, double *lower_bounds, rollout_error *error);

/* Why a point is left out at the last level, and what it would take to serve it then. */
typedef struct {
    const char *id, *reason;
    const char **build; /* the cheapest sites and links that would, caps aside; NULL where nothing can */
    size_t build_count;
    double cost;        /* of those, and of any hubs and cables; or NAN */
    double funding_gap; /* under profit, what the plan's value would fall by; otherwise NAN */
} rollout_explanation;

/* Calls `tell` for each such point, or for those among the ids, if there are any. The schedule is checked first, and
 * has no scenarios: take one future at a time. */
ROLLOUT_API rollout_result rollout_explain(const rollout_instance *instance, const rollout_schedule *schedule,
                                           const char *const *ids, size_t id_count,
                                           void (*tell)(void *context, const rollout_explanation *explanation),
                                           void *context, rollout_error *error);

/* Hands out the model for any objective but ratio, piece by piece, in CPLEX LP format. */
ROLLOUT_API rollout_result rollout_export_lp(const rollout_instance *instance, rollout_objective objective,
                                             void (*write)(void *context, const char *text), void *context,
                                             rollout_error *error);

#ifdef __cplusplus
}
#endif

#endif
