/* --edits, --actuals and --closed-through: what is applied to an instance once it is made. */
#pragma once

#include "import/changes/closing.h"

struct facts {
    struct import *import;
    actuals_vec edits, actuals;
    int earlier_edits; /* so many of the first were made for an earlier network */
};

/* Before the import, which must keep the links that they name. They are read with these arguments, and are for those.
 */
struct facts read_facts(const struct settings *reading, const struct settings *settings);
rollout_instance *apply_facts(const struct facts *facts, rollout_instance *instance);
