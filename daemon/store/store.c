#include "store/store.h"

#include <errno.h>

#include "store/folder.h"

enum { BUSY_MILLISECONDS = 10000 };

/* Entry n takes the format from version n to n + 1. Released entries never change: add one, and a sample of its format
 * under tests/stores. A session is the list of requests that made it, so those keep their meaning too. */
static const char *const migrations[] = {
    "CREATE TABLE sessions (id INTEGER PRIMARY KEY AUTOINCREMENT, owner TEXT NOT NULL, name TEXT, problem TEXT NOT "
    "NULL,"
    "  opened TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')));"
    "CREATE INDEX sessions_by_owner ON sessions (owner);"
    "CREATE TABLE changes (id INTEGER PRIMARY KEY AUTOINCREMENT, session INTEGER NOT NULL REFERENCES sessions ON "
    "DELETE CASCADE,"
    "  kind TEXT NOT NULL, body TEXT NOT NULL);"
    "CREATE INDEX changes_by_session ON changes (session);"
    "CREATE TABLE jobs (id INTEGER PRIMARY KEY AUTOINCREMENT, session INTEGER NOT NULL REFERENCES sessions ON DELETE "
    "CASCADE,"
    "  last_change INTEGER NOT NULL, state TEXT NOT NULL, restarts INTEGER NOT NULL DEFAULT 0, has_plan INTEGER NOT "
    "NULL DEFAULT 0,"
    "  error_kind TEXT, error_path TEXT, error TEXT, request TEXT NOT NULL, schedule TEXT);"
    "CREATE INDEX jobs_by_session ON jobs (session);"
    "CREATE TABLE tokens (hash TEXT PRIMARY KEY, name TEXT NOT NULL,"
    "  added TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')), revoked TEXT);",

    "ALTER TABLE changes ADD COLUMN format INTEGER NOT NULL DEFAULT 1;"
    "ALTER TABLE jobs ADD COLUMN start TEXT;"
    "UPDATE jobs SET start = (SELECT schedule FROM jobs AS earlier WHERE earlier.session = jobs.session"
    "  AND earlier.has_plan AND earlier.id < jobs.id ORDER BY earlier.id DESC LIMIT 1) WHERE state = 'queued';"
    "CREATE TABLE transactions (id INTEGER PRIMARY KEY AUTOINCREMENT, owner TEXT NOT NULL,"
    "  session INTEGER REFERENCES sessions ON DELETE CASCADE, is_committed INTEGER NOT NULL DEFAULT 0,"
    "  begun INTEGER NOT NULL DEFAULT (strftime('%s')));"
    "CREATE TABLE parts (txn INTEGER NOT NULL REFERENCES transactions ON DELETE CASCADE, part INTEGER NOT NULL,"
    "  bytes INTEGER NOT NULL, kind TEXT NOT NULL, body TEXT NOT NULL, PRIMARY KEY (txn, part));",

    /* A change that came in a transaction leaves its body among the parts. */
    "ALTER TABLE changes ADD COLUMN txn INTEGER;"
    "ALTER TABLE changes ADD COLUMN part INTEGER;"
    "CREATE INDEX transactions_by_session ON transactions (session);"
    "ALTER TABLE transactions ADD COLUMN if_revision INTEGER;"
    "ALTER TABLE sessions ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;"
    "ALTER TABLE sessions ADD COLUMN approved INTEGER;"
    "CREATE TABLE revisions (session INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,"
    "  revision INTEGER NOT NULL, time TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ')),"
    "  user TEXT NOT NULL, method TEXT NOT NULL, summary TEXT NOT NULL, PRIMARY KEY (session, revision));"
    "CREATE TABLE shares (session INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,"
    "  user TEXT NOT NULL, may_write INTEGER NOT NULL, PRIMARY KEY (session, user));"
    "CREATE INDEX shares_by_user ON shares (user);"
    "CREATE TABLE job_notes (job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE, user TEXT NOT NULL,"
    "  revision INTEGER NOT NULL, time TEXT, outline TEXT, starts INTEGER NOT NULL DEFAULT 0,"
    "  is_sent INTEGER NOT NULL DEFAULT 0);"
    "UPDATE sessions SET revision = 1;"
    "INSERT INTO revisions SELECT id, 1, opened, owner, 'session.open', 'with all changes before the history began' "
    "FROM sessions;"
    "INSERT INTO job_notes SELECT jobs.id, owner, last_change = (SELECT max(id) FROM changes WHERE session = "
    "sessions.id), NULL,"
    "  substr(schedule, 1, instr(schedule, ',\"levels\":') - 1) || '}', restarts, 0 FROM jobs JOIN sessions ON "
    "sessions.id = session;",
};

struct store {
    struct arena *arena;
    const char *path;
    sqlite3 *database;
};

static _Noreturn void fail_in(const struct store *store)
{
    int code = sqlite3_errcode(store->database), cause = sqlite3_system_errno(store->database);
    if (code == SQLITE_FULL || (code == SQLITE_IOERR && (cause == ENOSPC || cause == EDQUOT || cause == EFBIG)))
        fail(ROLLOUT_IO, "the server's disk is full, so this was not stored; try again once there is room");
    fail(code == SQLITE_TOOBIG ? ROLLOUT_TOO_LARGE : ROLLOUT_IO, "the server's store failed: %s%s",
         sqlite3_errmsg(store->database), code == SQLITE_IOERR ? ". Is its disk full?" : "");
}

static void run_script(struct store *store, const char *sql)
{
    if (sqlite3_exec(store->database, sql, NULL, NULL, NULL) != SQLITE_OK)
        fail_in(store);
}

static void finalize(void *query)
{
    sqlite3_finalize(query);
}

static sqlite3_stmt *prepare(struct store *store, const char *sql, const struct value *values)
{
    sqlite3_stmt *query = NULL;
    int result = sqlite3_prepare_v2(store->database, sql, -1, &query, NULL);
    for (int i = 0; result == SQLITE_OK && values && values[i].type != NO_VALUE; i++)
        result = values[i].type == TEXT_VALUE ? sqlite3_bind_text(query, i + 1, values[i].text, -1, SQLITE_STATIC)
                                              : sqlite3_bind_int64(query, i + 1, values[i].integer);
    if (result != SQLITE_OK && query) {
        sqlite3_finalize(query);
        fail(result == SQLITE_TOOBIG ? ROLLOUT_TOO_LARGE : ROLLOUT_IO, "the server's store failed: %s",
             sqlite3_errstr(result));
    }
    if (result != SQLITE_OK)
        fail_in(store);
    return query;
}

sqlite3_stmt *store_query(struct store *store, struct arena *arena, const char *sql, const struct value *values)
{
    sqlite3_stmt *query = prepare(store, sql, values);
    arena_defer(arena, finalize, query);
    return query;
}

bool store_next(struct store *store, sqlite3_stmt *query)
{
    int result = sqlite3_step(query);
    if (result != SQLITE_ROW && result != SQLITE_DONE)
        fail_in(store);
    return result == SQLITE_ROW;
}

int64_t store_run(struct store *store, const char *sql, const struct value *values)
{
    sqlite3_stmt *query = prepare(store, sql, values);
    int64_t answer = 0;
    while (sqlite3_step(query) == SQLITE_ROW)
        answer = sqlite3_column_int64(query, 0);
    if (sqlite3_finalize(query) != SQLITE_OK)
        fail_in(store);
    return answer;
}

const char *store_text(struct store *store, struct arena *arena, const char *sql, const struct value *values)
{
    sqlite3_stmt *query = store_query(store, arena, sql, values);
    const char *text = store_next(store, query) ? arena_string(arena, column_text(query, 0)) : NULL;
    sqlite3_reset(query);
    return text;
}

void store_atomically(struct store *store, void (*job)(void *context), void *context)
{
    bool is_nested = !sqlite3_get_autocommit(store->database);
    run_script(store, is_nested ? "SAVEPOINT nested" : "BEGIN IMMEDIATE");
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        for (sqlite3_stmt *query = NULL; (query = sqlite3_next_stmt(store->database, query));)
            sqlite3_reset(query);
        if (!is_nested)
            store_roll_back(store);
        else if (error.kind != ROLLOUT_IO)
            run_script(store, "ROLLBACK TO nested; RELEASE nested");
        fail_with(&error);
    }
    job(context);
    run_script(store, is_nested ? "RELEASE nested" : "COMMIT");
    trap_leave(&trap);
}

int store_row_limit(struct store *store, int bytes)
{
    return sqlite3_limit(store->database, SQLITE_LIMIT_LENGTH, bytes);
}

void store_roll_back(struct store *store)
{
    sqlite3_exec(store->database, "ROLLBACK", NULL, NULL, NULL);
    /* On a full disk, room is most easily had from the log. */
    sqlite3_exec(store->database, "PRAGMA wal_checkpoint(PASSIVE)", NULL, NULL, NULL);
}

static void migrate(struct store *store, const char *path)
{
    if (store_run(store, "PRAGMA user_version", NULL) == LENGTH(migrations))
        return;
    run_script(store, "BEGIN IMMEDIATE");
    int64_t version = store_run(store, "PRAGMA user_version", NULL);
    if (version < 0 || version > LENGTH(migrations))
        fail(ROLLOUT_IO, "%s has format version %d, and this rolloutd knows up to %d; upgrade it", path, (int)version,
             LENGTH(migrations));
    for (; version < LENGTH(migrations); version++)
        run_script(store, migrations[version]);
    run_script(store, arena_printf(store->arena, "PRAGMA user_version = %d; COMMIT", LENGTH(migrations)));
}

static void close_database(void *database)
{
    sqlite3_close_v2(database);
}

static struct store *connect_to(struct arena *arena, const char *path, int flags)
{
    struct store *store = NEW(arena, struct store, 1);
    *store = (struct store){arena, path};
    int result = sqlite3_open_v2(path, &store->database, flags, NULL);
    arena_defer(arena, close_database, store->database);
    if (result != SQLITE_OK)
        fail(ROLLOUT_IO, "cannot open %s: %s", path, sqlite3_errstr(result));
    sqlite3_busy_timeout(store->database, BUSY_MILLISECONDS);
    return store;
}

struct store *store_open(struct arena *arena, const char *folder)
{
    const char *path = folder ? folder_provide(arena, folder, "rollout.db") : ":memory:";
    struct store *store = connect_to(arena, path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOFOLLOW);
    run_script(store, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
                      "PRAGMA journal_size_limit = 16777216; PRAGMA secure_delete = FAST");
    migrate(store, path);
    return store;
}

struct store *store_reader(struct arena *arena, const struct store *store)
{
    return connect_to(arena, store->path, SQLITE_OPEN_READONLY | SQLITE_OPEN_NOFOLLOW);
}

static void copy_whole(const struct store *from, const struct store *to)
{
    sqlite3_backup *backup = sqlite3_backup_init(to->database, "main", from->database, "main");
    if (backup)
        sqlite3_backup_step(backup, -1);
    if (!backup || sqlite3_backup_finish(backup) != SQLITE_OK)
        fail_in(to);
}

/* What must never go back: revoked tokens, the counters of ids, and revisions. */
static const char carry_over[] =
    "REPLACE INTO tokens SELECT * FROM live.tokens;"
    "INSERT INTO sqlite_sequence SELECT name, 0 FROM live.sqlite_sequence WHERE name NOT IN (SELECT name FROM "
    "main.sqlite_sequence);"
    "UPDATE main.sqlite_sequence AS own SET seq = max(own.seq, now.seq) FROM live.sqlite_sequence AS now WHERE "
    "now.name = own.name;"
    "INSERT INTO revisions (session, revision, user, method, summary) SELECT id, max(own.revision, now.revision) + 1, "
    "'', 'restore',"
    "  'back to revision ' || own.revision FROM main.sessions AS own JOIN live.sessions AS now USING (id) WHERE "
    "now.revision != own.revision;"
    "UPDATE main.sessions SET revision = (SELECT max(revision) FROM main.revisions WHERE session = id);"
    "DETACH live";

void store_restore(struct store *store, const char *path)
{
    struct arena *arena = arena_new(store->arena);
    struct store *backup = connect_to(arena, path, SQLITE_OPEN_READONLY),
                 *draft = connect_to(arena, "", SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
    if (sqlite3_exec(backup->database, "SELECT 1 FROM sessions, changes, jobs, tokens LIMIT 0", NULL, NULL, NULL) !=
        SQLITE_OK)
        refuse("", "%s is no backup of rolloutd: %s", path, sqlite3_errmsg(backup->database));
    copy_whole(backup, draft);
    migrate(draft, path);
    store_run(draft, "ATTACH ? AS live", VALUES(TEXT(store->path)));
    run_script(draft, carry_over);
    copy_whole(draft, store);
    arena_free(arena);
}
