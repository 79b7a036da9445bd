#include "steiner/walk.h"

struct walk *walk_new(struct arena *arena, const struct graph *graph)
{
    struct walk *walk = NEW(arena, struct walk, 1);
    walk->at = NEW(arena, struct branch, graph->node_count);
    walk->moves_left = NONE;
    lock_init(arena, &walk->lock);
    return walk;
}

static int64_t move_count(struct course course)
{
    return (int64_t)ceil(course.terminals * course.moves_each);
}

void walk_begin(struct walk *walk, const struct tree *start, struct course course)
{
    pthread_mutex_lock(&walk->lock);
    COPY(walk->at, start->at, start->graph->node_count);
    walk->price = start->price;
    walk->course = course;
    walk->moves_left = move_count(course);
    walk->number++;
    pthread_mutex_unlock(&walk->lock);
}

/* With the lock held. */
static void catch_up(struct walker *walker)
{
    const struct walk *walk = walker->walk;
    struct tree *tree = &walker->mover.tree;
    if (walk->version - walker->version > WALK_MEMORY) {
        COPY(tree->at, walk->at, tree->graph->node_count);
        walker->version = walk->version;
    }
    for (; walker->version < walk->version; walker->version++) {
        int node = walk->recent[walker->version % WALK_MEMORY];
        tree->at[node] = walk->at[node];
    }
    tree->price = walk->price;
    tree_keep(tree);
}

/* Takes one of the course's moves, and returns how many there were; 0 only once for each course, and then NONE. */
static int64_t take_move(struct walker *walker)
{
    struct walk *walk = walker->walk;
    int64_t left = NONE;
    pthread_mutex_lock(&walk->lock);
    if (walk->number == walker->number && walk->moves_left >= 0) {
        left = walk->moves_left--;
        catch_up(walker);
    }
    pthread_mutex_unlock(&walk->lock);
    return left;
}

/* False where another thread changed the tree first. */
static bool try_to_share(struct walker *walker, double price)
{
    struct walk *walk = walker->walk;
    pthread_mutex_lock(&walk->lock);
    bool is_over = walk->number != walker->number, is_first = !is_over && walk->version == walker->version;
    for (int i = 0; is_first && i < walker->changes.count; i++) {
        struct change change = walker->changes.at[i];
        walk->at[change.node] = change.branch;
        walk->recent[walk->version++ % WALK_MEMORY] = change.node;
    }
    if (is_first)
        walk->price = price;
    if (!is_over)
        catch_up(walker);
    pthread_mutex_unlock(&walk->lock);
    return is_over || is_first;
}

/* A move that comes second is made again on the new tree, and counts if it still fits there. */
static void share_move(struct walker *walker, double tolerance)
{
    struct tree *tree = &walker->mover.tree;
    change_vec *changes = &walker->changes;
    for (bool fits = true; fits && tree->price <= tree->kept_price + tolerance;) {
        double price = tree->price;
        tree_take_back(tree, changes);
        if (changes->count == 0 || try_to_share(walker, price))
            return;
        int count = 0;
        for (int i = 0; i < changes->count; i++) {
            if (changes->at[i].branch.up != NONE && changes->at[i].branch.up != tree->at[changes->at[i].node].up)
                changes->at[count++] = changes->at[i];
        }
        fits = tree_rehang(tree, changes->at, count, true);
    }
    tree_undo(tree);
}

/* False where there is no course. */
static bool catch_course(struct walker *walker, struct course *course)
{
    struct walk *walk = walker->walk;
    pthread_mutex_lock(&walk->lock);
    bool is_open = walk->moves_left >= 0;
    if (is_open)
        tree_load(&walker->mover.tree, walk->at, walk->price);
    *course = walk->course;
    walker->number = walk->number;
    walker->version = walk->version;
    pthread_mutex_unlock(&walk->lock);
    return is_open;
}

static double region_price(const struct tree *tree, const int_vec *region)
{
    double price = 0;
    for (int i = 0; i < region->count; i++)
        price += branch_price(tree->graph, tree->at[region->at[i]]);
    return price;
}

bool walk_join(struct walker *walker)
{
    struct tree *tree = &walker->mover.tree;
    struct worker *worker = tree->worker;
    int_vec *region = &walker->region;
    struct course course;
    if (!catch_course(walker, &course)) {
        team_help(worker);
        return false;
    }
    gather_region(&walker->mover, course.centre, course.terminals);
    SWAP(int_vec, *region, walker->mover.queue);
    double heat = course.heat * region_price(tree, region) / course.terminals, moves = (double)move_count(course);
    int64_t left = NONE;
    while (!worker->stopped && (left = take_move(walker)) > 0) {
        int centre = region->at[random_below(&worker->random, region->count)];
        while (tree->at[centre].stage == NEVER)
            centre = region->at[random_below(&worker->random, region->count)];
        double tolerance = -heat * ((double)left / moves) * log(1 - random_unit(&worker->random));
        if (try_move(&walker->mover, centre, tolerance))
            share_move(walker, tolerance);
    }
    return left == 0;
}
