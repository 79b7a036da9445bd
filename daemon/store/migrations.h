/* The store's format. */
#pragma once

/* Entry n takes the format from version n to n + 1. Released entries never change: add one, and a sample of its format
 * under tests/stores. A session is the list of requests that made it, so those keep their meaning too. */
extern const char *const migrations[];
extern const int migration_count;
