/* Rows over the sites that stand at a stage. Most are Hall's condition for a set of zones: the sites that reach them
 * can carry their load, each at most its capacity and what of that load it reaches. */
#pragma once

#include "problems/towers/siting/zones.h"

struct cut {
    int stage, first, end; /* its terms */
    double need;
    double have;            /* the search's: from the sites that stand */
    double violation_price; /* likewise: what a unit of shortfall costs it */
    int64_t last_short;
};

/* The greatest share in a row is 1. */
struct term {
    int cut, site;
    double share;
};

struct cuts {
    struct arena *arena;
    VEC(struct cut) all;
    VEC(struct term) terms;
    struct arena *index_arena;
    struct lists terms_of; /* by site */
};

struct cuts cuts_new(struct arena *parent, int site_count);
void cuts_open(struct cuts *cuts, int stage, double need);
void cuts_add_term(struct cuts *cuts, int site, double share);
/* Keeps the `most` that were short last, and lists their terms by site. */
void cuts_index(struct cuts *cuts, int most);
/* Adds a row for each region whose required load these capacities cannot carry. They are by site, and NAN where it does
 * not stand. Returns how many. */
int separate_hall_cuts(struct worker *worker, const struct zones *zones, int stage, const double *capacity,
                       struct cuts *cuts);

/* Copies a cut of Hall's, and adds its mixed-integer rounding where that is stronger. */
void add_rounded(struct cuts *cuts, const struct cuts *from, int index);
/* Adds the rows by which sites require and exclude each other. */
void add_ties(struct cuts *cuts, const struct zones *zones);

/* Adds a row for each region where the sites that stand so far, by site from 0 to 1, only seem to meet its share. The
 * cuts stay at most so many. */
void separate_share_cuts(struct worker *worker, const struct zones *zones, int stage, const double *standing,
                         struct cuts *cuts, int most);
