/* A round lays out the regions around the moats, iterates, and settles the heights into moats again. */
#include "problems/fibre/flow_lp/flows.h"

/* Of a round. Short rounds let the regions move often, and long ones converge further. */
enum { FIRST_ITERATIONS = 80, ITERATIONS_ADDED = 20, MOST_ITERATIONS = 300 };
/* The primal weight rises while settling loses more than this share of the gap, as the flows then lag behind the
 * heights. */
#define TOLERATED_LOSS 0.3
#define FIRST_PRIMAL_WEIGHT 0.05
#define LEAST_PRIMAL_WEIGHT 0.01
#define MOST_PRIMAL_WEIGHT 5.0
#define MOST_PRIMAL_WEIGHT_WITH_PRIZES 0.18
/* After the first rounds, one has stalled if it moves the bound by less than this share of the gap. */
#define STALLED_GAIN 0.05
enum { FIRST_ROUNDS = 8 };
/* For each flow: the ticks until the method passes repeated ascents, and the bytes, with its share of the moats. */
enum { TICKS_TO_PAY = 1000, BYTES_EACH = 35, USUAL_FLOWS_AN_ARC = 10 };
/* The blame for a gap spreads to the neighbours this often, by this share. */
enum { BLAME_PASSES = 3 };
#define BLAME_PASSED_ON 0.2

/* False where there would be more flows than this. */
static bool lay_out(struct worker *worker, struct flows *flows, double most_flows)
{
    struct arena *arena = arena_new(flows->moats.arena);
    struct flow_layout *layout = flow_layout_new(worker, arena, &flows->moats, flows->unit, most_flows);
    if (!layout) {
        arena_free(arena);
        return false;
    }
    if (flows->layout)
        flow_layout_inherit(arena, layout, flows->layout, &flows->moats);
    arena_free(flows->arena);
    flows->arena = arena;
    flows->layout = layout;
    return true;
}

/* The geometric mean over the tree's arcs, as they may span many magnitudes. */
static double typical_price(const struct tree *tree)
{
    double logarithms = 0, count = 0;
    for (int node = 1; node < tree->graph->node_count; node++) {
        double price =
            tree->at[node].up == NONE ? 0 : arc_price(tree->graph, tree->at[node].up, tree->graph->stage_count - 1);
        logarithms += price > 0 ? log(price) : 0;
        count += price > 0;
    }
    return count > 0 ? exp(logarithms / count) : tree->price / tree->graph->terminals.count;
}

static void follow_tree(struct flows *flows, const struct tree *tree)
{
    const struct flow_layout *layout = flows->layout;
    for (int rank = 0; rank < flows->moats.count; rank++) {
        for (int node = flows->moats.at[rank].terminal; tree->at[node].up != NONE; node = tree_parent(tree, node)) {
            int entry = entry_of(layout, node, rank), arc = tree->at[node].up;
            if (entry == NONE || flow_count(layout, node, arc) == 0)
                break;
            *flow_on(layout, arc, entry - layout->ranks_at.start[node]) = 1;
        }
    }
}

static void settle(struct worker *worker, struct flows *flows)
{
    double began = worker_now(worker);
    moats_settle(worker, &flows->moats);

    flows->seconds_to_settle = worker_now(worker) - began;
}

struct flows *flows_new(struct arena *arena, const struct tree *tree, struct ascent *ascent, int most_flows,
                        const int *elder)
{
    struct worker *worker = tree->worker;
    double most_later = fmin(1.5 * most_flows, arena_room(arena) / BYTES_EACH / 2);
    double most_at_first =
        fmin(most_later / 1.5, (worker->deadline - worker_now(worker)) * TICKS_PER_SECOND / TICKS_TO_PAY);
    if ((double)USUAL_FLOWS_AN_ARC * tree->graph->arc_count > most_at_first)
        return NULL;
    struct arena *own = arena_new(arena);
    struct flows *flows = NEW(own, struct flows, 1);
    *flows = (struct flows){moats_new(own, tree, ascent), typical_price(tree), most_later,
                            (ascent->prize ? 2 : 1) * FIRST_PRIMAL_WEIGHT};
    flows->moats.elder = elder;
    if (isfinite(ascent->bound))
        settle(worker, flows);
    if (isinf(ascent->bound) || !lay_out(worker, flows, most_at_first)) {
        arena_free(own);
        return NULL;
    }
    follow_tree(flows, tree);
    return flows;
}

struct flows *flows_copy(struct arena *arena, const struct flows *flows, struct ascent *ascent)
{
    struct flows *copy = CLONE(arena, flows, 1);
    copy->moats = moats_copy(arena, &flows->moats, ascent);
    copy->arena = NULL;
    copy->stalled_rounds = 0;
    return copy;
}

static void heights_to_moats(struct flows *flows, double highest)
{
    struct moats *moats = &flows->moats;
    const struct flow_layout *layout = flows->layout;
    FOR_EACH_ITEM (moat, moats->at, moats->count)
        moat->duals.count = 0;
    for (int node = 0; node < moats->graph->node_count; node++) {
        FOR_EACH (rank, layout->ranks_at, node) {
            if (layout->height[rank_at] > 0)
                PUSH(moats->arena, moats->at[rank].duals,
                     (struct node_dual){node, fmin(layout->height[rank_at] * flows->unit, highest)});
        }
    }
}

/* With prizes, the regions and the prices have further to go, so the rounds are shorter. */
static int iterations_of_round(const struct flows *flows)
{
    int usual = MIN(FIRST_ITERATIONS + ITERATIONS_ADDED * flows->rounds, MOST_ITERATIONS);
    return flows->moats.ascent->prize ? 2 * usual / 3 : usual;
}

bool flows_round(struct worker *worker, struct flows *flows, double upper)
{
    if (flows->rounds > 0 && !lay_out(worker, flows, flows->most_flows))
        return worker->stopped;
    int wanted = iterations_of_round(flows),
        done = flows_iterate(worker, flows, wanted, worker->deadline - 2 * flows->seconds_to_settle);
    /* The first iterations of a round stray far, and would spoil the moats. */
    if (worker->stopped || (flows->rounds > 0 && 2 * done < wanted))
        return true;
    flows->rounds++;
    heights_to_moats(flows, upper);
    double hoped = moats_height(&flows->moats), before = flows->bound;
    settle(worker, flows);
    flows->bound = flows->moats.ascent->bound;
    double gap = upper - flows->bound;
    flows->primal_weight = hoped - flows->bound > TOLERATED_LOSS * gap
                               ? fmin(1.4 * flows->primal_weight,
                                      flows->moats.ascent->prize ? MOST_PRIMAL_WEIGHT_WITH_PRIZES : MOST_PRIMAL_WEIGHT)
                               : fmax(0.9 * flows->primal_weight, LEAST_PRIMAL_WEIGHT);
    bool has_stalled = flows->rounds > FIRST_ROUNDS && fabs(flows->bound - before) < STALLED_GAIN * gap;
    flows->stalled_rounds = has_stalled ? flows->stalled_rounds + 1 : 0;
    return true;
}

static double use_of(const struct flows *flows, int node, int arc)
{
    const struct graph *graph = flows->moats.graph;
    float most = 0;
    for (int i = 0; i < flow_count(flows->layout, node, arc); i++)
        most = MAX(most, *flow_on(flows->layout, arc, i));
    return isinf(arc_price(graph, arc, graph->stage_count - 1)) ? 0 : most;
}

int flows_doubtful_arc(struct arena *arena, struct flows *flows, const struct tree *tree)
{
    const struct graph *graph = flows->moats.graph;
    double *blame = moats_blame(arena, &flows->moats, tree), most = 0;
    for (int pass = 0; pass < BLAME_PASSES; pass++) {
        const double *own = CLONE(arena, blame, graph->node_count);
        for (int node = 0; node < graph->node_count; node++) {
            FOR_EACH_ARC (arc, graph, node)
                blame[node] += BLAME_PASSED_ON * own[graph->arcs[arc].head];
        }
    }
    int choice = NONE;
    for (int node = 1; node < graph->node_count; node++) {
        double entering = 0;
        FOR_EACH_ARC (arc, graph, node)
            entering += use_of(flows, node, arc);
        FOR_EACH_ARC (arc, graph, node) {
            double use = use_of(flows, node, arc),
                   doubt = fmin(use, fmin(entering, 1) - use) * entering * entering * blame[node];
            choice = doubt > most ? arc : choice;
            most = fmax(most, doubt);
        }
    }
    return choice;
}

double *flows_use(struct arena *arena, const struct flows *flows)
{
    const struct graph *graph = flows->moats.graph;
    const struct flow_layout *layout = flows->layout;
    double *use = NEW(arena, double, graph_slot(graph, graph->arc_count, 0));
    for (int node = 0; node < graph->node_count; node++) {
        const int *ranks = layout->ranks_at.item + layout->ranks_at.start[node];
        FOR_EACH_ARC (arc, graph, node) {
            int count = flow_count(layout, node, arc), i = 0;
            float most = 0;
            for (int stage = 0; stage < graph->stage_count; stage++) {
                for (; i < count && graph->due[flows->moats.at[ranks[i]].terminal] == stage; i++)
                    most = MAX(most, *flow_on(layout, arc, i));
                use[graph_slot(graph, arc, stage)] = MIN(most, 1);
            }
        }
    }
    return use;
}

double flows_served(const struct flows *flows, int rank)
{
    const struct flow_layout *layout = flows->layout;
    int terminal = flows->moats.at[rank].terminal;
    if (flows->moats.barrier[terminal] < flows->moats.count || entry_of(layout, terminal, rank) == NONE)
        return 1;
    double drawn = 0;
    FOR_EACH_ARC (arc, flows->moats.graph, terminal)
        drawn += flow_count(layout, terminal, arc) > 0
                     ? *flow_on(layout, arc, entry_of(layout, terminal, rank) - layout->ranks_at.start[terminal])
                     : 0;
    return fmin(fmax(drawn, 0), 1);
}

double *flows_guide(struct arena *arena, const struct flows *flows)
{
    const struct graph *graph = flows->moats.graph;
    double *guide = flows_use(arena, flows);
    for (size_t slot = 0; slot < graph_slot(graph, graph->arc_count, 0); slot++)
        guide[slot] = isinf(graph->price[slot]) ? INFINITY : graph->price[slot] * (1 - guide[slot]);
    return guide;
}
