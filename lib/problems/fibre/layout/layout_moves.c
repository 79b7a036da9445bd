#include "problems/fibre/layout/layout_moves.h"

#include "problems/fibre/graph/distances.h"

#include <float.h>

/* More neighbours allow longer moves, of which fewer pay. */
enum { NEAR_HOMES = 10, MOST_NODES_FOR_NEAR_HOMES = 400 };
/* Half of all moves of this kind touch at most this many nodes; a few touch any number. */
enum { USUAL_BRANCH = 60, MOST_HOMES_MOVED = 300 };
/* After an exchange, a connection that has grown by this factor looks for another hub. */
#define DETOUR 1.3

struct neighbourhood neighbourhood_new(struct arena *arena, const struct plant *plant)
{
    const struct task *task = plant->task;
    struct neighbourhood neighbourhood = {.earliest = new_ints(arena, plant->node_count, NEVER),
                                          new_ints(arena, plant->node_count, NEVER)};
    int *servable = NEW(arena, int, plant->model->demand_count);
    task->method->find_served(arena, plant->model, task->opens, servable);
    FOR_EACH_ITEM (home, plant->homes.at, plant->homes.count) {
        int demand = plant->demand[*home], frozen = plant->frozen_since[*home];
        int earliest = MAX(MAX(task->due[demand], servable[demand]), plant->model->first_open);
        neighbourhood.earliest[*home] = frozen != NEVER ? frozen : earliest < task->stage_count ? earliest : NEVER;
        neighbourhood.latest[*home] =
            frozen != NEVER ? frozen : MAX(task->required[demand], neighbourhood.earliest[*home]);
        neighbourhood.has_choice |= neighbourhood.earliest[*home] < neighbourhood.latest[*home];
    }
    return neighbourhood;
}

void neighbourhood_find_near(struct worker *worker, struct neighbourhood *neighbourhood, const struct plant *plant)
{
    struct lists_builder near = lists_begin(worker->arena);
    struct nearest nearest = nearest_new(worker->arena, plant);
    for (int home = 0; home < plant->node_count; home++) {
        nearest_begin(&nearest);
        if (neighbourhood->earliest[home] != NEVER)
            nearest_add(&nearest, home, 0);
        int seen = 0;
        for (int node = NONE; lists_open_length(&near) < NEAR_HOMES && seen++ < MOST_NODES_FOR_NEAR_HOMES &&
                              (node = nearest_next(&nearest, INFINITY)) != NONE;) {
            if (node != home && neighbourhood->earliest[node] != NEVER)
                lists_add(&near, node);
        }
        lists_close(&near);
        worker_persist(worker, 50 * (int64_t)seen);
    }
    neighbourhood->near = lists_finish(&near);
}

static bool chance(struct layout_mover *mover, double probability)
{
    return random_unit(mover->random) < probability;
}

/* At least `usual`, and twice that in half the draws, and so on. */
static int long_tailed(struct layout_mover *mover, double usual)
{
    return (int)fmin(usual / (1 - random_unit(mover->random)), INT_MAX / 2);
}

static int near_home(struct layout_mover *mover, int home, int hops)
{
    const struct lists *near = &mover->neighbourhood->near;
    for (; hops > 0 && list_length(near, home) > 0; hops--)
        home = near->item[near->start[home] + random_below(mover->random, list_length(near, home))];
    return home;
}

/* The client of this tier that the home's fibres pass, or NONE. */
static int client_above(const struct layout *layout, int tier, int home)
{
    int client = layout->since[home] == NEVER ? NONE : home;
    for (int below = 0; below < tier && client != NONE; below++)
        client = layout_hub_of(layout, below, client);
    return client;
}

/* A hub that opens takes over the uplink of the one that its client comes from. */
static bool reconnect(struct layout_mover *mover, int tier, int client, int hub)
{
    struct layout *layout = mover->layout;
    const struct tier *kind = &layout->plant->model->tiers[tier];
    int old = layout_hub_of(layout, tier, client);
    double metres = layout_distance(layout, client, hub);
    if (isinf(metres) || (metres > lenient_metres(kind->reach) && layout->faults < 0.5))
        return false;
    if (layout_hub_of(layout, tier + 1, hub) == NONE) {
        int above = layout_hub_of(layout, tier + 1, old);
        if (above != NONE && layout_distance(layout, hub, above) <= fmin(kind[1].reach, DBL_MAX))
            layout_connect(layout, tier + 1, hub, above);
    }
    layout_connect(layout, tier, client, hub);
    return true;
}

static void choose_clients(struct layout_mover *mover, int tier, int hub)
{
    FOR_EACH_CLIENT (client, mover->layout, tier, hub)
        PUSH(mover->layout->arena, mover->chosen, client);
}

static bool reconnect_chosen(struct layout_mover *mover, int tier, int hub)
{
    bool fits = hub != NONE;
    for (int i = 0; i < mover->chosen.count && fits; i++)
        fits = reconnect(mover, tier, mover->chosen.at[i], hub);
    return fits;
}

/* One of the sites nearest to the node, along the forest. Dead ends are many, and seldom good. */
static int site_near(struct layout_mover *mover, int tier, int node, int skipped, int avoided)
{
    struct layout *layout = mover->layout;
    bool takes_dead_ends = chance(mover, tier == 0 ? 0.2 : 0.02);
    int site = NONE;
    nearest_begin(&layout->nearest);
    nearest_add(&layout->nearest, node, 0);
    while (skipped >= 0 && (node = nearest_next(&layout->nearest, INFINITY)) != NONE) {
        layout->ticks += 40;
        if (node == avoided || !plant_is_site(layout->plant, tier, node))
            continue;
        site = node;
        skipped -= takes_dead_ends || !plant_is_dead_end(layout->plant, node) || chance(mover, 0.05);
    }
    return site;
}

/* A random node on the way between the two, which are in one tree. */
static int node_between(struct layout_mover *mover, int from, int to)
{
    const struct layout *layout = mover->layout;
    int choice = from;
    for (int count = 1; from != to; count++) {
        if (layout->level[from] < layout->level[to])
            SWAP(int, from, to);
        choice = random_below(mover->random, count) == 0 ? from : choice;
        from = layout->parent[from];
    }
    return chance(mover, 0.2) ? from : choice;
}

/* Chooses the hub's clients whose connections pass a random node of this one's. Returns that node. */
static int choose_branch(struct layout_mover *mover, int tier, int client, int hub)
{
    struct layout *layout = mover->layout;
    int fork = node_between(mover, client, hub);
    double beyond = layout_distance(layout, fork, hub);
    FOR_EACH_CLIENT (other, layout, tier, hub) {
        double length = layout->length[plant_slot(layout->plant, tier, other)];
        if (length >= beyond && layout_distance(layout, other, fork) + beyond <= length * (1 + 1e-9))
            PUSH(layout->arena, mover->chosen, other);
    }
    return fork;
}

static int home_below(struct layout_mover *mover, int tier, int client)
{
    while (tier-- > 0)
        client = mover->layout->first[plant_slot(mover->layout->plant, tier, client)];
    return client;
}

/* A client near this home whose hub is not that one; or NONE. */
static int client_of_another(struct layout_mover *mover, int tier, int home, int hub)
{
    for (int hops = 0; hops < 2 + 4 * tier; hops++) {
        home = near_home(mover, home, 1);
        int client = client_above(mover->layout, tier, home);
        if (client != NONE && layout_hub_of(mover->layout, tier, client) != hub)
            return client;
    }
    return NONE;
}

/* Each client goes to the hub of a neighbour, or of the client before it. */
static bool dissolve(struct layout_mover *mover, int tier, int hub, int fallback)
{
    struct layout *layout = mover->layout;
    choose_clients(mover, tier, hub);
    FOR_EACH_ITEM (client, mover->chosen.at, mover->chosen.count) {
        int other = client_of_another(mover, tier, home_below(mover, tier, *client), hub);
        if (other != NONE && reconnect(mover, tier, *client, layout_hub_of(layout, tier, other)))
            fallback = layout_hub_of(layout, tier, other);
        else if (!reconnect(mover, tier, *client, fallback))
            return false;
    }
    return true;
}

static int random_client(struct layout_mover *mover, int tier, int hub)
{
    int choice = NONE, count = 0;
    FOR_EACH_CLIENT (client, mover->layout, tier, hub)
        choice = random_below(mover->random, ++count) == 0 ? client : choice;
    return choice;
}

/* The other hub makes room by passing one of its clients on, to a third hub or back. */
static bool pass_on(struct layout_mover *mover, int tier, int client, int other_hub)
{
    int ejected = random_client(mover, tier, other_hub),
        third = client_of_another(mover, tier, home_below(mover, tier, ejected), other_hub);
    int third_hub = layout_hub_of(mover->layout, tier, third == NONE ? client : third);
    return reconnect(mover, tier, client, other_hub) && reconnect(mover, tier, ejected, third_hub);
}

static bool move_between_hubs(struct layout_mover *mover, int tier, int client, int other)
{
    struct layout *layout = mover->layout;
    int hub = layout_hub_of(layout, tier, client), other_hub = layout_hub_of(layout, tier, other);
    double kind = random_unit(mover->random);
    if (kind < 0.35)
        return reconnect(mover, tier, client, other_hub);
    if (kind < 0.6)
        return reconnect(mover, tier, client, other_hub) && reconnect(mover, tier, other, hub);
    if (kind < 0.75)
        return pass_on(mover, tier, client, other_hub);
    if (kind < 0.88) {
        choose_branch(mover, tier, client, hub);
        return reconnect_chosen(mover, tier, other_hub);
    }
    if (kind < 0.94 || isinf(layout_distance(layout, hub, other_hub)))
        return dissolve(mover, tier, hub, other_hub);
    choose_clients(mover, tier, hub);
    choose_clients(mover, tier, other_hub);
    return reconnect_chosen(mover, tier, site_near(mover, tier, node_between(mover, hub, other_hub), 0, NONE));
}

bool move_hubs(struct layout_mover *mover, int tier, int home)
{
    int client = client_above(mover->layout, tier, home);
    if (client == NONE)
        return false;
    int hub = layout_hub_of(mover->layout, tier, client);
    mover->chosen.count = 0;
    /* Above the first tier, most clients are far from any other hub's, and a hub is slow to move. */
    if (chance(mover, tier == 0 ? 0.75 : 0.97)) {
        int other = client_of_another(mover, tier, home, hub);
        return other != NONE && move_between_hubs(mover, tier, client, other);
    }
    if (chance(mover, 0.6)) {
        choose_clients(mover, tier, hub);
        return reconnect_chosen(mover, tier, site_near(mover, tier, hub, MIN(long_tailed(mover, 1), 30) - 1, hub));
    }
    int fork = choose_branch(mover, tier, client, hub);
    return reconnect_chosen(mover, tier, site_near(mover, tier, fork, 0, hub));
}

/* The homes nearest to this one, or those of a branch that it is on. */
static void choose_homes(struct layout_mover *mover, int home)
{
    struct layout *layout = mover->layout;
    const struct plant *plant = layout->plant;
    bool is_branch = chance(mover, 0.5);
    int most = is_branch ? long_tailed(mover, USUAL_BRANCH) : MIN(long_tailed(mover, 1), MOST_HOMES_MOVED), top = home;
    for (int steps = is_branch ? long_tailed(mover, 1) : 0; steps > 0 && layout->level[top] > 1; steps--)
        top = layout->parent[top];
    nearest_begin(&layout->nearest);
    /* A search does not enter what it has reached at a distance below 0. */
    if (is_branch && layout->parent[top] != NONE) {
        nearest_add(&layout->nearest, layout->parent[top], -1);
        layout->nearest.heap.count = 0;
    }
    nearest_add(&layout->nearest, top, 0);
    mover->chosen.count = 0;
    for (int node = NONE; mover->chosen.count < most && (node = nearest_next(&layout->nearest, INFINITY)) != NONE;
         layout->ticks += 40) {
        if (plant->demand[node] != NONE)
            PUSH(layout->arena, mover->chosen, node);
    }
}

/* False where the home is in none, and now and then, so that part of an area can move too. */
static bool choose_area(struct layout_mover *mover, int home)
{
    const struct plant *plant = mover->layout->plant;
    const struct model *model = plant->model;
    if (!model->area || model->area[plant->demand[home]] == NONE || chance(mover, 0.1))
        return false;
    mover->chosen.count = 0;
    FOR_EACH (demand, model->in_area, model->area[plant->demand[home]]) {
        int node = plant->node_of[model->demand[demand].id];
        if (node != NONE && mover->neighbourhood->earliest[node] != NEVER)
            PUSH(mover->layout->arena, mover->chosen, node);
    }
    return true;
}

bool move_service(struct layout_mover *mover, int home)
{
    struct layout *layout = mover->layout;
    const struct neighbourhood *neighbourhood = mover->neighbourhood;
    int stages = layout->plant->stage_count, first = neighbourhood->earliest[home];
    int stage = first + random_below(mover->random, MIN(neighbourhood->latest[home], stages) - first + 1);
    stage = stage == stages ? NEVER : stage;
    if (stage == layout->since[home])
        return false;
    bool advances = stage < layout->since[home];
    if (!choose_area(mover, home))
        choose_homes(mover, home);
    FOR_EACH_ITEM (node, mover->chosen.at, mover->chosen.count) {
        int wanted = advances ? MIN(stage, layout->since[*node]) : MAX(stage, layout->since[*node]);
        layout_serve(layout, *node, MIN(MAX(wanted, neighbourhood->earliest[*node]), neighbourhood->latest[*node]));
    }
    return true;
}

bool move_trench(struct layout_mover *mover, int link, struct exchange *exchange, int *parted)
{
    struct layout *layout = mover->layout;
    const struct plant *plant = layout->plant;
    int end = plant->end[2 * link + random_below(mover->random, 2)], top = end;
    for (int steps = long_tailed(mover, 2) - 2; steps > 0 && layout->level[top] > 1; steps--)
        top = layout->parent[top];
    *exchange = (struct exchange){link, end, top};
    *parted = layout->up[top];
    if (!exchange_links(&mover->exchanger, *exchange, long_tailed(mover, USUAL_BRANCH)))
        return false;
    bool looks_again = chance(mover, 0.7);
    FOR_EACH_ITEM (slot, mover->exchanger.lifted.at, mover->exchanger.lifted.count) {
        int tier = *slot / plant->node_count, client = *slot % plant->node_count;
        double limit = fmin(plant->model->tiers[tier].reach, looks_again ? DETOUR * layout->length[*slot] : INFINITY);
        if (tier < plant->tier_count - 1 && layout_distance(layout, client, layout->hub[*slot]) > limit)
            layout_connect(layout, tier, client, NONE);
    }
    return true;
}
