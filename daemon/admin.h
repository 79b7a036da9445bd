/* The operator's commands. They work beside a running daemon. */
#pragma once

#include "common/settings.h"

void run_admin_command(struct arena *arena, const struct settings *settings);
