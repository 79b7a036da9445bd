/* What the actions of rollout session share. */
#pragma once

#include "cli/destinations.h"
#include "commands/planner.h"
#include "project/rebuild.h"

struct action {
    const struct settings *settings;
    struct arena *arena;
    struct remote *remote;
    const char *session; /* its id or name, as given */
    text_vec rest;       /* the operands after that */
};

/* Calls a method that takes just the session. */
json_t *ask_session(const struct action *action, const char *method);
/* The session, and --if-revision. */
json_t *change_params(const struct action *action);

/* A session at one revision. */
struct download {
    json_t *summary, *settings; /* the latter may be NULL */
    rollout_instance *instance;
};

struct download download(const struct action *action);
/* With the instance and the settings that it solved; with the session's, where those were not kept. A NULL job is the
 * latest. */
struct download download_plan(const struct action *action, const char *job);
/* Its id, or NULL; and in `objective` what it was made for. */
const char *job_in_force(const struct action *action, const char **objective);
/* What was worked out from a download must not undo a colleague's change since. NAN is any revision. */
struct upload begin_at(const struct action *action, double revision);
/* For a change to the project of the session as it is now. */
struct rebuild begin_rebuild(const struct action *action, struct download session);
/* Makes the instance again, and puts it in the place of the session's with these words for the history. */
void commit_rebuild(const struct action *action, struct download session, struct rebuild *rebuild, const char *words);
/* The same for one more table of edits. */
void commit_edits(const struct action *action, struct download session, const char *table, const char *words);
/* Parameters that have only those words, or the ones of --note. */
json_t *with_note(const struct action *action, const char *words);
/* Those that belong to one solve. */
void refuse_unkept_options(const struct settings *settings);
int show_summary(const struct action *action, struct destinations destinations);
void print_summary(FILE *out, json_t *summary);
void print_session_id(FILE *out, json_t *result);

int open_new_session(const struct action *action);
int add_to_session(const struct action *action);
int set_in_session(const struct action *action);
int remove_from_session(const struct action *action);

int change_settings(const struct action *action);
int edit_session(const struct action *action);
int undo_edit(const struct action *action);
int close_year(const struct action *action);
int reopen_year(const struct action *action);
int show_actuals(const struct action *action);

int solve_session(const struct action *action);
int show_plan(const struct action *action);
int show_network(const struct action *action);
int show_plans(const struct action *action);
int approve_job(const struct action *action);
int cancel_job(const struct action *action);
