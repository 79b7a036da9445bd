#include "problems/fibre/graph/tree.h"

#include "base/sets.h"

/* Nodes this far above a move are marked as joined. Fewer shortens the walks, but moves then cut the marks more often.
 */
enum { STEPS_BELOW_TRUNK = 64 };

struct tree tree_new(struct worker *worker, const struct graph *graph)
{
    struct arena *arena = worker->arena;
    struct tree tree = {graph,
                        worker,
                        NEW(arena, struct branch, graph->node_count),
                        CLONE(arena, graph->due, graph->node_count),
                        .verdict = NEW(arena, int64_t, graph->node_count),
                        .trunk = NEW(arena, int64_t, graph->node_count),
                        1};
    if (graph->metres) {
        tree.room = NEW(arena, double, graph->node_count);
        tree.is_stale = NEW(arena, bool, graph->node_count);
        tree_outdate(&tree, NONE);
    }
    return tree;
}

void tree_outdate(struct tree *tree, int node)
{
    if (tree->room && node == NONE)
        FILL(tree->is_stale, tree->graph->node_count, true);
    for (; tree->room && node != NONE && !tree->is_stale[node]; node = tree_parent(tree, node))
        tree->is_stale[node] = true;
}

double tree_room(struct tree *tree, int node)
{
    const struct graph *graph = tree->graph;
    tree->stack.count = 0;
    if (tree->is_stale[node])
        PUSH(tree->worker->arena, tree->stack, node);
    for (int next = 0; next < tree->stack.count; next++) {
        FOR_EACH_ARC (arc, graph, tree->stack.at[next]) {
            if (leads_down(tree, arc) && tree->is_stale[graph->arcs[arc].head])
                PUSH(tree->worker->arena, tree->stack, graph->arcs[arc].head);
        }
    }
    tree->worker->work += 30 * (int64_t)tree->stack.count;
    while (tree->stack.count > 0) {
        int lower = POP(tree->stack);
        double room = tree->due[lower] < graph->served_stages ? graph->limit[lower] : INFINITY;
        FOR_EACH_ARC (arc, graph, lower) {
            if (leads_down(tree, arc))
                room = MIN(room, tree->room[graph->arcs[arc].head] - graph->metres[arc]);
        }
        tree->room[lower] = room;
        tree->is_stale[lower] = false;
    }
    return tree->room[node];
}

void tree_keep(struct tree *tree)
{
    tree->journal.count = 0;
    tree->kept_price = tree->price;
}

void tree_load(struct tree *tree, const struct branch *branches, double price)
{
    COPY(tree->at, branches, tree->graph->node_count);
    tree->price = price;
    tree_outdate(tree, NONE);
    tree->trunk_epoch++;
    tree_keep(tree);
}

void tree_undo(struct tree *tree)
{
    while (tree->journal.count > 0) {
        struct change change = POP(tree->journal);
        tree_put(tree, change.node, change.branch);
    }
    tree->price = tree->kept_price;
}

void tree_take_back(struct tree *tree, change_vec *changes)
{
    int touched = tree->journal.count;
    RESERVE(tree->worker->arena, *changes, touched);
    for (int i = 0; i < touched; i++)
        changes->at[i] = (struct change){tree->journal.at[i].node, tree->at[tree->journal.at[i].node]};
    tree_undo(tree);
    changes->count = 0;
    for (int i = 0; i < touched; i++) {
        struct branch was = tree->at[changes->at[i].node], is = changes->at[i].branch;
        if (is.up != was.up || is.stage != was.stage)
            changes->at[changes->count++] = changes->at[i];
    }
}

static void set_branch(struct tree *tree, int node, int up, int stage)
{
    struct branch branch = {up, stage};
    PUSH(tree->worker->arena, tree->journal, (struct change){node, tree->at[node]});
    tree->price += branch_price(tree->graph, branch) - branch_price(tree->graph, tree->at[node]);
    tree_put(tree, node, branch);
    tree->worker->work += 25;
}

void tree_refresh(struct tree *tree, int node)
{
    if (tree->room && node != NONE)
        tree_outdate(tree, node);
    while (node != NONE) {
        int stage = tree->due[node], parent = tree_parent(tree, node);
        FOR_EACH_ARC (arc, tree->graph, node) {
            if (leads_down(tree, arc))
                stage = MIN(stage, tree->at[tree->graph->arcs[arc].head].stage);
        }
        if (stage == tree->at[node].stage && (stage != NEVER || parent == NONE))
            return;
        set_branch(tree, node, stage == NEVER ? NONE : tree->at[node].up, stage);
        node = parent;
    }
}

void tree_cut(struct tree *tree, int node)
{
    int parent = tree_parent(tree, node);
    set_branch(tree, node, NONE, tree->at[node].stage);
    tree_refresh(tree, parent);
}

/* From well above the node, where moves near it seldom cut. */
static void mark_trunk(struct tree *tree, int node)
{
    for (int steps = 0; node != NONE && tree->trunk[node] != tree->trunk_epoch; node = tree_parent(tree, node)) {
        if (steps++ >= STEPS_BELOW_TRUNK)
            tree->trunk[node] = tree->trunk_epoch;
        tree->worker->work += 4;
    }
}

bool tree_reaches_root(struct tree *tree, int node)
{
    /* A node on the way counts as failing, which also ends a walk round a cycle. */
    int64_t fails = 2 * tree->epoch, reaches = fails + 1;
    int start = node, top = node;
    tree->verdict[ROOT] = reaches;
    for (; top != NONE && tree->verdict[top] < fails; top = tree_parent(tree, top)) {
        if (tree->trunk[top] == tree->trunk_epoch) {
            tree->verdict[top] = reaches;
            break;
        }
        tree->verdict[top] = fails;
        tree->worker->work += 4;
    }
    if (top == NONE || tree->verdict[top] == fails)
        return false;
    int steps = 0;
    for (; node != top; node = tree_parent(tree, node), steps++)
        tree->verdict[node] = reaches;
    if (steps > STEPS_BELOW_TRUNK)
        mark_trunk(tree, start);
    return true;
}

/* Makes sure that no ancestor is later than the node. */
static void bring_forward(struct tree *tree, int node)
{
    int stage = tree->at[node].stage;
    for (node = tree_parent(tree, node); node != NONE && tree->at[node].stage > stage; node = tree_parent(tree, node))
        set_branch(tree, node, tree->at[node].up, stage);
}

bool tree_rehang(struct tree *tree, const struct change *changes, int count, bool check)
{
    tree->old_parents.count = 0;
    for (int i = 0; i < count; i++) {
        int node = changes[i].node, parent = tree_parent(tree, node);
        if (parent != NONE)
            PUSH(tree->worker->arena, tree->old_parents, parent);
        set_branch(tree, node, changes[i].branch.up, tree->at[node].stage);
    }
    tree->epoch++;
    for (int i = 0; check && i < count; i++) {
        if (!tree_reaches_root(tree, changes[i].node))
            return false;
    }
    for (int i = 0; i < count; i++)
        bring_forward(tree, changes[i].node);
    for (int i = 0; i < tree->old_parents.count; i++)
        tree_refresh(tree, tree->old_parents.at[i]);
    for (int i = 0; check && i < count; i++)
        tree_refresh(tree, changes[i].node);
    return !check || tree_is_within_limits(tree);
}

/* True where the nodes take their arcs from `source` at no higher price. */
static bool try_branches(struct tree *tree, const struct branch *source, const int *nodes, int count,
                         struct change *changes)
{
    int changed = 0;
    for (int i = 0; i < count; i++) {
        if (source[nodes[i]].up != NONE)
            changes[changed++] = (struct change){nodes[i], source[nodes[i]]};
    }
    bool gains = tree_rehang(tree, changes, changed, true) && tree->price <= tree->kept_price * (1 + 1e-14);
    (gains ? tree_keep : tree_undo)(tree);
    return gains;
}

/* The changed nodes, grouped by the pieces that their old and new arcs form. */
static struct lists changed_pieces(struct arena *arena, const struct graph *graph, const struct branch *before,
                                   const struct branch *after)
{
    int *leader = new_range(arena, graph->node_count), *number = new_ints(arena, graph->node_count, NONE), count = 0;
    int_vec changed = {0};
    for (int node = 0; node < graph->node_count; node++) {
        if (before[node].up == after[node].up)
            continue;
        PUSH(arena, changed, node);
        set_join(leader, node, before[node].up == NONE ? node : graph->arcs[before[node].up].head);
        set_join(leader, node, after[node].up == NONE ? node : graph->arcs[after[node].up].head);
    }
    int *piece_of = NEW(arena, int, changed.count);
    for (int i = 0; i < changed.count; i++) {
        int *piece = &number[set_find(leader, changed.at[i])];
        piece_of[i] = *piece = *piece == NONE ? count++ : *piece;
    }
    struct lists pieces = lists_group(arena, piece_of, changed.count, count);
    for (int i = 0; i < changed.count; i++)
        pieces.item[i] = changed.at[pieces.item[i]];
    return pieces;
}

void tree_merge(struct tree *tree, const struct branch *before, double price_before)
{
    struct arena *arena = arena_new(tree->worker->arena);
    const struct branch *after = CLONE(arena, tree->at, tree->graph->node_count);
    struct lists pieces = changed_pieces(arena, tree->graph, before, after);
    struct change *changes = NEW(arena, struct change, lists_size(&pieces));
    /* Pieces can depend on each other. So a gain is taken whole, and then its pieces are tried in reverse. */
    bool is_taken = tree->price < price_before;
    if (!is_taken)
        tree_load(tree, before, price_before);
    for (int piece = 0; piece < pieces.count; piece++)
        try_branches(tree, is_taken ? before : after, pieces.item + pieces.start[piece], list_length(&pieces, piece),
                     changes);
    tree->worker->work += 3 * (int64_t)tree->graph->node_count;
    arena_free(arena);
}
