#include "remote/remote.h"

#include <stdlib.h>
#include <unistd.h>

#include "framing.h"
#include "long_lists.h"
#include "names.h"
#include "remote/channel.h"
#include "settings/files.h"

/* A restart of the daemon may take this long. */
enum { RETRIES = 120, RETRY_MICROSECONDS = 250000 };

struct remote {
    const struct settings *settings;
    const char *address, *token;
    int retries;
    struct arena *arena; /* of the current connection, or NULL */
    struct channel *channel;
    struct framer framer;
    json_int_t last_id;
};

struct request {
    const char *method;
    json_t *params;
    const struct watcher *watcher;
    bool is_download;
};

const char *remote_address(const struct settings *settings)
{
    const char *address = option_text(settings, OPTION_SERVER), *usual = getenv("ROLLOUT_SERVER");
    return address || !usual || !*usual ? address : usual;
}

static const char *find_token(const struct settings *settings)
{
    const char *path = option_text(settings, OPTION_TOKEN_FILE), *given = getenv("ROLLOUT_TOKEN");
    char *token = path ? read_file(settings->arena, path).at : arena_string(settings->arena, given ? given : "");
    token += strspn(token, " \t\r\n");
    token[strcspn(token, " \t\r\n")] = '\0';
    return *token ? token : NULL;
}

static json_int_t send_request(struct remote *remote, const char *method, json_t *params)
{
    struct arena *arena = arena_new(remote->arena);
    json_t *request = owned(arena, json_pack("{s:s, s:I, s:s, s:O*}", "jsonrpc", "2.0", "id", ++remote->last_id,
                                             "method", method, "params", params));
    const char *line = arena_printf(arena, "%s\n", dump_json(arena, request, JSON_COMPACT));
    channel_send(remote->channel, line, strlen(line));
    arena_free(arena);
    return remote->last_id;
}

/* NULL where it is no JSON. */
static json_t *parse_download(struct arena *arena, struct frame frame)
{
    struct arena *scratch = arena_new(arena);
    char *text = NEW(scratch, char, frame.length + 1);
    memcpy(text, frame.text, frame.length);
    size_t length = 0;
    char *instance = find_json_member(find_json_member(text, "result", &length), "instance", &length);
    json_t *unparsed = instance && length > 0 ? owned(scratch, json_stringn_nocheck(instance, length)) : NULL;
    if (unparsed) {
        *instance = '0';
        memmove(instance + 1, instance + length, strlen(instance + length) + 1);
    }
    json_t *message = json_loads(text, 0, NULL);
    if (message && unparsed)
        put(json_object_get(message, "result"), "instance", json_incref(unparsed));
    arena_free(scratch);
    return message;
}

/* NULL where none is complete yet. */
static json_t *receive_message(struct remote *remote, struct arena *arena, bool is_download)
{
    struct frame frame = framer_next(&remote->framer);
    if (frame.kind == FRAME_INCOMPLETE) {
        char bytes[1 << 16];
        framer_feed(&remote->framer, bytes, channel_receive(remote->channel, bytes, sizeof bytes));
        return NULL;
    }
    json_t *message = is_download ? parse_download(arena, frame) : json_loadb(frame.text, frame.length, 0, NULL);
    if (!json_is_object(message))
        fail(ROLLOUT_INTERNAL, "%s does not answer like rolloutd", remote->address);
    return owned(arena, message);
}

static _Noreturn void fail_as_server(const struct remote *remote, json_t *error)
{
    const char *message = json_string_value(json_object_get(error, "message"));
    rollout_result kind = error_kind_named(json_string_value(json_object_get(json_object_get(error, "data"), "kind")));
    fail(kind, "%s%s", message ? message : "the server gave no reason",
         kind == ROLLOUT_UNAUTHORIZED && !remote->token ? ". Put your token in $ROLLOUT_TOKEN, or give --token-file"
                                                        : "");
}

static void pass_on_progress(const struct watcher *watcher, json_t *params)
{
    struct fields fields = fields_of(params, NULL, NULL);
    if (watcher && watcher->on_progress)
        watcher->on_progress(watcher->context,
                             &(rollout_progress){field_number(fields, "seconds", 0), field_number(fields, "value", NAN),
                                                 field_number(fields, "lower_bound", NAN),
                                                 field_number(fields, "upper_bound", NAN)});
}

static json_t *exchange(struct remote *remote, struct arena *arena, struct request request)
{
    const struct watcher *watcher = request.watcher;
    json_int_t id = send_request(remote, request.method, request.params);
    for (bool has_cancelled = false;;) {
        if (watcher && watcher->on_progress && *watcher->is_interrupted && !has_cancelled)
            has_cancelled = send_request(remote, "plan.cancel", request.params);
        json_t *message = receive_message(remote, arena, request.is_download),
               *answers = json_object_get(message, "id");
        if (json_object_get(message, "method"))
            pass_on_progress(watcher, json_object_get(message, "params"));
        if (!json_is_null(answers) && json_integer_value(answers) != id)
            continue;
        if (json_object_get(message, "error"))
            fail_as_server(remote, json_object_get(message, "error"));
        return json_object_get(message, "result");
    }
}

static json_t *connect_and_greet(struct remote *remote)
{
    const struct settings *settings = remote->settings;
    const char *ca_file = option_text(settings, OPTION_CA_FILE);
    arena_free(remote->arena);
    remote->arena = NULL;
    remote->arena = arena_new(settings->arena);
    remote->framer = (struct framer){remote->arena, INT_MAX};
    remote->channel =
        channel_open(remote->arena, remote->address, ca_file || option_text(settings, OPTION_TLS), ca_file);
    json_t *params = owned(remote->arena, json_object());
    put_string(params, "token", remote->token);
    return exchange(remote, remote->arena, (struct request){"hello", params});
}

struct remote *remote_connect(const struct settings *settings, const char *address)
{
    struct remote *remote = NEW(settings->arena, struct remote, 1);
    *remote = (struct remote){settings, address, find_token(settings), RETRIES};
    connect_and_greet(remote);
    return remote;
}

struct remote *remote_connect_as(const struct settings *settings, const char *address, const char *token,
                                 const char **user)
{
    struct remote *remote = NEW(settings->arena, struct remote, 1);
    *remote = (struct remote){settings, address, token};
    *user = arena_string(settings->arena, text_at(connect_and_greet(remote), "user"));
    return remote;
}

static json_t *exchange_with_retries(struct remote *remote, struct arena *arena, struct request request)
{
    const struct watcher *watcher = request.watcher;
    volatile int failures = 0;
    rollout_error error;
    struct trap trap;
    while (TRAPPED(&trap, &error)) {
        if (error.kind != ROLLOUT_IO || failures == remote->retries || (watcher && *watcher->is_interrupted))
            fail_with(&error);
        if (failures++ == 0)
            note("%s; trying again", error.message);
        usleep(RETRY_MICROSECONDS);
    }
    if (failures > 0)
        connect_and_greet(remote);
    json_t *result = exchange(remote, arena, request);
    trap_leave(&trap);
    return result;
}

json_t *remote_call(struct remote *remote, struct arena *arena, const char *method, json_t *params,
                    const struct watcher *watcher)
{
    return exchange_with_retries(remote, arena, (struct request){method, params, watcher});
}

json_t *remote_download(struct remote *remote, struct arena *arena, const char *method, json_t *params)
{
    return exchange_with_retries(remote, arena, (struct request){method, params, .is_download = true});
}
