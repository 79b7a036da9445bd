/* Frequencies, powers and heights as radio planners write them. */
#pragma once

#include "settings/values.h"
#include "terrain/paths.h"

/* In GHz and in dBm, or NAN where the unit is none of theirs. Without one, the column's header may name it. */
double in_gigahertz(struct number number, const char *header);
double in_dbm(struct number number, const char *header);

/* NAN where the option is not given. */
double option_frequency(const struct settings *settings, enum option_id option);
/* From --height, --power and --frequency. */
struct antenna usual_antenna(const struct settings *settings);
double receiver_height(const struct settings *settings);
/* Why P.1812 does not hold for it, or NULL. */
const char *beyond_model(struct arena *arena, const struct antenna *antenna);
