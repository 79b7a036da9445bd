#include "problems/towers/siting/cuts.h"

#include "base/sets.h"
#include "problems/towers/radio/traffic.h"

struct cuts cuts_new(struct arena *parent, int site_count)
{
    struct cuts cuts = {arena_new(parent), .terms_of.count = site_count};
    cuts_index(&cuts, 0);
    return cuts;
}

void cuts_open(struct cuts *cuts, int stage, double need)
{
    PUSH(cuts->arena, cuts->all, (struct cut){stage, cuts->terms.count, cuts->terms.count, need});
}

void cuts_add_term(struct cuts *cuts, int site, double share)
{
    PUSH(cuts->arena, cuts->terms, (struct term){cuts->all.count - 1, site, share});
    cuts->all.at[cuts->all.count - 1].end++;
}

void cuts_index(struct cuts *cuts, int most)
{
    arena_free(cuts->index_arena);
    struct arena *arena = cuts->index_arena = arena_new(cuts->arena);
    int count = cuts->all.count, *order = new_range(arena, count);
    double *age = NEW(arena, double, count);
    for (int i = 0; i < count; i++)
        age[i] = -(double)cuts->all.at[i].last_short;
    sort_by_key(order, count, age);
    for (int i = most; i < count; i++)
        cuts->all.at[order[i]].stage = NONE;
    cuts->all.count = cuts->terms.count = 0;
    for (int i = 0; i < count; i++) {
        struct cut cut = cuts->all.at[i];
        if (cut.stage == NONE)
            continue;
        struct cut *kept = &cuts->all.at[cuts->all.count++];
        *kept = cut;
        kept->first = kept->end = cuts->terms.count;
        for (int term = cut.first; term < cut.end; term++)
            cuts_add_term(cuts, cuts->terms.at[term].site, cuts->terms.at[term].share);
    }
    int *site_of = NEW(arena, int, cuts->terms.count);
    for (int term = 0; term < cuts->terms.count; term++)
        site_of[term] = cuts->terms.at[term].site;
    cuts->terms_of = lists_group(arena, site_of, cuts->terms.count, cuts->terms_of.count);
}

/* `reached` is by site, and all zeros before and after. */
static void add_hall_cut(const struct zones *zones, int stage, const int *region, int size, double *reached,
                         struct cuts *cuts)
{
    double whole = 0, largest = 0;
    cuts_open(cuts, stage, 0);
    for (int i = 0; i < size; i++) {
        double load = zones->load[zone_slot(zones, stage, region[i])];
        whole += load;
        FOR_EACH (site, zones->carriers_of, region[i]) {
            if (reached[site] == 0)
                cuts_add_term(cuts, site, 0);
            reached[site] += load;
        }
    }
    struct cut *cut = &cuts->all.at[cuts->all.count - 1];
    for (struct term *term = cuts->terms.at + cut->first; term != cuts->terms.at + cut->end; term++) {
        term->share = fmin(reached[term->site], model_capacity(zones->task->model, term->site));
        largest = fmax(largest, term->share);
        reached[term->site] = 0;
    }
    for (int term = cut->first; term < cut->end && largest > 0; term++)
        cuts->terms.at[term].share /= largest;
    cut->need = largest > 0 ? whole / largest * (1 - 1e-10) : 0;
}

/* By group: a blocked site that stands for its region, where all its sites are blocked; else NONE. */
static int *find_regions(struct arena *arena, const struct traffic *traffic, int site_count)
{
    const struct lists *sites_of = &traffic->sites_of;
    int *leader = new_range(arena, site_count), *region = NEW(arena, int, sites_of->count);
    for (int group = 0; group < sites_of->count; group++) {
        region[group] = list_length(sites_of, group) > 0 ? sites_of->item[sites_of->start[group]] : NONE;
        FOR_EACH (site, *sites_of, group)
            region[group] = traffic->is_blocked[site] ? region[group] : NONE;
        for (int at = sites_of->start[group]; region[group] != NONE && at < sites_of->start[group + 1]; at++)
            set_join(leader, region[group], sites_of->item[at]);
    }
    for (int group = 0; group < sites_of->count; group++)
        region[group] = region[group] == NONE ? NONE : set_find(leader, region[group]);
    return region;
}

int separate_hall_cuts(struct worker *worker, const struct zones *zones, int stage, const double *capacity,
                       struct cuts *cuts)
{
    struct arena *arena = arena_new(worker->arena);
    const double *worth = zones->worth + zone_slot(zones, stage, 0);
    double *load = CLONE(arena, zones->load + zone_slot(zones, stage, 0), zones->count);
    for (int zone = 0; zone < zones->count; zone++)
        load[zone] = isinf(worth[zone]) ? load[zone] : 0;
    struct traffic traffic =
        route_traffic(arena, &(struct traffic_question){zones->count, &zones->carried_by, load, worth, capacity});
    int *region = find_regions(arena, &traffic, zones->site_count), *region_of = NEW(arena, int, zones->count),
        before = cuts->all.count;
    bool *is_short = NEW(arena, bool, zones->site_count);
    for (int zone = 0; zone < zones->count; zone++) {
        region_of[zone] = traffic.group_of[zone] == NONE ? NONE : region[traffic.group_of[zone]];
        if (region_of[zone] != NONE && traffic_lost(&traffic, zone) > 0)
            is_short[region_of[zone]] = true;
    }
    struct lists regions = lists_group(arena, region_of, zones->count, zones->site_count);
    double *reached = NEW(arena, double, zones->site_count);
    for (int site = 0; site < zones->site_count; site++) {
        if (is_short[site])
            add_hall_cut(zones, stage, regions.item + regions.start[site], list_length(&regions, site), reached, cuts);
    }
    worker->work +=
        traffic.ticks + 10 * (int64_t)(zones->count + zones->site_count) + 40 * (int64_t)lists_size(&regions);
    arena_free(arena);
    return cuts->all.count - before;
}

void add_rounded(struct cuts *cuts, const struct cuts *from, int index)
{
    const struct cut *cut = &from->all.at[index];
    double fraction = cut->need - floor(cut->need);
    for (int is_rounded = 0; is_rounded <= (fraction > 1e-6 && fraction < 0.95); is_rounded++) {
        cuts_open(cuts, cut->stage, is_rounded ? ceil(cut->need) : cut->need);
        for (const struct term *term = from->terms.at + cut->first; term != from->terms.at + cut->end; term++)
            cuts_add_term(cuts, term->site, is_rounded ? fmin(1, term->share / fraction * (1 + 1e-9)) : term->share);
    }
}

void add_ties(struct cuts *cuts, const struct zones *zones)
{
    const struct model *model = zones->task->model;
    for (int stage = 0; stage < zones->stage_count; stage++) {
        for (int site = 0; site < zones->site_count; site++) {
            if (model->base[site] == NONE)
                continue;
            cuts_open(cuts, stage, 0);
            cuts_add_term(cuts, model->base[site], 1);
            cuts_add_term(cuts, site, -1);
        }
        for (int location = 0; location < model->location_count; location++) {
            cuts_open(cuts, stage, -1);
            FOR_EACH (site, zones->at_location, location)
                cuts_add_term(cuts, site, -1);
        }
    }
}
