/* What the actions of rollout session share. */
#pragma once

#include "commands/planner.h"
#include "report/destinations.h"

struct action {
    const struct arguments *arguments;
    struct arena *arena;
    struct remote *remote;
    const char *session; /* its id or name, as given */
    text_vec rest;       /* the operands after that */
};

/* Calls a method that takes just the session. */
json_t *ask_session(const struct action *action, const char *method);
/* The session, and --if-revision. */
json_t *change_params(const struct action *action);
/* "" where there is none. */
const char *text_at(json_t *object, const char *key);
/* `revision` may be NULL. */
rollout_instance *download(const struct action *action, double *revision);
void print_summary(FILE *out, json_t *summary);
void print_session_id(FILE *out, json_t *result);

int open_new_session(const struct action *action);
int add_to_session(const struct action *action);
int set_in_session(const struct action *action);
int remove_from_session(const struct action *action);

int solve_session(const struct action *action);
int show_plan(const struct action *action);
int show_plans(const struct action *action);
int approve_job(const struct action *action);
int cancel_job(const struct action *action);
