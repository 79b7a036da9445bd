/* Which sheets and columns a plan has. */
#include <math.h>
#include <string.h>

#include "report/sheets/sheets.h"

enum { MOST_COLUMNS = 32 };

static bool applies(const struct report *report, enum topic topic)
{
    return (report->topics & topic) == topic;
}

struct view view_of(const struct report *report, const struct sheet *sheet)
{
    struct view view = {sheet, report, 0, NEW(report->arena, struct heading, sheet->width)};
    FOR_EACH_ITEM (heading, sheet->headings, sheet->width) {
        if (applies(report, heading->topic))
            view.headings[view.width++] = *heading;
    }
    return view;
}

view_vec list_views(const struct report *report)
{
    const struct sheet *const sheets[] = {&summary_sheet,  &business_sheet,   &cash_flow_sheet,  &years_sheet,
                                          &regions_sheet,  &areas_sheet,      &quantities_sheet, &builds_sheet,
                                          &ducts_sheet,    &cables_sheet,     &hubs_sheet,       &demand_sheet,
                                          &left_out_sheet, &assumptions_sheet};
    view_vec views = {0};
    for (size_t i = 0; i < sizeof sheets / sizeof(void *); i++) {
        if (applies(report, sheets[i]->topic))
            PUSH(report->arena, views, view_of(report, sheets[i]));
    }
    return views;
}

struct narrowing {
    const struct view *view;
    struct row_sink sink;
};

static void narrow(void *context, struct row row)
{
    const struct narrowing *narrowing = context;
    const struct sheet *sheet = narrowing->view->sheet;
    struct cell cells[MOST_COLUMNS];
    for (int column = 0, kept = 0; column < sheet->width; column++) {
        if (applies(narrowing->view->report, sheet->headings[column].topic))
            cells[kept++] = row.cells[column];
    }
    narrowing->sink.take(narrowing->sink.context, (struct row){cells, row.path, row.path_count});
}

void list_rows(const struct view *view, struct row_sink sink)
{
    view->sheet->list(view->report, (struct row_sink){narrow, &(struct narrowing){view, sink}});
}

struct cell cell_named(const struct view *view, struct row row, const char *name)
{
    for (int column = 0; column < view->width; column++) {
        if (strcmp(view->headings[column].name, name) == 0)
            return row.cells[column];
    }
    return IN_FIGURES(NAN);
}

const char *scenario_of(const struct report *future, int level)
{
    return future->outcome && !is_common(future, &(struct build){.level = level, ROLLOUT_NO_LEVEL})
               ? future->outcome->name
               : NULL;
}

bool has_row(const struct report *report, const struct report *future, int level)
{
    return future == report->futures || scenario_of(future, level);
}

double to_centimetres(double metres)
{
    return round(100 * metres) / 100;
}
