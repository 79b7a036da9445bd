/* --where: keeping only the rows that match. */
#pragma once

#include "import/columns/roles.h"

/* [FILE:]COLUMN, a sign, and values. */
struct condition {
    const char *text, *column;
    char sign[3];
    text_vec values;
    bool has_applied;
};

void read_conditions(struct import *import);
/* Those whose column the table has. */
void apply_conditions(const struct import *import, struct table *table);
void refuse_idle_conditions(const struct import *import);
