/* The one interface behind which every problem's solver sits. */
#pragma once

#include "model/design.h"
#include "model/model.h"

struct formulation;
struct task;
struct worker;

struct method {
    struct problem problem;
    bool proves_parts; /* its solver calls GLPK on parts, which beats a model of the whole */

    /* Optional. Makes what every task on the model shares, as model->prepared. */
    const void *(*prepare)(struct worker *worker, const struct model *model);

    /* Lowers served[demand] to the stage from which the plan serves it. NULL where every instance is feasible. */
    void (*find_served)(struct arena *arena, const struct model *model, const int *plan, int *served);

    /* Takes its place where there are radio keys. Adds up the weight that each stage leaves out, and returns the
     * losses; INFINITY where the plan breaks a rule or a requirement. */
    double (*tally)(struct arena *arena, const struct task *task, const int *plan, double *missed);

    /* Optional. By demand item that nothing can serve, says why, where it knows more than `problem.unreachable`. */
    void (*explain)(struct arena *arena, const struct model *model, const char **reasons);
    /* Optional. Turns a plan that serves the demand into one that the verifier accepts, at no higher cost at any
     * stage. */
    void (*legalise)(struct arena *arena, const struct task *task, int *plan);

    /* Adds the rows of an exact model, of about model_size() coefficients. */
    void (*formulate)(struct worker *worker, struct formulation *formulation);
    /* Where there are tiers: the design in a solution of that model. It drops the links that this has no use for. */
    struct design (*read_design)(const struct formulation *formulation, const double *solution, int *plan);
    double (*model_size)(const struct task *task);
};
