#include "import/columns/tidy.h"

#include "import/formats/ledger.h"
#include "settings/files.h"
#include "settings/values.h"

/* Larger numbers with dots in them are more likely addresses than ids. */
#define LARGEST_FORMATTED_ID 1e10

static bool is_total(const struct table *table, int row)
{
    const char *label = arena_printf(table->arena, "|%s|", table_cell(table, row, 0));
    return strcasestr("|total|totals|total:|grand total|sum|summe|gesamt|", label);
}

static bool repeats_header(const struct table *table, int row)
{
    for (int column = 0; column < row_width(table, table->header); column++) {
        if (strcmp(table_cell(table, row, column), table_cell(table, table->header, column)) != 0)
            return false;
    }
    return true;
}

void tidy_rows(struct table *table)
{
    const int *start = table->cells.start.at;
    int width = row_width(table, table->header), header_cells = start[table->header + 1] - start[table->header],
        last = table->row_count - 1;
    const char **reasons = NEW(table->arena, const char *, table->row_count);
    FOR_EACH_ROW (row, table) {
        bool is_comment = width > 1 && row_width(table, row) == 1 && strspn(table_cell(table, row, 0), "#`") > 0;
        reasons[row] = is_comment                                                      ? "as a comment"
                       : repeats_header(table, row)                                    ? "as a repeated header"
                       : row == last && row > table->first_row && is_total(table, row) ? "as a row of totals"
                                                                                       : NULL;
        if (!reasons[row] && row_width(table, row) > header_cells)
            refuse_row(table, row,
                       "it has %d cells, but the header has %d. Does a value hold a \"%c\" without quotes around it?",
                       row_width(table, row), header_cells, table->separator);
    }
    drop_rows(table, reasons);
    if (table->row_count == table->first_row)
        refuse("", "%s has no rows of data", table->path);
}

/* NAN unless the text is a whole number without leading zeros. */
static double whole_number(const char *text, bool *is_clearly_formatted)
{
    struct number number = scan_number(text);
    double value = isnan(number.otherwise) ? number.value : number.otherwise;
    if (*text < '0' || *text > '9' || (*text == '0' && value > 0) || *number.unit || strpbrk(text, "eE") ||
        value != floor(value))
        return NAN;
    *is_clearly_formatted |= isnan(number.otherwise) && text[strspn(text, "0123456789")];
    return value < LARGEST_FORMATTED_ID ? value : NAN;
}

void tidy_ids(struct table *table, int column, const char *noun)
{
    bool is_formatted = false;
    FOR_EACH_ROW (row, table) {
        if (isnan(whole_number(table_cell(table, row, column), &is_formatted)))
            return;
    }
    if (!is_formatted)
        return;
    note("%s: every %s is a formatted whole number, and is read as its digits", table->path, noun);
    FOR_EACH_ROW (row, table) {
        char *text = (char *)table_cell(table, row, column);
        snprintf(text, strlen(text) + 1, "%.0f", whole_number(text, &is_formatted));
    }
}
