/* A report in each format. */
#pragma once

#include "report/facts/report.h"

void write_table(FILE *out, const struct report *report);
void write_csv(FILE *out, const struct report *report);
void write_geojson(FILE *out, const struct report *report);
void write_html(FILE *out, const struct report *report);
void write_json(FILE *out, const struct report *report);
void write_workbook(FILE *out, const struct report *report);
void write_geopackage(FILE *out, const struct report *report);
void write_kml(FILE *out, const struct report *report);
void print_difference(FILE *out, json_t *difference);
/* One cell of CSV, after a comma unless it is the first. */
void write_csv_text(FILE *out, const char *text, bool is_first);
/* What a schedule's "map" holds: by id, each build's name and the coordinates of its ends. NULL where it would say
 * nothing. */
json_t *gazetteer_of(const struct report *report);
