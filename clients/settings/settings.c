#include "settings/settings.h"

#include <stdlib.h>

#include "integer.h"
#include "names.h"
#include "settings/findings.h"
#include "settings/notes.h"

const struct option_description option_table[OPTION_COUNT] = {
#define X(id, name, argument, group, help) {"--" name, argument, group, help},
    OPTIONS(X)
#undef X
};

const char *option_name(enum option_id option)
{
    return option_table[option].name;
}

bool option_is_flag(enum option_id option)
{
    return !option_table[option].argument;
}

bool option_names_file(enum option_id option)
{
    return option_table[option].argument && strncmp(option_table[option].argument, "FILE", strlen("FILE")) == 0;
}

int option_named(const char *name)
{
    int option = OPTION_COUNT - 1;
    while (option >= 0 && strcmp(option_table[option].name + strlen("--"), name + strspn(name, "-")) != 0)
        option--;
    return option;
}

struct settings *settings_without(const struct settings *settings, const enum option_id *unwanted)
{
    struct settings *copy = CLONE(settings->arena, settings, 1);
    for (; *unwanted != OPTION_COUNT; unwanted++)
        copy->values[*unwanted] = (text_vec){0};
    return copy;
}

struct settings *plain_settings(const struct settings *settings)
{
    struct settings *plain =
        settings_without(settings, (enum option_id[]){OPTION_COLUMN, OPTION_WHERE, OPTION_LAYER, OPTION_CRS,
                                                      OPTION_ENCODING, OPTION_DECIMAL, OPTION_COUNT});
    PUSH(settings->arena, plain->values[OPTION_DECIMAL], "point");
    return plain;
}

bool option_may_repeat(enum option_id option)
{
    const char *argument = option_table[option].argument;
    return !argument || strchr(argument, '=') || option == OPTION_ROOT || option == OPTION_ROOTS ||
           option == OPTION_LAYER || option == OPTION_INSTANCE || option == OPTION_OUTPUT || option == OPTION_TERRAIN ||
           option == OPTION_CLUTTER || option == OPTION_EDITS || option == OPTION_ACTUALS || option == OPTION_UNSET ||
           option == OPTION_MORE_SITES || option == OPTION_MORE_STREETS;
}

enum option_group option_group(enum option_id option)
{
    return option_table[option].group;
}

text_vec option_values(const struct settings *settings, enum option_id option)
{
    settings->was_read[option] = true;
    return settings->values[option];
}

const char *option_text(const struct settings *settings, enum option_id option)
{
    text_vec values = option_values(settings, option);
    return values.count > 0 ? values.at[values.count - 1] : NULL;
}

void note_unread_options(const struct settings *settings, unsigned groups)
{
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        if ((option_table[option].group & groups) && settings->values[option].count > 0 && !settings->was_read[option])
            note("%s has no effect here", option_table[option].name);
    }
}

int option_choice(const struct settings *settings, enum option_id option, const char *const *names, int absent)
{
    const char *text = option_text(settings, option);
    if (text && name_position(names, text) == NONE)
        refuse(option_name(option), "there is no \"%s\"%s; choose from %s", text, nearest_name_hint(names, text),
               names_joined(names));
    return text ? name_position(names, text) : absent;
}

int64_t option_integer(const struct settings *settings, enum option_id option, int64_t least, int64_t most,
                       int64_t absent)
{
    const char *text = option_text(settings, option);
    return text ? parse_integer(option_name(option), text, least, most) : absent;
}

struct settings settings_new(struct arena *arena, unsigned groups)
{
    return (struct settings){arena, .was_read = NEW(arena, bool, OPTION_COUNT), groups,
                             .findings = NEW(arena, struct findings, 1)};
}
