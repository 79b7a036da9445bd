/* Any bytes as the parts of a workbook, with a form feed between them. They lie in GDAL's memory, as if unzipped. */
#pragma once

#include "fuzz.h"
#include "import/formats/gdal.h"
#include "import/workbooks/workbook.h"
#include "json.h"

static inline void read_parts(struct arena *arena, const char *bytes, size_t size, enum file_kind kind,
                              const char *const *names)
{
    const struct gdal *gdal = gdal_load("the fuzzer");
    struct settings settings = {arena, .was_read = NEW(arena, bool, OPTION_COUNT)};
    struct source source = {&settings, "book", "book", .kind = kind, "/vsimem/book"};
    for (; *names; names++) {
        const char *end = names[1] ? memchr(bytes, '\f', size) : NULL;
        size_t length = end ? (size_t)(end - bytes) : size;
        char *part = NEW(arena, char, length + 1);
        memcpy(part, bytes, length);
        gdal->VSIFCloseL(
            gdal->VSIFileFromMemBuffer(arena_printf(arena, "%s/%s", source.local, *names), part, length, 0));
        bytes += length + (end != NULL);
        size -= length + (end != NULL);
    }
    sheet_vec sheets = read_workbook(arena, &source);
    FOR_EACH_ITEM (sheet, sheets.at, sheets.count) {
        for (int row = 0; row < MIN(sheet->table->row_count, 100); row++) {
            for (int column = MIN(row_width(sheet->table, row), 100) - 1; column >= 0; column--)
                owned(arena, json_string(table_cell(sheet->table, row, column)));
        }
    }
}
