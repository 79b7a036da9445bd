/* An iteration of lp/halpern.h on the flow relaxation. What an arc costs is a weighted sum of nested maxima of its
 * flows, so the proximal step cuts the flows off at one level for each stage, and those levels must rise with the
 * stage.
 *
 * The levels take Newton steps from where they last were. These need no branch, so a bundle's arcs take them at once.
 */
#include "lp/halpern.h"
#include "problems/fibre/flow_lp/flows.h"

/* Flow moves through an arc in inverse proportion to its price, and this many units more. */
#define LEAST_RESISTANCE 0.6
#define GREATEST_BUDGET 1e20
/* A Newton step finds the right level, unless the set of flows above that level changes on the way. A second step
 * mends most of those errors, which would otherwise keep proofs from closing. */
enum { NEWTON_STEPS = 2 };

/* Those rows of a bundle whose terminals are due at one stage. */
struct flow_group {
    floats budget; /* the rate times the price: all that this group and the later ones can have cut off */
    floats level;
};

/* Of all the groups before one. */
struct tally {
    floats sum, count; /* of the unprojected flows above their levels */
    floats floor;      /* the level that one of them needs, even with the whole budget */
};

struct bundle_state {
    floats rate;
    int first_group, group_count;
    bool is_busy; /* it has had flow */
};

struct iteration {
    const struct flows *flows;
    const struct flow_layout *layout;
    struct bundle_state *states;
    struct flow_group *groups;
    ints *upstream; /* by row: the entries that its flows come from */
    int *group_of;  /* by entry */
    int *own_entry; /* by rank: at its terminal, or a spare one */
    float *ceiling; /* by rank: its prize */
    floats *flow_anchor;
    float *height_anchor;
    float *entry_rate;
    float *inflow; /* by entry: net */
    struct halpern_step step;

    /* For one bundle. */
    floats *unprojected; /* what its flows would be if the arcs were free */
    struct tally *tallies;
};

static inline void tally_unprojected(struct iteration *lp, const struct flow_group *groups, const int *group_of,
                                     int rows)
{
    struct tally tally = {{0}}, *tallies = lp->tallies;
    const floats *unprojected = lp->unprojected;
    for (int row = 0; row < rows; row++) {
        const struct flow_group *group = &groups[group_of[row]];
        ints is_above = unprojected[row] > group->level;
        tally.sum += lanes_where(is_above, unprojected[row]);
        tally.count += lanes_where(is_above, lanes_all(1));
        tally.floor = lanes_max(tally.floor, unprojected[row] - group->budget);
        tallies[group_of[row] + 1] = tally;
    }
}

/* Isotonic regression, by its max-min formula: a run of groups shares the budget that the later ones leave. */
static inline void set_levels(struct flow_group *groups, struct tally *tallies, int count)
{
    tallies[0].sum = lanes_all(0);
    for (int group = 0; group < count; group++) {
        groups[group].level = tallies[group + 1].floor;
        tallies[group].sum += groups[group].budget;
    }
    for (int first = 0; first < count; first++) {
        floats least = lanes_all(INFINITY);
        for (int end = count; end > first; end--) {
            floats sharers = lanes_max(tallies[end].count - tallies[first].count, lanes_all(1));
            least = lanes_min(least, (tallies[end].sum - tallies[first].sum) / sharers);
            groups[end - 1].level = lanes_max(groups[end - 1].level, least);
        }
    }
}

static inline int64_t step_bundle(struct iteration *lp, const struct bundle *bundle, struct bundle_state *state)
{
    const struct flow_layout *layout = lp->layout;
    int first_entry = layout->ranks_at.start[bundle->node], rows = list_length(&layout->ranks_at, bundle->node);
    const ints *upstream = lp->upstream + bundle->first_row;
    const int *group_of = lp->group_of + first_entry;
    const float *height = layout->height;
    struct flow_group *groups = lp->groups + state->first_group;
    floats *flow = layout->flow + bundle->first_row, *unprojected = lp->unprojected, rate = state->rate;
    for (int row = 0; row < rows; row++)
        unprojected[row] = flow[row] + rate * (height[first_entry + row] - lanes_gather(height, &upstream[row]));
    for (int step = 0; step < NEWTON_STEPS; step++) {
        tally_unprojected(lp, groups, group_of, rows);
        set_levels(groups, lp->tallies, state->group_count);
        if (!(state->is_busy |= lanes_sum(groups[state->group_count - 1].level) > 0))
            return 20 + 3 * rows;
    }
    const floats *anchor = lp->flow_anchor + bundle->first_row;
    float *inflow = lp->inflow, share = lp->step.anchor_weight;
    bool is_last = lp->step.is_last;
    for (int row = 0; row < rows; row++) {
        floats granted = lanes_min(lanes_max(unprojected[row], lanes_all(0)), groups[group_of[row]].level);
        floats reflected = 2 * granted - flow[row];
        flow[row] = is_last ? granted : reflected + share * (anchor[row] - reflected);
        inflow[first_entry + row] += lanes_sum(reflected);
        lanes_scatter_add(inflow, &upstream[row], -reflected);
    }
    return 40 + 2 * state->group_count * state->group_count + 8 * rows;
}

static void step_heights(struct iteration *lp)
{
    float *restrict height = lp->layout->height, *restrict inflow = lp->inflow;
    float reach = lp->step.is_last ? 1 : 2, share = lp->step.is_last ? 0 : lp->step.anchor_weight;
    for (int rank = 0, end = lists_size(&lp->layout->ranks_at); rank < lp->flows->moats.count; rank++) {
        int entry = lp->own_entry[rank];
        inflow[entry] -= 1;
        if (entry < end && lp->entry_rate[entry] > 0)
            inflow[entry] = MAX(inflow[entry], (height[entry] - lp->ceiling[rank]) / lp->entry_rate[entry]);
    }
    for (int entry = 0, end = lists_size(&lp->layout->ranks_at); entry < end; entry++) {
        float reflected = height[entry] - reach * MIN(lp->entry_rate[entry] * inflow[entry], height[entry]);
        height[entry] = reflected + share * (lp->height_anchor[entry] - reflected);
        inflow[entry] = 0;
    }
}

static int due_of(const struct iteration *lp, int entry)
{
    const struct moats *moats = &lp->flows->moats;
    return moats->graph->due[moats->at[lp->layout->ranks_at.item[entry]].terminal];
}

static void set_up_groups(struct arena *arena, struct iteration *lp)
{
    const struct lists *ranks_at = &lp->layout->ranks_at;
    for (int node = 0; node < ranks_at->count; node++) {
        FOR_EACH (rank, *ranks_at, node) {
            if (rank_at > ranks_at->start[node])
                lp->group_of[rank_at] = lp->group_of[rank_at - 1] + (due_of(lp, rank_at) != due_of(lp, rank_at - 1));
            if (rank == lp->flows->moats.rank[node])
                lp->own_entry[rank] = rank_at;
        }
    }
    int count = 0;
    for (int i = 0; i < lp->layout->bundles.count; i++) {
        lp->states[i].first_group = count;
        lp->states[i].group_count = lp->group_of[ranks_at->start[lp->layout->bundles.at[i].node + 1] - 1] + 1;
        count += lp->states[i].group_count;
    }
    lp->groups = NEW(arena, struct flow_group, count);
}

/* Every tree pays for one of a terminal's arcs, so only their differences matter. */
static double unavoidable_price(const struct graph *graph, int node)
{
    double least = graph->due[node] == NEVER ? 0 : INFINITY;
    FOR_EACH_ARC (arc, graph, node)
        least = fmin(least, arc_price(graph, arc, graph->stage_count - 1));
    return least;
}

static void set_up_lane(struct iteration *lp, int index, int lane, double unavoidable, int *found)
{
    const struct flows *flows = lp->flows;
    const struct graph *graph = flows->moats.graph;
    const struct lists *ranks_at = &lp->layout->ranks_at;
    const struct bundle *bundle = &lp->layout->bundles.at[index];
    struct bundle_state *state = &lp->states[index];
    int arc = bundle->arcs[lane], rows = list_length(ranks_at, bundle->node);
    ints *upstream = lp->upstream + bundle->first_row;
    for (int row = 0; row < rows; row++)
        upstream[row][lane] = lists_size(ranks_at) + (LANES * row + lane) % SPARE_ENTRIES;
    if (arc == NONE)
        return;
    double resistance = (arc_price(graph, arc, graph->stage_count - 1) - unavoidable) / flows->unit + LEAST_RESISTANCE;
    float rate = state->rate[lane] = (float)(flows->primal_weight / resistance), most = 0;
    match_entries(ranks_at, bundle->node, ranks_at, graph->arcs[arc].head, found);
    for (int row = 0, entry = ranks_at->start[bundle->node]; row < rows; row++, entry++) {
        struct flow_group *group = &lp->groups[state->first_group + lp->group_of[entry]];
        float flow = *flow_on(lp->layout, arc, row);
        group->budget[lane] =
            (float)fmin(rate * arc_price(graph, arc, due_of(lp, entry)) / flows->unit, GREATEST_BUDGET);
        group->level[lane] = most = MAX(most, flow);
        state->is_busy |= flow != 0;
        lp->entry_rate[entry] += rate;
        if (found[row] != NONE)
            lp->entry_rate[upstream[row][lane] = found[row]] += rate;
    }
}

static struct iteration iteration_new(struct arena *arena, const struct flows *flows)
{
    const struct flow_layout *layout = flows->layout;
    const struct bundle *bundles = layout->bundles.at;
    int entries = lists_size(&layout->ranks_at), ranks = flows->moats.count, *found = NEW(arena, int, ranks);
    struct iteration lp = {.flows = flows,
                           .layout = layout,
                           .states = NEW(arena, struct bundle_state, layout->bundles.count),
                           .upstream = NEW(arena, ints, layout->row_count),
                           .group_of = NEW(arena, int, entries),
                           .own_entry = new_ints(arena, ranks, entries),
                           .ceiling = NEW(arena, float, ranks),
                           .flow_anchor = CLONE(arena, layout->flow, layout->row_count),
                           .height_anchor = CLONE(arena, layout->height, entries),
                           .entry_rate = NEW(arena, float, entries),
                           .inflow = NEW(arena, float, entries + SPARE_ENTRIES),
                           .unprojected = NEW(arena, floats, ranks),
                           .tallies = NEW(arena, struct tally, flows->moats.graph->stage_count + 1)};
    set_up_groups(arena, &lp);
    for (int rank = 0; rank < ranks; rank++)
        lp.ceiling[rank] = (float)(moat_prize(&flows->moats, rank) / flows->unit);
    double unavoidable = 0;
    for (int i = 0; i < layout->bundles.count; i++) {
        if (i == 0 || bundles[i].node != bundles[i - 1].node)
            unavoidable = unavoidable_price(flows->moats.graph, bundles[i].node);
        for (int lane = 0; lane < LANES; lane++)
            set_up_lane(&lp, i, lane, unavoidable, found);
    }
    for (int entry = 0; entry < entries; entry++)
        lp.entry_rate[entry] = lp.entry_rate[entry] > 0 ? 0.5F / lp.entry_rate[entry] : 0;
    return lp;
}

static void iterate(struct worker *worker, void *model, struct halpern_step step)
{
    struct iteration *lp = model;
    const struct flow_layout *layout = lp->layout;
    int64_t ticks = lists_size(&layout->ranks_at);
    lp->step = step;
    for (int bundle = 0; bundle < layout->bundles.count; bundle++)
        ticks += step_bundle(lp, &layout->bundles.at[bundle], &lp->states[bundle]);
    step_heights(lp);
    worker_spend(worker, ticks);
}

int flows_iterate(struct worker *worker, struct flows *flows, int iterations, double until)
{
    struct arena *arena = arena_new(worker->arena);
    struct iteration lp = iteration_new(arena, flows);
    worker_spend(worker, 40 * (int64_t)flows->layout->row_count);
    int done = halpern_run(worker, iterate, &lp, iterations, until);
    arena_free(arena);
    return done;
}
