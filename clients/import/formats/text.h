/* CSV and its relatives, in any common encoding, separator and line end. */
#pragma once

#include "import/formats/table.h"

/* As UTF-8, without a byte order mark. */
char_vec decode_text(struct arena *arena, const struct arguments *arguments, const char *path, char_vec bytes);
/* Unless the text is whole, it may end inside a quote. */
struct table *parse_text_table(const struct arguments *arguments, const char *path, char_vec text, char separator,
                               bool is_whole);
