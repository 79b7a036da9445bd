/* What Excel's number formats say about a value. */
#pragma once

#include "import/workbooks/workbook.h"

/* Such as 0.0 "km". */
struct look look_of_code(const char *code);
/* The standard's own formats go by their numbers. */
struct look look_of_builtin(int id);
