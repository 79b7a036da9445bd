/* rollout stats: the daemon's figures, for people, programs and Prometheus. */
#include "address.h"
#include "cli/destinations.h"
#include "commands/commands.h"
#include "remote/remote.h"
#include "settings/files.h"

static void print_table(FILE *out, json_t *stats)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (stats, key, value)
        fprintf(out, "%-24s %14s\n", key, amount(json_number_value(value)).text);
}

static void print_prometheus(FILE *out, json_t *stats)
{
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach (stats, key, value)
        fprintf(out, "# TYPE rolloutd_%s %s\nrolloutd_%s %.15g\n", key, has_ending(key, "_total") ? "counter" : "gauge",
                key, json_number_value(value));
}

int command_stats(const struct settings *settings)
{
    const char *format = option_text(settings, OPTION_FORMAT), *address = remote_address(settings);
    json_t *stats = remote_call(remote_connect(settings, address ? address : DEFAULT_ADDRESS), settings->arena,
                                "server.stats", NULL, NULL);
    if (format && strcmp(format, "prometheus") == 0) {
        struct output *output = output_open(settings->arena, option_text(settings, OPTION_OUTPUT));
        print_prometheus(output->stream, stats);
        output_close(output);
    } else {
        report_value(settings->arena, open_destinations(settings, FORMAT_JSON), stats, print_table);
    }
    return EXIT_DONE;
}
