/* Closing a project's years: what the approved plan has built, what was built otherwise, and the two side by side. */
#pragma once

#include "project/rebuild.h"

/* ROLLOUT_NO_LEVEL where none is. */
int last_closed_year(const struct project *project);
/* `solved` is the instance that the plan was made for. `as_built` is a file, or NULL. */
void close_through(struct rebuild *rebuild, int year, const rollout_schedule *plan, const rollout_instance *solved,
                   const char *as_built);
/* That year and all after it. */
void reopen_from(const struct project *project, int year);
/* Plan against actual, from {"closed": [...]}. */
void print_actuals(FILE *out, json_t *record);
