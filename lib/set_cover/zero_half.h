/* Zero-half cuts (Caprara and Fischetti, "{0, 1/2}-Chvátal-Gomory cuts", 1996). An odd number n of rows needs (n +
 * 1) / 2 columns, where one that covers k of them counts k / 2, rounded up. */
#pragma once

#include "set_cover/relaxation.h"

/* Adds sets of rows whose cuts the primal violates, each as a list of the rows' origins. */
void find_zero_half_cuts(struct worker *worker, const struct matrix *matrix, const float *primal,
                         struct lists_builder *found);
