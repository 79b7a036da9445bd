#include "sessions.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdlib.h>

#include "engine/worker.h"
#include "instance_json.h"
#include "log.h"

/* Besides the idle, the least recently used leave memory while there are more than this. */
enum { MOST_LOADED = 64, LONGEST_NAME = 1000 };
/* Changes are rewritten as one snapshot once their stale items outnumber the live ones by this many. */
enum { STALE_ITEMS_TOLERATED = 1000 };

struct handle handle_of(char letter, int64_t id)
{
    struct handle handle;
    snprintf(handle.text, sizeof handle.text, "%c%" PRId64, letter, id);
    return handle;
}

int64_t handle_param(const struct call *call, const char *key, char letter)
{
    struct id_buffer buffer;
    const char *text = field_id(call->params, key, &buffer);
    int64_t id = text && *text == letter ? strtoll(text + 1, NULL, 10) : 0;
    return id > 0 && strcmp(handle_of(letter, id).text, text) == 0 ? id : 0;
}

int64_t session_param(const struct call *call)
{
    struct id_buffer buffer;
    require_field(call->params, "session");
    int64_t id = handle_param(call, "session", 's');
    /* Another user's session looks just like none. */
    if (!store_run(call->clerk->store, "SELECT 1 FROM sessions WHERE id = ? AND owner = ?",
                   VALUES(INTEGER(id), TEXT(call->owner))))
        fail(ROLLOUT_NOT_FOUND, "there is no session \"%s\"; session.list shows yours",
             field_id(call->params, "session", &buffer));
    return id;
}

static int64_t item_count(const rollout_instance *instance)
{
    rollout_counts counts = rollout_get_counts(instance);
    return (int64_t)(counts.sites + counts.nodes + counts.links + counts.demand);
}

/* Returns how many items the change makes stale. */
static int64_t apply(struct arena *scratch, rollout_instance *instance, const char *kind, struct fields params)
{
    int64_t stale = item_count(instance) + 1;
    if (strcmp(kind, "network.add") == 0) {
        read_items(scratch, instance, params, true);
    } else {
        require_field(params, "level");
        read_level(instance, params, field_int(params, "level", 0), strcmp(kind, "forecast.set") == 0);
    }
    for (const char *const *key = KEYS(ITEM_KEYS, "demand"); *key; key++)
        stale += (int64_t)json_array_size(field(params, *key));
    return stale - item_count(instance);
}

static void replay(struct clerk *clerk, struct session *session, int64_t last_change)
{
    struct arena *scratch = arena_new(session->arena);
    sqlite3_stmt *query =
        store_query(clerk->store, scratch, "SELECT kind, body FROM changes WHERE session = ? AND id <= ? ORDER BY id",
                    VALUES(INTEGER(session->id), INTEGER(last_change)));
    while (store_next(clerk->store, query)) {
        struct arena *step = arena_new(scratch);
        const char *kind = column_text(query, 0), *text = column_text(query, 1);
        if (!kind || !text)
            out_of_memory();
        json_t *body = parse_json(step, text, strlen(text));
        struct fields params = {json_object_get(body, "params")};
        if (strcmp(kind, "snapshot") == 0)
            session->instance = instance_from_json(session->arena, body);
        else if (!session->instance)
            session->instance = read_network(session->arena, params);
        else
            session->stale_items += apply(step, session->instance, kind, params);
        session->bytes += (int64_t)strlen(text);
        arena_free(step);
    }
    arena_free(scratch);
    if (!session->instance)
        fail(ROLLOUT_INTERNAL, "the store has lost the network of session %s", handle_of('s', session->id).text);
}

rollout_instance *session_as_of(struct clerk *clerk, struct arena *arena, int64_t id, int64_t last_change)
{
    struct session session = {.arena = arena, .id = id};
    replay(clerk, &session, last_change);
    return session.instance;
}

/* It is listed at once, so that it is cleared away also if it never gets its instance. */
static struct session *add_to_memory(struct clerk *clerk)
{
    struct arena *arena = arena_new(clerk->arena);
    struct session *session = NEW(arena, struct session, 1);
    *session = (struct session){clerk->sessions, arena};
    return clerk->sessions = session;
}

struct session *session_load(struct clerk *clerk, int64_t id)
{
    struct session **link = &clerk->sessions;
    while (*link && (*link)->id != id)
        link = &(*link)->next;
    struct session *session = *link;
    if (session) {
        *link = session->next;
        session->next = clerk->sessions;
        clerk->sessions = session;
    } else {
        session = add_to_memory(clerk);
        struct session loaded = {session->next, session->arena, id};
        replay(clerk, &loaded, INT64_MAX);
        *session = loaded;
    }
    session->last_used = wall_seconds();
    return session;
}

static void check_count(const char *what, int64_t count, int64_t limit)
{
    if (count > limit)
        fail(ROLLOUT_TOO_LARGE, "the session would have %" PRId64 " %s, and this server's limit is %" PRId64, count,
             what, limit);
}

static void check_limits(const struct call *call, const struct session *session)
{
    const struct limits *limits = &call->clerk->settings->limits;
    rollout_counts counts = rollout_get_counts(session->instance);
    check_count("levels", (int64_t)counts.levels, limits->levels);
    check_count("demand points", (int64_t)counts.demand, limits->points);
    check_count("sites", (int64_t)counts.sites, limits->points);
    check_count("nodes", (int64_t)counts.nodes, limits->points);
    check_count("links", (int64_t)counts.links, limits->links);
    check_count("coverage pairs", (int64_t)counts.covers, limits->coverage_pairs);
    check_count("bytes", session->bytes + (int64_t)call->request->length, limits->session_bytes);
}

static void store_change(struct clerk *clerk, struct session *session, const char *kind, const char *body)
{
    session->is_uncommitted = true;
    session->bytes += (int64_t)strlen(body);
    store_run(clerk->store, "INSERT INTO changes (session, kind, body) VALUES (?, ?, ?)",
              VALUES(INTEGER(session->id), TEXT(kind), TEXT(body)));
}

struct session *session_create(const struct call *call)
{
    struct clerk *clerk = call->clerk;
    const char *name = field_string(call->params, "name");
    if (name && strlen(name) > LONGEST_NAME)
        refuse("name", "a name has at most %d bytes", LONGEST_NAME);
    if (store_run(clerk->store, "SELECT count(*) FROM sessions WHERE owner = ?", VALUES(TEXT(call->owner))) >=
        clerk->settings->limits.sessions)
        fail(ROLLOUT_BUSY, "you have this server's limit of %" PRId64 " sessions; close one first",
             clerk->settings->limits.sessions);
    struct session *session = add_to_memory(clerk);
    session->instance = read_network(session->arena, call->params);
    check_limits(call, session);
    session->id =
        store_run(clerk->store, "INSERT INTO sessions (owner, name, problem) VALUES (?, ?, ?) RETURNING id",
                  VALUES(TEXT(call->owner), TEXT(name), TEXT(rollout_get_network(session->instance).problem)));
    session->last_used = wall_seconds();
    store_change(clerk, session, call->request->method, call->request->line);
    LOG("session_opened", "session", handle_of('s', session->id).text, "owner", call->owner, "name", name);
    return session;
}

/* Unfinished jobs need the changes as they are, to run again after a restart. */
static void compact_if_stale(const struct call *call, struct session *session)
{
    struct store *store = call->clerk->store;
    if (session->stale_items < item_count(session->instance) + STALE_ITEMS_TOLERATED ||
        store_run(store, "SELECT 1 FROM jobs WHERE session = ? AND state = 'queued'", VALUES(INTEGER(session->id))))
        return;
    store_run(store, "DELETE FROM changes WHERE session = ?", VALUES(INTEGER(session->id)));
    store_change(call->clerk, session, "snapshot", instance_to_text(call->arena, session->instance));
    /* Loading it afresh also sheds what was replaced. */
    session->id = 0;
}

struct session *session_change(const struct call *call)
{
    struct session *session = session_load(call->clerk, session_param(call));
    rollout_error error;
    must(rollout_mark(session->instance, &error), &error);
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        rollout_revert(session->instance);
        fail_with(&error);
    }
    int64_t stale = apply(call->arena, session->instance, call->request->method, call->params);
    check_limits(call, session);
    trap_leave(&trap);
    session->stale_items += stale;
    store_change(call->clerk, session, call->request->method, call->request->line);
    compact_if_stale(call, session);
    return session;
}

/* Frees those whose id has been set to 0. */
static bool sweep(struct clerk *clerk)
{
    bool has_freed_much = false;
    for (struct session **link = &clerk->sessions, *session = NULL; (session = *link);) {
        if (session->id != 0) {
            link = &session->next;
            continue;
        }
        *link = session->next;
        has_freed_much |= session->bytes > 1000000;
        arena_free(session->arena);
    }
    return has_freed_much;
}

void session_unload(struct clerk *clerk, int64_t id)
{
    for (struct session *session = clerk->sessions; session; session = session->next)
        session->id = session->id == id ? 0 : session->id;
}

void sessions_settle(struct clerk *clerk, bool is_committed)
{
    for (struct session *session = clerk->sessions; session; session = session->next) {
        session->id = session->is_uncommitted && !is_committed ? 0 : session->id;
        session->is_uncommitted = false;
    }
}

void sessions_unload_idle(struct clerk *clerk)
{
    double stale_before = wall_seconds() - (double)clerk->settings->limits.idle_seconds;
    int kept = 0;
    for (struct session *session = clerk->sessions; session; session = session->next) {
        if (session->id != 0 && (session->last_used < stale_before || ++kept > MOST_LOADED))
            session->id = 0;
    }
    if (sweep(clerk))
        malloc_trim(0);
}
