#include "workbooks.h"

static void target(struct arena *arena, const char *bytes, size_t size)
{
    read_parts(
        arena, bytes, size, XLSX_FILE,
        KEYS("xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml", "xl/sharedStrings.xml", "xl/sheet.xml"));
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    return run_target(target, bytes, size);
}
