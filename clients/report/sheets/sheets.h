/* A plan as tables, which the workbook, the GeoPackage and the KML share. */
#pragma once

#include "report/facts/report.h"

enum cell_type { WORDS, YEAR, AMOUNT, FINE_AMOUNT, SHARE };

struct heading {
    const char *name;
    enum cell_type type;
    enum topic topic; /* without which a plan has no such column; or 0 */
};

/* Empty where it has neither. */
struct cell {
    const char *text;
    double number;
    const char *formula; /* that gives it, in a workbook; or NULL */
    enum cell_type type; /* of a number, where it is not its column's */
};

#define IN_WORDS(text) ((struct cell){text, NAN})
#define IN_FIGURES(number) ((struct cell){NULL, number})
#define IN_YEARS(level) IN_FIGURES((level) == ROLLOUT_NO_LEVEL ? NAN : (double)(level))

/* It lasts for one call. */
struct row {
    const struct cell *cells;
    const rollout_place *path; /* a point, a line, or nothing */
    int path_count;
};

struct row_sink {
    void (*take)(void *context, struct row row);
    void *context;
};

/* What the rows of a sheet are on a map. */
enum shape { NO_SHAPE, POINT_SHAPE, LINE_SHAPE, BUILD_SHAPE };

struct sheet {
    const char *name;
    void (*list)(const struct report *report, struct row_sink sink);
    int width;
    const struct heading *headings;
    enum shape shape;
    enum topic topic; /* without which a plan has no such sheet; or 0 */
};

extern const struct sheet summary_sheet, years_sheet, builds_sheet, demand_sheet, assumptions_sheet;
extern const struct sheet business_sheet, cash_flow_sheet, regions_sheet, areas_sheet, left_out_sheet;
extern const struct sheet quantities_sheet, hubs_sheet, cables_sheet, ducts_sheet;

/* A sheet with just the columns that one plan has. */
struct view {
    const struct sheet *sheet;
    const struct report *report;
    int width;
    struct heading *headings;
};

typedef VEC(struct view) view_vec;

struct view view_of(const struct report *report, const struct sheet *sheet);
/* All that the plan has, in the workbook's order. */
view_vec list_views(const struct report *report);
void list_rows(const struct view *view, struct row_sink sink);
/* An empty one where there is no such column. */
struct cell cell_named(const struct view *view, struct row row, const char *name);

double to_centimetres(double metres);
/* For the column "scenario": NULL for what is decided in the common levels. */
const char *scenario_of(const struct report *future, int level);
/* Whether a sheet has a row here for something of this level. A common one has it under the first scenario. */
bool has_row(const struct report *report, const struct report *future, int level);

/* Whether the short way from one to the other does. Then `edge` has where it leaves the map and where it comes back. */
bool crosses_date_line(rollout_place from, rollout_place to, rollout_place edge[2]);
