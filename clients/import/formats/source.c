#include "import/formats/source.h"

#include "settings/clashes.h"
#include "settings/files.h"

struct source source_named(const struct settings *settings, const char *name, enum geometry geometry)
{
    const char *path = without_layer(settings->arena, name);
    return (struct source){settings, name, path, name[strlen(path)] ? name + strlen(path) + 1 : NULL, geometry};
}

const char *quoted_list(struct arena *arena, text_vec names)
{
    const char *list = "";
    for (int i = 0; i < names.count; i++)
        list = arena_printf(arena, "%s%s\"%.40s\"", list, i > 0 ? ", " : "", names.at[i]);
    return list;
}

static int count_uses(const struct source *source, text_vec names)
{
    int count = 0;
    for (int i = 0; i < names.count; i++)
        count += is_same_file(source->path, without_layer(source->settings->arena, names.at[i]));
    return count;
}

/* Lines and points cannot be mistaken for each other. */
static bool has_two_roles(const struct source *source)
{
    int count = source->geometry == LINES ? 0 : count_uses(source, source->settings->operands);
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        bool takes_lines = option == OPTION_STREETS || option == OPTION_DUCTS || option == OPTION_MORE_STREETS;
        if (option_names_file(option) && takes_lines == (source->geometry == LINES))
            count += count_uses(source, source->settings->values[option]);
    }
    return count > 1;
}

static int position_of(text_vec names, const char *name)
{
    int position = names.count - 1;
    while (position >= 0 && strcasecmp(names.at[position], name) != 0)
        position--;
    return position;
}

int choose_layer(const struct source *source, text_vec names)
{
    const char *list = quoted_list(source->settings->arena, names);
    if (source->layer && position_of(names, source->layer) == NONE)
        refuse("", "%s has no layer \"%s\" that could serve; it has %s", source->path, source->layer, list);
    if (source->layer)
        return position_of(names, source->layer);
    text_vec wanted = source->settings->values[OPTION_LAYER];
    int chosen = NONE, matches = 0;
    for (int i = 0; i < wanted.count; i++) {
        matches += position_of(names, wanted.at[i]) != NONE;
        chosen = MAX(chosen, position_of(names, wanted.at[i]));
    }
    if (matches > 0)
        option_text(source->settings, OPTION_LAYER);
    if (names.count > 1 && (has_two_roles(source) || (wanted.count > 0 && matches != 1)))
        refuse("", "%s has the layers %s; choose one for each role, as in %s#%s, or with --layer where it has one role",
               source->path, list, source->path, names.at[0]);
    return names.count == 1 ? 0 : chosen;
}
