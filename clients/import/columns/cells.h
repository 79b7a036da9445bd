/* Reading a row's values by their roles. */
#pragma once

#include "import/columns/roles.h"

/* NULL where the cell is empty or there is no such column. */
const char *cell_text(const struct table *table, int row, enum role role);
const char *cell_required(const struct table *table, int row, enum role role);
/* With INFINITY for `absent`, the cell may not be empty. */
double cell_number(struct table *table, int row, enum role role, double absent);
/* In a column that may have no role; NAN where it is empty. */
double number_in_column(struct table *table, int row, int column);
/* With whatever unit follows it; NAN where it is empty. */
struct number cell_with_unit(struct table *table, int row, enum role role);
/* NAN where it is empty. */
double cell_coordinate(struct table *table, int row, enum role role);
struct quantity cell_quantity(struct table *table, int row, enum role role);
int cell_year(const struct table *table, int row, enum role role);
/* Sets each plain key of the item for which the row has a value. */
void read_plain_keys(struct table *table, int row, const struct key_table *keys, void *item);
/* Call it after read_plain_keys(), as what is built already needs no cost. */
void read_costs(struct table *table, int row, double usual_cost, rollout_terms *terms);
/* No, false, 0, or the like in another language. */
bool says_no(const char *text);

enum status { NO_STATUS, STANDING, NOT_STANDING, ODD_STATUS };

/* By its status column. */
enum status row_status(const struct table *table, int row);
/* The same, but an empty cell leaves what there is. */
void amend_costs(struct table *table, int row, rollout_terms *terms);
rollout_place row_place(const struct table *table, int row);
