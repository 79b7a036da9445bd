/* Rounding a lower bound safely, and when it is a proof. */
#pragma once

#include "base/arena.h"

bool bound_meets(double bound, double value);
/* Closer still: only the margins for rounding lie between the two. */
bool bound_rounds_to(double bound, double value);
/* The greatest whole number that divides every finite price, or 0 where some price is not whole. */
double price_step(const double *prices, size_t count);
/* Takes off what rounding may have added to a computed bound, then rounds up to a multiple of the step. */
double safe_bound(double bound, double step);
