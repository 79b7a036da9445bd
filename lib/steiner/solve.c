/* The threads take one walk after another, together, and merge what each gained into the best tree. A walk anneals a
 * region of that tree, or all of a new one. Between walks a thread may leave to raise the bound, and bring back a new
 * tree: along the arcs that the bound has used up, or through few hubs. */
#include "steiner/ascent.h"
#include "steiner/hubs.h"
#include "steiner/steiner.h"
#include "steiner/walk.h"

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
/* The time for the bound and its new trees, as a share of the walks'. It begins once about every terminal has been in a
 * region. */
#define BOUND_SHARE 0.2
#define BOUND_SHARE_WITH_HUBS 1.0
#define PATIENCE_FOR_BOUND 1.2
/* The moves for new trees, as a share of those for regions. */
#define GUIDED_SHARE 0.5
/* The share of the duals that the second ascent takes back; later ones take less. */
#define FIRST_RELAXATION 0.5
/* Breaks the ties among the arcs that an ascent has used up. */
#define GUIDED_PRICE_SHARE 0.01

struct effort {
    struct task *task;
    const struct graph *graph;
    struct walk *walk;
    double bound_by; /* the ascent waits for a decent tree, but no longer than this */

    /* Owned by the thread that has set `is_bounding`. */
    struct ascent ascent;
    int ascents;
    struct hubs *hubs; /* or NULL */

    pthread_mutex_t lock; /* guards the rest */
    struct branch *best, *guided;
    double price, guided_price; /* the latter is INFINITY unless a new tree waits for its walk */
    double patience;            /* grows with every sweep, and with it the regions and the time spent on each */
    double swept;               /* the share of the terminals that the walk is on, or 0 for a new tree */
    double region_moves, guided_moves;
    int64_t search_ticks, bound_ticks;
    bool is_bounding, is_walking;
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

static void load_best(struct effort *effort, struct tree *tree)
{
    pthread_mutex_lock(&effort->lock);
    tree_load(tree, effort->best, effort->price);
    pthread_mutex_unlock(&effort->lock);
}

static void begin_walk(struct effort *effort, struct tree *tree)
{
    struct random *random = &tree->worker->random;
    const int_vec *all = &effort->graph->terminals;
    pthread_mutex_lock(&effort->lock);
    double patience = effort->patience;
    struct course course = {all->at[random_below(random, all->count)], all->count + 1, MOVES_EACH * patience,
                            HEAT * (1 - 1 / sqrt(patience))};
    if (isfinite(effort->guided_price)) {
        tree_load(tree, effort->guided, effort->guided_price);
        effort->guided_price = INFINITY;
        effort->guided_moves += course.terminals * course.moves_each;
        effort->swept = 0;
    } else {
        tree_load(tree, effort->best, effort->price);
        course.terminals = (int)fmin(all->count, REGION_TERMINALS * cbrt(patience) * (0.5 + random_unit(random)));
        course.heat *= exp(HEAT_SPREAD * (random_unit(random) - 0.5));
        effort->region_moves += course.terminals * course.moves_each;
        effort->swept = (double)course.terminals / all->count;
    }
    pthread_mutex_unlock(&effort->lock);
    walk_begin(effort->walk, tree, course);
}

/* The walk ended at this tree, which becomes the best. Nothing else changes the best, so reading it needs no lock. */
static void end_walk(struct effort *effort, struct tree *tree)
{
    tree_merge(tree, effort->best, effort->price);
    pthread_mutex_lock(&effort->lock);
    bool gained = tree->price < effort->price * (1 - 1e-12);
    COPY(effort->best, tree->at, effort->graph->node_count);
    effort->price = tree->price;
    effort->patience =
        fmin(effort->patience * exp(PATIENCE_PER_SWEEP * (gained ? 1 : 2) * effort->swept), MOST_PATIENCE);
    effort->is_walking = false;
    pthread_mutex_unlock(&effort->lock);
}

static void report_bound(struct effort *effort)
{
    task_raise_price_bound(effort->task,
                           safe_bound(effort->ascent.bound + effort->graph->forced_price, effort->graph->step));
}

/* False where it was cut short. */
static bool raise_bound(struct effort *effort, struct tree *tree)
{
    load_best(effort, tree);
    if (effort->ascents++ > 0)
        ascent_relax(&effort->ascent, 1 - FIRST_RELAXATION / sqrt(effort->ascents - 1));
    bool is_complete = ascend(tree->worker, &effort->ascent, tree->at, 0);
    report_bound(effort);
    return is_complete;
}

static void propose_tree(struct effort *effort, struct tree *tree)
{
    pthread_mutex_lock(&effort->lock);
    bool wants_tree = isinf(effort->guided_price) && effort->guided_moves <= GUIDED_SHARE * effort->region_moves;
    pthread_mutex_unlock(&effort->lock);
    if (!wants_tree || effort->task->close_to)
        return;
    if (!effort->hubs)
        tree_construct(tree, effort->ascent.slack, GUIDED_PRICE_SHARE);
    else if (!hubs_propose(effort->hubs, tree))
        return;
    pthread_mutex_lock(&effort->lock);
    COPY(effort->guided, tree->at, effort->graph->node_count);
    effort->guided_price = tree->price;
    pthread_mutex_unlock(&effort->lock);
}

/* With the lock held. */
static bool wants_bound(const struct effort *effort, const struct worker *worker)
{
    bool is_time =
        effort->patience >= PATIENCE_FOR_BOUND || worker_now(worker) >= effort->bound_by || worker->index > 0;
    double share = (effort->hubs ? BOUND_SHARE_WITH_HUBS : BOUND_SHARE) * effort->task->bound_share;
    return effort->ascent.slack && !effort->is_bounding && is_time &&
           (double)effort->bound_ticks <= share * (double)effort->search_ticks;
}

static void run_job(struct effort *effort, struct walker *walker)
{
    struct tree *tree = &walker->mover.tree;
    struct worker *worker = tree->worker;
    pthread_mutex_lock(&effort->lock);
    bool bounds = wants_bound(effort, worker), begins = !bounds && !effort->is_walking;
    effort->is_bounding |= bounds;
    effort->is_walking |= begins;
    pthread_mutex_unlock(&effort->lock);

    int64_t before = worker->work;
    if (begins)
        begin_walk(effort, tree);
    if (bounds) {
        if (raise_bound(effort, tree))
            propose_tree(effort, tree);
    } else if (walk_join(walker)) {
        end_walk(effort, tree);
        if (task_wants_report(worker, effort->task))
            offer(worker, effort->task, tree);
    }

    pthread_mutex_lock(&effort->lock);
    *(bounds ? &effort->bound_ticks : &effort->search_ticks) += worker->work - before;
    effort->is_bounding &= !bounds;
    pthread_mutex_unlock(&effort->lock);
}

static void run_jobs(struct worker *worker, void *context)
{
    struct effort *effort = context;
    struct walker walker = {effort->walk, mover_new(worker, effort->graph)};
    while (!worker_poll(worker) && !task_is_solved(effort->task))
        run_job(effort, &walker);
    team_dismiss(worker);
}

static void search(struct effort *effort, struct tree *tree)
{
    struct worker *worker = tree->worker;
    effort->walk = walk_new(worker->arena, effort->graph);
    effort->best = CLONE(worker->arena, tree->at, effort->graph->node_count);
    effort->guided = NEW(worker->arena, struct branch, effort->graph->node_count);
    effort->hubs = hubs_new(worker->arena, tree);
    effort->price = tree->price;
    effort->bound_by = worker_share(worker, worker->deadline, 0.2);
    lock_init(worker->arena, &effort->lock);
    team_run(worker, run_jobs, effort);
    if (effort->is_walking) {
        tree_load(tree, effort->walk->at, effort->walk->price);
        end_walk(effort, tree);
    }
    load_best(effort, tree);
    offer(worker, effort->task, tree);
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
    struct effort effort = {task, graph, .guided_price = INFINITY, .patience = 1};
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
    search(&effort, &tree);
}
