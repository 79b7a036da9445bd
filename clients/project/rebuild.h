/* Making a session's instance again, after its project has changed. */
#pragma once

#include "project/project.h"

struct rebuild {
    const struct settings *command;
    struct project before, after;
    const rollout_instance *current; /* the session's, or NULL while it is opened */
    const rollout_instance *base;    /* what `before` makes, once that is needed */
    const rollout_schedule *plan;    /* the one in force, or NULL */
    int new_edits;                   /* so many of the last must name something */
    json_t *revived; /* rows of demand that come now, even if they were removed directly before; or NULL */
    bool has_direct_changes;
};

/* The project's alone, and those of the command that are not about what to plan. */
struct settings *import_arguments(const struct project *project, const struct settings *command);
/* What the files make, without any edits. Those name links that it must keep, and so are read first. */
rollout_instance *import_project(const struct project *project, const struct settings *settings, struct facts *facts);
/* NULL where nobody has changed the instance directly. */
const rollout_instance *base_of(struct rebuild *rebuild);
/* With these arguments, which may differ from the project's for a what-if. */
rollout_instance *make_instance(struct rebuild *rebuild, const struct settings *settings);
/* The same with its own. It notes only what is new, and keeps in the project what the next one and the reports need. */
rollout_instance *rebuild_instance(struct rebuild *rebuild);
/* Gives a session without files its instance as one. */
void adopt_instance(struct rebuild *rebuild);
/* The links of that plan stay as they are cut. */
void keep_links_of(const struct project *project, const rollout_schedule *plan);
