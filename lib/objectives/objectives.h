/* Objectives and algorithms, written once for all problems: each is a sequence of tasks. */
#pragma once

#include "engine/run.h"
#include "engine/solver.h"

/* Refuses an algorithm that the instance does not suit. */
void objectives_check(const struct run *run);
void objectives_solve(struct worker *worker, struct run *run);

/* Finds or improves the run's standalone plans and bounds. */
void solve_standalone(struct worker *worker, struct run *run, double deadline);
void solve_standalone_stage(struct worker *worker, struct run *run, int stage, double deadline);

/* Theorems 4.1 and 4.2 of Hartline and Sharp, on the standalone plans. */
void offer_golden(struct worker *worker, struct run *run);
void offer_doubling(struct worker *worker, struct run *run);
/* Each of the two that applies. */
void offer_theorems(struct worker *worker, struct run *run);
void solve_online(struct worker *worker, struct run *run, double deadline);

void solve_ratio(struct worker *worker, struct run *run);
void solve_budget(struct worker *worker, struct run *run);
/* Under `spend`, and for the maximised objectives. */
void solve_capped(struct worker *worker, struct run *run);
/* Says why there is no plan within the budgets, where nothing was proven. */
void explain_nearest_miss(struct arena *arena, struct run *run);

/* Lagrange multipliers on the stages, steered to even out total / reference. */
struct balance {
    struct run *run;
    int stage_count;
    double *reference; /* INFINITY for a stage with no limit */
    double *share, *step;
    double *multiplier; /* share / reference */
    double *totals;     /* of the last round's plan */
    int *plan;
    double value, bound; /* of the last round's task */
    int round;
    bool is_exact; /* the last round was solved to a proof */
};

struct balance balance_new(struct arena *arena, struct run *run, const double *reference);
/* Solves with these stage weights, offering every plan to the run. */
void balance_round(struct worker *worker, struct balance *balance, const double *weight, double penalty_scale,
                   double deadline);
/* The end of the next round, or NAN where more rounds are of no use. */
double balance_next_deadline(struct worker *worker, const struct balance *balance);
void balance_adjust(struct balance *balance);
