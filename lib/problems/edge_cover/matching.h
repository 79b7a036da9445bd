/* Maximum-weight matching in a sparse general graph. */
#pragma once

#include "runtime/worker.h"

struct matching_graph {
    int node_count, link_count;
    const int *end;        /* as in the model, without loops */
    const int64_t *weight; /* from 1 to 2^48 */
};

/* Writes for each node its end of its matched link, or NONE. False where the worker stopped before the matching was the
 * heaviest. */
bool heaviest_matching(struct worker *worker, const struct matching_graph *graph, int *mate);
