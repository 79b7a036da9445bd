/* The beginning and the end of an import, where all that the user gave must be accounted for. */
#pragma once

#include "import/columns/roles.h"

struct import *import_begin(const struct settings *settings);
/* One beside it, for a table that Rollout wrote itself. */
struct import *plain_import(const struct import *import);
/* Refuses a --column or --where that no file had. Says what was left out or had no effect, and keeps the whole account
 * for the reports. */
void import_finish(const struct import *import);

/* Only the part of that which is about its tables. */
void settle_ledgers(const struct import *import);
