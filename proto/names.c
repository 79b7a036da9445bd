#include "names.h"

#include <stdio.h>

#include "base/arena.h"

const char *const metric_names[] = {"", "geo", "plane", "graph", "explicit", NULL};
const char *const objective_names[] = {"sum", "ratio", "budget", "npv", "served", "profit", NULL};
const char *const algorithm_names[] = {"auto", "exact", "golden", "doubling", "online", NULL};
const char *const status_names[] = {"optimal", "feasible", "infeasible", "unknown", NULL};

int name_position(const char *const *names, const char *name)
{
    for (int i = 0; names[i]; i++) {
        if (strcmp(names[i], name) == 0)
            return i;
    }
    return NONE;
}

const char *names_joined(const char *const *names)
{
    static _Thread_local char text[400];
    text[0] = '\0';
    for (; *names; names++) {
        size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%s%s", used > 0 ? ", " : "", *names);
    }
    return text;
}

static const struct {
    rollout_result kind;
    const char *name;
} error_kinds[] = {{ROLLOUT_INVALID_INPUT, "invalid_input"},
                   {ROLLOUT_NOT_FOUND, "not_found"},
                   {ROLLOUT_TOO_LARGE, "too_large"},
                   {ROLLOUT_BUSY, "busy"},
                   {ROLLOUT_UNAUTHORIZED, "unauthorized"}};

const char *error_kind_name(rollout_result kind)
{
    for (int i = 0; i < LENGTH(error_kinds); i++) {
        if (error_kinds[i].kind == kind)
            return error_kinds[i].name;
    }
    return "internal";
}

rollout_result error_kind_named(const char *name)
{
    for (int i = 0; i < LENGTH(error_kinds); i++) {
        if (name && strcmp(error_kinds[i].name, name) == 0)
            return error_kinds[i].kind;
    }
    return ROLLOUT_INTERNAL;
}
