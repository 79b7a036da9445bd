/* A schedule for a terminal: one line for each year, and what is proven. */
#include "cli/files.h"
#include "report/report.h"
#include "schedule_json.h"

/* Bytes of names on a line, and entries in a list of demand that a plan leaves out. */
enum { NAMES_WIDTH = 46, MOST_LEFT_OUT = 8 };

static int decimals_for(double value)
{
    return value == round(value) || fabs(value) >= 1e4 ? 0 : fabs(value) >= 10 ? 2 : 4;
}

static struct figure with_decimals(double value, int decimals)
{
    struct figure figure = {""};
    char plain[40];
    snprintf(plain, sizeof plain, fabs(value) < 1e18 ? "%.*f" : "%.*e", decimals, value);
    size_t whole = strcspn(plain, ".e"), used = 0;
    for (size_t i = 0; plain[i]; i++) {
        if (i > (value < 0) && i < whole && (whole - i) % 3 == 0)
            figure.text[used++] = ',';
        figure.text[used++] = plain[i];
    }
    return figure;
}

struct figure amount(double value)
{
    return with_decimals(value, decimals_for(value));
}

const char *value_name(rollout_objective objective)
{
    if (objective == ROLLOUT_RATIO)
        return "Worst ratio to planning a year alone";
    return objective == ROLLOUT_NPV ? "Net present cost" : "Each year's total, added up";
}

const char *proof_in_words(const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    const char *scope = report->builds_sites ? "" : " on these routes";
    if (schedule->status == ROLLOUT_OPTIMAL)
        return arena_printf(report->arena, "Proven optimal: no plan%s does better.", scope);
    if (schedule->lower_bound == 0)
        return "There was no time to prove how good this plan is.";
    return arena_printf(report->arena, "No plan%s can get below %s, so at most %.2f%% could still be saved.", scope,
                        amount(schedule->lower_bound).text, ceil(1e4 * schedule->gap) / 100);
}

static void write_failure(FILE *out, const rollout_schedule *schedule)
{
    fputs(schedule->status == ROLLOUT_INFEASIBLE ? "Infeasible: " : "Unknown: ", out);
    print_safely(out, schedule->message);
    fputs(".\n", out);
    for (size_t i = 0; i < schedule->unserved_count; i++) {
        fprintf(out, "  %d  ", schedule->unserved[i].level);
        print_safely(out, schedule->unserved[i].id);
        fputs(": ", out);
        print_safely(out, schedule->unserved[i].reason);
        fputc('\n', out);
    }
    for (const rollout_overrun *over = schedule->over_budget;
         over != schedule->over_budget + schedule->over_budget_count; over++)
        fprintf(out, "  %d  budget %s, excess %s\n", over->level, amount(over->budget).text, amount(over->excess).text);
}

static const char *label_of(const char *name, const char *id)
{
    return name ? name : id;
}

/* The first few of the level's builds. */
static void write_names(FILE *out, const struct report *report, const rollout_step *step)
{
    size_t width = 0, shown = 0;
    for (int i = 0; i < report->builds.count && width < NAMES_WIDTH; i++) {
        const struct build *build = &report->builds.at[i];
        const char *label = label_of(build->name, build->id);
        if (build->level != step->level || build->is_street)
            continue;
        width += strlen(label) + 2;
        if (shown > 0 && width > NAMES_WIDTH)
            break;
        fputs(shown++ > 0 ? ", " : "  ", out);
        print_safely(out, label);
    }
    fputs(shown > 0 && shown < step->build_count ? ", …\n" : "\n", out);
}

static void write_left_out(FILE *out, const struct report *report)
{
    size_t never = 0;
    rollout_demand demand;
    int served_from = 0;
    for (size_t cursor = 0;
         report->schedule->left_out_count > 0 && next_served(report, &cursor, &demand, &served_from);) {
        if (served_from == ROLLOUT_NO_LEVEL && never++ < MOST_LEFT_OUT) {
            fputs(never == 1 ? "Left out: " : ", ", out);
            print_safely(out, label_of(demand.name, demand.id));
        }
    }
    if (never > MOST_LEFT_OUT)
        fprintf(out, " and %zu more", never - MOST_LEFT_OUT);
    fputs(never > 0 ? ".\n" : "", out);
    if (report->schedule->left_out_count > never)
        fprintf(out, "Served later than forecast: %zu.\n", report->schedule->left_out_count - never);
}

void write_table(FILE *out, const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    if (!has_plan(schedule)) {
        write_failure(out, schedule);
        return;
    }
    bool has_shares = !isnan(schedule->levels[0].served_share),
         has_ratios = !isnan(schedule->levels[0].standalone_bound);
    double total = schedule->levels[schedule->level_count - 1].total_cost;
    int decimals = 0;
    for (size_t i = 0; i < schedule->level_count && total < 1e4; i++)
        decimals = MAX(decimals, decimals_for(schedule->levels[i].build_cost));
    int width = MAX(8, 2 + (int)strlen(with_decimals(total, decimals).text));
    fprintf(out, "%5s %7s %*s %*s", schedule->levels[0].level > 1000 ? "Year" : "Level",
            report->builds_sites ? "Sites" : "Links", width, "Cost", width, "Total");
    fprintf(out, "%s%s  Builds\n", has_shares ? "  Served" : "", has_ratios ? "   Ratio" : "");
    for (const rollout_step *step = schedule->levels; step != schedule->levels + schedule->level_count; step++) {
        fprintf(out, "%5d %7s %*s %*s", step->level, amount((double)step->build_count).text, width,
                with_decimals(step->build_cost, decimals).text, width, with_decimals(step->total_cost, decimals).text);
        if (has_shares)
            fprintf(out, " %6.1f%%", floor(1000 * step->served_share + 1e-6) / 10);
        if (has_ratios)
            fprintf(out, " %7.4f", step->total_cost > 0 ? step->total_cost / step->standalone_bound : 1);
        write_names(out, report, step);
    }
    fprintf(out, "\n%s: %s, found in %.1f s.\n%s\n", value_name(schedule->objective), amount(schedule->value).text,
            schedule->seconds, proof_in_words(report));
    write_left_out(out, report);
}
