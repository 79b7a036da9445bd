/* An instance, numbered for the solvers and the verifier. A stage is the position of a level, from 0. A plan gives
 * each object (site or link) the stage at which it is built, or NEVER. Where sites may be removed, a second half gives
 * the stages of their removal, and so do `opens` and `fixed`. */
#pragma once

#include "base/lists.h"
#include "base/span.h"
#include "model/instance.h"

/* Later than every stage. */
enum { NEVER = INT16_MAX };

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): a solve has few, so the members go by their meaning */
struct model {
    const rollout_instance *instance;
    const struct problem *problem;
    rollout_objective objective;
    int stage_count;
    const struct level *levels;
    int horizon;
    bool has_yearly_caps; /* `spend`, `max_sites` or `max_metres`, under which a plan may build ahead */

    int object_count, plan_length;
    int site_count;           /* the first objects */
    const struct site *sites; /* where the problem builds sites; any links come after them */
    int *object_symbol;
    int *object_of_symbol;
    double *cost, *opex; /* 0 for what is built already */
    int *opens;          /* the first stage at which it may stand, or NEVER */
    int *fixed;          /* the stage from which it stands in any case, or NEVER */
    bool *built;

    /* The first of the radio keys that is in use, or NULL. */
    const char *radio_key;
    bool has_capacity, has_removal;
    int *base, *mast; /* by site: the one that it requires, or NONE; and the last in that chain */
    int *location;    /* by site: a number that it shares with its rivals, or NONE */
    int location_count;

    int demand_count; /* each id once, in rising order of stage */
    struct demand *demand;
    int *demand_of_symbol;
    int *due;      /* the stage from which it counts */
    int *required; /* the stage from which it must be served, or NEVER */
    bool has_optional_demand;

    int node_count, link_count;
    int *node_of_symbol;
    int *end;               /* link i joins end[2 * i] to end[2 * i + 1] */
    struct lists ends_at;   /* for each node, its indices into `end`; for the metric graph, the shortest first */
    int root, source, sink; /* several roots are one node */
    double *metres;         /* by link; NULL unless a key needs them */
    double max_route;       /* INFINITY for no limit */

    int tier_count;
    const struct tier *tiers;
    const struct design *frozen; /* the equipment that every plan has, or NULL */
    int first_open;              /* the first stage that may add to that */
    int closed_stages;           /* so many are frozen, and can have no further site or link */

    /* The first of the keys for regions, crews and areas that is in use, or NULL. */
    const char *obligation_key;
    /* Those that a level has a share for are numbered from 1, and are 0 by demand item for any other. */
    int region_count, *region;
    struct id_table region_names;
    int *area; /* by demand item, or NONE; NULL unless areas can make a difference */
    struct lists in_area;
    double *work; /* by object: the sites or metres that it counts as; NULL without limits on crews */
    /* By demand item and stage, under profit with take-up or connection costs; else NULL: the value today of serving it
     * then, and the stage at which its sales best start if it is served from then on, or NEVER. */
    double *earning;
    int *sales_start;

    /* Solvers then see a price on changing this plan. Such a model proves nothing. */
    const int *kept_plan;
    double change_cost;

    const void *prepared; /* what the problem's prepare() made */
};

/* Refuses an objective that the instance does not suit. */
struct model *model_new(struct arena *arena, const rollout_instance *instance, rollout_objective objective);
/* A model of one stage, whose sites and demand items have no ids, no links and the default of every key. */
struct model *model_anonymous(struct arena *arena, const struct problem *problem, int site_count, int demand_count);
int model_find_object(const struct model *model, const char *id);
/* Numbered like the objects. */
struct span_index model_index_spans(struct arena *arena, const struct model *model);
/* Raises a budget by what adding up costs can get wrong. */
double budget_with_rounding(double budget);

/* With an allowance for what adding up lengths can get wrong. */
static inline bool is_within_metres(double metres, double limit)
{
    return metres <= limit * (1 + 1e-9) + 1e-9;
}

static inline const char *model_object_id(const struct model *model, int object)
{
    return symbol_text(model->instance, model->object_symbol[object]);
}

static inline const char *model_demand_id(const struct model *model, int demand)
{
    return symbol_text(model->instance, model->demand[demand].id);
}

static inline int model_demand_node(const struct model *model, int demand)
{
    return model->node_of_symbol[model->demand[demand].id];
}

/* Of the node at which it stands. */
static inline int model_site_symbol(const struct model *model, int site)
{
    return model->sites[site].node == NONE ? model->sites[site].id : model->sites[site].node;
}

/* The first of the keys that measure links which is in use, or NULL. */
static inline const char *model_fibre_key(const struct model *model)
{
    return model->tier_count > 0 ? "tiers" : isfinite(model->max_route) ? "max_route" : NULL;
}

/* What makes it more than one of the paper's problems at other prices, as a user would call it; or NULL. */
static inline const char *model_special_key(const struct model *model)
{
    if (model_fibre_key(model))
        return model_fibre_key(model);
    return problem_is(model->problem, IN_BACKHAUL) ? "backhaul" : model->radio_key;
}

/* Whether it asks for shares, so that other demand is optional. */
static inline bool level_is_lenient(const struct level *level)
{
    return !isnan(level->coverage) || level->region_coverage.at;
}

static inline int model_region(const struct model *model, int demand)
{
    return model->region ? model->region[demand] : 0;
}

/* In a table by demand item and stage. */
static inline size_t model_slot(const struct model *model, int demand, int stage)
{
    return (size_t)demand * (size_t)model->stage_count + (size_t)stage;
}

static inline int model_fibres(const struct model *model, int demand)
{
    return isnan(model->demand[demand].fibres) ? 1 : (int)model->demand[demand].fibres;
}

static inline int model_removed(const struct model *model, const int *plan, int object)
{
    return model->has_removal ? plan[model->object_count + object] : NEVER;
}

static inline bool model_stands(const struct model *model, const int *plan, int object, int stage)
{
    return plan[object] <= stage && stage < model_removed(model, plan, object);
}

static inline bool model_is_removable(const struct model *model, int object)
{
    return object < model->site_count && model->sites && !isnan(model->sites[object].removal);
}

static inline double model_capacity(const struct model *model, int site)
{
    return isnan(model->sites[site].capacity) ? INFINITY : model->sites[site].capacity;
}

/* Before growth. */
static inline double model_load(const struct model *model, int demand)
{
    return isnan(model->demand[demand].load) ? model->demand[demand].weight : model->demand[demand].load;
}

static inline double model_growth(const struct model *model, int stage)
{
    return isnan(model->levels[stage].growth) ? 1 : model->levels[stage].growth;
}

static inline int model_redundancy(const struct model *model, int demand)
{
    return isnan(model->demand[demand].redundancy) ? 1 : (int)model->demand[demand].redundancy;
}

static inline double model_radius(const struct model *model, int site)
{
    return isnan(model->sites[site].radius) ? model->instance->network.radius : model->sites[site].radius;
}
