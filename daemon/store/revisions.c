#include "store/revisions.h"

#include <inttypes.h>
#include <stdio.h>

static const char *const lists[] = {ITEM_LISTS, "demand", "ids"};
static const char *const nouns[] = {"site", "node", "link", "point", "point"};

/* Only what fits whole, as half a letter would not be UTF-8. */
static void keep_text(char room[80], json_t *value)
{
    struct id_buffer buffer;
    const char *text = json_is_string(value) || json_is_integer(value) ? as_id(value, NULL, &buffer) : "";
    if (!*room && strlen(text) < 80)
        snprintf(room, 80, "%s", text);
}

void summary_add(struct summary *summary, const struct change *change)
{
    struct fields params =
        field(change->params, "network") ? (struct fields){field(change->params, "network")} : change->params;
    for (int list = 0; list < LENGTH(lists); list++) {
        json_t *first = json_array_get(field(params, lists[list]), 0);
        summary->counts[list] += json_array_size(field(params, lists[list]));
        keep_text(summary->example, json_is_object(first) ? json_object_get(first, "id") : first);
    }
    const char *note = field_string(change->params, "note");
    if (note && strlen(note) >= sizeof summary->note)
        refuse("note", "a note has at most %zu bytes", sizeof summary->note - 1);
    if (note && !*summary->note)
        snprintf(summary->note, sizeof summary->note, "%s", note);
    keep_text(summary->scenario, field(params, "scenario"));
    if (!field(params, "level"))
        return;
    int level = field_int(params, "level", 0);
    summary->first_level = summary->has_level ? MIN(summary->first_level, level) : level;
    summary->last_level = summary->has_level ? MAX(summary->last_level, level) : level;
    summary->has_level = true;
}

const char *summary_text(struct arena *arena, const struct summary *summary)
{
    if (*summary->note)
        return arena_string(arena, summary->note);
    const char *text = "";
    size_t items = 0;
    for (int list = 0; list < LENGTH(lists); list++) {
        size_t count = summary->counts[list];
        items += count;
        if (count > 0)
            text = arena_printf(arena, "%s, %zu %s%s", text, count, nouns[list], count == 1 ? "" : "s");
    }
    if (*summary->example)
        text = arena_printf(arena, "%s (%s%s)", text, summary->example, items > 1 ? ", …" : "");
    if (summary->has_level)
        text = arena_printf(arena, summary->first_level == summary->last_level ? "%s, level %d" : "%s, levels %d to %d",
                            text, summary->first_level, summary->last_level);
    if (*summary->scenario)
        text = arena_printf(arena, "%s, scenario %s", text, summary->scenario);
    return *text ? text + strlen(", ") : "no items";
}

int64_t revision_of(struct store *store, int64_t session)
{
    return store_run(store, "SELECT revision FROM sessions WHERE id = ?", VALUES(INTEGER(session)));
}

void require_revision(struct store *store, int64_t session, int64_t revision)
{
    if (revision != NONE && revision != revision_of(store, session))
        fail(ROLLOUT_CONFLICT,
             "the session is at revision %" PRId64 ", not %" PRId64 "; its history shows what has changed",
             revision_of(store, session), revision);
}

int revision_wanted(struct fields params)
{
    if (field_int(params, "if_revision", 0) < 0)
        refuse("if_revision", "a revision is never below 0");
    return field_int(params, "if_revision", NONE);
}

void revision_add(struct store *store, int64_t session, const char *user, const char *method, const char *summary)
{
    int64_t revision = store_run(store, "UPDATE sessions SET revision = revision + 1 WHERE id = ? RETURNING revision",
                                 VALUES(INTEGER(session)));
    store_run(store, "INSERT INTO revisions (session, revision, user, method, summary) VALUES (?, ?, ?, ?, ?)",
              VALUES(INTEGER(session), INTEGER(revision), TEXT(user), TEXT(method), TEXT(summary)));
}
