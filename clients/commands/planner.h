/* Runs one solve, here or on a server, with progress on stderr. Ctrl-C keeps the best plan so far. */
#pragma once

#include "remote/upload.h"

rollout_options planning_options(const struct settings *settings);
/* Says which keys of the instance the objective takes no account of. */
void note_idle_keys(const rollout_instance *instance, rollout_objective objective);
rollout_schedule *plan_here(const struct settings *settings, const rollout_instance *instance,
                            const rollout_options *options);
/* That of --if-revision, if it is given. */
void put_wanted_revision(json_t *params, const struct settings *settings);
/* Leaves its job's id in `job`. */
rollout_schedule *plan_in_session(const struct settings *settings, struct remote *remote, const char *session,
                                  const rollout_options *options, const char **job);
/* In a session of its own where the arguments name a server, and otherwise here. */
rollout_schedule *plan_anywhere(const struct settings *settings, const rollout_instance *instance,
                                const rollout_options *options);
/* `job` has the parameters of plan.wait. */
rollout_schedule *await_job(const struct settings *settings, struct remote *remote, json_t *job);
/* From then on, the first Ctrl-C stops the solve, and a second one ends the program. */
void catch_signals(void);
bool was_interrupted(void);
