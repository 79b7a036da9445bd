/* A task with its demand merged into zones: all the items that the same sites reach. Sites that another outdoes are
 * left without zones, and items that others imply are left out. Tables are laid out stage by stage. */
#pragma once

#include "engine/caps.h"

/* One way to treat a site: it serves from one stage up to another. Both are the stage count where it is never built. It
 * stands for as long as it serves, but a fixed one stands from its own stage in any case. */
struct option {
    int from, to;
    double price;
    double fee; /* for its removal */
};

/* What builds use up. Work is counted in money, at about what a site or a metre costs, so that all caps are alike. */
enum resource { MONEY, SITE_WORK, TRENCH_WORK, RESOURCE_COUNT };

/* A kind of cap, which has a row for each stage. The search and the relaxations know no more of it than this. */
struct cap {
    enum resource resource;
    bool is_cumulative;  /* a row also counts the stages before its own */
    bool counts_fees;    /* for removals */
    const double *limit; /* by stage, after what is committed; INFINITY for none */
    bool is_set;         /* any of those is finite */
};

enum cap_kind { SPEND, BUDGET, MAX_SITES, MAX_METRES, CAP_KINDS };

struct zones {
    const struct task *task;
    int count, site_count, stage_count;
    struct lists sites_of, zones_of;      /* without the upgrades whose bases reach the zone too */
    struct lists carriers_of, carried_by; /* with them */
    int *need;                            /* by zone: how many masts */
    int *region;                          /* by zone */
    struct lists upgrades_of, at_location;
    double *loss;      /* by stage and zone: what leaving it out adds to the value */
    double *weight;    /* likewise: what that takes of the allowance. NULL without shares */
    bool *is_required; /* likewise */
    double *whole;     /* by row of the shares: all its weight */
    /* Only under `region_coverage`. A reach is one site's into one region. */
    struct lists regions_of; /* by site; the positions in it number the reaches */
    int *reach_at;           /* beside the items of `sites_of` */
    struct lists in_region;  /* the zones */
    struct option *options;
    int *first_option;    /* by site, and one more. A site's first is the least that it can do */
    double *load, *worth; /* likewise, with worth_of_load(); NULL without capacities */
    struct cap caps[CAP_KINDS];
    const double *most_in_all;    /* by stage: the money that those allow up to then */
    double crew_unit[CREW_KINDS]; /* the work that a site, and a metre, counts as */
    double step;                  /* divides every price and loss, or is 0 */
};

/* Keeps every site that the plan builds. */
struct zones zones_new(struct worker *worker, const struct task *task, const int *plan);

#define FOR_EACH_OPTION(name, zones, site)                                             \
    for (const struct option *(name) = (zones)->options + (zones)->first_option[site]; \
         (name) != (zones)->options + (zones)->first_option[(site) + 1]; (name)++)

/* Goes through the kinds of cap that the task has. */
#define FOR_EACH_CAP(name, zones)                                                                 \
    for (const struct cap *(name) = (zones)->caps; (name) != (zones)->caps + CAP_KINDS; (name)++) \
        if ((name)->is_set)

static inline bool zones_may_leave_load(const struct zones *zones)
{
    return zones->load && zones->task->has_optional_demand;
}

static inline int cap_row(const struct zones *zones, const struct cap *cap, int stage)
{
    return (int)(cap - zones->caps) * zones->stage_count + stage;
}

static inline int cap_row_count(const struct zones *zones)
{
    return CAP_KINDS * zones->stage_count;
}

static inline size_t zone_slot(const struct zones *zones, int stage, int zone)
{
    return (size_t)stage * (size_t)zones->count + (size_t)zone;
}

static inline size_t site_slot(const struct zones *zones, int stage, int site)
{
    return (size_t)stage * (size_t)zones->site_count + (size_t)site;
}

static inline size_t reach_slot(const struct zones *zones, int stage, int reach)
{
    return (size_t)reach * (size_t)zones->stage_count + (size_t)stage;
}

/* What it takes of the caps. What is committed has been taken already. */
static inline double zones_outlay(const struct zones *zones, int site)
{
    return zones->task->fixed[site] == NEVER ? zones->task->cost[site] : 0;
}

/* Likewise of the limit on sites. */
static inline double zones_work(const struct zones *zones, int site)
{
    return zones->task->work && zones->task->fixed[site] == NEVER
               ? zones->crew_unit[SITE_CREW] * zones->task->work[site]
               : 0;
}
