/* The methods that list, read, copy, share and close sessions. */
#include "common/log.h"
#include "requests/methods.h"

#define SESSION_ROW                                                                                              \
    "SELECT id, name, problem, opened, (SELECT max(id) FROM jobs WHERE session = seen.id), revision, approved, " \
    "owner, access FROM " VISIBLE_SESSIONS " AS seen "

/* In one reply. */
enum { MOST_CHANGES = 100000 };

static void describe_session(json_t *object, sqlite3_stmt *row)
{
    put_string(object, "session", handle_of('s', sqlite3_column_int64(row, 0)).text);
    put_string(object, "name", column_text(row, 1));
    put_string(object, "problem", column_text(row, 2));
    put_string(object, "opened", column_text(row, 3));
    put_string(object, "job", sqlite3_column_int64(row, 4) ? handle_of('j', sqlite3_column_int64(row, 4)).text : NULL);
    put_number(object, "revision", sqlite3_column_double(row, 5));
    put_string(object, "approved",
               sqlite3_column_int64(row, 6) ? handle_of('j', sqlite3_column_int64(row, 6)).text : NULL);
    put_string(object, "owner", *column_text(row, 7) ? column_text(row, 7) : NULL);
    put_string(object, "access", access_names[sqlite3_column_int(row, 8)]);
}

void list_sessions(struct call *call)
{
    json_t *result = new_result(call, 0), *sessions = put(result, "sessions", json_array());
    sqlite3_stmt *row =
        store_query(call->dispatcher->store, call->arena, SESSION_ROW "ORDER BY id", VALUES(TEXT(call->owner)));
    while (store_next(call->dispatcher->store, row))
        describe_session(push(sessions, json_object()), row);
    reply_with(call->request, result);
}

static void add_shares(const struct call *call, json_t *result, int64_t id)
{
    json_t *shares = put(result, "shares", json_array());
    sqlite3_stmt *row =
        store_query(call->dispatcher->store, call->arena,
                    "SELECT user, 1 + may_write FROM shares WHERE session = ? ORDER BY user", VALUES(INTEGER(id)));
    while (store_next(call->dispatcher->store, row)) {
        json_t *share = push(shares, json_object());
        put_string(share, "user", column_text(row, 0));
        put_string(share, "access", access_names[sqlite3_column_int(row, 1)]);
    }
}

static void describe_forecast(json_t *object, const rollout_instance *instance)
{
    rollout_counts counts = rollout_get_counts(instance);
    json_t *levels = put(object, "levels", json_array());
    for (size_t i = 0; i < counts.levels; i++) {
        rollout_level level = rollout_get_level(instance, i);
        json_t *entry = push(levels, json_object());
        write_item(entry, &level_keys, &level);
        put_number(entry, "demand_count", (double)level.demand_count);
    }
    json_t *scenarios = counts.scenarios > 0 ? put(object, "scenarios", json_array()) : NULL;
    for (size_t i = 0; i < counts.scenarios; i++) {
        rollout_scenario scenario = rollout_get_scenario(instance, i);
        json_t *entry = push(scenarios, json_object());
        put_string(entry, "name", scenario.name);
        put_number(entry, "probability", scenario.probability);
        describe_forecast(entry, scenario.forecast);
    }
}

static json_t *summary_of(struct call *call, const struct session *session)
{
    const struct history *history = &session->history;
    json_t *result = counts_of(call, session->id, history->instance);
    describe_forecast(result, history->instance);
    write_network(result, history->instance);
    if (history->settings)
        put(result, "settings", json_incref(parse_json(call->arena, history->settings, strlen(history->settings))));
    if (history->unreadable.count > 0)
        put_string(result, "warning",
                   arena_printf(call->arena,
                                "%d of its stored changes could not be read whole; check that nothing is missing",
                                history->unreadable.count));
    sqlite3_stmt *row = store_query(call->dispatcher->store, call->arena, SESSION_ROW "WHERE id = ?2",
                                    VALUES(TEXT(call->owner), INTEGER(session->id)));
    if (store_next(call->dispatcher->store, row))
        describe_session(result, row);
    sqlite3_reset(row);
    add_shares(call, result, session->id);
    return result;
}

struct download {
    const char *summary;
    const struct snapshot *snapshot;
};

static void write_download(struct errand *errand)
{
    const struct download *download = errand->subject;
    struct arena *scratch = arena_new(errand->arena), *pieces = arena_new(errand->arena);
    const char *result =
        with_member(scratch, download->summary, "instance", instance_on_one_line(pieces, download->snapshot->instance));
    arena_free(pieces);
    reply_with_text(errand->request, result);
    arena_free(scratch);
}

void get_session(struct call *call)
{
    const struct session *session = session_at_rest(call, session_param(call, MAY_READ));
    if (!field_bool(call->params, "instance", false)) {
        reply_with(call->request, summary_of(call, session));
        return;
    }
    const char *summary = dump_json(call->arena, summary_of(call, session), JSON_COMPACT);
    struct errand *errand = session_is_large(session) ? call_errand(call, write_download) : NULL;
    errand = errand ? errand : call_in_place(call, write_download);
    errand->subject =
        CLONE(errand->arena, (&(struct download){summary, snapshot_hold(errand->arena, session->history.snapshot)}), 1);
    if (!errand->is_in_place)
        call_await(call, errand);
    write_download(errand);
}

void get_file(struct call *call)
{
    int64_t id = session_param(call, MAY_READ);
    require_field(call->params, "name");
    const char *text = history_file(call->dispatcher->store, call->arena, id, field_string(call->params, "name"));
    if (!text)
        fail(ROLLOUT_NOT_FOUND, "the session has no such file");
    json_t *result = new_result(call, id);
    put(result, "data",
        json_incref(json_object_get(json_object_get(parse_json(call->arena, text, strlen(text)), "params"), "data")));
    reply_with(call->request, result);
}

void list_changes(struct call *call)
{
    int64_t id = session_param(call, MAY_READ), revision = revision_of(call->dispatcher->store, id);
    json_t *result = new_result(call, id);
    put_number(result, "revision", (double)revision);
    const char *changes =
        store_text(call->dispatcher->store, call->arena,
                   "SELECT json_group_array(json_object('revision', revision, 'time', time, 'user', nullif(user, ''), "
                   "'method', method, 'summary', summary))"
                   " FROM (SELECT * FROM revisions WHERE session = ? AND revision > ? ORDER BY revision LIMIT ?)",
                   VALUES(INTEGER(id), INTEGER(field_int(call->params, "after", 0)), INTEGER(MOST_CHANGES)));
    reply_with_text(call->request,
                    with_member(call->arena, dump_json(call->arena, result, JSON_COMPACT), "changes", changes));
}

struct copying {
    struct call *call;
    int64_t original, copy;
};

/* The plan in force comes along, so that a what-if can start from it and freeze it. */
static void write_copy(void *context)
{
    struct copying *copying = context;
    struct call *call = copying->call;
    struct store *store = call->dispatcher->store;
    int64_t original = copying->original, revision = revision_of(store, original),
            plan = plan_in_force(store, original);
    require_room(
        &call->dispatcher->sessions, call->owner,
        store_run(store,
                  "SELECT bytes + (SELECT total(length(schedule)) FROM jobs WHERE id = ?) FROM sessions WHERE id = ?",
                  VALUES(INTEGER(plan), INTEGER(original))));
    int64_t copy = copying->copy = session_insert(
        &call->dispatcher->sessions, call->owner, field_string(call->params, "name"),
        store_text(store, call->arena, "SELECT problem FROM sessions WHERE id = ?", VALUES(INTEGER(original))));
    int64_t solved = history_copy(store, original, copy,
                                  store_run(store, "SELECT last_change FROM jobs WHERE id = ?", VALUES(INTEGER(plan))));
    revision_add(
        store, copy, call->owner, call->request->method,
        arena_printf(call->arena, "of %s at revision %lld", handle_of('s', original).text, (long long)revision));
    if (plan == 0)
        return;
    int64_t job = store_run(store,
                            "INSERT INTO jobs (session, last_change, state, has_plan, request, schedule) SELECT ?, ?, "
                            "'done', 1, '{}', schedule FROM jobs WHERE id = ? RETURNING id",
                            VALUES(INTEGER(copy), INTEGER(solved), INTEGER(plan)));
    history_prune(store, copy);
    store_run(store,
              "INSERT INTO job_notes SELECT ?, user, revision = ?, time, outline, 0, 0 FROM job_notes WHERE job = ?",
              VALUES(INTEGER(job), INTEGER(revision), INTEGER(plan)));
    store_run(store,
              "UPDATE sessions SET approved = (SELECT iif(approved, ?, NULL) FROM sessions WHERE id = ?) WHERE id = ?",
              VALUES(INTEGER(job), INTEGER(original), INTEGER(copy)));
}

void copy_session(struct call *call)
{
    struct copying copying = {call, session_param(call, MAY_READ)};
    store_atomically(call->dispatcher->store, write_copy, &copying);
    json_t *result = new_result(call, copying.copy);
    put_string(result, "name", field_string(call->params, "name"));
    put_number(result, "revision", 1);
    reply_with(call->request, result);
}

struct sharing {
    struct store *store;
    int64_t session;
    const char *user;
    enum access access;
};

static void write_share(void *context)
{
    const struct sharing *sharing = context;
    access_give(sharing->store, sharing->session, sharing->user, sharing->access);
}

/* Only the owner shares, but a colleague may leave. */
void share_session(struct call *call)
{
    struct store *store = call->dispatcher->store;
    int64_t id = session_param(call, MAY_READ);
    require_field(call->params, "user");
    const char *user = field_string(call->params, "user");
    enum access access = (enum access)field_choice(call->params, "access", KEYS("none", "read", "write"), NO_ACCESS);
    enum access before = access_of(store, id, user);
    bool leaves = strcmp(user, call->owner) == 0 && access == NO_ACCESS && before != OWNS;
    if (!leaves)
        require_access(call, id, OWNS);
    if (!*call->owner)
        refuse("user", "this server has no tokens, so everybody has every session already");
    if (before == OWNS)
        refuse("user", "the session is your own");
    if (access != NO_ACCESS && !user_is_known(store, user))
        refuse("user", "there is no user \"%s\"; the operator makes one with rolloutd token add", user);
    (access < before ? store_urgently : store_atomically)(store, write_share,
                                                          &(struct sharing){store, id, user, access});
    jobs_follow_store(&call->dispatcher->scheduler);
    json_t *result = new_result(call, id);
    put_number(result, "revision", (double)revision_of(store, id));
    add_shares(call, result, id);
    reply_with(call->request, result);
}

void close_session(struct call *call)
{
    int64_t id = session_param(call, OWNS);
    json_t *result = new_result(call, id);
    put(result, "closed", json_true());
    reply_with(call->request, result);
    store_run_urgently(call->dispatcher->store, "DELETE FROM sessions WHERE id = ?", VALUES(INTEGER(id)));
    session_unload(&call->dispatcher->sessions, id);
    for (struct job *job = call->dispatcher->scheduler.jobs; job; job = job->next) {
        if (job->session == id)
            job_stop(job);
    }
    LOG("session_closed", "session", handle_of('s', id).text);
}
