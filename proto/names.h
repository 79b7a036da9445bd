/* The words that stand for the library's enumerations, on the wire and on the command line. Each list ends with NULL.
 */
#pragma once

#include "rollout.h"

extern const char *const metric_names[], *const objective_names[], *const algorithm_names[], *const status_names[];

/* The position of the name, or NONE. */
int name_position(const char *const *names, const char *name);
/* "a, b, c". Valid until the thread's next call. */
const char *names_joined(const char *const *names);

/* " (did you mean NAME?)" where the text is a slip or two from a name, else "". Valid likewise. */
const char *nearest_name_hint(const char *const *names, const char *text);

/* The protocol's data.kind. */
const char *error_kind_name(rollout_result kind);
rollout_result error_kind_named(const char *name);
