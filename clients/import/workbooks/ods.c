/* OpenDocument: one part of the zip holds all the sheets, with runs of like rows and cells written once. */
#include <stdlib.h>

#include "base/id_table.h"
#include "import/formats/gdal.h"
#include "import/formats/xml.h"
#include "import/workbooks/workbook.h"
#include "settings/values.h"

/* No sheet has more rows. */
enum { LONGEST_RUN = 1 << 20, MOST_SPACES = 100 };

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
    struct look look;
    int drawings; /* that are open: comments and text boxes lie in a cell, and are not its value */
    char_vec value;
    bool has_own_value; /* so its paragraphs are only how that is shown */
    bool has_formula, has_failed;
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

static bool is_drawing(const char *name)
{
    return strcmp(name, "annotation") == 0 || strcmp(name, "frame") == 0 || strcmp(name, "custom-shape") == 0 ||
           strcmp(name, "rect") == 0 || strcmp(name, "ellipse") == 0 || strcmp(name, "line") == 0 ||
           strcmp(name, "caption") == 0 || strcmp(name, "g") == 0;
}

/* Of a duration such as PT00H50M00S. */
static double days_in(const char *text)
{
    double days = 0;
    for (char *end = NULL; *(text += strspn(text, "PT")); text = end + (*end != '\0')) {
        double number = strtod(text, &end);
        days += *end == 'D' ? number : *end == 'H' ? number / 24 : *end == 'M' ? number / 1440 : number / 86400;
    }
    return days;
}

/* The standard has one value-type, and LibreOffice a second of the same name. */
static bool has_type(const char **attributes, const char *type)
{
    for (; *attributes; attributes += 2) {
        if (strstr(attributes[0], "value-type") && strcmp(attributes[1], type) == 0)
            return true;
    }
    return false;
}

static void begin_cell(struct book *book, const char **attributes)
{
    const char *number = xml_attribute(attributes, "value"), *date = xml_attribute(attributes, "date-value"),
               *own = *date ? date : xml_attribute(attributes, "boolean-value");
    int rows = run_of(attributes, "number-rows-spanned");
    book->columns = run_of(attributes, "number-columns-repeated");
    const char *time = xml_attribute(attributes, "time-value");
    book->number = *time ? days_in(time) : *number ? strtod(number, NULL) : NAN;
    book->look = (struct look){*time ? TIME : has_type(attributes, "percentage") ? PERCENT : PLAIN};
    book->has_failed = has_type(attributes, "error");
    book->has_formula = *xml_attribute(attributes, "formula") && !has_type(attributes, "string");
    book->value.count = 0;
    book->has_own_value = *own != '\0';
    APPEND(book->arena, book->value, own, strlen(own));
    if (rows > 1)
        PUSH(book->arena, book->sheet->merges, (struct merge){book->row, book->column, book->row + rows - 1});
}

static void on_start(struct xml *xml, const char *name, const char **attributes)
{
    struct book *book = xml->context;
    if (book->drawings > 0 || is_drawing(name)) {
        book->drawings += is_drawing(name);
    } else if (strcmp(name, "style") == 0) {
        book->style = arena_string(book->arena, xml_attribute(attributes, "name"));
    } else if (strcmp(name, "table-properties") == 0 && book->style && *xml_attribute(attributes, "display") == 'f') {
        id_intern(book->arena, &book->hidden_styles, book->style);
    } else if (strcmp(name, "table") == 0) {
        book->sheet = add_sheet(book->arena, book->source, book->sheets, xml_attribute(attributes, "name"),
                                id_find(&book->hidden_styles, xml_attribute(attributes, "style-name")) != NONE);
        book->row = 1;
        book->first_cell = 0;
    } else if (strcmp(name, "table-row") == 0 && book->sheet) {
        book->rows = run_of(attributes, "number-rows-repeated");
        book->first_cell = book->sheet->cells.count;
        book->column = 0;
    } else if (is_cell(name) && book->sheet) {
        begin_cell(book, attributes);
    } else if (strcmp(name, "p") == 0) {
        xml->text.count = 0;
    } else if (strcmp(name, "s") == 0) {
        for (int count = MIN(run_of(attributes, "c"), MOST_SPACES); count > 0; count--)
            PUSH(xml->arena, xml->text, ' ');
    }
}

/* From the cell's text. Where that shows another number, such as thousands, its unit is not the value's. */
static void read_look(struct look *look, const char *shown, double number)
{
    struct number seen = scan_number(shown);
    size_t before = strcspn(shown, "0123456789"), digits = strspn(shown + before, "0123456789");
    if (fabs(seen.value - number) < 1 || fabs(seen.otherwise - number) < 1)
        take_unit(look, seen.unit);
    if (shown[before] == '0' && digits > 1 && before < sizeof look->prefix &&
        !shown[before + digits + strspn(shown + before + digits, " ")]) {
        look->digits = (int)MIN(digits, 30);
        memcpy(look->prefix, shown, before);
    }
}

static void end_cell(struct book *book)
{
    book->value.count -= !book->has_own_value && book->value.count > 0;
    PUSH(book->arena, book->value, '\0');
    const char *text = book->value.at;
    bool is_empty = !*text && isnan(book->number),
         has_failed = book->has_failed ||
                      (book->has_formula && (*text == '#' || strncmp(text, "Err:", 4) == 0) && text[1] != '#');
    if (!isnan(book->number) && book->look.kind == PLAIN)
        read_look(&book->look, text, book->number);
    if (!is_empty || book->has_formula)
        sheet_make_room(book->sheet, (double)book->columns * book->rows);
    for (int i = 0; i < book->columns && (!is_empty || book->has_formula); i++) {
        if (is_empty || has_failed)
            sheet_add_fault(book->sheet, book->row, book->column + i, is_empty ? NULL : text);
        else if (isnan(book->number))
            sheet_add_text(book->sheet, book->row, book->column + i, text);
        else
            sheet_add_number(book->sheet, book->row, book->column + i, book->number, &book->look);
    }
    book->column = MIN(book->column + book->columns, LONGEST_RUN);
}

static void end_row(struct book *book)
{
    struct sheet *sheet = book->sheet;
    sheet_make_room(sheet, (book->rows - 1.0) * (sheet->cells.count - book->first_cell));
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
    if (book->drawings > 0) {
        book->drawings -= is_drawing(name);
    } else if (strcmp(name, "p") == 0 && !book->has_own_value) {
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
             arena_printf(arena, "%s/content.xml", source->local));
}
