/* Each thread anneals a few neighbouring sites with their links, again and again. A pass is kept where it gains, and at
 * first also where it loses a little. */
#include "backhaul/regions.h"

#include "problems/towers/siting/heat_bath.h"

/* The sites that stand in a region, and the steps for each of them. */
#define REGION_SITES 5.5
#define STEPS_EACH 20
/* Temperatures and violation prices are shares of the region's scale. Each pass draws its heat from a range around this
 * one, given as a difference of logarithms, and cools to this share of it. */
#define HEAT 0.03
#define HEAT_SPREAD 1.0
#define LAST_WARMTH 0.08
#define HEAT_OF_PASSES 0.012
/* Before a pass, the region's violation prices move this share of the way to the least. */
#define EASING 0.07
#define LEAST_VIOLATION_PRICE 0.015
/* What is not covered gains this much violation price in a step, and towards the end of a pass many times that. */
#define VIOLATION_PRICE_STEP 0.003
#define SETTLING_FROM 0.8
#define LAST_URGENCY 18
enum { STEPS_PER_BATCH = 16 };

/* The sites and the tree at one moment. */
struct state {
    const struct option **choice;
    struct branch *at;
    int *due;
    double tree_price, value;
};

struct regions {
    pthread_mutex_t lock; /* guards the rest */
    struct state current, best;
    int64_t version; /* of the current one */
};

/* One thread's. */
struct pass {
    struct regions *regions;
    struct router *router;
    struct bath bath;
    struct state before, best;
    int_vec sites, zones; /* of the region */
    int *zone_seen, number;
    int standing; /* of those sites */
    double scale; /* the price of one, with its links */
    int64_t version;
};

static double value_of(const struct router *router)
{
    return router->siting.unmet.count > 0 ? INFINITY : router->siting.value + router->mover.tree.price;
}

static void save(struct state *state, const struct router *router)
{
    const struct tree *tree = &router->mover.tree;
    for (int site = 0; site < router->siting.zones->site_count; site++)
        state->choice[site] = router->siting.choice[site];
    COPY(state->at, tree->at, router->graph.node_count);
    COPY(state->due, tree->due, router->graph.node_count);
    state->tree_price = tree->price;
    state->value = value_of(router);
    tree->worker->work += router->graph.node_count + router->siting.zones->site_count;
}

static struct state state_new(struct arena *arena, const struct router *router)
{
    struct state state = {NEW(arena, const struct option *, router->siting.zones->site_count),
                          NEW(arena, struct branch, router->graph.node_count),
                          NEW(arena, int, router->graph.node_count)};
    save(&state, router);
    return state;
}

static void restore(struct router *router, const struct state *state)
{
    for (int site = 0; site < router->siting.zones->site_count; site++) {
        if (router->siting.choice[site] != state->choice[site])
            siting_choose(&router->siting, site, state->choice[site]);
    }
    tree_load(&router->mover.tree, state->at, state->tree_price);
    COPY(router->mover.tree.due, state->due, router->graph.node_count);
    router->siting.worker->work += router->graph.node_count + router->siting.zones->site_count;
}

struct regions *regions_new(struct arena *arena, const struct router *router)
{
    struct regions *regions = NEW(arena, struct regions, 1);
    regions->current = state_new(arena, router);
    regions->best = state_new(arena, router);
    lock_init(arena, &regions->lock);
    return regions;
}

static void add_site(struct pass *pass, int site)
{
    const struct siting *siting = &pass->router->siting;
    PUSH(siting->worker->arena, pass->sites, site);
    pass->standing += subset_has(&siting->active, site);
    pass->scale += siting->choice[site]->price;
    FOR_EACH (zone, siting->zones->zones_of, site) {
        if (pass->zone_seen[zone] != pass->number)
            PUSH(siting->worker->arena, pass->zones, zone);
        pass->zone_seen[zone] = pass->number;
    }
}

static void choose_region(struct pass *pass, int size)
{
    struct router *router = pass->router;
    struct mover *mover = &router->mover;
    struct random *random = &router->siting.worker->random;
    const struct subset *active = &router->siting.active;
    int centre =
        active->count > 0 ? router->backhaul->node_of[active->member[random_below(random, active->count)]] : NONE;
    gather_region(mover, centre == NONE ? ROOT : centre, size);
    pass->sites.count = pass->zones.count = pass->standing = 0;
    pass->scale = 0;
    pass->number++;
    for (int i = 0; i < mover->queue.count; i++) {
        pass->scale += BACKHAUL_SCALE * branch_price(&router->graph, mover->tree.at[mover->queue.at[i]]);
        FOR_EACH (site, router->backhaul->sites_at, mover->queue.at[i])
            add_site(pass, site);
    }
    pass->standing = MAX(pass->standing, 1);
    pass->scale = pass->scale > 0 ? pass->scale / pass->standing : siting_scale(&router->siting);
}

/* All that is required is covered now, so no site's gain changes. */
static void ease(struct pass *pass)
{
    struct siting *siting = &pass->router->siting;
    const struct zones *zones = siting->zones;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (int i = 0; i < pass->zones.count; i++) {
            size_t slot = zone_slot(zones, stage, pass->zones.at[i]);
            float change = zones->is_required[slot]
                               ? (float)(EASING * (LEAST_VIOLATION_PRICE * pass->scale - siting->violation_price[slot]))
                               : 0;
            siting->violation_price[slot] += change;
            siting->stake[slot] += change;
        }
    }
    siting->worker->work += 3 * (int64_t)pass->zones.count * zones->stage_count;
}

static void anneal(struct pass *pass, double heat)
{
    struct router *router = pass->router;
    int steps = (int)(STEPS_EACH * pass->standing);
    ease(pass);
    for (int done = 0; done < steps && pass->sites.count > 0 && !worker_spend(router->siting.worker, 100);
         done += STEPS_PER_BATCH) {
        double progress = (double)done / steps, warmth = pow(LAST_WARMTH, progress),
               urgency = urgency_at(progress, warmth, SETTLING_FROM, LAST_URGENCY);
        pass->bath.temperature = heat * warmth * pass->scale;
        for (int i = 0; i < STEPS_PER_BATCH; i++) {
            bath_step(&pass->bath, (struct district){pass->sites.at, pass->sites.count, pass->standing, 1},
                      VIOLATION_PRICE_STEP * urgency * pass->scale);
            if (value_of(router) < pass->best.value * (1 - 1e-10))
                save(&pass->best, router);
        }
    }
}

/* Makes the pass's changes once more, on the state that the router has now. */
static bool repeat_changes(struct pass *pass)
{
    struct router *router = pass->router;
    struct tree *tree = &router->mover.tree;
    struct arena *arena = arena_new(tree->worker->arena);
    change_vec changes = {0};
    int_vec moved = {0};
    for (int site = 0; site < router->siting.zones->site_count; site++) {
        int node = router->backhaul->node_of[site];
        if (pass->best.choice[site] == pass->before.choice[site])
            continue;
        siting_choose(&router->siting, site, pass->best.choice[site]);
        if (node == NONE)
            continue;
        tree->due[node] = due_at(router, node, NONE);
        PUSH(arena, moved, node);
    }
    for (int node = 0; node < router->graph.node_count; node++) {
        if (pass->best.at[node].up != pass->before.at[node].up && pass->best.at[node].up != NONE)
            PUSH(arena, changes, (struct change){node, pass->best.at[node]});
    }
    bool fits = tree_rehang(tree, changes.at, changes.count, true);
    for (int i = 0; i < moved.count && fits; i++) {
        tree_refresh(tree, moved.at[i]);
        tree->epoch++;
        fits = tree->due[moved.at[i]] == NEVER || tree_reaches_root(tree, moved.at[i]);
    }
    arena_free(arena);
    return fits;
}

/* Where another thread has been first, the changes count if they still fit, and still gain. */
static void share(struct pass *pass, double tolerance)
{
    struct regions *regions = pass->regions;
    struct router *router = pass->router;
    bool is_first = regions->version == pass->version;
    restore(router, is_first ? &pass->best : &regions->current);
    if (!is_first && !(repeat_changes(pass) && value_of(router) < regions->current.value + tolerance))
        return;
    save(&regions->current, router);
    regions->version++;
    if (regions->current.value < regions->best.value)
        save(&regions->best, router);
}

static void run_pass(struct pass *pass, double share_of_time_left)
{
    struct regions *regions = pass->regions;
    struct router *router = pass->router;
    struct random *random = &router->siting.worker->random;
    bool is_replan = router->backhaul->task->close_to;
    pthread_mutex_lock(&regions->lock);
    restore(router, &regions->current);
    pass->version = regions->version;
    pthread_mutex_unlock(&regions->lock);
    save(&pass->before, router);
    pass->best.value = pass->before.value;
    choose_region(pass, (int)ceil(REGION_SITES * (0.5 + random_unit(random))));
    anneal(pass, HEAT * exp(HEAT_SPREAD * (random_unit(random) - 0.5)));
    double tolerance =
        is_replan ? 0 : -HEAT_OF_PASSES * share_of_time_left * pass->scale * log(1 - random_unit(random));
    bool has_gained = pass->best.value < pass->before.value;
    if (!has_gained && value_of(router) >= pass->before.value + tolerance)
        return;
    if (!has_gained)
        save(&pass->best, router);
    pthread_mutex_lock(&regions->lock);
    share(pass, tolerance);
    pthread_mutex_unlock(&regions->lock);
}

static void offer_best(struct regions *regions, struct router *router)
{
    pthread_mutex_lock(&regions->lock);
    restore(router, &regions->best);
    pthread_mutex_unlock(&regions->lock);
    offer_routed(router);
}

void anneal_regions(struct regions *regions, struct router *router)
{
    struct siting *siting = &router->siting;
    struct worker *worker = siting->worker;
    struct task *task = router->backhaul->task;
    struct pass pass = {regions,
                        router,
                        bath_new(worker->arena, siting),
                        state_new(worker->arena, router),
                        state_new(worker->arena, router),
                        .zone_seen = NEW(worker->arena, int, siting->zones->count)};
    offer_best(regions, router);
    set_first_violation_prices(siting, siting_scale(siting) +
                                           BACKHAUL_SCALE * router->mover.tree.price / (siting->active.count + 1));
    siting_refresh(siting);
    while (!worker_poll(worker) && !task_is_solved(task)) {
        run_pass(&pass, fmax(0, 1 - worker_now(worker) / worker->deadline));
        if (pass.best.value < pass.before.value && task_wants_report(worker, task))
            offer_best(regions, router);
    }
    offer_best(regions, router);
}
