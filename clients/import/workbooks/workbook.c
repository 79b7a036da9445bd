#include "import/workbooks/workbook.h"

#include "settings/files.h"
#include "settings/values.h"

/* Excel's own limit on columns; and the rows that may be a header, which are written to the full width. */
enum { MOST_COLUMNS = 16384, FIRST_ROWS = 30 };

struct sheet *add_sheet(struct arena *arena, const struct source *source, sheet_vec *sheets, const char *name,
                        bool is_hidden)
{
    if (sheets->count == MOST_SHEETS)
        fail(ROLLOUT_TOO_LARGE, "%s has over %d sheets", source->path, MOST_SHEETS);
    struct sheet sheet = {arena_string(arena, name), is_hidden, table_new(source->settings, source->name, "row")};
    if (sheets->count > 0)
        follow_sheet(&sheet, &sheets->at[sheets->count - 1]);
    PUSH(arena, *sheets, sheet);
    return &sheets->at[sheets->count - 1];
}

void follow_sheet(struct sheet *sheet, const struct sheet *before)
{
    sheet->cells_before = before->cells_before + before->cells.count;
    sheet->text_before = before->text_before + before->table->text.count;
}

void sheet_make_room(const struct sheet *sheet, double cells)
{
    if (cells + sheet->cells_before + sheet->cells.count > MOST_CELLS ||
        sheet->text_before + sheet->table->text.count > MOST_TEXT)
        fail(ROLLOUT_TOO_LARGE, "%s has over %d cells or %d MB of text; save the sheet that is needed as CSV",
             sheet->table->path, MOST_CELLS, MOST_TEXT >> 20);
}

static void add_cell(struct sheet *sheet, int row, int column, const char *text, enum cell_mark mark)
{
    struct table *table = sheet->table;
    if (column < 0 || column >= MOST_COLUMNS || row > MOST_ROWS)
        refuse("", "%s row %d: a cell lies beyond the last column or row of a sheet", table->path, row);
    sheet_make_room(sheet, 1);
    int offset = table_store(table, text, strlen(text), mark);
    if (table->text.at[offset])
        PUSH(table->arena, sheet->cells, (struct cell){row, column, offset});
}

void sheet_add_text(struct sheet *sheet, int row, int column, const char *text)
{
    add_cell(sheet, row, column, text, TEXT_CELL);
}

void sheet_add_number(struct sheet *sheet, int row, int column, double number, const struct look *look)
{
    enum { SECONDS_PER_DAY = 86400 };
    char text[100];
    if (look->kind == TIME)
        snprintf(text, sizeof text, "%.12g s", number * SECONDS_PER_DAY);
    else if (look->kind == PLAIN && look->digits > 1 && number >= 0 && number < 1e15 && number == floor(number))
        snprintf(text, sizeof text, "%s%0*.0f%s", look->prefix, MIN(look->digits, 30), number, look->unit);
    else
        snprintf(text, sizeof text, "%.15g%s", look->kind == PERCENT ? 100 * number : number,
                 look->kind == PERCENT ? "%" : look->unit);
    add_cell(sheet, row, column, text, NUMBER_CELL);
}

void sheet_add_fault(struct sheet *sheet, int row, int column, const char *error)
{
    char letters[8] = "", text[200], *first = letters + sizeof letters - 1;
    for (int rest = MIN(column, MOST_COLUMNS); rest >= 0; rest = rest / 26 - 1)
        *--first = (char)('A' + rest % 26);
    bool is_named =
        error && strspn(error, "#!?/:0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZr") == strlen(error) && strlen(error) < 20;
    snprintf(text, sizeof text, "the formula in %s%d %s", first, row,
             error ? "has failed" : "has no result; open the workbook in a spreadsheet and save it");
    if (is_named)
        snprintf(text + strlen(text), sizeof text - strlen(text), " with %s", error);
    /* That one is how a lookup says "nothing". */
    bool is_nothing = error && strcmp(error, "#N/A") == 0;
    add_cell(sheet, row, column, is_nothing ? error : text, is_nothing ? TEXT_CELL : FAULTY_CELL);
}

void take_unit(struct look *look, const char *text)
{
    char word[sizeof look->unit + 2] = " ";
    size_t length = 1;
    /* A currency means nothing here, but the k of k€ does. */
    for (; *text && length < sizeof look->unit; text++) {
        if (strncmp(text, "EUR", 3) == 0 || strncmp(text, "USD", 3) == 0 || strncmp(text, "GBP", 3) == 0 ||
            strncmp(text, "CHF", 3) == 0)
            text += 2;
        else if (*text == '%' || (*text >= 'A' && *text <= 'z'))
            word[length++] = *text;
    }
    bool is_unit = length > 1 && (unit_named(word + 1).dimension || !isnan(multiple_named(word + 1)));
    word[length] = ' ';
    if (is_unit || (length > 1 && strcasestr(" % db dbm dbw w kw mhz ghz ", word)))
        snprintf(look->unit, sizeof look->unit, "%.*s", (int)length - 1, word + 1);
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
        /* The gaps in a row take room too. */
        if ((double)table->row_count * width > 20.0 * MOST_CELLS || table->cells.item.count > 4 * MOST_CELLS)
            sheet_make_room(sheet, INFINITY);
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
    (source->kind == ODS_FILE ? read_ods : read_xlsx)(arena, source, &sheets);
    if (sheets.count == 0)
        refuse("", "cannot read %s as a workbook; save it again as .xlsx or .csv", source->path);
    for (int i = 0; i < sheets.count; i++)
        write_rows(arena, &sheets.at[i]);
    return sheets;
}
