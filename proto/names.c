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

enum { LONGEST_COMPARED = 32 };

/* Letters added, dropped, changed or swapped. */
static int slips_between(const char *one, const char *other)
{
    int slips[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1] = {0}, rows = (int)strnlen(one, LONGEST_COMPARED),
                                                       columns = (int)strnlen(other, LONGEST_COMPARED);
    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            int least = i == 0 || j == 0 ? i + j
                                         : MIN(slips[i - 1][j - 1] + (one[i - 1] != other[j - 1]),
                                               1 + MIN(slips[i - 1][j], slips[i][j - 1]));
            bool is_swap = i > 1 && j > 1 && one[i - 1] == other[j - 2] && one[i - 2] == other[j - 1];
            slips[i][j] = is_swap ? MIN(least, slips[i - 2][j - 2] + 1) : least;
        }
    }
    return slips[rows][columns];
}

const char *nearest_name_hint(const char *const *names, const char *text)
{
    static _Thread_local char hint[100];
    hint[0] = '\0';
    for (int least = strlen(text) > 4 ? 3 : 2; *names; names++) {
        if (slips_between(*names, text) < least) {
            least = slips_between(*names, text);
            snprintf(hint, sizeof hint, " (did you mean %s?)", *names);
        }
    }
    return hint;
}

static const struct {
    rollout_result kind;
    const char *name;
} error_kinds[] = {{ROLLOUT_INVALID_INPUT, "invalid_input"}, {ROLLOUT_NOT_FOUND, "not_found"},
                   {ROLLOUT_TOO_LARGE, "too_large"},         {ROLLOUT_BUSY, "busy"},
                   {ROLLOUT_CONFLICT, "conflict"},           {ROLLOUT_UNAUTHORIZED, "unauthorized"}};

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
