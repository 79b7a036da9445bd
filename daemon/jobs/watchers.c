/* Those who follow a job: its progress, and in the end its schedule. */
#include "jobs/jobs.h"
#include "store/access.h"

enum { MOST_WATCHERS = 1000 };

void job_watch(struct job *job, struct request *request, bool waits, bool resumes)
{
    if (job->watchers.count >= MOST_WATCHERS)
        fail(ROLLOUT_BUSY, "%d requests wait for this job already; use plan.get", MOST_WATCHERS);
    bool is_repeat = false;
    for (int i = 0; i < job->watchers.count; i++)
        is_repeat |= job->watchers.at[i].sender.serial == request->sender.serial;
    PUSH(job->arena, job->watchers, (struct watcher){request->sender, NULL, resumes, is_repeat});
    if (!waits || !request->id)
        return;
    struct request *final_reply = job->watchers.at[job->watchers.count - 1].final_reply = request_new(request->sender);
    final_reply->step = COMPLETED;
    final_reply->id = arena_string(final_reply->arena, request->id);
    request->step = DEFERRED;
}

/* A watcher's token or share may have been revoked since it asked. */
static bool may_hear(const struct job *job, const struct watcher *watcher)
{
    struct store *store = job->scheduler->store;
    struct arena *arena = arena_new(job->arena);
    const char *user = token_owner(store, arena, &watcher->sender.token);
    bool is_own = user && strcmp(user, job->owner) == 0;
    bool may =
        !tokens_exist(store) || (is_own ? !job->is_disowned : user && access_of(store, job->session, user) >= MAY_READ);
    arena_free(arena);
    return may;
}

void job_send_progress(struct job *job)
{
    rollout_progress progress;
    bool has_news = job_take_progress(job, &progress);
    for (int i = 0; has_news && i < job->watchers.count; i++) {
        if (job->watchers.at[i].is_repeat || !may_hear(job, &job->watchers.at[i]))
            continue;
        struct request *notice = request_new(job->watchers.at[i].sender);
        notice->step = NOTICE;
        notice->reply = arena_printf(
            notice->arena,
            "{\"jsonrpc\":\"2.0\",\"method\":\"plan.progress\",\"params\":{\"session\":\"%s\",\"job\":\"%s\","
            "\"seconds\":%.6f,\"value\":%.15g,\"lower_bound\":%.15g%s}}\n",
            handle_of('s', job->session).text, handle_of('j', job->id).text, progress.seconds, progress.value,
            progress.lower_bound,
            isnan(progress.upper_bound) ? ""
                                        : arena_printf(notice->arena, ",\"upper_bound\":%.15g", progress.upper_bound));
        job->scheduler->deliver(job->scheduler->context, notice);
    }
}

/* Of a job that was stopped before it ran. */
static const char *unknown_schedule(const struct job *job, struct arena *arena)
{
    const char *stored = store_text(job->scheduler->store, arena,
                                    "SELECT coalesce(schedule, json_object('problem', problem, 'objective', "
                                    "coalesce(json_extract(request, '$.params.objective'), 'sum'),"
                                    " 'status', 'unknown', 'seconds', 0, 'levels', json_array())) FROM jobs JOIN "
                                    "sessions ON sessions.id = session WHERE jobs.id = ?",
                                    VALUES(INTEGER(job->id)));
    if (!stored)
        fail(ROLLOUT_NOT_FOUND, "the session was closed before the job had a plan");
    return stored;
}

static void answer(const struct job *job, const struct watcher *watcher)
{
    struct request *reply = watcher->final_reply;
    struct trap trap;
    if (TRAPPED(&trap, &reply->error)) {
        reply_with_error(reply);
        return;
    }
    if (!may_hear(job, watcher))
        fail(ROLLOUT_UNAUTHORIZED, "your token or your access has been revoked");
    must(job->error.kind, &job->error);
    const char *schedule = job->schedule ? job->schedule : unknown_schedule(job, reply->arena);
    reply_with_text(reply, schedule);
    trap_leave(&trap);
}

void job_answer_watchers(struct job *job)
{
    for (int i = 0; i < job->watchers.count; i++) {
        const struct watcher *watcher = &job->watchers.at[i];
        if (watcher->final_reply && !(job->is_interrupted && watcher->resumes))
            answer(job, watcher);
        if (watcher->final_reply)
            job->scheduler->deliver(job->scheduler->context, watcher->final_reply);
    }
    job->watchers.count = 0;
}
