#include "import/formats/workbook.h"

#include "cli/files.h"

/* Excel's own limit on columns; and the rows that may be a header, which are written to the full width. */
enum { MOST_COLUMNS = 16384, FIRST_ROWS = 30 };

bool is_workbook_file(const char *path)
{
    return has_ending(path, ".xlsx") || has_ending(path, ".xlsm") || has_ending(path, ".ods");
}

struct sheet *add_sheet(struct arena *arena, const struct source *source, sheet_vec *sheets, const char *name,
                        bool is_hidden)
{
    PUSH(arena, *sheets,
         (struct sheet){arena_string(arena, name), is_hidden, table_new(source->arguments, source->name, "row")});
    return &sheets->at[sheets->count - 1];
}

static void add_cell(struct sheet *sheet, int row, int column, const char *text, bool is_number)
{
    struct table *table = sheet->table;
    if (column < 0 || column >= MOST_COLUMNS)
        refuse("", "%s row %d: a cell lies beyond the last column of a sheet", table->path, row);
    int offset = table_store(table, text, strlen(text), is_number);
    if (table->text.at[offset])
        PUSH(table->arena, sheet->cells, (struct cell){row, column, offset});
}

void sheet_add_text(struct sheet *sheet, int row, int column, const char *text)
{
    add_cell(sheet, row, column, text, false);
}

void sheet_add_number(struct sheet *sheet, int row, int column, double number, bool is_percent)
{
    char text[40];
    snprintf(text, sizeof text, "%.15g%s", is_percent ? 100 * number : number, is_percent ? "%" : "");
    add_cell(sheet, row, column, text, true);
}

static void write_rows(struct arena *arena, const struct sheet *sheet)
{
    struct table *table = sheet->table;
    int width = 0, *order = new_range(arena, sheet->merges.count), merged = 0;
    double *top = NEW(arena, double, sheet->merges.count);
    for (int i = 0; i < sheet->merges.count; i++)
        top[i] = sheet->merges.at[i].row;
    sort_by_key(order, sheet->merges.count, top);
    for (int i = 0; i < sheet->cells.count; i++)
        width = MAX(width, sheet->cells.at[i].column + 1);
    int *text = NEW(arena, int, width), *holds_until = NEW(arena, int, width);
    for (int next = 0; next < sheet->cells.count;) {
        int row = sheet->cells.at[next].row, used = table->row_count < FIRST_ROWS ? width : 0;
        for (int column = 0; column < width; column++)
            text[column] = row <= holds_until[column] ? text[column] : 0;
        for (; next < sheet->cells.count && sheet->cells.at[next].row == row; next++)
            text[sheet->cells.at[next].column] = sheet->cells.at[next].text;
        for (; merged < sheet->merges.count && sheet->merges.at[order[merged]].row <= row; merged++) {
            struct merge merge = sheet->merges.at[order[merged]];
            if (merge.column >= 0 && merge.column < width)
                holds_until[merge.column] = merge.last_row;
        }
        for (int column = used; column < width; column++)
            used = text[column] ? column + 1 : used;
        APPEND(table->arena, table->cells.item, text, used);
        table_close_row(table, row);
    }
}

sheet_vec read_workbook(struct arena *arena, const struct source *source)
{
    sheet_vec sheets = {0};
    (has_ending(source->path, ".ods") ? read_ods : read_xlsx)(arena, source, &sheets);
    if (sheets.count == 0)
        refuse("", "cannot read %s as a workbook; save it again as .xlsx or .csv", source->path);
    for (int i = 0; i < sheets.count; i++)
        write_rows(arena, &sheets.at[i]);
    return sheets;
}
