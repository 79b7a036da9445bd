#include "problems/fibre/branch/proof_block.h"

#include "problems/fibre/search/moves.h"

/* Ascents are cheap and often enough, so the dearer methods wait for so many steps. */
enum { FIRST_ASCENTS = 4, STEPS_BEFORE_BRANCHING = 8 };
/* The share of the duals that the second ascent takes back; later ones take less. */
#define FIRST_RELAXATION 0.5
/* Of a small block's time, while its flows still gain and after. */
#define BRANCHING_SHARE 0.5
#define LATE_BRANCHING_SHARE 0.8
/* For each terminal of a new tree. */
enum { DESCENT_MOVES = 2 };

struct block *block_new(struct arena *arena, struct subgraph subgraph, struct block_limits limits)
{
    struct block *block = NEW(arena, struct block, 1);
    *block = (struct block){arena, subgraph, .learnt_price = INFINITY};
    block->is_small = (double)subgraph.graph.arc_count * subgraph.graph.terminals.count <= limits.small_size;
    block->most_flows = limits.most_flows;
    block->ascent = ascent_new(arena, &block->subgraph.graph, NULL);
    return block;
}

/* Not kept up move by move, as arcs are fixed against it. */
static double price_afresh(const struct tree *tree)
{
    double price = 0;
    for (int node = 1; node < tree->graph->node_count; node++)
        price += branch_price(tree->graph, tree->at[node]);
    return price;
}

void block_load(const struct block *block, struct tree *tree, const struct branch *whole)
{
    const struct subgraph *subgraph = &block->subgraph;
    tree_put(tree, ROOT, (struct branch){NONE, 0});
    for (int node = 1; node < tree->graph->node_count; node++) {
        struct branch branch = whole[subgraph->node_origin[node]];
        int up = NONE;
        FOR_EACH_ARC (arc, tree->graph, node)
            up = subgraph->arc_origin[arc] == branch.up ? arc : up;
        tree_put(tree, node, (struct branch){up, branch.stage});
    }
    tree->price = price_afresh(tree);
    tree_keep(tree);
}

void block_store(const struct block *block, const struct tree *tree, struct branch *whole)
{
    for (int node = 1; node < tree->graph->node_count; node++) {
        struct branch branch = tree->at[node];
        branch.up = branch.up == NONE ? NONE : block->subgraph.arc_origin[branch.up];
        whole[block->subgraph.node_origin[node]] = branch;
    }
}

static void keep_better(struct tree *tree, struct tree *trial)
{
    tree_merge(trial, tree->at, tree->price);
    double price = price_afresh(trial);
    if (price < tree->price * (1 - 1e-12))
        tree_load(tree, trial->at, price);
}

/* For a tree that may use arcs which the block no longer has. */
static void follow(const struct subgraph *subgraph, struct tree *tree, const struct branch *whole)
{
    const struct graph *graph = tree->graph;
    struct arena *arena = arena_new(tree->worker->arena);
    double *guide = CLONE(arena, graph->price, graph_slot(graph, graph->arc_count, 0));
    for (int node = 1; node < graph->node_count; node++) {
        FOR_EACH_ARC (arc, graph, node) {
            if (subgraph->arc_origin[arc] == whole[subgraph->node_origin[node]].up)
                FILL(guide + graph_slot(graph, arc, 0), graph->stage_count, 0);
        }
    }
    tree_construct(tree, guide, 1e-9);
    arena_free(arena);
}

void block_learn(struct block *block, struct tree *tree, const struct tree *best)
{
    struct tree trial = tree_new(tree->worker, tree->graph);
    if (block->has_all_arcs)
        block_load(block, &trial, best->at);
    else
        follow(&block->subgraph, &trial, best->at);
    keep_better(tree, &trial);
    block->learnt_price = best->price;
}

static bool wants_to_branch(const struct block *block)
{
    double share = !block->flows ? 1 : block->flows->stalled_rounds > 2 ? LATE_BRANCHING_SHARE : BRANCHING_SHARE;
    return block->is_small && block->steps > STEPS_BEFORE_BRANCHING &&
           (double)block->branching_ticks <= share * (double)block->ticks;
}

static void branch(struct block *block, struct tree *tree)
{
    int64_t before = tree->worker->work;
    block->branching = block->branching ? block->branching : branching_new(block->arena);
    block->bound = fmax(block->bound, branch_and_bound(block->branching, &block->ascent, tree, block->ticks / 8));
    block->branching_ticks += tree->worker->work - before;
}

static void raise_duals(struct block *block, const struct tree *tree)
{
    struct ascent *ascent = &block->ascent;
    if (block->steps == FIRST_ASCENTS && !block->flows)
        block->flows = flows_new(block->arena, tree, ascent, block->most_flows, NULL);
    if (block->flows && !flows_round(tree->worker, block->flows, tree->price))
        block->flows = NULL;
    if (!block->flows && block->steps > 0)
        ascent_relax(ascent, 1 - FIRST_RELAXATION / sqrt(block->steps));
    ascend(tree->worker, ascent, tree->at, 0);
    block->bound = fmax(block->bound, safe_bound(ascent->bound, ascent->graph->step));
}

static void descend(struct mover *mover)
{
    struct tree *tree = &mover->tree;
    struct worker *worker = tree->worker;
    for (int move = 0; move < DESCENT_MOVES * tree->graph->terminals.count && !worker->stopped; move++) {
        int centre = random_below(&worker->random, tree->graph->node_count);
        while (tree->at[centre].stage == NEVER)
            centre = random_below(&worker->random, tree->graph->node_count);
        if (try_move(mover, centre, 0))
            tree_keep(tree);
    }
}

const struct tree *block_work(struct block *block, struct tree *tree)
{
    struct worker *worker = tree->worker;
    bool branches = wants_to_branch(block);
    if (branches)
        branch(block, tree);
    else
        raise_duals(block, tree);
    block->steps++;
    if (branches || worker->stopped || bound_rounds_to(block->bound, tree->price))
        return NULL;
    struct mover *mover = NEW(worker->arena, struct mover, 1);
    *mover = mover_new(worker, tree->graph);
    tree_construct(&mover->tree, block->flows ? flows_guide(worker->arena, block->flows) : block->ascent.slack,
                   GUIDED_PRICE_SHARE);
    if (block->flows || block->is_small)
        descend(mover);
    struct tree *tried = CLONE(worker->arena, &mover->tree, 1);
    tried->at = CLONE(worker->arena, tried->at, tree->graph->node_count);
    keep_better(tree, &mover->tree);
    return tried;
}
