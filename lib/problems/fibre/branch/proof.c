/* After each step, a block's arcs are fixed by reduced price, and it may split. One that is too large for branch and
 * bound, and whose flows have settled on a narrow gap, is divided by an arc instead. */
#include "problems/fibre/branch/proof.h"

#include "problems/fibre/ascent/fixing.h"

/* Arcs times terminals, up to which branch and bound closes a block sooner than the flows do. */
#define SMALL_BLOCK 2e5
/* Gaps, in what the tree costs for each terminal. */
#define WIDEST_GAP_TO_FIX 30
#define WIDEST_GAP_TO_DIVIDE 0.3
/* Each side keeps its flows, so the memory may double with each division. */
enum { STALLED_ROUNDS_TO_DIVIDE = 3, DEEPEST_DIVISION = 5 };
/* Blocks begin afresh, so they replace their parent only once the largest has shrunk to this share of it. */
#define SHRUNK_AFTER_ASCENTS 0.9
#define SHRUNK_AFTER_FLOWS 0.6

struct proof *proof_new(const struct worker *worker, struct arena *arena, const struct graph *graph, bool is_thorough)
{
    struct proof *proof = NEW(arena, struct proof, 1);
    *proof = (struct proof){arena_new(arena),
                            graph,
                            NEW(arena, struct branch, graph->node_count),
                            INFINITY,
                            .candidate = NEW(arena, struct branch, graph->node_count),
                            INFINITY};
    proof->turns.arena = proof->arena;
    proof->limits =
        (struct block_limits){SMALL_BLOCK / worker_size(worker, 1), is_thorough ? MOST_FLOWS : MODEST_FLOWS};
    return proof;
}

/* The first turns go to the smallest. */
static void enqueue(struct proof *proof, struct block *block)
{
    heap_push(&proof->turns, -1.0 / block->subgraph.graph.arc_count, proof->blocks.count);
    PUSH(proof->arena, proof->blocks, (struct turn){block});
}

static void add_blocks(struct worker *worker, struct proof *proof, const struct subgraph *parent,
                       const struct split *split)
{
    for (int i = 0; i < split->nodes.count && !worker->stopped; i++) {
        struct arena *arena = arena_new(proof->arena);
        struct subgraph subgraph = subgraph_of_block(arena, parent, split, i);
        worker_spend(worker, 1000 + 10 * (int64_t)graph_slot(&subgraph.graph, subgraph.graph.arc_count, 0));
        if (subgraph.graph.arc_count > 2) {
            struct block *block = block_new(arena, subgraph, proof->limits);
            block->has_all_arcs = !parent->arc_origin;
            enqueue(proof, block);
        } else {
            proof->block_bounds += arc_price(&subgraph.graph, subgraph.graph.first_arc[1], subgraph.graph.due[1]);
            arena_free(arena);
        }
    }
}

static double terminals_worth(const struct tree *tree, double bound)
{
    return (1 - bound / tree->price) * tree->graph->terminals.count;
}

/* True where smaller blocks have taken its place. */
static bool shrink(struct proof *proof, struct block *block, const struct tree *tree)
{
    struct worker *worker = tree->worker;
    if (worker->stopped || terminals_worth(tree, block->ascent.bound) > WIDEST_GAP_TO_FIX)
        return false;
    block->has_all_arcs = false;
    fix_arcs(worker, &block->ascent, tree->price, tree->at);
    struct split split = split_at_cut_nodes(worker->arena, tree->graph);
    worker_spend(worker, 30 * (int64_t)tree->graph->arc_count);
    if (split.most_arcs > (block->flows ? SHRUNK_AFTER_FLOWS : SHRUNK_AFTER_ASCENTS) * tree->graph->arc_count)
        return false;
    proof->block_bounds -= block->bound;
    add_blocks(worker, proof, &block->subgraph, &split);
    return true;
}

/* For the block where the arc is its node's only way in, or none. NULL where that leaves no tree. */
static struct proof *side_new(struct worker *worker, const struct proof *proof, const struct block *block, int arc,
                              bool is_only_way)
{
    const struct graph *graph = &block->subgraph.graph;
    struct proof *side = proof_new(worker, block->arena, graph, false);
    struct arena *arena = arena_new(side->arena);
    struct block *whole = block_new(arena, subgraph_of_whole(arena, graph), proof->limits);
    COPY(whole->ascent.slack, block->ascent.slack, graph_slot(graph, graph->arc_count, 0));
    whole->ascent.bound = block->ascent.bound;
    FOR_EACH_ARC (other, graph, graph->arcs[graph->arcs[arc].twin].head) {
        if ((other == arc) != is_only_way)
            close_arc(&whole->ascent, other, graph->stage_count - 1);
    }
    struct tree tree = tree_new(worker, &whole->subgraph.graph);
    tree_construct(&tree, whole->ascent.slack, GUIDED_PRICE_SHARE);
    FOR_EACH_ITEM (terminal, graph->terminals.at, graph->terminals.count) {
        if (tree.at[*terminal].stage > graph->due[*terminal])
            return NULL;
    }
    whole->flows = flows_copy(arena, block->flows, &whole->ascent);
    whole->steps = block->steps;
    enqueue(side, whole);
    COPY(side->at, tree.at, graph->node_count);
    side->price = tree.price;
    side->depth = proof->depth + 1;
    side->limits = proof->limits;
    side->bound = block->bound;
    return side;
}

static void divide_if_stuck(const struct proof *proof, struct block *block, const struct tree *tree)
{
    if (tree->worker->stopped || proof->depth == DEEPEST_DIVISION || block->is_small || !block->flows ||
        block->flows->stalled_rounds < STALLED_ROUNDS_TO_DIVIDE ||
        terminals_worth(tree, block->bound) > WIDEST_GAP_TO_DIVIDE)
        return;
    int arc = flows_doubtful_arc(tree->worker->arena, block->flows, tree);
    block->is_divided = arc != NONE;
    for (int i = 0; i < 2 && block->is_divided; i++)
        block->sides[i] = side_new(tree->worker, proof, block, arc, i);
}

static double side_bound(const struct proof *side)
{
    return side ? side->bound : INFINITY;
}

static void step_weaker_side(struct block *block, struct tree *tree)
{
    struct proof *side = block->sides[side_bound(block->sides[1]) <= side_bound(block->sides[0])];
    if (!proof_is_over(side))
        proof_step(side, tree);
    if (side->price < tree->price * (1 - 1e-12))
        tree_load(tree, side->at, side->price);
    block->bound = fmax(block->bound, fmin(side_bound(block->sides[0]), side_bound(block->sides[1])));
}

static void improve(struct proof *proof, struct block *block, struct tree *tree, const struct tree *best)
{
    double price = tree->price, bound = block->bound;
    if (best->price < block->learnt_price && best->price != proof->price)
        block_learn(block, tree, best);
    const struct tree *tried = block->is_divided ? NULL : block_work(block, tree);
    if (block->is_divided)
        step_weaker_side(block, tree);
    if (tried && 2 * tree->graph->node_count > proof->graph->node_count) {
        COPY(proof->candidate, proof->at, proof->graph->node_count);
        block_store(block, tried, proof->candidate);
        proof->candidate_price = proof->price - price + tried->price;
    }
    block_store(block, tree, proof->at);
    proof->price += tree->price - price;
    proof->block_bounds += block->bound - bound;
}

static void take_turn(struct proof *proof, const struct tree *best)
{
    struct worker *worker = best->worker;
    int64_t began = worker->work;
    int turn = heap_pop(&proof->turns).item;
    struct block *block = proof->blocks.at[turn].block;
    struct tree tree = tree_new(worker, &block->subgraph.graph);
    block_load(block, &tree, proof->at);
    worker_spend(worker, 3000 + 10 * (int64_t)tree.graph->arc_count);
    improve(proof, block, &tree, best);
    if (bound_rounds_to(block->bound, tree.price) || (!block->is_divided && shrink(proof, block, &tree))) {
        arena_free(block->arena);
        return;
    }
    if (!block->is_divided)
        divide_if_stuck(proof, block, &tree);
    block->ticks += worker->work - began;
    heap_push(&proof->turns, (double)block->ticks / (tree.price - block->bound), turn);
}

void proof_step(struct proof *proof, const struct tree *best)
{
    struct worker *worker = best->worker;
    struct arena *outer = worker->arena;
    worker->arena = arena_new(outer);
    proof->candidate_price = INFINITY;
    if (isinf(proof->price)) {
        COPY(proof->at, best->at, proof->graph->node_count);
        proof->price = best->price;
        struct split split = split_at_cut_nodes(worker->arena, proof->graph);
        add_blocks(worker, proof, &(struct subgraph){*proof->graph}, &split);
    } else {
        take_turn(proof, best);
    }
    proof->bound = fmax(proof->bound, proof->block_bounds);
    arena_free(worker->arena);
    worker->arena = outer;
}
