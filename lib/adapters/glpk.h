#pragma once

#include "adapters/milp.h"

/* One run on the program as it is, which must not be empty. Others call milp_solve(), which makes that safe. */
struct milp_outcome glpk_solve(struct worker *worker, const struct milp *milp, double cutoff, int64_t last_tick);
