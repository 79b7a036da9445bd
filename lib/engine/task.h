/* One minimisation over a model: the prices, the demand that counts, and the best plan and bound so far. Solvers
 * minimise the total price, with the losses of what goes unserved, and know nothing of objectives. */
#pragma once

#include "base/bounds.h"
#include "engine/method.h"
#include "model/design.h"
#include "runtime/team.h"

/* What a level can build only so much of. */
enum crew { SITE_CREW, TRENCH_CREW, CREW_KINDS };

struct task {
    const struct model *model;
    const struct method *method;
    int stage_count;
    bool has_optional_demand;
    bool is_maximised; /* the objective's value is `ceiling` less the task's */
    bool is_capped;    /* the solvers must keep to `budget` and `spend` themselves */
    bool wants_proof;  /* spend the time on exact methods */

    /* By object. One that is `fixed` has price 0, and what it really costs is in `constant`, but for the opex
     * of a site that may be removed. */
    const double *cost, *opex, *work;
    const int *opens, *fixed;
    /* By site, or NULL. Where it is given, a fixed site stands idle unless the plan has it serve, which it can from
     * this stage on: under backhaul, its links may not be worth their price. */
    const int *may_serve_from;
    double constant;
    /* By stage: what a unit of cost, of opex and of penalty adds to the value. */
    double *capital, *running, *penalty_weight;
    /* By stage: what is lost with a unit of weight, and of revenue, that goes unserved. */
    double *served_weight, *revenue_weight;
    const double *earning; /* as in the model, where it takes the place of the revenue; or NULL */
    double ceiling;
    double *growth;
    bool *is_lenient;  /* it has a coverage share, so only `required` items must be served */
    double *allowance; /* by share_row(): the weight of demand that may go unserved */
    /* By demand item, as in the model. What is due NEVER does not count. */
    const int *due, *required;

    /* By stage, or NULL. They decide which offers count. The exact model sees them all; solvers see the first two where
     * the task `is_capped`. */
    double *budget, *spend;
    double *most[CREW_KINDS]; /* of the objects' `work`. Where there is any, there is a `spend` */
    double *divisor;          /* the value is the greatest total / divisor */

    /* task_alike() copies up to here. */
    const int *start;    /* a plan to begin from; it need not be feasible */
    const int *close_to; /* among plans of equal price, prefer those that change least of this one; or NULL */
    /* Where there are tiers, what goes with those two: a design, or one for each future; otherwise NULL. */
    const struct design *start_designs, *close_designs;
    double bound_share;  /* of the effort, relative to the usual; 0 for a first bound only */
    bool wants_any_plan; /* it counts as solved with its first */

    /* Called with the lock held, so they must not fail. */
    void (*on_progress)(void *context, const struct task *task);
    void *context;
    struct task *parent; /* is offered every improved plan as well */
    /* Optional. Turns a plan into one of the parent, where that has another model. */
    int *(*for_parent)(struct arena *arena, const void *context, const int *plan);
    /* Optional. Values the plans of a task that stands for several, and may change them. */
    double (*evaluate_joint)(struct arena *arena, const void *context, int *plan, const struct design *designs);
    int future_count;             /* that such a task stands for */
    void *plan_context;           /* for these two */
    double model_size;            /* of such a task's exact model; otherwise 0 */
    unsigned features_of_futures; /* likewise: SCENARIOS, and what any of them asks for */

    pthread_mutex_t lock; /* guards the rest */
    int *plan;
    struct held_designs *designs; /* of the plan, where there are tiers */
    double *totals;               /* the cost of all that the plan has standing, by stage */
    double value;                 /* INFINITY until there is a plan */
    bool has_been_offered;        /* a plan within the limits, by a solver */
    double bound;
    int changes;         /* from `close_to` */
    double change_cost;  /* what each counts for in choosing among the offers */
    double *miss_totals; /* of the offer that came nearest to the budgets */
    double miss;
    double next_report;
};

/* Nothing has a price, and nothing is lost. */
struct task *task_blank(struct arena *arena, const struct model *model, const struct method *method, int stage_count);
/* The whole model, at the prices that the objective sets. */
struct task *task_new(struct arena *arena, const struct model *model, const struct method *method);
/* Minimises the sum of weight[stage] * total[stage], and `penalty_scale` times the penalties of `base`. */
struct task *task_weighted(struct arena *arena, const struct task *base, const double *weight, double penalty_scale);
/* With the same prices, losses and caps, on a model with the same demand. It has no start, plan or bound yet. */
struct task *task_alike(struct arena *arena, const struct task *base, const struct model *model);
/* The same without any caps. It offers its plans to `base`. */
struct task *task_uncapped(struct arena *arena, struct task *base);
void task_drop_caps(struct task *task);
/* The least sum of totals that serves what must be, whatever the caps and losses. */
struct task *task_bare(struct arena *arena, const struct task *base);
/* One stage on its own, at plain cost and with no penalties. */
struct task *task_standalone(struct arena *arena, const struct task *base, int stage);

/* The rows of the shares: the first for all demand at each stage, and then those of each region. */
static inline int share_row(const struct task *task, int region, int stage)
{
    return region * task->stage_count + stage;
}

static inline int share_row_count(const struct task *task)
{
    return share_row(task, task->model->region_count + 1, 0);
}

/* Adds to the rows that count demand of this region. */
static inline void add_to_shares(const struct task *task, double *rows, int region, int stage, double weight)
{
    rows[stage] += weight;
    if (region > 0)
        rows[share_row(task, region, stage)] += weight;
}

/* The sum over those rows. */
static inline double sum_of_shares(const struct task *task, const double *rows, int region, int stage)
{
    return rows[stage] + (region > 0 ? rows[share_row(task, region, stage)] : 0);
}

static inline enum crew crew_of(const struct task *task, int object)
{
    return object < task->model->site_count ? SITE_CREW : TRENCH_CREW;
}

static inline double task_plain_price(const struct task *task, int object, int stage)
{
    return task->cost[object] * task->capital[stage] + task->opex[object] * task->running[stage];
}

/* Where the model has a `kept_plan`. */
double task_price_with_changes(const struct task *task, int object, int stage);

static inline double task_price(const struct task *task, int object, int stage)
{
    if (stage < task->opens[object])
        return INFINITY;
    if (task->fixed[object] != NEVER)
        return 0;
    return task->model->kept_plan ? task_price_with_changes(task, object, stage)
                                  : task_plain_price(task, object, stage);
}

/* Of a site that may be removed, and stands from one stage up to another, which may be the stage count. */
static inline double task_interval_price(const struct task *task, int site, int from, int to)
{
    double cost = task->fixed[site] == NEVER ? task->cost[site] * task->capital[from] : 0;
    return cost + task->opex[site] * (task->running[from] - task->running[to]) +
           task->model->sites[site].removal * task->capital[to];
}

/* What stays built stays served, so only with radio keys or areas does it matter after its first such stage. */
static inline bool task_requires(const struct task *task, int demand, int stage)
{
    return stage >= task->required[demand] && (!(task->model->radio_key || task->model->area) ||
                                               !task->is_lenient[stage] || task->model->demand[demand].required);
}

/* What leaving the demand out at this stage adds to the value. */
static inline double task_loss(const struct task *task, int demand, int stage)
{
    const struct demand *item = &task->model->demand[demand];
    return (isnan(item->penalty) ? 0 : item->penalty * task->penalty_weight[stage]) +
           item->weight * task->served_weight[stage] +
           (task->earning ? task->earning[model_slot(task->model, demand, stage)]
                          : item->revenue * task->revenue_weight[stage]);
}

/* A value of the task as one of a maximised objective. What is left after rounding is 0. */
static inline double task_gain(const struct task *task, double value)
{
    return fabs(task->ceiling - value) <= 1e-12 * task->ceiling ? 0 : task->ceiling - value;
}

/* A hair lower for what `close_to` builds: enough to break ties, too little to matter to a bound. */
static inline double task_biased_price(const struct task *task, int object, int stage)
{
    int before = task->close_to ? task->close_to[object] : NEVER;
    double bias = before == stage ? 2e-9 : 1e-9;
    return task_price(task, object, stage) * (before == NEVER ? 1 : 1 - bias);
}

/* A copy with all that is fixed, in the form that the verifier asks for. */
int *task_legalise(struct arena *arena, const struct task *task, const int *plan);
/* Of such a plan. INFINITY where it breaks a requirement, a share or `spend`. Writes its totals by stage. */
double task_evaluate(struct arena *arena, const struct task *task, const int *plan, const struct design *design,
                     double *totals);
/* Keeps the plan if it is within the coverage shares and budgets and better than the last. */
void task_offer(struct worker *worker, struct task *task, const int *plan);
/* The same where there are tiers, with a design for each future. */
void task_offer_designs(struct worker *worker, struct task *task, const int *plan, const struct design *designs);
/* Those of the best plan, for as long as the arena lasts; or NULL. Where `plan` is not NULL, it receives that plan. */
const struct design *task_best_designs(struct arena *arena, struct task *task, int *plan);
/* Whether a plan that no solver made is valid, but for the budgets. */
bool task_allows(struct arena *arena, const struct task *task, const int *plan);
/* Offers such a plan, as the one to beat. Solvers still make a first one of their own. */
void task_give(struct worker *worker, struct task *task, const int *plan, const struct design *designs);
bool task_has_own_plan(struct task *task);
/* `bound` is on the total price, without the constant. */
void task_raise_price_bound(struct task *task, double bound);
void task_raise_bound(struct task *task, double bound);
void task_set_divisors(struct task *task, const double *divisor);
/* Paces reports, which cost time in proportion to the model. True for one caller at a time. */
bool task_wants_report(const struct worker *worker, struct task *task);
/* The value of the best plan without the constant. */
double task_best_price(struct task *task);
/* From the stages at which the items are joined: by area and stage, whether any of it is due and is not. NULL without
 * areas. */
const bool *find_unfinished_areas(struct arena *arena, const struct model *model, const int *joined);

static inline bool is_served_at(const struct model *model, const int *joined, const bool *unfinished, int demand,
                                int stage)
{
    return joined[demand] <= stage &&
           (!unfinished || model->area[demand] == NONE || !unfinished[model_slot(model, model->area[demand], stage)]);
}

/* Writes the weight that the plan leaves out of each share's row, and returns the losses by it. */
double task_tally_unserved(struct arena *arena, const struct task *task, const int *plan, double *missed);
bool task_has_shares(const struct task *task);
/* Whether any demand must be served, by name or as a share. */
bool task_has_duties(const struct task *task);
/* Whether anything depends on serving it. */
bool task_wants_served(const struct task *task, int demand);
/* Whether the bound proves the value. */
bool task_is_proof(const struct task *task, double bound, double value);
bool task_is_solved(struct task *task);
