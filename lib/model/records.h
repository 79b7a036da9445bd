/* An instance's items as they are stored: a member for each key, with every string as its number in a table of
 * symbols. Records hold no pointers, but for a level's regions, so an instance is copied by memcpy. */
#pragma once

#include "base/id_table.h"
#include "keys/keys.h"

/* A run of symbols in symbols.lists. */
struct slice {
    int first, count;
};

typedef int stored_ID, stored_REFERENCE, stored_TEXT; /* NONE where absent */
typedef struct slice stored_IDS;
typedef double stored_NUMBER, stored_OPTIONAL; /* NAN where absent */
typedef struct region_list stored_REGIONS;
typedef bool stored_FLAG;
typedef int stored_LEVEL;
typedef rollout_place stored_PLACE;

#define STORED(name, type, ...) stored_##type name;

struct site {
    SITE_KEYS(STORED)
};

struct node {
    NODE_KEYS(STORED)
};

struct link {
    LINK_KEYS(STORED)
};

/* One entry of the forecast. An id has an entry for each level that names it. */
struct demand {
    DEMAND_KEYS(STORED)
    int level;
    int previous; /* the id's entry before this one */
};

struct level {
    LEVEL_KEYS(STORED)
    int demand_count;
    int cleared_before; /* its entries below this index no longer count */
};

struct symbols {
    struct id_table texts;
    int_vec lists;
};

struct record_type {
    const struct key_table *table;
    const size_t *offset; /* of each key's member in the record */
};

extern const struct record_type site_record, node_record, link_record, demand_record, level_record;

/* From the public struct, and back. A list is loaded as its length alone. */
void record_store(struct arena *arena, struct symbols *symbols, const struct record_type *type, const void *item,
                  void *record);
void record_load(const struct symbols *symbols, const struct record_type *type, const void *record, void *item);
void record_set_defaults(const struct record_type *type, void *record);
/* The first key in which they differ, or NULL. */
const struct key *record_difference(const struct symbols *symbols, const struct record_type *type, const void *a,
                                    const void *b);
struct region_list regions_copy(struct arena *arena, struct region_list regions);
bool same_place(rollout_place a, rollout_place b);
