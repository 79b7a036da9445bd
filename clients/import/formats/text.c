#include "import/formats/text.h"

#include <errno.h>
#include <iconv.h>
#include <uchardet.h>

#include "settings/files.h"

static void close_converter(void *converter)
{
    iconv_close(converter);
}

/* Returns how many bytes were valid. */
static size_t convert(struct arena *arena, char_vec bytes, const char *encoding, char_vec *text)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        refuse("--encoding", "there is no encoding \"%s\"; try windows-1252", encoding);
    arena_defer(arena, close_converter, converter);
    RESERVE(arena, *text, 3 * (size_t)bytes.count + 1);
    char *in = bytes.at, *out = text->at;
    size_t in_left = (size_t)bytes.count, out_left = (size_t)text->capacity;
    iconv(converter, &in, &in_left, &out, &out_left);
    /* Some code pages hold a letter back, in case an accent follows. */
    iconv(converter, NULL, NULL, &out, &out_left);
    text->count = (int)(out - text->at);
    return (size_t)bytes.count - in_left;
}

/* By its byte order mark, or by the zeros in its first letters. */
static const char *wide_encoding(char_vec bytes)
{
    const char *at = bytes.at;
    if (bytes.count < 4)
        return NULL;
    if (!at[1 + (at[0] == '\xFF')] && !at[2] && !at[3])
        return "UTF-32LE";
    if (!at[0] && !at[1])
        return "UTF-32BE";
    if (memcmp(at, "\xFF\xFE", 2) == 0 || !at[1])
        return "UTF-16LE";
    return memcmp(at, "\xFE\xFF", 2) == 0 || !at[0] ? "UTF-16BE" : NULL;
}

static const char *guess_code_page(struct arena *arena, char_vec bytes)
{
    char name[64] = "";
    uchardet_t detector = uchardet_new();
    if (uchardet_handle_data(detector, bytes.at, (size_t)bytes.count) == 0) {
        uchardet_data_end(detector);
        snprintf(name, sizeof name, "%s", uchardet_get_charset(detector));
    }
    uchardet_delete(detector);
    /* Windows saves these as its own code pages, which hold the same letters and more. */
    bool is_western = !name[0] || strstr("ASCII UTF-8 ISO-8859-1 ISO-8859-15 ISO-8859-3", name);
    iconv_t converter = iconv_open("UTF-8", name);
    if ((intptr_t)converter == -1)
        return "WINDOWS-1252";
    iconv_close(converter);
    return is_western ? "WINDOWS-1252" : arena_string(arena, name);
}

/* Then a few bad bytes are damage, and no sign of a code page. */
static bool is_mostly_utf8(char_vec bytes)
{
    const unsigned char *at = (const unsigned char *)bytes.at;
    int fitting = 0, stray = 0;
    for (int i = 0; i < bytes.count; i++) {
        int length = at[i] >= 0xF0 ? 4 : at[i] >= 0xE0 ? 3 : 2, found = 1;
        while (at[i] >= 0xC2 && found < length && i + found < bytes.count && (at[i + found] & 0xC0) == 0x80)
            found++;
        fitting += found == length;
        stray += found < length && at[i] >= 0x80;
        i += found - 1;
    }
    return fitting >= 2 * stray;
}

static int line_at(const char *text, size_t length)
{
    int line = 1;
    for (size_t i = 0; i < length; i++)
        line += text[i] == '\n';
    return line;
}

char_vec decode_text(struct arena *arena, const struct settings *settings, const char *path, char_vec bytes)
{
    char_vec text = {0};
    if (bytes.count >= 4 && (memcmp(bytes.at, "PK\3\4", 4) == 0 || memcmp(bytes.at, "\xD0\xCF\x11\xE0", 4) == 0))
        refuse("", "%s is a workbook or an archive, not text; save it as .xlsx or .csv", path);
    const char *encoding = wide_encoding(bytes);
    if (!encoding && convert(arena, bytes, "UTF-8", &text) == (size_t)bytes.count)
        encoding = "UTF-8";
    if (!encoding)
        encoding = option_text(settings, OPTION_ENCODING);
    if (!encoding && is_mostly_utf8(bytes))
        encoding = "UTF-8";
    if (!encoding) {
        encoding = guess_code_page(arena, bytes);
        note("%s: not UTF-8; read as %s. If names look wrong, give --encoding", path, encoding);
    }
    if (convert(arena, bytes, encoding, &text) < (size_t)bytes.count)
        refuse("", "%s line %d: this is not %s text; correct the line, or give --encoding", path,
               line_at(text.at, (size_t)text.count), encoding);
    /* DOS ends a file with Ctrl-Z, and some tools pad it. */
    while (text.count > 0 && (text.at[text.count - 1] == '\x1A' || text.at[text.count - 1] == '\0'))
        text.count--;
    const char *zero = text.count > 0 ? memchr(text.at, '\0', (size_t)text.count) : NULL;
    if (zero)
        refuse("", "%s line %d: it holds a NUL byte, so this is not a text file", path,
               line_at(text.at, (size_t)(zero - text.at)));
    int mark = text.count >= 3 && memcmp(text.at, "\uFEFF", 3) == 0 ? 3 : 0;
    return (char_vec){text.at + mark, text.count - mark};
}
