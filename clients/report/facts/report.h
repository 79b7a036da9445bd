/* A schedule, shown to people and to their tools. */
#pragma once

#include "base/id_table.h"
#include "json.h"
#include "settings/settings.h"

/* A site or link that the schedule builds, or that stands already. */
struct build {
    const char *id, *name;
    int level;   /* ROLLOUT_NO_LEVEL for what stands already */
    int removed; /* a level, or ROLLOUT_NO_LEVEL */
    double cost, opex, radius, fee;
    const char *street, *class; /* a link's own name and class, or NULL */
    double length;              /* in metres, or NAN */
    const char *base;           /* what it upgrades, or NULL */
    double capacity, *load;     /* NAN for no limit; by level, or NULL where no site has a capacity */
    bool is_site, is_drop;
    bool is_hop;           /* through the air, so its length is no trench */
    bool is_certain;       /* every scenario builds it, at some level; or every plan of a sweep */
    bool is_street;        /* between two nodes that the import made up */
    bool is_used;          /* a cable runs through it */
    const char *cabinet;   /* in whose area it lies, where there are hubs; or NULL */
    rollout_node from, to; /* a site has only from.place */
};

/* A level's own year, not discounted. */
struct account {
    double cap;         /* NAN for none */
    double due, served; /* by weight */
    double metres;      /* built; NAN where a link has no length */
    double revenue, opex, fees, penalties, cash_flow;
    double connected, connections; /* the weight of the customers, and what this year pays to connect new ones */
    int links, upgrades, full_sites;
    double usage; /* of the capacity that stands; NAN where there is none */
};

/* What only some plans have something to say about. */
enum topic {
    ABOUT_PLANT = 1 << 0,
    ABOUT_PROFIT = 1 << 1,
    ABOUT_SALES = 1 << 2, /* take-up or connection costs */
    ABOUT_REGIONS = 1 << 3,
    ABOUT_AREAS = 1 << 4,
    ABOUT_LEFT_OUT = 1 << 5,
    ABOUT_SIGNALS = 1 << 6,
};

struct report {
    struct arena *arena;
    const rollout_instance *instance;
    const rollout_schedule *schedule;
    bool builds_sites, builds_links;
    rollout_metric metric; /* as map_metric() says */
    VEC(struct build) builds;
    struct id_table left_out; /* numbered as in the schedule */
    struct account *accounts; /* beside the schedule's levels */
    const struct settings *settings;
    bool is_stale, is_interim, is_for_keeping, is_in_sweep, has_weights;
    bool has_caps, has_removals, has_upgrades, has_loads;
    unsigned topics;
    const struct plant *plant;   /* or NULL */
    const struct survey *survey; /* or NULL */

    /* Beside the schedule's scenarios, or else the report itself. The builds and accounts are in these. */
    const struct report *futures;
    size_t future_count;
    const rollout_outcome *outcome; /* that this one is about, or NULL */
    size_t first_own;               /* the index of the first level that is not common */
};

#define FOR_EACH_FUTURE(future, report)                                                                             \
    for (const struct report *(future) = (report)->futures; (future) != (report)->futures + (report)->future_count; \
         (future)++)

struct report *report_new(struct arena *arena, const struct settings *settings, const rollout_instance *instance,
                          const rollout_schedule *schedule);

/* Steps through the demand items, each once at its first level, with their places and the level from which each is
 * served. */
bool next_served(const struct report *report, size_t *cursor, rollout_demand *demand, int *served_from);
static inline bool build_stands(const struct build *build, int level)
{
    return build->level <= level && (build->removed == ROLLOUT_NO_LEVEL || level < build->removed);
}

/* Regions keep their positions from level to level. NAN for one that has no demand yet. */
static inline double region_share(const rollout_step *step, int index)
{
    const rollout_region_service *region = (size_t)index < step->region_count ? &step->regions[index] : NULL;
    return !region ? NAN : region->demand > 0 ? region->served / region->demand : 1;
}

/* Whether it is the same in all scenarios, because it is decided in the common levels. */
bool is_common(const struct report *future, const struct build *build);
/* Whether a list of all builds has a row for it here. A common one has its row under the first scenario. */
bool is_listed(const struct report *report, const struct report *future, const struct build *build);

/* ROLLOUT_NO_METRIC where nothing has a place. */
rollout_metric map_metric(const rollout_instance *instance);
/* A node's name and place may stand with its demand item. */
rollout_node node_of(const rollout_instance *instance, const char *id);
/* In metres, or NAN. Plane coordinates are metres only where a key takes them so. */
double link_length(const rollout_instance *instance, const rollout_link *link, rollout_place from, rollout_place to);
/* None for problems that have none. */
text_vec roots_of(const struct report *report);

struct figure {
    char text[64];
};

/* With thousands parted, and no more decimals than matter. */
struct figure amount(double value);
int decimals_for(double value);
struct figure with_decimals(double value, int decimals);
/* How good the plan is proven to be, as a sentence. */
const char *proof_in_words(const struct report *report);
/* The same without the bound, which a reader would take for a sum of money. */
const char *verdict_in_words(const struct report *report);
/* Fills in the accounts, once the builds are listed. */
void keep_accounts(struct report *report);
/* In the last year in which it stands, or NAN. */
double last_load(const struct report *report, const struct build *build);

/* What the objective's value is called. */
const char *value_name(const struct report *report);
/* What it asks for, as a phrase; and in full, with what its value means. */
const char *aim_in_words(rollout_objective objective);
const char *objective_in_words(const struct report *report);
/* Rounded up, as in "2.05%". */
struct figure gap_in_words(double gap);
/* With the --currency, if there is one. */
const char *money(const struct report *report, double value);
/* What goes before an amount; or NULL. */
const char *currency_sign(const struct settings *settings);
/* As money, where the objective counts that. */
const char *score(const struct report *report, double value);
const char *title_of(const struct report *report);
/* What is served, in the plural. */
const char *weight_unit(const struct report *report);

struct assumption {
    const char *name, *value;
};

typedef VEC(struct assumption) assumption_vec;

/* What the plan rests on, from the instance and the command line. */
assumption_vec list_assumptions(const struct report *report);
/* What became of each row, column and option that the import was given. */
assumption_vec list_account(const struct report *report);
