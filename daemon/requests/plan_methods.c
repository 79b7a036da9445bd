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

/* The request, with the session's own options where it names none. The two limits stand in for each other. */
static struct request with_settings(const struct call *call, int64_t session, const char *settings)
{
    struct request request = *call->request;
    json_t *usual = settings ? json_object_get(parse_json(call->arena, settings, strlen(settings)), "solve") : NULL;
    if (!usual)
        return request;
    if (field(call->params, "time_limit") || field(call->params, "work_limit")) {
        json_object_del(usual, "time_limit");
        json_object_del(usual, "work_limit");
    }
    /* A first plan has nothing to stay close to. */
    if (field_bool(call->params, "fresh", false) || !plan_in_force(call->dispatcher->store, session))
        json_object_del(usual, "change_cost");
    if (json_object_update(usual, request.params) != 0)
        out_of_memory();
    request.params = usual;
    request.line = arena_printf(call->arena, "{\"params\":%s}", dump_json(call->arena, usual, JSON_COMPACT));
    return request;
}

void solve_plan(struct call *call)
{
    bool waits = field_bool(call->params, "wait", true);
    int64_t id = session_param(call, MAY_WRITE);
    require_revision(call->dispatcher->store, id, revision_wanted(call->params));
    const struct session *session = session_at_rest(call, id);
    struct request request = with_settings(call, id, session->history.settings);
    struct job *job = job_submit(&call->dispatcher->scheduler, &request, call->owner, session);
    job_watch(job, call->request, waits, false);
    if (!waits)
        reply_with(call->request, job_result(call, job->session, job->id, "queued"));
}

/* A job as the store has it. */
struct record {
    int64_t session, id;
    const char *state, *schedule;
    bool has_plan;
    rollout_error error;
    struct job *active; /* NULL once it has finished */
};

static struct record find_record(const struct call *call, enum access needed)
{
    struct record record = {session_param(call, needed)};
    struct store *store = call->dispatcher->store;
    bool is_named = field(call->params, "job");
    sqlite3_stmt *row = store_query(
        store, call->arena,
        "SELECT id, state, schedule, error_kind, error_path, error, has_plan FROM jobs WHERE session = ? AND (NOT ? "
        "OR id = ?) ORDER BY id DESC LIMIT 1",
        VALUES(INTEGER(record.session), INTEGER(is_named), INTEGER(handle_param(call, "job", 'j'))));
    if (!store_next(store, row))
        fail(ROLLOUT_NOT_FOUND,
             is_named ? "the session has no such job" : "the session has no job yet; start one with plan.solve");
    record.id = sqlite3_column_int64(row, 0);
    record.state = arena_string(call->arena, column_text(row, 1));
    record.schedule = arena_string(call->arena, column_text(row, 2));
    record.has_plan = sqlite3_column_int(row, 6);
    record.active = job_find(&call->dispatcher->scheduler, record.id);
    if (column_text(row, 3)) {
        error_set(&record.error, error_kind_named(column_text(row, 3)), "%s", column_text(row, 5));
        snprintf(record.error.path, sizeof record.error.path, "%s", column_text(row, 4));
    }
    sqlite3_reset(row);
    return record;
}

#define PLAN_ROW                                                                                                  \
    "SELECT jobs.id, state, job_notes.revision, sessions.revision, approved IS jobs.id, nullif(user, ''), time, " \
    "outline"                                                                                                     \
    " FROM jobs JOIN job_notes ON job = jobs.id JOIN sessions ON sessions.id = session "

/* No final state is shown before it is stored. */
static void describe_plan(const struct call *call, json_t *object, sqlite3_stmt *row)
{
    const struct job *active = job_find(&call->dispatcher->scheduler, sqlite3_column_int64(row, 0));
    bool is_running = active && strcmp(column_text(row, 1), "queued") == 0 && (active->is_running || active->has_ended);
    put_string(object, "job", handle_of('j', sqlite3_column_int64(row, 0)).text);
    put_string(object, "state", is_running ? "running" : column_text(row, 1));
    put_number(object, "revision", sqlite3_column_double(row, 2));
    put(object, "stale", json_boolean(sqlite3_column_int64(row, 2) != sqlite3_column_int64(row, 3)));
    put(object, "approved", json_boolean(sqlite3_column_int(row, 4)));
    put_string(object, "user", column_text(row, 5));
    put_string(object, "time", column_text(row, 6));
}

static json_t *plan_result(const struct call *call, const struct record *record)
{
    json_t *result = new_result(call, record->session);
    sqlite3_stmt *row =
        store_query(call->dispatcher->store, call->arena, PLAN_ROW "WHERE jobs.id = ?", VALUES(INTEGER(record->id)));
    if (store_next(call->dispatcher->store, row))
        describe_plan(call, result, row);
    sqlite3_reset(row);
    if (record->error.kind != ROLLOUT_OK)
        put(result, "error", json_incref(error_to_json(call->arena, &record->error, 0)));
    return result;
}

void list_plans(struct call *call)
{
    int64_t id = session_param(call, MAY_READ);
    json_t *result = new_result(call, id), *plans = put(result, "plans", json_array());
    put_number(result, "revision", (double)revision_of(call->dispatcher->store, id));
    sqlite3_stmt *row = store_query(call->dispatcher->store, call->arena, PLAN_ROW "WHERE session = ? ORDER BY jobs.id",
                                    VALUES(INTEGER(id)));
    while (store_next(call->dispatcher->store, row)) {
        json_t *outline = column_text(row, 7) ? json_loads(column_text(row, 7), 0, NULL) : NULL;
        describe_plan(call, push(plans, outline ? outline : json_object()), row);
    }
    reply_with(call->request, result);
}

static void write_up_best(struct errand *errand)
{
    errand->subject = (char *)job_best(errand->job, errand->arena);
}

/* Of an unfinished job; or else what is stored. */
static const char *best_so_far(struct call *call, const struct record *record)
{
    struct job *job = record->active;
    if (!job || strcmp(record->state, "queued") != 0)
        return record->schedule;
    if (job->has_ended)
        return job->schedule;
    struct errand *done = call_done(call, write_up_best);
    done = done && done->job == job ? done : NULL;
    bool is_slow = job->is_remote ? job->is_running : job->is_large && job->solver;
    struct errand *errand = !done && is_slow ? call_errand(call, write_up_best) : NULL;
    if (errand) {
        errand->job = job;
        call_await(call, errand);
    }
    const char *best = done ? done->subject : job_best(job, call->arena);
    return best ? best : record->has_plan ? record->schedule : NULL;
}

static void reply_with_plan(const struct call *call, const struct record *record, const char *schedule)
{
    reply_with_text(call->request,
                    with_member(call->arena, dump_json(call->arena, plan_result(call, record), JSON_COMPACT),
                                "schedule", schedule));
}

struct revisit {
    int64_t session, last_change;
    const char *plan;
};

static void write_plan_with_instance(struct errand *errand)
{
    const struct revisit *revisit = errand->subject;
    struct arena *arena = arena_new(errand->arena);
    struct history history = history_load(errand->is_in_place ? errand->store : store_reader(arena, errand->store),
                                          arena, revisit->session, revisit->last_change);
    reply_with_text(errand->request, with_member(arena, with_member(arena, revisit->plan, "settings", history.settings),
                                                 "instance", instance_on_one_line(arena, history.instance)));
    arena_free(arena);
}

void get_plan(struct call *call)
{
    struct record record = find_record(call, MAY_READ);
    struct store *store = call->dispatcher->store;
    int64_t last_change =
        store_run(store, "SELECT last_change FROM jobs WHERE id = ? AND (has_plan OR state = 'queued')",
                  VALUES(INTEGER(record.id)));
    const char *best = best_so_far(call, &record);
    if (!field_bool(call->params, "instance", false) || !history_reaches(store, record.session, last_change)) {
        reply_with_plan(call, &record, best);
        return;
    }
    const char *plan =
        with_member(call->arena, dump_json(call->arena, plan_result(call, &record), JSON_COMPACT), "schedule", best);
    struct errand *errand =
        stored_session_is_large(store, record.session) ? call_errand(call, write_plan_with_instance) : NULL;
    errand = errand ? errand : call_in_place(call, write_plan_with_instance);
    errand->subject =
        CLONE(errand->arena, (&(struct revisit){record.session, last_change, arena_string(errand->arena, plan)}), 1);
    if (!errand->is_in_place)
        call_await(call, errand);
    write_plan_with_instance(errand);
}

void cancel_plan(struct call *call)
{
    struct record record = find_record(call, MAY_WRITE);
    const char *best = best_so_far(call, &record);
    if (record.active && !record.active->is_cancelled)
        job_cancel(record.active, best);
    reply_with_plan(call, &record, best);
}

void approve_plan(struct call *call)
{
    struct record record = find_record(call, MAY_WRITE);
    require_revision(call->dispatcher->store, record.session, revision_wanted(call->params));
    if (strcmp(record.state, "queued") == 0)
        refuse("job", "%s has not ended; wait for it, or cancel it to keep its best plan",
               handle_of('j', record.id).text);
    if (!record.has_plan)
        refuse("job", "%s has no plan to approve", handle_of('j', record.id).text);
    store_run(call->dispatcher->store, "UPDATE sessions SET approved = ? WHERE id = ?",
              VALUES(INTEGER(record.id), INTEGER(record.session)));
    reply_with(call->request, plan_result(call, &record));
}

void await_plan(struct call *call)
{
    struct record record = find_record(call, MAY_READ);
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
