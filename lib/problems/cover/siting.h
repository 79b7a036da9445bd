/* A choice of one option for each site, with what it covers and spends, and what each site would add. */
#pragma once

#include "base/sets.h"
#include "problems/cover/cuts.h"

/* Lagrange multipliers, by stage. */
struct multipliers {
    double *spend, *budget, *share;
};

struct siting {
    struct worker *worker;
    const struct zones *zones;
    const struct option **choice; /* by site */
    struct subset active;         /* the sites that stand at some stage, and have a choice */
    uint16_t *cover;              /* by stage and zone: how many sites reach it */
    float *pressure;              /* likewise: the stake that stands in for a requirement */
    float *stake;                 /* likewise: what covering it is worth to the search */
    double *gain;                 /* by stage and site: the stakes of its zones that are not covered */

    double value;           /* the true price, with the losses */
    double *spent, *missed; /* by stage */
    struct subset unmet;    /* the slots that are required and not covered */
    struct multipliers multipliers;
    double *fees; /* by stage, for removals */
    struct cuts cuts;
};

/* Every site begins with its first option. */
struct siting siting_new(struct worker *worker, const struct zones *zones);
void siting_choose(struct siting *siting, int site, const struct option *option);
/* Whether the site may take this option, beside its base, its upgrades and the rivals at its location. */
bool siting_allows(const struct siting *siting, int site, const struct option *option);
/* Adds the cuts that it breaks. True where there are none, so that it can carry the required load. */
bool siting_separate(struct siting *siting, double pressure);
void siting_load(struct siting *siting, const int *plan);
void siting_write(const struct siting *siting, int *plan);
/* Works out the stakes and gains afresh, after the pressures or the shares' multipliers have changed. */
void siting_refresh(struct siting *siting);
/* Adds the option to what the cuts have, or takes it away. */
void siting_shift_cuts(struct siting *siting, int site, const struct option *option, int sign);
void siting_press(struct siting *siting, int slot, float more);
/* By how much the stage passes its `spend`. */
double siting_overspent(const struct siting *siting, int stage);
/* What the caps leave for this stage. */
double siting_room(const struct siting *siting, int stage);
bool siting_is_feasible(const struct siting *siting);

struct multipliers multipliers_new(struct arena *arena, int stage_count);
/* What a unit of money spent at this stage adds to the Lagrangian. */
double price_of_money(const struct multipliers *multipliers, int stage, int stage_count);
/* The typical price of a site in use, with that of its money. */
double siting_scale(const struct siting *siting);

/* Adds sites, stage by stage, in the order of their gain for the money. Sets the multipliers from the last ones. */
void siting_fill(struct siting *siting);
/* Simulated annealing until the worker stops, from this share of the usual heat. Offers the task what it finds. */
void siting_anneal(struct siting *siting, struct task *task, double heat);
/* Raises the task's bound by the linear relaxation, until the worker stops or the gains do. */
void siting_bound(const struct siting *siting, struct task *task);
