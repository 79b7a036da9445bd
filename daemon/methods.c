/* The protocol's methods. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "engine/worker.h"
#include "instance_json.h"
#include "jobs.h"
#include "log.h"
#include "names.h"
#include "schedule_json.h"

enum { PROTOCOL_VERSION = 1 };

static json_t *new_result(const struct call *call, int64_t session)
{
    json_t *result = owned(call->arena, json_object());
    put_string(result, "session", session ? handle_of('s', session).text : NULL);
    return result;
}

/* An object, with one more member whose value is JSON text already. */
static const char *with_member(struct arena *arena, const char *object, const char *key, const char *value)
{
    return value ? arena_printf(arena, "%.*s,\"%s\":%s}", (int)strlen(object) - 1, object, key, value) : object;
}

static void hello(struct call *call)
{
    json_t *result = new_result(call, 0);
    field_string(call->params, "token");
    put_string(result, "server", "rolloutd " ROLLOUT_VERSION);
    put_number(result, "protocol", PROTOCOL_VERSION);
    put_string(result, "user", *call->owner ? call->owner : NULL);
    json_t *limits = put(result, "limits", json_object());
#define X(name, usual, least, most, meaning) put(limits, #name, json_integer(call->clerk->settings->limits.name));
    LIMITS(X)
#undef X
    reply_with(call->request, result);
}

static void ping(struct call *call)
{
    reply_with_text(call->request, "\"pong\"");
}

static json_t *counts_of(const struct call *call, int64_t session, const rollout_instance *instance)
{
    rollout_counts counts = rollout_get_counts(instance);
    json_t *result = new_result(call, session);
    put_number(result, "sites", (double)counts.sites);
    put_number(result, "nodes", (double)counts.nodes);
    put_number(result, "links", (double)counts.links);
    put_number(result, "demand", (double)counts.demand);
    return result;
}

static void open_session(struct call *call)
{
    reply_with(call->request, new_result(call, session_create(call)->id));
}

static void change_session(struct call *call)
{
    const rollout_instance *instance = session_change(call)->instance;
    json_t *result = counts_of(call, handle_param(call, "session", 's'), instance);
    rollout_level level;
    if (field(call->params, "level") && rollout_find_level(instance, field_int(call->params, "level", 0), &level)) {
        put_level(result, "level", level.level);
        put_number(result, "demand_count", (double)level.demand_count);
    }
    reply_with(call->request, result);
}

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

static void list_sessions(struct call *call)
{
    json_t *result = new_result(call, 0), *sessions = put(result, "sessions", json_array());
    sqlite3_stmt *row = store_query(call->clerk->store, call->arena, SESSION_ROW "WHERE owner = ? ORDER BY id",
                                    VALUES(TEXT(call->owner)));
    while (store_next(call->clerk->store, row))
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
    char *text = instance_to_text(request->letter.arena, download->snapshot);
    for (char *end = text; (end = strchr(end, '\n'));)
        *end = ' ';
    reply_with_text(request, with_member(request->letter.arena, download->summary, "instance", text));
}

static void get_session(struct call *call)
{
    int64_t id = session_param(call);
    const rollout_instance *instance = session_load(call->clerk, id)->instance;
    json_t *result = counts_of(call, id, instance), *levels = put(result, "levels", json_array());
    for (size_t i = 0; i < rollout_get_counts(instance).levels; i++) {
        rollout_level level = rollout_get_level(instance, i);
        json_t *entry = push(levels, json_object());
        write_level(entry, &level);
        put_number(entry, "demand_count", (double)level.demand_count);
    }
    write_network(result, instance);
    sqlite3_stmt *row = store_query(call->clerk->store, call->arena, SESSION_ROW "WHERE id = ?", VALUES(INTEGER(id)));
    if (store_next(call->clerk->store, row))
        describe_session(result, row);
    if (!field_bool(call->params, "instance", false)) {
        reply_with(call->request, result);
        return;
    }
    struct arena *arena = call->request->letter.arena;
    call->request->subject =
        CLONE(arena, (&(struct download){dump_json(arena, result, JSON_COMPACT), instance_copy(arena, instance)}), 1);
    call->request->render = render_download;
}

static void close_session(struct call *call)
{
    int64_t id = session_param(call);
    json_t *result = new_result(call, id);
    put(result, "closed", json_true());
    reply_with(call->request, result);
    store_run(call->clerk->store, "DELETE FROM sessions WHERE id = ?", VALUES(INTEGER(id)));
    session_unload(call->clerk, id);
    for (struct job *job = call->clerk->jobs; job; job = job->next) {
        if (job->session == id)
            job_stop(job);
    }
    LOG("session_closed", "session", handle_of('s', id).text);
}

static json_t *job_result(const struct call *call, int64_t session, int64_t job, const char *state)
{
    json_t *result = new_result(call, session);
    put_string(result, "job", handle_of('j', job).text);
    put_string(result, "state", state);
    return result;
}

static void solve(struct call *call)
{
    bool waits = field_bool(call->params, "wait", true);
    struct job *job = job_submit(call, session_param(call));
    job_watch(job, call, waits, false);
    if (!waits)
        reply_with(call->request, job_result(call, job->session, job->id, "queued"));
}

/* A job as the store has it. */
struct record {
    int64_t session, id;
    const char *state, *schedule;
    rollout_error error;
    struct job *active; /* NULL once it has finished */
};

static struct record find_record(const struct call *call)
{
    struct record record = {session_param(call)};
    struct store *store = call->clerk->store;
    bool is_named = field(call->params, "job");
    sqlite3_stmt *row =
        store_query(store, call->arena,
                    "SELECT id, state, schedule, error_kind, error_path, error FROM jobs WHERE session = ? AND (NOT ? "
                    "OR id = ?) ORDER BY id DESC LIMIT 1",
                    VALUES(INTEGER(record.session), INTEGER(is_named), INTEGER(handle_param(call, "job", 'j'))));
    if (!store_next(store, row))
        fail(ROLLOUT_NOT_FOUND,
             is_named ? "the session has no such job" : "the session has no job yet; start one with plan.solve");
    record.id = sqlite3_column_int64(row, 0);
    record.state = arena_string(call->arena, column_text(row, 1));
    record.schedule = arena_string(call->arena, column_text(row, 2));
    record.active = job_find(call->clerk, record.id);
    if (column_text(row, 3)) {
        error_set(&record.error, error_kind_named(column_text(row, 3)), "%s", column_text(row, 5));
        snprintf(record.error.path, sizeof record.error.path, "%s", column_text(row, 4));
    } else if (!record.active && strcmp(record.state, "queued") == 0) {
        record.state = "failed";
        error_set(&record.error, ROLLOUT_INTERNAL, "the job's outcome could not be stored. Is the server's disk full?");
    }
    sqlite3_reset(row);
    return record;
}

static void get_plan(struct call *call)
{
    struct record record = find_record(call);
    if (record.active && strcmp(record.state, "queued") == 0) {
        record.state = record.active->is_running ? "running" : "queued";
        record.schedule = job_best(record.active, call->arena);
    }
    json_t *result = job_result(call, record.session, record.id, record.state);
    if (record.error.kind != ROLLOUT_OK)
        put(result, "error", json_incref(error_to_json(call->arena, &record.error, 0)));
    reply_with_text(call->request, with_member(call->arena, dump_json(call->arena, result, JSON_COMPACT), "schedule",
                                               record.schedule));
}

static void cancel_plan(struct call *call)
{
    struct record record = find_record(call);
    if (record.active)
        job_cancel(record.active, call->arena);
    get_plan(call);
}

static void await_plan(struct call *call)
{
    struct record record = find_record(call);
    must(record.error.kind, &record.error);
    if (record.active)
        job_watch(record.active, call, true, true);
    else if (record.schedule)
        reply_with_text(call->request, record.schedule);
    else
        fail(ROLLOUT_NOT_FOUND, "the job was cancelled before it had a plan");
}

static double resident_bytes(void)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "re");
    bool has_line = file && fgets(line, sizeof line, file);
    if (file)
        fclose(file);
    return has_line && strchr(line, ' ') ? strtod(strchr(line, ' '), NULL) * (double)sysconf(_SC_PAGESIZE) : NAN;
}

static void report_stats(struct call *call)
{
    struct clerk *clerk = call->clerk;
    json_t *result = new_result(call, 0);
    int loaded = 0, running = 0, queued = 0;
    for (const struct session *session = clerk->sessions; session; session = session->next)
        loaded += session->id != 0;
    for (const struct job *job = clerk->jobs; job; job = job->next)
        ++*(job->is_running ? &running : &queued);
    put_number(result, "uptime_seconds", round(wall_seconds() - clerk->started));
    put_number(result, "resident_bytes", resident_bytes());
    put_number(result, "store_bytes",
               (double)(store_run(clerk->store, "PRAGMA page_count", NULL) *
                        store_run(clerk->store, "PRAGMA page_size", NULL)));
    put_number(result, "sessions", (double)store_run(clerk->store, "SELECT count(*) FROM sessions", NULL));
    put_number(result, "sessions_in_memory", loaded);
    put_number(result, "workers", clerk->settings->workers);
    put_number(result, "jobs_running", running);
    put_number(result, "jobs_queued", queued);
#define COUNTER(name) put_number(result, #name, (double)clerk->counters.name)
    COUNTER(jobs_done_total);
    COUNTER(jobs_cancelled_total);
    COUNTER(jobs_failed_total);
    COUNTER(connections);
    COUNTER(connections_total);
    COUNTER(connections_refused_total);
    COUNTER(requests_total);
    COUNTER(errors_total);
    COUNTER(commits_total);
#undef COUNTER
    reply_with(call->request, result);
}

static const struct method methods[] = {
    {"hello", KEYS("token"), false, hello},
    {"ping", KEYS(NULL), false, ping},
    {"session.open", KEYS("problem", "network", "name", "discount_rate"), true, open_session},
    {"network.add", KEYS("session", ITEM_KEYS), true, change_session},
    {"forecast.add", KEYS("session", LEVEL_KEYS), true, change_session},
    {"forecast.set", KEYS("session", LEVEL_KEYS), true, change_session},
    {"plan.solve", KEYS("session", OPTION_KEYS, "fresh", "wait"), false, solve},
    {"plan.get", KEYS("session", "job"), false, get_plan},
    {"plan.wait", KEYS("session", "job"), false, await_plan},
    {"plan.cancel", KEYS("session", "job"), false, cancel_plan},
    {"session.list", KEYS(NULL), false, list_sessions},
    {"session.get", KEYS("session", "instance"), false, get_session},
    {"session.close", KEYS("session"), false, close_session},
    {"server.stats", KEYS(NULL), false, report_stats},
};

const struct method *method_named(const char *name)
{
    for (int i = 0; i < LENGTH(methods); i++) {
        if (strcmp(methods[i].name, name) == 0)
            return &methods[i];
    }
    return NULL;
}
