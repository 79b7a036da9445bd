/* Incremental r-domination: which towers to build when. */
#pragma once

#include "problems/towers/cover/cover.h"
#include "problems/towers/siting/siting.h"

extern const struct method cover_method;
