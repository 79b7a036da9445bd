#include "problems/fibre/layout/layout_search.h"

#include "base/lock.h"
#include "problems/fibre/layout/offer_layout.h"
#include "runtime/team.h"

/* Temperatures at the start, as shares of what a hub costs with its cables: for the first tier, and for those above. At
 * the end they are this share of that. */
#define FIRST_TIER_HEAT 0.05
#define UPPER_TIER_HEAT 0.005
#define LAST_COOLING 0.05
/* The shares of the moves that go to each tier above the first, to the trenches, and to whom to serve. */
#define UPPER_TIER_SHARE 0.3
#define TRENCH_SHARE 0.01
#define SERVICE_SHARE 0.25
/* A move of the first tier that is this bad there is dropped at once, but for this share: those above seldom make up
 * for it. */
#define SECOND_LOOK_SHARE 0.1
enum { REGION_HOMES = 250, MOVES_EACH = 20, NODES_FOR_EACH_THREAD = 800, MOST_THREADS = 16, EPOCHS = 60 };

/* A new value for an entry of `hub` or `since`. */
struct assignment {
    int index, value;
};

/* What a pass has changed. */
struct batch {
    struct batch *next;
    VEC(struct exchange) exchanges;
    VEC(struct assignment) services, connections;
};

struct annealer {
    struct layout_mover mover;
    struct arena *log;  /* holds its batches, for one epoch */
    struct batch *seen; /* the last that its layout has */
    struct nearest nearest;
    int_vec homes, links; /* of its region; the links are outside the forest */
};

struct layout_search {
    struct task *task;
    struct annealer *annealers;
    int count;
    double temperature[ROLLOUT_MAX_TIERS];
    pthread_mutex_t lock; /* guards the `next` of the log's last batch */
};

static bool replay(struct annealer *annealer, const struct batch *batch)
{
    struct layout *layout = annealer->mover.layout;
    int nodes = layout->plant->node_count;
    FOR_EACH_ITEM (exchange, batch->exchanges.at, batch->exchanges.count) {
        if (!exchange_links(&annealer->mover.exchanger, *exchange, INT_MAX))
            return false;
    }
    FOR_EACH_ITEM (service, batch->services.at, batch->services.count)
        layout_serve(layout, service->index, service->value);
    FOR_EACH_ITEM (connection, batch->connections.at, batch->connections.count)
        layout_connect(layout, connection->index / nodes, connection->index % nodes, connection->value);
    layout_settle(layout);
    return true;
}

/* From the journal, whose oldest entry for each place has what was there before the pass. */
static void note_assignments(struct annealer *annealer, struct batch *batch)
{
    const struct layout *layout = annealer->mover.layout;
    uintptr_t nodes = (uintptr_t)layout->plant->node_count, slots = nodes * (uintptr_t)layout->plant->tier_count;
    batch->services.count = batch->connections.count = 0;
    FOR_EACH_ITEM (entry, layout->ints.at, layout->ints.count) {
        uintptr_t slot = ((uintptr_t)entry->at - (uintptr_t)layout->hub) / sizeof(int),
                  home = ((uintptr_t)entry->at - (uintptr_t)layout->since) / sizeof(int);
        if (slot < slots && entry->old != *entry->at)
            PUSH(annealer->log, batch->connections, (struct assignment){(int)slot, *entry->at});
        else if (home < nodes && entry->old != *entry->at)
            PUSH(annealer->log, batch->services, (struct assignment){(int)home, *entry->at});
    }
}

/* The batch after the last one seen. Where there is none, `own` becomes that, unless it is NULL. */
static struct batch *next_batch(struct layout_search *search, struct annealer *annealer, struct batch *own)
{
    pthread_mutex_lock(&search->lock);
    struct batch *next = annealer->seen->next;
    annealer->seen->next = next ? next : own;
    pthread_mutex_unlock(&search->lock);
    return next;
}

static void catch_up(struct layout_search *search, struct annealer *annealer)
{
    for (struct batch *next = NULL; (next = next_batch(search, annealer, NULL)); annealer->seen = next) {
        replay(annealer, next);
        layout_forget(annealer->mover.layout);
    }
}

/* Where others came first, the pass is made again after theirs, and counts if it still does about as well. */
static void publish(struct layout_search *search, struct annealer *annealer, struct batch *batch, double change)
{
    struct layout *layout = annealer->mover.layout;
    for (note_assignments(annealer, batch); next_batch(search, annealer, batch); note_assignments(annealer, batch)) {
        layout_undo(layout, (struct layout_mark){0});
        catch_up(search, annealer);
        double before = layout_energy(layout);
        if (!replay(annealer, batch) || layout_energy(layout) - before > fmax(change, 0) + 3 * search->temperature[0]) {
            layout_undo(layout, (struct layout_mark){0});
            return;
        }
    }
    annealer->seen = batch;
    layout_forget(layout);
}

static void choose_region(struct annealer *annealer)
{
    struct layout *layout = annealer->mover.layout;
    const struct plant *plant = layout->plant;
    annealer->homes.count = annealer->links.count = 0;
    nearest_begin(&annealer->nearest);
    nearest_add(&annealer->nearest, plant->homes.at[random_below(annealer->mover.random, plant->homes.count)], 0);
    for (int node = NONE;
         annealer->homes.count < REGION_HOMES && (node = nearest_next(&annealer->nearest, INFINITY)) != NONE;
         layout->ticks += 50) {
        if (annealer->mover.neighbourhood->earliest[node] != NEVER)
            PUSH(layout->arena, annealer->homes, node);
        FOR_EACH (end, plant->ends_at, node) {
            if (layout->level[node] != NONE && layout->up[node] != end / 2 &&
                layout->up[plant->end[end ^ 1]] != end / 2)
                PUSH(layout->arena, annealer->links, end / 2);
        }
    }
}

/* Settles the layout, unless the first tier alone shows that it will not be within this energy. */
static bool settle_within(struct layout_mover *mover, double ceiling, bool may_give_up)
{
    struct layout *layout = mover->layout;
    layout_settle_tier(layout, 0);
    for (int i = 0; may_give_up && i < layout->stale_clients[1].count; i++)
        may_give_up = layout_has_hub(layout, 0, layout->stale_clients[1].member[i]);
    if (may_give_up && layout_energy(layout) > ceiling && random_unit(mover->random) > SECOND_LOOK_SHARE)
        return false;
    layout_settle(layout);
    return layout_energy(layout) <= ceiling;
}

static void try_one_move(struct layout_search *search, struct annealer *annealer, struct batch *batch)
{
    struct layout_mover *mover = &annealer->mover;
    struct layout *layout = mover->layout;
    struct layout_mark mark = layout_mark(layout);
    int upper_tiers = MAX(layout->plant->tier_count - 2, 0),
        home = annealer->homes.at[random_below(mover->random, annealer->homes.count)], tier = 0;
    double before = layout_energy(layout), kind = random_unit(mover->random);
    bool has_hubs = layout->plant->tier_count > 1,
         moves_service = mover->neighbourhood->has_choice && kind < (has_hubs ? SERVICE_SHARE : 0.5);
    int *link = annealer->links.count > 0 && !moves_service && (!has_hubs || kind > 1 - TRENCH_SHARE)
                    ? &annealer->links.at[random_below(mover->random, annealer->links.count)]
                    : NULL;
    if (!link && !moves_service && random_unit(mover->random) < fmin(UPPER_TIER_SHARE * upper_tiers, 0.7))
        tier = 1 + random_below(mover->random, upper_tiers);
    struct exchange exchange = {0};
    int parted = NONE;
    bool has_moved = moves_service ? move_service(mover, home)
                     : link        ? move_trench(mover, *link, &exchange, &parted)
                                   : has_hubs && move_hubs(mover, tier, home);
    layout->ticks += 60;
    if (!has_moved || !settle_within(mover, before - search->temperature[tier] * log(1 - random_unit(mover->random)),
                                     tier == 0 && !link && !moves_service && layout->faults < 0.5)) {
        layout_undo(layout, mark);
    } else if (link) {
        PUSH(annealer->log, batch->exchanges, exchange);
        *link = parted;
    }
}

static void run_passes(struct worker *worker, void *context)
{
    struct layout_search *search = context;
    if (worker->index >= search->count)
        return;
    struct annealer *annealer = &search->annealers[worker->index];
    struct layout *layout = annealer->mover.layout;
    annealer->mover.random = &worker->random;
    while (!worker_poll(worker)) {
        catch_up(search, annealer);
        choose_region(annealer);
        struct batch *batch = NEW(annealer->log, struct batch, 1);
        double before = layout_energy(layout);
        for (int moves = MOVES_EACH * annealer->homes.count; moves > 0 && !worker_spend(worker, layout->ticks);
             moves--) {
            layout->ticks = 0;
            try_one_move(search, annealer, batch);
        }
        publish(search, annealer, batch, layout_energy(layout) - before);
        worker_spend(worker, 1000);
    }
}

static void run_epoch(struct worker *worker, struct layout_search *search)
{
    struct batch head = {0};
    FOR_EACH_ITEM (annealer, search->annealers, search->count) {
        annealer->log = arena_new(annealer->mover.layout->arena);
        annealer->seen = &head;
    }
    if (search->count > 1)
        team_run(worker, run_passes, search);
    else
        run_passes(worker, search);
    FOR_EACH_ITEM (annealer, search->annealers, search->count)
        catch_up(search, annealer);
    FOR_EACH_ITEM (annealer, search->annealers, search->count)
        arena_free(annealer->log);
}

/* What a hub of the tier costs with its cables; or with none in use, what a box would. */
static double typical_price(const struct layout *layout, int tier)
{
    const struct plant *plant = layout->plant;
    double price = 0, hubs = 0;
    for (int node = 0; node < plant->node_count; node++) {
        price += layout->hub_price[plant_slot(plant, tier, node)];
        hubs += plant->tier_count > 1 ? layout_has_hub(layout, tier, node) : layout->since[node] != NEVER;
    }
    for (int link = 0; link < plant->link_count; link++)
        price += layout->cable_price[tier * plant->link_count + link];
    return price > 0 ? price / hubs : (plant->model->tiers[tier].cost + 1) * layout->weight[0];
}

static struct layout_search *search_new(struct worker *worker, struct arena *arena, struct layout *layout,
                                        const struct neighbourhood *neighbourhood)
{
    const struct plant *plant = layout->plant;
    struct layout_search *search = NEW(arena, struct layout_search, 1);
    search->count = (int)fmin(MIN(worker_threads(worker), MOST_THREADS),
                              1 + worker_size(worker, plant->node_count) / NODES_FOR_EACH_THREAD);
    search->annealers = NEW(arena, struct annealer, search->count);
    lock_init(arena, &search->lock);
    for (int i = 0; i < search->count; i++) {
        struct layout *own = i == 0 ? layout : layout_copy(arena_new(arena), layout);
        search->annealers[i] = (struct annealer){{own, neighbourhood, NULL, exchanger_new(own)},
                                                 .nearest = nearest_new(own->arena, plant)};
    }
    return search;
}

void anneal_layout(struct worker *worker, struct task *task, struct layout *layout,
                   const struct neighbourhood *neighbourhood, struct cap_control *cap_control, double heat)
{
    struct arena *arena = arena_new(worker->arena);
    struct layout_search *search = search_new(worker, arena, layout, neighbourhood);
    double began = worker_now(worker), end = worker->deadline, offer_at = 0;
    /* An offer or a new price takes time in proportion to the whole plant. */
    double overhead = 2e-7 * layout->plant->stage_count * (layout->plant->node_count + layout->plant->link_count);
    for (bool is_last = false; !is_last;) {
        double now = worker_now(worker), length = fmax((end - began) / EPOCHS, overhead),
               cooling = pow(LAST_COOLING, (now - began) / (end - began));
        is_last = now + 1.5 * length > end;
        for (int tier = 0; tier < layout->plant->tier_count; tier++)
            search->temperature[tier] = is_last ? 0
                                                : heat * cooling * (tier == 0 ? FIRST_TIER_HEAT : UPPER_TIER_HEAT) *
                                                      typical_price(layout, tier);
        worker_set_deadline(worker, is_last ? end : now + length);
        run_epoch(worker, search);
        worker_set_deadline(worker, end);
        is_last |= worker->stopped || task_is_solved(task);
        bool fits_spend = true;
        if (is_last || worker_now(worker) >= offer_at) {
            fits_spend = offer_layout(worker, task, layout);
            offer_at = worker_now(worker) + 10 * overhead;
        }
        for (int i = cap_control_adjust(cap_control, layout, fits_spend) ? 0 : search->count; i < search->count; i++)
            layout_reprice(search->annealers[i].mover.layout);
    }
    arena_free(arena);
}
