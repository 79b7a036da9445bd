/* The commands of rollout. Each returns its exit status. */
#pragma once

#include "cli/exit_status.h"
#include "settings/settings.h"
#include "sweep/sweep.h"

#define SOLVING (FOR_OBJECTIVE | FOR_EFFORT | FOR_PLANNING | FOR_OUTPUT | FOR_PAGE | FOR_SERVER)
#define IMPORTING (FOR_TOWERS | FOR_TERRAIN | FOR_FIBRE | FOR_EQUIPMENT | FOR_TABLES | FOR_MONEY | FOR_FACTS)
#define FOR_ALL_SESSIONS                                                                                         \
    (SOLVING | IMPORTING | FOR_SESSION | FOR_NAMING | FOR_ADDING | FOR_REMOVING | FOR_REPLANNING | FOR_CLOSING | \
     FOR_SETTINGS | FOR_SWEEP)
#define PLAN_FORMATS "table, json, csv, geojson, html, xlsx, gpkg or kml"

int command_solve(const struct settings *settings);
int command_towers(const struct settings *settings);
int command_fibre(const struct settings *settings);
int command_check(const struct settings *settings);
int command_show(const struct settings *settings);
int command_explain(const struct settings *settings);
int command_profile(const struct settings *settings);
int command_export(const struct settings *settings);
int command_compare(const struct settings *settings);
int command_diff(const struct settings *settings);
int command_session(const struct settings *settings);
int command_web(const struct settings *settings);
int command_stats(const struct settings *settings);

/* A JSON instance, with the options about money applied. Like an import, but it has no use for `options`. */
rollout_instance *load_instance(const struct settings *settings, const char *path, rollout_options *options);
/* Where that is asked for. */
const rollout_instance *save_instance(const struct settings *settings, const rollout_instance *instance);
/* Those of solve, towers and fibre. */
rollout_options checked_options(const struct settings *settings);
int plan_sweep(const struct settings *settings, load_fn *load);
int compare_futures(const struct settings *settings, const rollout_instance *instance, rollout_options options);
/* Of the action that the arguments name, or else the list of all. */
void print_session_help(FILE *out, const struct settings *settings);
