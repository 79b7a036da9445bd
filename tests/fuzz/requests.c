/* Lines go through the parser and the methods, on a store in memory. Every reply must be JSON, and none an internal
 * error. Sessions leave memory at once, so what was stored must also load again. */
#include "framing.h"
#include "fuzz.h"
#include "requests/dispatcher.h"

static void check_reply(void *unused, struct request *reply)
{
    (void)unused;
    json_t *message = reply->reply ? json_loads(reply->reply, 0, NULL) : json_null();
    rollout_result kind = reply->error.kind;
    if (!message || kind == ROLLOUT_INTERNAL || kind == ROLLOUT_IO || kind == ROLLOUT_NO_MEMORY ||
        kind == ROLLOUT_WRONG_SCHEDULE)
        abort();
    json_decref(message);
    arena_free(reply->arena);
}

static void target(struct arena *arena, const char *bytes, size_t size)
{
    struct settings settings = settings_default();
    settings.limits.threads = 2;
    settings.limits.idle_seconds = 0;
    struct dispatcher *dispatcher = dispatcher_new(arena, &settings, check_reply, NULL, NULL);
    struct framer framer = {arena, size};
    framer_feed(&framer, bytes, size);
    for (struct frame frame; (frame = framer_next(&framer)).kind == FRAME_MESSAGE;) {
        struct request *request = request_new((struct sender){0});
        request->line = memcpy(NEW(request->parsed, char, frame.length + 1), frame.text, frame.length);
        request->length = frame.length;
        request_parse(request, &settings.limits);
        dispatcher_post(dispatcher, request);
        dispatcher->last_tick = size % 2 ? 0 : dispatcher->last_tick;
        dispatcher_work(dispatcher);
    }
    dispatcher_stop(dispatcher);
    while (dispatcher_work(dispatcher))
        continue;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return run_target(target, bytes, size);
}
