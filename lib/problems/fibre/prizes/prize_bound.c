/* The bound under prizes, caps and shares. The last two are relaxed into prices and prizes by Lagrange multipliers,
 * and dual ascent bounds what is left:
 *
 *     L(m) = ascent(price + m_money * cost, prize + m_share * weight) - m_money * caps - m_share * allowances.
 *
 * It gives no gradient, so the multipliers are improved by random steps. */
#include "lp/step_rule.h"
#include "problems/fibre/ascent/subsets.h"
#include "problems/fibre/graph/depth_layers.h"
#include "problems/fibre/prizes/prizes.h"

/* The share of the time that goes to the multipliers, and their steps in the logarithm. */
#define MULTIPLIER_SHARE 0.7
static const struct step_rule STEPS = {.first = 0.5, .least = 0.05, .most = 2, .growth = 1.3, .cut = 0.75};
enum { MOST_STEPS_EACH = 100, MOST_ASCENTS = 2000 };
/* The share of the duals that the second ascent takes back; later ones take less. */
#define FIRST_RELAXATION 0.5

struct prize_bound {
    const struct prizes *prizes;
    struct tree *tree;
    struct graph graph; /* at the Lagrangian prices */
    double *prize;
    struct ascent ascent;
    double credit;                     /* what the multipliers give back for the caps and allowances */
    const struct depth_layers *layers; /* what the ascent runs on in place of the graph, or NULL */
    const struct branch *guide;
};

static void set_prices(struct prize_bound *bound, struct prize_multipliers multipliers)
{
    const struct prizes *prizes = bound->prizes;
    const struct graph *graph = &bound->graph;
    price_with_multipliers(prizes, multipliers.money, 1, graph->price);
    bound->credit = 0;
    for (int stage = 0; stage < prizes->spare; stage++) {
        bound->credit += credit_at(prizes, multipliers, stage);
        write_prizes(prizes, multipliers, stage, bound->prize + stage, graph->stage_count);
    }
    if (bound->layers)
        depth_layers_price(bound->layers, graph->price);
}

static void begin_ascent(struct prize_bound *bound, struct prize_multipliers multipliers)
{
    const struct graph *graph = bound->ascent.graph;
    set_prices(bound, multipliers);
    bound->ascent.bound = 0;
    COPY(bound->ascent.slack, graph->price, graph_slot(graph, graph->arc_count, 0));
    COPY(bound->ascent.prize_left, bound->prize, graph_slot(graph, graph->node_count, 0));
    bound->tree->worker->work += 3 * (int64_t)graph_slot(graph, graph->arc_count, 0);
}

static double report(const struct prize_bound *bound)
{
    double value = safe_bound(bound->ascent.bound + bound->prizes->out_of_reach, 0) - bound->credit;
    task_raise_price_bound(bound->prizes->task, value);
    return value;
}

static double try_multipliers(struct prize_bound *bound, struct prize_multipliers multipliers)
{
    begin_ascent(bound, multipliers);
    ascend(bound->tree->worker, &bound->ascent, bound->guide, 0);
    return report(bound);
}

/* Each step scales one multiplier, or all. */
static void improve_multipliers(struct prize_bound *bound, struct arena *arena, struct prize_multipliers multipliers)
{
    struct worker *worker = bound->tree->worker;
    VEC(double *) active = {0};
    for (int row = -bound->prizes->spare; row < share_row_count(bound->prizes->task); row++) {
        double *multiplier = row < 0 ? &multipliers.money[row + bound->prizes->spare] : &multipliers.weight[row];
        if (*multiplier > 0)
            PUSH(arena, active, multiplier);
    }
    double best = active.count > 0 ? try_multipliers(bound, multipliers) : 0,
           *step = new_doubles(arena, (size_t)active.count + 1, STEPS.first);
    for (int turn = 0; turn < MOST_STEPS_EACH * active.count && !worker_poll(worker); turn++) {
        int chosen = turn % (active.count + 1), first = MAX(chosen - 1, 0), end = chosen == 0 ? active.count : chosen;
        double factor = exp(step[chosen] * (0.5 + random_unit(&worker->random)));
        for (int i = first; i < end; i++)
            *active.at[i] *= factor;
        double value = try_multipliers(bound, multipliers);
        for (int i = first; i < end && value <= best; i++)
            *active.at[i] /= factor;
        step[chosen] = next_step(STEPS, step[chosen], value > best ? step[chosen] : -step[chosen]);
        best = fmax(best, value);
    }
}

/* Serves each terminal from the stage at which the arcs that the ascent has used up reach it. */
static void suggest_tree(const struct prize_bound *bound, struct arena *arena, const double *slack)
{
    const struct graph *graph = &bound->graph;
    const int *reached = find_reachable(arena, graph, slack, 0);
    for (int i = 0; i < graph->terminals.count; i++) {
        int node = graph->terminals.at[i];
        bound->tree->due[node] = MIN(MAX(reached[node], bound->prizes->first[node]), graph->due[node]);
    }
    tree_construct(bound->tree, slack, GUIDED_PRICE_SHARE);
}

/* Ascends again and again from scaled-down duals. Leaves the last ascent that was complete in `kept`. */
static bool repeat_ascents(struct prize_bound *bound, struct ascent *kept, struct first_ascent effort)
{
    struct worker *worker = bound->tree->worker;
    double end = worker->deadline;
    for (int round = 1; round <= MOST_ASCENTS; round++) {
        worker_set_deadline(worker, round == 1 ? fmax(end, effort.first_by) : end);
        bool is_complete = ascend(worker, &bound->ascent, bound->guide, effort.least_ticks);
        worker_set_deadline(worker, end);
        report(bound);
        if (!is_complete)
            return round > 1;
        COPY(kept->slack, bound->ascent.slack, graph_slot(kept->graph, kept->graph->arc_count, 0));
        kept->bound = bound->ascent.bound;
        if (worker->stopped || task_is_solved(bound->prizes->task))
            break;
        ascent_relax(&bound->ascent, 1 - FIRST_RELAXATION / sqrt(round));
    }
    return true;
}

static bool solve_exactly(const struct prize_bound *bound, const struct ascent *ascent, struct first_ascent effort)
{
    const struct prizes *prizes = bound->prizes;
    struct worker *worker = bound->tree->worker;
    if (prizes->spare > 1 || prizes->task->is_capped || task_has_shares(prizes->task) || prizes->graph->metres ||
        prizes->task->model->area)
        return false;
    double end = worker->deadline, *guide = bound->ascent.slack;
    worker_set_deadline(worker, effort.first_by);
    double least = solve_by_subsets(bound->tree, ascent, task_best_price(prizes->task) - prizes->out_of_reach,
                                    TICKS_PER_SECOND * (effort.first_by - worker_now(worker)), guide);
    worker_set_deadline(worker, end);
    if (isnan(least))
        return false;
    task_raise_price_bound(prizes->task, safe_bound(least + prizes->out_of_reach, 0));
    tree_construct(bound->tree, guide, 1e-9);
    return true;
}

bool bound_prizes(const struct prizes *prizes, struct tree *tree, struct prize_multipliers multipliers,
                  struct first_ascent effort)
{
    struct worker *worker = tree->worker;
    size_t size = graph_slot(prizes->graph, prizes->graph->arc_count, 0);
    if ((double)size > LARGEST_LAYERED_GRAPH)
        return false;
    struct arena *arena = arena_new(worker->arena);
    struct prize_bound bound = {
        prizes, tree, *prizes->graph,
        .layers = effort.has_layers && prizes->lots.count == 0 ? depth_layers_new(arena, prizes->graph) : NULL,
        tree->at};
    const struct graph *graph = bound.layers ? &bound.layers->graph : &bound.graph;
    if (bound.layers) {
        struct branch *none = NEW(arena, struct branch, graph->node_count);
        FILL(none, graph->node_count, ((struct branch){NONE, NEVER}));
        bound.guide = none;
    }
    bound.prize = NEW(arena, double, graph_slot(graph, graph->node_count, 0));
    bound.graph.price = NEW(arena, double, size);
    bound.ascent = ascent_new(arena, graph, bound.prize);
    if (prizes->lots.count > 0) {
        bound.ascent.prize_slot = share_prizes(arena, prizes, 0, graph->stage_count);
        bound.ascent.opened = NEW(arena, int64_t, graph_slot(graph, graph->node_count, 0));
    }
    struct ascent kept = {graph, NEW(arena, double, graph_slot(graph, graph->arc_count, 0)), .prize = bound.prize};
    double end = worker->deadline;
    worker_set_deadline(worker, worker_share(worker, end, MULTIPLIER_SHARE));
    bool has_multipliers = prizes->task->is_capped || task_has_shares(prizes->task),
         is_by_stage = (prizes->lots.count > 0 || has_multipliers) && !bound.layers && !worker->stopped;
    begin_ascent(&bound, multipliers);
    if (is_by_stage)
        ascend_by_stage(prizes, tree, multipliers, &bound.ascent);
    else if (!worker->stopped)
        improve_multipliers(&bound, arena, multipliers);
    worker_set_deadline(worker, end);
    set_prices(&bound, multipliers);
    if (!is_by_stage)
        begin_ascent(&bound, multipliers);
    bool has_tree = repeat_ascents(&bound, &kept, effort) && worker_now(worker) < effort.first_by && !bound.layers;
    if (has_tree && !solve_exactly(&bound, &kept, effort))
        suggest_tree(&bound, arena, kept.slack);
    arena_free(arena);
    return has_tree;
}
