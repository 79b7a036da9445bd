#include "base/bounds.h"

/* A bound this close, relatively, is a proof. The contract allows ten times as much. */
#define PROOF_TOLERANCE 1e-7

bool bound_meets(double bound, double value)
{
    return bound >= value * (1 - PROOF_TOLERANCE);
}

bool bound_rounds_to(double bound, double value)
{
    return bound >= value * (1 - PROOF_TOLERANCE / 10);
}

double price_step(const double *prices, size_t count)
{
    int64_t step = 0;
    for (size_t i = 0; i < count; i++) {
        if (isinf(prices[i]))
            continue;
        if (prices[i] != floor(prices[i]) || prices[i] > 0x1p40)
            return 0;
        for (int64_t other = (int64_t)prices[i]; other > 0 && step != 1;) {
            step %= other;
            SWAP(int64_t, step, other);
        }
    }
    return (double)step;
}

double safe_bound(double bound, double step)
{
    bound = fmax(0, bound * (1 - 1e-10));
    return step > 0 ? step * ceil(bound / step) : bound;
}
