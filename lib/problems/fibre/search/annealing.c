#include "problems/fibre/search/annealing.h"

struct annealing *annealing_new(struct arena *arena, const struct graph *graph)
{
    struct annealing *annealing = NEW(arena, struct annealing, 1);
    annealing->at = NEW(arena, struct branch, graph->node_count);
    annealing->moves_left = NONE;
    lock_init(arena, &annealing->lock);
    return annealing;
}

static int64_t move_count(struct pass pass)
{
    return (int64_t)ceil(pass.terminals * pass.moves_each);
}

void annealing_begin(struct annealing *annealing, const struct tree *start, struct pass pass)
{
    pthread_mutex_lock(&annealing->lock);
    COPY(annealing->at, start->at, start->graph->node_count);
    annealing->price = start->price;
    annealing->pass = pass;
    annealing->moves_left = move_count(pass);
    annealing->number++;
    pthread_mutex_unlock(&annealing->lock);
}

/* With the lock held. */
static void catch_up(struct annealer *annealer)
{
    const struct annealing *annealing = annealer->annealing;
    struct tree *tree = &annealer->mover.tree;
    if (annealing->version - annealer->version > JOURNAL_LENGTH) {
        tree_load(tree, annealing->at, annealing->price);
        annealer->version = annealing->version;
    }
    for (; annealer->version < annealing->version; annealer->version++) {
        int node = annealing->recent[annealer->version % JOURNAL_LENGTH];
        tree_put(tree, node, annealing->at[node]);
    }
    tree->price = annealing->price;
    tree_keep(tree);
}

/* Takes one of the pass's moves, and returns how many there were; 0 only once for each pass, and then NONE. */
static int64_t take_move(void *context)
{
    struct annealer *annealer = context;
    struct annealing *annealing = annealer->annealing;
    int64_t left = NONE;
    pthread_mutex_lock(&annealing->lock);
    if (annealing->number == annealer->number && annealing->moves_left >= 0) {
        left = annealing->moves_left--;
        catch_up(annealer);
    }
    pthread_mutex_unlock(&annealing->lock);
    return left;
}

/* False where another thread changed the tree first. */
static bool try_to_share(struct annealer *annealer, double price)
{
    struct annealing *annealing = annealer->annealing;
    pthread_mutex_lock(&annealing->lock);
    bool is_over = annealing->number != annealer->number,
         is_first = !is_over && annealing->version == annealer->version;
    for (int i = 0; is_first && i < annealer->changes.count; i++) {
        struct change change = annealer->changes.at[i];
        annealing->at[change.node] = change.branch;
        annealing->recent[annealing->version++ % JOURNAL_LENGTH] = change.node;
    }
    if (is_first)
        annealing->price = price;
    if (!is_over)
        catch_up(annealer);
    pthread_mutex_unlock(&annealing->lock);
    return is_over || is_first;
}

/* A move that comes second is made again on the new tree, and counts if it still fits there. */
static void share_move(void *context, double tolerance)
{
    struct annealer *annealer = context;
    struct tree *tree = &annealer->mover.tree;
    change_vec *changes = &annealer->changes;
    for (bool fits = true; fits && tree->price <= tree->kept_price + tolerance;) {
        double price = tree->price;
        tree_take_back(tree, changes);
        if (changes->count == 0 || try_to_share(annealer, price))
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

/* False where there is no pass. */
static bool join_pass(struct annealer *annealer, struct pass *pass)
{
    struct annealing *annealing = annealer->annealing;
    pthread_mutex_lock(&annealing->lock);
    bool is_open = annealing->moves_left >= 0;
    if (is_open)
        tree_load(&annealer->mover.tree, annealing->at, annealing->price);
    *pass = annealing->pass;
    annealer->number = annealing->number;
    annealer->version = annealing->version;
    pthread_mutex_unlock(&annealing->lock);
    return is_open;
}

static double region_price(const struct tree *tree, const int_vec *region)
{
    double price = 0;
    for (int i = 0; i < region->count; i++)
        price += branch_price(tree->graph, tree->at[region->at[i]]);
    return price;
}

int64_t anneal_region(struct mover *mover, const int_vec *region, struct pass pass, const struct move_source *source)
{
    struct tree *tree = &mover->tree;
    struct random *random = &tree->worker->random;
    double heat = pass.heat * region_price(tree, region) / pass.terminals;
    int64_t moves = move_count(pass), left = moves + 1;
    while (!tree->worker->stopped && (left = source ? source->take(source->context) : left - 1) > 0) {
        int centre = region->at[random_below(random, region->count)];
        while (tree->at[centre].stage == NEVER)
            centre = region->at[random_below(random, region->count)];
        double tolerance = -heat * ((double)left / (double)moves) * log(1 - random_unit(random));
        if (!try_move(mover, centre, tolerance))
            continue;
        if (source)
            source->accept(source->context, tolerance);
        else
            tree_keep(tree);
    }
    return left;
}

bool annealing_join(struct annealer *annealer)
{
    struct mover *mover = &annealer->mover;
    struct pass pass;
    if (!join_pass(annealer, &pass)) {
        team_help(mover->tree.worker);
        return false;
    }
    gather_region(mover, pass.centre, pass.terminals);
    SWAP(int_vec, annealer->region, mover->queue);
    return anneal_region(mover, &annealer->region, pass, &(struct move_source){take_move, share_move, annealer}) == 0;
}
