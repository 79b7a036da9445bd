/* A task with tiers, relaxed to a plain Steiner task. Each link that carries a fibre costs its trench and the base
 * price of a cable, and a home's drop its whole cable. Where demand is optional, each home also pays for its share of a
 * full box of each tier. */
#pragma once

#include "problems/fibre/layout/plant.h"

struct trenches {
    struct task *task; /* its first links are the model's */

    bool has_shares_of_boxes;
    double credit; /* for boxes that stand already: what the task's bound must give back */
};

struct trenches trenches_new(struct arena *arena, const struct plant *plant);
/* The least base price of the cables of this tier and those above. */
double base_price_from(const struct plant *plant, int first_tier);
/* The least that a fibre from a home costs in boxes and splitters. */
double least_box_cost(const struct model *model);
