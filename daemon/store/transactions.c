#include "store/transactions.h"

#include <inttypes.h>

/* A transaction that has had no part for a while counts as abandoned, and gives way once its user has many newer ones.
 */
enum { MOST_ABANDONED = 16, IDLE_SECONDS = 600, KEPT_SECONDS = 86400 };
/* What a row takes beside its text. */
enum { ROW_BYTES = 200 };

/* A committed one whose parts are its session's text no longer expires, and goes with the last of those. */
static void sweep(struct store *store, const char *owner)
{
    store_run(store,
              "DELETE FROM transactions WHERE used < strftime('%s') - ?"
              " AND NOT (is_committed AND EXISTS (SELECT 1 FROM parts WHERE txn = id))",
              VALUES(INTEGER(KEPT_SECONDS)));
    store_run(store, "UPDATE transactions SET used = NULL WHERE used < strftime('%s') - ?",
              VALUES(INTEGER(KEPT_SECONDS)));
    store_run(
        store,
        "DELETE FROM transactions WHERE owner = ?1 AND NOT is_committed AND used < strftime('%s') - ?2 AND used <="
        " (SELECT used FROM transactions WHERE owner = ?1 AND NOT is_committed ORDER BY used DESC LIMIT 1 OFFSET ?3)",
        VALUES(TEXT(owner), INTEGER(IDLE_SECONDS), INTEGER(MOST_ABANDONED - 1)));
}

int64_t transaction_begin(struct sessions *sessions, const char *owner, int64_t session, int if_revision)
{
    sweep(sessions->store, owner);
    int64_t transaction = store_run(
        sessions->store,
        "INSERT INTO transactions (owner, session, used) VALUES (?, nullif(?, 0), strftime('%s')) RETURNING id",
        VALUES(TEXT(owner), INTEGER(session)));
    transaction_expect(sessions, transaction, if_revision);
    return transaction;
}

void transaction_expect(struct sessions *sessions, int64_t transaction, int revision)
{
    if (revision != NONE)
        store_run(sessions->store, "UPDATE transactions SET if_revision = iif(if_revision != ?1, 0, ?1) WHERE id = ?2",
                  VALUES(INTEGER(revision), INTEGER(transaction)));
}

static int64_t ask(const struct sessions *sessions, const char *sql, int64_t transaction)
{
    return store_run(sessions->store, sql, VALUES(INTEGER(transaction)));
}

static bool is_committed(const struct sessions *sessions, int64_t transaction)
{
    return ask(sessions, "SELECT is_committed FROM transactions WHERE id = ?", transaction);
}

static void require_open(const struct sessions *sessions, int64_t transaction)
{
    if (is_committed(sessions, transaction))
        refuse("transaction", "it is committed already");
}

int transaction_stage(struct sessions *sessions, const char *owner, int64_t transaction, int part,
                      const struct change *change)
{
    require_open(sessions, transaction);
    int64_t next = ask(sessions, "SELECT max(part) FROM parts WHERE txn = ?", transaction) + 1,
            bytes = (int64_t)strlen(change->text);
    int64_t number = part == NONE ? next : part;
    if (number < 1 || number > next)
        refuse("part", "\"part\" is %d, and the next one is %" PRId64, part, next);
    int64_t more = bytes - store_run(sessions->store, "SELECT bytes FROM parts WHERE txn = ? AND part = ?",
                                     VALUES(INTEGER(transaction), INTEGER(number)));
    if (!rebuilds_instance(change->method))
        require_room(sessions, owner, more);
    if (ask(sessions, "SELECT bytes FROM transactions WHERE id = ?", transaction) + more >
        sessions->limits->session_bytes)
        fail(ROLLOUT_TOO_LARGE, "the transaction would pass this server's limit of %" PRId64 " bytes for a session",
             sessions->limits->session_bytes);
    store_run(sessions->store, "REPLACE INTO parts VALUES (?, ?, ?, ?, ?)",
              VALUES(INTEGER(transaction), INTEGER(number), INTEGER(bytes), TEXT(change->method), TEXT(change->text)));
    store_run(sessions->store, "UPDATE transactions SET bytes = bytes + ?, used = strftime('%s') WHERE id = ?",
              VALUES(INTEGER(more), INTEGER(transaction)));
    return (int)number;
}

struct commit commit_new(struct sessions *sessions, int64_t transaction)
{
    struct commit commit = {
        transaction, ask(sessions, "SELECT session FROM transactions WHERE id = ?", transaction),
        ask(sessions, "SELECT coalesce(if_revision, -1) FROM transactions WHERE id = ?", transaction),
        is_committed(sessions, transaction)};
    if (commit.is_done)
        return commit;
    commit.is_large = ask(sessions, "SELECT bytes FROM transactions WHERE id = ?", transaction) +
                          ROW_BYTES * ask(sessions, "SELECT max(part) FROM parts WHERE txn = ?", transaction) >
                      LARGE_CHANGE_BYTES;
    commit.rebuilds =
        ask(sessions, "SELECT 1 FROM parts WHERE txn = ? AND (kind LIKE '%.remove' OR kind = 'session.replace')",
            transaction);
    return commit;
}

/* How much a part says about its transaction. What opens, replaces or removes says more than what adds, but links are
 * also removed only to be cut for new demand. */
static int weight_of(const char *method, const char *so_far)
{
    if (!method || strncmp(method, "file.", strlen("file.")) == 0 || strcmp(method, "session.set") == 0)
        return !method ? 0 : *method == 'f' ? 1 : 2;
    if (so_far && strcmp(so_far, "network.remove") == 0 && strncmp(method, "forecast.", strlen("forecast.")) == 0)
        return 6;
    return strcmp(method, "network.add") == 0 ? 3 : strcmp(method, "forecast.add") == 0 ? 4 : 5;
}

static void apply_part(struct commit *commit, struct arena *arena, struct history *history, const struct limits *limits,
                       sqlite3_stmt *row)
{
    struct arena *scratch = arena_new(arena);
    const char *method = column_text(row, 1), *text = column_text(row, 2);
    if (!method || !text)
        out_of_memory();
    struct change change = {method, {json_object_get(parse_json(scratch, text, strlen(text)), "params")}, text};
    bool opens = strcmp(method, "session.open") == 0;
    if (opens != !history->instance)
        refuse("", "a transaction either begins with a session, or has session.open as its first part");
    session_apply(history, scratch, limits, &change, &(bool){0});
    summary_add(&commit->summary, &change);
    commit->name = opens ? arena_string(arena, field_string(change.params, "name")) : commit->name;
    if (weight_of(method, commit->method) > weight_of(commit->method, NULL))
        commit->method = arena_string(arena, strstr(method, FILE_KIND) ? "file.add" : method);
    arena_free(scratch);
}

void commit_apply(struct commit *commit, struct store *store, struct arena *arena, struct history *history,
                  const struct limits *limits)
{
    sqlite3_stmt *row = store_query(store, arena, "SELECT part, kind, body FROM parts WHERE txn = ? ORDER BY part",
                                    VALUES(INTEGER(commit->transaction)));
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        error_prefix(&error, "nothing was changed, as part %d was refused: ", sqlite3_column_int(row, 0));
        sqlite3_reset(row);
        fail_with(&error);
    }
    history->gathers_removals = true;
    while (store_next(store, row))
        apply_part(commit, arena, history, limits, row);
    trap_leave(&trap);
    if (!history->instance)
        refuse("transaction", "it has neither a session nor a part that opens one");
    history_flush(history);
    history->gathers_removals = false;
    session_check_limits(limits, history);
}

struct storing {
    const struct commit *commit;
    struct sessions *sessions;
    struct history *history;
    const char *user, *summary;
};

static void write_commit(void *context)
{
    const struct storing *storing = context;
    const struct commit *commit = storing->commit;
    struct store *store = storing->sessions->store;
    struct history *history = storing->history;
    if (history->session == 0)
        history->session = session_insert(storing->sessions, storing->user, commit->name,
                                          rollout_get_network(history->instance).problem);
    history_append_parts(store, history->session, commit->transaction);
    store_run(store, "UPDATE transactions SET is_committed = 1, session = ? WHERE id = ?",
              VALUES(INTEGER(history->session), INTEGER(commit->transaction)));
    if (commit->method)
        revision_add(store, history->session, storing->user, commit->method, storing->summary);
    history_prune(store, history->session);
}

void commit_store(const struct commit *commit, struct sessions *sessions, struct arena *scratch,
                  struct session *session, const char *user)
{
    store_atomically(
        sessions->store, write_commit,
        &(struct storing){commit, sessions, &session->history, user, summary_text(scratch, &commit->summary)});
    session_settle(session);
}

void transaction_abort(struct sessions *sessions, int64_t transaction)
{
    require_open(sessions, transaction);
    store_run_urgently(sessions->store, "DELETE FROM transactions WHERE id = ?", VALUES(INTEGER(transaction)));
}
