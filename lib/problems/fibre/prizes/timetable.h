/* When to build each link of a given tree, if at all. Without caps or shares the answer is exact. */
#pragma once

#include "problems/fibre/prizes/prizes.h"
#include "problems/fibre/prizes/subtrees.h"

/* The arrays go by position, in breadth-first order from the root. */
struct timetable {
    const struct prizes *prizes;
    struct worker *worker;
    int count;
    int *node, *arc, *parent, *first_child;
    int *deadline; /* the stage by which it must stand, or the spare one */
    int *ideal;    /* its stage if there were no caps */
    int *stage;

    /* As in the prizes, but without the terminals that this tree takes beyond `max_route`. */
    double *loss, *weight, *allowance;
    double *depth;
    double forfeited; /* their losses */

    double value;     /* the price, with the losses */
    double shortfall; /* how far it is from meeting the caps and shares, as a sum of shares of them */
    struct prize_multipliers multipliers;

    /* By stage: once less than this share of its cap is left, subtrees that do not fit whole give way to smaller ones.
     */
    double *topping_up;

    double *spent, *table; /* the first by limit and stage */
    int *open;
    struct subtrees subtrees;
    struct heap heap;
    int_vec passed_over;
    struct area_search *areas; /* or NULL */
    double area_heat; /* above 0, the next timetable anneals the areas' stages, from this share of an area's worth */
};

struct timetable timetable_new(struct worker *worker, const struct prizes *prizes);
void timetable_make(struct timetable *timetable, const struct tree *tree);
/* Gives the tree the timetable's stages, and its terminals the matching due stages. */
void timetable_impose(const struct timetable *timetable, struct tree *tree);
void timetable_offer(const struct timetable *timetable);

/* The steps under caps and shares. The first turns shares into deadlines. */
void meet_shares_on_tree(struct timetable *timetable);
void ration_stages(struct timetable *timetable);
/* Builds each link by its deadline, and earlier where a stage would pass a cap. */
void reserve_duties(struct timetable *timetable);

/* Where there are areas: turns the tree's due stages into deadlines that serve whole ones, and returns the losses. */
struct area_search *area_search_new(struct arena *arena, struct timetable *timetable);
double schedule_areas(struct timetable *timetable, const struct tree *tree);

static inline bool is_too_far(const struct timetable *timetable, int at)
{
    return timetable->depth && timetable->depth[at] > timetable->prizes->graph->limit[timetable->node[at]];
}

/* By stage, with the spare one. */
static inline double *used_of(const struct timetable *timetable, int limit)
{
    return timetable->spent + limit * (timetable->prizes->spare + 1);
}

static inline double size_at(const struct timetable *timetable, int limit, int at)
{
    return timetable->prizes->limits[limit].size[timetable->arc[at]];
}

static inline double price_at(const struct timetable *timetable, int at, int stage)
{
    return stage < timetable->prizes->spare ? arc_price(timetable->prizes->graph, timetable->arc[at], stage) : 0;
}

/* Books what it takes of the limits, too. */
static inline void move_to_stage(struct timetable *timetable, int at, int stage)
{
    for (int limit = 0; limit < timetable->prizes->limit_count; limit++) {
        used_of(timetable, limit)[timetable->stage[at]] -= size_at(timetable, limit, at);
        used_of(timetable, limit)[stage] += size_at(timetable, limit, at);
    }
    timetable->stage[at] = stage;
}

/* Nothing is built, and nothing used. */
void clear_stages(struct timetable *timetable);
