/* A table of text from any file: CSV, a spreadsheet or a GIS layer. */
#pragma once

#include "base/lists.h"
#include "import/values.h"

enum role {
    ROLE_ID,
    ROLE_NAME,
    ROLE_LON,
    ROLE_LAT,
    ROLE_X,
    ROLE_Y,
    ROLE_YEAR,
    ROLE_WEIGHT,
    ROLE_PENALTY,
    ROLE_COST,
    ROLE_COST_PER_METRE,
    ROLE_OPEX,
    ROLE_BUILT,
    ROLE_COMMITTED,
    ROLE_EARLIEST,
    ROLE_RADIUS,
    ROLE_FROM,
    ROLE_TO,
    ROLE_SITE,
    ROLE_POINT,
    ROLE_DISTANCE,
    ROLE_COUNT
};

#define ROLE(name) (1U << ROLE_##name)
#define PLACE_ROLES (ROLE(LON) | ROLE(LAT) | ROLE(X) | ROLE(Y))
#define TERM_ROLES (ROLE(COST) | ROLE(OPEX) | ROLE(BUILT) | ROLE(COMMITTED) | ROLE(EARLIEST))

/* What all files of one command share. */
struct import {
    struct arena *arena;
    const struct arguments *arguments;
    const char *chosen[ROLE_COUNT]; /* by --column */
    bool was_found[ROLE_COUNT];
    bool expects_degrees; /* so an x and a y that could be degrees are */
};

/* A stretch of one feature's line. */
struct polyline {
    int row, first, count;
};

struct table {
    struct import *import;
    struct arena *arena;
    const char *path;
    const char *row_word; /* "line", "row" or "feature" */
    char_vec text;
    struct lists_builder cells; /* by row: offsets into `text` */
    int_vec position;           /* of each row in the file */
    int header, first_row, row_count;
    char decimal_mark; /* 0 until it is needed */
    char separator;
    int column[ROLE_COUNT];

    VEC(rollout_place) places; /* by row; for a layer of lines, their vertices */
    VEC(struct polyline) lines;
};

#define FOR_EACH_ROW(row, table) for (int(row) = (table)->first_row; (row) < (table)->row_count; (row)++)

enum geometry { POINTS, LINES };

struct import *import_begin(const struct arguments *arguments);
/* Refuses a --column that no file had. */
void import_finish(const struct import *import);

/* Reads the file, finds the columns for these roles and the rows' places, and says so on stderr. */
struct table *table_read(struct import *import, const char *path, unsigned roles, enum geometry geometry);

/* For the readers of each format. */
struct table *table_new(struct import *import, const char *path, const char *row_word);
void table_add_cell(struct table *table, const char *text, size_t length);
void table_close_row(struct table *table, int position);
/* Trimmed; "" beyond the end of the row. */
const char *table_cell(const struct table *table, int row, int column);
/* Up to its last cell that is not empty. */
int row_width(const struct table *table, int row);
struct table *read_text_table(struct import *import, const char *path, char_vec bytes);
bool is_gis_file(const char *path);
struct table *read_gis_table(struct import *import, const char *path, enum geometry geometry);
/* From the system of --crs to degrees. */
void reproject_places(struct table *table);

/* Takes the row that looks most like a header, and returns how many of its cells name a role. */
int find_header(struct table *table);
void assign_roles(struct table *table, unsigned roles);
/* Drops comments, repeated headers and a total, and refuses rows that spill past the header. */
void tidy_rows(struct table *table);
/* Reads a column that is all like 1200.0 or 1,200,300 as plain digits, so that it matches other files. */
void tidy_ids(struct table *table, enum role role);
void find_places(struct table *table);
const char *role_name(enum role role);
/* The unit that the role's header names, as in "Distance (km)". */
struct quantity header_unit(const struct table *table, enum role role);

static inline bool has_role(const struct table *table, enum role role)
{
    return table->column[role] != NONE;
}

void require_role(const struct table *table, enum role role);
_Noreturn void refuse_row(const struct table *table, int row, const char *format, ...) PRINTF_LIKE(3);
/* Passes on the failure of a library call about this row. */
void must_for_row(const struct table *table, int row, rollout_result result, const rollout_error *error);

/* NULL where the cell is empty or there is no such column. */
const char *cell_text(const struct table *table, int row, enum role role);
const char *cell_required(const struct table *table, int row, enum role role);
double cell_number(struct table *table, int row, enum role role, double absent);
struct quantity cell_quantity(struct table *table, int row, enum role role);
int cell_year(const struct table *table, int row, enum role role);
rollout_terms cell_terms(struct table *table, int row, double usual_cost);
rollout_place row_place(const struct table *table, int row);
