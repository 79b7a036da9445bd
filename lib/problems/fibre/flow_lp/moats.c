#include "problems/fibre/flow_lp/moats.h"
#include <stdlib.h>

/* A moat's margin: its nodes, as a count and as a share of the moat's, and how far the price counts in choosing them.
 * With prizes the first moats are poorer, so the share is doubled. */
enum { MARGIN_NODES = 1 };
#define MARGIN_SHARE 0.03
#define MARGIN_PRICE_SHARE 0.1
#define SPENT_SHARE 0.98

static void set_heights(struct moats *moats, const node_dual_vec *duals)
{
    FOR_EACH_ITEM (dual, duals->at, duals->count)
        moats->height[dual->node] = dual->height;
}

static void clear_heights(struct moats *moats, const node_dual_vec *duals)
{
    FOR_EACH_ITEM (dual, duals->at, duals->count)
        moats->height[dual->node] = 0;
}

static void add_duals(void *context, int terminal, const node_dual_vec *duals)
{
    struct moats *moats = context;
    struct moat *moat = &moats->at[moats->rank[terminal]];
    moat->last_turn = ++moats->turns;
    set_heights(moats, duals);
    FOR_EACH_ITEM (dual, moat->duals.at, moat->duals.count) {
        dual->height += moats->height[dual->node];
        moats->height[dual->node] = 0;
    }
    FOR_EACH_ITEM (dual, duals->at, duals->count) {
        if (moats->height[dual->node] > 0)
            PUSH(moats->arena, moat->duals, *dual);
        moats->height[dual->node] = 0;
    }
}

static int compare_ranks(const void *left, const void *right, void *context)
{
    const struct moat *one = left, *other = right;
    const struct ascent *ascent = context;
    const int *due = ascent->graph->due;
    if (due[one->terminal] != due[other->terminal])
        return due[one->terminal] - due[other->terminal];
    double prize = ascent->prize ? ascent->prize[graph_slot(ascent->graph, one->terminal, due[one->terminal])] : 0,
           rival = ascent->prize ? ascent->prize[graph_slot(ascent->graph, other->terminal, due[other->terminal])] : 0;
    return prize > rival ? -1 : prize < rival ? 1 : other->last_turn - one->last_turn;
}

static struct moats blank_moats(struct arena *arena, struct ascent *ascent)
{
    int count = ascent->graph->terminals.count, nodes = ascent->graph->node_count;
    struct moats moats = {arena,
                          ascent,
                          ascent->graph,
                          count,
                          NEW(arena, struct moat, count),
                          new_ints(arena, nodes, count),
                          .height = NEW(arena, double, nodes),
                          new_doubles(arena, (size_t)nodes, INFINITY),
                          {arena},
                          .enclosure = ascent->graph->has_sinks ? enclosure_new(arena, ascent->graph) : NULL};
    moats.barrier = ascent->prize ? new_ints(arena, nodes, count) : moats.rank;
    return moats;
}

struct moats moats_new(struct arena *arena, const struct tree *tree, struct ascent *ascent)
{
    const struct graph *graph = ascent->graph;
    struct moats moats = blank_moats(arena, ascent);
    int count = moats.count;
    for (int i = 0; i < count; i++)
        moats.rank[moats.at[i].terminal = graph->terminals.at[i]] = i;
    ascent_relax(ascent, 0);
    ascent->on_turn = add_duals;
    ascent->context = &moats;
    ascend(tree->worker, ascent, tree->at, 0);
    ascent->on_turn = NULL;
    qsort_r(moats.at, (size_t)count, sizeof *moats.at, compare_ranks, ascent);
    for (int rank = 0; rank < count; rank++)
        moats.rank[moats.at[rank].terminal] = rank;
    moats.rank[ROOT] = moats.barrier[ROOT] = NONE;
    return moats;
}

struct moats moats_copy(struct arena *arena, const struct moats *moats, struct ascent *ascent)
{
    struct moats copy = blank_moats(arena, ascent);
    COPY(copy.rank, moats->rank, ascent->graph->node_count);
    for (int rank = 0; rank < moats->count; rank++) {
        copy.at[rank].terminal = moats->at[rank].terminal;
        APPEND(arena, copy.at[rank].duals, moats->at[rank].duals.at, moats->at[rank].duals.count);
    }
    return copy;
}

/* With a sign of -1, it takes the charges back. */
static void charge(struct moats *moats, const struct moat *moat, double sign)
{
    const struct graph *graph = moats->graph;
    int due = graph->due[moat->terminal];
    set_heights(moats, &moat->duals);
    FOR_EACH_ITEM (dual, moat->duals.at, moat->duals.count) {
        FOR_EACH_ARC (arc, graph, dual->node) {
            double climb = dual->height - moats->height[graph->arcs[arc].head];
            for (int stage = 0; climb > 0 && stage <= due; stage++)
                moats->ascent->slack[graph_slot(graph, arc, stage)] -= sign * climb;
        }
    }
    clear_heights(moats, &moat->duals);
}

static double least_slack(const struct moats *moats, int arc, int due)
{
    const double *slack = moats->ascent->slack + graph_slot(moats->graph, arc, 0);
    double least = slack[due];
    for (int stage = 0; stage < due; stage++)
        least = MIN(least, slack[stage]);
    return least;
}

static double height_of(const struct moat *moat)
{
    FOR_EACH_ITEM (dual, moat->duals.at, moat->duals.count) {
        if (dual->node == moat->terminal)
            return dual->height;
    }
    return 0;
}

static void reach(struct moats *moats, int node, double distance)
{
    if (distance >= moats->distance[node])
        return;
    if (isinf(moats->distance[node]))
        PUSH(moats->arena, moats->seen, node);
    moats->distance[node] = distance;
    heap_push(&moats->heap, distance, node);
}

/* NONE once there is none left. */
static int nearest(struct moats *moats)
{
    while (moats->heap.count > 0) {
        struct heap_entry entry = heap_pop(&moats->heap);
        if (entry.key <= moats->distance[entry.item])
            return entry.item;
    }
    return NONE;
}

/* Goes back from the node, by the slack and this share of the price. */
static void spread(struct moats *moats, int node, int due, double price_share)
{
    const struct graph *graph = moats->graph;
    FOR_EACH_ARC (arc, graph, node) {
        double slack = least_slack(moats, arc, due);
        if (isfinite(slack))
            reach(moats, graph->arcs[arc].head,
                  moats->distance[node] + MAX(slack, 0) + price_share * arc_price(graph, arc, due));
    }
}

static void end_search(struct worker *worker, struct moats *moats)
{
    worker_spend(worker, 50 + (60 + 8 * (int64_t)moats->graph->stage_count) * moats->seen.count);
    while (moats->seen.count > 0)
        moats->distance[POP(moats->seen)] = INFINITY;
    moats->heap.count = 0;
    if (moats->enclosure)
        worker->work += enclosure_clear(moats->enclosure);
}

/* Makes it the smallest moat that is as high as the slack allows, up to `top`. */
static void dig(struct worker *worker, struct moats *moats, int rank, double top)
{
    struct moat *moat = &moats->at[rank];
    top = moat_is_idle(moats, rank) ? 0 : fmin(top, moat_prize(moats, rank));
    if (top == 0 && moat->duals.count == 0)
        return;
    charge(moats, moat, -1);
    reach(moats, moat->terminal, 0);
    for (int node = nearest(moats); node != NONE && moats->distance[node] < top; node = nearest(moats)) {
        if ((moats->enclosure ? enclose(moats->enclosure, node, moats->barrier) : moats->rank[node]) < rank)
            top = moats->distance[node];
        else
            spread(moats, node, moats->graph->due[moat->terminal], 0);
    }
    moat->duals.count = 0;
    FOR_EACH_ITEM (node, moats->seen.at, moats->seen.count) {
        if (moats->distance[*node] < top)
            PUSH(moats->arena, moat->duals, (struct node_dual){*node, top - moats->distance[*node]});
    }
    end_search(worker, moats);
    charge(moats, moat, 1);
}

double moats_height(const struct moats *moats)
{
    double sum = 0;
    FOR_EACH_ITEM (moat, moats->at, moats->count)
        sum += height_of(moat);
    return sum;
}

/* A terminal that needs no moat is not spent. */
static void find_spent(struct moats *moats)
{
    for (int rank = 0; rank < moats->count; rank++) {
        bool is_spent =
            !moat_is_idle(moats, rank) && height_of(&moats->at[rank]) >= SPENT_SHARE * moat_prize(moats, rank);
        moats->barrier[moats->at[rank].terminal] = is_spent ? moats->count : rank;
    }
}

void moats_settle(struct worker *worker, struct moats *moats)
{
    if (moats->ascent->prize)
        find_spent(moats);
    const struct graph *graph = moats->graph;
    struct ascent *ascent = moats->ascent;
    COPY(ascent->slack, graph->price, graph_slot(graph, graph->arc_count, 0));
    FOR_EACH_ITEM (moat, moats->at, moats->count)
        charge(moats, moat, 1);
    /* Large moats give way first: one loses only its worst overcharge, where small ones would each lose theirs. */
    for (int rank = 0; rank < moats->count && !worker->stopped; rank++)
        dig(worker, moats, rank, height_of(&moats->at[rank]));
    for (int rank = moats->count - 1; rank >= 0 && !worker->stopped; rank--)
        dig(worker, moats, rank, INFINITY);
    ascent->bound = 0;
    for (int rank = 0; rank < moats->count; rank++)
        ascent->bound += fmin(height_of(&moats->at[rank]), moat_prize(moats, rank));
    /* A tree uses an arc once, so an overcharge comes off the bound once. */
    for (int arc = 0; arc < graph->arc_count; arc++)
        ascent->bound += fmin(0, least_slack(moats, arc, graph->stage_count - 1));
    for (size_t slot = 0; slot < graph_slot(graph, graph->arc_count, 0); slot++)
        ascent->slack[slot] = MAX(ascent->slack[slot], 0);
}

void moats_surround(struct worker *worker, struct moats *moats, int rank, struct lists_builder *nodes)
{
    if (moat_is_idle(moats, rank) && moats->at[rank].duals.count == 0)
        return;
    const struct moat *moat = &moats->at[rank];
    int due = moats->graph->due[moat->terminal],
        margin = MARGIN_NODES + (int)((moats->ascent->prize ? 2 : 1) * MARGIN_SHARE * moat->duals.count);
    FOR_EACH_ITEM (dual, moat->duals.at, moat->duals.count) {
        moats->distance[dual->node] = 0;
        PUSH(moats->arena, moats->seen, dual->node);
        lists_add(nodes, dual->node);
    }
    reach(moats, moat->terminal, 0);
    FOR_EACH_ITEM (dual, moat->duals.at, moat->duals.count)
        spread(moats, dual->node, due, MARGIN_PRICE_SHARE);
    for (int node = nearest(moats); node != NONE && margin > 0; node = nearest(moats)) {
        if (moats->rank[node] < rank)
            continue;
        margin--;
        lists_add(nodes, node);
        spread(moats, node, due, MARGIN_PRICE_SHARE);
    }
    end_search(worker, moats);
}

static double tree_climb(const struct moats *moats, const struct tree *tree, int node, int due)
{
    return tree->at[node].stage > due ? 0 : fmax(0, moats->height[node] - moats->height[tree_parent(tree, node)]);
}

double *moats_blame(struct arena *arena, struct moats *moats, const struct tree *tree)
{
    const struct graph *graph = moats->graph;
    double *blame = NEW(arena, double, graph->node_count);
    FOR_EACH_ITEM (moat, moats->at, moats->count) {
        double climbed = 0;
        set_heights(moats, &moat->duals);
        FOR_EACH_ITEM (dual, moat->duals.at, moat->duals.count)
            climbed += tree_climb(moats, tree, dual->node, graph->due[moat->terminal]);
        double excess = climbed > 0 ? 1 - moats->height[moat->terminal] / climbed : 0;
        FOR_EACH_ITEM (dual, moat->duals.at, moat->duals.count)
            blame[dual->node] += excess * tree_climb(moats, tree, dual->node, graph->due[moat->terminal]);
        clear_heights(moats, &moat->duals);
    }
    for (int node = 1; node < graph->node_count; node++) {
        double slack = tree->at[node].up == NONE
                           ? 0
                           : moats->ascent->slack[graph_slot(graph, tree->at[node].up, tree->at[node].stage)];
        blame[node] += isinf(slack) ? 0 : slack;
    }
    return blame;
}
