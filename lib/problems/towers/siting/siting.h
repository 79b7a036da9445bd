/* A choice of one option for each site, with what it covers and spends, and what each site would add. */
#pragma once

#include "base/sets.h"
#include "engine/rounds.h"
#include "problems/towers/siting/cuts.h"
#include "problems/towers/siting/usage.h"

/* A backhaul tree's price for each site adds this many times to the scale, as its branches freeze sooner than sites do.
 */
#define BACKHAUL_SCALE 2

/* The share of the usual heat that mends a plan, and leaves most of it as it is. */
#define LOW_HEAT 0.1

/* With backhaul, what stands for longer is kept warmer: it costs more, and the later stages build on it. */
static inline double heat_of_stage(const struct zones *zones, int stage)
{
    return cbrt(MAX(zones->stage_count - stage, 1));
}

static inline int random_member(struct random *random, const struct lists *lists, int index)
{
    return lists->item[lists->start[index] + random_below(random, list_length(lists, index))];
}

struct bath;

/* What sites need beside themselves, and pay for together: their backhaul. */
struct backhaul_tree {
    /* Makes do without the site, and returns what that saves. */
    double (*lift)(struct backhaul_tree *backhaul_tree, int site);
    /* What providing for it from this stage would add, or INFINITY beyond the limit. */
    double (*price)(struct backhaul_tree *backhaul_tree, int site, int stage, double limit);
    /* Provides for the site that has taken the lifted one's place, or for NONE undoes the lift. False where
     * the bath, which may be NULL, turns down what that spends: then it is undone too. */
    bool (*settle)(struct backhaul_tree *backhaul_tree, int site, const struct bath *bath);
    /* Tries a move of its own, near the site. */
    void (*try_tree_move)(struct backhaul_tree *backhaul_tree, int site, const struct bath *bath);
    /* Brings its part of the siting's value and spending up to date, and now and then its prices of money. */
    void (*account)(struct backhaul_tree *backhaul_tree);
    /* Remembers its state, and offers the task the one that it remembers with this plan of the sites. */
    void (*keep)(struct backhaul_tree *backhaul_tree);
    void (*offer)(struct backhaul_tree *backhaul_tree, const int *plan);
    double value, *spent;
};

/* What the relaxation's duals leave: any plan's price is at least `bound`, plus these for what it chooses. */
struct residual {
    double bound;
    double *option;      /* beside the zones' options */
    double *loss;        /* by stage and zone */
    double *taken;       /* likewise: what the duals have taken of the loss and of the shares' prices */
    struct usage prices; /* of what anything else uses */
};

struct siting {
    struct worker *worker;
    const struct zones *zones;
    const struct option **choice; /* by site */
    struct subset active;         /* the sites that stand at some stage, and have a choice */
    uint16_t *cover;              /* by stage and zone: how many sites reach it */
    float *violation_price;       /* likewise: the stake that stands in for a requirement */
    float *stake;                 /* likewise: what covering it is worth to the search */
    double *gain;                 /* by stage and site: the stakes of its zones that are not covered */

    double value; /* the true price, with the losses */
    struct usage usage;
    double *missed;      /* by row of the shares */
    struct subset unmet; /* the slots that are required and not covered */
    struct multipliers multipliers;

    struct cuts cuts;
    struct backhaul_tree *backhaul_tree; /* or NULL */

    /* Only under `region_coverage`, whose shares are too small for a price to meet. */
    double *open;            /* by reach and stage: the weight that is not covered */
    double *shortfall_price; /* by row of the shares: what falling short costs the search */
};

/* Every site begins with its first option. */
struct siting siting_new(struct worker *worker, const struct zones *zones);
void siting_choose(struct siting *siting, int site, const struct option *option);
/* Whether the site may take this option, beside its base, its upgrades and the rivals at its location. */
bool siting_allows(const struct siting *siting, int site, const struct option *option);
/* Adds the cuts that it breaks. True where there are none, so that it can carry the required load. */
bool siting_separate(struct siting *siting, double violation_price);
void siting_load(struct siting *siting, const int *plan);
void siting_write(const struct siting *siting, int *plan);
/* Works out the stakes and gains afresh, after the violation prices or the shares' multipliers have changed. */
void siting_refresh(struct siting *siting);
/* Adds the option to what the cuts have, or takes it away. */
void siting_shift_cuts(struct siting *siting, int site, const struct option *option, int sign);
/* Adds the zone's weight to a table by reach and stage, for each site that reaches it. */
void spread_weight(const struct zones *zones, int stage, int zone, double weight, double *table);
void siting_raise_violation_price(struct siting *siting, int slot, float more);
/* Whether it covers what is required, and meets the shares. */
bool siting_does_duties(const struct siting *siting);
bool siting_is_feasible(const struct siting *siting);

/* What the multipliers add to the price of building the site at this stage. */
double price_of_limits(const struct siting *siting, int site, int stage);
/* The typical price of a site in use, with that of its money. */
double siting_scale(const struct siting *siting);

/* The start, where it will do. Otherwise one that serves what must be, as cheaply as greedy rules can. */
int *first_siting_plan(struct worker *worker, struct task *task);
/* The most that building it at this stage would gain, with the option that does; or 0. */
double siting_gain(const struct siting *siting, int site, int stage, const struct option **best);
/* Sets the multipliers so that a unit of money is worth this much, by stage. */
void siting_set_multipliers(struct siting *siting, const double *marginal_return);
/* Adds sites, stage by stage, in the order of their gain for the money. Sets the multipliers from the last ones. */
void siting_fill(struct siting *siting);
/* In proportion to the price of a typical site. The siting needs a refresh afterwards. */
void set_first_violation_prices(const struct siting *siting, double scale);
/* Simulated annealing until the worker stops, from this share of the usual heat. Offers the task what it finds. */
void siting_anneal(struct siting *siting, struct task *task, double heat);
/* While the task has no plan, a round does not restart, but goes on from where the last one ended. */
bool siting_round_restarts(const struct rounds *rounds);
/* One round of that annealing. A replan stays cool, so that it stays close to its start. */
void siting_anneal_round(struct siting *siting, struct rounds *rounds, double heat);
/* Raises the task's bound by the linear relaxation, until the worker stops or the gains do. `residual` may be
 * NULL. */
void siting_bound(const struct siting *siting, struct task *task, struct residual *residual);

/* The same, but the residual has only the duals of the capacities, the ties and the zones that need several masts. It
 * leaves the other zones, the caps and the shares to another relaxation, and its `loss` means nothing. */
void siting_bound_radio(const struct siting *siting, struct task *task, struct residual *residual);
struct residual residual_new(struct arena *arena, const struct zones *zones);

/* For tasks that are no plain set cover. */
void solve_siting(struct worker *worker, struct task *task);
