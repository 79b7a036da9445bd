#include "problems/fibre/design_bound/facility_bound.h"

#include "problems/fibre/graph/distances.h"

/* Prices begin this much further above the least than their own neighbourhoods suggest, as they are only ever lowered.
 */
#define OPTIMISM 1.1
/* A search looks at this many nodes at most. It takes what lies beyond to be as good as it could be. */
enum { MOST_NODES = 1500, MOST_ROUNDS = 4 };
/* So that searches stay short, no price begins above this multiple of the median's surplus. */
#define MOST_SURPLUS 1.6

struct offer {
    int home; /* NONE for all that the search has not seen */
    double fibres, metres;
};

struct location {
    const struct facilities *facilities;
    const struct plant *plant;
    const struct tier *kind;
    struct worker *worker;
    struct arena *arena;
    struct lists homes_at; /* by street node: those that are due */
    struct nearest nearest;
    double least, most; /* the price of a fibre in full boxes at no distance; and the highest of any */
    double *price;      /* by node of a home */
    VEC(struct offer) offers;
    double_vec loss; /* beside the offers: minus what a fibre brings, to sort by */
    int_vec order;
};

/* Of a first box. */
static double hub_cost(const struct location *location, double fibres)
{
    return location->kind->cost + location->kind->splitter_cost * fibres / location->facilities->splitter_fibres;
}

/* Returns the fibres that it adds. */
static double add_offers(struct location *location, int node)
{
    const struct plant *plant = location->plant;
    double metres = location->nearest.metres[node], fibres = 0;
    FOR_EACH (home, location->homes_at, node) {
        /* The node also stands for a hub in the home itself. */
        if (metres > 0 && metres + plant_drop(plant, home) > lenient_metres(location->facilities->reach))
            continue;
        PUSH(location->arena, location->offers,
             (struct offer){home, model_fibres(plant->model, plant->demand[home]), metres});
        fibres += model_fibres(plant->model, plant->demand[home]);
    }
    return fibres;
}

static void begin_search(struct location *location, int node)
{
    location->offers.count = 0;
    nearest_begin(&location->nearest);
    nearest_add(&location->nearest, node, 0);
}

/* The least mean cost of a fibre, for a hub at this node that takes the nearest. */
static double local_price(struct location *location, int centre)
{
    double best = INFINITY, fibres = 0, distances = 0, size = location->facilities->box_fibres;
    int seen = 0;
    begin_search(location, centre);
    for (int node = NONE; fibres < size && seen++ < MOST_NODES &&
                          (node = nearest_next(&location->nearest, location->facilities->reach)) != NONE;) {
        double added = fmin(add_offers(location, node), size - fibres);
        fibres += added;
        distances += added * location->facilities->rate * location->nearest.metres[node];
        best = fibres > 0 ? fmin(best, (hub_cost(location, fibres) + distances) / fibres) : best;
    }
    worker_spend(location->worker, 50 * (int64_t)seen);
    return best;
}

/* Goes on until the fibres that it has not seen could not pay for their share of a full box, nor fill one that pays. */
static void gather_offers(struct location *location, int centre)
{
    const struct facilities *facilities = location->facilities;
    double fibres = 0, surplus = 0;
    int seen = 0;
    begin_search(location, centre);
    for (int node = NONE;
         seen++ < MOST_NODES && (node = nearest_next(&location->nearest, lenient_metres(facilities->reach))) != NONE;) {
        int first = location->offers.count;
        add_offers(location, node);
        FOR_EACH_ITEM (offer, location->offers.at + first, location->offers.count - first) {
            double own = location->price[offer->home] - location->least - facilities->rate * offer->metres;
            fibres += own > 0 ? offer->fibres : 0;
            surplus += own > 0 ? own * offer->fibres : 0;
        }
        double unseen = location->most - location->least - facilities->rate * location->nearest.metres[node];
        if (unseen <= 0 &&
            (fibres >= facilities->box_fibres ? unseen <= -surplus / fibres
                                              : surplus + unseen * (facilities->box_fibres - fibres) <= 0))
            break;
    }
    double frontier = heap_least(&location->nearest.heap);
    if (isfinite(frontier) && frontier <= lenient_metres(facilities->reach))
        PUSH(location->arena, location->offers, (struct offer){NONE, INFINITY, frontier});
    worker_spend(location->worker, 50 * (int64_t)seen);
}

static void sort_offers(struct location *location)
{
    location->loss.count = location->order.count = 0;
    FOR_EACH_ITEM (offer, location->offers.at, location->offers.count) {
        PUSH(location->arena, location->order, location->loss.count);
        PUSH(location->arena, location->loss,
             location->facilities->rate * offer->metres -
                 (offer->home == NONE ? location->most : location->price[offer->home]));
    }
    sort_by_key(location->order.at, location->order.count, location->loss.at);
    worker_spend(location->worker, 50 * (int64_t)location->order.count);
}

/* The greatest gain for each fibre that any choice of the offers could bring, and how many of the sorted offers that
 * takes. Parts of a home count too, which only adds choices. More boxes than one bring no greater mean, as the first
 * has the best offers. */
static double greatest_gain(const struct location *location, int *taken)
{
    double greatest = 0, fibres = 0, worth = 0, size = location->facilities->box_fibres;
    for (int i = 0; i < location->order.count && fibres < size; i++) {
        double each = -location->loss.at[location->order.at[i]],
               added = fmin(location->offers.at[location->order.at[i]].fibres, size - fibres);
        fibres += added;
        worth += each * added;
        double gain = (worth - hub_cost(location, fibres)) / fibres;
        *taken = gain > greatest ? i + 1 : *taken;
        greatest = fmax(greatest, gain);
    }
    return greatest;
}

/* Lowering a price never lets another hub gain, so each site needs to be mended only once. Returns what is left of its
 * gain for each fibre, which only the homes that it has not seen can cause. */
static double mend_site(struct location *location, int node)
{
    gather_offers(location, node);
    for (int round = 0;; round++) {
        int taken = 0;
        sort_offers(location);
        double gain = greatest_gain(location, &taken);
        if (gain <= 1e-12 * location->most || round == MOST_ROUNDS)
            return gain;
        /* The first rounds lower only what it would take, and the last all that it has seen. */
        for (int i = 0; i < (round < MOST_ROUNDS - 1 ? taken : location->order.count); i++) {
            int home = location->offers.at[location->order.at[i]].home;
            if (home != NONE)
                location->price[home] -= gain;
        }
    }
}

static void set_first_prices(struct location *location)
{
    const struct plant *plant = location->plant;
    int_vec homes = {0};
    for (int node = 0; node < plant->node_count && !location->worker->stopped; node++) {
        double surplus = list_length(&location->homes_at, node) > 0 ? local_price(location, node) - location->least : 0;
        FOR_EACH (home, location->homes_at, node) {
            location->price[home] = OPTIMISM * fmax(surplus, 0);
            PUSH(location->arena, homes, home);
        }
    }
    sort_by_key(homes.at, homes.count, location->price);
    /* A short reach ends the searches anyway. */
    double median = homes.count > 0 ? location->price[homes.at[homes.count / 2]] : 0;
    double most =
        location->facilities->tier == 0 && isfinite(location->facilities->reach) ? INFINITY : MOST_SURPLUS * median;
    FOR_EACH_ITEM (home, homes.at, homes.count) {
        location->price[*home] = location->least + fmin(location->price[*home], most);
        location->most = fmax(location->most, location->price[*home]);
    }
}

static bool stands_for_a_site(const struct location *location, int node)
{
    const struct plant *plant = location->plant;
    bool is_site = plant_is_site(plant, location->facilities->tier, node);
    FOR_EACH (end, plant->ends_at, node)
        is_site |= plant_is_dead_end(plant, plant->end[end ^ 1]) &&
                   plant_is_site(plant, location->facilities->tier, plant->end[end ^ 1]);
    return is_site && !plant_is_dead_end(plant, node);
}

double bound_facilities(struct worker *worker, const struct facilities *facilities, int stage)
{
    const struct plant *plant = facilities->plant;
    const struct tier *kind = &plant->model->tiers[facilities->tier];
    struct arena *arena = arena_new(worker->arena);
    int *street_node = new_ints(arena, plant->node_count, NONE);
    FOR_EACH_ITEM (home, plant->homes.at, plant->homes.count)
        street_node[*home] = plant->task->due[plant->demand[*home]] <= stage ? plant_street_node(plant, *home) : NONE;
    struct location location = {facilities,
                                plant,
                                kind,
                                worker,
                                arena,
                                lists_group(arena, street_node, plant->node_count, plant->node_count),
                                nearest_new(arena, plant),
                                kind->cost / facilities->box_fibres + kind->splitter_cost / facilities->splitter_fibres,
                                0,
                                NEW(arena, double, plant->node_count)};
    location.nearest.skips_dead_ends = true;
    RESERVE(arena, location.offers, 1);
    set_first_prices(&location);
    double bound = 0, left = 0;
    for (int node = 0; node < plant->node_count && !worker->stopped; node++) {
        bound -= kind->built[plant->symbol[node]] * kind->cost;
        left = stands_for_a_site(&location, node) ? fmax(left, mend_site(&location, node)) : left;
    }
    FOR_EACH_ITEM (home, location.homes_at.item, lists_size(&location.homes_at))
        bound += (location.price[*home] - left) * model_fibres(plant->model, plant->demand[*home]);
    arena_free(arena);
    return worker->stopped ? 0 : bound;
}
