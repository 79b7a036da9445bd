#include "store/store.h"

#include <errno.h>
#include <stdio.h>

#include "store/folder.h"
#include "store/migrations.h"
#include "store/reserve.h"

enum { BUSY_MILLISECONDS = 10000 };

struct store {
    struct arena *arena;
    const char *path;
    sqlite3 *database;
    bool has_reserve; /* it is the one in a data folder */
};

static _Noreturn void fail_in(const struct store *store)
{
    int code = sqlite3_errcode(store->database), cause = sqlite3_system_errno(store->database);
    if (code == SQLITE_FULL || (code == SQLITE_IOERR && (cause == ENOSPC || cause == EDQUOT || cause == EFBIG)))
        fail(ROLLOUT_IO, "the server's disk is full, so this was not stored; try again once there is room");
    fail(code == SQLITE_TOOBIG ? ROLLOUT_TOO_LARGE : ROLLOUT_IO, "the server's store failed: %s%s",
         sqlite3_errmsg(store->database), code == SQLITE_IOERR ? ". Is its disk full?" : "");
}

void store_script(struct store *store, const char *sql)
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

/* SQLite never lowers the limit below the pages that it has. */
static void limit_bytes(struct store *store, int64_t bytes)
{
    char sql[64];
    int64_t pages = bytes / store_run(store, "PRAGMA page_size", NULL);
    snprintf(sql, sizeof sql, "PRAGMA max_page_count = %d", (int)MIN(MAX(pages, 1), INT_MAX));
    store_script(store, sql);
}

void store_begin(struct store *store)
{
    if (store->has_reserve)
        limit_bytes(store, reserve_keep(store->path));
    store_script(store, "BEGIN IMMEDIATE");
}

/* In the transaction or savepoint that has just been opened. */
static void run_and_commit(struct store *store, bool is_nested, void (*job)(void *context), void *context)
{
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        for (sqlite3_stmt *query = NULL; (query = sqlite3_next_stmt(store->database, query));)
            sqlite3_reset(query);
        if (!is_nested)
            store_roll_back(store);
        else if (error.kind != ROLLOUT_IO)
            store_script(store, "ROLLBACK TO nested; RELEASE nested");
        fail_with(&error);
    }
    job(context);
    store_script(store, is_nested ? "RELEASE nested" : "COMMIT");
    trap_leave(&trap);
}

void store_atomically(struct store *store, void (*job)(void *context), void *context)
{
    bool is_nested = !sqlite3_get_autocommit(store->database);
    if (is_nested)
        store_script(store, "SAVEPOINT nested");
    else
        store_begin(store);
    run_and_commit(store, is_nested, job, context);
}

void store_urgently(struct store *store, void (*job)(void *context), void *context)
{
    if (store->has_reserve) {
        reserve_release(store->path);
        limit_bytes(store, INT64_MAX);
        /* Then the log is written from its start again. */
        sqlite3_exec(store->database, "PRAGMA wal_checkpoint(PASSIVE)", NULL, NULL, NULL);
    }
    store_script(store, "BEGIN IMMEDIATE");
    run_and_commit(store, false, job, context);
}

struct statement {
    struct store *store;
    const char *sql;
    const struct value *values;
    int64_t answer;
};

static void run_statement(void *context)
{
    struct statement *statement = context;
    statement->answer = store_run(statement->store, statement->sql, statement->values);
}

int64_t store_run_urgently(struct store *store, const char *sql, const struct value *values)
{
    struct statement statement = {store, sql, values};
    store_urgently(store, run_statement, &statement);
    return statement.answer;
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
    if (store_run(store, "PRAGMA user_version", NULL) == migration_count)
        return;
    store_script(store, "BEGIN IMMEDIATE");
    int64_t version = store_run(store, "PRAGMA user_version", NULL);
    if (version < 0 || version > migration_count)
        fail(ROLLOUT_IO, "%s has format version %d, and this rolloutd knows up to %d; upgrade it", path, (int)version,
             migration_count);
    for (; version < migration_count; version++)
        store_script(store, migrations[version]);
    store_script(store, arena_printf(store->arena, "PRAGMA user_version = %d; COMMIT", migration_count));
}

static void close_database(void *database)
{
    sqlite3_close_v2(database);
}

struct store *store_connect(struct arena *arena, const char *path, int flags)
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
    struct store *store = store_connect(arena, path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOFOLLOW);
    store->has_reserve = folder;
    if (folder)
        reserve_release(path);
    store_script(store, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
                        "PRAGMA journal_size_limit = 16777216; PRAGMA secure_delete = FAST");
    migrate(store, path);
    return store;
}

struct store *store_reader(struct arena *arena, const struct store *store)
{
    return store_connect(arena, store->path, SQLITE_OPEN_READONLY | SQLITE_OPEN_NOFOLLOW);
}

void store_copy(const struct store *from, struct store *to)
{
    sqlite3_backup *backup = sqlite3_backup_init(to->database, "main", from->database, "main");
    if (backup)
        sqlite3_backup_step(backup, -1);
    if (!backup || sqlite3_backup_finish(backup) != SQLITE_OK)
        fail_in(to);
    migrate(to, from->path);
}
