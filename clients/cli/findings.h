/* What an import finds out beyond the instance, for the reports of the same command. */
#pragma once

#include "cli/arguments.h"

struct findings {
    const struct survey *survey; /* or NULL */
};
