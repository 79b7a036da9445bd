#include "store/transactions.h"

#include <inttypes.h>

/* A user's oldest give way to newer ones, so those that were abandoned cannot fill the disk. */
enum { MOST_OPEN = 16, KEPT_SECONDS = 86400 };

int64_t transaction_begin(struct sessions *sessions, const char *owner, int64_t session)
{
    store_run(sessions->store,
              "DELETE FROM transactions WHERE begun < strftime('%s') - ? OR id IN"
              " (SELECT id FROM transactions WHERE owner = ? AND NOT is_committed ORDER BY id DESC LIMIT -1 OFFSET ?)",
              VALUES(INTEGER(KEPT_SECONDS), TEXT(owner), INTEGER(MOST_OPEN - 1)));
    return store_run(sessions->store, "INSERT INTO transactions (owner, session) VALUES (?, nullif(?, 0)) RETURNING id",
                     VALUES(TEXT(owner), INTEGER(session)));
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

int transaction_stage(struct sessions *sessions, int64_t transaction, int part, const struct change *change)
{
    require_open(sessions, transaction);
    int64_t next = ask(sessions, "SELECT max(part) FROM parts WHERE txn = ?", transaction) + 1,
            bytes = (int64_t)strlen(change->text);
    int64_t number = part == NONE ? next : part;
    if (number < 1 || number > next)
        refuse("part", "\"part\" is %d, and the next one is %" PRId64, part, next);
    if (ask(sessions, "SELECT sum(bytes) FROM parts WHERE txn = ?", transaction) + bytes >
        sessions->limits->session_bytes)
        fail(ROLLOUT_TOO_LARGE, "the transaction would pass this server's limit of %" PRId64 " bytes for a session",
             sessions->limits->session_bytes);
    store_run(sessions->store, "REPLACE INTO parts VALUES (?, ?, ?, ?, ?)",
              VALUES(INTEGER(transaction), INTEGER(number), INTEGER(bytes), TEXT(change->method), TEXT(change->text)));
    return (int)number;
}

struct commit {
    struct sessions *sessions;
    struct arena *arena;
    const char *owner;
    int64_t transaction, session;
    int part;
};

static void apply_part(struct commit *commit, struct arena *arena, const char *method, const char *text)
{
    if (!method || !text)
        out_of_memory();
    struct change change = {method, {json_object_get(parse_json(arena, text, strlen(text)), "params")}, text};
    bool opens = strcmp(method, "session.open") == 0;
    if (opens != (commit->session == 0))
        refuse("", "a transaction either begins with a session, or has session.open as its first part");
    commit->session = opens ? session_create(commit->sessions, arena, commit->owner, &change)->id
                            : session_change(commit->sessions, arena, commit->session, &change)->id;
}

static void apply_parts(void *context)
{
    struct commit *commit = context;
    struct store *store = commit->sessions->store;
    sqlite3_stmt *row =
        store_query(store, commit->arena, "SELECT part, kind, body FROM parts WHERE txn = ? ORDER BY part",
                    VALUES(INTEGER(commit->transaction)));
    while (store_next(store, row)) {
        struct arena *arena = arena_new(commit->arena);
        commit->part = sqlite3_column_int(row, 0);
        apply_part(commit, arena, column_text(row, 1), column_text(row, 2));
        arena_free(arena);
    }
    if (commit->session == 0)
        refuse("transaction", "it has neither a session nor a part that opens one");
    ask(commit->sessions, "DELETE FROM parts WHERE txn = ?", commit->transaction);
    store_run(store, "UPDATE transactions SET is_committed = 1, session = ? WHERE id = ?",
              VALUES(INTEGER(commit->session), INTEGER(commit->transaction)));
}

int64_t transaction_commit(struct sessions *sessions, struct arena *scratch, const char *owner, int64_t transaction)
{
    struct commit *commit = NEW(scratch, struct commit, 1);
    *commit = (struct commit){sessions, scratch, owner, transaction,
                              ask(sessions, "SELECT session FROM transactions WHERE id = ?", transaction)};
    if (is_committed(sessions, transaction))
        return commit->session;
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        session_unload(sessions, commit->session);
        error_prefix(&error, "nothing was changed, as part %d was refused: ", commit->part);
        fail_with(&error);
    }
    store_atomically(sessions->store, apply_parts, commit);
    trap_leave(&trap);
    return commit->session;
}

void transaction_abort(struct sessions *sessions, int64_t transaction)
{
    require_open(sessions, transaction);
    ask(sessions, "DELETE FROM transactions WHERE id = ?", transaction);
}
