/* A file beside the database that keeps some of the disk, so that there is room to delete and revoke once it is full.
 */
#pragma once

#include <stdint.h>

/* Takes the room back where it was given up. Returns the most bytes that the database may have and still leave it. */
int64_t reserve_keep(const char *database);
/* Gives it up, if the disk is short of that much. */
void reserve_release(const char *database);
