/* When to build each link of a given tree, if at all. Without caps or shares the answer is exact. */
#pragma once

#include "problems/fibre/prizes/blocks.h"
#include "problems/fibre/prizes/prizes.h"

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
    struct margins margins;

    /* By stage: once less than this share of its cap is left, blocks that do not fit whole give way to smaller ones. */
    double *topping_up;

    double *spent, *table;
    int *open;
    struct blocks blocks;
    struct heap heap;
    int_vec passed_over;
};

struct timetable timetable_new(struct worker *worker, const struct prizes *prizes);
void timetable_make(struct timetable *timetable, const struct tree *tree);
/* Gives the tree the timetable's stages, and its terminals the matching due stages. */
void timetable_impose(const struct timetable *timetable, struct tree *tree);
void timetable_offer(const struct timetable *timetable);

/* The steps under caps and shares. The first turns shares into deadlines. */
void meet_shares_on_tree(struct timetable *timetable);
void ration_stages(struct timetable *timetable);
