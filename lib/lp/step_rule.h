/* How a Lagrange multiplier moves where only the sign of its subgradient can be trusted: the step grows while that sign
 * holds, and shrinks when it turns (Riedmiller and Braun, "A direct adaptive method for faster backpropagation
 * learning: the RPROP algorithm", 1993). So nothing depends on the scale of the costs. */
#pragma once

#include <math.h>
#include <stdbool.h>

struct step_rule {
    double first, least, most; /* sizes of a step */
    double growth, cut;        /* factors on it, where the sign holds and where it turns */
};

/* The step after `last`, which is 0 at first. It has the sign of `direction`. */
static inline double next_step(struct step_rule rule, double last, double direction)
{
    double size = last == 0 ? rule.first : fabs(last) * (last * direction > 0 ? rule.growth : rule.cut);
    return copysign(fmin(fmax(size, rule.least), rule.most), direction);
}

/* For a multiplier that moves in its logarithm: up while its row is broken, and otherwise down. */
static inline void scale_multiplier(struct step_rule rule, double *multiplier, double *step, bool is_broken)
{
    *step = next_step(rule, *step, is_broken ? 1 : -1);
    *multiplier *= exp(*step);
}
