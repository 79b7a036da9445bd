/* The commands of rollout. Each returns its exit status. */
#pragma once

#include "cli/arguments.h"
#include "cli/exit_status.h"

int command_solve(const struct arguments *arguments);
int command_towers(const struct arguments *arguments);
int command_fibre(const struct arguments *arguments);
int command_check(const struct arguments *arguments);
int command_export(const struct arguments *arguments);
int command_compare(const struct arguments *arguments);
int command_diff(const struct arguments *arguments);
int command_session(const struct arguments *arguments);
int command_stats(const struct arguments *arguments);

/* A JSON instance, with the options about money applied. Like an import, but it has no use for `options`. */
rollout_instance *load_instance(const struct arguments *arguments, const char *path, rollout_options *options);
/* Where that is asked for. */
const rollout_instance *save_instance(const struct arguments *arguments, const rollout_instance *instance);
int compare_futures(const struct arguments *arguments, const rollout_instance *instance, rollout_options options);
void print_session_actions(FILE *out);
