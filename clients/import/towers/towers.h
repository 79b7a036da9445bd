/* What the ways of making a tower network share. */
#pragma once

#include "import/fibre/fibre.h"
#include "import/towers/types.h"
#include "terrain/survey.h"

#define ANTENNA_ROLES (ROLE(HEIGHT) | ROLE(POWER) | ROLE(FREQUENCY))
#define SECTOR_ROLES (ROLE(AZIMUTH) | ROLE(BEAMWIDTH))

/* Where a site is listed. It has a row for each of its antennas or polygons, and none if it is a bare mast. */
struct origin {
    struct table *table;
    int row; /* that a message names */
    int_vec rows;
    const char *alias; /* or NULL */
};

struct towers {
    struct import *import;
    struct points demand, candidates;
    VEC(struct points) more_candidates;
    struct fibre *backhaul; /* or NULL */
    struct quantity radius;
    struct types types; /* or none */
    VEC(rollout_site) sites;
    VEC(struct origin) origins; /* beside `sites` */
    offer_vec offers;
    text_vec numbered; /* the candidates' ids, where version 1.0 went by their rows */
    struct survey *survey;
    bool uses_terrain; /* for the coverage */
};

/* Lists --existing, and the candidates unless they are just the demand points. */
void list_all_sites(struct towers *towers);
void add_site(struct towers *towers, rollout_site site, struct table *table, int row);
/* Both say what each listed site covers: by a table of distances or signal levels, and by the sites' own polygons. */
void apply_distances(struct towers *towers, const char *path);
void apply_polygons(struct towers *towers);
bool has_polygon(const struct origin *origin);
/* Whether a site that stands has polygons too large to be its plot. */
bool is_coverage_map(const struct towers *towers, int site);
/* The points of --candidates. */
struct points lay_grid(struct towers *towers);

/* Reads the terrain, unless that is done: round the demand, and for hops round the sites and roots too. */
const struct ground *load_ground(struct towers *towers);
/* Says what each offer covers, by its signal over the terrain. */
void apply_terrain(struct towers *towers);
/* Of an offer. What neither its rows, its type nor the options give is NAN. */
antenna_vec antennas_of(const struct towers *towers, const struct offer *offer);
/* Adds the links of --microwave. */
void add_hops(struct towers *towers);
/* The greatest radius of any type, or that of --radius. */
double usual_reach(const struct towers *towers);
struct box box_round(const struct table *table);
