/* A schedule, shown to people and to their tools. */
#pragma once

#include "base/id_table.h"
#include "cli/arguments.h"
#include "json.h"

/* A site or link that the schedule builds, or that stands already. */
struct build {
    const char *id, *name;
    int level;   /* ROLLOUT_NO_LEVEL for what stands already */
    int removed; /* a level, or ROLLOUT_NO_LEVEL */
    double cost, opex, radius, fee;
    const char *base;       /* what it upgrades, or NULL */
    double capacity, *load; /* NAN for no limit; by level, or NULL where no site has a capacity */
    bool is_site;
    bool is_certain;       /* every scenario builds it, at some level */
    bool is_street;        /* between two nodes that the import made up */
    rollout_node from, to; /* a site has only from.place */
};

/* A level's own year, not discounted. */
struct account {
    double cap;    /* NAN for none */
    double served; /* by weight */
    double revenue, opex, fees, cash_flow;
    int links, upgrades, full_sites;
    double usage; /* of the capacity that stands; NAN where there is none */
};

struct report {
    struct arena *arena;
    const rollout_instance *instance;
    const rollout_schedule *schedule;
    bool builds_sites, builds_links;
    VEC(struct build) builds;
    struct id_table left_out; /* numbered as in the schedule */
    struct account *accounts; /* beside the schedule's levels */
    bool is_stale;
    bool has_caps, has_removals, has_upgrades, has_loads;

    /* Beside the schedule's scenarios, or else the report itself. The builds and accounts are in these. */
    const struct report *futures;
    size_t future_count;
    const rollout_outcome *outcome; /* that this one is about, or NULL */
    size_t first_own;               /* the index of the first level that is not common */
};

#define FOR_EACH_FUTURE(future, report)                                                                             \
    for (const struct report *(future) = (report)->futures; (future) != (report)->futures + (report)->future_count; \
         (future)++)

enum format { FORMAT_TABLE, FORMAT_JSON, FORMAT_CSV, FORMAT_GEOJSON, FORMAT_HTML };

/* Where results go. Opened before the work, so that a bad path costs no solve. */
struct destination {
    enum format format;
    struct output *output;
};

struct destinations {
    VEC(struct destination);
    bool is_stale; /* the instance has changed since the plan was made */
};

/* Refuses formats after `last`. */
struct destinations open_destinations(const struct arguments *arguments, enum format last);
/* Refuses a map that the instance has no coordinates for. */
void check_destinations(struct destinations destinations, const rollout_instance *instance);
/* Returns the exit status that the schedule calls for. */
int report_schedule(struct arena *arena, struct destinations destinations, const rollout_instance *instance,
                    const rollout_schedule *schedule);
/* For commands whose result is a table or a JSON value. */
void report_value(struct arena *arena, struct destinations destinations, json_t *value,
                  void (*print)(FILE *, json_t *));

/* Steps through the demand items, each once at its first level, with their places and the level from which each is
 * served. */
bool next_served(const struct report *report, size_t *cursor, rollout_demand *demand, int *served_from);
static inline bool build_stands(const struct build *build, int level)
{
    return build->level <= level && (build->removed == ROLLOUT_NO_LEVEL || level < build->removed);
}

/* Whether it is the same in all scenarios, because it is decided in the common levels. */
bool is_common(const struct report *future, const struct build *build);
/* Whether a list of all builds has a row for it here. A common one has its row under the first scenario. */
bool is_listed(const struct report *report, const struct report *future, const struct build *build);

/* ROLLOUT_NO_METRIC where nothing has a place. */
rollout_metric map_metric(const rollout_instance *instance);

void write_table(FILE *out, const struct report *report);
void write_csv(FILE *out, const struct report *report);
void write_geojson(FILE *out, const struct report *report);
void write_html(FILE *out, const struct report *report);

struct figure {
    char text[64];
};

/* With thousands parted, and no more decimals than matter. */
struct figure amount(double value);
int decimals_for(double value);
struct figure with_decimals(double value, int decimals);
/* How good the plan is proven to be, as a sentence. */
const char *proof_in_words(const struct report *report);
/* Fills in the accounts, once the builds are listed. */
void keep_accounts(struct report *report);
/* In the last year in which it stands, or NAN. */
double last_load(const struct report *report, const struct build *build);
/* The year from which the discounted cash flows add up to a gain, as a sentence. NULL unless the objective is profit.
 */
const char *payback_in_words(const struct report *report);
/* What the objective's value is called. */
const char *value_name(const struct report *report);
