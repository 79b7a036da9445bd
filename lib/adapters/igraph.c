/* The only file that calls igraph. Debian's build keeps its error and clean-up stacks in globals and aborts on errors,
 * so every call holds one lock and swaps in a handler that only cleans up. */
#include <igraph.h>
#include <pthread.h>

#include "adapters/flow.h"

enum { TICKS_PER_LINK = 500, WIDEST_NODE = 64 };

static pthread_mutex_t igraph_lock = PTHREAD_MUTEX_INITIALIZER;

struct flow_call {
    igraph_t graph;
    igraph_vector_t flow;
    igraph_vector_int_t source_side;
    bool has_graph;
};

/* igraph scans all of a node's links again for each path through it. So a wide node becomes a tree of narrow ones,
 * whose links are too large to be cut. They come after the network's own. */
struct narrowed {
    VEC(igraph_integer_t) ends;
    double_vec capacity;
    int node_count;
};

static void add_link(struct arena *arena, struct narrowed *narrowed, int from, int to, double capacity)
{
    PUSH(arena, narrowed->ends, from);
    PUSH(arena, narrowed->ends, to);
    PUSH(arena, narrowed->capacity, capacity);
}

/* False where no node was wide. */
static bool narrow_once(struct arena *arena, struct narrowed *narrowed, bool directed)
{
    int nodes = narrowed->node_count, *node_of = NEW(arena, int, narrowed->ends.count);
    for (int end = 0; end < narrowed->ends.count; end++)
        node_of[end] = (int)narrowed->ends.at[end];
    struct lists ends_at = lists_group(arena, node_of, narrowed->ends.count, nodes);
    for (int node = 0; node < nodes; node++) {
        int end = list_length(&ends_at, node) > WIDEST_NODE ? ends_at.start[node + 1] : 0;
        for (int first = ends_at.start[node]; first < end; first += WIDEST_NODE / 2) {
            double sum = 0;
            for (int at = first; at < MIN(first + WIDEST_NODE / 2, end); at++) {
                narrowed->ends.at[ends_at.item[at]] = narrowed->node_count;
                sum += narrowed->capacity.at[ends_at.item[at] / 2];
            }
            add_link(arena, narrowed, node, narrowed->node_count, 2 * sum);
            if (directed)
                add_link(arena, narrowed, narrowed->node_count, node, 2 * sum);
            narrowed->node_count++;
        }
    }
    return narrowed->node_count > nodes;
}

static igraph_error_t compute(struct flow_call *call, const struct flow_network *network,
                              const struct narrowed *narrowed, bool wants_flow, double *value)
{
    igraph_vector_int_t edges;
    igraph_vector_t capacities;
    igraph_vector_int_view(&edges, narrowed->ends.at, narrowed->ends.count);
    igraph_vector_view(&capacities, narrowed->capacity.at, narrowed->capacity.count);
    igraph_error_t result = igraph_create(&call->graph, &edges, narrowed->node_count, network->directed);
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
    for (igraph_integer_t i = 0; i < igraph_vector_int_size(&call->source_side); i++) {
        if (VECTOR(call->source_side)[i] < network->node_count)
            with_source[VECTOR(call->source_side)[i]] = true;
    }
}

double max_flow(struct worker *worker, const struct flow_network *network, const double *capacity, double *load,
                bool *with_source)
{
    double began = worker_begin_blocking(worker, (int64_t)TICKS_PER_LINK * (network->link_count + 10));
    struct arena *arena = arena_new(worker->arena);
    struct narrowed narrowed = {.node_count = network->node_count};
    RESERVE(arena, narrowed.ends, 2 * network->link_count + 1);
    RESERVE(arena, narrowed.capacity, network->link_count + 1);
    for (int link = 0; link < network->link_count; link++)
        add_link(arena, &narrowed, network->end[2 * link], network->end[2 * link + 1], capacity[link]);
    while (narrow_once(arena, &narrowed, network->directed))
        continue;

    struct flow_call call = {0};
    double value = 0;
    pthread_mutex_lock(&igraph_lock);
    igraph_error_handler_t *previous = igraph_set_error_handler(igraph_error_handler_ignore);
    igraph_error_t result = compute(&call, network, &narrowed, load != NULL, &value);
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
