/* What the ways of making a tower network share. */
#pragma once

#include "import/networks/fibre.h"
#include "import/networks/types.h"

struct origin {
    const struct table *table;
    int row;
};

struct towers {
    struct import *import;
    struct points demand, candidates;
    struct fibre *backhaul; /* or NULL */
    struct quantity radius;
    site_vec types; /* or none */
    site_vec sites;
    text_vec numbered;          /* the candidates' ids, where version 1.0 went by their rows */
    VEC(struct origin) origins; /* beside `sites` */
};

void add_site(struct towers *towers, rollout_site site, const struct table *table, int row);
/* Both say what each site covers: by a table of distances or signal levels, and by the sites' own polygons. */
void apply_distances(struct towers *towers, const char *path);
void apply_polygons(struct towers *towers);
bool has_polygon(const struct origin *origin);
/* The points of --candidates. */
struct points lay_grid(const struct towers *towers);
