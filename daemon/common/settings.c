#include "common/settings.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "address.h"
#include "integer.h"

/* The machine's, or less where the service's control group has less. */
static int64_t memory_there_is(void)
{
    int64_t bytes = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
    char line[PATH_MAX / 2] = "", path[PATH_MAX];
    FILE *file = fopen("/proc/self/cgroup", "re");
    while (file && fgets(line, sizeof line, file) && strncmp(line, "0::", 3) != 0)
        continue;
    if (file)
        fclose(file);
    snprintf(path, sizeof path, "/sys/fs/cgroup%.*s/memory.max", (int)strcspn(line + 3, "\n"), line + 3);
    file = fopen(path, "re");
    int64_t granted = file && fgets(line, sizeof line, file) ? strtoll(line, NULL, 10) : 0;
    if (file)
        fclose(file);
    return granted > 0 ? MIN(granted, bytes) : bytes;
}

struct settings settings_default(void)
{
#define X(name, usual, least, most, meaning) .name = (usual),
    struct settings settings = {DEFAULT_ADDRESS, .workers = 2, .limits = {LIMITS(X)}};
#undef X
    settings.limits.memory_bytes = memory_there_is() / 4 * 3;
    return settings;
}

/* Hyphens and underscores are alike. */
static bool is_key(const char *given, const char *key)
{
    for (; *given && (*given == *key || (*given == '-' && *key == '_')); key++)
        given++;
    return !*given && !*key;
}

static void set(struct settings *settings, const char *place, const char *key, const char *value)
{
#define X(name, usual, least, most, meaning)                              \
    if (is_key(key, "max_" #name)) {                                      \
        settings->limits.name = parse_integer(place, value, least, most); \
        return;                                                           \
    }
    LIMITS(X)
#undef X
    if (is_key(key, "listen"))
        settings->listen = value;
    else if (is_key(key, "data_dir"))
        settings->data_dir = value;
    else if (is_key(key, "tls_cert"))
        settings->tls_certificate = value;
    else if (is_key(key, "tls_key"))
        settings->tls_key = value;
    else if (is_key(key, "queue"))
        settings->queue = value;
    else if (is_key(key, "queue_ca"))
        settings->queue_ca = value;
    else if (is_key(key, "queue_credentials"))
        settings->queue_credentials = value;
    else if (is_key(key, "workers"))
        settings->workers = (int)parse_integer(place, value, 0, 1024);
    else if (is_key(key, "insecure") && (strcmp(value, "yes") == 0 || strcmp(value, "no") == 0))
        settings->is_insecure = *value == 'y';
    else if (!is_key(key, "config"))
        refuse(place, "there is no setting \"%s\" that takes \"%s\"; see rolloutd --help", key, value);
}

static char *trim(char *text)
{
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text + strspn(text, " \t");
}

static void close_file(void *file)
{
    fclose(file);
}

static void read_config(struct arena *arena, struct settings *settings, const char *path)
{
    FILE *file = fopen(path, "re");
    if (!file)
        refuse("--config", "cannot read %s: %s", path, strerror(errno));
    arena_defer(arena, close_file, file);
    char buffer[PATH_MAX + 64];
    for (int number = 1; fgets(buffer, sizeof buffer, file); number++) {
        char *line = trim(arena_string(arena, buffer)), *equals = strchr(line, '=');
        const char *place = arena_printf(arena, "%s line %d", path, number);
        if (!*line || *line == '#')
            continue;
        if (!equals)
            refuse(place, "expected key = value");
        *equals = '\0';
        set(settings, place, trim(line), trim(equals + 1));
    }
}

static const char *usual_data_dir(struct arena *arena)
{
    const char *service = getenv("STATE_DIRECTORY"), *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    if (service || geteuid() == 0 || !(state || home))
        return service ? service : "/var/lib/rollout";
    return state ? arena_printf(arena, "%s/rollout", state) : arena_printf(arena, "%s/.local/state/rollout", home);
}

struct flag {
    const char *name, *value;
};

struct settings settings_parse(struct arena *arena, int argc, char **argv)
{
    struct settings settings = settings_default();
    VEC(struct flag) flags = {0};
    for (int i = 1; i < argc; i++) {
        char *word = arena_string(arena, argv[i]), *equals = strchr(word, '=');
        if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
            settings.wants_help = true;
        } else if (strcmp(word, "--version") == 0) {
            settings.wants_version = true;
        } else if (strcmp(word, "--adopt") == 0) {
            settings.adopts = true;
        } else if (strcmp(word, "--insecure") == 0) {
            PUSH(arena, flags, (struct flag){word, "yes"});
        } else if (strncmp(word, "--", 2) != 0) {
            PUSH(arena, settings.operands, word);
        } else if (equals) {
            *equals = '\0';
            PUSH(arena, flags, (struct flag){word, equals + 1});
        } else if (++i < argc) {
            PUSH(arena, flags, (struct flag){word, argv[i]});
        } else {
            refuse(word, "it is unknown, or needs a value; see rolloutd --help");
        }
    }
    for (int i = 0; i < flags.count; i++) {
        if (strcmp(flags.at[i].name, "--config") == 0)
            read_config(arena, &settings, flags.at[i].value);
    }
    for (int i = 0; i < flags.count; i++)
        set(&settings, flags.at[i].name, flags.at[i].name + 2, flags.at[i].value);
    if (!settings.tls_certificate != !settings.tls_key)
        refuse("", "TLS needs both --tls-cert and --tls-key");
    if (!settings.queue && (settings.workers == 0 || settings.queue_ca || settings.queue_credentials))
        refuse("", "%s needs --queue nats://HOST:PORT", settings.workers == 0 ? "--workers 0" : "access to NATS");
    struct limits *limits = &settings.limits;
    limits->memory_bytes = limits->memory_bytes > 0 ? limits->memory_bytes : settings_default().limits.memory_bytes;
    limits->user_connections = limits->user_connections > 0 ? limits->user_connections : (limits->connections + 1) / 2;
    settings.data_dir = settings.data_dir ? settings.data_dir : usual_data_dir(arena);
    return settings;
}

static void print_limit(FILE *out, const char *name, int64_t usual, const char *meaning)
{
    fputs("  --max-", out);
    for (const char *letter = name; *letter; letter++)
        fputc(*letter == '_' ? '-' : *letter, out);
    fprintf(out, " %-*s %s (default %" PRId64 ")\n", MAX(16 - (int)strlen(name), 1), "N", meaning, usual);
}

void settings_help(FILE *out)
{
    fputs("rolloutd keeps planners' forecasts, and answers them with build schedules.\n\n"
          "Usage: rolloutd [OPTIONS]\n"
          "       rolloutd worker --queue URL [OPTIONS]\n"
          "       rolloutd token add NAME [--adopt] | token list | token revoke NAME\n"
          "       rolloutd job list | job cancel JOB | session list | session delete SESSION\n"
          "       rolloutd backup FILE | restore FILE\n\n"
          "  --listen HOST:PORT      default " DEFAULT_ADDRESS "; port 0 takes a free one\n"
          "  --data-dir DIR          default /var/lib/rollout for root, else ~/.local/state/rollout\n"
          "  --workers N             jobs that run at once (default 2); 0 leaves all to the queue\n"
          "  --queue URL             also send jobs to workers, through NATS JetStream: nats://HOST:PORT, or tls://\n"
          "  --queue-ca FILE         trust these certificates for NATS, in place of the system's\n"
          "  --queue-credentials FILE  a NATS .creds file, or one line with USER:PASSWORD or a token\n"
          "  --tls-cert FILE         the certificate chain, in PEM\n"
          "  --tls-key FILE          its private key\n"
          "  --insecure              go beyond loopback even without TLS and tokens or credentials\n"
          "  --config FILE           these options, as key = value lines\n"
          "  --adopt                 give the new token's name the sessions that were opened without a token\n",
          out);
#define X(name, usual, least, most, meaning) print_limit(out, #name, usual, meaning);
    LIMITS(X)
#undef X
    fputs("\nExample:\n  rolloutd --listen 127.0.0.1:0 --data-dir plans\n", out);
}
