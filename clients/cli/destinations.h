/* Where results go. They are opened before the work, so that a bad path costs no solve. */
#pragma once

#include "report/facts/report.h"

enum format {
    FORMAT_TABLE,
    FORMAT_JSON,
    FORMAT_HTML,
    FORMAT_CSV,
    FORMAT_GEOJSON,
    FORMAT_XLSX,
    FORMAT_GPKG,
    FORMAT_KML
};

struct destination {
    enum format format;
    struct output *output;
};

struct destinations {
    VEC(struct destination);
    const struct settings *settings;
    bool is_stale;   /* the instance has changed since the plan was made */
    bool is_interim; /* its job still runs, so a page leaves out what is slow to work out */
};

/* Refuses formats after `last`. */
struct destinations open_destinations(const struct settings *settings, enum format last);
/* The same without a word about options for pages, which may be meant for later ones. */
struct destinations open_outputs(const struct settings *settings, enum format last);
/* Refuses a map that the instance has no coordinates for. */
void check_destinations(struct destinations destinations, const rollout_instance *instance);
/* Whether none of them is stdout, so that the user should see a summary. */
bool are_all_files(struct destinations destinations);
/* Returns the exit status that the schedule calls for. */
int report_schedule(struct arena *arena, struct destinations destinations, const rollout_instance *instance,
                    const rollout_schedule *schedule);
/* For commands whose result is a table or a JSON value. Leaves other formats to the caller. */
void report_value(struct arena *arena, struct destinations destinations, json_t *value,
                  void (*print)(FILE *, json_t *));
