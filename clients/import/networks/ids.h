/* The ids that the import makes up. Each follows from the thing itself, so it outlasts any change to the rest of a
 * file. */
#pragma once

#include "settings/settings.h"

/* The class of a link through the air. */
#define HOP_CLASS "microwave"

/* Between the ids of the first and the last link of a street between two junctions. */
#define STRETCH_MARK ".."

/* 14.02,48.0001 */
const char *place_id(struct arena *arena, rollout_place place);
/* False where the text is not two numbers with a comma between them. Leaves the metric as it is. */
bool scan_place(const char *text, rollout_place *place);
/* A street segment, whichever way round. True where it runs from `to` to `from`. */
const char *way_id(struct arena *arena, rollout_place from, rollout_place to, bool *is_reversed);

/* These hold their ends' places, so a frozen plan can keep them when a premise has gone: drop:ID@X,Y and
 * ID@X,Y~ID@X,Y. */
const char *drop_id(struct arena *arena, const rollout_node *premise);
const char *route_id(struct arena *arena, const rollout_node *from, const rollout_node *to);
/* False for any other id. `way` is what follows a drop's id after a ~, or NULL. */
bool scan_drop_id(struct arena *arena, const char *id, rollout_node *premise, const char **way);
bool scan_route_id(struct arena *arena, const char *id, rollout_node ends[2]);

/* Adds #2, #3 and so on to the ids that repeat, in the order of `rank`. */
void number_repeats(struct arena *arena, const char **ids, int count, const double *rank);
/* For things that cannot stand in for each other: first adds #COST to all that share an id. */
void price_repeats(struct arena *arena, const char **ids, int count, const double *cost);
