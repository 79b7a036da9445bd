/* rollout, the reference client: finds the command, and turns a failure into a message and an exit status. */
#include <signal.h>

#include "cli/command_line.h"
#include "cli/console.h"
#include "commands/commands.h"
#include "commands/help.h"
#include "names.h"
#include "settings/clashes.h"
#include "settings/files.h"

#define PLANNING (SOLVING | FOR_MONEY | FOR_FACTS | FOR_SWEEP)

static const struct command {
    const char *name, *operands;
    int least, most;
    unsigned groups;
    int (*run)(const struct settings *);
    const char *summary, *examples;
} commands[] = {
    {"towers", "DEMAND", 1, 1, FOR_TOWERS | FOR_TERRAIN | FOR_FIBRE | FOR_TABLES | PLANNING, command_towers,
     "plan which towers to build in which year",
     "  rollout towers towns.csv --radius 12km -o map.html\n"
     "  rollout towers homes.xlsx --sites masts.gpkg --radius 800m -o plan.csv\n"
     "  rollout towers homes.csv --candidates 1km --terrain N42E001.hgt.zip --frequency 800MHz --height 30m \\\n"
     "      --power 58dBm --signal -80dBm -o map.html\n"
     "  rollout towers towns.csv --radius 12km --coverage 2027=80%,2031=98%\n"
     "  rollout towers towns.csv --radius 12km --objective served --years 2027-2031 --vary spend=10..50/5\n"},
    {"fibre", "DEMAND", 1, 1, FOR_FIBRE | FOR_EQUIPMENT | FOR_TABLES | PLANNING, command_fibre,
     "plan which fibre routes to build in which year",
     "  rollout fibre premises.csv --streets city.osm.pbf --root 15.60,48.41 -o map.html\n"
     "  rollout fibre town.osm.pbf#buildings --root 26.95,60.53 --equipment kit.csv --optics B+ -o design.gpkg\n"
     "  rollout fibre demand.csv --links routes.csv --nodes towns.csv\n"
     "  rollout fibre homes.csv --streets city.osm.pbf --roots exchanges.csv --cost-per-metre 45 \\\n"
     "      --objective profit --revenue 360 --horizon 2046 --discount-rate 8% --spend 4M --years 2027-2031\n"},
    {"web", "", 0, 0, FOR_WEB | FOR_SERVER, command_web, "plan in the browser",
     "  rollout web\n"
     "  rollout web --server 127.0.0.1:7447 --listen 0.0.0.0:8443 --tls-cert cert.pem --tls-key key.pem "
     "--no-browser\n"},
    {"solve", "INSTANCE.json[.gz]", 1, 1, PLANNING, command_solve, "plan an instance of any problem",
     "  rollout solve instance.json --time-limit 60 -o plan.json\n"
     "  rollout solve instance.json --start-from plan.json --freeze-through 2028\n"},
    {"check", "INSTANCE SCHEDULE", 2, 2, 0, command_check, "verify a schedule and its figures",
     "  rollout check instance.json plan.json\n"},
    {"show", "INSTANCE SCHEDULE", 2, 2, FOR_OUTPUT | FOR_PAGE, command_show,
     "verify a schedule, and write it in any format",
     "  rollout show instance.json plan.json -o plan.xlsx -o plan.html\n"},
    {"explain", "INSTANCE SCHEDULE [ID...]", 2, INT_MAX, FOR_OUTPUT, command_explain,
     "say why points are left out, and what adding each would cost",
     "  rollout explain instance.json plan.json\n"
     "  rollout explain instance.json plan.json Hallstatt --format json\n"},
    {"profile", "--from LON,LAT --to LON,LAT --terrain FILE", 0, 0, FOR_PROFILE | FOR_TERRAIN | FOR_OUTPUT,
     command_profile, "draw the terrain between two places, with the path's loss",
     "  rollout profile --from 1.52,42.51 --to 1.58,42.54 --terrain N42E001.hgt.zip --frequency 800MHz --height 30m\n"},
    {"compare", "INSTANCE", 1, 1, FOR_OBJECTIVE | FOR_EFFORT | FOR_OUTPUT | FOR_SERVER, command_compare,
     "show what nesting costs, and what the forecast or knowing the future is worth",
     "  rollout compare instance.json --time-limit 40\n"},
    {"diff", "OLD NEW", 2, 2, FOR_OUTPUT | FOR_PAGE | FOR_DIFF, command_diff, "show how two schedules differ",
     "  rollout diff plan.json replan.json -o diff.html\n"},
    {"export", "--lp INSTANCE", 1, 2, FOR_EXPORT | FOR_OBJECTIVE | FOR_OUTPUT, command_export,
     "write the model for a MILP solver", "  rollout export --lp instance.json -o model.lp\n"},
    {"session", "ACTION ...", 1, INT_MAX, FOR_ALL_SESSIONS, command_session,
     "keep a forecast on a server, and replan as it moves",
     "  rollout session open towers towns.csv --radius 12km --name north\n"
     "  rollout session add north revised.csv --replace\n"
     "  rollout session solve north -o map.html\n"
     "  rollout session approve north\n"
     "  rollout session close-year north 2027 --as-built changes.csv\n"},
    {"stats", "", 0, 0, FOR_OUTPUT | FOR_SERVER, command_stats, "show a server's load",
     "  rollout stats --format prometheus\n"},
};

static void print_overview(FILE *out)
{
    fputs("Rollout plans what to build in which year, and proves how good the plan is.\n\nUsage: rollout COMMAND "
          "[OPTIONS]\n\n",
          out);
    for (int i = 0; i < LENGTH(commands); i++)
        fprintf(out, "  %-9s %s\n", commands[i].name, commands[i].summary);
    fprintf(out,
            "\nExamples:\n%s%s\nrollout COMMAND --help lists a command's options.\n"
            "Exit status: 0 done, 1 failed, 2 bad usage or input, 3 infeasible, 4 unknown.\n",
            commands[0].examples, commands[1].examples);
}

static const char *formats_of(const struct command *command)
{
    if (command->groups & FOR_EXPORT || !(command->groups & FOR_OUTPUT))
        return NULL;
    return command->groups & FOR_SWEEP       ? PLAN_FORMATS "; with --vary, table, json, csv or html"
           : command->run == command_show    ? PLAN_FORMATS
           : command->groups & FOR_DIFF      ? "table, json or html"
           : command->run == command_profile ? "table, json, html or csv"
           : command->run == command_stats   ? "table, json or prometheus"
                                             : "table or json";
}

static int run_command(struct arena *arena, const struct command *command, int argc, char **argv)
{
    bool wants_help = false;
    struct settings settings = parse_command_line(arena, argc, argv, command->groups, &wants_help);
    if (wants_help) {
        printf("rollout %s: %s.\n\n", command->name, command->summary);
        if (command->run == command_session) {
            print_session_help(stdout, &settings);
        } else {
            printf("Usage: rollout %s %s\n\n", command->name, command->operands);
            print_help(stdout, command->groups, formats_of(command));
        }
        printf("Examples:\n%s", command->examples);
        return EXIT_DONE;
    }
    if (settings.operands.count < command->least || settings.operands.count > command->most)
        refuse("", "usage: rollout %s %s; see rollout %s --help", command->name, command->operands, command->name);
    refuse_clashing_files(&settings);
    settings.is_from_tables = command->run == command_towers || command->run == command_fibre;
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        if (settings.is_from_tables) {
            snprintf(error.message, sizeof error.message, "%s", in_planners_words(arena, error.message));
            snprintf(error.path, sizeof error.path, "%s", in_planners_words(arena, error.path));
        }
        fail_with(&error);
    }
    int status = command->run(&settings);
    trap_leave(&trap);
    return status;
}

static int run(struct arena *arena, int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    const char *names[LENGTH(commands) + 1] = {0};
    for (int i = 0; i < LENGTH(commands); i++) {
        names[i] = commands[i].name;
        if (strcmp(argv[1], commands[i].name) == 0)
            return run_command(arena, &commands[i], argc - 1, argv + 1);
    }
    if (strcmp(argv[1], "--version") == 0)
        puts("rollout " ROLLOUT_VERSION);
    else if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 || strcmp(argv[1], "help") == 0)
        print_overview(stdout);
    else
        refuse("", "there is no command \"%s\"%s; see rollout --help", argv[1], nearest_name_hint(names, argv[1]));
    return EXIT_DONE;
}

int main(int argc, char **argv)
{
    struct arena *volatile arena = NULL;
    rollout_error error;
    struct trap trap;
    signal(SIGPIPE, SIG_IGN);
    send_notes_to(&console);
    if (TRAPPED(&trap, &error)) {
        note("rollout: %s%s%s", error.path, error.path[0] ? ": " : "", error.message);
        arena_free(arena);
        return error.kind == ROLLOUT_INVALID_INPUT || error.kind == ROLLOUT_TOO_LARGE || error.kind == ROLLOUT_NOT_FOUND
                   ? EXIT_BAD_INPUT
                   : EXIT_FAILED;
    }
    arena = arena_new(NULL);
    int status = run(arena, argc, argv);
    trap_leave(&trap);
    arena_free(arena);
    return status;
}
