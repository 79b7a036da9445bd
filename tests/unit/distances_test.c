/* The distance tests against brute force, on small networks with ties, free links, parallel links and islands. */
#include "base/random.h"
#include "base/sets.h"
#include "problems/fibre/graph/distance_tests.h"
#include "suites.h"

enum { SEEDS = 6000, MOST_NODES = 11, MOST_LINKS = 22 };

/* The first links join all nodes but the last two, which are an island. Node 0 is a terminal. */
static struct steiner_network random_network(struct arena *arena, struct random *random)
{
    int joined = 3 + random_below(random, MOST_NODES - 4), links = joined + random_below(random, MOST_LINKS - joined);
    int *end = NEW(arena, int, 2 * links), spread = 1 + random_below(random, 12), rarity = 2 + random_below(random, 3);
    double *price = NEW(arena, double, links);
    bool *is_terminal = NEW(arena, bool, joined + 2);
    for (int link = 0; link < links; link++) {
        end[2 * link] = link < joined - 1    ? link + 1
                        : link == joined - 1 ? joined
                                             : 1 + random_below(random, joined - 1);
        end[2 * link + 1] = link == joined - 1 ? joined + 1 : random_below(random, end[2 * link]);
        price[link] = random_below(random, 15) ? 2 + random_below(random, spread) : 0;
    }
    for (int node = 0; node < joined; node++)
        is_terminal[node] = node == 0 || random_below(random, rarity) == 0;
    return (struct steiner_network){lists_group(arena, end, 2 * links, joined + 2), end, links, price, is_terminal};
}

/* Kruskal's tree on the nodes whose bits are set, with the forced links first. INFINITY where there is none. */
static double price_of_spanning(const struct steiner_network *network, const enum verdict *verdicts, const int *order,
                                unsigned nodes)
{
    int leader[MOST_NODES], joins = 0;
    double price = 0;
    for (int node = 0; node < MOST_NODES; node++)
        leader[node] = node;
    for (int i = 0; i < 2 * network->link_count; i++) {
        int link = order[i % network->link_count], from = network->end[2 * link], to = network->end[2 * link + 1];
        if (verdicts[link] != (i < network->link_count ? LINK_FORCED : LINK_OPEN))
            continue;
        bool is_taken = (nodes >> from & nodes >> to & 1) && set_join(leader, from, to);
        if (!is_taken && verdicts[link] == LINK_FORCED)
            return INFINITY;
        price += is_taken ? network->price[link] : 0;
        joins += is_taken;
    }
    return joins == __builtin_popcount(nodes) - 1 ? price : INFINITY;
}

static double optimum_under(struct arena *arena, const struct steiner_network *network, const enum verdict *verdicts)
{
    int *order = new_range(arena, network->link_count);
    sort_by_key(order, network->link_count, network->price);
    unsigned terminals = 0;
    for (int node = 0; node < network->ends_at.count; node++)
        terminals |= (unsigned)network->is_terminal[node] << node;
    double least = INFINITY;
    for (unsigned nodes = terminals; nodes < 1U << network->ends_at.count; nodes = (nodes + 1) | terminals)
        least = fmin(least, price_of_spanning(network, verdicts, order, nodes));
    return least;
}

START_TEST(the_verdicts_keep_the_optimum)
{
    int given[LINK_FORCED + 1] = {0};
    for (int seed = 0; seed < SEEDS; seed++) {
        struct arena *arena = arena_new(NULL);
        struct steiner_network network = random_network(arena, &(struct random){(uint64_t)seed});
        const enum verdict *verdicts = test_distances(arena, &network);
        double optimum = optimum_under(arena, &network, NEW(arena, enum verdict, network.link_count));
        ck_assert_msg(isfinite(optimum) && optimum_under(arena, &network, verdicts) == optimum, "seed %d", seed);
        FOR_EACH_ITEM (verdict, verdicts, network.link_count)
            given[*verdict]++;
        arena_free(arena);
    }
    ck_assert_int_gt(given[LINK_NEEDLESS], SEEDS);
    ck_assert_int_gt(given[LINK_FORCED], SEEDS / 2);
}
END_TEST

void add_distances_tests(TCase *tests)
{
    tcase_add_test(tests, the_verdicts_keep_the_optimum);
}
