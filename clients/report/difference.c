/* What rollout diff has found, for a terminal. */
#include "report/writers.h"
#include "settings/notes.h"

static void print_costs(FILE *out, json_t *costs)
{
    char change[80];
    snprintf(change, sizeof change, "%s%s", number_at(costs, "change") > 0 ? "+" : "",
             amount(number_at(costs, "change")).text);
    fprintf(out, " %14s %14s %14s\n", amount(number_at(costs, "old")).text, amount(number_at(costs, "new")).text,
            change);
}

static const char *label_of(json_t *entry)
{
    return json_string_value(json_object_get(entry, json_object_get(entry, "name") ? "name" : "id"));
}

/* The pieces of one street that change alike share a line. */
static void print_list(FILE *out, json_t *entries)
{
    struct arena *arena = arena_new(NULL);
    struct id_table lines = {0};
    int *times = NEW(arena, int, json_array_size(entries));
    size_t index = 0;
    json_t *entry = NULL;
    json_array_foreach (entries, index, entry) {
        double old = number_at(entry, "old_level"), new = number_at(entry, "new_level");
        bool has_both = json_object_get(entry, "old_level") && json_object_get(entry, "new_level");
        times[id_intern(arena, &lines,
                        has_both ? arena_printf(arena, "  %s  from %.0f to %.0f", label_of(entry), old, new)
                                 : arena_printf(arena, "  %s  in %.0f", label_of(entry), old + new))]++;
    }
    for (int i = 0; i < id_count(&lines); i++) {
        print_safely(out, id_text(&lines, i));
        fprintf(out, times[i] > 1 ? "  (%d links)\n" : "\n", times[i]);
    }
    arena_free(arena);
}

static void print_changes(FILE *out, json_t *difference, bool lists_them)
{
    static const char *const kinds[][2] = {
        {"added", "Added"}, {"dropped", "Dropped"}, {"brought_forward", "Brought forward"}, {"put_off", "Put off"}};
    for (int i = 0; i < LENGTH(kinds); i++) {
        fprintf(out, "%s: %zu\n", kinds[i][1], json_array_size(json_object_get(difference, kinds[i][0])));
        if (lists_them)
            print_list(out, json_object_get(difference, kinds[i][0]));
    }
    fprintf(out, "Unchanged: %.0f\n\n", number_at(difference, "unchanged"));
}

void print_difference(FILE *out, json_t *difference)
{
    size_t index = 0;
    json_t *entry = NULL;
    json_array_foreach (json_object_get(difference, "scenarios"), index, entry) {
        fputs("In the scenario ", out);
        print_safely(out, json_string_value(json_object_get(entry, "name")));
        fputs(":\n", out);
        print_difference(out, entry);
        fputs(index + 1 < json_array_size(json_object_get(difference, "scenarios"))
                  ? "\n"
                  : "\nIn the common years, with the expected value:\n",
              out);
    }
    print_changes(out, difference, true);
    static const struct {
        const char *key, *title;
        bool lists_them;
    } parts[] = {{"removals", "removals", true},
                 {"hubs", "boxes and splitters", true},
                 {"cables", "cables, link by link"},
                 {"connections", "connections"}};
    FOR_EACH_ITEM (part, parts, LENGTH(parts)) {
        if (json_object_get(difference, part->key)) {
            fprintf(out, "Of the %s:\n", part->title);
            print_changes(out, json_object_get(difference, part->key), part->lists_them);
        }
    }
    fprintf(out, "%6s %14s %14s %14s\n", "Cost", "Old", "New", "Change");
    json_array_foreach (json_object_get(difference, "levels"), index, entry) {
        fprintf(out, "%6.0f", number_at(entry, "level"));
        print_costs(out, entry);
    }
    fprintf(out, "%6s", "Value");
    print_costs(out, json_object_get(difference, "value"));
}
