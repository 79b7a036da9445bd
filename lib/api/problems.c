#include "api/problems.h"

#include <stdio.h>

#include "backhaul/backhaul.h"
#include "problems/cut/cut.h"
#include "problems/edge_cover/edge_cover.h"
#include "problems/fibre/steiner/steiner.h"
#include "problems/towers/towers.h"

static const struct method *const methods[] = {&cover_method,      &steiner_method, &backhaul_method,
                                               &edge_cover_method, &cut_method,     NULL};

const struct method *method_for(const char *problem)
{
    char known[128] = "";
    for (int i = 0; methods[i]; i++) {
        if (problem && strcmp(problem, methods[i]->problem.name) == 0)
            return methods[i];
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", i > 0 ? ", " : "", methods[i]->problem.name);
    }
    refuse("problem", "there is no problem \"%s\"; choose from %s", problem ? problem : "", known);
}
