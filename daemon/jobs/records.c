/* Jobs as the store has them. What is read often is in job_notes, apart from the long texts. */
#include "jobs/jobs.h"
#include "names.h"

enum { JOBS_KEPT = 50 };

int64_t plan_in_force(struct store *store, int64_t session)
{
    return store_run(store,
                     "SELECT coalesce(approved, (SELECT max(id) FROM jobs WHERE session = ?1 AND has_plan)) FROM "
                     "sessions WHERE id = ?1",
                     VALUES(INTEGER(session)));
}

struct submission {
    struct store *store;
    int64_t session, start, id;
    const char *owner, *request;
};

static void write_submission(void *context)
{
    struct submission *job = context;
    job->id =
        store_run(job->store,
                  "INSERT INTO jobs (session, last_change, state, request, start) SELECT ?1, max(id), 'queued', ?2,"
                  " (SELECT schedule FROM jobs WHERE id = ?3) FROM changes WHERE session = ?1 RETURNING id",
                  VALUES(INTEGER(job->session), TEXT(job->request), INTEGER(job->start)));
    store_run(job->store,
              "INSERT INTO job_notes (job, user, revision, time) VALUES (?, ?, ?, strftime('%Y-%m-%dT%H:%M:%SZ'))",
              VALUES(INTEGER(job->id), TEXT(job->owner), INTEGER(revision_of(job->store, job->session))));
}

int64_t record_new(struct store *store, int64_t session, const char *owner, const char *request, bool is_fresh)
{
    struct submission job = {store, session, is_fresh ? 0 : plan_in_force(store, session), 0, owner, request};
    store_atomically(store, write_submission, &job);
    return job.id;
}

/* A full disk must not keep a job from running. */
static void count_start(const struct job *job)
{
    struct trap trap;
    if (TRAPPED(&trap, NULL))
        return;
    store_run(job->scheduler->store, "UPDATE job_notes SET starts = starts + 1 - ?1, is_sent = ?1 WHERE job = ?2",
              VALUES(INTEGER(job->is_remote), INTEGER(job->id)));
    trap_leave(&trap);
}

void record_begin_run(struct job *job)
{
    struct store *store = job->scheduler->store;
    struct arena *scratch = arena_new(job->outcome);
    sqlite3_stmt *row = store_query(
        store, scratch,
        "SELECT last_change, request, start, iif(has_plan, schedule, NULL), job_notes.revision = sessions.revision,"
        " printf('j%d-%s', jobs.id, strftime('%s', coalesce(time, opened)))"
        " FROM jobs JOIN job_notes ON job = jobs.id JOIN sessions ON sessions.id = session WHERE jobs.id = ?",
        VALUES(INTEGER(job->id)));
    if (!store_next(store, row))
        fail(ROLLOUT_NOT_FOUND, "the job has been deleted");
    job->last_change = sqlite3_column_int64(row, 0);
    job->request = arena_string(job->outcome, column_text(row, 1));
    job->start = arena_string(job->outcome, column_text(row, 2));
    job->earlier_best = arena_string(job->outcome, column_text(row, 3));
    job->ticket = arena_string(job->outcome, column_text(row, 5));
    const struct session *session =
        sqlite3_column_int(row, 4) ? session_find(job->scheduler->sessions, job->session) : NULL;
    arena_free(scratch);
    job->snapshot = session && !session->is_busy ? snapshot_hold(job->outcome, session->history.snapshot) : NULL;
    if (!job->snapshot && !job->scheduler->settings->data_dir)
        job->snapshot = history_load(store, job->outcome, job->session, job->last_change).snapshot;
    count_start(job);
}

const char *job_state(const struct job *job)
{
    if (job->is_cancelled)
        return "cancelled";
    if (job->error.kind != ROLLOUT_OK)
        return "failed";
    return job->is_interrupted ? "queued" : "done";
}

/* Without a schedule, it keeps any that it has from before a restart. A schedule's outline is all before its levels. */
static void write_state(const struct job *job, const char *state, const char *schedule, bool has_plan)
{
    struct store *store = job->scheduler->store;
    store_run(store,
              "UPDATE jobs SET state = ?1, schedule = coalesce(?2, schedule), has_plan = iif(?2 IS NULL, has_plan, ?3),"
              " start = iif(?1 = 'queued', start, NULL) WHERE id = ?4",
              VALUES(TEXT(state), TEXT(schedule), INTEGER(has_plan), INTEGER(job->id)));
    store_run(store,
              "UPDATE job_notes SET starts = 0, outline = coalesce(substr(?1, 1, instr(?1, ',\"levels\":') - 1) || "
              "'}', outline) WHERE job = ?2",
              VALUES(TEXT(schedule), INTEGER(job->id)));
}

struct cancel {
    const struct job *job;
    const char *best;
};

static void write_cancel(void *context)
{
    const struct cancel *cancel = context;
    write_state(cancel->job, "cancelled", cancel->best, true);
}

void record_cancel(struct job *job, const char *best)
{
    store_atomically(job->scheduler->store, write_cancel, &(struct cancel){job, best});
}

void record_failure(struct store *store, int64_t id, const rollout_error *error)
{
    store_run(store,
              "UPDATE jobs SET state = 'failed', error_kind = ?, error_path = ?, error = ?, start = NULL"
              " WHERE id = ? AND state = 'queued'",
              VALUES(TEXT(error_kind_name(error->kind)), TEXT(error->path), TEXT(error->message), INTEGER(id)));
}

static void write_outcome(void *context)
{
    const struct job *job = context;
    struct store *store = job->scheduler->store;
    if (job->is_disowned) {
        store_run(store, "UPDATE jobs SET schedule = NULL, has_plan = 0 WHERE id = ?", VALUES(INTEGER(job->id)));
        store_run(store, "UPDATE job_notes SET outline = NULL WHERE job = ?", VALUES(INTEGER(job->id)));
    }
    if (job->error.kind != ROLLOUT_OK)
        record_failure(store, job->id, &job->error);
    else
        write_state(job, job_state(job), job->schedule, job->has_plan);
    store_run(store,
              "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE session = ?1 AND state != 'queued' ORDER BY id "
              "DESC LIMIT -1 OFFSET ?2)"
              " AND id < (SELECT coalesce(max(id), ?3) FROM jobs WHERE session = ?1 AND has_plan)"
              " AND id IS NOT (SELECT approved FROM sessions WHERE id = ?1)",
              VALUES(INTEGER(job->session), INTEGER(JOBS_KEPT), INTEGER(job->id)));
    history_prune(store, job->session);
}

void record_outcome(struct job *job)
{
    store_atomically(job->scheduler->store, write_outcome, job);
}
