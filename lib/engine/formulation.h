/* A task as one mixed-integer program. The problem adds its rows; shares, caps and ratios are added here. */
#pragma once

#include "adapters/milp.h"
#include "engine/task.h"

/* Money that a column of the problem's own takes, for each unit. */
struct outlay {
    int column, stage;
    double cost;
};

struct formulation {
    const struct task *task;
    struct milp milp;
    int *column_of; /* by entry of a plan and stage, NONE until it is asked for */
    int *stands;    /* by object and stage, where it may be removed */
    int *left_out;  /* by demand item and stage; NONE unless it is optional then */
    VEC(struct outlay) outlays;
    const void *own; /* for the problem's read_design() */
};

/* The binary column for building the object at exactly this stage, or NONE where that is not allowed. */
int formulation_build(struct formulation *formulation, int object, int stage);
/* Adds the coefficient to the open row where the object stands at this stage, and was not built before `first`. */
void formulation_add_standing_times(struct formulation *formulation, int object, int first, int stage,
                                    double coefficient);
/* The same, with 1. */
void formulation_add_standing(struct formulation *formulation, int object, int first, int stage);

/* The column for the share of the item that is left out at this stage, or NONE where it does not count or must be
 * served. */
static inline int formulation_left_out(const struct formulation *formulation, int demand, int stage)
{
    return formulation->left_out[(size_t)demand * (size_t)formulation->task->stage_count + (size_t)stage];
}

/* Adds the task's columns and rows to a program, which goes on in the result. In the first stages, everything that may
 * be built has a column. */
struct formulation formulation_append(struct worker *worker, struct milp milp, const struct task *task,
                                      int first_stages);
int *formulation_plan(const struct formulation *formulation, const double *solution);
/* Says what its columns build and remove. */
void formulation_annotate(const struct formulation *formulation, const char *suffix, const char **notes);

/* GLPK is likely to close it at once; and GLPK may be tried on it at all. */
bool formulation_is_small(const struct worker *worker, const struct task *task);
bool formulation_fits(const struct worker *worker, const struct task *task);
/* Offers GLPK's plan and bound. */
void formulation_solve(struct worker *worker, struct task *task);
/* A proven lower bound on the greatest excess over these budgets, once a plan has been offered. */
double formulation_least_excess(struct worker *worker, const struct task *task, const double *budget);
void formulation_export(struct worker *worker, const struct task *task, void (*write)(void *, const char *),
                        void *context);
