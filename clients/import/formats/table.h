/* A table of text from any file: CSV, a spreadsheet or a GIS layer. */
#pragma once

#include "base/lists.h"
#include "cli/arguments.h"

/* One unbroken part of a feature's line. */
struct polyline {
    int row, first, count;
};

struct table {
    const struct arguments *arguments;
    struct arena *arena;
    const char *path;
    const char *row_word; /* "line", "row" or "feature" */
    char_vec text;
    struct lists_builder cells; /* by row: offsets into `text` */
    int_vec position;           /* of each row in the file */
    int header, first_row, row_count;
    bool names_fields; /* the format has a header of its own, so none is searched for */
    char decimal_mark; /* 0 until it is needed */
    char separator;
    int *column; /* by role, once roles are assigned */

    VEC(rollout_place) places; /* by row; for a layer of lines, their vertices */
    VEC(struct polyline) lines;
};

#define FOR_EACH_ROW(row, table) for (int(row) = (table)->first_row; (row) < (table)->row_count; (row)++)

struct table *table_new(const struct arguments *arguments, const char *path, const char *row_word);
void table_add_cell(struct table *table, const char *text, size_t length);
void table_close_row(struct table *table, int position);
/* Trimmed; "" beyond the end of the row. */
const char *table_cell(const struct table *table, int row, int column);
/* Up to its last cell that is not empty. */
int row_width(const struct table *table, int row);
_Noreturn void refuse_row(const struct table *table, int row, const char *format, ...) PRINTF_LIKE(3);
/* Passes on the failure of a library call about this row. */
void must_for_row(const struct table *table, int row, rollout_result result, const rollout_error *error);
