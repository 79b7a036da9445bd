#include "workbooks.h"

static void target(struct arena *arena, const char *bytes, size_t size)
{
    read_parts(arena, bytes, size, ODS_FILE, KEYS("content.xml"));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return run_target(target, bytes, size);
}
