#include "store/history.h"

#include "common/handle.h"
#include "common/log.h"

/* Changes are compacted once their stale items outnumber the live ones by this many. */
enum { STALE_ITEMS_TOLERATED = 1000, COMPACTED_ROW_BYTES = 1 << 20 };
/* In a change of format 1, demand that its level had already was ignored. */
enum { CHANGE_FORMAT = 2 };

static int64_t item_count(const rollout_instance *instance)
{
    rollout_counts counts = counts_in_all(instance);
    return (int64_t)(counts.sites + counts.nodes + counts.links + counts.demand);
}

static bool is_method(const struct change *change, const char *method)
{
    return strcmp(change->method, method) == 0;
}

/* Format 1 also has the kind "snapshot", whose text is a whole instance. */
static bool makes_new_instance(const struct change *change)
{
    return is_method(change, "session.open") || is_method(change, "snapshot") || is_method(change, "network.remove");
}

static void make_new_instance(struct history *history, const struct change *change)
{
    struct arena *arena = arena_new(history->arena);
    rollout_error error;
    struct trap trap;
    if (TRAPPED(&trap, &error)) {
        arena_free(arena);
        fail_with(&error);
    }
    history->instance = is_method(change, "session.open") ? read_network(arena, change->params)
                        : is_method(change, "snapshot")   ? instance_from_json(arena, change->params.object)
                                                          : instance_without(arena, history->instance, change->params);
    trap_leave(&trap);
    arena_free(history->instance_arena);
    history->instance_arena = arena;
}

static void apply(struct history *history, struct arena *scratch, const struct change *change, unsigned how)
{
    if (makes_new_instance(change)) {
        make_new_instance(history, change);
        /* Replaying a removal costs as much as reading all that stays. */
        history->stale_items += is_method(change, "network.remove") ? item_count(history->instance) / 2 : 0;
        return;
    }
    int64_t stale = item_count(history->instance);
    rollout_error error;
    must(rollout_mark(history->instance, &error), &error);
    apply_change(scratch, history->instance, change->method, change->params, how);
    int64_t sent = 0;
    for (const char *const *key = KEYS(ITEM_LISTS, "demand"); *key; key++)
        sent += (int64_t)json_array_size(field(change->params, *key));
    history->stale_items += stale + MAX(sent, 1) - item_count(history->instance);
}

void history_apply(struct history *history, struct arena *scratch, const struct change *change)
{
    history->bytes += (int64_t)strlen(change->text);
    apply(history, scratch, change, 0);
}

bool history_undo(struct history *history, const struct change *change)
{
    if (makes_new_instance(change))
        return false;
    history->bytes -= (int64_t)strlen(change->text);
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
    if (!history->instance && !is_method(&change, "session.open") && !is_method(&change, "snapshot"))
        refuse("", "it has no network to change");
    apply(history, scratch, &change, is_old ? LEVEL_SKIP_REPEATS : 0);
    history->bytes += (int64_t)strlen(text);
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
    struct history history = {arena, .session = session};
    struct arena *scratch = arena_new(arena);
    sqlite3_stmt *row =
        store_query(store, scratch,
                    "SELECT changes.id, kind, body, format, problem FROM changes JOIN sessions ON sessions.id = session"
                    " WHERE session = ? AND changes.id <= ? ORDER BY changes.id",
                    VALUES(INTEGER(session), INTEGER(last_change)));
    while (store_next(store, row)) {
        struct arena *step = arena_new(scratch);
        replay_or_skip(&history, step, row);
        arena_free(step);
    }
    arena_free(scratch);
    if (!history.instance)
        fail(ROLLOUT_INTERNAL, "the store has lost the network of session %s", handle_of('s', session).text);
    return history;
}

void history_append(struct store *store, int64_t session, const struct change *change)
{
    store_run(store, "INSERT INTO changes (session, kind, body, format) VALUES (?, ?, ?, ?)",
              VALUES(INTEGER(session), TEXT(change->method), TEXT(change->text), INTEGER(CHANGE_FORMAT)));
}

bool history_is_stale(const struct history *history)
{
    rollout_counts counts = counts_in_all(history->instance);
    int64_t levels = (int64_t)((counts.levels + 1) * (counts.scenarios + 1));
    return history->stale_items >= item_count(history->instance) + levels + STALE_ITEMS_TOLERATED;
}

struct compaction {
    struct store *store;
    const struct history *history;
    struct arena *arena;
};

static void append_row(void *context, const char *method, json_t *params)
{
    const struct compaction *compaction = context;
    struct arena *arena = arena_new(compaction->arena);
    const char *text = arena_printf(arena, "{\"params\":%s}", dump_json(arena, params, JSON_COMPACT));
    history_append(compaction->store, compaction->history->session, &(struct change){method, .text = text});
    arena_free(arena);
}

static void rewrite(void *context)
{
    struct compaction *compaction = context;
    struct store *store = compaction->store;
    const struct history *history = compaction->history;
    int64_t last_old =
        store_run(store, "SELECT max(id) FROM changes WHERE session = ?", VALUES(INTEGER(history->session)));
    struct change_sink sink = {append_row, compaction,
                               (size_t)MIN(COMPACTED_ROW_BYTES, store_row_limit(store, -1) / 8)};
    json_t *opening = owned(compaction->arena, json_object());
    write_network(opening, history->instance);
    append_row(compaction, "session.open", opening);
    write_network_changes(compaction->arena, history->instance, &sink);
    write_forecast_history(compaction->arena, history->instance, &sink);
    for (int i = 0; i < history->unreadable.count; i++)
        store_run(store, "UPDATE changes SET kind = 'unreadable' WHERE id = ?",
                  VALUES(INTEGER(history->unreadable.at[i])));
    store_run(store, "DELETE FROM changes WHERE session = ? AND id <= ? AND kind != 'unreadable'",
              VALUES(INTEGER(history->session), INTEGER(last_old)));
}

void history_compact(struct store *store, const struct history *history)
{
    struct compaction compaction = {store, history, arena_new(history->arena)};
    store_atomically(store, rewrite, &compaction);
    arena_free(compaction.arena);
}
