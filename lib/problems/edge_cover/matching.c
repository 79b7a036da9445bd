/* Edmonds' blossom algorithm in its primal-dual form, as Galil describes it ("Efficient algorithms for finding
 * maximum matching in graphs", 1986). It grows one alternating tree at a time from a heap of events, so a search
 * costs only what it touches.
 *
 * Duals change lazily. The nodes of an outermost blossom form a group that shares one shift, and a new blossom takes
 * over the group of its largest child. Weights are doubled, which keeps every event at a whole time. */
#include "problems/edge_cover/matching.h"

#include "base/heap.h"

/* How fast the duals of a blossom's nodes move. */
enum label { OUTER = -1, FREE = 0, INNER = 1 };

/* Numbers below node_count are single nodes. */
struct blossom {
    int parent, first_child, base, size, group;
    int next, previous, to_next; /* in the parent's cycle; `to_next` is its end of that link */
    int entry;                   /* if inner: its end of the link towards the root */
    enum label label;
    int64_t dual, since, visit;
};

struct group {
    int owner;
    int64_t shift;
};

struct rebasing {
    int blossom, node;
};

struct matcher {
    struct worker *worker;
    struct arena *arena;
    const struct matching_graph *graph;
    struct lists ends_at;
    int *mate, *group_of;
    int64_t *dual, now, visit;
    struct blossom *blossoms;
    struct group *groups;
    struct heap events; /* items: link ends, then blossoms */
    int_vec unused, labelled, nodes, stack;
    VEC(struct rebasing) rebasings;
};

static int outermost(const struct matcher *matcher, int node)
{
    return matcher->groups[matcher->group_of[node]].owner;
}

static int across(const struct matcher *matcher, int end)
{
    return outermost(matcher, matcher->graph->end[end ^ 1]);
}

static int64_t node_dual(const struct matcher *matcher, int node)
{
    const struct group *group = &matcher->groups[matcher->group_of[node]];
    const struct blossom *owner = &matcher->blossoms[group->owner];
    return matcher->dual[node] + group->shift + owner->label * (matcher->now - owner->since);
}

static int64_t slack(const struct matcher *matcher, int end)
{
    const struct matching_graph *graph = matcher->graph;
    return node_dual(matcher, graph->end[end]) + node_dual(matcher, graph->end[end ^ 1]) - 2 * graph->weight[end / 2];
}

static void set_label(struct matcher *matcher, int index, enum label label)
{
    struct blossom *blossom = &matcher->blossoms[index];
    int64_t moved = blossom->label * (matcher->now - blossom->since);
    matcher->groups[blossom->group].shift += moved;
    blossom->dual -= 2 * moved;
    blossom->since = matcher->now;
    blossom->label = label;
    if (label != FREE)
        PUSH(matcher->arena, matcher->labelled, index);
}

/* Into matcher->nodes. */
static void list_nodes(struct matcher *matcher, int blossom)
{
    matcher->nodes.count = 0;
    PUSH(matcher->arena, matcher->stack, blossom);
    while (matcher->stack.count > 0) {
        int top = POP(matcher->stack), child = matcher->blossoms[top].first_child;
        if (top < matcher->graph->node_count) {
            PUSH(matcher->arena, matcher->nodes, top);
            continue;
        }
        do {
            PUSH(matcher->arena, matcher->stack, child);
            child = matcher->blossoms[child].next;
        } while (child != matcher->blossoms[top].first_child);
    }
    matcher->worker->work += 200 * (int64_t)matcher->nodes.count;
}

static void schedule_blossom(struct matcher *matcher, int blossom, int64_t wait)
{
    heap_push(&matcher->events, (double)(matcher->now + wait), 2 * matcher->graph->link_count + blossom);
}

/* When the links between this blossom and the rest become tight, and when its outer nodes' duals reach 0. */
static void schedule_links(struct matcher *matcher, int blossom)
{
    list_nodes(matcher, blossom);
    for (int i = 0; i < matcher->nodes.count; i++) {
        int node = matcher->nodes.at[i], own = outermost(matcher, node);
        enum label label = matcher->blossoms[own].label;
        if (label == OUTER)
            schedule_blossom(matcher, node, node_dual(matcher, node));
        FOR_EACH (end, matcher->ends_at, node) {
            int other = across(matcher, end), speed = -(label + matcher->blossoms[other].label);
            if (other == own || speed <= 0)
                continue;
            int64_t time = matcher->now + slack(matcher, end) / speed;
            heap_push(&matcher->events, (double)time, label == OUTER ? end : end ^ 1);
        }
    }
}

static void make_outer(struct matcher *matcher, int blossom)
{
    set_label(matcher, blossom, OUTER);
    schedule_links(matcher, blossom);
}

static void make_inner(struct matcher *matcher, int blossom, int entry)
{
    set_label(matcher, blossom, INNER);
    matcher->blossoms[blossom].entry = entry;
    if (blossom >= matcher->graph->node_count)
        schedule_blossom(matcher, blossom, matcher->blossoms[blossom].dual / 2);
}

/* Pairs off the other children round the cycle. */
static void rotate(struct matcher *matcher, int child, int node)
{
    struct blossom *blossoms = matcher->blossoms;
    const int *ends = matcher->graph->end;
    blossoms[blossoms[child].parent].first_child = child;
    blossoms[blossoms[child].parent].base = node;
    for (int left = blossoms[child].next; left != child; left = blossoms[blossoms[left].next].next) {
        int end = blossoms[left].to_next;
        if (matcher->mate[ends[end]] == end)
            continue;
        matcher->mate[ends[end]] = end;
        matcher->mate[ends[end ^ 1]] = end ^ 1;
        PUSH(matcher->arena, matcher->rebasings, (struct rebasing){left, ends[end]});
        PUSH(matcher->arena, matcher->rebasings, (struct rebasing){blossoms[left].next, ends[end ^ 1]});
    }
}

/* Makes the node the base of its outermost blossom, and matches it outwards at this end, or to nothing. */
static void match_outwards(struct matcher *matcher, int node, int end)
{
    PUSH(matcher->arena, matcher->rebasings, (struct rebasing){outermost(matcher, node), node});
    while (matcher->rebasings.count > 0) {
        struct rebasing job = POP(matcher->rebasings);
        for (int child = job.node; child != job.blossom; child = matcher->blossoms[child].parent)
            rotate(matcher, child, job.node);
    }
    matcher->mate[node] = end;
}

/* Flips the path from an outer node to the root. */
static void augment(struct matcher *matcher, int node, int end)
{
    for (;;) {
        int upwards = matcher->mate[matcher->blossoms[outermost(matcher, node)].base];
        match_outwards(matcher, node, end);
        if (upwards == NONE)
            return;
        int entry = matcher->blossoms[across(matcher, upwards)].entry;
        match_outwards(matcher, matcher->graph->end[entry], entry);
        end = entry ^ 1;
        node = matcher->graph->end[end];
    }
}

/* The blossom's end of the link to its parent in the tree, or NONE at the root. */
static int end_upwards(const struct matcher *matcher, int index)
{
    const struct blossom *blossom = &matcher->blossoms[index];
    return blossom->label == INNER ? blossom->entry : matcher->mate[blossom->base];
}

static int common_ancestor(struct matcher *matcher, int left, int right)
{
    matcher->visit++;
    for (;;) {
        if (left != NONE) {
            if (matcher->blossoms[left].visit == matcher->visit)
                return left;
            matcher->blossoms[left].visit = matcher->visit;
            left = end_upwards(matcher, left) == NONE ? NONE : across(matcher, end_upwards(matcher, left));
        }
        SWAP(int, left, right);
    }
}

static void chain(struct matcher *matcher, int end)
{
    int from = across(matcher, end ^ 1), to = across(matcher, end);
    matcher->blossoms[from].next = to;
    matcher->blossoms[from].to_next = end;
    matcher->blossoms[to].previous = from;
}

/* Both groups' shifts must be up to date. */
static void regroup(struct matcher *matcher, int blossom, int from, int to)
{
    if (from == to)
        return;
    list_nodes(matcher, blossom);
    for (int i = 0; i < matcher->nodes.count; i++) {
        matcher->dual[matcher->nodes.at[i]] += matcher->groups[from].shift - matcher->groups[to].shift;
        matcher->group_of[matcher->nodes.at[i]] = to;
    }
}

static void shrink(struct matcher *matcher, int end)
{
    struct blossom *blossoms = matcher->blossoms;
    int first = common_ancestor(matcher, across(matcher, end ^ 1), across(matcher, end)), index = POP(matcher->unused);
    chain(matcher, end);
    for (int at = across(matcher, end ^ 1); at != first; at = blossoms[at].previous)
        chain(matcher, end_upwards(matcher, at) ^ 1);
    for (int at = across(matcher, end); at != first; at = blossoms[at].next)
        chain(matcher, end_upwards(matcher, at));

    int child = first, largest = first, size = 0;
    do {
        /* Until the end of this function, a child's visit tells whether it was inner. */
        blossoms[child].visit = blossoms[child].label == INNER ? -1 : 0;
        set_label(matcher, child, FREE);
        blossoms[child].parent = index;
        size += blossoms[child].size;
        largest = blossoms[child].size > blossoms[largest].size ? child : largest;
    } while ((child = blossoms[child].next) != first);
    blossoms[index] = (struct blossom){NONE, first, blossoms[first].base, size, blossoms[largest].group};
    matcher->groups[blossoms[index].group].owner = index;
    do
        regroup(matcher, child, blossoms[child].group, blossoms[index].group);
    while ((child = blossoms[child].next) != first);
    set_label(matcher, index, OUTER);
    do {
        if (blossoms[child].visit < 0)
            schedule_links(matcher, child);
    } while ((child = blossoms[child].next) != first);
}

/* The even way round from the entry to the base stays in the tree. */
static void expand(struct matcher *matcher, int index)
{
    struct blossom *blossoms = matcher->blossoms;
    int first = blossoms[index].first_child, child = first, entry = blossoms[index].entry;
    set_label(matcher, index, FREE);
    do {
        regroup(matcher, child, blossoms[index].group, blossoms[child].group);
        matcher->groups[blossoms[child].group].owner = child;
        blossoms[child].parent = NONE;
    } while ((child = blossoms[child].next) != first);
    PUSH(matcher->arena, matcher->unused, index);

    bool goes_forward = false;
    int inner = across(matcher, entry ^ 1);
    for (; child != inner; child = blossoms[child].next)
        goes_forward = !goes_forward;
    for (make_inner(matcher, inner, entry); inner != first; make_inner(matcher, inner, entry)) {
        int outer = goes_forward ? blossoms[inner].next : blossoms[inner].previous;
        set_label(matcher, outer, OUTER);
        inner = goes_forward ? blossoms[outer].next : blossoms[outer].previous;
        entry = goes_forward ? blossoms[outer].to_next ^ 1 : blossoms[inner].to_next;
    }
    child = first;
    do {
        if (blossoms[child].label != INNER)
            schedule_links(matcher, child);
    } while ((child = blossoms[child].next) != first);
}

/* Each of the two is true once the tree is finished. Events may be stale, so they are checked first. */
static bool on_link_event(struct matcher *matcher, int end)
{
    int other = across(matcher, end);
    const struct blossom *blossom = &matcher->blossoms[other];
    if (other == across(matcher, end ^ 1) || blossom->label == INNER || slack(matcher, end) > 0)
        return false;
    if (blossom->label == OUTER) {
        shrink(matcher, end);
    } else if (matcher->mate[blossom->base] != NONE) {
        make_inner(matcher, other, end ^ 1);
        make_outer(matcher, across(matcher, matcher->mate[blossom->base]));
    } else {
        match_outwards(matcher, matcher->graph->end[end ^ 1], end ^ 1);
        augment(matcher, matcher->graph->end[end], end);
        return true;
    }
    return false;
}

static bool on_blossom_event(struct matcher *matcher, int index)
{
    const struct blossom *blossom = &matcher->blossoms[index];
    if (index < matcher->graph->node_count) {
        augment(matcher, index, NONE);
        return true;
    }
    if (blossom->label == INNER && blossom->dual <= 2 * (matcher->now - blossom->since))
        expand(matcher, index);
    return false;
}

static void grow_tree(struct matcher *matcher, int root)
{
    int end_count = 2 * matcher->graph->link_count;
    matcher->now = matcher->events.count = 0;
    make_outer(matcher, outermost(matcher, root));
    for (bool is_finished = false; !is_finished;) {
        struct heap_entry event = heap_pop(&matcher->events);
        matcher->now = (int64_t)event.key;
        is_finished = event.item < end_count ? on_link_event(matcher, event.item)
                                             : on_blossom_event(matcher, event.item - end_count);
    }
    while (matcher->labelled.count > 0)
        set_label(matcher, POP(matcher->labelled), FREE);
}

bool heaviest_matching(struct worker *worker, const struct matching_graph *graph, int *mate)
{
    struct arena *arena = arena_new(worker->arena);
    int count = graph->node_count, root = 0;
    struct matcher matcher = {worker,
                              arena,
                              graph,
                              lists_group(arena, graph->end, 2 * graph->link_count, count),
                              mate,
                              new_range(arena, count),
                              NEW(arena, int64_t, count),
                              .blossoms = NEW(arena, struct blossom, 2 * count),
                              NEW(arena, struct group, count),
                              {arena}};
    for (int node = 0; node < count; node++) {
        mate[node] = NONE;
        matcher.blossoms[node] = (struct blossom){NONE, NONE, node, 1, node};
        matcher.groups[node].owner = node;
        PUSH(arena, matcher.unused, count + node);
        FOR_EACH (end, matcher.ends_at, node)
            matcher.dual[node] = MAX(matcher.dual[node], graph->weight[end / 2]);
    }
    for (; root < count && !worker_spend(worker, 100); root++) {
        if (mate[root] == NONE && node_dual(&matcher, root) > 0)
            grow_tree(&matcher, root);
    }
    arena_free(arena);
    return root == count;
}
