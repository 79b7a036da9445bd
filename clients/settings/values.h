/* Numbers, years and quantities as people write them. */
#pragma once

#include "settings/settings.h"

struct number {
    double value;     /* NAN where the text is no number */
    double otherwise; /* for 1,234 or 1.234: the value if the mark groups thousands; else NAN */
    char mark;        /* the decimal mark that `value` assumes, or 0 where the text does not tell */
    const char *unit; /* the rest of the text */
};

struct number scan_number(const char *text);
/* Degrees, perhaps with minutes, seconds and one of the hemispheres "NS" or "EW"; else NAN. */
double scan_angle(const char *text, const char *hemispheres);
/* Its code, or NULL. */
const char *currency_in(const char *text);
/* What k, M or bn stands for: 1 for "", NAN for anything else. */
double multiple_named(const char *suffix);
/* A whole number, or the year of a date; ROLLOUT_NO_LEVEL for anything else. */
int scan_year(const char *text);

enum dimension { NO_DIMENSION, LENGTH, DURATION };

struct quantity {
    double value; /* in metres or seconds */
    enum dimension dimension;
};

/* What one of this unit is worth: 1 for "", NAN for what is no unit. */
struct quantity unit_named(const char *name);
/* These refuse in the option's name. */
struct quantity option_quantity(const struct settings *settings, enum option_id option, double absent);
double option_measure(const struct settings *settings, enum option_id option, enum dimension dimension, double absent);
/* A number of any sign, with this unit after it or none. */
double option_in_unit(const struct settings *settings, enum option_id option, const char *unit, double absent);
double option_share(const struct settings *settings, enum option_id option, double absent);
double option_amount(const struct settings *settings, enum option_id option, double absent);

/* For the parts of an option that has several. 0.8 or 80%. */
double parse_share(enum option_id option, const char *text);
/* 40000000 or 40M. */
double parse_amount(enum option_id option, const char *text);

/* In metres, from 800, 800m or 12km. */
double parse_length(enum option_id option, const char *text);

struct years {
    int first, last;
};

/* From 1 to 0 where the option is not given. */
struct years option_years(const struct settings *settings, enum option_id option);
