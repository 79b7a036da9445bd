/* The account of one table: each of its rows ends up used, or left out for a reason. */
#pragma once

#include "import/formats/table.h"

struct ledger {
    struct arena *arena; /* it outlasts the table's */
    const char *path, *row_word;
    unsigned char *fate; /* by position in the file */
    int positions;
    struct id_table reasons;
    const char *remarks;  /* about layers and the like */
    uint64_t roles_read;  /* of which a cell has been looked at */
    const char **headers; /* by role, or NULL */
    const char *idle_headers;
};

/* For the rows below the header. */
struct ledger *ledger_new(struct arena *arena, const struct table *table);
/* These two do nothing for a table that was not read from a file. The reason follows a number: "3 outside --within". A
 * feature of several points is used if any of them is. */
void use_row(const struct table *table, int row);
void leave_out(const struct table *table, int row, const char *reason);
/* Leaves out the rows that have a reason, and closes the gaps. It must come before table_follow_places(). */
void drop_rows(struct table *table, const char *const *reasons);

struct balance {
    int rows, used, open; /* the open ones are neither used nor left out, which is a fault of the import */
    const char *left_out; /* by reason, or "" */
};

struct balance ledger_balance(const struct ledger *ledger);
