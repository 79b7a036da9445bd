#include "import/workbooks/number_formats.h"

#include <stdio.h>

/* Of a format's first section, which is for numbers above 0. */
struct section {
    char symbols[64], before[16], after[16]; /* the last two are literal */
};

/* The text is padded with NULs. */
static void append(char *text, size_t size, const char *more, size_t length)
{
    if (strlen(text) + length < size)
        memcpy(text + strlen(text), more, length);
}

static struct section read_section(const char *code)
{
    struct section section = {0};
    for (; *code && *code != ';'; code++) {
        char *literal = *section.symbols ? section.after : section.before;
        const char *closing = *code == '"' ? strchr(code + 1, '"') : *code == '[' ? strchr(code, ']') : NULL;
        bool is_elapsed = closing && *code == '[' && strspn(code + 1, "hHmMsS") == (size_t)(closing - code - 1);
        if (is_elapsed)
            append(section.symbols, sizeof section.symbols, "h", 1);
        else if (closing && *code == '"')
            append(literal, sizeof section.after, code + 1, (size_t)(closing - code - 1));
        else if (*code == '\\' && code[1])
            append(literal, sizeof section.after, code + 1, 1);
        else if (!closing && !strchr("_* ", *code))
            append(section.symbols, sizeof section.symbols, code, 1);
        code = closing ? closing : code + (strchr("\\_*", *code) && code[1]);
    }
    return section;
}

struct look look_of_code(const char *code)
{
    struct section section = read_section(code);
    size_t length = strlen(section.symbols);
    struct look look = {strchr(section.symbols, '%')       ? PERCENT
                        : strpbrk(section.symbols, "ydYD") ? DATE
                        : strpbrk(section.symbols, "hsHS") ? TIME
                                                           : PLAIN};
    if (length > 1 && strspn(section.symbols, "0") == length) {
        look.digits = (int)length;
        snprintf(look.prefix, sizeof look.prefix, "%s", section.before);
    }
    /* A comma at the end shows thousands, and then a k after it only undoes that. */
    if (length > 0 && section.symbols[length - 1] != ',')
        take_unit(&look, section.after);
    return look;
}

struct look look_of_builtin(int id)
{
    bool is_date = (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31) || id == 36 || (id >= 50 && id <= 58),
         is_time = (id >= 18 && id <= 21) || (id >= 45 && id <= 47);
    return (struct look){is_date ? DATE : is_time ? TIME : id == 9 || id == 10 ? PERCENT : PLAIN};
}
