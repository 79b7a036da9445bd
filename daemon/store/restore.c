#include "store/restore.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "store/folder.h"
#include "store/store.h"

#define DRAFT "rollout.db.restoring"

/* What must never go back. Each part is tried on its own, as the replaced store may be damaged. */
static const struct {
    const char *loss, *sql;
} carried_over[] = {
    {"revocations of tokens could not be carried over, so check rolloutd token list",
     "REPLACE INTO tokens SELECT * FROM live.tokens"},
    {"revocations of shares could not be carried over, so have the owners check them",
     "REPLACE INTO withdrawals SELECT * FROM live.withdrawals;"
     "CREATE TEMP VIEW withdrawn AS SELECT session, user, access FROM live.withdrawals"
     "  JOIN main.sessions ON id = session AND sessions.opened = withdrawals.opened;"
     "DELETE FROM main.shares WHERE (session, user, 0) IN withdrawn;"
     "UPDATE main.shares SET may_write = 0 WHERE (session, user, 1) IN withdrawn"},
    {"ids may be given out a second time",
     "INSERT INTO sqlite_sequence SELECT name, 0 FROM live.sqlite_sequence"
     "  WHERE name NOT IN (SELECT name FROM main.sqlite_sequence);"
     "UPDATE main.sqlite_sequence AS own SET seq = max(own.seq, now.seq) FROM live.sqlite_sequence AS now"
     "  WHERE now.name = own.name"},
    {"revisions may be given out a second time",
     "INSERT INTO revisions (session, revision, user, method, summary)"
     "  SELECT id, max(own.revision, now.revision) + 1, '', 'restore', 'back to revision ' || own.revision"
     "  FROM main.sessions AS own JOIN live.sessions AS now USING (id) WHERE now.revision != own.revision;"
     "UPDATE main.sessions SET revision = (SELECT max(revision) FROM main.revisions WHERE session = id)"}};

/* SQLite checks its own structures. A blank page at the end of a long text shows only as NUL bytes. */
static const char *find_damage(struct arena *arena, struct store *draft)
{
    const char *verdict = store_text(draft, arena, "PRAGMA integrity_check(1)", NULL);
    if (!verdict || strcmp(verdict, "ok") != 0)
        return verdict && strrchr(verdict, '\n') ? strrchr(verdict, '\n') + 1 : "SQLite finds it malformed";
    return store_text(draft, arena,
                      "SELECT 'a stored text has blank parts' FROM (SELECT body FROM changes WHERE format > 1"
                      " AND kind != 'unreadable' UNION ALL SELECT body FROM parts UNION ALL SELECT schedule FROM jobs)"
                      " WHERE instr(CAST(body AS BLOB), x'00')",
                      NULL);
}

static struct store *make_draft(struct arena *arena, const char *draft_path, const char *path)
{
    struct store *backup = store_connect(arena, path, SQLITE_OPEN_READONLY);
    struct store *draft = store_connect(arena, draft_path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOFOLLOW);
    volatile bool is_backup = false;
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        unlink(draft_path);
        if (!is_backup)
            refuse("", "%s is no backup of rolloutd, or a damaged one: %s", path, error.message);
        fail(strstr(error.message, "malformed") ? ROLLOUT_INVALID_INPUT : error.kind,
             "nothing was restored from %s: %s", path, error.message);
    }
    store_script(backup, "SELECT 1 FROM sessions, changes, jobs, tokens LIMIT 0");
    is_backup = true;
    store_copy(backup, draft);
    const char *damage = find_damage(arena, draft);
    if (damage)
        refuse("", "it is damaged (%s)", damage);
    trap_leave(&trap);
    return draft;
}

static bool try_script(struct store *store, const char *sql)
{
    struct trap trap;
    if (TRAPPED(&trap, NULL))
        return false;
    store_script(store, sql);
    trap_leave(&trap);
    return true;
}

/* Opening it brings it up to the draft's format. */
static void attach_live(struct arena *arena, struct store *draft, const char *folder, const char *live)
{
    struct trap trap;
    if (TRAPPED(&trap, NULL))
        return;
    store_open(arena, folder);
    store_run(draft, "ATTACH ? AS live", VALUES(TEXT(live)));
    trap_leave(&trap);
}

/* There is a whole store under the usual name at every moment. Returns the name of the replaced one. */
static const char *keep_aside(struct arena *arena, const char *live)
{
    const char *aside = NULL;
    for (int number = 1; link(live, aside = arena_printf(arena, "%s.replaced-%d", live, number)) != 0; number++) {
        if (errno != EEXIST)
            fail(ROLLOUT_IO, "nothing was restored, as the store cannot be kept as %s: %s", aside, strerror(errno));
    }
    if (rename(arena_printf(arena, "%s-wal", live), arena_printf(arena, "%s-wal", aside)) != 0 && errno != ENOENT)
        fail(ROLLOUT_IO, "nothing was restored, as the store's log cannot be moved: %s", strerror(errno));
    unlink(arena_printf(arena, "%s-shm", live));
    return aside;
}

void restore_backup(struct arena *arena, const char *folder, const char *path)
{
    folder_claim(arena, folder);
    bool has_store = access(arena_printf(arena, "%s/rollout.db", folder), F_OK) == 0;
    for (const char *const *ending = (const char *[]){"", "-wal", "-shm", "-journal", NULL}; *ending; ending++)
        unlink(arena_printf(arena, "%s/" DRAFT "%s", folder, *ending));
    const char *draft_path = folder_provide(arena, folder, DRAFT);
    struct arena *connections = arena_new(arena);
    struct store *draft = make_draft(connections, draft_path, path);
    const char *live = folder_provide(arena, folder, "rollout.db");
    attach_live(connections, draft, folder, live);
    for (int part = 0; part < LENGTH(carried_over); part++) {
        if (!try_script(draft, carried_over[part].sql))
            fprintf(stderr, "The replaced store cannot be read: %s.\n", carried_over[part].loss);
    }
    arena_free(connections);
    if (has_store)
        fprintf(stderr, "The replaced store is kept as %s; delete it when you no longer need it.\n",
                keep_aside(arena, live));
    int directory = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool is_done = directory >= 0 && rename(draft_path, live) == 0 && fsync(directory) == 0;
    if (directory >= 0)
        close(directory);
    if (!is_done)
        fail(ROLLOUT_IO, "cannot put the backup in place of %s: %s", live, strerror(errno));
}
