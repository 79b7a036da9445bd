/* CSV and its relatives, read as a spreadsheet would. libcsv would not do: a quote in mid-cell makes it swallow rows.
 */
#pragma once

#include "import/formats/table.h"

/* Unless the text is whole, it may end inside a quote. */
struct table *parse_text_table(const struct settings *settings, const char *path, char_vec text, char separator,
                               bool is_whole);
