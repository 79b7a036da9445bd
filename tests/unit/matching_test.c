/* The blossom algorithm against a search over all subsets of the nodes. */
#include "problems/edge_cover/matching.h"
#include "suites.h"

enum { MOST_NODES = 14, MOST_LINKS = 50, SEEDS = 3000 };

static int64_t heaviest_by_subsets(const struct matching_graph *graph)
{
    static int64_t best[1 << MOST_NODES];
    for (unsigned set = 1; set < 1U << graph->node_count; set++) {
        unsigned lowest = set & -set;
        best[set] = best[set ^ lowest];
        for (int link = 0; link < graph->link_count; link++) {
            unsigned ends = 1U << graph->end[2 * link] | 1U << graph->end[2 * link + 1];
            if ((ends & lowest) && (ends & set) == ends)
                best[set] = MAX(best[set], best[set ^ ends] + graph->weight[link]);
        }
    }
    return best[(1U << graph->node_count) - 1];
}

START_TEST(it_finds_the_heaviest_matching)
{
    struct control control = {.counts_work = true};
    for (int seed = 0; seed < SEEDS; seed++) {
        struct worker worker = {&control, arena_new(NULL), {(uint64_t)seed}, .deadline = INFINITY};
        int nodes = 2 + random_below(&worker.random, MOST_NODES - 1), links = random_below(&worker.random, MOST_LINKS);
        int ends[2 * MOST_LINKS], mate[MOST_NODES];
        int64_t weights[MOST_LINKS], twice = 0;
        for (int link = 0; link < links; link++) {
            ends[2 * link] = random_below(&worker.random, nodes);
            ends[2 * link + 1] = (ends[2 * link] + 1 + random_below(&worker.random, nodes - 1)) % nodes;
            /* Nearly equal weights make the most blossoms. */
            weights[link] = (seed % 2 ? 1 : 30) + random_below(&worker.random, 1 + seed % 23);
        }
        struct matching_graph graph = {nodes, links, ends, weights};
        ck_assert(heaviest_matching(&worker, &graph, mate));
        for (int node = 0; node < nodes; node++) {
            ck_assert(mate[node] == NONE ||
                      (ends[mate[node]] == node && mate[ends[mate[node] ^ 1]] == (mate[node] ^ 1)));
            twice += mate[node] == NONE ? 0 : weights[mate[node] / 2];
        }
        ck_assert_msg(twice == 2 * heaviest_by_subsets(&graph), "seed %d", seed);
        arena_free(worker.arena);
    }
}
END_TEST

void add_matching_tests(TCase *tests)
{
    tcase_add_test(tests, it_finds_the_heaviest_matching);
}
