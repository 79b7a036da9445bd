/* The builds for Google Earth: a folder for each year, which its time slider follows. */
#include "report/sheets/sheets.h"
#include "report/writers.h"
#include "settings/notes.h"

/* In KML's order: blue, green, red. They run from dark to light, as on the page. */
static const char *const colours[] = {"782226", "be6e17", "8ca010", "32b878", "14a5f0"};

struct writer {
    FILE *out;
    struct arena *arena;
    const struct view *view;
    const char *folder; /* that is open, or NULL */
    int first, last;    /* years */
};

static void write_text(const struct writer *writer, const char *before, const char *text, const char *after)
{
    FILE *out = writer->out;
    text = fit_for_xml(writer->arena, text);
    fputs(before, out);
    for (; *text; text++) {
        if (strchr("<>&\"", *text))
            fprintf(out, "&#%d;", *text);
        else
            fputc(*text, out);
    }
    fputs(after, out);
}

static void enter_folder(struct writer *writer, struct row row)
{
    const char *scenario = cell_named(writer->view, row, "scenario").text;
    double year = cell_named(writer->view, row, "year").number;
    const char *name = arena_printf(writer->arena, "%s%s%s",
                                    isnan(year) ? writer->view->sheet == &ducts_sheet ? "Existing" : "Removed"
                                                : arena_printf(writer->arena, "%.0f", year),
                                    scenario ? ", " : "", scenario ? scenario : "");
    if (writer->folder && strcmp(writer->folder, name) == 0)
        return;
    write_text(writer, writer->folder ? "</Folder>\n<Folder><name>" : "<Folder><name>", name, "</name>");
    if (year >= 1000 && year <= 9999)
        fprintf(writer->out, "<TimeSpan><begin>%.0f</begin></TimeSpan>", year);
    fputc('\n', writer->out);
    writer->folder = name;
}

static void take_row(void *context, struct row row)
{
    struct writer *writer = context;
    FILE *out = writer->out;
    enter_folder(writer, row);
    double share = (fmax(cell_named(writer->view, row, "year").number, writer->first) - writer->first) /
                   MAX(writer->last - writer->first, 1);
    write_text(writer, "<Placemark><name>", cell_named(writer->view, row, "name").text, "</name>");
    fprintf(out, "<styleUrl>#shade%ld</styleUrl><ExtendedData>", lround(share * (LENGTH(colours) - 1)));
    for (int i = 0; i < writer->view->width; i++) {
        struct cell cell = row.cells[i];
        if (!cell.text && isnan(cell.number))
            continue;
        fprintf(out, "<Data name=\"%s\"><value>", writer->view->headings[i].name);
        if (cell.text)
            write_text(writer, "", cell.text, "</value></Data>");
        else
            fprintf(out, "%.12g</value></Data>", cell.number);
    }
    fputs("</ExtendedData>", out);
    fputs(row.path_count > 1   ? "<LineString><tessellate>1</tessellate><coordinates>"
          : row.path_count > 0 ? "<Point><coordinates>"
                               : "",
          out);
    FOR_EACH_ITEM (place, row.path, row.path_count)
        fprintf(out, "%s%.10g,%.10g", place > row.path ? " " : "", place->x, place->y);
    fputs(row.path_count > 1 ? "</coordinates></LineString>" : row.path_count > 0 ? "</coordinates></Point>" : "", out);
    fputs("</Placemark>\n", out);
}

/* A design has several, so each gets a folder. */
static void write_layer(struct writer *writer, const struct view *view)
{
    bool has_folder = view->report->topics & ABOUT_PLANT;
    if (has_folder)
        write_text(writer, "<Folder><name>", view->sheet->name, "</name>\n");
    writer->view = view;
    writer->folder = NULL;
    list_rows(view, (struct row_sink){take_row, writer});
    fprintf(writer->out, "%s%s", writer->folder ? "</Folder>\n" : "", has_folder ? "</Folder>\n" : "");
}

void write_kml(FILE *out, const struct report *report)
{
    struct writer writer = {out, arena_new(report->arena), NULL, NULL, INT_MAX, INT_MIN};
    FOR_EACH_FUTURE (future, report) {
        writer.first = MIN(writer.first, future->schedule->levels[0].level);
        writer.last = MAX(writer.last, future->schedule->levels[future->schedule->level_count - 1].level);
    }
    write_text(
        &writer,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document><name>",
        title_of(report), "</name>\n");
    for (int i = 0; i < LENGTH(colours); i++)
        fprintf(out,
                "<Style "
                "id=\"shade%d\"><IconStyle><color>ff%s</color></IconStyle><LineStyle><color>ff%s</color><width>3</"
                "width></LineStyle></Style>\n",
                i, colours[i], colours[i]);
    view_vec views = list_views(report);
    FOR_EACH_ITEM (view, views.at, views.count) {
        if (view->sheet->shape != NO_SHAPE && view->sheet != &demand_sheet)
            write_layer(&writer, view);
    }
    fputs("</Document></kml>\n", out);
    arena_free(writer.arena);
}
