/* The keys about regions, crews and areas, numbered for the solvers. */
#pragma once

#include "model/model.h"

/* After the radio keys. Where one of an area must be served, so must all of it that is due. */
void read_obligations(struct arena *arena, struct model *model);
/* The first key that limits what a level builds, or NULL. */
const char *yearly_cap_key(const struct model *model);
/* Whether any level has a `max_metres`. */
bool limits_metres(const struct model *model);
