/* A schedule for a terminal: one line for each year, and what is proven. */
#include "base/lists.h"
#include "report/facts/areas.h"
#include "report/facts/business.h"
#include "report/facts/plant.h"
#include "report/facts/service.h"
#include "report/writers.h"
#include "schedule_json.h"
#include "settings/files.h"

/* Bytes of names on a line, and entries in a list of demand that a plan leaves out. */
enum { NAMES_WIDTH = 46, MOST_LEFT_OUT = 8, MOST_REGIONS = 12 };

static const char *reworded(const struct report *report, const char *text)
{
    return text && report->settings->is_from_tables ? in_planners_words(report->arena, text) : text;
}

static void write_failure(FILE *out, const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    enum { MOST_ALIKE = 10 };
    bool has_caps = report->has_caps;
    fputs(schedule->status == ROLLOUT_INFEASIBLE ? "Infeasible: " : "Unknown: ", out);
    print_safely(out, reworded(report, schedule->message));
    fputs(".\n", out);
    for (size_t i = 0, alike = 0; i < schedule->unserved_count; i++) {
        const char *reason = schedule->unserved[i].reason;
        alike = i > 0 && strcmp(reason, schedule->unserved[i - 1].reason) == 0 ? alike + 1 : 1;
        if (alike > MOST_ALIKE &&
            (i + 1 == schedule->unserved_count || strcmp(reason, schedule->unserved[i + 1].reason) != 0))
            fprintf(out, "  ... and %zu more for that reason; --format json lists them\n", alike - MOST_ALIKE);
        if (alike > MOST_ALIKE)
            continue;
        fprintf(out, "  %d  ", schedule->unserved[i].level);
        print_safely(out, schedule->unserved[i].id);
        fputs(": ", out);
        print_safely(out, reworded(report, schedule->unserved[i].reason));
        fputc('\n', out);
    }
    FOR_EACH_ITEM (over, schedule->over_budget, schedule->over_budget_count)
        fprintf(out, "  %d  %s %s, excess %s\n", over->level, has_caps ? "cap" : "budget", amount(over->budget).text,
                amount(over->excess).text);
    if (has_caps && schedule->unserved_count == 0 && !rollout_is_maximised(schedule->objective))
        fputs("To serve as many as the money allows, give --objective served.\n", out);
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

enum column {
    LINKS,
    KILOMETRES,
    UPGRADES,
    REMOVED,
    COST,
    FEES,
    CAP,
    TOTAL,
    USAGE,
    FULL,
    REACHED,
    CONNECTED,
    REVENUE,
    CASH_FLOW,
    COLUMN_COUNT
};

/* NAN where it does not apply. */
static double figure_at(const struct report *report, size_t index, enum column column)
{
    const rollout_step *step = &report->schedule->levels[index];
    const struct account *account = &report->accounts[index];
    bool is_profit = report->schedule->objective == ROLLOUT_PROFIT;
    return (double[]){report->builds_sites && report->builds_links ? (double)account->links : NAN,
                      report->builds_links && report->metric == ROLLOUT_GEO ? round(account->metres / 10) / 100 : NAN,
                      report->has_upgrades ? (double)account->upgrades : NAN,
                      report->has_removals ? (double)step->remove_count : NAN,
                      step->build_cost,
                      report->has_removals ? account->fees : NAN,
                      account->cap,
                      step->total_cost,
                      round(100 * account->usage),
                      report->has_loads ? (double)account->full_sites : NAN,
                      rollout_is_maximised(report->schedule->objective) ? account->served : NAN,
                      step->sales ? round(account->connected) : NAN,
                      is_profit ? account->revenue : NAN,
                      is_profit ? account->cash_flow : NAN}[column];
}

static const char *const headings[] = {"Links", "km",     "Upgrades", "Removed", "Cost",      "Removal", "Cap",
                                       "Total", "% used", "Full",     "Reached", "Connected", "Revenue", "Cash flow"};

struct layout {
    int width[COLUMN_COUNT]; /* 0 for a column that is not shown */
    int decimals[COLUMN_COUNT];
};

/* Widens the layout to suit one future. */
static struct layout lay_out(struct layout layout, const struct report *report)
{
    size_t count = report->schedule->level_count;
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        /* Costs and their totals look alike. */
        enum column widest = column == COST ? TOTAL : column, finest = column == TOTAL ? COST : column;
        double largest = -1;
        for (size_t i = 0; i < count; i++)
            largest = fmax(largest, fabs(figure_at(report, i, widest)));
        for (size_t i = 0; i < count && largest < 1e4; i++)
            layout.decimals[column] =
                column == KILOMETRES
                    ? 2
                    : MAX(layout.decimals[column], decimals_for(fmax(0, fabs(figure_at(report, i, finest)))));
        int width = MAX(8, 2 + (int)strlen(with_decimals(largest, layout.decimals[column]).text));
        if (largest >= 0)
            layout.width[column] = MAX(layout.width[column], MAX(width, 1 + (int)strlen(headings[column])));
    }
    return layout;
}

static void write_row(FILE *out, const struct report *report, const struct layout *layout, size_t index)
{
    const rollout_step *step = &report->schedule->levels[index];
    fprintf(out, "%5d %7s", step->level,
            amount((double)step->build_count - (report->builds_sites ? report->accounts[index].links : 0)).text);
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        double figure = figure_at(report, index, column);
        if (layout->width[column] > 0)
            fprintf(out, " %*s", layout->width[column],
                    isnan(figure) ? "-" : with_decimals(figure, layout->decimals[column]).text);
    }
    if (!isnan(step->served_share))
        fprintf(out, " %6.1f%%", floor(1000 * step->served_share + 1e-6) / 10);
    if (!isnan(step->standalone_bound))
        fprintf(out, " %7.4f", step->total_cost > 0 ? step->total_cost / step->standalone_bound : 1);
    write_names(out, report, step);
}

static void write_heading(FILE *out, const struct report *report, const struct layout *layout)
{
    const rollout_step *first = report->schedule->levels;
    fprintf(out, "%5s %7s", first->level > 1000 || report->settings->is_from_tables ? "Year" : "Level",
            report->builds_sites ? "Sites" : "Links");
    for (enum column column = 0; column < COLUMN_COUNT; column++) {
        if (layout->width[column] > 0)
            fprintf(out, " %*s", layout->width[column], headings[column]);
    }
    fprintf(out, "%s%s  Builds\n", isnan(first->served_share) ? "" : "  Served",
            isnan(first->standalone_bound) ? "" : "   Ratio");
}

static void write_bill(FILE *out, const struct report *report)
{
    size_t last = report->schedule->level_count - 1;
    double total = report->schedule->levels[last].total_cost, homes = report->accounts[last].served, longest = 0,
           loss = 0;
    bill_vec lines = list_quantities(report->arena, report, false);
    fprintf(out, "\n%17s %12s  Item\n", "Quantity  ", "Cost");
    FOR_EACH_ITEM (line, lines.at, lines.count) {
        fprintf(out, "%15s %s %12s  ", with_decimals(line->quantity, 0).text, strcmp(line->unit, "m") == 0 ? "m" : " ",
                with_decimals(line->cost, total < 1e4 ? 2 : 0).text);
        print_safely(out, line->item);
        fputc('\n', out);
    }
    for (int home = 0; home < id_count(&report->plant->homes); home++) {
        struct line_to_home line = line_to(report, id_text(&report->plant->homes, home));
        longest = fmax(longest, line.metres);
        loss = fmax(loss, line.loss);
    }
    if (homes > 0)
        fprintf(out, "\n%s for each of %s homes passed. The longest route is %.2f km, and loses %.1f dB.\n",
                money(report, total / homes), amount(homes).text, longest / 1000, loss);
}

/* The least served in the last year come first. */
static void write_regions(FILE *out, const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    const rollout_step *last = &schedule->levels[schedule->level_count - 1];
    int count = (int)last->region_count, *order = new_range(report->arena, count);
    double *share = NEW(report->arena, double, count);
    for (int i = 0; i < count; i++)
        share[i] = region_share(last, i);
    sort_by_key(order, count, share);
    fputs("\n", out);
    FOR_EACH_ITEM (step, schedule->levels, schedule->level_count)
        fprintf(out, "%7d", step->level);
    fputs("  Served in\n", out);
    FOR_EACH_ITEM (region, order, MIN(count, MOST_REGIONS)) {
        FOR_EACH_ITEM (step, schedule->levels, schedule->level_count)
            fprintf(out, (size_t)*region < step->region_count ? "%6.1f%%" : "      -",
                    floor(1000 * region_share(step, *region) + 1e-6) / 10);
        fputs("  ", out);
        print_safely(out, last->regions[*region].region);
        fputc('\n', out);
    }
    if (count > MOST_REGIONS)
        fprintf(out, "%d more regions end no lower; the workbook and the page have them all.\n", count - MOST_REGIONS);
}

static void write_areas(FILE *out, const struct report *report)
{
    area_vec areas = list_areas(report->arena, report);
    for (int first = 0, end = 0; first < areas.count; first = end) {
        int level = areas.at[first].served_from;
        while (end < areas.count && areas.at[end].served_from == level)
            end++;
        fprintf(out, "%s%d %s", first == 0 ? "Areas: " : ", ", end - first,
                level == ROLLOUT_NO_LEVEL ? "left out" : arena_printf(report->arena, "in %d", level));
    }
    fputs(areas.count > 0 ? ".\n" : "", out);
}

static void write_remarks(FILE *out, const struct report *report)
{
    if (report->plant)
        write_bill(out, report);
    if (payback_in_words(report))
        fprintf(out, "%s\n%s\n", payback_in_words(report), returns_in_words(report));
    if (report->builds_links)
        write_areas(out, report);
    if (hops_in_words(report)) {
        print_safely(out, hops_in_words(report));
        fputc('\n', out);
    }
    write_left_out(out, report);
    if (report->schedule->levels[report->schedule->level_count - 1].region_count > 0)
        write_regions(out, report);
}

static void write_scenario(FILE *out, const struct report *future, const struct layout *layout)
{
    fputs("\nIn the scenario ", out);
    print_safely(out, future->outcome->name);
    fprintf(out, " (%.4g%% likely), for a value of %s:\n", 100 * future->outcome->probability,
            amount(future->outcome->value).text);
    for (size_t i = future->first_own; i < future->schedule->level_count; i++)
        write_row(out, future, layout, i);
    write_remarks(out, future);
}

void write_table(FILE *out, const struct report *report)
{
    const rollout_schedule *schedule = report->schedule;
    if (!has_plan(schedule)) {
        write_failure(out, report);
        return;
    }
    struct layout layout = {0};
    FOR_EACH_FUTURE (future, report)
        layout = lay_out(layout, future);
    write_heading(out, report->futures, &layout);
    for (size_t i = 0; i < schedule->level_count; i++)
        write_row(out, report->futures, &layout, i);
    for (size_t i = 0; i < schedule->scenario_count; i++)
        write_scenario(out, &report->futures[i], &layout);
    fprintf(out, "\n%s: %s, found in %.1f s.\n%s\n", value_name(report), score(report, schedule->value),
            schedule->seconds, proof_in_words(report));
    if (schedule->scenario_count == 0)
        write_remarks(out, report);
    else if (payback_in_words(report))
        fprintf(out, "%s\n%s\n", payback_in_words(report), returns_in_words(report));
}
