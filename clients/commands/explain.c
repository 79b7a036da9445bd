/* rollout explain: why a plan leaves points out, and what it would take to serve them. */
#include <math.h>

#include "cli/destinations.h"
#include "commands/commands.h"
#include "json.h"
#include "report/facts/explanations.h"
#include "schedule_json.h"
#include "settings/files.h"
#include "settings/notes.h"

enum { MOST_BUILDS_NAMED = 5 };

static void print_entry(FILE *out, json_t *entry)
{
    json_t *builds = json_object_get(entry, "build");
    print_safely(out, json_string_value(json_object_get(entry, json_object_get(entry, "name") ? "name" : "id")));
    fputs(json_object_get(entry, "scenario") ? ", in the scenario " : "", out);
    print_safely(out, json_string_value(json_object_get(entry, "scenario")));
    fputs(": ", out);
    print_safely(out, json_string_value(json_object_get(entry, "reason")));
    fputs(".\n", out);
    if (!builds)
        return;
    fprintf(out, "  Adding it costs %s", amount(number_at(entry, "cost")).text);
    if (json_object_get(entry, "funding_gap"))
        fprintf(out, ", with a funding gap of %s", amount(number_at(entry, "funding_gap")).text);
    for (size_t i = 0; i < json_array_size(builds) && i < MOST_BUILDS_NAMED; i++) {
        fputs(i == 0 ? ": " : ", ", out);
        print_safely(out, json_string_value(json_array_get(builds, i)));
    }
    if (json_array_size(builds) > MOST_BUILDS_NAMED)
        fprintf(out, " and %zu more", json_array_size(builds) - MOST_BUILDS_NAMED);
    fputs(".\n", out);
}

static void print_explanations(FILE *out, json_t *result)
{
    json_t *list = json_object_get(result, "left_out");
    fputs(json_array_size(list) == 0 ? "Nothing is left out in the last year.\n" : "", out);
    for (size_t i = 0; i < json_array_size(list); i++)
        print_entry(out, json_array_get(list, i));
}

static void add_entry(json_t *list, const struct report *future, const rollout_explanation *explanation)
{
    json_t *entry = push(list, json_object());
    put_string(entry, "id", explanation->id);
    put_string(entry, "name", node_of(future->instance, explanation->id).name);
    put_string(entry, "scenario", future->outcome ? future->outcome->name : NULL);
    put_string(entry, "reason", explanation->reason);
    json_t *builds = explanation->build ? put(entry, "build", json_array()) : NULL;
    FOR_EACH_ITEM (id, explanation->build, explanation->build_count)
        push(builds, json_string(*id));
    put_number(entry, "cost", tidy(explanation->cost));
    put_number(entry, "funding_gap", tidy(explanation->funding_gap));
}

int command_explain(const struct settings *settings)
{
    struct arena *arena = settings->arena;
    text_vec operands = settings->operands;
    const rollout_instance *instance = read_instance(arena, operands.at[0]);
    const rollout_schedule *schedule = read_schedule(arena, operands.at[1]);
    struct destinations destinations = open_destinations(settings, FORMAT_JSON);
    rollout_error error;
    if (rollout_check(instance, schedule, &error) != ROLLOUT_OK)
        fail(error.kind, "%s cannot be explained: %s", operands.at[1], error.message);
    const struct report *report = report_new(arena, settings, instance, schedule);
    json_t *result = owned(arena, json_object()), *list = put(result, "left_out", json_array());
    enum { UNKNOWN, SERVED, LEFT_OUT };
    int *found = NEW(arena, int, operands.count);
    FOR_EACH_FUTURE (future, report) {
        text_vec ids = {0};
        for (int i = 2; i < operands.count; i++) {
            if (rollout_find_demand(future->instance, operands.at[i], &(rollout_demand){0}))
                PUSH(arena, ids, operands.at[i]);
        }
        struct explanations all =
            ids.count > 0 || operands.count == 2 ? explain_points(arena, future, ids) : (struct explanations){0};
        FOR_EACH_ITEM (explanation, all.at, all.count)
            add_entry(list, future, explanation);
        for (int i = 2; i < operands.count; i++)
            found[i] = MAX(found[i], id_find(&all.ids, operands.at[i]) != NONE
                                         ? LEFT_OUT
                                         : rollout_find_demand(future->instance, operands.at[i], &(rollout_demand){0}));
    }
    for (int i = 2; i < operands.count; i++) {
        if (found[i] == UNKNOWN)
            refuse("", "the forecast has no \"%s\"", operands.at[i]);
        if (found[i] == SERVED)
            note("\"%s\" is served in the last year", operands.at[i]);
    }
    report_value(arena, destinations, result, print_explanations);
    return EXIT_DONE;
}
