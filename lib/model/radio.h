#pragma once

#include "model/model.h"

/* Numbers the upgrades and locations, once the sites and the demand are numbered. */
void read_radio_keys(struct arena *arena, struct model *model);
