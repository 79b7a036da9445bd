#include "store/history.h"

#include "common/handle.h"
#include "common/log.h"
#include "schedule_json.h"

/* Changes are compacted once their stale items outnumber the live ones by this many. */
enum { STALE_ITEMS_TOLERATED = 1000, COMPACTED_ROW_BYTES = 1 << 20 };
/* A longer change is kept among the parts, where copies of its session can share it. */
enum { LONGEST_INLINE_BYTES = 4096 };
/* In a change of format 1, demand that its level had already was ignored. */
enum { CHANGE_FORMAT = 2 };
enum { STALE_BYTES_TOLERATED = 1 << 20, BYTES_PER_SESSION = 16384, BYTES_PER_ITEM = 160 };

#define CHANGE_ROWS "changes LEFT JOIN parts USING (txn, part)"
#define CHANGE_BODY "coalesce(parts.body, changes.body)"

/* Of session ?1, up to change ?2: the rows that make its instance and its settings. */
#define EPOCH_START(last)                                                                                           \
    "(SELECT coalesce(max(id), 0) FROM changes WHERE session = ?1 AND kind IN ('session.open', 'session.replace') " \
    "AND id <= " last ")"
#define IN_EPOCH                                                                                             \
    " session = ?1 AND changes.id <= ?2 AND changes.kind NOT LIKE 'file.%' AND (changes.id >= " EPOCH_START( \
        "?2") " OR changes.kind = 'unreadable')"

static int64_t item_count(const rollout_instance *instance)
{
    rollout_counts counts = counts_in_all(instance);
    return (int64_t)(counts.sites + counts.nodes + counts.links + counts.demand);
}

static bool is_method(const struct change *change, const char *method)
{
    return strcmp(change->method, method) == 0;
}

bool rebuilds_instance(const char *method)
{
    return strcmp(method, "network.remove") == 0 || strcmp(method, "forecast.remove") == 0;
}

static bool begins_epoch(const struct change *change)
{
    return is_method(change, "session.open") || is_method(change, "session.replace");
}

const char *change_kind(struct arena *arena, const char *method, struct fields params)
{
    if (strcmp(method, "file.add") != 0)
        return method;
    require_field(params, "name");
    require_field(params, "data");
    field_string(params, "data");
    const char *name = field_string(params, "name");
    if (strlen(name) < 16 || strlen(name) > 128 || name[strspn(name, "0123456789abcdef")])
        refuse("name", "a file's name is its digest, of 16 to 128 hexadecimal digits");
    return arena_printf(arena, FILE_KIND "%s", name);
}

/* Only the options for a solve mean something here; the rest is the clients' own. */
static const char *checked_settings(struct arena *arena, struct fields params)
{
    if (!field(params, "settings"))
        return NULL;
    struct fields settings = fields_of(field(params, "settings"), AT_KEY(NULL, "settings"), NULL);
    if (field(settings, "solve")) {
        struct fields solve = fields_of(field(settings, "solve"), AT_KEY(settings.where, "solve"), KEYS(OPTION_KEYS));
        if (read_options(arena, solve).start)
            refuse("settings.solve.start", "a start is no setting; approve a plan instead");
    }
    return dump_json(arena, settings.object, JSON_COMPACT);
}

/* Format 1 also has the kind "snapshot", whose text is a whole instance. */
static bool makes_new_instance(const struct change *change)
{
    return begins_epoch(change) || is_method(change, "snapshot") || rebuilds_instance(change->method);
}

/* Without a change, it is what the waiting removals leave. For one that only adds or replaces, it is a copy. */
static void make_new_instance(struct history *history, const struct change *change)
{
    struct arena *holder = arena_new(history->arena);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(holder);
        fail_with(&error);
    }
    struct snapshot *snapshot = snapshot_new(holder);
    struct arena *arena = snapshot->arena;
    snapshot->instance = !change                         ? removal_apply(arena, history->removal, history->instance)
                         : begins_epoch(change)          ? read_network(arena, change->params)
                         : is_method(change, "snapshot") ? instance_from_json(arena, change->params.object)
                                                         : instance_copy(arena, history->instance);
    const char *problem = rollout_get_network(snapshot->instance).problem;
    if (history->instance && strcmp(problem, rollout_get_network(history->instance).problem) != 0)
        refuse("problem", "a session keeps its problem; open another for %s", problem);
    trap_leave(&trap);
    arena_free(history->holder);
    history->holder = holder;
    history->snapshot = snapshot;
    history->instance = snapshot->instance;
}

static int64_t *bytes_of_level(struct history *history, struct arena *scratch, struct fields params)
{
    struct id_buffer buffer;
    const char *scenario = field_id(params, "scenario", &buffer);
    RESERVE(history->arena, history->level_bytes, history->level_bytes.count + 1);
    history->before.level =
        id_intern(history->arena, &history->levels,
                  arena_printf(scratch, "%d %s", field_int(params, "level", 0), scenario ? scenario : ""));
    if (history->before.level == history->level_bytes.count)
        PUSH(history->arena, history->level_bytes, 0);
    history->before.level_bytes = history->level_bytes.at[history->before.level];
    return &history->level_bytes.at[history->before.level];
}

static void forget_removal(struct history *history)
{
    removal_free(history->removal);
    history->removal = NULL;
}

/* What is removed is taken to be of the usual size. */
void history_flush(struct history *history)
{
    if (!history->removal)
        return;
    int64_t before = item_count(history->instance);
    make_new_instance(history, NULL);
    forget_removal(history);
    double kept = (double)(item_count(history->instance) + 1) / (double)(before + 1);
    history->held_bytes = (int64_t)(kept * (double)history->held_bytes);
    for (int level = 0; level < history->level_bytes.count; level++)
        history->level_bytes.at[level] = (int64_t)(kept * (double)history->level_bytes.at[level]);
    /* Replaying a removal costs as much as reading all that stays. */
    history->stale_items += before - item_count(history->instance) / 2;
}

/* From the instance. */
static bool is_aside(const struct change *change)
{
    return is_method(change, "session.set") || strncmp(change->method, FILE_KIND, strlen(FILE_KIND)) == 0;
}

static void set_aside(struct history *history, struct arena *scratch, const struct change *change)
{
    history->before.held_bytes = history->held_bytes;
    if (!is_method(change, "session.set"))
        return;
    require_field(change->params, "settings");
    const char *settings = checked_settings(scratch, change->params);
    history->bytes += (int64_t)strlen(change->text);
    history->held_bytes += (int64_t)strlen(settings) - (history->settings ? (int64_t)strlen(history->settings) : 0);
    history->settings = arena_string(history->arena, settings);
    history->stale_items++;
}

static void apply(struct history *history, struct arena *scratch, const struct change *change, unsigned how)
{
    int64_t bytes = (int64_t)strlen(change->text), sent = 0;
    field_string(change->params, "note");
    if (is_aside(change)) {
        set_aside(history, scratch, change);
        return;
    }
    const char *settings = begins_epoch(change) ? checked_settings(scratch, change->params) : NULL;
    if (history->removal && (begins_epoch(change) || is_method(change, "snapshot") ||
                             !removal_can_wait_for(history->removal, change->method, change->params)))
        history_flush(history);
    history->before.bytes = history->bytes;
    history->before.held_bytes = history->held_bytes;
    history->before.level = NONE;
    history->bytes += bytes;
    if (rebuilds_instance(change->method)) {
        history->removal = history->removal ? history->removal : removal_new(history->arena);
        removal_add(history->removal, history->instance, change->method, change->params);
        if (!history->gathers_removals)
            history_flush(history);
        return;
    }
    if (makes_new_instance(change)) {
        make_new_instance(history, change);
        history->bytes = history->held_bytes = bytes;
        history->stale_items = 0;
        history->settings = arena_string(history->arena, settings);
        FILL(history->level_bytes.at, history->level_bytes.count, 0);
        return;
    }
    if (history->snapshot && history->snapshot->holders > 1)
        make_new_instance(history, change);
    int64_t before = item_count(history->instance);
    rollout_error error;
    must(rollout_mark(history->instance, &error), &error);
    apply_change(scratch, history->instance, change->method, change->params, how);
    for (const char *const *key = KEYS(ITEM_LISTS, "demand"); *key; key++)
        sent += (int64_t)json_array_size(field(change->params, *key));
    int64_t added = item_count(history->instance) - before,
            *level = field(change->params, "level") ? bytes_of_level(history, scratch, change->params) : NULL,
            more = is_method(change, "forecast.set") && level ? (sent > 0 ? bytes : 0) - *level
                                                              : bytes * added / MAX(sent, 1);
    history->stale_items += MAX(sent, 1) - added;
    history->held_bytes += more;
    if (level)
        *level += more;
}

void history_apply(struct history *history, struct arena *scratch, const struct change *change)
{
    apply(history, scratch, change, 0);
}

bool history_undo(struct history *history, const struct change *change, const rollout_instance *before)
{
    forget_removal(history);
    if (is_aside(change))
        return false;
    bool is_untouched = history->instance == before && (makes_new_instance(change) || history->snapshot->holders > 1);
    if (!is_untouched && makes_new_instance(change))
        return false;
    history->bytes = history->before.bytes;
    history->held_bytes = history->before.held_bytes;
    if (history->before.level != NONE)
        history->level_bytes.at[history->before.level] = history->before.level_bytes;
    if (!is_untouched)
        rollout_revert(history->instance);
    return true;
}

/* Format 1 could cut a row short, right after a value. A session cannot do without its first, so that is completed. */
static const char *with_brackets_closed(struct arena *arena, const char *text)
{
    char_vec whole = {0}, open = {0};
    bool is_quoted = false;
    for (const char *at = text; *at; at++) {
        is_quoted ^= *at == '"';
        if (is_quoted)
            at += at[0] == '\\' && at[1];
        else if (*at == '[' || *at == '{')
            PUSH(arena, open, *at == '[' ? ']' : '}');
        else if ((*at == ']' || *at == '}') && open.count > 0)
            open.count--;
    }
    APPEND(arena, whole, text, strlen(text));
    while (open.count > 0)
        PUSH(arena, whole, POP(open));
    PUSH(arena, whole, '\0');
    return whole.at;
}

static void replay_row(struct history *history, struct arena *scratch, sqlite3_stmt *row)
{
    struct change change = {column_text(row, 1), .text = column_text(row, 2)};
    if (!change.method || !change.text)
        out_of_memory();
    if (is_method(&change, "unreadable"))
        refuse("", "it was set aside");
    bool is_old = sqlite3_column_int(row, 3) < CHANGE_FORMAT;
    const char *text =
        is_old && is_method(&change, "session.open") ? with_brackets_closed(scratch, change.text) : change.text;
    json_t *body = parse_json(scratch, text, strlen(text));
    change.params.object = is_method(&change, "snapshot") ? body : json_object_get(body, "params");
    if (is_method(&change, "session.open"))
        put_string(change.params.object, "problem", column_text(row, 4));
    if (!history->snapshot && !begins_epoch(&change) && !is_method(&change, "snapshot"))
        refuse("", "it has no network to change");
    apply(history, scratch, &change, is_old ? LEVEL_SKIP_REPEATS : 0);
    if (strcmp(text, change.text) != 0)
        PUSH(history->arena, history->unreadable, sqlite3_column_int64(row, 0));
}

/* A row that cannot be read must not cost the rest of the session. */
static void replay_or_skip(struct history *history, struct arena *scratch, sqlite3_stmt *row)
{
    rollout_error error;
    if (history->instance)
        must(rollout_mark(history->instance, &error), &error);
    struct trap trap;
    if (!TRAPPED(&trap, &error)) {
        replay_row(history, scratch, row);
        trap_leave(&trap);
        return;
    }
    if (error.kind != ROLLOUT_INVALID_INPUT)
        fail_with(&error);
    if (history->instance)
        rollout_revert(history->instance);
    LOG("change_unreadable", "session", handle_of('s', history->session).text, "warning", error.message);
    PUSH(history->arena, history->unreadable, sqlite3_column_int64(row, 0));
}

struct history history_load(struct store *store, struct arena *arena, int64_t session, int64_t last_change)
{
    struct history history = {arena, .session = session, .gathers_removals = true};
    struct arena *scratch = arena_new(arena);
    sqlite3_stmt *row = store_query(store, scratch,
                                    "SELECT changes.id, changes.kind, " CHANGE_BODY
                                    ", format, problem FROM " CHANGE_ROWS " JOIN sessions ON sessions.id = session"
                                    " WHERE" IN_EPOCH " ORDER BY changes.id",
                                    VALUES(INTEGER(session), INTEGER(last_change)));
    while (store_next(store, row)) {
        struct arena *step = arena_new(scratch);
        replay_or_skip(&history, step, row);
        arena_free(step);
    }
    arena_free(scratch);
    if (!history.instance)
        fail(ROLLOUT_INTERNAL, "the store has lost the network of session %s", handle_of('s', session).text);
    history_flush(&history);
    history.gathers_removals = false;
    return history;
}

/* The problem, and then each row's kind, format and body. A NUL ends each. */
char_vec history_export(struct store *store, struct arena *arena, int64_t session, int64_t last_change)
{
    sqlite3_stmt *row = store_query(store, arena,
                                    "SELECT problem, changes.kind, format, " CHANGE_BODY " FROM " CHANGE_ROWS
                                    " JOIN sessions ON sessions.id = session WHERE" IN_EPOCH " ORDER BY changes.id",
                                    VALUES(INTEGER(session), INTEGER(last_change)));
    char_vec bytes = {0};
    while (store_next(store, row)) {
        for (int column = bytes.count > 0; column < sqlite3_column_count(row); column++) {
            const char *text = column_text(row, column);
            if (!text)
                out_of_memory();
            APPEND(arena, bytes, text, strlen(text) + 1);
        }
    }
    if (bytes.count == 0)
        fail(ROLLOUT_NOT_FOUND, "the session has been closed");
    return bytes;
}

struct history history_import(struct arena *arena, char_vec bytes)
{
    struct arena *scratch = arena_new(arena);
    struct store *store = store_open(scratch, NULL);
    int64_t session =
        store_run(store, "INSERT INTO sessions (owner, problem) VALUES ('', ?) RETURNING id", VALUES(TEXT(bytes.at)));
    const char *fields[3];
    for (int at = (int)strlen(bytes.at) + 1, count = 0; at < bytes.count; at += (int)strlen(bytes.at + at) + 1) {
        fields[count++ % LENGTH(fields)] = bytes.at + at;
        if (count % LENGTH(fields) == 0)
            store_run(store, "INSERT INTO changes (session, kind, format, body) VALUES (?, ?, ?, ?)",
                      VALUES(INTEGER(session), TEXT(fields[0]), TEXT(fields[1]), TEXT(fields[2])));
    }
    struct history history = history_load(store, arena, session, INT64_MAX);
    arena_free(scratch);
    return history;
}

const char *history_file(struct store *store, struct arena *arena, int64_t session, const char *name)
{
    return store_text(store, arena,
                      "SELECT " CHANGE_BODY " FROM " CHANGE_ROWS " WHERE session = ? AND changes.kind = '" FILE_KIND
                      "' || ?",
                      VALUES(INTEGER(session), TEXT(name)));
}

bool history_reaches(struct store *store, int64_t session, int64_t last_change)
{
    return store_run(store,
                     "SELECT count(*) FROM changes WHERE session = ? AND id <= ? AND kind IN ('session.open', "
                     "'session.replace', 'snapshot')",
                     VALUES(INTEGER(session), INTEGER(last_change)));
}

/* A file is needed while any settings name it. One of the present epoch may yet be named. */
void history_prune(struct store *store, int64_t session)
{
    const struct value *values = VALUES(INTEGER(session), INTEGER(INT64_MAX));
    if (!store_run(store, "SELECT 1 FROM changes WHERE session = ?1 AND id < " EPOCH_START("?2") " LIMIT 1", values))
        return;
    /* clang-format off */
    store_run(store,
              "WITH needed AS MATERIALIZED (SELECT " EPOCH_START("last_change") " AS first, last_change AS last"
              "  FROM jobs WHERE session = ?1 AND (has_plan OR state = 'queued'))"
              " DELETE FROM changes WHERE session = ?1 AND id < " EPOCH_START("?2")
              " AND kind != 'unreadable' AND kind NOT LIKE 'file.%'"
              " AND NOT EXISTS (SELECT 1 FROM needed WHERE changes.id BETWEEN first AND last)",
              values);
    store_run(store,
              "WITH settings AS MATERIALIZED (SELECT " CHANGE_BODY " AS text FROM " CHANGE_ROWS
              "  WHERE session = ?1 AND changes.kind LIKE 'session.%')"
              " DELETE FROM changes WHERE session = ?1 AND id < " EPOCH_START("?2") " AND kind LIKE 'file.%'"
              " AND NOT EXISTS (SELECT 1 FROM settings WHERE instr(text, substr(changes.kind, length('" FILE_KIND "') + 1)))",
              values);
    /* clang-format on */
    store_run(store,
              "UPDATE sessions SET bytes = (SELECT total(coalesce(parts.bytes, length(CAST(changes.body AS BLOB)))) "
              "FROM " CHANGE_ROWS " WHERE session = ?1 AND changes.kind != 'unreadable') WHERE id = ?1",
              VALUES(INTEGER(session)));
}

static void add_bytes(struct store *store, int64_t session, int64_t bytes)
{
    store_run(store, "UPDATE sessions SET bytes = bytes + ? WHERE id = ?", VALUES(INTEGER(bytes), INTEGER(session)));
}

void history_append(struct store *store, int64_t session, const struct change *change)
{
    int64_t bytes = (int64_t)strlen(change->text);
    if (bytes <= LONGEST_INLINE_BYTES) {
        store_run(store, "INSERT INTO changes (session, kind, body, format) VALUES (?, ?, ?, ?)",
                  VALUES(INTEGER(session), TEXT(change->method), TEXT(change->text), INTEGER(CHANGE_FORMAT)));
        add_bytes(store, session, bytes);
        return;
    }
    /* No user has the name "/". */
    int64_t transaction = store_run(
        store, "INSERT INTO transactions (owner, session, is_committed, bytes) VALUES ('/', ?, 1, ?) RETURNING id",
        VALUES(INTEGER(session), INTEGER(bytes)));
    store_run(store, "INSERT INTO parts VALUES (?, 1, ?, ?, ?)",
              VALUES(INTEGER(transaction), INTEGER(bytes), TEXT(change->method), TEXT(change->text)));
    history_append_parts(store, session, transaction);
}

bool history_is_stale(const struct history *history)
{
    rollout_counts counts = counts_in_all(history->instance);
    int64_t levels = (int64_t)((counts.levels + 1) * (counts.scenarios + 1));
    return history->stale_items >= item_count(history->instance) + levels + STALE_ITEMS_TOLERATED ||
           history->bytes > 4 * history->held_bytes + STALE_BYTES_TOLERATED;
}

int64_t history_weight(const struct history *history)
{
    return BYTES_PER_SESSION + BYTES_PER_ITEM * (item_count(history->instance) + history->stale_items / 2) +
           history->bytes / 4;
}

struct compaction {
    struct arena *arena;
    change_vec changes;
    struct store *store;
    const struct history *history;
};

static void add_row(void *context, const char *method, json_t *params)
{
    struct compaction *compaction = context;
    struct arena *scratch = arena_new(compaction->arena);
    PUSH(compaction->arena, compaction->changes,
         (struct change){method, .text = arena_printf(compaction->arena, "{\"params\":%s}",
                                                      dump_json(scratch, params, JSON_COMPACT))});
    arena_free(scratch);
}

change_vec history_condense(struct arena *arena, const struct history *history, int row_limit)
{
    struct compaction compaction = {arena};
    struct change_sink sink = {add_row, &compaction, (size_t)MIN(COMPACTED_ROW_BYTES, row_limit / 8)};
    json_t *opening = owned(arena, json_object());
    write_network(opening, history->instance);
    if (history->settings)
        put(opening, "settings", json_incref(parse_json(arena, history->settings, strlen(history->settings))));
    add_row(&compaction, "session.open", opening);
    write_network_changes(arena, history->instance, &sink);
    write_forecast_history(arena, history->instance, &sink);
    return compaction.changes;
}

static void rewrite(void *context)
{
    const struct compaction *compaction = context;
    struct store *store = compaction->store;
    const struct history *history = compaction->history;
    for (int i = 0; i < history->unreadable.count; i++)
        store_run(store,
                  "UPDATE changes SET kind = 'unreadable', body = (SELECT " CHANGE_BODY " FROM " CHANGE_ROWS
                  " WHERE id = ?1), txn = NULL WHERE id = ?1",
                  VALUES(INTEGER(history->unreadable.at[i])));
    for (int i = 0; i < compaction->changes.count; i++)
        history_append(store, history->session, &compaction->changes.at[i]);
    history_prune(store, history->session);
}

void history_replace(struct store *store, const struct history *history, change_vec changes)
{
    store_atomically(store, rewrite, &(struct compaction){NULL, changes, store, history});
}

void history_append_parts(struct store *store, int64_t session, int64_t transaction)
{
    store_run(store,
              "INSERT INTO changes (session, kind, body, format, txn, part) SELECT ?, kind, '', ?, txn, part FROM "
              "parts WHERE txn = ? ORDER BY part",
              VALUES(INTEGER(session), INTEGER(CHANGE_FORMAT), INTEGER(transaction)));
    add_bytes(store, session,
              store_run(store, "SELECT bytes FROM transactions WHERE id = ?", VALUES(INTEGER(transaction))));
}

int64_t history_copy(struct store *store, int64_t from, int64_t to, int64_t change)
{
    store_run(store,
              "INSERT INTO changes (session, kind, body, format, txn, part)"
              " SELECT ?, kind, body, format, txn, part FROM changes WHERE session = ? ORDER BY id",
              VALUES(INTEGER(to), INTEGER(from)));
    add_bytes(store, to, store_run(store, "SELECT bytes FROM sessions WHERE id = ?", VALUES(INTEGER(from))));
    return store_run(store,
                     "SELECT max(id) FROM (SELECT id FROM changes WHERE session = ? ORDER BY id LIMIT (SELECT count(*) "
                     "FROM changes WHERE session = ? AND id <= ?))",
                     VALUES(INTEGER(to), INTEGER(from), INTEGER(change)));
}
