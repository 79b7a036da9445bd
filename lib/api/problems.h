/* The table of problems. */
#pragma once

#include "engine/method.h"
#include "engine/solver.h"

/* Refuses a name that is none. */
const struct method *method_for(const char *problem);

extern const struct solver solvers[];
