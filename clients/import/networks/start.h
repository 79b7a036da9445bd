/* How an earlier plan bears on the import. */
#pragma once

#include "settings/settings.h"

/* What the start builds, or lays cables in, up to the frozen level. `options` may be NULL. */
text_vec frozen_builds(struct arena *arena, const rollout_options *options);
/* Version 1.0 made up ids by counting: its build N is ids[N - 1]. Renames the builds of such a start where its figures
 * show that the files are in the same order, and otherwise takes care that they are not applied. */
void rename_numbered_builds(struct arena *arena, rollout_options *options, const rollout_instance *instance,
                            text_vec ids);
/* Says how many of the start's builds the instance does not have. */
void note_misfit(struct arena *arena, const rollout_options *options, const rollout_instance *instance);
/* Whether the start names its builds by row, as version 1.0 did. `options` may be NULL. */
bool has_numbered_start(struct arena *arena, const rollout_options *options, const rollout_instance *instance);
