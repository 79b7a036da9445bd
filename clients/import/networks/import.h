/* From planners' files to an instance. */
#pragma once

#include "base/id_table.h"
#include "base/space.h"
#include "import/columns/read.h"

#define POINT_ROLES (ROLE(ID) | ROLE(NAME) | PLACE_ROLES)

/* `options` may be NULL. Its start is fitted to the instance, and the instance has all that it freezes. */
rollout_instance *import_towers(const struct settings *settings, const char *demand_path, rollout_options *options);
rollout_instance *import_fibre(const struct settings *settings, const char *demand_path, rollout_options *options);
/* Applies the options about money and coverage. */
void apply_money_options(const struct settings *settings, rollout_instance *instance);

/* Those that any demand names, in its order. */
struct id_table list_regions(struct arena *arena, const rollout_instance *instance);
/* Sets `region_coverage` in these years, which are all that the instance has. */
void apply_region_coverage(const struct settings *settings, rollout_instance *instance, int_vec years);
/* The years that --region-coverage names. */
int_vec years_of_regions(const struct settings *settings, const rollout_instance *instance);

/* A table of demand, sites or nodes. */
struct points {
    struct table *table;
    const char **id;         /* by row: its id, else a name that no other row has, else its place */
    const char **alias;      /* by row: the id that it would have, were it not for other files; or NULL */
    bool was_numbered;       /* version 1.0 went by the row numbers */
    int *earlier;            /* by row: the one before it for the same point, or NONE; NULL where no point has two */
    bool *is_repeat;         /* beside that: it adds nothing to them */
    const char **grown_from; /* beside that: the point's own id, in a row that stands for its growth; or NULL */
    bool counts_homes;       /* each unit of weight needs a fibre */
    const char **region, **area; /* by row, where they come from elsewhere than its columns; or NULL */
};

struct points read_points(struct import *import, const char *path, role_set roles);
/* The same with the outlines of its lines. */
struct points read_shapes(struct import *import, const char *path, role_set roles);
/* Those --within the area, with their outlines. */
struct points read_sites(struct import *import, const char *path, role_set roles);
struct points read_forecast(struct import *import, const char *path, enum problem_set problem, bool has_hubs);
/* By row, the name of the first polygon of the option's file that holds it, or NULL. */
const char **name_by_polygons(struct import *import, const struct table *points, enum option_id option);

/* Whether its weights are people, and not homes. */
bool counts_people(const struct table *table);
rollout_demand demand_in_row(const struct points *points, int row);
/* Leaves out these rows, by their reasons, once the table has a row for each place. */
void drop_points(struct table *table, const char *const *reasons);
/* Gives ids to a table that has a row for each place. */
struct points identify_points(struct table *table);
static inline const char *grown_from(const struct points *points, int row)
{
    return points->grown_from ? points->grown_from[row] : NULL;
}

/* A whole forecast, with the probabilities of its scenarios. */
void add_forecast(rollout_instance *instance, const struct points *points);
/* Only its rows. From that year on, or from the first that has a scenario, a row without one is in all. */
void add_forecast_from(rollout_instance *instance, const struct points *points, int first_uncertain);
/* The id of the row that has this number, where the rows were numbered; else NULL. */
const char *id_of_row_number(const struct points *points, const char *text);
void require_places(const struct table *table);
/* Refuses two sets of places that are in different systems, or that meet only if one has its axes swapped. */
void check_same_area(const char *path, rollout_place place, const struct table *other);
rollout_place middle_of(const struct table *table);
/* A committed year is a level, even if the forecast has no demand then. */
void add_committed_level(struct arena *arena, rollout_instance *instance, const rollout_terms *terms);
struct kd_tree index_places(struct arena *arena, const struct table *table);
