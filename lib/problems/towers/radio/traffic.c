#include "problems/towers/radio/traffic.h"

#include "base/random.h"

/* An edge is a position in the groups' lists of sites. */
struct router {
    struct traffic *traffic;
    struct lists edges_at; /* by site */
    int *group_at;         /* by edge */
    double *flow, *spare;  /* by edge, and by site */
    struct step {
        int visit;
        int in, out; /* the edge that would bring the site more, and the one that gives that up elsewhere, or NONE */
    } * steps;
    int *frontier, frontier_count, visit;
};

/* By a hash of their sites and worth, 64 bits wide. Returns each group's first item. */
static int_vec form_groups(struct arena *arena, const struct traffic_question *question, struct traffic *traffic)
{
    uint64_t *hash = NEW(arena, uint64_t, question->count);
    for (int site = 0; site < question->items_of->count; site++) {
        if (isnan(question->capacity[site]))
            continue;
        uint64_t mark = scramble((uint64_t)site + 1);
        FOR_EACH (item, *question->items_of, site)
            hash[item] += mark;
        traffic->ticks += 5 * (int64_t)list_length(question->items_of, site);
    }
    size_t mask = ((size_t)2 << ilogb(1.5 * question->count + 1)) - 1;
    int *slots = NEW(arena, int, mask + 1);
    int_vec first = {0};
    RESERVE(arena, first, 1);
    for (int item = 0; item < question->count; item++) {
        uint64_t worth = 0;
        memcpy(&worth, &question->worth[item], sizeof worth);
        hash[item] ^= scramble(worth);
        size_t slot = hash[item] & mask;
        while (slots[slot] > 0 && hash[first.at[slots[slot] - 1]] != hash[item])
            slot = (slot + 1) & mask;
        if (slots[slot] == 0 && question->load[item] > 0) {
            PUSH(arena, first, item);
            slots[slot] = first.count;
        }
        traffic->group_of[item] = question->load[item] > 0 ? slots[slot] - 1 : NONE;
    }
    traffic->ticks += 15 * (int64_t)question->count + 10 * (int64_t)question->items_of->count;
    return first;
}

/* Returns a site of the group that has room, or NONE. */
static int offer_group(struct router *router, int group, int out)
{
    FOR_EACH (site, router->traffic->sites_of, group) {
        if (router->steps[site].visit == router->visit || router->traffic->is_blocked[site])
            continue;
        router->steps[site] = (struct step){router->visit, site_at, out};
        if (router->spare[site] > 0)
            return site;
        router->frontier[router->frontier_count++] = site;
    }
    return NONE;
}

static int search(struct router *router, int group)
{
    router->visit++;
    router->frontier_count = 0;
    int found = offer_group(router, group, NONE);
    for (int next = 0; found == NONE && next < router->frontier_count; next++) {
        FOR_EACH (edge, router->edges_at, router->frontier[next]) {
            if (router->flow[edge] > 0 && (found = offer_group(router, router->group_at[edge], edge)) != NONE)
                break;
        }
        router->traffic->ticks += 8 * (int64_t)list_length(&router->edges_at, router->frontier[next]);
    }
    for (int i = 0; found == NONE && i < router->frontier_count; i++)
        router->traffic->is_blocked[router->frontier[i]] = true;
    return found;
}

static void route(struct router *router, int group)
{
    const int *site_of = router->traffic->sites_of.item;
    double *left = &router->traffic->left[group];
    for (int end = NONE; *left > 0 && (end = search(router, group)) != NONE;) {
        double amount = MIN(*left, router->spare[end]);
        for (int edge = router->steps[end].out; edge != NONE; edge = router->steps[site_of[edge]].out)
            amount = MIN(amount, router->flow[edge]);
        router->flow[router->steps[end].in] += amount;
        for (int edge = router->steps[end].out; edge != NONE; edge = router->steps[site_of[edge]].out) {
            router->flow[edge] -= amount;
            router->flow[router->steps[site_of[edge]].in] += amount;
        }
        router->spare[end] -= amount;
        *left -= amount;
        router->traffic->ticks += 50;
    }
}

static struct lists list_sites(struct arena *arena, const struct traffic_question *question,
                               const struct traffic *traffic, int_vec first)
{
    struct lists_builder builder = lists_begin(arena);
    for (int site = 0; site < question->items_of->count; site++) {
        for (int at = question->items_of->start[site];
             !isnan(question->capacity[site]) && at < question->items_of->start[site + 1]; at++) {
            int item = question->items_of->item[at], group = traffic->group_of[item];
            if (group != NONE && first.at[group] == item)
                lists_add(&builder, group);
        }
        lists_close(&builder);
    }
    struct lists groups_of = lists_finish(&builder);
    return lists_transpose(arena, &groups_of, first.count);
}

struct traffic route_traffic(struct arena *arena, const struct traffic_question *question)
{
    int sites = question->items_of->count;
    struct traffic traffic = {NEW(arena, int, question->count), .is_blocked = NEW(arena, bool, sites)};
    int_vec first = form_groups(arena, question, &traffic);
    traffic.sites_of = list_sites(arena, question, &traffic, first);
    traffic.load = NEW(arena, double, first.count);
    for (int item = 0; item < question->count; item++) {
        if (traffic.group_of[item] != NONE)
            traffic.load[traffic.group_of[item]] += question->load[item];
    }
    traffic.left = CLONE(arena, traffic.load, first.count);
    int edges = lists_size(&traffic.sites_of), *order = new_range(arena, first.count);
    struct router router = {&traffic,
                            lists_group(arena, traffic.sites_of.item, edges, sites),
                            NEW(arena, int, edges),
                            NEW(arena, double, edges),
                            CLONE(arena, question->capacity, sites),
                            NEW(arena, struct step, sites),
                            NEW(arena, int, sites)};
    double *rank = NEW(arena, double, first.count);
    for (int group = 0; group < first.count; group++) {
        int length = list_length(&traffic.sites_of, group);
        FILL(router.group_at + traffic.sites_of.start[group], length, group);
        /* Of those that must be carried, the ones with the least choice go first, which saves moving others. */
        rank[group] =
            isinf(question->worth[first.at[group]]) ? -1e300 / (length + 1) : -question->worth[first.at[group]];
    }
    sort_by_key(order, first.count, rank);
    for (int i = 0; i < first.count; i++)
        route(&router, order[i]);
    return traffic;
}
