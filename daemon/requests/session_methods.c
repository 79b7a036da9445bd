/* The methods that list, read and close sessions. */
#include "common/log.h"
#include "requests/methods.h"

#define SESSION_ROW \
    "SELECT id, name, problem, opened, (SELECT max(id) FROM jobs WHERE session = sessions.id) FROM sessions "

static void describe_session(json_t *object, sqlite3_stmt *row)
{
    put_string(object, "session", handle_of('s', sqlite3_column_int64(row, 0)).text);
    put_string(object, "name", column_text(row, 1));
    put_string(object, "problem", column_text(row, 2));
    put_string(object, "opened", column_text(row, 3));
    put_string(object, "job", sqlite3_column_int64(row, 4) ? handle_of('j', sqlite3_column_int64(row, 4)).text : NULL);
}

void list_sessions(struct call *call)
{
    json_t *result = new_result(call, 0), *sessions = put(result, "sessions", json_array());
    sqlite3_stmt *row = store_query(call->dispatcher->store, call->arena, SESSION_ROW "WHERE owner = ? ORDER BY id",
                                    VALUES(TEXT(call->owner)));
    while (store_next(call->dispatcher->store, row))
        describe_session(push(sessions, json_object()), row);
    reply_with(call->request, result);
}

struct download {
    const char *summary;
    const rollout_instance *snapshot;
};

static void render_download(struct request *request)
{
    const struct download *download = request->subject;
    char *text = instance_to_text(request->arena, download->snapshot);
    for (char *end = text; (end = strchr(end, '\n'));)
        *end = ' ';
    reply_with_text(request, with_member(request->arena, download->summary, "instance", text));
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

void get_session(struct call *call)
{
    int64_t id = session_param(call);
    const struct history *history = &session_load(&call->dispatcher->sessions, id)->history;
    const rollout_instance *instance = history->instance;
    json_t *result = counts_of(call, id, instance);
    describe_forecast(result, instance);
    write_network(result, instance);
    if (history->unreadable.count > 0)
        put_string(result, "warning",
                   arena_printf(call->arena,
                                "%d of its stored changes could not be read whole; check that nothing is missing",
                                history->unreadable.count));
    sqlite3_stmt *row =
        store_query(call->dispatcher->store, call->arena, SESSION_ROW "WHERE id = ?", VALUES(INTEGER(id)));
    if (store_next(call->dispatcher->store, row))
        describe_session(result, row);
    if (!field_bool(call->params, "instance", false)) {
        reply_with(call->request, result);
        return;
    }
    struct arena *arena = call->request->arena;
    call->request->subject =
        CLONE(arena, (&(struct download){dump_json(arena, result, JSON_COMPACT), instance_copy(arena, instance)}), 1);
    call->request->render = render_download;
}

void close_session(struct call *call)
{
    int64_t id = session_param(call);
    json_t *result = new_result(call, id);
    put(result, "closed", json_true());
    reply_with(call->request, result);
    store_run(call->dispatcher->store, "DELETE FROM sessions WHERE id = ?", VALUES(INTEGER(id)));
    session_unload(&call->dispatcher->sessions, id);
    for (struct job *job = call->dispatcher->scheduler.jobs; job; job = job->next) {
        if (job->session == id)
            job_stop(job);
    }
    LOG("session_closed", "session", handle_of('s', id).text);
}
