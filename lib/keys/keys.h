/* Every key of an instance, described once. Defaults, validation, storage, equality, JSON and table columns all follow
 * these lists, and a test holds the JSON Schemas to them. */
#pragma once

#include "base/arena.h"

enum problem_set {
    IN_TOWERS = 1 << 0,
    IN_FIBRE = 1 << 1,
    IN_EDGE_COVER = 1 << 2,
    IN_CUT = 1 << 3,
    IN_BACKHAUL = 1 << 4, /* which is also in towers and in fibre */
    IN_STEINER = 1 << 5,  /* fibre without backhaul */
    IN_ROLLOUTS = IN_TOWERS | IN_FIBRE,
    IN_ALL = IN_ROLLOUTS | IN_EDGE_COVER | IN_CUT
};

/* With the type of the member in the public struct. */
enum key_type {
    KEY_ID,        /* const char *; it must be given */
    KEY_REFERENCE, /* const char *; an id that may be absent */
    KEY_TEXT,      /* const char * */
    KEY_IDS,       /* const char *const *, and a size_t count right after it */
    KEY_SHARES,    /* const double *, likewise */
    KEY_REGIONS,   /* const rollout_region_share *, likewise */
    KEY_NUMBER,    /* double; with a default of NAN it may be absent */
    KEY_OPTIONAL,  /* rollout_optional */
    KEY_FLAG,      /* bool */
    KEY_LEVEL,     /* int */
    KEY_METRIC,    /* rollout_metric */
    KEY_PLACE      /* rollout_place, given as two of the coordinate_keys */
};

struct range {
    double least, most;
    bool is_whole;
};

/* Amounts stay far enough below the range of a double that their sums and squares are finite. */
#define RANGE_AMOUNT 0, 1e30
#define RANGE_SHARE 0, 1
#define RANGE_COUNT 1, 1000, true
#define RANGE_FIBRES 1, 1e6, true
#define RANGE_TALLY 0, 1e9, true
#define RANGE_YEAR -1e9, 1e9, true
#define RANGE_ANY -INFINITY, INFINITY

/* KEY(name, type, member of the public struct, default, range, problems) */
/* clang-format off */
#define INSTANCE_KEYS(KEY)                                                    \
    KEY(discount_rate, NUMBER,    discount_rate,   0,     AMOUNT, IN_ALL)    \
    KEY(horizon,       OPTIONAL,  horizon,         NAN,   YEAR,   IN_ROLLOUTS) \
    KEY(take_up,       SHARES,    take_up,         0,     SHARE,  IN_ROLLOUTS)

#define NETWORK_KEYS(KEY)                                                     \
    KEY(metric,        METRIC,    metric,          0,     ANY,    IN_TOWERS) \
    KEY(radius,        NUMBER,    radius,          NAN,   AMOUNT, IN_TOWERS) \
    KEY(root,          REFERENCE, root,            0,     ANY,    IN_FIBRE)  \
    KEY(roots,         IDS,       roots,           0,     ANY,    IN_FIBRE)  \
    KEY(max_route,     OPTIONAL,  max_route,       NAN,   AMOUNT, IN_FIBRE)  \
    KEY(source,        REFERENCE, source,          0,     ANY,    IN_CUT)    \
    KEY(sink,          REFERENCE, sink,            0,     ANY,    IN_CUT)    \
    KEY(directed,      FLAG,      directed,        false, ANY,    IN_CUT)

#define NODE_KEYS(KEY)                                                        \
    KEY(id,            ID,        id,              0,     ANY,    IN_ALL)    \
    KEY(name,          TEXT,      name,            0,     ANY,    IN_ALL)    \
    KEY(place,         PLACE,     place,           0,     ANY,    IN_ALL)

#define TERM_KEYS(KEY, planned)                                               \
    KEY(cost,          NUMBER,    terms.cost,      1,     AMOUNT, IN_ALL)    \
    KEY(opex,          NUMBER,    terms.opex,      0,     AMOUNT, IN_ALL)    \
    KEY(built,         FLAG,      terms.built,     false, ANY,    planned)   \
    KEY(committed,     LEVEL,     terms.committed, NAN,   ANY,    planned)   \
    KEY(earliest,      LEVEL,     terms.earliest,  NAN,   ANY,    planned)

#define SITE_KEYS(KEY)                                                        \
    NODE_KEYS(KEY)                                                            \
    KEY(radius,        NUMBER,    radius,          NAN,   AMOUNT, IN_TOWERS) \
    TERM_KEYS(KEY, IN_TOWERS)                                                 \
    KEY(covers,        IDS,       covers,          0,     ANY,    IN_TOWERS) \
    KEY(capacity,      OPTIONAL,  capacity,        NAN,   AMOUNT, IN_TOWERS) \
    KEY(requires,      REFERENCE, base,            0,     ANY,    IN_TOWERS) \
    KEY(location,      REFERENCE, location,        0,     ANY,    IN_TOWERS) \
    KEY(removal,       OPTIONAL,  removal,         NAN,   AMOUNT, IN_TOWERS) \
    KEY(node,          REFERENCE, node,            0,     ANY,    IN_BACKHAUL)

#define LINK_KEYS(KEY)                                                        \
    KEY(id,            REFERENCE, id,              0,     ANY,    IN_ALL)    \
    KEY(from,          ID,        from,            0,     ANY,    IN_ALL)    \
    KEY(to,            ID,        to,              0,     ANY,    IN_ALL)    \
    TERM_KEYS(KEY, IN_FIBRE)                                                  \
    KEY(name,          TEXT,      name,            0,     ANY,    IN_ALL)    \
    KEY(class,         TEXT,      street_class,    0,     ANY,    IN_ALL)    \
    KEY(length,        OPTIONAL,  length,          NAN,   AMOUNT, IN_ALL)

#define LEVEL_KEYS(KEY)                                                       \
    KEY(level,         LEVEL,     level,           NAN,   YEAR,   IN_ALL)    \
    KEY(label,         TEXT,      label,           0,     ANY,    IN_ALL)    \
    KEY(weight,        NUMBER,    weight,          1,     AMOUNT, IN_ALL)    \
    KEY(budget,        NUMBER,    budget,          NAN,   AMOUNT, IN_ALL)    \
    KEY(coverage,      NUMBER,    coverage,        NAN,   SHARE,  IN_ROLLOUTS) \
    KEY(spend,         OPTIONAL,  spend,           NAN,   AMOUNT, IN_ROLLOUTS) \
    KEY(growth,        OPTIONAL,  growth,          NAN,   AMOUNT, IN_TOWERS) \
    KEY(region_coverage, REGIONS, region_coverage, 0,     SHARE,  IN_ROLLOUTS) \
    KEY(max_sites,     OPTIONAL,  max_sites,       NAN,   TALLY,  IN_TOWERS) \
    KEY(max_metres,    OPTIONAL,  max_metres,      NAN,   AMOUNT, IN_FIBRE)

#define DEMAND_KEYS(KEY)                                                      \
    NODE_KEYS(KEY)                                                            \
    KEY(weight,        NUMBER,    weight,          1,     AMOUNT, IN_ALL)    \
    KEY(penalty,       NUMBER,    penalty,         NAN,   AMOUNT, IN_ROLLOUTS) \
    KEY(revenue,       NUMBER,    revenue,         0,     AMOUNT, IN_ROLLOUTS) \
    KEY(required,      FLAG,      required,        false, ANY,    IN_ROLLOUTS) \
    KEY(load,          OPTIONAL,  load,            NAN,   AMOUNT, IN_TOWERS) \
    KEY(redundancy,    OPTIONAL,  redundancy,      NAN,   COUNT,  IN_TOWERS) \
    KEY(fibres,        OPTIONAL,  fibres,          NAN,   FIBRES, IN_STEINER) \
    KEY(region,        REFERENCE, region,          0,     ANY,    IN_ROLLOUTS) \
    KEY(area,          REFERENCE, area,            0,     ANY,    IN_STEINER) \
    KEY(connection_cost, NUMBER,  connection_cost, 0,     AMOUNT, IN_ROLLOUTS)

#define TIER_KEYS(KEY)                                                        \
    KEY(name,          ID,        name,            0,     ANY,    IN_STEINER) \
    KEY(cost,          NUMBER,    cost,            0,     AMOUNT, IN_STEINER) \
    KEY(ports,         OPTIONAL,  ports,           NAN,   FIBRES, IN_STEINER) \
    KEY(split,         OPTIONAL,  split,           NAN,   FIBRES, IN_STEINER) \
    KEY(splitter_cost, NUMBER,    splitter_cost,   0,     AMOUNT, IN_STEINER) \
    KEY(reach,         OPTIONAL,  reach,           NAN,   AMOUNT, IN_STEINER) \
    KEY(loss,          OPTIONAL,  loss,            NAN,   AMOUNT, IN_STEINER) \
    KEY(nodes,         IDS,       nodes,           0,     ANY,    IN_STEINER)

#define CABLE_KEYS(KEY)                                                       \
    KEY(name,          ID,        name,            0,     ANY,    IN_STEINER) \
    KEY(fibres,        NUMBER,    fibres,          NAN,   FIBRES, IN_STEINER) \
    KEY(cost_per_metre, NUMBER,   cost_per_metre,  NAN,   AMOUNT, IN_STEINER)

#define BUILT_HUB_KEYS(KEY)                                                   \
    KEY(node,          ID,        node,            0,     ANY,    IN_STEINER) \
    KEY(boxes,         NUMBER,    boxes,           1,     FIBRES, IN_STEINER)
/* clang-format on */

struct key {
    const char *name;
    enum key_type type;
    enum problem_set problems;
    size_t offset; /* in the public struct */
    double usual;
    struct range range;
};

/* The keys of one kind of item. */
struct key_table {
    const char *noun;
    const struct key *keys;
    int count;
};

/* The first two are both about rollout_network. */
extern const struct key_table instance_keys, network_keys, site_keys, node_keys, link_keys, level_keys, demand_keys;
extern const struct key_table tier_keys, cable_keys, built_hub_keys;
/* lon, lat, x and y. */
extern const struct key_table coordinate_keys;

/* No table is longer. */
enum { MOST_KEYS = 32 };

#define FOR_EACH_KEY(row, table) \
    for (const struct key *(row) = (table)->keys; (row) != (table)->keys + (table)->count; (row)++)
/* The key's member of a public struct. */
#define MEMBER(type, item, key) (*(type *)(void *)((char *)(item) + (key)->offset))

/* What the member of a KEY_IDS holds. */
struct id_list {
    const char *const *at;
    size_t count;
};

/* Likewise for a KEY_SHARES, and for a KEY_REGIONS. */
struct share_list {
    const double *at;
    size_t count;
};

struct region_list {
    const rollout_region_share *at;
    size_t count;
};

/* NULL where the table has none of this name. */
const struct key *key_named(const struct key_table *table, const char *name);
void keys_set_defaults(const struct key_table *table, void *item);
bool key_has_default(const struct key *key, const void *item);

/* For numbers, flags, levels and metrics alike. NAN stands for absent. */
double key_get_number(const struct key *key, const void *item);
void key_set_number(const struct key *key, void *item, double number);
struct id_list key_get_ids(const struct key *key, const void *item);
void key_set_ids(const struct key *key, void *item, struct id_list ids);

struct share_list key_get_shares(const struct key *key, const void *item);
void key_set_shares(const struct key *key, void *item, struct share_list shares);
struct region_list key_get_regions(const struct key *key, const void *item);
void key_set_regions(const struct key *key, void *item, struct region_list regions);

static inline bool key_is_text(const struct key *key)
{
    return key->type == KEY_ID || key->type == KEY_REFERENCE || key->type == KEY_TEXT;
}
