/* What the ways of making a fibre network share. */
#pragma once

#include "import/equipment/catalogue.h"
#include "import/networks/import.h"

/* In metres: the usual --max-drop. */
#define LONGEST_DROP 5000.0

struct fibre {
    struct import *import;
    rollout_instance *instance;
    double cost_per_metre;
    const char *streets;     /* the file, or NULL */
    bool has_numbered_start; /* so the links must come as they did in version 1.0 */
    bool has_other_ways;     /* than the streets, so an end may be far from them */
    bool has_loose_roots;    /* on masts or along lines, which need not be near a street */
    text_vec on_air;         /* ends that have their backhaul already, and so are roots too */
    struct id_table end_ids;
    VEC(rollout_node) ends;  /* beside their ids: the premises, and the roots that are none of them */
    int_vec roots;           /* among the ends */
    text_vec frozen;         /* the links that the network must have */
    const char *source;      /* the file that places the ends */
    tier_vec tiers;          /* or none */
    struct points hub_sites; /* without a table where there are none */
    struct id_table *barred; /* the nodes at which no hub may stand */
};

/* `demand_path` may be NULL. An extract whose buildings are the demand also has the streets. */
struct fibre fibre_begin(struct import *import, const char *demand_path);
/* Adds each id once, with its place. */
void list_ends(struct fibre *fibre, const struct points *points);
/* Joins each item of growth to its point, by a link of no length that stands. */
void link_growth(const struct fibre *fibre, const struct points *demand);
/* Lists them as ends that are on air. */
void put_on_air(struct fibre *fibre, const struct points *masts);
/* Lists these points and any --nodes as ends, and gives the network its roots. */
void place_ends(struct fibre *fibre, struct points points, rollout_network *network);
/* Adds the nodes and links. Where there is a start, returns the links' ids in order, if they are made up. */
text_vec link_ends(struct fibre *fibre, rollout_instance *instance, const rollout_options *options);

void add_node(const struct fibre *fibre, const rollout_node *node, const char *source);
/* A straight link, at the cost per metre. */
void add_route(const struct fibre *fibre, const char *id, const rollout_node *from, const rollout_node *to);
/* The same at the --drop-cost, and this much more. */
void add_drop(const struct fibre *fibre, const char *id, const rollout_node *from, const rollout_node *to,
              double surcharge);
/* The end with this id at this place. Where it has gone or moved, a node of its own at its old place. */
rollout_node end_or_stand_in(const struct fibre *fibre, rollout_node end);

/* Returns their ids, and adds those at new places to the ends. `located` is the table that gives the ends their places.
 */
text_vec choose_roots(struct fibre *fibre, const struct points *located);

/* False where the table has ids of its own. */
bool link_as_listed(const struct fibre *fibre, const char *path);
bool end_is_root(const struct fibre *fibre, int end);
void link_along_streets(const struct fibre *fibre);
void link_neighbours(const struct fibre *fibre);

void read_hub_sites(struct fibre *fibre);
/* No hub may stand at either end. */
void bar_hubs(const struct fibre *fibre, const rollout_link *link);
/* Gives the instance its tiers, once it has its links. */
void site_hubs(const struct fibre *fibre);
/* Whether a street of this class takes neither drops nor hubs. It may be NULL. */
bool is_motorway(const char *class);

/* Gives the demand areas of about this weight, once the instance has its links. */
void form_areas(const struct fibre *fibre, struct points *demand, double size);
