/* XML as a stream of elements, by Expat. Names come without their prefixes. */
#pragma once

#include "base/arena.h"

struct xml {
    struct arena *arena;
    const char *path; /* for messages */
    void *context;
    void (*on_start)(struct xml *xml, const char *name, const char **attributes);
    void (*on_end)(struct xml *xml, const char *name); /* optional */
    char_vec text; /* all since a handler last emptied it; a NUL follows it in on_end() */
};

/* From a file as GDAL names it. False where there is none. */
bool read_xml(struct xml *xml, const char *file);
/* "" where it is absent. */
const char *xml_attribute(const char **attributes, const char *name);
