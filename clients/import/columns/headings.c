#include "import/columns/headings.h"

#include <ctype.h>
#include <stdio.h>

struct heading read_heading(const char *text)
{
    struct heading heading = {" ", {1}};
    char last[LONGEST_NAME + 1] = "";
    int length = 1, last_length = 0;
    const char *bracket = text + strcspn(text, "([");
    for (; text != bracket && length <= LONGEST_NAME; text++) {
        if (!isalnum((unsigned char)*text) && (unsigned char)*text < 0x80)
            continue;
        last_length =
            length > 1 && (unsigned char)text[-1] < 0x80 && !isalnum((unsigned char)text[-1]) ? 0 : last_length;
        heading.word[length++] = last[last_length++] = (char)tolower((unsigned char)*text);
        last[last_length] = '\0';
    }
    bool is_bracketed = *bracket != '\0';
    if (is_bracketed)
        snprintf(last, sizeof last, "%.*s", (int)strcspn(bracket + 1, ")]"), bracket + 1);
    if (unit_named(last).dimension != NO_DIMENSION) {
        heading.unit = unit_named(last);
        /* "distance_km" is a distance, but "km" and "cost_per_m" are names in their own right. */
        if (!is_bracketed && length - 1 > last_length && strncmp(heading.word, " costper", strlen(" costper")) != 0)
            length -= last_length;
    }
    heading.word[length] = ' ';
    heading.word[length + 1] = '\0';
    return heading;
}

static bool is_letter(char letter)
{
    return isalpha((unsigned char)letter) || (unsigned char)letter >= 0x80 || letter == '$';
}

/* Writes the next word between spaces, and returns what follows it; NULL after the last. */
static const char *next_word(const char *text, char word[LONGEST_NAME + 3])
{
    while (*text && !is_letter(*text) && !isdigit((unsigned char)*text))
        text++;
    int length = 0;
    bool is_number = isdigit((unsigned char)*text);
    for (; length < LONGEST_NAME && (is_number ? isdigit((unsigned char)*text) : is_letter(*text)); text++) {
        if (length > 0 && isupper((unsigned char)*text) && islower((unsigned char)text[-1]))
            break;
        word[++length] = (char)tolower((unsigned char)*text);
    }
    word[0] = word[length + 1] = ' ';
    word[length + 2] = '\0';
    return length > 0 ? text : NULL;
}

bool heading_has(const char *text, const char *words)
{
    for (char word[LONGEST_NAME + 3]; (text = next_word(text, word));) {
        if (strstr(words, word))
            return true;
    }
    return false;
}

static const struct meaning {
    const char *words;
    double multiple, times_a_year;
} meanings[] = {{" k keur kusd kgbp kchf k€ k$ k£ €k $k £k teur t€ tsd thousand thousands 000 ", 1e3},
                {" m meur musd mgbp mchf m€ m$ m£ €m $m £m mn mio mln million millions ", 1e6},
                {" bn mrd billion billions ", 1e9},
                {" year yearly yr annual annum pa a jahr an ", 1, 1},
                {" quarter quarterly ", 1, 4},
                {" month monthly mo mth pcm monat monatlich mois mes ", 1, 12},
                {" week weekly ", 1, 52},
                {" day daily ", 1, 365},
                {" eur euro euros usd gbp chf jpy € $ £ ¥ us$ in per pro p net netto total of 1 s ", 1}};

struct money_unit read_money_unit(const char *text)
{
    struct money_unit unit = {1, .is_understood = true};
    const char *bracket = text + strcspn(text, "(["), *slash = strrchr(text, '/');
    bool follows_per = false;
    for (char word[LONGEST_NAME + 3]; (text = next_word(text, word)); follows_per = strstr(" per pro ", word)) {
        const struct meaning *meaning = meanings;
        while (meaning != meanings + LENGTH(meanings) &&
               !strstr(meaning->words, strcmp(word, " 1000 ") == 0 ? " k " : word))
            meaning++;
        char bare[LONGEST_NAME + 1];
        snprintf(bare, sizeof bare, "%.*s", (int)strlen(word) - 2, word + 1);
        if (unit_named(bare).dimension == LENGTH && (follows_per || (slash && text > slash))) {
            unit.metres = unit_named(bare).value;
        } else if (meaning != meanings + LENGTH(meanings)) {
            unit.multiple *= meaning->multiple;
            unit.times_a_year = fmax(unit.times_a_year, meaning->times_a_year);
        } else {
            unit.is_understood &= text <= bracket;
        }
    }
    return unit;
}
