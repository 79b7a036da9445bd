/* The same frames must come out however the bytes are split. The first two bytes set the limit and the split. */
#include "framing.h"
#include "fuzz.h"

static char_vec frames_of(struct arena *arena, const char *bytes, size_t size, size_t limit, size_t step)
{
    struct framer framer = {arena, limit};
    char_vec frames = {0};
    PUSH(arena, frames, '\n');
    for (size_t at = 0; at < size; at += step) {
        framer_feed(&framer, bytes + at, MIN(step, size - at));
        for (struct frame frame; (frame = framer_next(&framer)).kind != FRAME_INCOMPLETE; PUSH(arena, frames, '\n')) {
            if (frame.kind == FRAME_MESSAGE &&
                (frame.length > limit || measure_json(frame.text, frame.length).depth > (int)frame.length))
                abort();
            APPEND(arena, frames, frame.text, frame.kind == FRAME_MESSAGE ? frame.length : 0);
        }
    }
    return frames;
}

static void target(struct arena *arena, const char *bytes, size_t size)
{
    if (size < 3)
        return;
    size_t limit = (uint8_t)bytes[0], step = 1U + (uint8_t)bytes[1];
    char_vec whole = frames_of(arena, bytes + 2, size - 2, limit, size),
             split = frames_of(arena, bytes + 2, size - 2, limit, step);
    if (whole.count != split.count || memcmp(whole.at, split.at, (size_t)whole.count) != 0)
        abort();
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return run_target(target, bytes, size);
}
