#include "store/sessions.h"

#include <inttypes.h>
#include <malloc.h>

#include "base/clock.h"
#include "common/handle.h"
#include "common/log.h"

enum { LONGEST_NAME = 1000, MOST_LOADED = 1024 };
/* A session is large from this weight, or with this many bytes or rows in the store. */
enum { LARGE_WEIGHT = 2 << 20, LARGE_BYTES = 1 << 19, MANY_ROWS = 1000 };
/* Replaced changes wait for the unfinished jobs that need them, but only up to this many times the limit. */
enum { MOST_BACKLOG = 8, BACKLOG_ALLOWED_ANYWAY = 1 << 24 };

struct session *session_new(struct sessions *sessions, int64_t id)
{
    struct arena *arena = arena_new(sessions->arena);
    struct session *session = NEW(arena, struct session, 1);
    *session = (struct session){sessions->loaded, id, .history.arena = arena, .last_used = wall_seconds()};
    return sessions->loaded = session;
}

struct session *session_find(struct sessions *sessions, int64_t id)
{
    struct session **link = &sessions->loaded;
    while (*link && (*link)->id != id)
        link = &(*link)->next;
    struct session *session = *link;
    if (!session)
        return NULL;
    *link = session->next;
    session->next = sessions->loaded;
    session->last_used = wall_seconds();
    return sessions->loaded = session;
}

struct session *session_load(struct sessions *sessions, int64_t id)
{
    struct session *session = session_find(sessions, id);
    if (session)
        return session;
    session = session_new(sessions, 0);
    session->history = history_load(sessions->store, session->history.arena, id, INT64_MAX);
    session->weight = history_weight(&session->history);
    session->id = id;
    return session;
}

bool session_is_large(const struct session *session)
{
    return session->weight >= LARGE_WEIGHT;
}

/* It reads no more rows than it needs to tell. */
bool stored_session_is_large(struct store *store, int64_t id)
{
    int64_t bytes = 0, rows = 0;
    for (int64_t change = 0; bytes < LARGE_BYTES && rows < MANY_ROWS; rows++) {
        change = store_run(store, "SELECT min(id) FROM changes WHERE session = ? AND id > ?",
                           VALUES(INTEGER(id), INTEGER(change)));
        if (change == 0)
            return false;
        bytes += store_run(
            store,
            "SELECT coalesce(bytes, length(changes.body)) FROM changes LEFT JOIN parts USING (txn, part) WHERE id = ?",
            VALUES(INTEGER(change)));
    }
    return true;
}

static void check_count(const char *what, int64_t count, int64_t limit)
{
    if (count > limit)
        fail(ROLLOUT_TOO_LARGE, "the session would have %" PRId64 " %s, and this server's limit is %" PRId64, count,
             what, limit);
}

void session_check_limits(const struct limits *limits, const struct history *history)
{
    rollout_counts counts = counts_in_all(history->instance);
    check_count("levels", (int64_t)counts.levels, limits->levels);
    check_count("demand points", (int64_t)counts.demand, limits->points);
    check_count("sites", (int64_t)counts.sites, limits->points);
    check_count("nodes", (int64_t)counts.nodes, limits->points);
    check_count("links", (int64_t)counts.links, limits->links);
    /* Each future is solved on its own copy of the network. */
    check_count("sites and links over all scenarios", (int64_t)((counts.sites + counts.links) * counts.scenarios),
                limits->points + limits->links);
    check_count("coverage pairs", (int64_t)counts.covers, limits->coverage_pairs);
    if (history->held_bytes <= history->before.held_bytes)
        return;
    check_count("bytes", history->held_bytes, limits->session_bytes);
    check_count("bytes in memory", history_weight(history), limits->memory_bytes / 2);
}

void session_apply(struct history *history, struct arena *scratch, const struct limits *limits,
                   const struct change *change, bool *is_intact)
{
    const rollout_instance *before = history->instance;
    if (history->bytes / MOST_BACKLOG > MAX(limits->session_bytes, BACKLOG_ALLOWED_ANYWAY))
        fail(ROLLOUT_BUSY, "the session's unfinished jobs keep too much of its past; wait for them, or cancel them");
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        *is_intact &= before && error.kind != ROLLOUT_NO_MEMORY && history_undo(history, change, before);
        fail_with(&error);
    }
    history_apply(history, scratch, change);
    if (!history->removal)
        session_check_limits(limits, history);
    trap_leave(&trap);
}

void require_room(const struct sessions *sessions, const char *user, int64_t more_bytes)
{
    int64_t bytes =
        store_run(sessions->store, "SELECT bytes FROM usage WHERE user = ?", VALUES(TEXT(user))) + more_bytes;
    if (bytes > sessions->limits->user_bytes)
        fail(ROLLOUT_TOO_LARGE,
             "%s would have %" PRId64 " bytes in the store, and this server's limit for a user is %" PRId64
             "; close a session first",
             *user ? user : "you", bytes, sessions->limits->user_bytes);
}

int64_t session_insert(struct sessions *sessions, const char *owner, const char *name, const char *problem)
{
    if (name && strlen(name) > LONGEST_NAME)
        refuse("name", "a name has at most %d bytes", LONGEST_NAME);
    if (store_run(sessions->store, "SELECT count(*) FROM sessions WHERE owner = ?", VALUES(TEXT(owner))) >=
        sessions->limits->sessions)
        fail(ROLLOUT_BUSY, "you have this server's limit of %" PRId64 " sessions; close one first",
             sessions->limits->sessions);
    /* It gets no id that is the name of another of the owner's sessions. */
    int64_t id = store_run(sessions->store, "SELECT seq FROM sqlite_sequence WHERE name = 'sessions'", NULL) + 1;
    while (store_run(sessions->store, "SELECT 1 FROM sessions WHERE owner = ? AND name = ?",
                     VALUES(TEXT(owner), TEXT(handle_of('s', id).text))))
        id++;
    store_run(sessions->store, "INSERT INTO sessions (id, owner, name, problem) VALUES (?, ?, ?, ?)",
              VALUES(INTEGER(id), TEXT(owner), TEXT(name), TEXT(problem)));
    LOG("session_opened", "session", handle_of('s', id).text, "owner", owner, "name", name);
    return id;
}

struct storing {
    struct sessions *sessions;
    struct history *history;
    const char *user, *summary;
    const struct change *change;
};

static void write_change(void *context)
{
    const struct storing *storing = context;
    struct history *history = storing->history;
    if (history->session == 0)
        history->session =
            session_insert(storing->sessions, storing->user, field_string(storing->change->params, "name"),
                           rollout_get_network(history->instance).problem);
    history_append(storing->sessions->store, history->session, storing->change);
    revision_add(storing->sessions->store, history->session, storing->user,
                 strstr(storing->change->method, FILE_KIND) ? "file.add" : storing->change->method, storing->summary);
    if (strcmp(storing->change->method, "session.replace") == 0)
        history_prune(storing->sessions->store, history->session);
}

void session_store(struct sessions *sessions, struct arena *scratch, struct session *session, const char *user,
                   const struct change *change)
{
    struct summary summary = {0};
    summary_add(&summary, change);
    store_atomically(sessions->store, write_change,
                     &(struct storing){sessions, &session->history, user, summary_text(scratch, &summary), change});
    session_settle(session);
}

void session_settle(struct session *session)
{
    session->id = session->id == UNSTORED ? session->history.session : session->id;
    session->weight = history_weight(&session->history);
    session->is_uncommitted = session->may_be_stale = true;
    session->is_busy = false;
}

/* Unfinished jobs need the changes as they are. */
struct session *sessions_next_stale(struct sessions *sessions)
{
    for (struct session *session = sessions->loaded; session; session = session->next) {
        if (session->id <= 0 || session->is_busy || !session->may_be_stale)
            continue;
        session->may_be_stale = false;
        if (history_is_stale(&session->history) &&
            !store_run(sessions->store, "SELECT 1 FROM jobs WHERE session = ? AND state = 'queued'",
                       VALUES(INTEGER(session->id))))
            return session;
    }
    return NULL;
}

void session_compact(struct sessions *sessions, struct session *session, change_vec condensed)
{
    struct arena *volatile arena = NULL;
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        LOG("compaction_failed", "session", handle_of('s', session->id).text, "error", error.message);
        session->history.stale_items = 0;
        arena_free(arena);
        return;
    }
    arena = arena_new(session->history.arena);
    history_replace(sessions->store, &session->history,
                    condensed.count > 0
                        ? condensed
                        : history_condense(arena, &session->history, store_row_limit(sessions->store, -1)));
    /* Loading it afresh also sheds what was replaced. */
    session->id = 0;
    trap_leave(&trap);
}

/* Frees those whose id has been set to 0. */
static bool sweep(struct sessions *sessions)
{
    bool has_freed_much = false;
    for (struct session **link = &sessions->loaded, *session = NULL; (session = *link);) {
        if (session->id != 0 || session->is_busy) {
            link = &session->next;
            continue;
        }
        *link = session->next;
        has_freed_much |= session->history.bytes > LARGE_BYTES;
        arena_free(session->history.arena);
    }
    return has_freed_much;
}

void session_unload(struct sessions *sessions, int64_t id)
{
    for (struct session *session = sessions->loaded; session; session = session->next)
        session->id = session->id == id ? 0 : session->id;
}

void sessions_end_transaction(struct sessions *sessions, bool is_committed)
{
    for (struct session *session = sessions->loaded; session; session = session->next) {
        session->id = session->is_uncommitted && !is_committed ? 0 : session->id;
        session->is_uncommitted = false;
    }
}

int64_t sessions_weight(const struct sessions *sessions)
{
    int64_t weight = 0;
    for (const struct session *session = sessions->loaded; session; session = session->next)
        weight += session->weight;
    return weight;
}

/* The most recent large session stays in any case, and no number of small ones pushes a large one out. */
void sessions_unload_idle(struct sessions *sessions)
{
    double stale_before = wall_seconds() - (double)sessions->limits->idle_seconds;
    int64_t small = 0, large = 0, weight[2] = {0}, room = sessions->limits->memory_bytes / 4;
    for (struct session *session = sessions->loaded; session; session = session->next) {
        bool is_large = session_is_large(session);
        if (session->id == 0 || session->is_busy)
            continue;
        weight[is_large] += session->weight;
        bool fits = is_large ? large++ == 0 || weight[is_large] <= room
                             : ++small <= MOST_LOADED && weight[is_large] <= room / 4;
        session->id = fits && session->last_used >= stale_before ? session->id : 0;
    }
    if (sweep(sessions))
        malloc_trim(0);
}
