#include "requests/call.h"
#include "instance_json.h"

void call_attempt(struct call *call, void (*step)(struct call *, const struct method *), const struct method *method)
{
    rollout_error error;
    struct trap trap;
    if (!TRAPPED(&trap, &error)) {
        step(call, method);
        trap_leave(&trap);
    } else if (!call->is_put_off) {
        call->request->error = error;
    }
}

void call_wait(struct call *call)
{
    call->is_put_off = true;
    fail(ROLLOUT_BUSY, "the call is put off");
}

struct errand *call_errand(struct call *call, void (*work)(struct errand *))
{
    if (!call->dispatcher->settings->data_dir)
        return NULL;
    if (!errands_have_room(&call->dispatcher->errands, &call->request->sender))
        call_wait(call);
    struct errand *errand = dispatcher_errand(call->dispatcher, work);
    errand->request = call->request;
    return errand;
}

struct errand *call_in_place(struct call *call, void (*work)(struct errand *))
{
    struct errand *errand = dispatcher_errand(call->dispatcher, work);
    if (call->done)
        errand_free(call->done);
    errand->request = call->request;
    errand->is_in_place = true;
    return call->done = errand;
}

void call_await(struct call *call, struct errand *errand)
{
    call->errand = errand;
    call_wait(call);
}

struct errand *call_done(const struct call *call, void (*work)(struct errand *))
{
    return call->done && call->done->work == work ? call->done : NULL;
}

int64_t handle_param(const struct call *call, const char *key, char letter)
{
    struct id_buffer buffer;
    return handle_id(letter, field_id(call->params, key, &buffer));
}

void require_access(const struct call *call, int64_t session, enum access needed)
{
    enum access access = access_of(call->dispatcher->store, session, call->owner);
    /* Another user's session looks just like none. */
    if (access == NO_ACCESS)
        fail(ROLLOUT_NOT_FOUND, "there is no session \"%s\"; session.list shows yours", handle_of('s', session).text);
    if (access < needed)
        fail(ROLLOUT_UNAUTHORIZED,
             needed == OWNS ? "only the session's owner may do that"
                            : "you may only read this session; ask its owner for write access, or work on a copy");
}

/* Among the sessions that the caller can see, and that are this owner's unless that is NULL. 0 where there is none. */
static int64_t session_named(const struct call *call, const char *owner, const char *name)
{
    struct store *store = call->dispatcher->store;
    sqlite3_stmt *row =
        store_query(store, call->arena,
                    "SELECT id FROM " VISIBLE_SESSIONS " WHERE name = ?2 AND owner = coalesce(?3, owner) ORDER BY id",
                    VALUES(TEXT(call->owner), TEXT(name), TEXT(owner)));
    int64_t id = store_next(store, row) ? sqlite3_column_int64(row, 0) : 0,
            other = id && store_next(store, row) ? sqlite3_column_int64(row, 0) : 0;
    sqlite3_reset(row);
    if (other != 0)
        refuse("session", "both %s and %s have the name \"%s\"; give the id", handle_of('s', id).text,
               handle_of('s', other).text, name);
    return id;
}

/* OWNER/ID or OWNER/NAME. */
static int64_t session_of_owner(const struct call *call, const char *text)
{
    char *name = arena_string(call->arena, text), *owner = strsep(&name, "/");
    if (!name)
        return 0;
    int64_t id = store_run(call->dispatcher->store, "SELECT id FROM " VISIBLE_SESSIONS " WHERE id = ?2 AND owner = ?3",
                           VALUES(TEXT(call->owner), INTEGER(handle_id('s', name)), TEXT(owner)));
    return id != 0 ? id : session_named(call, owner, name);
}

/* No name that a colleague gives a session can draw a request away from the one that the caller means. */
static int64_t session_meant(const struct call *call, const char *text)
{
    struct store *store = call->dispatcher->store;
    int64_t id = handle_id('s', text), own = session_named(call, call->owner, text);
    bool is_seen = id != 0 && access_of(store, id, call->owner) != NO_ACCESS;
    if (is_seen && own != 0 && own != id)
        refuse("session",
               "\"%s\" is both the name of your session %s and the id of another; write %s for the one, or %s/%s for "
               "the other",
               text, handle_of('s', own).text, handle_of('s', own).text,
               store_text(store, call->arena, "SELECT owner FROM sessions WHERE id = ?", VALUES(INTEGER(id))), text);
    if (is_seen || own != 0 || id != 0)
        return is_seen ? id : own;
    id = session_of_owner(call, text);
    return id != 0 ? id : session_named(call, NULL, text);
}

int64_t session_param(const struct call *call, enum access needed)
{
    struct id_buffer buffer;
    require_field(call->params, "session");
    const char *text = field_id(call->params, "session", &buffer);
    int64_t id = session_meant(call, text);
    if (id == 0)
        fail(ROLLOUT_NOT_FOUND, "there is no session \"%s\"; session.list shows yours", text);
    require_access(call, id, needed);
    return id;
}

static void load(struct errand *errand)
{
    struct history *history = &errand->session->history;
    *history = history_load(store_reader(errand->arena, errand->store), history->arena, history->session, INT64_MAX);
    errand->is_intact = true;
}

struct session *session_at_rest(struct call *call, int64_t id)
{
    struct sessions *sessions = &call->dispatcher->sessions;
    if (call_done(call, load)) {
        struct session *loaded = call->done->session;
        loaded->weight = history_weight(&loaded->history);
        loaded->is_busy = false;
        call->done->session = NULL;
        call->done->work = NULL;
    }
    struct session *session = session_find(sessions, id);
    if (session && session->is_busy)
        call_wait(call);
    struct errand *errand = !session && stored_session_is_large(sessions->store, id) ? call_errand(call, load) : NULL;
    if (!errand)
        return session_load(sessions, id);
    errand->session = session_new(sessions, id);
    errand->session->history.session = id;
    call_await(call, errand);
}

json_t *new_result(const struct call *call, int64_t session)
{
    json_t *result = owned(call->arena, json_object());
    put_string(result, "session", session ? handle_of('s', session).text : NULL);
    return result;
}

json_t *counts_of(const struct call *call, int64_t session, const rollout_instance *instance)
{
    rollout_counts counts = counts_in_all(instance);
    json_t *result = new_result(call, session);
    put_number(result, "revision", (double)revision_of(call->dispatcher->store, session));
    put_number(result, "sites", (double)counts.sites);
    put_number(result, "nodes", (double)counts.nodes);
    put_number(result, "links", (double)counts.links);
    put_number(result, "demand", (double)counts.demand);
    return result;
}

const char *with_member(struct arena *arena, const char *object, const char *key, const char *value)
{
    if (!value)
        return object;
    char *text = arena_join(arena, KEYS(object, "\"", key, "\":", value, "}"));
    text[strlen(object) - 1] = ',';
    return text;
}

const char *instance_on_one_line(struct arena *arena, const rollout_instance *instance)
{
    char *text = instance_to_text(arena, instance);
    for (char *end = text; (end = strchr(end, '\n'));)
        *end = ' ';
    return text;
}
