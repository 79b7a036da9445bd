/* What serving a point earns, where customers sign over the years and each costs a connection. */
#pragma once

#include "model/model.h"

/* Fills in model->earning and model->sales_start, where those keys count. */
void read_sales_keys(struct arena *arena, struct model *model);
/* The share of customers, so many years after sales start. */
double take_up_after(const rollout_network *network, double years);
