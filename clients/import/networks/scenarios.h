/* Where a year belongs once a forecast has scenarios: the years before the first that any of them names are common, and
 * the rest are each scenario's own. */
#pragma once

#include "settings/settings.h"

/* Makes the scenario where it is new. */
rollout_instance *scenario_forecast(rollout_instance *instance, const char *name);
/* INT_MAX where no scenario has a level. */
int first_uncertain_year(const rollout_instance *instance);

typedef VEC(rollout_instance *) forecast_vec;

/* The instance itself, and then its scenarios' forecasts. */
forecast_vec all_forecasts(struct arena *arena, rollout_instance *instance);
/* Makes it a level, of the instance or of every scenario. True where it was new to any. */
bool add_year(struct arena *arena, rollout_instance *instance, int year, int first_uncertain);
/* Gives every scenario the years of all, so that their values compare. */
void align_years(struct arena *arena, rollout_instance *instance);
/* Applies --probability. With `may_add`, a name that is new is a future in which no more demand comes. */
void apply_probabilities(const struct settings *settings, rollout_instance *instance, bool may_add);
