/* A sweep as a table, CSV, JSON or a page, with the builds that all its plans agree on. */
#include "names.h"
#include "report/html.h"
#include "report/writers.h"
#include "schedule_json.h"
#include "settings/files.h"
#include "sweep/sweep.h"

enum { MOST_NAMED = 12 };

struct vote {
    const char *name;
    int plans, earliest, latest;
};

/* By id: how many plans build it, and from which year to which. */
struct consensus {
    struct id_table ids;
    VEC(struct vote) votes;
    int plans;
};

struct results {
    struct sweep *sweep;
    struct arena *arena;
    json_t *runs, *agreed;
    struct consensus consensus;
    const char *value_name;
    bool has_grants;
};

static bool is_planned(const struct run *run)
{
    return run->schedule && has_plan(run->schedule);
}

static struct report *report_on(struct sweep *sweep, struct arena *arena, int index)
{
    const struct run *run = run_prepare(sweep, index);
    return report_new(arena, run->settings, run->instance, run->schedule);
}

static void count_votes(struct results *results, const struct report *report)
{
    struct consensus *consensus = &results->consensus;
    const struct report *future = report->futures;
    FOR_EACH_ITEM (build, future->builds.at, future->builds.count) {
        if (build->level == ROLLOUT_NO_LEVEL || (future->outcome && !build->is_certain))
            continue;
        int known = consensus->plans == 0 ? id_intern(results->arena, &consensus->ids, build->id)
                                          : id_find(&consensus->ids, build->id);
        if (known == consensus->votes.count)
            PUSH(results->arena, consensus->votes,
                 (struct vote){arena_string(results->arena, build->street ? build->street : build->name), 0, INT_MAX,
                               INT_MIN});
        struct vote *vote = known == NONE ? NULL : &consensus->votes.at[known];
        if (vote)
            *vote = (struct vote){vote->name, vote->plans + 1, MIN(vote->earliest, build->level),
                                  MAX(vote->latest, build->level)};
    }
    consensus->plans++;
}

/* As expected, where there are scenarios. */
static void put_totals(json_t *row, const struct report *report)
{
    double cost = 0, served = 0;
    FOR_EACH_FUTURE (future, report) {
        double probability = future->outcome ? future->outcome->probability : 1;
        cost += probability * future->schedule->levels[future->schedule->level_count - 1].total_cost;
        served += probability * future->accounts[future->schedule->level_count - 1].served;
    }
    const rollout_schedule *schedule = report->schedule;
    put_number(row, "value", tidy(schedule->value));
    put_number(row, "bound",
               tidy(rollout_is_maximised(schedule->objective) ? schedule->upper_bound : schedule->lower_bound));
    put_number(row, "gap", tidy(schedule->gap));
    put_number(row, "total_cost", tidy(cost));
    put_number(row, "served", tidy(served));
}

static void add_run(struct results *results, int index)
{
    struct sweep *sweep = results->sweep;
    const struct run *run = &sweep->runs[index];
    json_t *row = push(results->runs, json_object()), *chosen = put(row, "settings", json_object());
    FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count)
        put_string(chosen, axis->name, axis->choices.at[position_on(axis, index)]);
    put_string(row, "status",
               run->schedule       ? status_names[run->schedule->status]
               : run->failure.kind ? "failed"
                                   : "not run");
    put_string(row, "message",
               run->schedule       ? run->schedule->message
               : run->failure.kind ? run->failure.message
                                   : NULL);
    if (!is_planned(run))
        return;
    struct arena *scratch = arena_new(results->arena);
    const struct report *report = report_on(sweep, scratch, index);
    results->value_name = arena_string(results->arena, value_name(report));
    put_totals(row, report);
    put_number(row, "grant", run->grant.is_given ? tidy(run->grant.value) : NAN);
    results->has_grants |= run->grant.is_given;
    count_votes(results, report);
    arena_free(scratch);
    run_rest(sweep, index);
}

static struct results gather(struct sweep *sweep)
{
    struct arena *arena = sweep->settings->arena;
    struct results results = {sweep, arena, owned(arena, json_array()), owned(arena, json_array())};
    for (int index = 0; index < sweep->run_count; index++)
        add_run(&results, index);
    for (int i = 0; i < results.consensus.votes.count; i++) {
        struct vote vote = results.consensus.votes.at[i];
        if (vote.plans == results.consensus.plans)
            push(results.agreed, json_pack("{s:s, s:s*, s:i, s:i}", "id", id_text(&results.consensus.ids, i), "name",
                                           vote.name, "earliest", vote.earliest, "latest", vote.latest));
    }
    return results;
}

static const char *text_in(json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static const char *agreement_in_words(const struct results *results)
{
    double count = (double)json_array_size(results->agreed);
    return count == 0 ? "No build is in every plan"
                      : arena_printf(results->arena, "%s build%s in every plan", amount(count).text,
                                     count == 1 ? " is" : "s are");
}

static void write_agreed(FILE *out, const struct results *results)
{
    struct id_table names = {0};
    fprintf(out, "%s", agreement_in_words(results));
    for (size_t i = 0; i < json_array_size(results->agreed) && id_count(&names) <= MOST_NAMED; i++) {
        json_t *build = json_array_get(results->agreed, i);
        const char *name = text_in(build, text_in(build, "name") ? "name" : "id");
        int known = id_count(&names);
        if (id_intern(results->arena, &names, name) < known)
            continue;
        fputs(known == 0 ? ": " : ", ", out);
        print_safely(out, known < MOST_NAMED ? name : "and more, which JSON and the page list");
    }
    fputs(".\n", out);
}

static void write_sweep_table(FILE *out, const struct results *results)
{
    const struct sweep *sweep = results->sweep;
    FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count)
        fprintf(out, "%10s ", axis->name);
    fprintf(out, "%14s %14s %8s %14s %12s%s\n", "Value", "Bound", "Gap", "Investment", "Served",
            results->has_grants ? "          Grant" : "");
    for (int index = 0; index < sweep->run_count; index++) {
        json_t *row = json_array_get(results->runs, (size_t)index);
        FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count)
            fprintf(out, "%*s ", MAX(10, (int)strlen(axis->name)), axis->choices.at[position_on(axis, index)]);
        if (is_planned(&sweep->runs[index])) {
            fprintf(out, "%14s %14s %8s %14s %12s", amount(number_at(row, "value")).text,
                    amount(number_at(row, "bound")).text,
                    sweep->runs[index].schedule->status == ROLLOUT_OPTIMAL ? "optimal"
                                                                           : gap_in_words(number_at(row, "gap")).text,
                    amount(number_at(row, "total_cost")).text, amount(number_at(row, "served")).text);
            if (results->has_grants)
                fprintf(out, " %14s", amount(number_at(row, "grant")).text);
        } else {
            const char *message = text_in(row, "message");
            fprintf(out, "%14s%s", text_in(row, "status"), message ? ": " : "");
            print_safely(out, message && sweep->settings->is_from_tables ? in_planners_words(results->arena, message)
                                                                         : message);
        }
        fputc('\n', out);
    }
    if (!results->value_name)
        return;
    fprintf(out, "\nValue: %s. Served: by weight, in the last year.\n", results->value_name);
    fputs(results->has_grants ? "Grant: what makes up for the value that is lost, against a plan without obligations.\n"
                              : "",
          out);
    write_agreed(out, results);
}

static void write_sweep_csv(FILE *out, const struct results *results)
{
    static const char *const figures[] = {"value", "bound", "gap", "total_cost", "served", "grant"};
    const struct sweep *sweep = results->sweep;
    FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count)
        write_csv_text(out, axis->name, axis == sweep->axes.at);
    fprintf(out, ",status,value,bound,gap,total_cost,served%s\n", results->has_grants ? ",grant" : "");
    for (int index = 0; index < sweep->run_count; index++) {
        json_t *row = json_array_get(results->runs, (size_t)index);
        FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count)
            fprintf(out, "%.15g,", tidy(axis->sizes.at[position_on(axis, index)]));
        fputs(text_in(row, "status"), out);
        for (int i = 0; i < LENGTH(figures) - !results->has_grants; i++)
            fprintf(out, json_object_get(row, figures[i]) ? ",%.15g" : ",", number_at(row, figures[i]));
        fputc('\n', out);
    }
}

static void write_sweep_json(FILE *out, const struct results *results)
{
    struct arena *arena = arena_new(results->arena);
    json_t *runs = owned(arena, json_deep_copy(results->runs));
    for (int index = 0; index < results->sweep->run_count; index++) {
        if (results->sweep->runs[index].schedule)
            put(json_array_get(runs, (size_t)index), "schedule",
                json_incref(schedule_to_json(arena, results->sweep->runs[index].schedule)));
    }
    fprintf(out, "%s\n",
            dump_json(arena, owned(arena, json_pack("{s:O, s:O}", "runs", runs, "agreed", results->agreed)),
                      JSON_INDENT(1)));
    arena_free(arena);
}

static void describe_run(const struct results *results, struct page *page, json_t *plan, int index)
{
    struct arena *scratch = arena_new(results->arena);
    struct report *report = report_on(results->sweep, scratch, index);
    report->is_in_sweep = true;
    FOR_EACH_ITEM (build, report->builds.at, report->builds.count) {
        int known = id_find(&results->consensus.ids, build->id);
        build->is_certain = build->level == ROLLOUT_NO_LEVEL ||
                            (known != NONE && results->consensus.votes.at[known].plans == results->consensus.plans);
    }
    if (!page->data)
        *page = page_new(page->arena, results->sweep->settings, title_of(report), report->metric);
    describe_for_page(page, plan, report);
    arena_free(scratch);
    run_rest(results->sweep, index);
}

static void write_sweep_page(FILE *out, const struct results *results)
{
    const struct sweep *sweep = results->sweep;
    struct page page = {.arena = arena_new(results->arena)};
    json_t *plans = owned(page.arena, json_array()), *options = owned(page.arena, json_array());
    FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count)
        push(options, json_string(axis->name));
    for (int index = 0; index < sweep->run_count; index++) {
        json_t *plan = push(plans, json_copy(json_array_get(results->runs, (size_t)index))),
               *chosen = put(plan, "settings", json_array());
        FOR_EACH_ITEM (axis, sweep->axes.at, sweep->axes.count) {
            push(chosen, json_string(axis->choices.at[position_on(axis, index)]));
            put_number(plan, "x", axis == sweep->axes.at ? axis->sizes.at[position_on(axis, index)] : NAN);
        }
        if (is_planned(&sweep->runs[index]))
            describe_run(results, &page, plan, index);
    }
    put(page.data, "plans", json_incref(plans));
    put(page.data, "sweep",
        json_pack("{s:O, s:s, s:s+}", "options", options, "valueName", results->value_name, "agreed",
                  agreement_in_words(results), "."));
    page_write(out, &page);
    arena_free(page.arena);
}

void report_sweep(struct sweep *sweep, struct destinations destinations)
{
    static void (*const writers[])(FILE *, const struct results *) = {write_sweep_table, write_sweep_json,
                                                                      write_sweep_page, write_sweep_csv};
    struct results results = gather(sweep);
    if (are_all_files(destinations))
        write_sweep_table(stderr, &results);
    FOR_EACH_ITEM (destination, destinations.at, destinations.count) {
        if (destination->format == FORMAT_HTML && results.consensus.plans == 0) {
            note("%s is not written, as there is no plan.", destination->output->path);
            continue;
        }
        writers[destination->format](destination->output->stream, &results);
        output_close(destination->output);
    }
}
