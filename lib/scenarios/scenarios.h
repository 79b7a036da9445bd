/* One plan for several futures: what is built in the common stages is the same in all, and the value is the expected
 * one. The run's task stands for the whole, and each future has a run of its own. */
#pragma once

#include "engine/run.h"

void scenarios_begin(struct worker *worker, struct run *run, const rollout_instance *instance,
                     const struct method *method);
/* The same run without any caps. Its task offers its plans to the run's. */
struct run *scenarios_uncapped(struct arena *arena, const struct run *run);
/* As run_can_serve(), for every future. */
bool scenarios_can_serve(struct arena *arena, struct run *run);
void scenarios_solve(struct worker *worker, struct run *run);
void scenarios_export(struct worker *worker, const struct run *run, void (*write)(void *, const char *), void *context);

/* A plan of the run's task in which nothing is built; and the same with a future's plan written into it. */
int *joint_plan_new(struct arena *arena, const struct run *run);
void joint_plan_take(const struct run *run, int *joint, int future, const int *plan);
/* Makes the future's reason for having no plan the run's. */
void blame_future(struct arena *arena, struct run *run, int future);

/* Its solvers. The run is the task's `plan_context`. */
void cover_futures(struct worker *worker, struct task *joint);
bool futures_share_root(const struct worker *worker, const struct task *task);
void join_futures(struct worker *worker, struct task *task);
void adapt_to_futures(struct worker *worker, struct task *task);
void solve_joint_model(struct worker *worker, struct task *task);
