/* Notes and progress on stderr. A long step can be interrupted. */
#pragma once

#include "settings/notes.h"

extern const struct note_sink console;
