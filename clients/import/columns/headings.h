/* What a column's header says: its name, its words, and its unit. */
#pragma once

#include "settings/values.h"

enum { LONGEST_NAME = 62 };

struct heading {
    char word[LONGEST_NAME + 3]; /* in lower case, without punctuation or unit, between spaces */
    struct quantity unit;
};

struct heading read_heading(const char *text);
/* Whether it has any of these words, each written between spaces. Punctuation, digits and capitals part words. */
bool heading_has(const char *text, const char *words);

/* As in "Capex (kEUR)", "Opex per month" or "EUR/km". */
struct money_unit {
    double multiple;
    double times_a_year; /* 0 where it names no period */
    double metres;       /* that the amount is for, or 0 */
    bool is_understood;  /* all that stands in brackets */
};

struct money_unit read_money_unit(const char *text);
