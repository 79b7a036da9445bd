/* The tests of Polzin and Daneshmand, "Improved algorithms for the Steiner problem in networks", 2001, in O(m log n).
 *
 * A link is needless where its price exceeds the bottleneck Steiner distance between its ends: that of a way whose
 * longest stretch between terminals is least. A link is forced where it is the cheapest to leave a set of nodes around
 * a terminal, and the way over it to a terminal outside costs no more than the second cheapest. The sets are the
 * terminal alone ("nearest vertex") and its Voronoi region ("short links"). */
#include "problems/fibre/graph/distance_tests.h"

#include "base/heap.h"

/* More terminals for each node find more needless links, in time that grows with the square. */
enum { NEAREST = 3 };
/* A link is needless only beyond what rounding can explain. */
#define MARGIN (1 + 1e-12)

struct way {
    int terminal;
    double price;
};

/* The nearest first. A terminal has only itself, as no way goes on through one. */
struct neighbourhood {
    struct way to[NEAREST];
    int count;
};

struct tests {
    const struct steiner_network *network;
    struct neighbourhood *near; /* by node */
    /* By terminal: the forest in which Kruskal's algorithm joins them, and the price at which each was joined. */
    int *parent;
    double *joined_at;
    bool *is_merged; /* by terminal: a forced link touches its region */
    enum verdict *verdicts;
};

static bool wants_way_to(const struct neighbourhood *near, int terminal)
{
    FOR_EACH_ITEM (way, near->to, near->count) {
        if (way->terminal == terminal)
            return false;
    }
    return near->count < NEAREST;
}

static struct neighbourhood *find_nearest_terminals(struct arena *arena, const struct steiner_network *network)
{
    struct arrival {
        int node, terminal;
    };
    struct neighbourhood *near = NEW(arena, struct neighbourhood, network->ends_at.count);
    VEC(struct arrival) arrivals = {0};
    struct heap heap = {arena};
    for (int node = 0; node < network->ends_at.count; node++) {
        if (!network->is_terminal[node])
            continue;
        heap_push(&heap, 0, arrivals.count);
        PUSH(arena, arrivals, (struct arrival){node, node});
    }
    while (heap.count > 0) {
        struct heap_entry entry = heap_pop(&heap);
        struct arrival arrival = arrivals.at[entry.item];
        struct neighbourhood *own = &near[arrival.node];
        if (!wants_way_to(own, arrival.terminal))
            continue;
        own->to[own->count++] = (struct way){arrival.terminal, entry.key};
        FOR_EACH (end, network->ends_at, arrival.node) {
            int head = network->end[end ^ 1];
            if (network->is_terminal[head] || !wants_way_to(&near[head], arrival.terminal))
                continue;
            heap_push(&heap, entry.key + network->price[end / 2], arrivals.count);
            PUSH(arena, arrivals, (struct arrival){head, arrival.terminal});
        }
    }
    return near;
}

/* The terminal whose Voronoi region holds the node at this end, or NONE. */
static int base_at(const struct tests *tests, int end)
{
    const struct neighbourhood *near = &tests->near[tests->network->end[end]];
    return near->count > 0 ? near->to[0].terminal : NONE;
}

/* From the base of one end to that of the other. */
static double price_across(const struct tests *tests, int link)
{
    const int *end = &tests->network->end[2 * link];
    return tests->near[end[0]].to[0].price + tests->network->price[link] + tests->near[end[1]].to[0].price;
}

static int top_of(const struct tests *tests, int terminal)
{
    while (tests->parent[terminal] != NONE)
        terminal = tests->parent[terminal];
    return terminal;
}

/* Over the links between regions, as Mehlhorn does. The smaller tree goes below the larger, so all stay shallow. */
static void span_terminals(struct arena *arena, struct tests *tests)
{
    const struct lists *ends_at = &tests->network->ends_at;
    int *size = new_ints(arena, ends_at->count, 1);
    struct heap crossings = {arena};
    FOR_EACH_ITEM (end, ends_at->item, lists_size(ends_at)) {
        if (base_at(tests, *end) < base_at(tests, *end ^ 1))
            heap_push(&crossings, price_across(tests, *end / 2), *end);
    }
    while (crossings.count > 0) {
        struct heap_entry entry = heap_pop(&crossings);
        int lower = top_of(tests, base_at(tests, entry.item)), upper = top_of(tests, base_at(tests, entry.item ^ 1));
        if (lower == upper)
            continue;
        if (size[lower] > size[upper])
            SWAP(int, lower, upper);
        tests->parent[lower] = upper;
        tests->joined_at[lower] = entry.key;
        size[upper] += size[lower];
    }
}

/* Whether a way joins the two terminals whose stretches all cost less than the limit. */
static bool are_joined_below(const struct tests *tests, int one, int other, double limit)
{
    while (tests->joined_at[one] < limit)
        one = tests->parent[one];
    while (tests->joined_at[other] < limit)
        other = tests->parent[other];
    return one == other;
}

static bool is_needless(const struct tests *tests, int link)
{
    const struct neighbourhood *from = &tests->near[tests->network->end[2 * link]],
                               *to = &tests->near[tests->network->end[2 * link + 1]];
    double limit = tests->network->price[link] / MARGIN;
    FOR_EACH_ITEM (first, from->to, from->count) {
        FOR_EACH_ITEM (last, to->to, first->price < limit ? to->count : 0) {
            if (last->price < limit && are_joined_below(tests, first->terminal, last->terminal, limit))
                return true;
        }
    }
    return false;
}

/* The two cheapest links that leave a set of nodes. */
struct exits {
    int cheapest; /* its end inside, or NONE */
    double first, second;
};

static void add_exit(struct exits *exits, int end, double price)
{
    exits->second = fmin(exits->second, fmax(exits->first, price));
    if (price < exits->first)
        *exits = (struct exits){end, price, exits->second};
}

/* A test holds as long as no forced link has touched its terminal's region. */
static void force_if_short(struct tests *tests, int terminal, struct exits exits, double way)
{
    if (tests->is_merged[terminal] || isinf(way) || way > exits.second)
        return;
    tests->verdicts[exits.cheapest / 2] = LINK_FORCED;
    tests->is_merged[terminal] = tests->is_merged[base_at(tests, exits.cheapest ^ 1)] = true;
}

static void test_nearest_vertex(struct tests *tests, int terminal)
{
    struct exits exits = {NONE, INFINITY, INFINITY};
    FOR_EACH (end, tests->network->ends_at, terminal)
        add_exit(&exits, end, tests->network->price[end / 2]);
    if (exits.cheapest == NONE)
        return;
    const struct neighbourhood *beyond = &tests->near[tests->network->end[exits.cheapest ^ 1]];
    int other = beyond->to[0].terminal == terminal;
    force_if_short(tests, terminal, exits, other < beyond->count ? exits.first + beyond->to[other].price : INFINITY);
}

static void force_links(struct arena *arena, struct tests *tests)
{
    const struct steiner_network *network = tests->network;
    struct exits *of_region = NEW(arena, struct exits, network->ends_at.count);
    FILL(of_region, network->ends_at.count, ((struct exits){NONE, INFINITY, INFINITY}));
    FOR_EACH_ITEM (end, network->ends_at.item, lists_size(&network->ends_at)) {
        if (base_at(tests, *end) != base_at(tests, *end ^ 1))
            add_exit(&of_region[base_at(tests, *end)], *end, network->price[*end / 2]);
    }
    for (int node = 0; node < network->ends_at.count; node++) {
        if (network->is_terminal[node])
            test_nearest_vertex(tests, node);
        if (of_region[node].cheapest != NONE)
            force_if_short(tests, node, of_region[node], price_across(tests, of_region[node].cheapest / 2));
    }
}

enum verdict *test_distances(struct arena *arena, const struct steiner_network *network)
{
    struct arena *scratch = arena_new(arena);
    int nodes = network->ends_at.count;
    struct tests tests = {network,
                          find_nearest_terminals(scratch, network),
                          new_ints(scratch, nodes, NONE),
                          new_doubles(scratch, (size_t)nodes, INFINITY),
                          NEW(scratch, bool, nodes),
                          NEW(arena, enum verdict, network->link_count)};
    span_terminals(scratch, &tests);
    force_links(scratch, &tests);
    FOR_EACH_ITEM (end, network->ends_at.item, lists_size(&network->ends_at)) {
        if (*end % 2 == 0 && tests.verdicts[*end / 2] == LINK_OPEN && is_needless(&tests, *end / 2))
            tests.verdicts[*end / 2] = LINK_NEEDLESS;
    }
    arena_free(scratch);
    return tests.verdicts;
}
