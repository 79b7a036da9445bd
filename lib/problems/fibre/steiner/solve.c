/* Finds the tree that joins each terminal to the root by its stage, for the least
 *
 *     sum over its arcs of  price[arc][the earliest stage of a terminal beyond it].
 *
 * The threads take one pass after another, together, and merge what each gained into the best tree. A pass anneals a
 * region of that tree, or all of a new one. Between passes a thread may leave to work on the proof, and bring back a
 * new tree: one that the bound leads to, or one through few connectors. */
#include "problems/fibre/ascent/ascent.h"
#include "problems/fibre/branch/proof.h"
#include "problems/fibre/graph/plans.h"
#include "problems/fibre/graph/subgraphs.h"
#include "problems/fibre/prizes/prizes.h"
#include "problems/fibre/search/annealing.h"
#include "problems/fibre/search/connectors.h"
#include "problems/fibre/search/routes.h"
#include "problems/fibre/steiner/steiner.h"
#include "runtime/effort.h"

/* Even with no time left, the first bound gets this much for each arc. Where that is too little for the ascent to
 * finish, it does better with only a few stages. */
enum { FIRST_BOUND_TICKS = 400, MOST_FIRST_BOUND_TICKS = 170000000, FIRST_BOUND_STAGES = 3 };

/* A region at first: its terminals, and the moves for each. Both grow with the intensity. */
enum { REGION_TERMINALS = 100, MOVES_EACH = 3, MOST_INTENSITY = 100 };
#define INTENSITY_PER_SWEEP 0.2
/* Each region draws its heat from a range around this, given as a difference of logarithms. */
#define HEAT 0.17
#define HEAT_SPREAD 2.0
/* The time for the bound and its new trees, as a share of the passes', follows their gains. It begins once about every
 * terminal has been in a region. */
#define LEAST_BOUND_SHARE 0.3
#define MOST_BOUND_SHARE 3.0
#define BOUND_SHARE_WITH_CONNECTORS 1.0
#define INTENSITY_FOR_BOUND 1.2
/* The moves for new trees, as a share of those for regions. While the proof brings none, the last is annealed again. */
#define GUIDED_SHARE 0.5
#define GUIDED_AGAIN_SHARE 0.4
/* Under `max_route`, this share of the new trees is the proof's own, mended with up to this many tries a step. The
 * others are grown with a price on depth, as a share of that of a metre. */
#define MENDED_SHARE 0.7
#define FIRST_DEPTH_PRICE 0.02
#define MOST_DEPTH_PRICE 0.2
enum { MOST_TRIES = 40 };

struct tree_search {
    struct task *task;
    const struct graph *graph;
    struct annealing *annealing;
    double bound_by; /* the ascent waits for a decent tree, but no longer than this */

    /* Owned by the thread that has set `is_bounding`. */
    struct proof *proof;           /* or NULL */
    struct connectors *connectors; /* or NULL */

    pthread_mutex_t lock; /* guards the rest */
    struct branch *best, *guided;
    double price, guided_price; /* the latter is INFINITY until there is a new tree */
    double intensity;           /* grows with every sweep, and with it the regions and the time spent on each */
    double swept;               /* the share of the terminals that the pass is on, or 0 for a new tree */
    double region_moves, guided_moves;
    struct branch *found; /* by the proof */
    double found_price;   /* INFINITY unless it waits to be merged */
    struct effort searching, bounding;
    bool is_bounding, is_annealing, can_bound, is_guided_new, is_proof_over;
};

static void load_best(struct tree_search *search, struct tree *tree)
{
    pthread_mutex_lock(&search->lock);
    tree_load(tree, search->best, search->price);
    pthread_mutex_unlock(&search->lock);
}

static void begin_pass(struct tree_search *search, struct tree *tree)
{
    struct random *random = &tree->worker->random;
    const int_vec *all = &search->graph->terminals;
    pthread_mutex_lock(&search->lock);
    double intensity = search->intensity;
    struct pass pass = {all->at[random_below(random, all->count)], all->count + 1, MOVES_EACH * intensity,
                        HEAT * (1 - 1 / sqrt(intensity))};
    if (isfinite(search->guided_price) &&
        search->guided_moves <= (search->is_guided_new ? GUIDED_SHARE : GUIDED_AGAIN_SHARE) * search->region_moves) {
        tree_load(tree, search->guided, search->guided_price);
        search->is_guided_new = false;
        search->guided_moves += pass.terminals * pass.moves_each;
        search->swept = 0;
    } else {
        tree_load(tree, search->best, search->price);
        pass.terminals = (int)fmin(all->count, REGION_TERMINALS * cbrt(intensity) * (0.5 + random_unit(random)));
        pass.heat *= exp(HEAT_SPREAD * (random_unit(random) - 0.5));
        search->region_moves += pass.terminals * pass.moves_each;
        search->swept = (double)pass.terminals / all->count;
    }
    pthread_mutex_unlock(&search->lock);
    annealing_begin(search->annealing, tree, pass);
}

/* Most passes have nothing to merge. Only this takes what waits, so it is still there at the second look. */
static void merge_found(struct tree_search *search, struct tree *tree)
{
    pthread_mutex_lock(&search->lock);
    bool waits = isfinite(search->found_price);
    pthread_mutex_unlock(&search->lock);
    if (!waits)
        return;
    struct arena *arena = arena_new(tree->worker->arena);
    struct branch *found = NEW(arena, struct branch, search->graph->node_count);
    pthread_mutex_lock(&search->lock);
    double price = search->found_price;
    COPY(found, search->found, search->graph->node_count);
    search->found_price = INFINITY;
    pthread_mutex_unlock(&search->lock);
    tree_merge(tree, found, price);
    arena_free(arena);
}

/* The pass ended at this tree, which becomes the best. Nothing else changes the best, so reading it needs no lock.
 * Returns what the pass gained. */
static double end_pass(struct tree_search *search, struct tree *tree)
{
    tree_merge(tree, search->best, search->price);
    double gain = search->price - tree->price;
    merge_found(search, tree);
    pthread_mutex_lock(&search->lock);
    bool gained = tree->price < search->price * (1 - 1e-12);
    COPY(search->best, tree->at, search->graph->node_count);
    search->price = tree->price;
    search->intensity =
        fmin(search->intensity * exp(INTENSITY_PER_SWEEP * (gained ? 1 : 2) * search->swept), MOST_INTENSITY);
    search->is_annealing = false;
    pthread_mutex_unlock(&search->lock);
    return gain;
}

static void report_bound(struct task *task, const struct graph *graph, double bound)
{
    task_raise_price_bound(task, safe_bound(bound + graph->forced_price, graph->step));
}

/* The proof knows no limit on routes, so its trees may have to be mended. */
static void raise_bound(struct tree_search *search, struct tree *tree)
{
    struct proof *proof = search->proof;
    struct worker *worker = tree->worker;
    load_best(search, tree);
    /* Small blocks come many to a job, which has to copy the whole tree. */
    int64_t until = worker->work + 100 * (int64_t)search->graph->node_count;
    do
        proof_step(proof, tree);
    while (worker->work < until && !worker->stopped && !proof_is_over(proof));
    bool is_better = proof->price < tree->price * (1 - 1e-12);
    if (is_better && tree->room)
        tree_load(tree, proof->at, proof->price);
    if (is_better && tree_is_within_limits(tree)) {
        offer_branches(worker, search->task, search->graph, proof->at);
        pthread_mutex_lock(&search->lock);
        COPY(search->found, proof->at, search->graph->node_count);
        search->found_price = proof->price;
        pthread_mutex_unlock(&search->lock);
    }
    report_bound(search->task, search->graph, proof->bound);
}

/* Each is grown towards what the proof suggests, with another price on depth. */
static bool propose_within_limits(const struct tree_search *search, struct mover *mover)
{
    struct tree *tree = &mover->tree;
    struct random *random = &tree->worker->random;
    if (search->proof && isfinite(search->proof->price) && random_unit(random) < MENDED_SHARE) {
        tree_load(tree, search->proof->at, search->proof->price);
        return shorten_routes(mover, 1 + random_below(random, MOST_TRIES));
    }
    tree->depth_price = mover->metre_price * MOST_DEPTH_PRICE * pow(0.01, random_unit(random));
    bool is_within_limits = grow_within_limits(mover, NULL, 1);
    tree->depth_price = 0;
    return is_within_limits;
}

static void propose_tree(struct tree_search *search, struct mover *mover)
{
    struct tree *tree = &mover->tree;
    pthread_mutex_lock(&search->lock);
    bool wants_tree = !search->is_guided_new;
    pthread_mutex_unlock(&search->lock);
    if (!wants_tree || search->task->close_to || tree->worker->stopped)
        return;
    if (tree->room           ? !propose_within_limits(search, mover)
        : search->connectors ? !connectors_propose(search->connectors, tree)
                             : isinf(search->proof->candidate_price))
        return;
    if (!search->connectors && !tree->room)
        tree_load(tree, search->proof->candidate, search->proof->candidate_price);
    pthread_mutex_lock(&search->lock);
    COPY(search->guided, tree->at, search->graph->node_count);
    search->guided_price = tree->price;
    search->is_guided_new = true;
    pthread_mutex_unlock(&search->lock);
}

/* With the lock held. */
static bool wants_bound(const struct tree_search *search, const struct worker *worker)
{
    bool is_time =
        search->intensity >= INTENSITY_FOR_BOUND || worker_now(worker) >= search->bound_by || worker->index > 0;
    double share = effort_share(&search->bounding, &search->searching,
                                search->connectors ? BOUND_SHARE_WITH_CONNECTORS : LEAST_BOUND_SHARE, MOST_BOUND_SHARE);
    bool is_idle = search->proof && search->is_proof_over && search->is_guided_new;
    return search->can_bound && !is_idle && !search->is_bounding && is_time &&
           search->bounding.ticks <= share * search->task->bound_share * search->searching.ticks;
}

static void run_job(struct tree_search *search, struct annealer *annealer)
{
    struct tree *tree = &annealer->mover.tree;
    struct worker *worker = tree->worker;
    pthread_mutex_lock(&search->lock);
    bool bounds = wants_bound(search, worker), begins = !bounds && !search->is_annealing;
    search->is_bounding |= bounds;
    search->is_annealing |= begins;
    pthread_mutex_unlock(&search->lock);

    int64_t before = worker->work;
    double gain = 0;
    if (begins)
        begin_pass(search, tree);
    if (bounds) {
        gain = -search->proof->bound;
        if (!proof_is_over(search->proof))
            raise_bound(search, tree);
        gain += search->proof->bound;
        propose_tree(search, &annealer->mover);
    } else if (annealing_join(annealer)) {
        gain = end_pass(search, tree);
        if (task_wants_report(worker, search->task))
            offer_branches(worker, search->task, tree->graph, tree->at);
    }

    pthread_mutex_lock(&search->lock);
    effort_add(bounds ? &search->bounding : &search->searching, worker->work - before, gain);
    if (bounds) {
        search->is_bounding = false;
        search->is_proof_over = proof_is_over(search->proof);
        search->can_bound = !proof_is_over(search->proof) || (tree->room && !search->task->close_to);
    }
    pthread_mutex_unlock(&search->lock);
}

static void run_jobs(struct worker *worker, void *context)
{
    struct tree_search *search = context;
    struct annealer annealer = {search->annealing, mover_new(worker, search->graph)};
    while (!worker_poll(worker) && !task_is_solved(search->task))
        run_job(search, &annealer);
    team_stop(worker);
}

static void improve(struct tree_search *search, struct tree *tree)
{
    struct worker *worker = tree->worker;
    search->annealing = annealing_new(worker->arena, search->graph);
    search->best = CLONE(worker->arena, tree->at, search->graph->node_count);
    search->guided = NEW(worker->arena, struct branch, search->graph->node_count);
    search->found = NEW(worker->arena, struct branch, search->graph->node_count);
    search->proof =
        search->can_bound ? proof_new(worker, worker->arena, search->graph, search->task->wants_proof) : NULL;
    search->connectors = tree->room ? NULL : connectors_new(worker->arena, tree);
    search->price = tree->price;
    search->bound_by = worker_share(worker, worker->deadline, 0.2);
    lock_init(worker->arena, &search->lock);
    team_run(worker, run_jobs, search);
    if (search->is_annealing) {
        tree_load(tree, search->annealing->at, search->annealing->price);
        end_pass(search, tree);
    }
    load_best(search, tree);
    offer_branches(worker, search->task, tree->graph, tree->at);
}

/* False where it finds none within the limits. */
static bool first_tree(struct task *task, struct mover *mover)
{
    struct tree *tree = &mover->tree;
    struct arena *arena = arena_new(tree->worker->arena);
    const double *guide =
        task->start ? guide_from_plan(arena, tree->graph, task->start, task->model->link_count) : NULL;
    tree->depth_price = guide ? 0 : FIRST_DEPTH_PRICE * mover->metre_price;
    bool is_within_limits = grow_within_limits(mover, guide, guide ? 1e-6 : 1);
    tree->depth_price = 0;
    arena_free(arena);
    offer_branches(tree->worker, task, tree->graph, tree->at);
    return is_within_limits;
}

static void bound_at_once(struct worker *worker, struct task *task, const struct tree *tree)
{
    const struct graph *graph = tree->graph;
    struct arena *arena = arena_new(worker->arena);
    struct branch *at = CLONE(arena, tree->at, graph->node_count);
    int64_t ticks = FIRST_BOUND_TICKS * (int64_t)graph->arc_count;
    if (worker_size(worker, (double)ticks) > MOST_FIRST_BOUND_TICKS && graph->stage_count > FIRST_BOUND_STAGES)
        graph = graph_with_fewer_stages(arena, graph, FIRST_BOUND_STAGES, at);
    struct ascent ascent = ascent_new(arena, graph, NULL);
    ascend(worker, &ascent, at, MIN(ticks, MOST_FIRST_BOUND_TICKS));
    report_bound(task, graph, ascent.bound);
    arena_free(arena);
}

void join_terminals(struct worker *worker, struct task *task, const struct graph *graph)
{
    struct mover mover = mover_new(worker, graph);
    bool has_tree = first_tree(task, &mover);
    struct tree tree = mover.tree;
    report_bound(task, graph, 0);
    if (graph->terminals.count == 0 || !has_tree)
        return;
    bool can_bound = worker_size(worker, (double)graph_slot(graph, graph->arc_count, 0)) <= LARGEST_LAYERED_GRAPH;
    if (worker_poll(worker) && can_bound && !worker->control->cancelled) {
        bound_at_once(worker, task, &tree);
        return;
    }
    improve(&(struct tree_search){task, graph, .guided_price = INFINITY, .intensity = 1, .found_price = INFINITY,
                                  .can_bound = can_bound},
            &tree);
}

static void solve_on_graph(struct worker *worker, struct task *task,
                           void (*solve)(struct worker *, struct task *, const struct graph *))
{
    if (task->model->root == NONE)
        task_offer(worker, task, task->fixed);
    else
        solve(worker, task, graph_new(worker, task));
}

void solve_steiner_tree(struct worker *worker, struct task *task)
{
    solve_on_graph(worker, task, join_terminals);
}

void solve_prize_collecting(struct worker *worker, struct task *task)
{
    solve_on_graph(worker, task, collect_prizes);
}
