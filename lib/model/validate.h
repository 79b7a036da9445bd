/* Each refuses what is wrong with one item on its own. What depends on the whole instance is refused in model.c. */
#pragma once

#include "model/instance.h"

/* What the table of keys says. The others add the rules that join several keys. */
void validate_keys(const struct problem *problem, const struct key_table *table, const void *item);
void validate_network(const struct problem *problem, const rollout_network *network);
void validate_scenario(const rollout_instance *instance, const char *name, double probability);
void validate_node(const rollout_instance *instance, const rollout_node *node);
void validate_site(const rollout_instance *instance, const rollout_site *site);
void validate_link(const rollout_instance *instance, const rollout_link *link);
void validate_level(const rollout_instance *instance, const rollout_level *level);
void validate_demand(const rollout_instance *instance, const rollout_demand *demand);
