#include "engine/problem.h"

#include <stdio.h>

static const struct problem *const problems[] = {&cover_problem, &steiner_problem, &edge_cover_problem, &cut_problem,
                                                 NULL};

const struct problem *problem_named(const char *name)
{
    char known[128] = "";
    for (int i = 0; problems[i]; i++) {
        if (name && strcmp(name, problems[i]->name) == 0)
            return problems[i];
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", i > 0 ? ", " : "", problems[i]->name);
    }
    refuse("problem", "there is no problem \"%s\"; choose from %s", name ? name : "", known);
}
