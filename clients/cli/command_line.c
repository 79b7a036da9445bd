#include "cli/command_line.h"

#include <getopt.h>

#include "names.h"
#include "settings/notes.h"

/* getopt's values for the table, clear of all letters. */
enum { FIRST_CODE = 256 };

static _Noreturn void refuse_option(struct arena *arena, const char *given, const char *command, unsigned groups)
{
    text_vec names = {0};
    for (int i = 0; i < OPTION_COUNT; i++) {
        if (option_table[i].group & groups)
            PUSH(arena, names, option_table[i].name);
    }
    PUSH(arena, names, NULL);
    given = arena_printf(arena, "%.*s", (int)strcspn(given, "="), given);
    refuse("", "there is no option %s%s; see rollout %s --help", given, nearest_name_hint(names.at, given), command);
}

static void note_repeats(const struct settings *settings)
{
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        text_vec values = settings->values[option];
        if (values.count > 1 && !option_may_repeat(option))
            note("%s is given %d times; only the last counts, which is %s", option_table[option].name, values.count,
                 values.at[values.count - 1]);
    }
}

struct settings parse_command_line(struct arena *arena, int argc, char **argv, unsigned groups, bool *wants_help)
{
    struct settings settings = settings_new(arena, groups);
    struct option known[OPTION_COUNT + 2] = {{"help", no_argument, NULL, 'h'}};
    for (int i = 0; i < OPTION_COUNT; i++)
        known[i + 1] = (struct option){
            option_table[i].name + 2, option_table[i].argument ? required_argument : no_argument, NULL, FIRST_CODE + i};
    for (int code = 0; (code = getopt_long(argc, argv, ":ho:", known, NULL)) != -1;) {
        int option = code == 'o' ? OPTION_OUTPUT : code - FIRST_CODE;
        if (code == ':')
            refuse("", "%s needs a value; see rollout %s --help", argv[optind - 1], argv[0]);
        if (code == '?' && optopt > 0 && optopt < FIRST_CODE)
            refuse("", "there is no option -%c; see rollout %s --help", optopt, argv[0]);
        if (code == '?')
            refuse_option(arena, argv[optind - 1], argv[0], groups);
        if (code == 'h')
            *wants_help = true;
        else if (option_table[option].group & groups)
            PUSH(arena, settings.values[option], optarg ? optarg : "");
        else
            refuse("", "%s does not apply to this command; see rollout %s --help", option_table[option].name, argv[0]);
    }
    for (int i = optind; i < argc; i++)
        PUSH(arena, settings.operands, argv[i]);
    note_repeats(&settings);
    return settings;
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
            if (option_table[i].group & parts[part].groups & groups)
                fprintf(out, "  %s %-*s %s\n", option_table[i].name, MAX(26 - (int)strlen(option_table[i].name), 0),
                        option_table[i].argument ? option_table[i].argument : "", option_table[i].help);
        }
        fputc('\n', out);
    }
}
