/* The methods about jobs. */
#include "names.h"
#include "requests/methods.h"

static json_t *job_result(const struct call *call, int64_t session, int64_t job, const char *state)
{
    json_t *result = new_result(call, session);
    put_string(result, "job", handle_of('j', job).text);
    put_string(result, "state", state);
    return result;
}

void solve_plan(struct call *call)
{
    bool waits = field_bool(call->params, "wait", true);
    struct job *job = job_submit(&call->dispatcher->scheduler, call->request, call->owner, session_param(call));
    job_watch(job, call->request, waits, false);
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
    struct store *store = call->dispatcher->store;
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
    record.active = job_find(&call->dispatcher->scheduler, record.id);
    if (column_text(row, 3)) {
        error_set(&record.error, error_kind_named(column_text(row, 3)), "%s", column_text(row, 5));
        snprintf(record.error.path, sizeof record.error.path, "%s", column_text(row, 4));
    } else if (!record.active && strcmp(record.state, "queued") == 0) {
        fail(ROLLOUT_INTERNAL,
             "the job could not be resumed, and that could not be stored. Is the server's disk full?");
    }
    sqlite3_reset(row);
    return record;
}

void get_plan(struct call *call)
{
    struct record record = find_record(call);
    if (record.active && strcmp(record.state, "queued") == 0) {
        /* No final state is shown before it is stored. */
        record.state = record.active->is_running || record.active->has_ended ? "running" : "queued";
        record.schedule = job_best(record.active, call->arena);
    }
    json_t *result = job_result(call, record.session, record.id, record.state);
    if (record.error.kind != ROLLOUT_OK)
        put(result, "error", json_incref(error_to_json(call->arena, &record.error, 0)));
    reply_with_text(call->request, with_member(call->arena, dump_json(call->arena, result, JSON_COMPACT), "schedule",
                                               record.schedule));
}

void cancel_plan(struct call *call)
{
    struct record record = find_record(call);
    if (record.active && !record.active->is_cancelled)
        job_cancel(record.active, call->arena);
    get_plan(call);
}

void await_plan(struct call *call)
{
    struct record record = find_record(call);
    must(record.error.kind, &record.error);
    if (record.active && record.active->has_ended) {
        must(record.active->error.kind, &record.active->error);
        record.schedule = record.active->schedule;
    }
    if (record.active && !record.active->has_ended)
        job_watch(record.active, call->request, true, true);
    else if (record.schedule)
        reply_with_text(call->request, record.schedule);
    else
        fail(ROLLOUT_NOT_FOUND, "the job was cancelled before it had a plan");
}
