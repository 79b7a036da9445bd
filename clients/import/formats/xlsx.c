/* Office Open XML: a zip of the workbook, its relations, styles and strings, and a part for each sheet. */
#include <ctype.h>
#include <stdlib.h>
#include <time.h>

#include "base/id_table.h"
#include "import/formats/gdal.h"
#include "import/formats/workbook.h"
#include "import/formats/xml.h"

enum look { PLAIN, PERCENT, DATE };

/* Days from the start of each calendar to 1970. */
enum { DAYS_FROM_1900 = 25569, DAYS_FROM_1904 = 24107, LAST_DAY = 2958465, SECONDS_PER_DAY = 86400 };

struct book {
    struct arena *arena;
    const struct source *source;
    sheet_vec *sheets;
    text_vec relation_of; /* by sheet */
    struct id_table relations, formats;
    text_vec targets;            /* beside the relations */
    int_vec format_looks, looks; /* beside the formats; and by style */
    text_vec strings;
    int epoch;
    bool is_in_styles, is_in_phonetics;

    struct sheet *sheet; /* that is being read, and its cell: */
    int row, column, style;
    char type;
    char_vec value;
};

static int number_in(const char **attributes, const char *name)
{
    long number = strtol(xml_attribute(attributes, name), NULL, 10);
    return number >= 0 && number < INT_MAX / 2 ? (int)number : 0;
}

static enum look look_of_code(const char *code)
{
    for (; *code; code++) {
        const char *closing = *code == '"' ? strchr(code + 1, '"') : *code == '[' ? strchr(code, ']') : NULL;
        if (closing || (strchr("\\_*", *code) && code[1]))
            code = closing ? closing : code + 1;
        else if (*code == '%' || strchr("ydYD", *code))
            return *code == '%' ? PERCENT : DATE;
    }
    return PLAIN;
}

/* The low numbers are the standard's own formats. */
static enum look look_of(const struct book *book, const char **attributes)
{
    int own = id_find(&book->formats, xml_attribute(attributes, "numFmtId")), id = number_in(attributes, "numFmtId");
    if (own != NONE && own < book->format_looks.count)
        return (enum look)book->format_looks.at[own];
    if ((id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31) || id == 36 || (id >= 50 && id <= 58))
        return DATE;
    return id == 9 || id == 10 ? PERCENT : PLAIN;
}

static void on_setting(struct xml *xml, const char *name, const char **attributes)
{
    struct book *book = xml->context;
    struct arena *arena = book->arena;
    if (strcmp(name, "workbookPr") == 0 && strpbrk(xml_attribute(attributes, "date1904"), "1t")) {
        book->epoch = DAYS_FROM_1904;
    } else if (strcmp(name, "sheet") == 0) {
        add_sheet(arena, book->source, book->sheets, xml_attribute(attributes, "name"),
                  strcasestr(xml_attribute(attributes, "state"), "hidden"));
        PUSH(arena, book->relation_of, arena_string(arena, xml_attribute(attributes, "id")));
    } else if (strcmp(name, "Relationship") == 0 &&
               id_intern(arena, &book->relations, xml_attribute(attributes, "Id")) == book->targets.count) {
        const char *target = xml_attribute(attributes, "Target");
        PUSH(arena, book->targets,
             *target == '/' ? arena_string(arena, target + 1) : arena_printf(arena, "xl/%s", target));
    } else if (strcmp(name, "numFmt") == 0 &&
               id_intern(arena, &book->formats, xml_attribute(attributes, "numFmtId")) == book->format_looks.count) {
        PUSH(arena, book->format_looks, (int)look_of_code(xml_attribute(attributes, "formatCode")));
    } else if (strcmp(name, "xf") == 0 && book->is_in_styles) {
        PUSH(arena, book->looks, (int)look_of(book, attributes));
    } else if (strstr(name, "Xfs")) {
        book->is_in_styles = strcmp(name, "cellXfs") == 0;
    }
}

/* Such as AB12. Returns what follows. */
static const char *scan_reference(const char *text, int *row, int *column)
{
    char *end = NULL;
    for (*column = 0; isupper((unsigned char)*text) && *column < INT16_MAX; text++)
        *column = 26 * *column + *text - 'A' + 1;
    (*column)--;
    long number = strtol(text, &end, 10);
    *row = number > 0 && number < INT_MAX / 2 ? (int)number : 0;
    return end;
}

static void on_start(struct xml *xml, const char *name, const char **attributes)
{
    struct book *book = xml->context;
    xml->text.count = 0;
    if (strcmp(name, "c") == 0) {
        book->column++;
        if (*xml_attribute(attributes, "r"))
            scan_reference(xml_attribute(attributes, "r"), &book->row, &book->column);
        book->style = number_in(attributes, "s");
        const char *type = xml_attribute(attributes, "t");
        book->type = (char)(strcmp(type, "str") == 0 ? 'i' : *type ? *type : 'n');
    } else if (strcmp(name, "row") == 0) {
        book->row = MAX(book->row + 1, number_in(attributes, "r"));
        book->column = NONE;
    } else if (strcmp(name, "mergeCell") == 0 && book->sheet) {
        struct merge merge = {0};
        const char *rest = scan_reference(xml_attribute(attributes, "ref"), &merge.row, &merge.column);
        scan_reference(rest + (*rest == ':'), &merge.last_row, &(int){0});
        PUSH(book->arena, book->sheet->merges, merge);
    } else if (strcmp(name, "rPh") == 0) {
        book->is_in_phonetics = true;
    }
}

static void add_cell(const struct book *book, const char *value)
{
    double number = strtod(value, NULL);
    enum look look = book->style < book->looks.count ? (enum look)book->looks.at[book->style] : PLAIN;
    char date[32] = "";
    struct tm day;
    if (book->type == 'n' && look == DATE && number >= 0 && number <= LAST_DAY &&
        gmtime_r(&(time_t){((time_t)number - book->epoch) * SECONDS_PER_DAY}, &day))
        strftime(date, sizeof date, "%Y-%m-%d", &day);
    if (book->type == 's')
        value = number >= 0 && number < book->strings.count ? book->strings.at[(int)number] : "";
    if (book->type == 'n' && !*date)
        sheet_add_number(book->sheet, book->row, book->column, number, look == PERCENT);
    else
        sheet_add_text(book->sheet, book->row, book->column, *date ? date : value);
}

static void on_end(struct xml *xml, const char *name)
{
    struct book *book = xml->context;
    bool ends_string = strcmp(name, "si") == 0;
    if ((strcmp(name, "v") == 0 || strcmp(name, "t") == 0) && !book->is_in_phonetics)
        APPEND(book->arena, book->value, xml->text.at, xml->text.count);
    book->is_in_phonetics &= strcmp(name, "rPh") != 0;
    if (!ends_string && strcmp(name, "c") != 0)
        return;
    PUSH(book->arena, book->value, '\0');
    if (ends_string)
        PUSH(book->arena, book->strings, arena_string(book->arena, book->value.at));
    else if (book->sheet && book->value.count > 1)
        add_cell(book, book->value.at);
    book->value.count = 0;
}

void read_xlsx(struct arena *arena, const struct source *source, sheet_vec *sheets)
{
    struct book book = {arena, source, sheets, .epoch = DAYS_FROM_1900};
    const char *zip = local_path(arena, source->path, true);
    struct xml settings = {arena, source->path, &book, on_setting},
               cells = {arena, source->path, &book, on_start, on_end};
    read_xml(&settings, arena_printf(arena, "%s/xl/workbook.xml", zip));
    read_xml(&settings, arena_printf(arena, "%s/xl/_rels/workbook.xml.rels", zip));
    read_xml(&settings, arena_printf(arena, "%s/xl/styles.xml", zip));
    read_xml(&cells, arena_printf(arena, "%s/xl/sharedStrings.xml", zip));
    for (int i = 0; i < book.relation_of.count; i++) {
        int relation = id_find(&book.relations, book.relation_of.at[i]);
        book.sheet = &sheets->at[i];
        book.row = 0;
        if (relation == NONE || relation >= book.targets.count || strstr(book.targets.at[relation], "..") ||
            !read_xml(&cells, arena_printf(arena, "%s/%s", zip, book.targets.at[relation])))
            refuse("", "cannot read all of %s: it lacks its sheet \"%s\"", source->path, book.sheet->name);
    }
}
