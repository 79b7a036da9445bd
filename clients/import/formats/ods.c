/* OpenDocument: one part of the zip holds all the sheets, with runs of like rows and cells written once. */
#include <stdlib.h>

#include "base/id_table.h"
#include "import/formats/gdal.h"
#include "import/formats/workbook.h"
#include "import/formats/xml.h"

/* No sheet has more rows. */
enum { LONGEST_RUN = 1 << 20 };

struct book {
    struct arena *arena;
    const struct source *source;
    sheet_vec *sheets;
    struct id_table hidden_styles;
    const char *style;

    struct sheet *sheet; /* that is being read, its row, and its cell: */
    int row, rows, first_cell;
    int column, columns;
    double number; /* or NAN */
    bool is_percent, is_in_comment;
    char_vec value;
    bool has_own_value; /* so its paragraphs are only how that is shown */
};

static int run_of(const char **attributes, const char *name)
{
    long length = strtol(xml_attribute(attributes, name), NULL, 10);
    return (int)MAX(1, MIN(length, LONGEST_RUN));
}

static bool is_cell(const char *name)
{
    return strcmp(name, "table-cell") == 0 || strcmp(name, "covered-table-cell") == 0;
}

static void begin_cell(struct book *book, const char **attributes)
{
    const char *number = xml_attribute(attributes, "value"), *date = xml_attribute(attributes, "date-value"),
               *own = *date ? date : xml_attribute(attributes, "boolean-value");
    int rows = run_of(attributes, "number-rows-spanned");
    book->columns = run_of(attributes, "number-columns-repeated");
    book->number = *number ? strtod(number, NULL) : NAN;
    book->is_percent = strcmp(xml_attribute(attributes, "value-type"), "percentage") == 0;
    book->value.count = 0;
    book->has_own_value = *own != '\0';
    APPEND(book->arena, book->value, own, strlen(own));
    if (rows > 1)
        PUSH(book->arena, book->sheet->merges, (struct merge){book->row, book->column, book->row + rows - 1});
}

static void on_start(struct xml *xml, const char *name, const char **attributes)
{
    struct book *book = xml->context;
    if (strcmp(name, "style") == 0) {
        book->style = arena_string(book->arena, xml_attribute(attributes, "name"));
    } else if (strcmp(name, "table-properties") == 0 && book->style && *xml_attribute(attributes, "display") == 'f') {
        id_intern(book->arena, &book->hidden_styles, book->style);
    } else if (strcmp(name, "table") == 0) {
        book->sheet = add_sheet(book->arena, book->source, book->sheets, xml_attribute(attributes, "name"),
                                id_find(&book->hidden_styles, xml_attribute(attributes, "style-name")) != NONE);
        book->row = 1;
    } else if (strcmp(name, "table-row") == 0 && book->sheet) {
        book->rows = run_of(attributes, "number-rows-repeated");
        book->first_cell = book->sheet->cells.count;
        book->column = 0;
    } else if (is_cell(name) && book->sheet) {
        begin_cell(book, attributes);
    } else if (strcmp(name, "p") == 0) {
        xml->text.count = 0;
    } else if (strcmp(name, "s") == 0) {
        PUSH(xml->arena, xml->text, ' ');
    }
    book->is_in_comment |= strcmp(name, "annotation") == 0;
}

static void end_cell(struct book *book)
{
    PUSH(book->arena, book->value, '\0');
    for (int i = 0; i < book->columns && (book->value.count > 1 || !isnan(book->number)); i++) {
        if (isnan(book->number))
            sheet_add_text(book->sheet, book->row, book->column + i, book->value.at);
        else
            sheet_add_number(book->sheet, book->row, book->column + i, book->number, book->is_percent);
    }
    book->column = MIN(book->column + book->columns, LONGEST_RUN);
}

static void end_row(struct book *book)
{
    struct sheet *sheet = book->sheet;
    for (int repeat = 1, end = sheet->cells.count; repeat < book->rows && end > book->first_cell; repeat++) {
        for (int i = book->first_cell; i < end; i++) {
            struct cell cell = sheet->cells.at[i];
            PUSH(sheet->table->arena, sheet->cells, (struct cell){cell.row + repeat, cell.column, cell.text});
        }
    }
    book->row = MIN(book->row + book->rows, 2 * LONGEST_RUN);
}

static void on_end(struct xml *xml, const char *name)
{
    struct book *book = xml->context;
    book->is_in_comment &= strcmp(name, "annotation") != 0;
    if (strcmp(name, "p") == 0 && !book->is_in_comment && !book->has_own_value) {
        APPEND(book->arena, book->value, xml->text.at, xml->text.count);
        PUSH(book->arena, book->value, ' ');
    } else if (is_cell(name) && book->sheet) {
        end_cell(book);
    } else if (strcmp(name, "table-row") == 0 && book->sheet) {
        end_row(book);
    }
}

void read_ods(struct arena *arena, const struct source *source, sheet_vec *sheets)
{
    read_xml(&(struct xml){arena, source->path, &(struct book){arena, source, sheets}, on_start, on_end},
             arena_printf(arena, "%s/content.xml", local_path(arena, source->path, true)));
}
