/* Compaction where a row may be far smaller than the session. */
#include "store/sessions.h"
#include "suites.h"

enum { ROW_LIMIT = 4000, BATCHES = 40, BATCH_SIZE = 50 };

static struct change change_of(struct arena *arena, const char *method, const char *params)
{
    const char *text = arena_printf(arena, "{\"params\":%s}", params);
    return (struct change){method, {json_object_get(parse_json(arena, text, strlen(text)), "params")}, text};
}

static int64_t make_change(struct sessions *sessions, struct session *session, const struct change *change)
{
    session_apply(&session->history, sessions->arena, sessions->limits, change, &(bool){0});
    session_store(sessions, sessions->arena, session, "", change);
    return session->id;
}

static void send_forecast(struct sessions *sessions, int64_t session)
{
    struct arena *arena = sessions->arena;
    for (int batch = 0; batch < BATCHES; batch++) {
        const char *ids = "";
        for (int i = 0; i < BATCH_SIZE; i++)
            ids = arena_printf(arena, "%s%s\"node %d\"", ids, i > 0 ? "," : "", batch * BATCH_SIZE + i);
        struct change change =
            change_of(arena, "forecast.add", arena_printf(arena, "{\"level\":1,\"demand\":[%s]}", ids));
        make_change(sessions, session_load(sessions, session), &change);
    }
}

/* In the second run, not even the smallest row fits. */
START_TEST(compaction_deletes_nothing_before_its_replacement_is_stored)
{
    struct arena *arena = arena_new(NULL);
    struct settings settings = settings_default();
    struct sessions sessions = {arena, store_open(arena, NULL), &settings.limits};
    struct change opening = change_of(arena, "session.open", "{\"problem\":\"steiner\",\"network\":{}}");
    int64_t id = make_change(&sessions, session_new(&sessions, UNSTORED), &opening);
    for (int repeat = 0; repeat < 3; repeat++)
        send_forecast(&sessions, id);
    const char *before = instance_to_text(arena, session_load(&sessions, id)->history.instance);
    ck_assert_int_gt(strlen(before), 5 * ROW_LIMIT);

    store_row_limit(sessions.store, _i == 0 ? ROW_LIMIT : 70);
    session_compact(&sessions, sessions_next_stale(&sessions), (change_vec){0});
    store_row_limit(sessions.store, ROW_LIMIT);
    ck_assert_int_eq(store_run(sessions.store, "SELECT min(id) FROM changes", NULL) > 1, _i == 0);
    ck_assert(strcmp(instance_to_text(arena, history_load(sessions.store, arena, id, INT64_MAX).instance), before) ==
              0);
    arena_free(arena);
}
END_TEST

void add_store_tests(TCase *tests)
{
    tcase_add_loop_test(tests, compaction_deletes_nothing_before_its_replacement_is_stored, 0, 2);
}
