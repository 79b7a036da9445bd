/* The threads share one best tree. Each job anneals a region of a private copy and merges what it gained, or raises
 * the bound and builds a new tree along the arcs that the bound has used up. */
#include "steiner/ascent.h"
#include "steiner/moves.h"
#include "steiner/steiner.h"

/* The ascent keeps two more numbers for each arc and stage. */
#define LARGEST_LAYERED_GRAPH 1e8
/* Even with no time left, the first bound gets this much for each arc. */
enum { FIRST_BOUND_TICKS = 400, MOST_FIRST_BOUND_TICKS = 200000000 };

/* A region at first: its terminals, and the moves for each. Both grow with the patience. */
enum { REGION_TERMINALS = 100, MOVES_EACH = 3, MOST_PATIENCE = 100 };
#define PATIENCE_PER_SWEEP 0.2
/* Each region draws its heat from a range around this, given as a difference of logarithms. */
#define HEAT 0.17
#define HEAT_SPREAD 2.0
/* The bound's time, as a share of the search's. It begins once about every terminal has been in a region. */
#define BOUND_SHARE 0.5
#define PATIENCE_FOR_BOUND 1.2
/* The share of the duals that the second ascent takes back; later ones take less. */
#define FIRST_RELAXATION 0.5
/* Breaks the ties among the arcs that an ascent has used up. */
#define GUIDED_PRICE_SHARE 0.01

struct effort {
    struct task *task;
    const struct graph *graph;
    struct ascent ascent; /* owned by the thread that has set `is_bounding` */
    int ascents;
    double bound_by; /* the ascent waits for a decent tree, but no longer than this */

    pthread_mutex_t lock; /* guards the rest */
    struct branch *best;
    double price;
    int64_t version;
    double patience; /* grows with every sweep, and with it their size and the time spent on each */
    int64_t search_ticks, bound_ticks;
    bool is_bounding;
};

/* A thread's own. */
struct bench {
    struct effort *effort;
    struct worker *worker;
    struct mover mover;
    struct branch *before, *after;
    int_vec region;
};

static void offer(struct worker *worker, struct task *task, const struct tree *tree)
{
    const struct graph *graph = tree->graph;
    struct arena *arena = arena_new(worker->arena);
    int *plan = CLONE(arena, graph->forced, task->model->link_count), *built = new_ints(arena, graph->arc_count, NEVER);
    for (int node = 0; node < graph->node_count; node++) {
        struct branch branch = tree->at[node];
        if (branch.up != NONE)
            built[branch.up] = built[graph->arcs[branch.up].twin] = branch.stage;
    }
    for (int link = 0; link < task->model->link_count; link++)
        plan[link] = graph->arc_of[link] == NONE ? plan[link] : built[graph->arc_of[link]];
    task_offer(worker, task, plan);
    arena_free(arena);
}

/* Returns the version. */
static int64_t load_best(struct effort *effort, struct tree *tree)
{
    pthread_mutex_lock(&effort->lock);
    tree_load(tree, effort->best, effort->price);
    int64_t version = effort->version;
    pthread_mutex_unlock(&effort->lock);
    return version;
}

/* Merges the step from bench->before to the bench's tree into the best tree. True where that lowers its price. */
static bool publish(struct bench *bench, double price_before)
{
    struct effort *effort = bench->effort;
    struct tree *tree = &bench->mover.tree;
    bool is_gain = tree->price < price_before, gained = false;
    COPY(bench->after, tree->at, effort->graph->node_count);
    for (bool is_done = false; !is_done;) {
        int64_t version = load_best(effort, tree);
        tree_merge(tree, bench->before, bench->after, is_gain);
        pthread_mutex_lock(&effort->lock);
        is_done = version == effort->version;
        if (is_done) {
            gained = tree->price < effort->price * (1 - 1e-12);
            COPY(effort->best, tree->at, effort->graph->node_count);
            effort->price = tree->price;
            effort->version++;
        }
        pthread_mutex_unlock(&effort->lock);
    }
    if (task_wants_report(bench->worker, effort->task))
        offer(bench->worker, effort->task, tree);
    return gained;
}

/* Cools from `heat`, a share of the region's price for each terminal, down to nothing. */
static void anneal(struct bench *bench, int terminals, double moves_each, double heat)
{
    struct tree *tree = &bench->mover.tree;
    struct random *random = &bench->worker->random;
    const int_vec *region = &bench->region;
    double price = 0, moves = terminals * moves_each;
    for (int i = 0; i < region->count; i++) {
        struct branch branch = tree->at[region->at[i]];
        price += branch.up == NONE ? 0 : arc_price(tree->graph, branch.up, branch.stage);
    }
    for (double left = moves; left > 0 && !bench->worker->stopped; left--) {
        int centre = region->at[random_below(random, region->count)];
        while (tree->at[centre].stage == NEVER)
            centre = region->at[random_below(random, region->count)];
        double temperature = heat * price / terminals * (left / moves);
        try_move(&bench->mover, centre, -temperature * log(1 - random_unit(random)));
    }
}

static void choose_region(struct bench *bench, int terminals)
{
    const int_vec *all = &bench->effort->graph->terminals;
    gather_region(&bench->mover, all->at[random_below(&bench->worker->random, all->count)], terminals);
    SWAP(int_vec, bench->region, bench->mover.queue);
}

static void search_region(struct bench *bench, double patience)
{
    struct effort *effort = bench->effort;
    struct tree *tree = &bench->mover.tree;
    int all = effort->graph->terminals.count;
    int terminals = (int)fmin(all, REGION_TERMINALS * cbrt(patience) * (0.5 + random_unit(&bench->worker->random)));
    load_best(effort, tree);
    COPY(bench->before, tree->at, effort->graph->node_count);
    double price = tree->price;
    choose_region(bench, terminals);
    double heat = HEAT * exp(HEAT_SPREAD * (random_unit(&bench->worker->random) - 0.5)) * (1 - 1 / sqrt(patience));
    anneal(bench, terminals, MOVES_EACH * patience, heat);
    bool gained = publish(bench, price);
    pthread_mutex_lock(&effort->lock);
    effort->patience =
        fmin(effort->patience * exp(PATIENCE_PER_SWEEP * (gained ? 1 : 2) * terminals / all), MOST_PATIENCE);
    pthread_mutex_unlock(&effort->lock);
}

static void follow_bound(struct bench *bench, double patience)
{
    struct effort *effort = bench->effort;
    struct tree *tree = &bench->mover.tree;
    int terminals = effort->graph->terminals.count;
    tree_construct(tree, effort->ascent.slack, GUIDED_PRICE_SHARE);
    choose_region(bench, terminals + 1);
    anneal(bench, terminals, MOVES_EACH * patience, HEAT * (1 - 1 / sqrt(patience)));
    pthread_mutex_lock(&effort->lock);
    COPY(bench->before, effort->best, effort->graph->node_count);
    double price = effort->price;
    pthread_mutex_unlock(&effort->lock);
    publish(bench, price);
}

static void report_bound(struct effort *effort)
{
    task_raise_price_bound(effort->task,
                           safe_bound(effort->ascent.bound + effort->graph->forced_price, effort->graph->step));
}

static void raise_bound(struct bench *bench, double patience)
{
    struct effort *effort = bench->effort;
    load_best(effort, &bench->mover.tree);
    if (effort->ascents++ > 0)
        ascent_relax(&effort->ascent, 1 - FIRST_RELAXATION / sqrt(effort->ascents - 1));
    bool is_complete = ascend(bench->worker, &effort->ascent, bench->mover.tree.at, 0);
    report_bound(effort);
    int root = (int)sqrt(effort->ascents);
    if (is_complete && root * root == effort->ascents && !effort->task->close_to)
        follow_bound(bench, patience);
}

static void run_job(struct bench *bench)
{
    struct effort *effort = bench->effort;
    pthread_mutex_lock(&effort->lock);
    bool bounds = effort->ascent.slack && !effort->is_bounding &&
                  (effort->patience >= PATIENCE_FOR_BOUND || worker_now(bench->worker) >= effort->bound_by) &&
                  (double)effort->bound_ticks <= BOUND_SHARE * effort->task->bound_share * (double)effort->search_ticks;
    effort->is_bounding |= bounds;
    double patience = effort->patience;
    pthread_mutex_unlock(&effort->lock);

    int64_t before = bench->worker->work;
    (bounds ? raise_bound : search_region)(bench, patience);

    pthread_mutex_lock(&effort->lock);
    *(bounds ? &effort->bound_ticks : &effort->search_ticks) += bench->worker->work - before;
    effort->is_bounding &= !bounds;
    pthread_mutex_unlock(&effort->lock);
}

static void run_jobs(struct worker *worker, void *context)
{
    struct effort *effort = context;
    int nodes = effort->graph->node_count;
    struct bench bench = {effort, worker, mover_new(worker, effort->graph), NEW(worker->arena, struct branch, nodes),
                          NEW(worker->arena, struct branch, nodes)};
    while (!worker_poll(worker) && !task_is_solved(effort->task))
        run_job(&bench);
    team_dismiss(worker);
}

/* Under this guide, what the start plan builds by a stage is free then. */
static double *guide_from_plan(struct arena *arena, const struct graph *graph, const int *plan, int link_count)
{
    int *built = NEW(arena, int, graph->arc_count);
    for (int link = 0; link < link_count; link++) {
        int arc = graph->arc_of[link];
        if (arc != NONE)
            built[arc] = built[graph->arcs[arc].twin] = MAX(built[arc], plan[link]);
    }
    double *guide = CLONE(arena, graph->price, graph_slot(graph, graph->arc_count, 0));
    for (int arc = 0; arc < graph->arc_count; arc++) {
        for (int stage = 0; stage < graph->stage_count && built[arc] != NEVER; stage++) {
            if (isfinite(arc_price(graph, arc, stage)))
                guide[graph_slot(graph, arc, stage)] -= arc_price(graph, arc, MAX(stage, built[arc]));
        }
    }
    return guide;
}

static void first_tree(struct worker *worker, struct task *task, struct tree *tree)
{
    struct arena *arena = arena_new(worker->arena);
    if (task->start)
        tree_construct(tree, guide_from_plan(arena, tree->graph, task->start, task->model->link_count), 1e-6);
    else
        tree_construct(tree, NULL, 1);
    arena_free(arena);
    offer(worker, task, tree);
}

void steiner_solve(struct worker *worker, struct task *task)
{
    if (task->model->root == NONE) {
        task_offer(worker, task, task->fixed);
        return;
    }
    const struct graph *graph = graph_new(worker, task);
    struct tree tree = tree_new(worker, graph);
    first_tree(worker, task, &tree);
    struct effort effort = {task, graph, .lock = PTHREAD_MUTEX_INITIALIZER, tree.at, tree.price, .patience = 1};
    effort.bound_by = worker_share(worker, worker->deadline, 0.2);
    if ((double)graph_slot(graph, graph->arc_count, 0) <= LARGEST_LAYERED_GRAPH)
        effort.ascent = ascent_new(worker->arena, graph);
    report_bound(&effort);
    if (graph->terminals.count == 0)
        return;
    if (worker_poll(worker) && effort.ascent.slack && !worker->control->cancelled) {
        ascend(worker, &effort.ascent, tree.at,
               MIN(FIRST_BOUND_TICKS * (int64_t)graph->arc_count, MOST_FIRST_BOUND_TICKS));
        report_bound(&effort);
        return;
    }
    team_run(worker, run_jobs, &effort);
    offer(worker, task, &tree);
}
