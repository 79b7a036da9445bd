/* What an import finds out beyond the instance, for the reports of the same command. */
#pragma once

#include "settings/settings.h"

/* What became of a file or an option. */
struct finding {
    const char *subject, *words;
};

struct findings {
    const struct survey *survey; /* or NULL */
    VEC(struct finding) account;
    text_vec named_links; /* that a plan or an edit names, and that the network must therefore keep */
};
