/* The SQLite database in the data folder. One thread uses a store at a time. Every commit is durable. */
#pragma once

#include <sqlite3.h>

#include "base/arena.h"

struct store;

/* Creates the folder and the database, or brings an older one up to date. With a NULL folder it is in memory. */
struct store *store_open(struct arena *arena, const char *folder);
/* Another connection to a store in a folder, for another thread. It sees what is committed. */
struct store *store_reader(struct arena *arena, const struct store *store);
/* Any database file, as it is. `flags` are those of sqlite3_open_v2(). */
struct store *store_connect(struct arena *arena, const char *path, int flags);
/* Replaces all that is in `to`, and brings it up to date. */
void store_copy(const struct store *from, struct store *to);
/* The most bytes in a row. Also sets that, unless `bytes` is negative. */
int store_row_limit(struct store *store, int bytes);

struct value {
    enum { NO_VALUE, INTEGER_VALUE, TEXT_VALUE } type;
    int64_t integer;
    const char *text; /* NULL is SQL's NULL */
};

#define INTEGER(number) ((struct value){INTEGER_VALUE, number})
#define TEXT(string) ((struct value){TEXT_VALUE, 0, string})
#define VALUES(...) ((const struct value[]){__VA_ARGS__, {NO_VALUE}})

/* A statement with its values bound, which lasts as long as the arena. `values` may be NULL. */
sqlite3_stmt *store_query(struct store *store, struct arena *arena, const char *sql, const struct value *values);
bool store_next(struct store *store, sqlite3_stmt *query);
/* Runs a statement to its end. Returns the first column of its last row, or 0. */
int64_t store_run(struct store *store, const char *sql, const struct value *values);
/* Several statements, without values. */
void store_script(struct store *store, const char *sql);
/* The first column of the first row, or NULL. */
const char *store_text(struct store *store, struct arena *arena, const char *sql, const struct value *values);
/* Stores all that the job writes, or nothing. Inside an open transaction, a ROLLOUT_IO means that this must be rolled
 * back whole. */
void store_atomically(struct store *store, void (*job)(void *context), void *context);
/* The same for a job that deletes or revokes, outside any transaction. It may use the room that is kept for that. */
void store_urgently(struct store *store, void (*job)(void *context), void *context);
/* For one statement of that kind. */
int64_t store_run_urgently(struct store *store, const char *sql, const struct value *values);
/* Opens a transaction, which COMMIT ends. */
void store_begin(struct store *store);
/* Never fails. */
void store_roll_back(struct store *store);

static inline const char *column_text(sqlite3_stmt *query, int column)
{
    return (const char *)sqlite3_column_text(query, column);
}
