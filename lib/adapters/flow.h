/* Maximum flows, by igraph. */
#pragma once

#include "runtime/worker.h"

struct flow_network {
    int node_count, link_count;
    const int *end; /* as in the model */
    bool directed;
    int source, sink;
};

/* Returns the flow's value, and writes each link's load (unless that is NULL) and each node's side of a minimum cut.
 * Unwinds with ROLLOUT_CANCELLED as worker_begin_blocking() does. */
double max_flow(struct worker *worker, const struct flow_network *network, const double *capacity, double *load,
                bool *with_source);
