/* Chooses whom to serve when, and by which tree, within the caps and shares:
 *
 *     min  the price of the links  +  sum over terminals and stages of the prize of each that is not joined by then.
 *
 * The tree joins every terminal, those that are not served at a spare stage that costs next to nothing. A step moves
 * the due stages of some neighbouring terminals, anneals the tree around them at Lagrangian prices, and lets the
 * timetable say what the new tree is worth. */
#include "engine/rounds.h"
#include "problems/fibre/graph/plans.h"
#include "problems/fibre/prizes/timetable.h"
#include "problems/fibre/search/annealing.h"
#include "problems/fibre/search/routes.h"

#include <float.h>

/* Of the last stage's prices, for the links to the unserved. More keeps them short, and bends the rest towards them. */
#define SPARE_PRICE_SHARE 0.03
/* That a step first serves its region earlier, or later. The other steps only shorten the tree. */
#define ADVANCE_CHANCE 0.35
#define DELAY_CHANCE 0.15
/* Temperatures of the moves and of the steps, as shares of a terminal's mean price. */
#define MOVE_HEAT 0.2
#define STEP_HEAT 0.3
#define MOVES_EACH 3
#define MOST_REGIONS 300.0
#define LARGEST_REGION 70
/* How far the prices of money follow the timetable's multipliers, each time that they are set. */
#define FOLLOWING 0.3
/* How often a step anneals the areas' stages, and from what share of an area's worth at most. */
#define AREA_CHANCE 0.03
#define AREA_HEAT 0.3
enum { TRIES_AT_SHORTENING = 3 };
enum { FIRST_TREES = 4, STEPS_BETWEEN_PRICINGS = 100, FIRST_BOUND_TICKS = 1000, MOST_FIRST_BOUND_TICKS = 300000000 };
#define FIRST_ROUND_SECONDS 0.05
#define FIRST_ROUND_SECONDS_A_NODE 1e-5
/* The bound's share of one thread's time, where that is the only thread and where there are more. */
#define BOUND_SHARE_ALONE 0.3
#define BOUND_SHARE_IN_TEAM 0.5

/* A tree, with all that it takes to get its timetable again. */
struct snapshot {
    struct branch *at;
    int *due;
    double *topping_up;
    double value, shortfall;
};

struct prize_search {
    struct prizes prizes;
    double *money; /* the multipliers that the first trees ended with */
    pthread_mutex_t lock;
    struct snapshot best;
};

/* One thread's. */
struct collector {
    struct prize_search *search;
    struct graph graph; /* at its own prices */
    double *money;
    struct mover mover;
    struct timetable timetable;
    struct snapshot current;
    int_vec region;
};

static struct snapshot snapshot_new(struct arena *arena, const struct graph *graph)
{
    return (struct snapshot){NEW(arena, struct branch, graph->node_count), NEW(arena, int, graph->node_count),
                             NEW(arena, double, graph->stage_count), INFINITY, INFINITY};
}

static void take_snapshot(struct snapshot *snapshot, const struct collector *collector)
{
    COPY(snapshot->at, collector->mover.tree.at, collector->graph.node_count);
    COPY(snapshot->due, collector->mover.tree.due, collector->graph.node_count);
    COPY(snapshot->topping_up, collector->timetable.topping_up, collector->search->prizes.spare);
    snapshot->value = collector->timetable.value;
    snapshot->shortfall = collector->timetable.shortfall;
}

static void restore(struct collector *collector, const struct snapshot *snapshot, double price)
{
    tree_load(&collector->mover.tree, snapshot->at, price);
    COPY(collector->mover.tree.due, snapshot->due, collector->graph.node_count);
    COPY(collector->timetable.topping_up, snapshot->topping_up, collector->search->prizes.spare);
    collector->mover.tree.worker->work += collector->graph.node_count;
}

static bool is_within(const struct timetable *timetable, const struct snapshot *other, double tolerance)
{
    return timetable->shortfall != other->shortfall ? timetable->shortfall < other->shortfall
                                                    : timetable->value < other->value + tolerance;
}

/* The tree and its timetable become the current ones, and perhaps the best. */
static void accept(struct collector *collector)
{
    struct prize_search *search = collector->search;
    timetable_impose(&collector->timetable, &collector->mover.tree);
    take_snapshot(&collector->current, collector);
    pthread_mutex_lock(&search->lock);
    bool is_best = is_within(&collector->timetable, &search->best, -1e-12 * collector->timetable.value);
    if (is_best)
        take_snapshot(&search->best, collector);
    pthread_mutex_unlock(&search->lock);
    if (is_best && task_wants_report(collector->timetable.worker, search->prizes.task))
        timetable_offer(&collector->timetable);
}

/* Where the caps are slack, money keeps a small price all the same, as links may have no other. */
static void follow_multipliers(struct collector *collector, double share)
{
    const struct prizes *prizes = &collector->search->prizes;
    const double *marginal_return = collector->timetable.multipliers.money;
    double greatest = 0;
    for (int stage = 0; stage < prizes->spare; stage++)
        greatest = fmax(greatest, isfinite(marginal_return[stage]) ? marginal_return[stage] : 0);
    for (int stage = 0; stage < prizes->spare && greatest > 0; stage++)
        collector->money[stage] +=
            share * (fmin(fmax(marginal_return[stage], greatest / 1000), greatest) - collector->money[stage]);
    price_with_multipliers(prizes, collector->money, SPARE_PRICE_SHARE, collector->graph.price);
    if (collector->graph.metres)
        collector->mover.metre_price = typical_metre_price(&collector->graph);
}

static void evaluate_and_accept(struct collector *collector, double following)
{
    collector->timetable.area_heat = DBL_MIN;
    timetable_make(&collector->timetable, &collector->mover.tree);
    if (following > 0)
        follow_multipliers(collector, following);
    accept(collector);
}

static struct collector *collector_new(struct worker *worker, struct prize_search *search)
{
    const struct graph *graph = search->prizes.graph;
    struct collector *collector = NEW(worker->arena, struct collector, 1);
    *collector = (struct collector){search,
                                    *graph,
                                    CLONE(worker->arena, search->money, search->prizes.spare),
                                    mover_new(worker, graph),
                                    timetable_new(worker, &search->prizes),
                                    snapshot_new(worker->arena, graph)};
    collector->graph.price = NEW(worker->arena, double, graph_slot(graph, graph->arc_count, 0));
    collector->mover.tree.graph = &collector->graph;
    follow_multipliers(collector, 0);
    return collector;
}

/* The first stage at which its way to the root may stand. */
static int opens_at(const struct tree *tree, int node)
{
    int stage = 0;
    for (; node != ROOT; node = tree_parent(tree, node)) {
        while (isinf(arc_price(tree->graph, tree->at[node].up, stage)))
            stage++;
    }
    return stage;
}

static void shift_region(struct collector *collector, int stage, bool advances)
{
    const struct prizes *prizes = &collector->search->prizes;
    struct tree *tree = &collector->mover.tree;
    for (int i = 0; i < collector->region.count; i++) {
        int node = collector->region.at[i], was = tree->due[node];
        if (was == NEVER || node == ROOT)
            continue;
        int earliest = MAX(prizes->first[node], prizes->has_late_arcs ? opens_at(tree, node) : 0);
        tree->due[node] = advances ? MIN(was, MAX(stage, earliest)) : MAX(was, MIN(stage, tree->graph->due[node]));
        if (tree->due[node] != was)
            tree_refresh(tree, node);
    }
    tree_keep(tree);
}

static void step(struct collector *collector, double heat)
{
    struct tree *tree = &collector->mover.tree;
    struct random *random = &tree->worker->random;
    const int_vec *all = &tree->graph->terminals;
    int spare = collector->search->prizes.spare, centre = all->at[random_below(random, all->count)],
        due = tree->due[centre];
    double price = tree->price, kind = random_unit(random), largest = fmin(all->count, LARGEST_REGION);
    /* A timetable takes time in proportion to the whole tree, so small regions are not worth one of their own. */
    double smallest = fmin(1 + all->count / MOST_REGIONS, largest);
    int terminals = (int)(0.5 + smallest * pow(largest / smallest, random_unit(random)));
    gather_region(&collector->mover, centre, terminals);
    SWAP(int_vec, collector->region, collector->mover.queue);
    if (collector->search->prizes.lots.count > 0)
        collector->timetable.area_heat = kind < AREA_CHANCE ? AREA_HEAT * pow(100, -random_unit(random)) : 0;
    else if (kind < ADVANCE_CHANCE && due > 0)
        shift_region(collector, random_below(random, due), true);
    else if (kind > 1 - DELAY_CHANCE && due < spare)
        shift_region(collector, due + 1 + random_below(random, spare - due), false);
    shorten_routes(&collector->mover, TRIES_AT_SHORTENING);
    anneal_region(&collector->mover, &collector->region,
                  (struct pass){centre, terminals, MOVES_EACH, MOVE_HEAT * random_unit(random)}, NULL);
    if (random_below(random, 4) == 0)
        collector->timetable.topping_up[random_below(random, spare)] = pow(300, -random_unit(random));
    timetable_make(&collector->timetable, tree);
    if (is_within(&collector->timetable, &collector->current,
                  -heat * price / all->count * log(1 - random_unit(random))))
        accept(collector);
    else
        restore(collector, &collector->current, price);
}

static void load_best(struct collector *collector)
{
    pthread_mutex_lock(&collector->search->lock);
    restore(collector, &collector->search->best, 0);
    pthread_mutex_unlock(&collector->search->lock);
    evaluate_and_accept(collector, FOLLOWING);
}

static void anneal(struct collector *collector)
{
    struct worker *worker = collector->mover.tree.worker;
    struct task *task = collector->search->prizes.task;
    double began = worker_now(worker), length = worker->deadline - began, heat = task->close_to ? 0 : STEP_HEAT;
    for (int steps = 1; !worker_poll(worker) && !task_is_solved(task); steps++) {
        step(collector, heat * pow(fmax(1e-2, 1 - (worker_now(worker) - began) / length), 4));
        if (steps % STEPS_BETWEEN_PRICINGS == 0 && task->is_capped)
            evaluate_and_accept(collector, FOLLOWING);
    }
}

static void raise_bound(struct collector *collector, struct first_ascent effort)
{
    const struct prizes *prizes = &collector->search->prizes;
    struct arena *arena = arena_new(collector->mover.tree.worker->arena);
    struct prize_multipliers multipliers = {
        CLONE(arena, collector->money, prizes->spare),
        CLONE(arena, collector->timetable.multipliers.weight, share_row_count(prizes->task))};
    for (int stage = 0; stage < prizes->spare; stage++)
        multipliers.money[stage] *=
            isfinite(prizes->limits[0].caps.total[stage]) && collector->timetable.multipliers.money[stage] > 0;
    if (bound_prizes(prizes, &collector->mover.tree, multipliers, effort)) {
        shorten_routes(&collector->mover, TRIES_AT_SHORTENING);
        evaluate_and_accept(collector, 0);
        timetable_offer(&collector->timetable);
    }
    arena_free(arena);
}

/* Beside links that stand in any case, a later shortcut may change the depth of a node. */
static bool has_fixed_depths(const struct task *task)
{
    return isfinite(task->model->max_route) && (task->stage_count == 1 || has_forest_rule(task));
}

static void run_rounds(struct worker *worker, void *context)
{
    struct prize_search *search = context;
    struct collector *collector = collector_new(worker, search);
    struct round_lengths lengths = {.first = FIRST_ROUND_SECONDS +
                                             FIRST_ROUND_SECONDS_A_NODE * search->prizes.graph->node_count,
                                    .most_first = 1.0 / 15,
                                    .growth = 3,
                                    .last_from = 2};
    for (struct rounds rounds = rounds_new(worker, search->prizes.task, lengths); rounds_next(&rounds);) {
        load_best(collector);
        timetable_offer(&collector->timetable);
        if (rounds.number > 0 && worker->index == 0 && rounds.task->bound_share > 0) {
            double share = worker->control->threads > 1 ? BOUND_SHARE_IN_TEAM : BOUND_SHARE_ALONE;
            worker_set_deadline(
                worker, fmin(worker_now(worker) + share * rounds.length, worker_share(worker, rounds.end, share)));
            raise_bound(collector, (struct first_ascent){worker_share(worker, rounds.end, 1.5 * share), 0,
                                                         rounds.number % 2 == 0 && has_fixed_depths(rounds.task)});
        }
        rounds_start_clock(&rounds);
        anneal(collector);
    }
    team_stop(worker);
}

/* The first serves all as early as it can. Each further one is grown for the timetable of the one before. */
static void make_first_trees(struct collector *collector)
{
    const struct prizes *prizes = &collector->search->prizes;
    const struct task *task = prizes->task;
    struct tree *tree = &collector->mover.tree;
    struct arena *arena = arena_new(tree->worker->arena);
    const double *guide =
        task->start ? guide_from_plan(arena, tree->graph, task->start, task->model->link_count) : NULL;
    int *served = new_ints(arena, task->model->demand_count, task->start ? NEVER : 0);
    if (task->start && !task_has_shares(task))
        task->method->find_served(arena, task->model, task->start, served);
    for (int i = 0; i < tree->graph->terminals.count; i++) {
        int node = tree->graph->terminals.at[i],
            start = task_has_shares(task) ? 0 : MIN(served[tree->graph->demand[node]], prizes->spare);
        tree->due[node] = MIN(MAX(start, prizes->first[node]), tree->graph->due[node]);
    }
    for (int round = 0; round < FIRST_TREES && (round < 2 || !worker_poll(tree->worker)); round++) {
        grow_within_limits(&collector->mover, round == 0 ? guide : NULL, round == 0 && guide ? 1e-6 : 1);
        evaluate_and_accept(collector, 1);
        timetable_offer(&collector->timetable);
    }
    arena_free(arena);
}

void collect_prizes(struct worker *worker, struct task *task, const struct graph *graph)
{
    struct arena *arena = worker->arena;
    struct prize_search search = {prizes_new(arena, task, graph),
                                  new_doubles(arena, (size_t)task->stage_count, task->capital[0] == 0),
                                  .best = snapshot_new(arena, graph)};
    lock_init(arena, &search.lock);
    struct collector *collector = collector_new(worker, &search);
    make_first_trees(collector);
    search.money = collector->money;
    task_raise_price_bound(task, safe_bound(search.prizes.out_of_reach, 0));
    if (graph->terminals.count == 0 || worker->control->cancelled)
        return;
    if (!worker_poll(worker))
        team_run(worker, run_rounds, &search);
    else if (task->bound_share > 0)
        raise_bound(collector, (struct first_ascent){
                                   0, MIN(FIRST_BOUND_TICKS * (int64_t)graph->arc_count, MOST_FIRST_BOUND_TICKS)});

    load_best(collector);
    timetable_offer(&collector->timetable);
}
