/* Office Open XML: a zip of the workbook, its relations, styles and strings, and a part for each sheet. */
#include <ctype.h>
#include <stdlib.h>
#include <time.h>

#include "base/id_table.h"
#include "import/formats/gdal.h"
#include "import/formats/xml.h"
#include "import/workbooks/number_formats.h"
#include "import/workbooks/workbook.h"

/* Days from the start of each calendar to 1970. */
enum { DAYS_FROM_1900 = 25569, DAYS_FROM_1904 = 24107, LAST_DAY = 2958465, SECONDS_PER_DAY = 86400 };

struct book {
    struct arena *arena;
    const struct source *source;
    sheet_vec *sheets;
    text_vec relation_of; /* by sheet */
    struct id_table relations, formats;
    text_vec targets; /* beside the relations */
    const char *strings_part, *styles_part;
    VEC(struct look) format_looks, looks; /* beside the formats; and by style */
    text_vec strings;
    int epoch;
    bool is_in_styles, is_in_phonetics;

    struct sheet *sheet; /* that is being read, and its cell: */
    int row, column, style;
    char type;
    bool has_formula;
    char_vec value;
};

static int number_in(const char **attributes, const char *name)
{
    long number = strtol(xml_attribute(attributes, name), NULL, 10);
    return number >= 0 && number < INT_MAX / 2 ? (int)number : 0;
}

static struct look look_of(const struct book *book, const char **attributes)
{
    int own = id_find(&book->formats, xml_attribute(attributes, "numFmtId"));
    return own != NONE && own < book->format_looks.count ? book->format_looks.at[own]
                                                         : look_of_builtin(number_in(attributes, "numFmtId"));
}

static void add_relation(struct book *book, const char **attributes)
{
    const char *target = xml_attribute(attributes, "Target"), *type = strrchr(xml_attribute(attributes, "Type"), '/');
    if (strstr(target, ".."))
        target = "";
    target = *target == '/' ? arena_string(book->arena, target + 1) : arena_printf(book->arena, "xl/%s", target);
    PUSH(book->arena, book->targets, target);
    book->strings_part = type && strcmp(type, "/sharedStrings") == 0 ? target : book->strings_part;
    book->styles_part = type && strcmp(type, "/styles") == 0 ? target : book->styles_part;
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
        add_relation(book, attributes);
    } else if (strcmp(name, "numFmt") == 0 &&
               id_intern(arena, &book->formats, xml_attribute(attributes, "numFmtId")) == book->format_looks.count) {
        PUSH(arena, book->format_looks, look_of_code(xml_attribute(attributes, "formatCode")));
    } else if (strcmp(name, "xf") == 0 && book->is_in_styles) {
        PUSH(arena, book->looks, look_of(book, attributes));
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
        book->column = MIN(book->column + 1, INT16_MAX);
        book->has_formula = false;
        if (*xml_attribute(attributes, "r"))
            scan_reference(xml_attribute(attributes, "r"), &book->row, &book->column);
        book->style = number_in(attributes, "s");
        const char *type = xml_attribute(attributes, "t");
        book->type = (char)(strcmp(type, "str") == 0 ? 'i' : *type ? *type : 'n');
    } else if (strcmp(name, "row") == 0) {
        book->row = MAX(MIN(book->row, MOST_ROWS) + 1, number_in(attributes, "r"));
        book->column = NONE;
    } else if (strcmp(name, "mergeCell") == 0 && book->sheet) {
        struct merge merge = {0};
        const char *rest = scan_reference(xml_attribute(attributes, "ref"), &merge.row, &merge.column);
        scan_reference(rest + (*rest == ':'), &merge.last_row, &(int){0});
        PUSH(book->arena, book->sheet->merges, merge);
    } else if (strcmp(name, "f") == 0) {
        book->has_formula = true;
    } else if (strcmp(name, "rPh") == 0) {
        book->is_in_phonetics = true;
    }
}

/* The format writes a control character as _x000D_, and an underscore before such a run as _x005F_. */
static void unescape(char *text)
{
    char *out = text;
    for (; *text; text++) {
        bool is_escape =
            text[0] == '_' && text[1] == 'x' && strspn(text + 2, "0123456789ABCDEFabcdef") == 4 && text[6] == '_';
        long code = is_escape ? strtol(text + 2, NULL, 16) : 0x80;
        *out++ = (char)(code >= 0x80 ? *text : code < ' ' ? ' ' : code);
        text += code < 0x80 ? strlen("x000D_") : 0;
    }
    *out = '\0';
}

static void add_cell(const struct book *book, const char *value)
{
    double number = strtod(value, NULL);
    struct look look = book->style < book->looks.count ? book->looks.at[book->style] : (struct look){PLAIN};
    char date[32] = "";
    struct tm day;
    if (book->type == 'n' && look.kind == DATE && number >= 0 && number <= LAST_DAY &&
        gmtime_r(&(time_t){((time_t)number - book->epoch) * SECONDS_PER_DAY}, &day))
        strftime(date, sizeof date, "%Y-%m-%d", &day);
    if (book->type == 's' && !(number >= 0 && number < book->strings.count))
        refuse("", "cannot read all of %s: it lacks the text of a cell in row %d", book->source->path, book->row);
    if (book->type == 'e')
        sheet_add_fault(book->sheet, book->row, book->column, value);
    else if (book->type == 'n' && !*date)
        sheet_add_number(book->sheet, book->row, book->column, number, &look);
    else
        sheet_add_text(book->sheet, book->row, book->column,
                       *date               ? date
                       : book->type == 's' ? book->strings.at[(int)number]
                                           : value);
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
    if (ends_string || book->type == 'i')
        unescape(book->value.at);
    if (ends_string)
        PUSH(book->arena, book->strings, arena_string(book->arena, book->value.at));
    else if (book->sheet && book->value.count > 1)
        add_cell(book, book->value.at);
    else if (book->sheet && book->has_formula && book->type != 'i')
        sheet_add_fault(book->sheet, book->row, book->column, NULL);
    book->value.count = 0;
}

void read_xlsx(struct arena *arena, const struct source *source, sheet_vec *sheets)
{
    struct book book = {
        arena, source, sheets, .strings_part = "xl/sharedStrings.xml", "xl/styles.xml", .epoch = DAYS_FROM_1900};
    const char *zip = source->local;
    struct xml properties = {arena, source->path, &book, on_setting},
               cells = {arena, source->path, &book, on_start, on_end};
    read_xml(&properties, arena_printf(arena, "%s/xl/workbook.xml", zip));
    read_xml(&properties, arena_printf(arena, "%s/xl/_rels/workbook.xml.rels", zip));
    read_xml(&properties, arena_printf(arena, "%s/%s", zip, book.styles_part));
    read_xml(&cells, arena_printf(arena, "%s/%s", zip, book.strings_part));
    for (int i = 0; i < book.relation_of.count; i++) {
        int relation = id_find(&book.relations, book.relation_of.at[i]);
        book.sheet = &sheets->at[i];
        book.row = 0;
        if (i > 0)
            follow_sheet(book.sheet, book.sheet - 1);
        if (relation == NONE || relation >= book.targets.count ||
            !read_xml(&cells, arena_printf(arena, "%s/%s", zip, book.targets.at[relation])))
            refuse("", "cannot read all of %s: it lacks its sheet \"%s\"", source->path, book.sheet->name);
    }
}
