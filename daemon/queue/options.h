/* The operator's settings, as options of the NATS client. */
#pragma once

#include <nats/nats.h>

#include "common/settings.h"

/* Refuses wrong ones. It may change the environment, so it must come before any thread that reads that. */
void set_nats_options(struct arena *arena, natsOptions *options, const struct settings *settings);
