/* One move of a siting by heat bath: a site is lifted out, and its successor is drawn by Boltzmann's weights from all
 * its own options and all the sites that overlap it. The tables of gains make that cost about as much as trying one. */
#pragma once

#include "problems/towers/siting/siting.h"

struct successor {
    int site;
    const struct option *option;
    double score;
};

struct bath {
    struct siting *siting;
    double temperature, stiffness; /* the stiffness is INFINITY where the caps are hard */
    double slack;                  /* that the multipliers aim to leave of each cap */

    void (*on_change)(struct bath *bath); /* or NULL */

    double *freed; /* by stage and site: what it would gain of what only the lifted site provides */
    bool *is_neighbour;
    int *neighbours, neighbour_count;
    struct successor lifted, best; /* the first has what the backhaul tree saves by it */
    double least;
    double standing_charge; /* on each site that stands */
    /* Under `region_coverage`, by reach and stage, and by row: the weight that only the lifted site covers. */
    double *freed_weight, *freed_of_row;
};

struct bath bath_new(struct arena *arena, struct siting *siting);

/* What using this much more adds to the caps' energy. */
double bath_energy_of(const struct bath *bath, struct usage more);

/* The violation price on what is unmet rises faster as the search settles, which it does from this share of its time
 * on. */
static inline double urgency_at(double progress, double warmth, double settling_from, double last_urgency)
{
    return warmth + last_urgency * fmax(0, progress - settling_from) / (1 - settling_from);
}

/* Where an annealing makes its moves. */
struct district {
    const int *sites; /* NULL for all */
    int count;
    int standing;   /* about so many of those stand */
    int insertions; /* tried in a step */
};

/* One step of an annealing: it redraws a site that stands, moves the links near one, tries some that do not stand, and
 * raises the price of one requirement that is unmet. */
void bath_step(struct bath *bath, struct district district, double violation_price);
/* Then tells `on_change`, where the siting has changed. */
void bath_redraw(struct bath *bath, int site);

/* What the multiplier of this cap aims to leave of it. Sites come whole, so a limit on them can be met exactly. */
static inline double bath_slack(const struct bath *bath, const struct cap *cap)
{
    return cap->resource == SITE_WORK ? 0 : bath->slack;
}
