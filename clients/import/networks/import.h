/* From planners' files to an instance. */
#pragma once

#include "base/id_table.h"
#include "import/columns/read.h"

#define POINT_ROLES (ROLE(ID) | ROLE(NAME) | PLACE_ROLES)

rollout_instance *import_towers(const struct arguments *arguments, const char *demand_path);
rollout_instance *import_fibre(const struct arguments *arguments, const char *demand_path);
/* Applies the options about money and coverage. */
void apply_money_options(const struct arguments *arguments, rollout_instance *instance);

/* A table of demand, sites or nodes. */
struct points {
    struct table *table;
    const char **id; /* by row: its id, else its name where all differ, else its number */
};

struct points read_points(struct import *import, const char *path, role_set roles);
struct points read_forecast(struct import *import, const char *path, enum problem_set problem);
rollout_demand demand_in_row(const struct points *points, int row);
void add_forecast(rollout_instance *instance, const struct points *points);
void require_places(const struct table *table);
/* Refuses two sets of places that are in different systems, or that meet only if one has its axes swapped. */
void check_same_area(const char *path, rollout_place place, const struct table *other);
rollout_place middle_of(const struct table *table);
/* A committed year is a level, even if the forecast has no demand then. */
void add_committed_level(rollout_instance *instance, const rollout_terms *terms);

/* The parts of a fibre network that come from coordinates. */
struct fibre {
    struct import *import;
    rollout_instance *instance;
    double cost_per_metre;
    VEC(rollout_node) ends; /* the premises, and the root where it is none of them */
    int root;
};

/* A straight route, at the cost per metre. */
void add_route(const struct fibre *fibre, const rollout_node *from, const rollout_node *to);
void link_along_streets(const struct fibre *fibre, const char *path);
void link_neighbours(const struct fibre *fibre);
