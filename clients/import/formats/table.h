/* A table of text from any file: CSV, a spreadsheet or a GIS layer. */
#pragma once

#include "base/id_table.h"
#include "base/lists.h"
#include "settings/settings.h"

/* One unbroken part of a feature's line. */
struct polyline {
    int row, first, count;
    bool is_ring; /* of an area */
};

/* A feature of several points becomes as many rows. */
struct part {
    int origin; /* the row as it was read */
    int index, count;
    bool is_line; /* whose middle stands for it */
};

/* What is wanted of a file's geometry. SHAPES are points that keep their lines and areas as outlines. */
enum geometry { POINTS, LINES, SHAPES };

struct table {
    const struct settings *settings;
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
    int *column;         /* by role, once roles are assigned */
    double *column_unit; /* likewise, NAN until it is needed */

    VEC(rollout_place) places; /* by row, without a metric where it has none; for a layer of lines, their vertices */
    VEC(struct polyline) lines;
    VEC(struct part) parts;     /* beside the places of rows */
    struct table *outlines;     /* a layer of lines, by the rows' origins; or NULL */
    struct ledger *ledger;      /* or NULL */
    const char *remarks;        /* of its reader, for the ledger: what else the file holds; or NULL */
    int rival_weights[2];       /* columns that fit equally, and only loosely; or NONE */
    int alias_column;           /* that looks like an id, or NONE */
    bool has_loose_id;          /* the column only looks like one */
    const char **currency;      /* the first that any file of the command has shown */
    struct id_table odd_values; /* that have had their note */
};

#define FOR_EACH_ROW(row, table) for (int(row) = (table)->first_row; (row) < (table)->row_count; (row)++)

struct table *table_new(const struct settings *settings, const char *path, const char *row_word);
/* Of one whose roles are not yet assigned. */
struct table *table_copy(const struct settings *settings, const struct table *original);
void table_add_cell(struct table *table, const char *text, size_t length);
enum cell_mark { TEXT_CELL, NUMBER_CELL, FAULTY_CELL };

/* Only stores the text, and returns what table->cells needs for it. A faulty cell's text says what is wrong with it. */
int table_store(struct table *table, const char *text, size_t length, enum cell_mark mark);
void table_add_text(struct table *table, const char *text);
/* Whether the file holds this cell as a number, so that its point is a decimal point. */
bool cell_is_number(const char *cell);
bool cell_is_faulty(const char *cell);
/* In a note, and for the ledger. */
void table_remark(struct table *table, const char *format, ...) PRINTF_LIKE(2);
void table_add_place(struct table *table, int row, rollout_place place);
/* Leaves one row for each place, but for those that are dropped. `is_dropped` may be NULL. */
void table_follow_places(struct table *table, const bool *is_dropped);
void table_close_row(struct table *table, int position);
/* Trimmed; "" beyond the end of the row. */
const char *table_cell(const struct table *table, int row, int column);
static inline struct part part_of(const struct table *table, int row)
{
    return table->parts.count > 0 ? table->parts.at[row - table->first_row] : (struct part){row, 0, 1};
}

double line_length(const struct table *layer, int line);
/* Up to its last cell that is not empty. */
int row_width(const struct table *table, int row);
_Noreturn void refuse_row(const struct table *table, int row, const char *format, ...) PRINTF_LIKE(3);
void note_row(const struct table *table, int row, const char *format, ...) PRINTF_LIKE(3);
/* Passes on the failure of a library call that uses this row. */
void must_for_row(const struct table *table, int row, rollout_result result, const rollout_error *error);
