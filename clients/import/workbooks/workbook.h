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
    int cells_before, text_before; /* in the earlier sheets */
};

typedef VEC(struct sheet) sheet_vec;

/* Those of a workbook, with runs and shared texts written out. One that has more is refused before they are stored. */
enum { MOST_SHEETS = 2000, MOST_CELLS = 20000000, MOST_TEXT = 1 << 29, MOST_ROWS = 1 << 21 };

/* How a number is shown, as far as that changes what it means. */
struct look {
    enum { PLAIN, PERCENT, DATE, TIME } kind;
    int digits;      /* to which it is padded with zeros, as an id is */
    char prefix[16]; /* before those */
    char unit[16];
};

/* Each with its table. */
sheet_vec read_workbook(struct arena *arena, const struct source *source);

/* What the two readers share. */
void read_xlsx(struct arena *arena, const struct source *source, sheet_vec *sheets);
void read_ods(struct arena *arena, const struct source *source, sheet_vec *sheets);
struct sheet *add_sheet(struct arena *arena, const struct source *source, sheet_vec *sheets, const char *name,
                        bool is_hidden);
/* Carries on the count of cells from the sheet that was read before. */
void follow_sheet(struct sheet *sheet, const struct sheet *before);
void sheet_add_text(struct sheet *sheet, int row, int column, const char *text);
void sheet_add_number(struct sheet *sheet, int row, int column, double number, const struct look *look);
/* A formula that has failed, or for NULL one that has no result. It is refused where its column is used. */
void sheet_add_fault(struct sheet *sheet, int row, int column, const char *error);
/* Refuses the workbook unless it may have so many more. */
void sheet_make_room(const struct sheet *sheet, double cells);
/* Takes the text for the unit, if it is one that changes a value's meaning. */
void take_unit(struct look *look, const char *text);
