#include "cli/arguments.h"

#include <getopt.h>
#include <stdlib.h>

#include "cli/files.h"
#include "cli/findings.h"
#include "integer.h"
#include "names.h"

static const struct {
    const char *name, *argument;
    unsigned group;
    const char *help;
} options[] = {
#define X(id, name, argument, group, help) {"--" name, argument, group, help},
    OPTIONS(X)
#undef X
};

/* getopt's values for the table, clear of all letters. */
enum { FIRST_CODE = 256 };

const char *option_name(enum option_id option)
{
    return options[option].name;
}

bool option_is_flag(enum option_id option)
{
    return !options[option].argument;
}

bool option_names_file(enum option_id option)
{
    return options[option].argument && strncmp(options[option].argument, "FILE", strlen("FILE")) == 0;
}

static _Noreturn void refuse_option(struct arena *arena, const char *given, const char *command, unsigned groups)
{
    text_vec names = {0};
    for (int i = 0; i < OPTION_COUNT; i++) {
        if (options[i].group & groups)
            PUSH(arena, names, options[i].name);
    }
    PUSH(arena, names, NULL);
    given = arena_printf(arena, "%.*s", (int)strcspn(given, "="), given);
    refuse("", "there is no option %s%s; see rollout %s --help", given, nearest_name_hint(names.at, given), command);
}

int option_named(const char *name)
{
    int option = OPTION_COUNT - 1;
    while (option >= 0 && strcmp(options[option].name + strlen("--"), name + strspn(name, "-")) != 0)
        option--;
    return option;
}

struct arguments *arguments_without(const struct arguments *arguments, const enum option_id *unwanted)
{
    struct arguments *copy = CLONE(arguments->arena, arguments, 1);
    for (; *unwanted != OPTION_COUNT; unwanted++)
        copy->values[*unwanted] = (text_vec){0};
    return copy;
}

struct arguments *plain_arguments(const struct arguments *arguments)
{
    struct arguments *plain =
        arguments_without(arguments, (enum option_id[]){OPTION_COLUMN, OPTION_WHERE, OPTION_LAYER, OPTION_CRS,
                                                        OPTION_ENCODING, OPTION_DECIMAL, OPTION_COUNT});
    PUSH(arguments->arena, plain->values[OPTION_DECIMAL], "point");
    return plain;
}

bool option_may_repeat(enum option_id option)
{
    const char *argument = options[option].argument;
    return !argument || strchr(argument, '=') || option == OPTION_ROOT || option == OPTION_ROOTS ||
           option == OPTION_LAYER || option == OPTION_INSTANCE || option == OPTION_OUTPUT || option == OPTION_TERRAIN ||
           option == OPTION_CLUTTER || option == OPTION_EDITS || option == OPTION_ACTUALS || option == OPTION_UNSET ||
           option == OPTION_MORE_SITES || option == OPTION_MORE_STREETS;
}

static void note_repeats(const struct arguments *arguments)
{
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        text_vec values = arguments->values[option];
        if (values.count > 1 && !option_may_repeat(option))
            note("%s is given %d times; only the last counts, which is %s", options[option].name, values.count,
                 values.at[values.count - 1]);
    }
}

struct arguments arguments_parse(struct arena *arena, int argc, char **argv, unsigned groups)
{
    struct arguments arguments = {arena, .was_read = NEW(arena, bool, OPTION_COUNT), groups,
                                  .findings = NEW(arena, struct findings, 1)};
    struct option known[OPTION_COUNT + 2] = {{"help", no_argument, NULL, 'h'}};
    for (int i = 0; i < OPTION_COUNT; i++)
        known[i + 1] = (struct option){options[i].name + 2, options[i].argument ? required_argument : no_argument, NULL,
                                       FIRST_CODE + i};
    for (int code = 0; (code = getopt_long(argc, argv, ":ho:", known, NULL)) != -1;) {
        int option = code == 'o' ? OPTION_OUTPUT : code - FIRST_CODE;
        if (code == ':')
            refuse("", "%s needs a value; see rollout %s --help", argv[optind - 1], argv[0]);
        if (code == '?' && optopt > 0 && optopt < FIRST_CODE)
            refuse("", "there is no option -%c; see rollout %s --help", optopt, argv[0]);
        if (code == '?')
            refuse_option(arena, argv[optind - 1], argv[0], groups);
        if (code == 'h')
            arguments.wants_help = true;
        else if (options[option].group & groups)
            PUSH(arena, arguments.values[option], optarg ? optarg : "");
        else
            refuse("", "%s does not apply to this command; see rollout %s --help", options[option].name, argv[0]);
    }
    for (int i = optind; i < argc; i++)
        PUSH(arena, arguments.operands, argv[i]);
    note_repeats(&arguments);
    return arguments;
}

void print_options(FILE *out, unsigned groups)
{
    const struct {
        unsigned groups;
        const char *title;
    } parts[] = {{FOR_SESSION | FOR_NAMING | FOR_ADDING | FOR_REMOVING | FOR_REPLANNING | FOR_CLOSING | FOR_SETTINGS,
                  "The session"},
                 {FOR_WEB, "The workspace"},
                 {FOR_TOWERS, "Towers"},
                 {FOR_PROFILE, "The path"},
                 {FOR_TERRAIN, "Terrain and antennas"},
                 {FOR_FIBRE, groups & FOR_TOWERS ? "Routes, for fibre and --backhaul" : "Routes"},
                 {FOR_EQUIPMENT, "Hubs, cables and areas"},
                 {FOR_TABLES, "Tables"},
                 {FOR_MONEY, "Years and money"},
                 {FOR_FACTS, "Edits and closed years"},
                 {FOR_OBJECTIVE | FOR_PLANNING | FOR_SWEEP | FOR_EXPORT, "What to plan"},
                 {FOR_EFFORT, "Effort"},
                 {FOR_OUTPUT | FOR_PAGE | FOR_DIFF, "Output"},
                 {FOR_SERVER, "Server"}};
    for (int part = 0; part < LENGTH(parts); part++) {
        if (!(parts[part].groups & groups))
            continue;
        fprintf(out, "%s:\n", parts[part].title);
        for (int i = 0; i < OPTION_COUNT; i++) {
            if (options[i].group & parts[part].groups & groups)
                fprintf(out, "  %s %-*s %s\n", options[i].name, MAX(26 - (int)strlen(options[i].name), 0),
                        options[i].argument ? options[i].argument : "", options[i].help);
        }
        fputc('\n', out);
    }
}

enum option_group option_group(enum option_id option)
{
    return options[option].group;
}

text_vec option_values(const struct arguments *arguments, enum option_id option)
{
    arguments->was_read[option] = true;
    return arguments->values[option];
}

const char *option_text(const struct arguments *arguments, enum option_id option)
{
    text_vec values = option_values(arguments, option);
    return values.count > 0 ? values.at[values.count - 1] : NULL;
}

void note_unread_options(const struct arguments *arguments, unsigned groups)
{
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        if ((options[option].group & groups) && arguments->values[option].count > 0 && !arguments->was_read[option])
            note("%s has no effect here", options[option].name);
    }
}

int option_choice(const struct arguments *arguments, enum option_id option, const char *const *names, int absent)
{
    const char *text = option_text(arguments, option);
    if (text && name_position(names, text) == NONE)
        refuse(option_name(option), "there is no \"%s\"%s; choose from %s", text, nearest_name_hint(names, text),
               names_joined(names));
    return text ? name_position(names, text) : absent;
}

int64_t option_integer(const struct arguments *arguments, enum option_id option, int64_t least, int64_t most,
                       int64_t absent)
{
    const char *text = option_text(arguments, option);
    return text ? parse_integer(option_name(option), text, least, most) : absent;
}
