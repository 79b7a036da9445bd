/* Text in any common encoding. */
#pragma once

#include "import/formats/table.h"

/* As UTF-8, without a byte order mark. */
char_vec decode_text(struct arena *arena, const struct settings *settings, const char *path, char_vec bytes);
