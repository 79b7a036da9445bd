/* A bound beyond the linear relaxation: rounds that add zero-half cuts, and solve it again. */
#pragma once

#include "set_cover/relaxation.h"

struct tightening;

/* Goes on from this relaxation. The matrix has no origins. */
struct tightening *tightening_new(struct worker *worker, struct arena *arena, const struct matrix *matrix,
                                  const struct relaxation *start);
/* One round. Returns the bound. */
double tighten(struct worker *worker, struct tightening *tightening);
