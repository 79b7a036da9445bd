/* The routes, on libmicrohttpd with a thread for each connection.
 *
 *     GET  /, /NAME              the browser's code, and examples/NAME; they hold nobody's data
 *     POST /api/about            who the user is, and the limits
 *     POST /api/call             a method of the protocol
 *     POST /api/desks/DESK       an errand
 *     PUT, GET, DELETE /api/desks/DESK/NAME   a file
 *
 * A refusal of what a user asked for is an answer like any other, with an "error". Other statuses than 200 are for
 * requests that the workspace's own pages do not make, and for a token that is not known. */
#include <errno.h>
#include <fcntl.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "names.h"
#include "report/assets.h"
#include "report/page.h"
#include "settings/files.h"
#include "web/child.h"
#include "web/workspace.h"

enum { MOST_CONNECTIONS = 200, IDLE_SECONDS = 60, LARGEST_REQUEST = 1 << 20 };

#define POLICY                                                                                                     \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; base-uri " \
    "'none'; form-action 'none'; frame-ancestors 'none'"

struct exchange {
    struct visit visit;
    struct MHD_Connection *connection;
    const char *method, *path;
    const char *desk, *file; /* that the path names, or NULL */
    unsigned refusal;        /* the status for one, as far as the request has come */
    double remaining;        /* of the bytes that it announced */
    char_vec body;
    struct output *upload;
    bool has_failed; /* while its body came, so the answer has to wait */
    rollout_error error;
};

static const char *header_of(const struct exchange *exchange, const char *name)
{
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

static bool is_method(const struct exchange *exchange, const char *method)
{
    return strcmp(exchange->method, method) == 0;
}

/* NULL where it does not begin so. */
static const char *after(const char *text, const char *beginning)
{
    return strncmp(text, beginning, strlen(beginning)) == 0 ? text + strlen(beginning) : NULL;
}

static enum MHD_Result respond(const struct exchange *exchange, unsigned status, const char *type,
                               struct MHD_Response *response)
{
    const char *const headers[][2] = {{"Content-Type", type},
                                      {"Content-Security-Policy", POLICY},
                                      {"X-Content-Type-Options", "nosniff"},
                                      {"Referrer-Policy", "no-referrer"},
                                      {"Cross-Origin-Resource-Policy", "same-origin"},
                                      {"Cache-Control", "no-store"},
                                      {status == MHD_HTTP_UNAUTHORIZED ? "WWW-Authenticate" : NULL, "Bearer"}};
    if (!response)
        return MHD_NO;
    for (int i = 0; i < LENGTH(headers) && headers[i][0]; i++)
        MHD_add_response_header(response, headers[i][0], headers[i][1]);
    enum MHD_Result result = MHD_queue_response(exchange->connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result send_text(const struct exchange *exchange, unsigned status, const char *type, const char *text)
{
    return respond(exchange, status, type,
                   MHD_create_response_from_buffer(strlen(text), (void *)text, MHD_RESPMEM_MUST_COPY));
}

static enum MHD_Result send_result(const struct exchange *exchange, json_t *result)
{
    struct arena *arena = exchange->visit.arena;
    return send_text(exchange, MHD_HTTP_OK, "application/json",
                     dump_json(arena, owned(arena, json_pack("{s: O}", "result", result)), JSON_COMPACT));
}

static enum MHD_Result send_file(const struct exchange *exchange, const char *path)
{
    struct stat status;
    int file = open_in(exchange->visit.arena, path, O_RDONLY);
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode))
        fail(ROLLOUT_NOT_FOUND, "there is no such file");
    return respond(exchange, MHD_HTTP_OK, "application/octet-stream",
                   MHD_create_response_from_fd64((uint64_t)status.st_size, fcntl(file, F_DUPFD_CLOEXEC, 0)));
}

/* It cannot fail, as nothing would catch that. */
static enum MHD_Result send_failure(const struct exchange *exchange)
{
    const rollout_error *error = &exchange->error;
    bool is_lost = error->kind == ROLLOUT_IO && exchange->refusal == MHD_HTTP_UNAUTHORIZED;
    json_t *message = json_sprintf("%s%s%s", error->path, *error->path ? ": " : "", error->message),
           *reply = json_pack("{s: {s: s, s: o}}", "error", "kind", is_lost ? "lost" : error_kind_name(error->kind),
                              "message", message ? message : json_string("the request is not UTF-8"));
    char *text = json_dumps(reply, JSON_COMPACT);
    unsigned status = exchange->refusal == MHD_HTTP_UNAUTHORIZED && error->kind != ROLLOUT_UNAUTHORIZED
                          ? MHD_HTTP_SERVICE_UNAVAILABLE
                          : exchange->refusal;
    enum MHD_Result result = text ? send_text(exchange, status, "application/json", text) : MHD_NO;
    free(text);
    json_decref(reply);
    return result;
}

static enum MHD_Result send_asset(const struct exchange *exchange)
{
    struct arena *arena = exchange->visit.arena;
    const char *name = exchange->path[1] ? exchange->path + 1 : "web/app/index.html",
               *example = after(name, "examples/"), *program = exchange->visit.workspace->program;
    if (example) {
        check_file_name(example);
        return send_file(exchange, arena_printf(arena, "%.*s../share/rollout/examples/%s",
                                                (int)(file_name(program) - program), program, example));
    }
    const char *text = strcmp(name, "leaflet.css") == 0 || strcmp(name, "leaflet.min.js") == 0
                           ? leaflet_text(arena, name)
                           : asset_text(name);
    if (!text)
        fail(ROLLOUT_NOT_FOUND, "there is no such page");
    return send_text(exchange, MHD_HTTP_OK,
                     has_ending(name, ".js")    ? "text/javascript; charset=utf-8"
                     : has_ending(name, ".css") ? "text/css; charset=utf-8"
                     : has_ending(name, ".svg") ? "image/svg+xml"
                                                : "text/html; charset=utf-8",
                     text);
}

static json_t *about(const struct visit *visit)
{
    const struct workspace *workspace = visit->workspace;
    return owned(visit->arena,
                 json_pack("{s: s, s: s, s: b, s: f}", "user", visit->line->user, "version", ROLLOUT_VERSION,
                           "is_alone", workspace->has_own_daemon, "max_upload", workspace->max_upload));
}

/* All that can be refused before the body is read. */
static void begin(struct exchange *exchange)
{
    struct visit *visit = &exchange->visit;
    const char *length = header_of(exchange, "Content-Length"), *on_desk = after(exchange->path, "/api/desks/");
    exchange->refusal = MHD_HTTP_FORBIDDEN;
    check_host_and_origin(visit, header_of(exchange, "Host"), header_of(exchange, "Origin"));
    exchange->refusal = MHD_HTTP_NOT_FOUND;
    if (!after(exchange->path, "/api/")) {
        if (*exchange->path != '/' || !(is_method(exchange, "GET") || is_method(exchange, "HEAD")))
            fail(ROLLOUT_NOT_FOUND, "there is no such page");
        return;
    }
    exchange->refusal = MHD_HTTP_UNAUTHORIZED;
    admit(visit, header_of(exchange, "Authorization"));
    exchange->refusal = MHD_HTTP_BAD_REQUEST;
    if (header_of(exchange, "Transfer-Encoding"))
        refuse("", "a request must say its length");
    exchange->remaining = length ? strtod(length, NULL) : 0;
    const char *name = on_desk && strchr(on_desk, '/') ? strchr(on_desk, '/') + 1 : NULL;
    if (name)
        check_file_name(name);
    if (on_desk) {
        exchange->desk = open_desk(visit, arena_printf(visit->arena, "%.*s", (int)strcspn(on_desk, "/"), on_desk));
        exchange->file = name ? arena_printf(visit->arena, "%s/%s", exchange->desk, name) : NULL;
    }
    exchange->refusal = MHD_HTTP_CONTENT_TOO_LARGE;
    if (exchange->file && is_method(exchange, "PUT")) {
        require_desk_room(visit, exchange->remaining);
        make_folder(visit->arena, exchange->desk);
        exchange->upload = output_open(visit->arena, exchange->file);
    } else if (exchange->remaining > LARGEST_REQUEST) {
        fail(ROLLOUT_TOO_LARGE, "a request has at most %d bytes", LARGEST_REQUEST);
    }
    exchange->refusal = MHD_HTTP_OK;
}

static void take_body(struct exchange *exchange, const char *bytes, size_t count)
{
    exchange->remaining -= (double)count;
    if (exchange->remaining < 0)
        refuse("", "the request has a body that it should not have");
    if (!exchange->upload)
        APPEND(exchange->visit.arena, exchange->body, bytes, (int)count);
    else if (fwrite(bytes, 1, count, exchange->upload->stream) != count)
        fail(ROLLOUT_IO, "cannot store the file: %s", strerror(errno));
}

static enum MHD_Result answer(struct exchange *exchange)
{
    const struct visit *visit = &exchange->visit;
    if (!after(exchange->path, "/api/"))
        return send_asset(exchange);
    if (exchange->upload) {
        output_store(exchange->upload);
        return send_result(exchange, json_true());
    }
    if (exchange->file && is_method(exchange, "DELETE"))
        return send_result(exchange, json_boolean(unlink(exchange->file) == 0));
    exchange->refusal = MHD_HTTP_NOT_FOUND;
    if (exchange->file && is_method(exchange, "GET"))
        return send_file(exchange, exchange->file);
    bool is_about = strcmp(exchange->path, "/api/about") == 0;
    if (!is_method(exchange, "POST") || exchange->file ||
        !(is_about || exchange->desk || strcmp(exchange->path, "/api/call") == 0))
        fail(ROLLOUT_NOT_FOUND, "there is no such request");
    exchange->refusal = MHD_HTTP_OK;
    if (is_about)
        return send_result(exchange, about(visit));
    json_t *request =
        parse_json(visit->arena, exchange->body.at ? exchange->body.at : "", (size_t)exchange->body.count);
    return send_result(exchange, exchange->desk ? run_errand(visit, exchange->desk, request) : relay(visit, request));
}

/* It is called once for the headers, once for each piece of the body, and once more with none. */
static enum MHD_Result on_request(void *workspace, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *bytes, size_t *count,
                                  void **state)
{
    (void)version;
    const bool is_first = !*state;
    struct line *const line = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    if (!line || (is_first && !(*state = calloc(1, sizeof(struct exchange)))))
        return MHD_NO;
    struct exchange *const exchange = *state;
    const size_t size = *count;
    *count = 0;
    struct trap trap;
    if (TRAPPED(&trap, &exchange->error))
        exchange->has_failed = true;
    else if (exchange->has_failed)
        trap_leave(&trap);
    if (exchange->has_failed)
        return size > 0 ? MHD_YES : send_failure(exchange);
    if (is_first) {
        *exchange =
            (struct exchange){{workspace, line}, connection, method, path, .refusal = MHD_HTTP_SERVICE_UNAVAILABLE};
        exchange->visit.arena = arena_new(NULL);
        begin(exchange);
    } else if (size > 0) {
        take_body(exchange, bytes, size);
    }
    enum MHD_Result result = is_first || size > 0 ? MHD_YES : answer(exchange);
    trap_leave(&trap);
    return result;
}

static void on_end(void *unused, struct MHD_Connection *connection, void **state, enum MHD_RequestTerminationCode code)
{
    (void)unused, (void)connection, (void)code;
    struct exchange *exchange = *state;
    if (exchange)
        arena_free(exchange->visit.arena);
    free(exchange);
    *state = NULL;
}

static void on_connection(void *unused, struct MHD_Connection *connection, void **state,
                          enum MHD_ConnectionNotificationCode code)
{
    (void)unused, (void)connection;
    struct line *line = *state;
    if (line)
        arena_free(line->arena);
    free(line);
    *state = code == MHD_CONNECTION_NOTIFY_STARTED ? calloc(1, sizeof *line) : NULL;
}

static void stop_serving(void *daemon)
{
    MHD_stop_daemon(daemon);
}

void serve_http(struct arena *arena, struct workspace *workspace, int socket, const char *certificate, const char *key)
{
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, socket},
        {MHD_OPTION_CONNECTION_LIMIT, MOST_CONNECTIONS},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS},
        {certificate ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, (void *)certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"},
        {MHD_OPTION_END}};
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;
    struct MHD_Daemon *daemon = MHD_start_daemon(
        certificate ? flags | MHD_USE_TLS : flags, 0, NULL, NULL, on_request, workspace, MHD_OPTION_NOTIFY_COMPLETED,
        on_end, NULL, MHD_OPTION_NOTIFY_CONNECTION, on_connection, NULL, MHD_OPTION_ARRAY, options, MHD_OPTION_END);
    if (!daemon)
        fail(ROLLOUT_IO, "cannot serve%s", certificate ? "; is --tls-key the key of --tls-cert?" : "");
    arena_defer(arena, stop_serving, daemon);
}
