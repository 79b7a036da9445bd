#include "project/project.h"

#include "names.h"
#include "settings/files.h"
#include "settings/findings.h"

struct depot *depot_new(struct arena *arena, struct remote *remote, const char *session)
{
    return CLONE(
        arena,
        (&(struct depot){arena, remote, session, NULL, owned(arena, json_object()), owned(arena, json_object())}), 1);
}

static json_t *object_at(json_t *parent, const char *key)
{
    return json_is_object(json_object_get(parent, key)) ? json_object_get(parent, key)
                                                        : put(parent, key, json_object());
}

struct project project_of(struct depot *depot, json_t *settings)
{
    struct project project = {depot, owned(depot->arena, settings ? json_deep_copy(settings) : json_object())};
    project.own = object_at(project.settings, "project");
    project.options = object_at(project.own, "options");
    project.files = object_at(project.own, "files");
    return project;
}

const char *project_kind(const struct project *project)
{
    return text_at(project->own, "kind");
}

bool is_kept(enum option_id option)
{
    return (option_group(option) & KEPT_OPTIONS) && option != OPTION_SAVE_INSTANCE && option != OPTION_SAVE_COVERAGE &&
           option != OPTION_START_FROM && option != OPTION_FREEZE_THROUGH && option != OPTION_PROGRESS &&
           option != OPTION_PORTABLE;
}

static const char *key_of(enum option_id option)
{
    return option_name(option) + strlen("--");
}

json_t *option_list(const struct project *project, enum option_id option)
{
    return json_object_get(project->options, key_of(option));
}

static bool is_edit(enum option_id option)
{
    return option == OPTION_EDITS || option == OPTION_MORE_SITES || option == OPTION_MORE_STREETS;
}

static void append_to(json_t *object, const char *key, json_t *value)
{
    push(json_is_array(json_object_get(object, key)) ? json_object_get(object, key) : put(object, key, json_array()),
         value);
}

bool take_back_last_edit(const struct project *project)
{
    json_t *order = json_object_get(project->own, "edit_order");
    for (size_t last = json_array_size(order); last-- > 0;) {
        const char *key = arena_string(project->depot->arena, json_string_value(json_array_get(order, last)));
        json_t *values = json_object_get(project->options, key);
        json_array_remove(order, last);
        if (json_array_remove(values, json_array_size(values) - 1) != 0)
            continue;
        if (json_array_size(values) == 0)
            json_object_del(project->options, key);
        return true;
    }
    return false;
}

void append_option(const struct project *project, enum option_id option, const char *value)
{
    json_t *text = json_string(value);
    if (!text)
        refuse(option_name(option), "its text is not UTF-8");
    append_to(project->options, key_of(option), text);
    if (is_edit(option))
        append_to(project->own, "edit_order", json_string(key_of(option)));
}

static bool is_file(enum option_id option, const char *value)
{
    return option_names_file(option) &&
           (option != OPTION_AREAS || isnan(scan_number(value).value) || *scan_number(value).unit);
}

/* A value for one year, class or column leaves the others as they are, and edits add up. */
static bool adds_to_earlier(enum option_id option, text_vec values)
{
    bool are_named = option != OPTION_WHERE && option != OPTION_TILES && option_may_repeat(option);
    FOR_EACH_ITEM (value, values.at, values.count)
        are_named &= strchr(*value, '=') != NULL;
    return are_named || is_edit(option);
}

unsigned take_options(const struct project *project, const struct settings *command, unsigned groups)
{
    unsigned taken = 0;
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        if (!is_kept(option) || !(option_group(option) & groups) || command->values[option].count == 0)
            continue;
        text_vec values = option_values(command, option);
        if (!adds_to_earlier(option, values))
            json_object_del(project->options, key_of(option));
        if (option == OPTION_TIME_LIMIT || option == OPTION_WORK_LIMIT)
            json_object_del(project->options, key_of(command->values[OPTION_TIME_LIMIT].count == 0   ? OPTION_TIME_LIMIT
                                                     : command->values[OPTION_WORK_LIMIT].count == 0 ? OPTION_WORK_LIMIT
                                                                                                     : option));
        FOR_EACH_ITEM (value, values.at, values.count) {
            /* The files lose their folders. */
            bool has_folder = option == OPTION_WHERE && strcspn(*value, "/") < strcspn(*value, ":=<>") &&
                              (*value)[strcspn(*value, ":=<>")] == ':';
            const char *own = *value;
            while (has_folder && strcspn(own, "/") < strcspn(own, ":"))
                own = strchr(own, '/') + 1;
            append_option(project, option, is_file(option, own) ? keep_file(project, own) : own);
        }
        taken |= option_group(option);
    }
    return taken;
}

struct settings *project_arguments(const struct project *project, const struct settings *command, unsigned groups)
{
    struct arena *arena = command->arena;
    struct settings *settings = CLONE(arena, command, 1);
    bool has_limit = command->values[OPTION_TIME_LIMIT].count + command->values[OPTION_WORK_LIMIT].count > 0;
    settings->has_plain_forecast = json_is_true(json_object_get(project->own, "is_plain"));
    settings->is_from_tables = *project_kind(project) && strcmp(project_kind(project), "instance") != 0;
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        json_t *values = option_list(project, option);
        if (!is_kept(option) || !(option_group(option) & groups) || command->values[option].count > 0 ||
            (has_limit && (option == OPTION_TIME_LIMIT || option == OPTION_WORK_LIMIT)))
            continue;
        settings->values[option] = (text_vec){0};
        for (size_t i = 0; i < json_array_size(values); i++) {
            const char *value =
                json_is_string(json_array_get(values, i)) ? json_string_value(json_array_get(values, i)) : "";
            PUSH(arena, settings->values[option],
                 is_file(option, value) ? project_path(project, value) : arena_string(arena, value));
        }
    }
    return settings;
}

static void write_solve_options(const struct project *project, const struct settings *settings)
{
    json_t *solve = put(project->settings, "solve", json_object());
    if (option_text(settings, OPTION_OBJECTIVE))
        put_string(solve, "objective", objective_names[option_choice(settings, OPTION_OBJECTIVE, objective_names, 0)]);
    if (option_text(settings, OPTION_ALGORITHM))
        put_string(solve, "algorithm", algorithm_names[option_choice(settings, OPTION_ALGORITHM, algorithm_names, 0)]);
    put_number(solve, "time_limit", option_measure(settings, OPTION_TIME_LIMIT, DURATION, NAN));
    put_number(solve, "work_limit", option_measure(settings, OPTION_WORK_LIMIT, NO_DIMENSION, NAN));
    put_number(solve, "gap",
               option_text(settings, OPTION_GAP) ? parse_share(OPTION_GAP, option_text(settings, OPTION_GAP)) : NAN);
    put_number(solve, "change_cost",
               option_text(settings, OPTION_CHANGE_COST)
                   ? parse_amount(OPTION_CHANGE_COST, option_text(settings, OPTION_CHANGE_COST))
                   : NAN);
    if (option_text(settings, OPTION_THREADS))
        put_number(solve, "threads", (double)option_integer(settings, OPTION_THREADS, 0, ROLLOUT_MAX_THREADS, 0));
    if (option_text(settings, OPTION_SEED))
        put(solve, "seed", json_integer(option_integer(settings, OPTION_SEED, INT64_MIN, INT64_MAX, 1)));
    if (json_is_true(json_object_get(project->own, "freezes")) && option_text(settings, OPTION_CLOSED_THROUGH))
        put_number(solve, "freeze_through",
                   (double)option_integer(settings, OPTION_CLOSED_THROUGH, -INT_MAX, INT_MAX, 0));
}

json_t *finished_settings(const struct project *project, const struct settings *command)
{
    struct arena *arena = command->arena;
    write_solve_options(
        project, project_arguments(project, &(struct settings){arena, .was_read = NEW(arena, bool, OPTION_COUNT)},
                                   KEPT_OPTIONS));
    text_vec values = {0};
    PUSH(arena, values, text_at(project->own, "source"));
    PUSH(arena, values, text_at(project->own, "named_links"));
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        for (size_t i = 0; option_names_file(option) && i < json_array_size(option_list(project, option)); i++)
            PUSH(arena, values, json_string_value(json_array_get(option_list(project, option), i)));
    }
    json_t *named = owned(arena, json_object());
    FOR_EACH_ITEM (value, values.at, values.count) {
        const char *name = *value ? file_named(project, *value) : NULL;
        if (name)
            put(named, name, json_incref(json_object_get(project->files, name)));
    }
    json_object_clear(project->files);
    json_object_update(project->files, named);
    return project->settings;
}

void print_settings(FILE *out, json_t *settings)
{
    json_t *own = settings, *options = json_object_get(own, "options");
    if (*text_at(own, "kind")) {
        fprintf(out, "%s ",
                strcmp(text_at(own, "kind"), "instance") == 0 ? "solve"
                : strcmp(text_at(own, "kind"), "towers") == 0 ? "towers"
                                                              : "fibre");
        print_safely(out, text_at(own, "source"));
        fputc('\n', out);
    }
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        json_t *values = json_object_get(options, key_of(option));
        for (size_t i = 0; i < json_array_size(values); i++) {
            const char *value = json_string_value(json_array_get(values, i));
            fprintf(out, "  %s%s", option_name(option), value && *value ? " " : "");
            print_safely(out, value);
            fputc('\n', out);
        }
    }
    if (!*text_at(own, "kind") && json_object_size(options) == 0)
        fputs("The session has no settings.\n", out);
}
