#include "store/sessions.h"

#include <inttypes.h>
#include <malloc.h>

#include "base/clock.h"
#include "common/handle.h"
#include "common/log.h"

/* Besides the idle, the least recently used leave memory while there are more than this. */
enum { MOST_LOADED = 64, LONGEST_NAME = 1000 };

/* It is listed at once, so that it is cleared away also if it never gets its instance. */
static struct session *add_to_memory(struct sessions *sessions)
{
    struct arena *arena = arena_new(sessions->arena);
    struct session *session = NEW(arena, struct session, 1);
    *session = (struct session){sessions->loaded, .history.arena = arena, .last_used = wall_seconds()};
    return sessions->loaded = session;
}

struct session *session_load(struct sessions *sessions, int64_t id)
{
    struct session **link = &sessions->loaded;
    while (*link && (*link)->id != id)
        link = &(*link)->next;
    struct session *session = *link;
    if (session) {
        *link = session->next;
        session->next = sessions->loaded;
        sessions->loaded = session;
    } else {
        session = add_to_memory(sessions);
        session->history = history_load(sessions->store, session->history.arena, id, INT64_MAX);
        session->id = id;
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

static void check_limits(const struct limits *limits, const struct history *history)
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
    check_count("bytes", history->bytes, limits->session_bytes);
}

struct opening {
    struct store *store;
    struct history *history;
    const char *owner, *name;
    const struct change *change;
};

static void store_opening(void *context)
{
    const struct opening *opening = context;
    struct history *history = opening->history;
    history->session = store_run(
        opening->store, "INSERT INTO sessions (owner, name, problem) VALUES (?, ?, ?) RETURNING id",
        VALUES(TEXT(opening->owner), TEXT(opening->name), TEXT(rollout_get_network(history->instance).problem)));
    history_append(opening->store, history->session, opening->change);
}

struct session *session_create(struct sessions *sessions, struct arena *scratch, const char *owner,
                               const struct change *change)
{
    const char *name = field_string(change->params, "name");
    if (name && strlen(name) > LONGEST_NAME)
        refuse("name", "a name has at most %d bytes", LONGEST_NAME);
    if (store_run(sessions->store, "SELECT count(*) FROM sessions WHERE owner = ?", VALUES(TEXT(owner))) >=
        sessions->limits->sessions)
        fail(ROLLOUT_BUSY, "you have this server's limit of %" PRId64 " sessions; close one first",
             sessions->limits->sessions);
    struct session *session = add_to_memory(sessions);
    history_apply(&session->history, scratch, change);
    check_limits(sessions->limits, &session->history);
    store_atomically(sessions->store, store_opening,
                     &(struct opening){sessions->store, &session->history, owner, name, change});
    session->id = session->history.session;
    session->is_uncommitted = true;
    LOG("session_opened", "session", handle_of('s', session->id).text, "owner", owner, "name", name);
    return session;
}

struct session *session_change(struct sessions *sessions, struct arena *scratch, int64_t id,
                               const struct change *change)
{
    struct session *session = session_load(sessions, id);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        if (error.kind == ROLLOUT_NO_MEMORY || !history_undo(&session->history, change))
            session->id = 0;
        fail_with(&error);
    }
    history_apply(&session->history, scratch, change);
    check_limits(sessions->limits, &session->history);
    history_append(sessions->store, id, change);
    trap_leave(&trap);
    session->is_uncommitted = session->may_be_stale = true;
    return session;
}

/* Unfinished jobs need the changes as they are, to run again after a restart. */
static void compact(struct store *store, struct session *session)
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        LOG("compaction_failed", "session", handle_of('s', session->id).text, "error", error.message);
        session->history.stale_items = 0;
        return;
    }
    if (!store_run(store, "SELECT 1 FROM jobs WHERE session = ? AND state = 'queued'", VALUES(INTEGER(session->id)))) {
        history_compact(store, &session->history);
        /* Loading it afresh also sheds what was replaced. */
        session->id = 0;
    }
    trap_leave(&trap);
}

void sessions_compact(struct sessions *sessions)
{
    for (struct session *session = sessions->loaded; session; session = session->next) {
        if (session->id != 0 && session->may_be_stale && history_is_stale(&session->history))
            compact(sessions->store, session);
        session->may_be_stale = false;
    }
}

/* Frees those whose id has been set to 0. */
static bool sweep(struct sessions *sessions)
{
    bool has_freed_much = false;
    for (struct session **link = &sessions->loaded, *session = NULL; (session = *link);) {
        if (session->id != 0) {
            link = &session->next;
            continue;
        }
        *link = session->next;
        has_freed_much |= session->history.bytes > 1000000;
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

void sessions_unload_idle(struct sessions *sessions)
{
    double stale_before = wall_seconds() - (double)sessions->limits->idle_seconds;
    int kept = 0;
    for (struct session *session = sessions->loaded; session; session = session->next) {
        if (session->id != 0 && (session->last_used < stale_before || ++kept > MOST_LOADED))
            session->id = 0;
    }
    if (sweep(sessions))
        malloc_trim(0);
}
