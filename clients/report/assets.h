/* The browser's files, which the build puts into the program. */
#pragma once

struct asset {
    const char *name; /* its path below clients/ */
    const char *text;
};

/* The last has no name. */
extern const struct asset assets[];

/* NULL where there is none. */
const char *asset_text(const char *name);
