/* Each stage pays what a link's price falls by after it, and is bounded by an ascent of its own, as if the stages were
 * not nested. With areas that is stronger than ascending in all layers at once, where an area's early prize uses up
 * the whole price of a few links, and leaves its later ones nothing there. Under caps and shares it gains too, as each
 * stage's multipliers get a search of their own. */
#include "base/bounds.h"
#include "lp/step_rule.h"
#include "problems/fibre/prizes/prizes.h"

/* Steps in the logarithm of a multiplier. */
static const struct step_rule STEPS = {.first = 0.2, .least = 0.01, .most = 0.2, .growth = 1, .cut = 0.7};
/* The share of the time for the multipliers; the rest repeats the ascents from scaled-down duals. */
#define MULTIPLIER_SHARE 0.5
enum { MOST_ROUNDS = 300 };

struct layer {
    int stage;
    struct graph graph;
    double *prize;
    struct ascent ascent;
    struct branch *guide;
    double best, step; /* its part of the bound; and the next change of its multipliers */
};

static void layer_begin(struct arena *arena, struct layer *layer, const struct prizes *prizes, const struct tree *tree,
                        int stage)
{
    const struct graph *graph = prizes->graph;
    layer->stage = stage;
    layer->graph = *graph;
    layer->prize = NEW(arena, double, graph->node_count);
    layer->guide = CLONE(arena, tree->at, graph->node_count);
    layer->best = -INFINITY;
    layer->step = STEPS.first;
    layer->graph.stage_count = 1;
    layer->graph.price = NEW(arena, double, graph->arc_count);
    layer->ascent = ascent_new(arena, &layer->graph, layer->prize);
    layer->ascent.prize_slot = share_prizes(arena, prizes, stage, 1);
    layer->ascent.opened = NEW(arena, int64_t, graph->node_count);
    for (int node = 0; node < graph->node_count; node++)
        layer->guide[node].stage = layer->guide[node].stage <= stage ? 0 : NEVER;
}

/* From no duals. Returns its part of the bound. */
static double ascend_layer(struct worker *worker, struct layer *layer, const struct prizes *prizes,
                           struct prize_multipliers multipliers)
{
    const struct graph *graph = prizes->graph;
    int stage = layer->stage;
    for (int arc = 0; arc < graph->arc_count; arc++) {
        double own = arc_price(graph, arc, stage),
               next = stage + 1 < prizes->spare ? arc_price(graph, arc, stage + 1) : 0;
        layer->graph.price[arc] = layer->ascent.slack[arc] =
            isinf(own) ? INFINITY : fmax(0, own - next) + multipliers.money[stage] * prizes->limits[0].size[arc];
    }
    write_prizes(prizes, multipliers, stage, layer->prize, 1);
    COPY(layer->ascent.prize_left, layer->prize, graph->node_count);
    layer->ascent.bound = 0;
    ascend(worker, &layer->ascent, layer->guide, 0);
    return layer->ascent.bound - credit_at(prizes, multipliers, stage);
}

/* Scales one of its multipliers, and keeps that if it is better. */
static void try_step(struct worker *worker, struct layer *layer, const struct prizes *prizes,
                     struct prize_multipliers multipliers)
{
    double *multiplier = &multipliers.money[layer->stage];
    for (int row = layer->stage, seen = *multiplier > 0; row < share_row_count(prizes->task); row += prizes->spare) {
        if (multipliers.weight[row] > 0 && random_below(&worker->random, ++seen) == 0)
            multiplier = &multipliers.weight[row];
    }
    double before = *multiplier;
    if (before == 0)
        return;
    *multiplier *= exp(layer->step);
    double value = ascend_layer(worker, layer, prizes, multipliers);
    *multiplier = value > layer->best ? *multiplier : before;
    layer->step = next_step(STEPS, layer->step, value > layer->best ? layer->step : -layer->step);
    layer->best = fmax(layer->best, value);
}

static void report(const struct prizes *prizes, const struct layer *layers, struct prize_multipliers multipliers)
{
    double sum = prizes->out_of_reach, credit = 0;
    FOR_EACH_ITEM (layer, layers, prizes->spare) {
        credit += credit_at(prizes, multipliers, layer->stage);
        sum += layer->best + credit_at(prizes, multipliers, layer->stage);
    }
    task_raise_price_bound(prizes->task, safe_bound(sum, 0) - credit);
}

static void gather_duals(const struct prizes *prizes, const struct layer *layers, struct ascent *whole)
{
    const struct graph *graph = prizes->graph;
    whole->bound = 0;
    for (int stage = prizes->spare - 1; stage >= 0; stage--) {
        const struct ascent *own = &layers[stage].ascent;
        whole->bound += own->bound;
        for (int arc = 0; arc < graph->arc_count; arc++)
            whole->slack[graph_slot(graph, arc, stage)] =
                own->slack[arc] + (stage + 1 < prizes->spare ? whole->slack[graph_slot(graph, arc, stage + 1)] : 0);
        for (int node = 0; node < graph->node_count; node++)
            whole->prize_left[graph_slot(graph, node, stage)] = own->prize_left[node];
    }
}

void ascend_by_stage(const struct prizes *prizes, const struct tree *tree, struct prize_multipliers multipliers,
                     struct ascent *whole)
{
    struct worker *worker = tree->worker;
    struct arena *arena = arena_new(worker->arena);
    struct layer *layers = NEW(arena, struct layer, prizes->spare);
    double until = worker_share(worker, worker->deadline, MULTIPLIER_SHARE);
    for (int stage = 0; stage < prizes->spare; stage++) {
        layer_begin(arena, &layers[stage], prizes, tree, stage);
        layers[stage].best = ascend_layer(worker, &layers[stage], prizes, multipliers);
    }
    for (int turn = 0; turn < 20 * prizes->spare && worker_now(worker) < until && !worker_poll(worker); turn++)
        try_step(worker, &layers[turn % prizes->spare], prizes, multipliers);
    for (int round = 0; round < MOST_ROUNDS && (round == 0 || !worker_poll(worker)); round++) {
        FOR_EACH_ITEM (layer, layers, prizes->spare) {
            if (round == 0) {
                ascend_layer(worker, layer, prizes, multipliers);
            } else {
                ascent_relax(&layer->ascent, 1 - 0.5 / sqrt(round));
                ascend(worker, &layer->ascent, layer->guide, 0);
            }
            layer->best = fmax(layer->best, layer->ascent.bound - credit_at(prizes, multipliers, layer->stage));
        }
        report(prizes, layers, multipliers);
    }
    gather_duals(prizes, layers, whole);
    arena_free(arena);
}
