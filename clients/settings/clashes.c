#include "settings/clashes.h"

#include <sys/stat.h>

#include "settings/files.h"

const char *without_layer(struct arena *arena, const char *name)
{
    struct stat status;
    for (const char *mark = strchr(name, '#'); mark && stat(name, &status) != 0; mark = strchr(mark + 1, '#')) {
        const char *path = arena_printf(arena, "%.*s", (int)(mark - name), name);
        if (stat(path, &status) == 0 && !S_ISDIR(status.st_mode))
            return path;
    }
    return name;
}

bool is_same_file(const char *path, const char *other)
{
    struct stat one, two;
    if (strcmp(path, "-") == 0)
        return false;
    if (stat(path, &one) != 0)
        return strcmp(path, other) == 0;
    return S_ISREG(one.st_mode) && stat(other, &two) == 0 && one.st_dev == two.st_dev && one.st_ino == two.st_ino;
}

void refuse_clashing_files(const struct settings *settings)
{
    struct arena *arena = settings->arena;
    text_vec inputs = {0}, outputs = {0};
    for (int i = 0; i < settings->operands.count; i++) {
        text_vec *files = has_ending(settings->operands.at[i], ".lp") ? &outputs : &inputs;
        PUSH(arena, *files, settings->operands.at[i]);
    }
    for (enum option_id option = 0; option < OPTION_COUNT; option++) {
        text_vec *files = option == OPTION_OUTPUT || option == OPTION_SAVE_INSTANCE || option == OPTION_SAVE_COVERAGE
                              ? &outputs
                              : &inputs;
        if (option_names_file(option))
            APPEND(arena, *files, settings->values[option].at, settings->values[option].count);
    }
    for (int i = 0; i < outputs.count; i++) {
        for (int j = 0; j < inputs.count; j++) {
            if (is_same_file(outputs.at[i], without_layer(arena, inputs.at[j])))
                refuse("", "%s is an input, and writing to it would destroy it; choose another name", outputs.at[i]);
        }
        for (int j = 0; j < i; j++) {
            if (is_same_file(outputs.at[i], outputs.at[j]))
                refuse("", "%s would be written twice; give each output its own name", outputs.at[i]);
        }
    }
}
