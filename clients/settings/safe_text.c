#include "settings/safe_text.h"

struct control {
    unsigned code;
    int bytes; /* 0 where the text begins with none */
};

/* Those of ASCII and Latin-1, and the marks that turn the direction of text. */
static struct control control_at(const char *text)
{
    const unsigned char *byte = (const unsigned char *)text;
    if (byte[0] < ' ' || byte[0] == 0x7F)
        return (struct control){byte[0], 1};
    if (byte[0] == 0xC2 && byte[1] >= 0x80 && byte[1] < 0xA0)
        return (struct control){byte[1], 2};
    unsigned code = byte[0] == 0xE2 && byte[1] && byte[2] ? 0x2000U | (byte[1] & 0x3FU) << 6 | (byte[2] & 0x3FU) : 0;
    return (struct control){code, (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069) ? 3 : 0};
}

void print_safely(FILE *out, const char *text)
{
    for (int bytes = 0; text && *text; text += MAX(bytes, 1)) {
        bytes = control_at(text).bytes;
        fputc(bytes > 0 ? ' ' : *text, out);
    }
}

static size_t unfit_length(const char *text)
{
    const unsigned char *byte = (const unsigned char *)text;
    return *byte < ' ' && *byte != '\n' ? 1 : byte[0] == 0xEF && byte[1] == 0xBF && byte[2] >= 0xBE ? 3 : 0;
}

const char *fit_for_xml(struct arena *arena, const char *text)
{
    const char *letter = text;
    while (*letter && unfit_length(letter) == 0)
        letter++;
    if (!*letter)
        return text;
    char *fit = arena_string(arena, text), *out = fit;
    for (; *text; text += MAX(unfit_length(text), 1))
        *out++ = (char)(unfit_length(text) > 0 ? ' ' : *text);
    *out = '\0';
    return fit;
}

void print_escaped(FILE *out, const char *text)
{
    for (struct control control = {0}; *text; text += MAX(control.bytes, 1)) {
        control = control_at(text);
        if (control.bytes == 0 || *text == '\n' || (*text == '\r' && text[1] == '\n'))
            fputc(*text, out);
        else
            fprintf(out, "\\u%04X", control.code);
    }
}
