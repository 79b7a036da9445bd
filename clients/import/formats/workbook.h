/* Excel and OpenDocument workbooks. GDAL's drivers would not do: they drop what a cell is shown as, which sheets are
 * hidden, merged cells, and the calendar of 1904. */
#pragma once

#include "import/formats/source.h"

struct cell {
    int row, column; /* from 1, and from 0 */
    int text;        /* as table_store() gave it */
};

/* A merged cell's value also holds in the rows below it. */
struct merge {
    int row, column, last_row;
};

struct sheet {
    const char *name;
    bool is_hidden;
    struct table *table;    /* it gets its rows at the end */
    VEC(struct cell) cells; /* row by row */
    VEC(struct merge) merges;
};

typedef VEC(struct sheet) sheet_vec;

bool is_workbook_file(const char *path);
/* Each with its table. */
sheet_vec read_workbook(struct arena *arena, const struct source *source);

/* What the two readers share. */
void read_xlsx(struct arena *arena, const struct source *source, sheet_vec *sheets);
void read_ods(struct arena *arena, const struct source *source, sheet_vec *sheets);
struct sheet *add_sheet(struct arena *arena, const struct source *source, sheet_vec *sheets, const char *name,
                        bool is_hidden);
void sheet_add_text(struct sheet *sheet, int row, int column, const char *text);
void sheet_add_number(struct sheet *sheet, int row, int column, double number, bool is_percent);
