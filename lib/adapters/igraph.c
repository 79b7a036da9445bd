/* The only file that calls igraph. Debian's build keeps its error and clean-up stacks in globals and aborts on errors,
 * so every call holds one lock and swaps in a handler that only cleans up. */
#include <igraph.h>
#include <pthread.h>

#include "adapters/flow.h"

enum { TICKS_PER_LINK = 500 };

static pthread_mutex_t igraph_lock = PTHREAD_MUTEX_INITIALIZER;

struct flow_call {
    igraph_t graph;
    igraph_vector_t flow;
    igraph_vector_int_t source_side;
    bool has_graph;
};

static igraph_error_t compute(struct flow_call *call, const struct flow_network *network, const igraph_integer_t *ends,
                              const double *capacity, bool wants_flow, double *value)
{
    igraph_vector_int_t edges;
    igraph_vector_t capacities;
    igraph_vector_int_view(&edges, ends, 2 * (igraph_integer_t)network->link_count);
    igraph_vector_view(&capacities, capacity, network->link_count);
    igraph_error_t result = igraph_create(&call->graph, &edges, network->node_count, network->directed);
    call->has_graph = result == IGRAPH_SUCCESS;
    if (result == IGRAPH_SUCCESS)
        result = igraph_vector_init(&call->flow, 0);
    if (result == IGRAPH_SUCCESS)
        result = igraph_vector_int_init(&call->source_side, 0);
    if (result == IGRAPH_SUCCESS)
        result = igraph_maxflow(&call->graph, value, wants_flow ? &call->flow : NULL, NULL, &call->source_side, NULL,
                                network->source, network->sink, &capacities, NULL);
    return result;
}

static void read_results(const struct flow_call *call, const struct flow_network *network, double *load,
                         bool *with_source)
{
    for (int link = 0; load && link < network->link_count; link++)
        load[link] = fabs(VECTOR(call->flow)[link]);
    FILL(with_source, network->node_count, false);
    for (igraph_integer_t i = 0; i < igraph_vector_int_size(&call->source_side); i++)
        with_source[VECTOR(call->source_side)[i]] = true;
}

double max_flow(struct worker *worker, const struct flow_network *network, const double *capacity, double *load,
                bool *with_source)
{
    double began = worker_begin_blocking(worker, (int64_t)TICKS_PER_LINK * (network->link_count + 10));
    struct arena *arena = arena_new(worker->arena);
    igraph_integer_t *ends = NEW(arena, igraph_integer_t, 2 * network->link_count);
    for (int i = 0; i < 2 * network->link_count; i++)
        ends[i] = network->end[i];

    struct flow_call call = {0};
    double value = 0;
    pthread_mutex_lock(&igraph_lock);
    igraph_error_handler_t *previous = igraph_set_error_handler(igraph_error_handler_ignore);
    igraph_error_t result = compute(&call, network, ends, capacity, load != NULL, &value);
    if (result == IGRAPH_SUCCESS)
        read_results(&call, network, load, with_source);
    igraph_vector_int_destroy(&call.source_side);
    igraph_vector_destroy(&call.flow);
    if (call.has_graph)
        igraph_destroy(&call.graph);
    igraph_set_error_handler(previous);
    pthread_mutex_unlock(&igraph_lock);

    arena_free(arena);
    worker_end_blocking(worker, began);
    if (result != IGRAPH_SUCCESS)
        fail(result == IGRAPH_ENOMEM ? ROLLOUT_NO_MEMORY : ROLLOUT_INTERNAL, "igraph: %s", igraph_strerror(result));
    return value;
}
