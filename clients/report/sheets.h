/* A plan as tables, which the workbook, the GeoPackage and the KML share. */
#pragma once

#include "report/report.h"

enum cell_type { WORDS, YEAR, AMOUNT, FINE_AMOUNT };

struct heading {
    const char *name;
    enum cell_type type;
};

/* Empty where it has neither. */
struct cell {
    const char *text;
    double number;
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

struct sheet {
    const char *name;
    void (*list)(const struct report *report, struct row_sink sink);
    int width;
    const struct heading *headings;
};

extern const struct sheet summary_sheet, years_sheet, builds_sheet, demand_sheet, assumptions_sheet;

/* Whether the short way from one to the other does. Then `edge` has where it leaves the map and where it comes back. */
bool crosses_date_line(rollout_place from, rollout_place to, rollout_place edge[2]);
