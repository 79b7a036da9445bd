/* Why a future leaves points out, kept from the library's answers. */
#pragma once

#include "report/facts/report.h"

struct explanations {
    VEC(rollout_explanation);
    struct id_table ids; /* numbered like them */
};

/* Of these points, or of all for none. */
struct explanations explain_points(struct arena *arena, const struct report *future, text_vec ids);
/* Of the heaviest points, as many as take a few seconds. None for a plan that no longer fits its instance. */
struct explanations explain_heaviest(struct arena *arena, const struct report *future);
/* What stands in for the others. */
#define NOT_EXPLAINED "not worked out here, to save time; rollout explain tells"
