/* Who may come in. A page of another site can make a browser send requests here, and can point its own name at this
 * address; the Origin and the Host give it away. */
#include <openssl/crypto.h>
#include <openssl/x509v3.h>

#include "names.h"
#include "web/workspace.h"

/* Without its port, or the brackets of an IPv6 address. */
static const char *name_in(struct arena *arena, const char *host)
{
    return *host == '[' ? arena_printf(arena, "%.*s", (int)strcspn(host + 1, "]"), host + 1)
                        : arena_printf(arena, "%.*s", (int)strcspn(host, ":"), host);
}

void check_host_and_origin(const struct visit *visit, const char *host, const char *origin)
{
    const struct workspace *workspace = visit->workspace;
    const char *name = name_in(visit->arena, host ? host : "");
    bool is_proxied = workspace->proxy_name && strcasecmp(name, workspace->proxy_name) == 0,
         is_certified = workspace->certificate && *name != '.' &&
                        (X509_check_host(workspace->certificate, name, strlen(name), 0, NULL) == 1 ||
                         X509_check_ip_asc(workspace->certificate, name, 0) == 1),
         is_local = strcasecmp(name, "localhost") == 0 || strcmp(name, "::1") == 0 ||
                    (strncmp(name, "127.", strlen("127.")) == 0 && !name[strspn(name, "0123456789.")]);
    if (!is_proxied && !is_certified && !is_local)
        fail(ROLLOUT_UNAUTHORIZED, "the workspace is not served under this name");
    const char *scheme = is_proxied || workspace->certificate ? "https" : "http";
    if (origin && strcasecmp(origin, arena_printf(visit->arena, "%s://%s", scheme, host)) != 0)
        fail(ROLLOUT_UNAUTHORIZED, "the request comes from a page of another site");
}

/* The daemon ends the connections of a token that is revoked. */
static bool is_alive(const struct visit *visit)
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error))
        return false;
    remote_call(visit->line->remote, visit->arena, "ping", NULL, NULL);
    trap_leave(&trap);
    return true;
}

static bool is_same_token(const char *one, const char *other)
{
    return strlen(one) == strlen(other) && CRYPTO_memcmp(one, other, strlen(one)) == 0;
}

void admit(const struct visit *visit, const char *authorization)
{
    const struct workspace *workspace = visit->workspace;
    struct line *line = visit->line;
    const char *scheme = "Bearer ";
    if (!authorization || strncmp(authorization, scheme, strlen(scheme)) != 0 || !authorization[strlen(scheme)])
        fail(ROLLOUT_UNAUTHORIZED, "sign in with your token");
    const char *token = authorization + strlen(scheme);
    bool is_plain = true;
    for (const char *letter = token; *letter; letter++)
        is_plain &= *letter > ' ' && *letter <= '~';
    if (!is_plain)
        fail(ROLLOUT_UNAUTHORIZED, "that is not a token");
    if (line->remote && is_same_token(token, line->token) && is_alive(visit))
        return;
    arena_free(line->arena);
    *line = (struct line){0};
    line->arena = arena_new(NULL);
    line->token = arena_string(line->arena, token);
    struct settings *settings = CLONE(line->arena, workspace->settings, 1);
    settings->arena = line->arena;
    settings->was_read = NEW(line->arena, bool, OPTION_COUNT);
    struct remote *remote = remote_connect_as(settings, workspace->server, line->token, &line->user);
    if (!*line->user && !is_same_token(token, workspace->own_token))
        fail(ROLLOUT_UNAUTHORIZED, "the token is not known; use the link that rollout web printed");
    line->remote = remote;
}

json_t *relay(const struct visit *visit, json_t *request)
{
    /* Those that answer at once. Changes go through an errand, which keeps the project's files in step. */
    const char *const *methods =
        KEYS("session.list", "session.get", "session.history", "session.copy", "session.share", "session.close",
             "file.get", "plan.list", "plan.solve", "plan.cancel", "plan.approve");
    struct fields fields = fields_of(request, NULL, KEYS("method", "params"));
    require_field(fields, "method");
    require_field(fields, "params");
    const char *method = methods[field_choice(fields, "method", methods, 0)];
    json_t *params = fields_of(field(fields, "params"), AT_KEY(NULL, "params"), NULL).object;
    json_object_del(params, "instance");
    if (strcmp(method, "plan.solve") == 0)
        put(params, "wait", json_false());
    return remote_call(visit->line->remote, visit->arena, method, params, NULL);
}
