#include "admin.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/handle.h"
#include "json.h"

#include "store/restore.h"
#include "store/tokens.h"

enum { LONGEST_NAME = 64 };

static void add_token(struct store *store, const char *name, bool adopts)
{
    size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-@");
    if (length == 0 || length > LONGEST_NAME || name[length])
        refuse("", "a name is up to %d letters, digits, dots, hyphens, underscores and @", LONGEST_NAME);
    struct token_hash token = random_token(), hash = hash_token(token.text);
    store_run(store, "INSERT INTO tokens (hash, name) VALUES (?, ?)", VALUES(TEXT(hash.text), TEXT(name)));
    if (adopts) {
        store_run(store, "UPDATE sessions SET owner = ? WHERE owner = ''", VALUES(TEXT(name)));
        store_run(store, "UPDATE job_notes SET user = ? WHERE user = ''", VALUES(TEXT(name)));
    }
    puts(token.text);
    int64_t ownerless = store_run(store, "SELECT count(*) FROM sessions WHERE owner = ''", NULL);
    if (ownerless > 0)
        fprintf(stderr,
                "%d sessions were opened without a token and are now out of reach; token add NAME --adopt takes them "
                "over\n",
                (int)ownerless);
}

static void list_tokens(struct arena *arena, struct store *store)
{
    sqlite3_stmt *query =
        store_query(store, arena, "SELECT name, added FROM tokens WHERE revoked IS NULL ORDER BY name, added", NULL);
    while (store_next(store, query))
        printf("%-24s added %s\n", column_text(query, 0), column_text(query, 1));
}

/* The row stays, so that revoking the last token does not open the daemon to all. */
static void revoke_tokens(struct store *store, const char *name)
{
    if (!store_run_urgently(
            store,
            "UPDATE tokens SET revoked = strftime('%Y-%m-%dT%H:%M:%SZ') WHERE name = ? AND revoked IS NULL RETURNING 1",
            VALUES(TEXT(name))))
        refuse("", "\"%s\" has no token; see rolloutd token list", name);
}

static void back_up(struct store *store, const char *path)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (descriptor < 0)
        fail(ROLLOUT_IO, "cannot create %s: %s", path, strerror(errno));
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        close(descriptor);
        unlink(path);
        fail(error.kind, "no backup was made: %s", error.message);
    }
    store_run(store, "VACUUM INTO ?", VALUES(TEXT(path)));
    if (fsync(descriptor) != 0)
        fail(ROLLOUT_IO, "%s", strerror(errno));
    trap_leave(&trap);
    close(descriptor);
}

/* Users' text is quoted as in JSON, so that it cannot steer the terminal. */
static void print_rows(struct arena *arena, struct store *store, const char *heading, const char *sql)
{
    sqlite3_stmt *row = store_query(store, arena, sql, NULL);
    puts(heading);
    while (store_next(store, row))
        printf("%s%s\n", column_text(row, 0),
               column_text(row, 1) ? dump_json(arena, owned(arena, json_string(column_text(row, 1))), JSON_ENSURE_ASCII)
                                   : "");
}

static void list_jobs(struct arena *arena, struct store *store)
{
    print_rows(arena, store, "Job       Session   User             State    Submitted",
               "SELECT printf('j%-8d s%-8d %-16s %-8s %s', id, session, user, iif(starts OR is_sent, 'running', "
               "'queued'), time), NULL"
               " FROM jobs JOIN job_notes ON job = id WHERE state = 'queued' ORDER BY id");
}

static void list_sessions(struct arena *arena, struct store *store)
{
    print_rows(arena, store, "Session   Owner            Opened                Name",
               "SELECT printf('s%-8d %-16s %s  ', id, owner, opened), name FROM sessions ORDER BY id");
}

static void cancel_job(struct store *store, const char *job)
{
    if (!store_run_urgently(
            store, "UPDATE jobs SET state = 'cancelled', start = NULL WHERE id = ? AND state = 'queued' RETURNING 1",
            VALUES(INTEGER(handle_id('j', job)))))
        refuse("", "there is no unfinished job \"%s\"; see rolloutd job list", job);
}

static void delete_session(struct store *store, const char *session)
{
    if (!store_run_urgently(store, "DELETE FROM sessions WHERE id = ? RETURNING 1",
                            VALUES(INTEGER(handle_id('s', session)))))
        refuse("", "there is no session \"%s\"; see rolloutd session list", session);
}

static bool is_command(const struct settings *settings, const char *first, const char *second, int count)
{
    return settings->operands.count == count && strcmp(settings->operands.at[0], first) == 0 &&
           (!second || strcmp(settings->operands.at[1], second) == 0);
}

static struct store *existing_store(struct arena *arena, const char *folder)
{
    if (access(arena_printf(arena, "%s/rollout.db", folder), F_OK) != 0)
        refuse("", "cannot find a store in %s: %s. Give the daemon's --data-dir", folder, strerror(errno));
    return store_open(arena, folder);
}

void run_admin_command(struct arena *arena, const struct settings *settings)
{
    const char *last = settings->operands.at[settings->operands.count - 1];
    if (is_command(settings, "token", "add", 3))
        add_token(store_open(arena, settings->data_dir), last, settings->adopts);
    else if (is_command(settings, "token", "list", 2))
        list_tokens(arena, existing_store(arena, settings->data_dir));
    else if (is_command(settings, "token", "revoke", 3))
        revoke_tokens(existing_store(arena, settings->data_dir), last);
    else if (is_command(settings, "backup", NULL, 2))
        back_up(existing_store(arena, settings->data_dir), last);
    else if (is_command(settings, "restore", NULL, 2))
        restore_backup(arena, settings->data_dir, last);
    else if (is_command(settings, "job", "list", 2))
        list_jobs(arena, existing_store(arena, settings->data_dir));
    else if (is_command(settings, "job", "cancel", 3))
        cancel_job(existing_store(arena, settings->data_dir), last);
    else if (is_command(settings, "session", "list", 2))
        list_sessions(arena, existing_store(arena, settings->data_dir));
    else if (is_command(settings, "session", "delete", 3))
        delete_session(existing_store(arena, settings->data_dir), last);
    else
        refuse("", "there is no such command; the commands are worker, token, job, session, backup and restore. See "
                   "rolloutd --help");
}
