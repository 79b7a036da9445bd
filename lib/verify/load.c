/* The verifier's own assignment of load. Points that the same sites reach and that are worth the same are pooled. The
 * pools are carried one after the other, the most valuable first, along augmenting paths, so that no earlier one loses.
 */
#include <stdio.h>

#include "verify/problems.h"

struct assignment {
    struct lists sites_of;        /* by pool */
    struct lists arcs_at;         /* by site: its positions in `sites_of` */
    int *pool_of;                 /* by position */
    double *flow;                 /* by position */
    double *room;                 /* by site */
    int *seen_in, *taken, *given; /* by site: the search, and the two positions by which it was reached */
    int *queue, search;
};

/* Lower goes first. */
static double rank_of(const struct model *model, int demand, int stage)
{
    const struct demand *item = &model->demand[demand];
    const struct level *level = &model->levels[stage];
    bool has_share = level_is_lenient(level), has_penalty = !isnan(item->penalty);
    if (item->required || !(has_share || has_penalty || rollout_is_maximised(model->objective)))
        return -INFINITY;
    double worth = has_penalty ? item->penalty : 0, rate = model->instance->network.discount_rate;
    double years = (stage + 1 < model->stage_count ? level[1].level : model->horizon + 1.0) - level->level;
    if (model->earning)
        worth += model->earning[model_slot(model, demand, stage)] *
                 pow(1 + rate, (double)level->level - model->levels[0].level);
    else if (model->objective == ROLLOUT_PROFIT)
        worth += item->revenue * (rate > 0 ? (1 - pow(1 + rate, -years)) * (1 + rate) / rate : years);
    if (has_share || model->objective == ROLLOUT_SERVED)
        worth = item->weight;
    return model_load(model, demand) > 0 ? -worth / model_load(model, demand) : 0;
}

static bool has_enough_masts(const struct model *model, const struct lists *sites_of, int demand, int *counted_for)
{
    int masts = 0;
    FOR_EACH (site, *sites_of, demand) {
        masts += counted_for[model->mast[site]] != demand;
        counted_for[model->mast[site]] = demand;
    }
    return masts >= model_redundancy(model, demand);
}

/* A site with room that the pool can be moved towards, or NONE. Those that a search fails on stay closed. */
static int find_room(struct assignment *assignment, int pool)
{
    const struct lists *sites_of = &assignment->sites_of;
    int count = 0, search = ++assignment->search;
    for (int next = -1; next < count; next++) {
        int first = next < 0 ? 0 : assignment->arcs_at.start[assignment->queue[next]],
            end = next < 0 ? 1 : assignment->arcs_at.start[assignment->queue[next] + 1];
        for (int i = first; i < end; i++) {
            int given = next < 0 ? NONE : assignment->arcs_at.item[i],
                mover = next < 0 ? pool : assignment->pool_of[given];
            for (int arc = sites_of->start[mover];
                 arc < sites_of->start[mover + 1] && (next < 0 || assignment->flow[given] > 0); arc++) {
                int site = sites_of->item[arc];
                if (assignment->seen_in[site] >= search)
                    continue;
                assignment->seen_in[site] = search;
                assignment->taken[site] = arc;
                assignment->given[site] = given;
                assignment->queue[count++] = site;
                if (assignment->room[site] > 0)
                    return site;
            }
        }
    }
    while (count > 0)
        assignment->seen_in[assignment->queue[--count]] = INT_MAX;
    return NONE;
}

/* Returns what is left of the load. */
static double carry_pool(struct assignment *assignment, int pool, double load)
{
    for (int last = NONE; load > 0 && (last = find_room(assignment, pool)) != NONE;) {
        double amount = fmin(load, assignment->room[last]);
        for (int given = assignment->given[last]; given != NONE;
             given = assignment->given[assignment->sites_of.item[given]])
            amount = fmin(amount, assignment->flow[given]);
        for (int site = last;; site = assignment->sites_of.item[assignment->given[site]]) {
            assignment->flow[assignment->taken[site]] += amount;
            if (assignment->given[site] == NONE)
                break;
            assignment->flow[assignment->given[site]] -= amount;
        }
        assignment->room[last] -= amount;
        load -= amount;
    }
    return load;
}

static struct assignment assignment_new(struct arena *arena, const struct model *model, struct lists sites_of)
{
    int sites = model->site_count, size = lists_size(&sites_of);
    struct assignment assignment = {sites_of,
                                    lists_group(arena, sites_of.item, size, sites),
                                    NEW(arena, int, size),
                                    NEW(arena, double, size),
                                    NEW(arena, double, sites),
                                    NEW(arena, int, sites),
                                    NEW(arena, int, sites),
                                    NEW(arena, int, sites),
                                    NEW(arena, int, sites)};
    for (int pool = 0; pool < sites_of.count; pool++)
        FILL(assignment.pool_of + sites_of.start[pool], list_length(&sites_of, pool), pool);
    for (int site = 0; site < sites; site++)
        assignment.room[site] = model_capacity(model, site);
    return assignment;
}

static const char *pool_key(struct arena *arena, char_vec *key, const struct lists *sites_of, int demand, double rank)
{
    RESERVE(arena, *key, 40 + 10 * list_length(sites_of, demand));
    int length = sprintf(key->at, "%a", rank);
    FOR_EACH (site, *sites_of, demand)
        length += sprintf(key->at + length, " %x", (unsigned)site);
    return key->at;
}

void carry_load(struct arena *arena, const struct model *model, const bool *serves, int stage, double *share,
                double *load)
{
    struct lists reached = measure_reach(arena, model, serves),
                 sites_of = lists_transpose(arena, &reached, model->demand_count);
    struct lists_builder pools = lists_begin(arena);
    struct id_table keys = {0};
    char_vec key = {0};
    double_vec rank = {0}, pooled = {0};
    RESERVE(arena, pooled, 1);
    int *pool_of = new_ints(arena, model->demand_count, NONE), *counted_for = new_ints(arena, model->site_count, NONE);
    for (int demand = 0; demand < model->demand_count && model->due[demand] <= stage; demand++) {
        double own = model_load(model, demand) * model_growth(model, stage);
        share[demand] = has_enough_masts(model, &sites_of, demand, counted_for);
        if (share[demand] == 0 || own == 0 || !model->has_capacity)
            continue;
        pool_of[demand] =
            id_intern(arena, &keys, pool_key(arena, &key, &sites_of, demand, rank_of(model, demand, stage)));
        if (pool_of[demand] == rank.count) {
            PUSH(arena, rank, rank_of(model, demand, stage));
            PUSH(arena, pooled, 0);
            APPEND(arena, pools.item, sites_of.item + sites_of.start[demand], list_length(&sites_of, demand));
            lists_close(&pools);
        }
        pooled.at[pool_of[demand]] += own;
    }
    struct assignment assignment = assignment_new(arena, model, lists_finish(&pools));
    int *order = new_range(arena, rank.count);
    sort_by_key(order, rank.count, rank.at);
    for (int i = 0; i < rank.count; i++)
        pooled.at[order[i]] = 1 - carry_pool(&assignment, order[i], pooled.at[order[i]]) / pooled.at[order[i]];
    for (int demand = 0; demand < model->demand_count; demand++)
        share[demand] = pool_of[demand] == NONE || pooled.at[pool_of[demand]] > 1 - 1e-11 ? share[demand]
                                                                                          : pooled.at[pool_of[demand]];
    for (int arc = 0; arc < lists_size(&assignment.sites_of); arc++)
        load[assignment.sites_of.item[arc]] += assignment.flow[arc];
}

void cover_carry(struct arena *arena, const struct model *model, const int *plan, int stage, double *share,
                 double *load)
{
    bool *serves = NEW(arena, bool, model->site_count);
    for (int site = 0; site < model->site_count; site++)
        serves[site] = model_stands(model, plan, site, stage);
    carry_load(arena, model, serves, stage, share, load);
}
