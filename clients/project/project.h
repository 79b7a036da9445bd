/* A session as its planners made it: the options that they gave, and the files that those name. The daemon keeps both,
 * and does not look into them. Each change makes the instance again from these, as a single command would. */
#pragma once

#include "import/changes/facts.h"
#include "remote/upload.h"

/* The options that a session keeps. */
#define KEPT_OPTIONS                                                                                             \
    (FOR_TOWERS | FOR_TERRAIN | FOR_FIBRE | FOR_EQUIPMENT | FOR_TABLES | FOR_MONEY | FOR_FACTS | FOR_OBJECTIVE | \
     FOR_EFFORT | FOR_PLANNING | FOR_PAGE)

/* Where the files of one command come from, and lie meanwhile. */
struct depot {
    struct arena *arena;
    struct remote *remote;
    const char *session; /* NULL until it is opened */
    const char *folder;  /* NULL until it is needed */
    json_t *unsent;      /* pieces, by their digests */
    json_t *fetched;     /* the pieces of each member that lies in the folder */
};

struct project {
    struct depot *depot;
    json_t *settings; /* the session's, which have these three in their "project" */
    json_t *own, *options, *files;
};

struct depot *depot_new(struct arena *arena, struct remote *remote, const char *session);
/* A copy. The settings may be NULL. */
struct project project_of(struct depot *depot, json_t *settings);
/* "towers", "fibre" or "instance"; or "" where it has no files, and so cannot be made again. */
const char *project_kind(const struct project *project);
bool is_kept(enum option_id option);
/* Takes those of the command's options that a session keeps, with their files. Returns their groups. */
unsigned take_options(const struct project *project, const struct settings *command, unsigned groups);
void append_option(const struct project *project, enum option_id option, const char *value);
/* Of the --edits, --more-sites and --more-streets; false where there is none. */
bool take_back_last_edit(const struct project *project);
json_t *option_list(const struct project *project, enum option_id option);
/* The command's own options, and under them the project's of these groups. Their files are not fetched. */
struct settings *project_arguments(const struct project *project, const struct settings *command, unsigned groups);
/* With the options for a solve that the daemon is to take from it, and without the files that nothing names. */
json_t *finished_settings(const struct project *project, const struct settings *command);
void print_settings(FILE *out, json_t *settings);

/* In files.c. Whether these are lasting files, and not too large for a session. */
bool can_keep_files(const struct settings *command, const char *source);
/* Each returns the name that the file has in the project. The first keeps any #LAYER, and takes the files that belong
 * to it. */
const char *keep_file(const struct project *project, const char *path);
const char *keep_text(const struct project *project, const char *name, const char *text);
/* Where it lies once it is fetched. */
const char *project_path(const struct project *project, const char *name);
/* The name of the file that an option's value names, or NULL. */
const char *file_named(const struct project *project, const char *value);
void fetch_files(const struct project *project);
/* Sends the pieces that it names, and that the session, which had these settings, lacks. */
void send_files(const struct project *project, json_t *before, struct upload *upload);
