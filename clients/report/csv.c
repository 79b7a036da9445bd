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

void write_csv(FILE *out, const struct report *report)
{
    rollout_metric metric = map_metric(report->instance);
    const char *x = metric == ROLLOUT_GEO ? "lon" : "x", *y = metric == ROLLOUT_GEO ? "lat" : "y";
    fputs(report->builds_sites ? "year,id,name,cost" : "year,id,from,to,cost", out);
    if (metric && report->builds_sites)
        fprintf(out, ",%s,%s", x, y);
    else if (metric)
        fprintf(out, ",from_%s,from_%s,to_%s,to_%s", x, y, x, y);
    fputc('\n', out);
    for (int i = 0; i < report->builds.count; i++) {
        const struct build *build = &report->builds.at[i];
        if (build->level == ROLLOUT_NO_LEVEL)
            continue;
        fprintf(out, "%d", build->level);
        write_text(out, build->id);
        write_text(out, report->builds_sites ? build->name : build->from.id);
        if (!report->builds_sites)
            write_text(out, build->to.id);
        fprintf(out, ",%.15g", build->cost);
        if (metric)
            write_place(out, build->from.place);
        if (metric && !report->builds_sites)
            write_place(out, build->to.place);
        fputc('\n', out);
    }
}
