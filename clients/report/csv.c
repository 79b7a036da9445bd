/* A row for each build, safe to open in a spreadsheet. */
#include "report/report.h"

/* An apostrophe keeps text that looks like a formula from being run. */
static void write_text(FILE *out, const char *text)
{
    fputc(',', out);
    if (!text || !*text)
        return;
    bool is_formula = strchr("=+-@\t\r\n", text[strspn(text, " ")]),
         needs_quotes = is_formula || strpbrk(text, ",;\t\"\r\n");
    fprintf(out, "%s%s", needs_quotes ? "\"" : "", is_formula ? "'" : "");
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', out);
        fputc(*text, out);
    }
    fputs(needs_quotes ? "\"" : "", out);
}

static void write_place(FILE *out, rollout_place place)
{
    if (place.metric)
        fprintf(out, ",%.12g,%.12g", place.x, place.y);
    else
        fputs(",,", out);
}

/* Where a plan has upgrades, removals or loads: the base, the year of removal, and the load in its last year. */
static void write_radio(FILE *out, const struct report *report, const struct build *build)
{
    write_text(out, build->base);
    fputc(',', out);
    if (build->removed != ROLLOUT_NO_LEVEL)
        fprintf(out, "%d", build->removed);
    const double figures[] = {build->capacity, last_load(report, build)};
    for (int i = 0; i < LENGTH(figures); i++)
        fprintf(out, isnan(figures[i]) ? "," : ",%.12g", figures[i]);
}

void write_csv(FILE *out, const struct report *report)
{
    rollout_metric metric = map_metric(report->instance);
    const char *x = metric == ROLLOUT_GEO ? "lon" : "x", *y = metric == ROLLOUT_GEO ? "lat" : "y";
    fputs(report->builds_sites ? "year,id,name,cost" : "year,id,from,to,cost", out);
    if (metric && report->builds_sites)
        fprintf(out, ",%s,%s", x, y);
    else if (metric)
        fprintf(out, ",from_%s,from_%s,to_%s,to_%s", x, y, x, y);
    bool has_radio = report->has_loads || report->has_removals || report->has_upgrades;
    fputs(has_radio ? ",requires,removed,capacity,load\n" : "\n", out);
    for (int i = 0; i < report->builds.count; i++) {
        const struct build *build = &report->builds.at[i];
        if (build->level == ROLLOUT_NO_LEVEL && build->removed == ROLLOUT_NO_LEVEL)
            continue;
        if (build->level != ROLLOUT_NO_LEVEL)
            fprintf(out, "%d", build->level);
        write_text(out, build->id);
        write_text(out, report->builds_sites ? build->name : build->from.id);
        if (!report->builds_sites)
            write_text(out, build->to.id);
        fprintf(out, ",%.15g", build->level == ROLLOUT_NO_LEVEL ? 0 : build->cost);
        if (metric)
            write_place(out, build->from.place);
        if (metric && !report->builds_sites)
            write_place(out, build->to.place);
        if (has_radio)
            write_radio(out, report, build);
        fputc('\n', out);
    }
}
