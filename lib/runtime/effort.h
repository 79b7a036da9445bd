/* What one kind of work has taken and brought, so that time can go to the kind that still moves. */
#pragma once

#include <math.h>
#include <stdint.h>

struct effort {
    double ticks;
    double recent_ticks, recent_gain; /* of about the last third of its ticks */
};

static inline void effort_add(struct effort *effort, int64_t ticks, double gain)
{
    effort->ticks += (double)ticks;
    double kept = exp(-3 * (double)ticks / (effort->ticks + 1));
    effort->recent_ticks = kept * effort->recent_ticks + (double)ticks;
    effort->recent_gain = kept * effort->recent_gain + fmax(gain, 0);
}

/* The ticks that it deserves for each of its rival's: by their recent gains a tick, within these limits. */
static inline double effort_share(const struct effort *effort, const struct effort *rival, double least, double most)
{
    double own = effort->recent_gain * rival->recent_ticks, other = rival->recent_gain * effort->recent_ticks;
    return own >= most * other ? most : fmax(least, own / other);
}
