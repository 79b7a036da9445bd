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

    double *freed; /* by stage and site: what it would gain of what only the lifted site provides */
    bool *is_neighbour;
    int *neighbours, neighbour_count;
    struct successor lifted, best; /* the first has what the partner saves by it */
    double least;
    double toll; /* on each site that stands */
    /* Under `region_coverage`, by reach and stage, and by row: the weight that only the lifted site covers. */
    double *freed_weight, *freed_of_row;
};

struct bath bath_new(struct arena *arena, struct siting *siting);
/* True where the siting has changed. */
bool bath_redraw(struct bath *bath, int site);
/* What spending and digging this much more, by stage, adds to the caps' energy. */
double bath_energy_of(const struct bath *bath, const double *more, const double *dug);
