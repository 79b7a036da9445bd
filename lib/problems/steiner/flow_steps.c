/* The primal-dual hybrid gradient in its reflected Halpern form (Lu and Yang), with the diagonal steps of Pock and
 * Chambolle. What an arc costs is a weighted sum of nested maxima of its flows, so the proximal step cuts the flows off
 * at one level for each stage. Those levels must rise with the stage: adjacent violators are pooled. */
#include "problems/steiner/flows.h"

/* Flow moves through an arc in inverse proportion to its price, and this many units more. */
#define LEAST_RESISTANCE 0.3

/* Vectors pay only on long lists, as these have just been written one by one. */
enum { LANES = 4, LONG_LIST = 10 };
typedef float float_lanes __attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float)), may_alias));
typedef int int_lanes __attribute__((vector_size(LANES * sizeof(int))));

/* Stages that share a level. */
struct pool {
    int first_stage, first_wish;
    float level;
};

struct iteration {
    const struct flows *flows;
    int *upstream;  /* by flow: the entry that it comes from; or the spare one, whose height is 0 */
    int *due;       /* by entry */
    int *own_entry; /* by rank: at its terminal */
    float *flow_anchor, *height_anchor;
    float *arc_rate, *entry_rate;
    float *budget; /* by arc, then stage and a last 0: its rate times its price */
    bool *is_busy; /* by arc: it has had flow */
    float *inflow; /* by entry: net */
    float anchor_share;
    bool is_last;

    /* For one arc. */
    float *wishes; /* the flows that would be above 0 if it were free */
    int *wishers;  /* their entries, among the node's */
    struct pool *pools;
    float *granted;
};

static inline float *budget_of(const struct iteration *lp, int arc)
{
    return lp->budget + (size_t)arc * (size_t)(lp->flows->moats.graph->stage_count + 1);
}

/* Returns how many wishes are above the level, and writes their sum. */
static inline int sum_above(const float *wishes, int count, float level, float *sum)
{
    int above = 0, i = 0;
    *sum = 0;
    if (count >= LONG_LIST) {
        float_lanes sums = {0};
        int_lanes counts = {0};
        for (; i + LANES <= count; i += LANES) {
            float_lanes some = *(const float_lanes *)(wishes + i);
            int_lanes is_above = some > level;
            sums += (float_lanes)((int_lanes)some & is_above);
            counts -= is_above;
        }
        *sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        above = (counts[0] + counts[1]) + (counts[2] + counts[3]);
    }
    for (; i < count; i++) {
        int is_above = wishes[i] > level;
        *sum += wishes[i] * (float)is_above;
        above += is_above;
    }
    return above;
}

/* The level above which the wishes add up to the budget, or 0 (Michelot). */
static inline float water_level(const float *wishes, int count, float budget)
{
    float level = 0, sum = 0;
    for (int i = 0; i < MIN(count, LONG_LIST); i++)
        level = MAX(level, wishes[i] - budget);
    for (int before = count + 1; count > 1;) {
        int above = sum_above(wishes, count, level, &sum);
        if (above >= before || above == 0 || sum <= budget)
            break;
        before = above;
        level = (sum - budget) / (float)above;
    }
    return level;
}

/* Whether, from some stage on, the wishes come to more than the arc's price there. */
static inline bool outbid(const struct iteration *lp, int count, const int *due, const float *budget)
{
    float sum = 0;
    for (int i = count - 1; i >= 0; i--) {
        sum += lp->wishes[i];
        if (sum > budget[due[lp->wishers[i]]])
            return true;
    }
    return false;
}

static inline void grant(struct iteration *lp, int count, const int *due, const float *budget)
{
    const int *wishers = lp->wishers;
    int pools = 0, stages = lp->flows->moats.graph->stage_count;
    for (int end = 0; end < count;) {
        struct pool pool = {due[wishers[end]], end};
        end = pool.first_stage == due[wishers[count - 1]] ? count : end;
        while (end < count && due[wishers[end]] == pool.first_stage)
            end++;
        float later = budget[end < count ? due[wishers[end]] : stages];
        for (;; pool = lp->pools[--pools]) {
            pool.level =
                water_level(lp->wishes + pool.first_wish, end - pool.first_wish, budget[pool.first_stage] - later);
            if (pools == 0 || lp->pools[pools - 1].level <= pool.level)
                break;
        }
        lp->pools[pools++] = pool;
    }
    for (; pools > 0; count = lp->pools[--pools].first_wish) {
        struct pool pool = lp->pools[pools - 1];
        for (int i = pool.first_wish; i < count && pool.level > 0; i++)
            lp->granted[wishers[i]] = MIN(lp->wishes[i], pool.level);
    }
}

static inline int64_t step_arc(struct iteration *lp, int arc, int first_entry)
{
    const struct flows *flows = lp->flows;
    int first = flows->first_flow[arc], count = flow_count(flows, arc), wishes = 0;
    const int *upstream = lp->upstream + first, *due = lp->due + first_entry;
    const float *budget = budget_of(lp, arc), *height = flows->height, rate = lp->arc_rate[arc];
    float *flow = flows->flow + first, *inflow = lp->inflow, *granted = lp->granted;
    float *restrict wished = lp->wishes;
    int *restrict wishers = lp->wishers;
    for (int i = 0; i < count; i++) {
        float wish = flow[i] + rate * (height[first_entry + i] - height[upstream[i]]);
        wished[wishes] = wish;
        wishers[wishes] = i;
        wishes += wish > 0;
    }
    if (outbid(lp, wishes, due, budget)) {
        lp->is_busy[arc] = true;
        grant(lp, wishes, due, budget);
    }
    if (!lp->is_busy[arc])
        return 15 + 2 * count;
    const float *anchor = lp->flow_anchor + first, share = lp->anchor_share;
    for (int i = 0; i < count; i++) {
        float reflected = 2 * granted[i] - flow[i];
        inflow[first_entry + i] += reflected;
        inflow[upstream[i]] -= reflected;
        flow[i] = lp->is_last ? granted[i] : reflected + share * (anchor[i] - reflected);
        granted[i] = 0;
    }
    return 50 + 9 * count;
}

static void step_heights(struct iteration *lp)
{
    const struct flows *flows = lp->flows;
    float *restrict height = flows->height, *restrict inflow = lp->inflow;
    float reach = lp->is_last ? 1 : 2, share = lp->is_last ? 0 : lp->anchor_share;
    for (int rank = 0; rank < flows->moats.count; rank++)
        inflow[lp->own_entry[rank]] -= 1;
    for (int entry = 0, end = lists_size(&flows->ranks_at); entry < end; entry++) {
        float reflected = height[entry] - reach * MIN(lp->entry_rate[entry] * inflow[entry], height[entry]);
        height[entry] = reflected + share * (lp->height_anchor[entry] - reflected);
        inflow[entry] = 0;
    }
}

void match_entries(const struct lists *ranks_at, int node, const struct lists *others, int other, int absent,
                   int *found)
{
    int at = others->start[other], end = others->start[other + 1];
    FOR_EACH (rank, *ranks_at, node) {
        while (at < end && others->item[at] < rank)
            at++;
        *found++ = at < end && others->item[at] == rank ? at : absent;
    }
}

static void set_up_node(struct iteration *lp, int node)
{
    const struct flows *flows = lp->flows;
    const struct graph *graph = flows->moats.graph;
    int first_entry = flows->ranks_at.start[node], last = graph->stage_count - 1;
    /* Every tree pays for one of a terminal's arcs, so only their differences matter. */
    double least = graph->due[node] == NEVER ? 0 : INFINITY;
    FOR_EACH_ARC (arc, graph, node)
        least = fmin(least, arc_price(graph, arc, last));
    FOR_EACH_ARC (arc, graph, node) {
        int first = flows->first_flow[arc], count = flow_count(flows, arc);
        if (count == 0)
            continue;
        match_entries(&flows->ranks_at, node, &flows->ranks_at, graph->arcs[arc].head, lists_size(&flows->ranks_at),
                      lp->upstream + first);
        float rate = lp->arc_rate[arc] =
            (float)(flows->pace / ((arc_price(graph, arc, last) - least) / flows->unit + LEAST_RESISTANCE));
        for (int stage = 0; stage <= last; stage++)
            budget_of(lp, arc)[stage] = (float)fmin(rate * arc_price(graph, arc, stage) / flows->unit, 1e20);
        for (int i = 0; i < count; i++) {
            lp->entry_rate[first_entry + i] += rate;
            lp->entry_rate[lp->upstream[first + i]] += rate;
            lp->is_busy[arc] |= flows->flow[first + i] != 0;
        }
    }
    FOR_EACH (rank, flows->ranks_at, node) {
        lp->due[rank_at] = graph->due[flows->moats.at[rank].terminal];
        lp->own_entry[rank] = rank == flows->moats.rank[node] ? rank_at : lp->own_entry[rank];
    }
}

static struct iteration iteration_new(struct arena *arena, const struct flows *flows)
{
    const struct graph *graph = flows->moats.graph;
    int entries = lists_size(&flows->ranks_at), arcs = graph->arc_count, size = flows->first_flow[arcs],
        ranks = flows->moats.count;
    struct iteration lp = {flows,
                           NEW(arena, int, size),
                           NEW(arena, int, entries),
                           NEW(arena, int, ranks),
                           CLONE(arena, flows->flow, size),
                           CLONE(arena, flows->height, entries),
                           NEW(arena, float, arcs),
                           NEW(arena, float, entries + 1),
                           NEW(arena, float, graph_slot(graph, arcs, 0) + (size_t)arcs),
                           NEW(arena, bool, arcs),
                           NEW(arena, float, entries + 1),
                           .wishes = NEW(arena, float, ranks + 1),
                           NEW(arena, int, ranks + 1),
                           NEW(arena, struct pool, graph->stage_count),
                           NEW(arena, float, ranks)};
    for (int node = 0; node < graph->node_count; node++)
        set_up_node(&lp, node);
    for (int entry = 0; entry < entries; entry++)
        lp.entry_rate[entry] = lp.entry_rate[entry] > 0 ? 0.5F / lp.entry_rate[entry] : 0;
    return lp;
}

void flows_iterate(struct worker *worker, struct flows *flows, int iterations, double until)
{
    const struct graph *graph = flows->moats.graph;
    struct arena *arena = arena_new(worker->arena);
    struct iteration lp = iteration_new(arena, flows);
    worker_spend(worker, 10 * (int64_t)flows->first_flow[graph->arc_count]);
    for (int i = 0; !lp.is_last && !worker->stopped; i++) {
        int64_t ticks = lists_size(&flows->ranks_at);
        lp.anchor_share = 1 / (float)(i + 2);
        lp.is_last = i == iterations - 1 || worker_now(worker) >= until;
        for (int node = 0; node < graph->node_count; node++) {
            FOR_EACH_ARC (arc, graph, node)
                ticks += step_arc(&lp, arc, flows->ranks_at.start[node]);
        }
        step_heights(&lp);
        worker_spend(worker, ticks);
    }
    arena_free(arena);
}
