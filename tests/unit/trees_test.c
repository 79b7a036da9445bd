/* Each part of a tree's proof against brute force: blocks, fixing, flows, branching, and all of them together. The
 * graphs have several stages, ties, free and late links, and arcs that are closed one way, as the planning keys make
 * them. */
#include "problems/fibre/ascent/fixing.h"
#include "problems/fibre/branch/proof.h"
#include "suites.h"

enum { SEEDS = 400, MOST_NODES = 10, MOST_LINKS = 17, MOST_STAGES = 3 };

static const struct control control = {.counts_work = true, 1, SIZE_MAX};

struct trial {
    struct worker worker;
    struct graph graph;
    struct tree tree; /* a poor one */
    double optimum;
};

/* Prices fall with the stage. The first links span the graph, and are open from the start. */
static void draw_prices(struct random *random, struct graph *graph, int arc, bool spans, double scale)
{
    int twin = graph->arcs[arc].twin, opens = spans || random_below(random, 5) ? 0 : random_below(random, MOST_STAGES);
    double cost = scale * (random_below(random, 12) ? 3 + random_below(random, 2) : 0), price = 0;
    bool is_one_way = !spans && random_below(random, 8) == 0;
    for (int stage = graph->stage_count - 1; stage >= 0; stage--) {
        price += cost + (random_below(random, 6) ? 0 : scale);
        graph->price[graph_slot(graph, arc, stage)] = stage < opens ? INFINITY : price;
        graph->price[graph_slot(graph, twin, stage)] = stage < opens || is_one_way ? INFINITY : price;
    }
}

/* With hubs, three or four bare nodes lie between the root and the terminals. That makes a set cover, whose relaxation
 * has gaps. */
static struct graph random_graph(struct arena *arena, struct random *random, bool has_hubs)
{
    int hubs = has_hubs ? 3 + random_below(random, 2) : 0,
        nodes = has_hubs ? 2 * hubs + 1 + random_below(random, 2) : 2 + random_below(random, MOST_NODES - 1);
    int links = has_hubs ? 2 * nodes - hubs - 2 : nodes - 1 + random_below(random, MOST_LINKS - nodes + 2),
        ends[2 * MOST_LINKS];
    for (int link = 0, *end = ends; link < links; link++, end += 2) {
        bool spans = link < nodes - 1;
        if (has_hubs) {
            end[0] = spans ? link + 1 : link - nodes + hubs + 2;
            end[1] = end[0] <= hubs ? ROOT : 1 + (end[0] + spans) % hubs;
        } else {
            end[0] = spans ? link + 1 : 1 + random_below(random, nodes - 1);
            end[1] = random_below(random, end[0]);
        }
    }
    struct lists ends_at = lists_group(arena, ends, 2 * links, nodes);
    struct graph graph = {nodes,
                          2 * links,
                          1 + random_below(random, MOST_STAGES),
                          .first_arc = ends_at.start,
                          NEW(arena, struct arc, 2 * links),
                          NEW(arena, double, 2 * links * MOST_STAGES),
                          NEW(arena, int, nodes)};
    int arc_of[2 * MOST_LINKS] = {0};
    for (int arc = 0; arc < 2 * links; arc++)
        arc_of[ends_at.item[arc]] = arc;
    for (int end = 0; end < 2 * links; end++)
        graph.arcs[arc_of[end]] = (struct arc){ends[end ^ 1], arc_of[end ^ 1]};
    double scale = (double[]){1, 1, 0.37, 1e9}[random_below(random, 4)];
    for (int end = 0; end < 2 * links; end += 2)
        draw_prices(random, &graph, arc_of[end], end / 2 < nodes - 1, scale);
    graph.step = random_below(random, 2) ? price_step(graph.price, graph_slot(&graph, 2 * links, 0)) : 0;
    for (int node = 1; node < nodes; node++) {
        bool is_terminal = has_hubs ? node > hubs : node == nodes - 1 || random_below(random, 2);
        graph.due[node] = is_terminal ? random_below(random, graph.stage_count) : NEVER;
        if (is_terminal)
            PUSH(arena, graph.terminals, node);
    }
    return graph;
}

/* Of the arcs that lead up from the terminals. INFINITY where one does not get to the root. */
static double price_of_ways(const struct graph *graph, const int *up)
{
    int stage[MOST_NODES];
    FILL(stage, MOST_NODES, NEVER);
    for (int terminal = 1; terminal < graph->node_count; terminal++) {
        for (int node = terminal, steps = 0; graph->due[terminal] != NEVER && node != ROOT;
             node = graph->arcs[up[node]].head) {
            if (++steps > MOST_NODES)
                return INFINITY;
            stage[node] = MIN(stage[node], graph->due[terminal]);
        }
    }
    double price = 0;
    for (int node = 1; node < graph->node_count; node++)
        price += stage[node] == NEVER ? 0 : arc_price(graph, up[node], stage[node]);
    return price;
}

/* Tries every way up from this node and the later ones. */
static double least_price(const struct graph *graph, int *up, int node)
{
    if (node == graph->node_count)
        return price_of_ways(graph, up);
    double least = INFINITY;
    FOR_EACH_ARC (arc, graph, node) {
        up[node] = arc;
        least = fmin(least, least_price(graph, up, node + 1));
    }
    return least;
}

static double optimum_of(const struct graph *graph)
{
    return least_price(graph, (int[MOST_NODES]){0}, 1);
}

static struct trial *trial_new(int seed)
{
    struct arena *arena = arena_new(NULL);
    struct trial *trial = NEW(arena, struct trial, 1);
    trial->worker = (struct worker){&control, arena, {(uint64_t)seed}, .deadline = INFINITY, INFINITY};
    trial->graph = random_graph(arena, &trial->worker.random, seed % 2);
    trial->tree = tree_new(&trial->worker, &trial->graph);
    size_t slots = graph_slot(&trial->graph, trial->graph.arc_count, 0);
    double *guide = NEW(arena, double, slots);
    for (size_t slot = 0; slot < slots; slot++)
        guide[slot] = trial->graph.price[slot] * 4 * (0.01 + random_unit(&trial->worker.random));
    tree_construct(&trial->tree, guide, 1);
    trial->optimum = optimum_of(&trial->graph);
    return trial;
}

static void assert_proven(const struct trial *trial, int seed, double bound, double price)
{
    ck_assert_msg(bound <= trial->optimum * (1 + 1e-9) && bound_meets(bound, trial->optimum) &&
                      fabs(price - trial->optimum) <= 1e-7 * trial->optimum,
                  "seed %d: bound %.12g, price %.12g, optimum %.12g", seed, bound, price, trial->optimum);
}

START_TEST(blocks_add_up_to_the_optimum)
{
    int split_graphs = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct trial *trial = trial_new(seed);
        struct split split = split_at_cut_nodes(trial->worker.arena, &trial->graph);
        double sum = 0;
        for (int block = 0; block < split.nodes.count; block++) {
            struct subgraph subgraph =
                subgraph_of_block(trial->worker.arena, &(struct subgraph){trial->graph}, &split, block);
            ck_assert_int_le(subgraph.graph.arc_count, split.most_arcs);
            sum += optimum_of(&subgraph.graph);
        }
        ASSERT_CLOSE(sum, trial->optimum);
        split_graphs += split.nodes.count > 1;
        arena_free(trial->worker.arena);
    }
    ck_assert_int_gt(split_graphs, SEEDS / 10);
}
END_TEST

/* In turn against the known tree, and against a price just above the optimum with no tree spared. */
START_TEST(fixing_keeps_the_optimum)
{
    int closed = 0, arcs = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct trial *trial = trial_new(seed);
        struct ascent ascent = ascent_new(trial->worker.arena, &trial->graph, NULL);
        for (int round = 0; round < 3; round++) {
            ascent_relax(&ascent, 0.5);
            ascend(&trial->worker, &ascent, trial->tree.at, 0);
            fix_arcs(&trial->worker, &ascent, _i ? trial->optimum + trial->graph.step + 1e-9 : trial->tree.price,
                     _i ? NULL : trial->tree.at);
            ASSERT_CLOSE(optimum_of(&trial->graph), trial->optimum);
        }
        for (int arc = 0; arc < trial->graph.arc_count; arc++, arcs++)
            closed += isinf(arc_price(&trial->graph, arc, trial->graph.stage_count - 1));
        arena_free(trial->worker.arena);
    }
    ck_assert_int_gt(closed, arcs / 3);
}
END_TEST

/* Every tree costs at least the bound and its slack, so the slack is itself a graph whose optimum fits in the gap. */
START_TEST(flows_leave_true_duals_and_close_most_gaps)
{
    int proven = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct trial *trial = trial_new(seed);
        struct ascent ascent = ascent_new(trial->worker.arena, &trial->graph, NULL);
        struct flows *flows = flows_new(trial->worker.arena, &trial->tree, &ascent, MODEST_FLOWS, NULL);
        struct graph reduced = trial->graph;
        reduced.price = ascent.slack;
        for (int round = 0; round < 8 && ascent.bound < trial->tree.price; round++)
            ck_assert(flows_round(&trial->worker, flows, trial->tree.price));
        ck_assert_msg(ascent.bound + optimum_of(&reduced) <= trial->optimum * (1 + 1e-9) + 1e-9, "seed %d", seed);
        proven += ascent.bound >= trial->optimum * (1 - 1e-3);
        arena_free(trial->worker.arena);
    }
    ck_assert_int_gt(proven, 0.8 * SEEDS);
}
END_TEST

/* Arcs lead only to earlier nodes, so one pass finds all that a cut encloses. Returns the least rank in it. */
static int enclose_plainly(const struct graph *graph, bool *is_inside, const int *rank)
{
    int least = INT_MAX;
    for (int node = 0; node < graph->node_count; node++) {
        bool is_enclosed = graph->first_arc[node] < graph->first_arc[node + 1];
        FOR_EACH_ARC (arc, graph, node)
            is_enclosed &= is_inside[graph->arcs[arc].head];
        is_inside[node] |= is_enclosed;
        least = is_inside[node] ? MIN(least, rank[node]) : least;
    }
    return least;
}

START_TEST(a_cut_encloses_what_has_no_other_way_in)
{
    enum { SOURCES = 4 };
    int enclosed = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct arena *arena = arena_new(NULL);
        struct random random = {(uint64_t)seed};
        struct arc arcs[3 * MOST_NODES];
        struct graph graph = {MOST_NODES, .first_arc = (int[MOST_NODES + 1]){0}, arcs};
        for (int node = SOURCES; node < MOST_NODES; node++) {
            for (int count = 1 + random_below(&random, 3); count > 0; count--)
                arcs[graph.arc_count++] = (struct arc){random_below(&random, node), NONE};
            graph.first_arc[node + 1] = graph.arc_count;
        }
        int *rank = new_range(arena, MOST_NODES);
        random_shuffle(&random, rank, MOST_NODES);
        struct enclosure *enclosure = enclosure_new(arena, &graph);
        for (int cut = 0; cut < 3; cut++, enclosure_clear(enclosure)) {
            bool is_inside[MOST_NODES] = {0};
            for (int step = 0, least = INT_MAX; step < 5; step++) {
                int node = random_below(&random, MOST_NODES), found = enclose(enclosure, node, rank);
                is_inside[node] = true;
                least = MIN(least, found);
                ck_assert_int_eq(least, enclose_plainly(&graph, is_inside, rank));
                enclosed += found < rank[node];
            }
        }
        arena_free(arena);
    }
    ck_assert_int_gt(enclosed, SEEDS);
}
END_TEST

START_TEST(branching_proves_the_optimum)
{
    for (int seed = 0; seed < SEEDS; seed++) {
        struct trial *trial = trial_new(seed);
        struct ascent ascent = ascent_new(trial->worker.arena, &trial->graph, NULL);
        struct branching *branching = branching_new(trial->worker.arena);
        double bound = 0;
        for (int call = 0; call < 1000 && !bound_meets(bound, trial->tree.price); call++) {
            bound = branch_and_bound(branching, &ascent, &trial->tree, 0);
            ck_assert_double_le(bound, trial->optimum * (1 + 1e-9));
        }
        assert_proven(trial, seed, bound, trial->tree.price);
        arena_free(trial->worker.arena);
    }
}
END_TEST

/* The second time no block counts as small, so that gaps are closed by dividing. */
START_TEST(proofs_end_at_the_optimum)
{
    int divided = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        struct trial *trial = trial_new(seed);
        struct proof *proof = proof_new(&trial->worker, trial->worker.arena, &trial->graph, false);
        proof->limits.small_size = _i ? 0 : proof->limits.small_size;
        int steps = 0;
        for (; steps < 300 && !proof_is_over(proof); steps++) {
            proof_step(proof, &trial->tree);
            ck_assert_msg(proof->bound <= trial->optimum * (1 + 1e-9), "seed %d", seed);
            divided += proof->turns.count > 0 && proof->blocks.at[proof->turns.at[0].item].block->is_divided;
        }
        int up[MOST_NODES] = {0};
        for (int node = 1; node < trial->graph.node_count; node++)
            up[node] = proof->at[node].up;
        ASSERT_CLOSE(price_of_ways(&trial->graph, up), proof->price);
        assert_proven(trial, seed, proof->bound, proof->price);
        arena_free(trial->worker.arena);
    }
    ck_assert_int_eq(divided > 0, _i);
}
END_TEST

void add_trees_tests(TCase *tests)
{
    tcase_add_test(tests, blocks_add_up_to_the_optimum);
    tcase_add_loop_test(tests, fixing_keeps_the_optimum, 0, 2);
    tcase_add_test(tests, flows_leave_true_duals_and_close_most_gaps);
    tcase_add_test(tests, a_cut_encloses_what_has_no_other_way_in);
    tcase_add_test(tests, branching_proves_the_optimum);
    tcase_add_loop_test(tests, proofs_end_at_the_optimum, 0, 2);
}
